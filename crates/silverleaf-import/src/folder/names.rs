//! Readable ids, for just those items that something refers to.

use std::collections::{HashMap, HashSet};

use silverleaf_content::Kind;
use silverleaf_core::source::keys;
use silverleaf_core::{segment, url};

use crate::model::{Export, Item, ItemId, Role};
use crate::public::{self, Selection};

pub(super) struct Names(HashMap<ItemId, String>);

impl Names {
    pub(super) fn assign(export: &Export, selection: &Selection) -> Self {
        let mut use_counts: HashMap<ItemId, usize> = HashMap::new();
        for used in selection.kept().flat_map(|id| public::uses(export, id)) {
            *use_counts.entry(used).or_default() += 1;
        }
        // The oldest has the plain name, whether it needs it or not, so that no later import hands
        // a name to something else.
        let mut oldest_first: Vec<ItemId> = selection.kept().collect();
        oldest_first.sort_by_key(|&id| export[id].name.parse::<u64>().ok());
        let (mut names, mut taken) = (HashMap::new(), HashSet::new());
        for id in oldest_first {
            let item = &export[id];
            if let Some(file) = item.file() {
                names.insert(id, file.path.clone());
                continue;
            }
            // A reference to a class finds the records of its subclasses too.
            let namespace =
                export.ancestry(&item.class).last().filter(|_| item.kind() == Some(Kind::Record));
            let wanted = wanted_name(item);
            let numbered = item.name.parse::<u64>().ok().map(|number| format!("{wanted}-{number}"));
            let mut candidates = [wanted.clone()]
                .into_iter()
                .chain(numbered)
                .chain(segment::alternatives(&wanted, &wanted));
            let name = candidates.find(|name| taken.insert((item.kind(), namespace, name.clone())));
            let least_uses = match item.role {
                Role::Page(_) => 1,
                Role::Block => 2,
                _ => 0,
            };
            names.extend(
                name.filter(|_| use_counts.get(&id).copied().unwrap_or(0) >= least_uses)
                    .map(|name| (id, name)),
            );
        }
        Self(names)
    }

    /// A page's id, a shared block's, a record's, or a file's path.
    pub(super) fn of(&self, id: ItemId) -> Option<&str> {
        self.0.get(&id).map(String::as_str)
    }
}

/// In ASCII, because a shortcode's id cannot be quoted inside an attribute.
fn wanted_name(item: &Item) -> String {
    let labels = (item.position().map(|position| &position.segment[..]).into_iter())
        .chain(
            ["url_segment", "title", "name", "label", "heading"]
                .into_iter()
                .filter_map(|field| item.text(field)),
        )
        .chain(Some(&item.name[..]).filter(|name| name.parse::<u64>().is_err()))
        .chain([keys::short_name(&item.class)]);
    let mut slugs =
        labels.map(|label| segment::from_title(&deunicode::deunicode(&url::decode(label))));
    let slug =
        slugs.find(|slug| !slug.is_empty()).unwrap_or_else(|| segment::slug(&item.name, "item"));
    slug.chars().take(60).collect()
}
