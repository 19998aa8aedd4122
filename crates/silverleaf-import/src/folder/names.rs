//! Readable ids, for just those items that something refers to.

use std::collections::{HashMap, HashSet};

use silverleaf_core::source::keys;
use silverleaf_core::{segment, url};

use crate::model::{Export, Item, ItemId, Role};
use crate::public::{self, Selection};

/// The fields that an id is made from, the best first.
const LABEL_FIELDS: [&str; 5] = ["url_segment", "title", "name", "label", "heading"];
const MAX_NAME_CHARACTERS: usize = 60;

/// The names by which the site's files refer to items.
pub(super) struct Names(HashMap<ItemId, String>);

impl Names {
    /// Names each file and record, each page that something refers to, and each shared block.
    pub(super) fn assign(export: &Export, selection: &Selection) -> Self {
        let mut use_counts: HashMap<ItemId, usize> = HashMap::new();
        for used in selection.kept().flat_map(|id| public::uses(export, id)) {
            *use_counts.entry(used).or_default() += 1;
        }

        // The oldest has the plain name, whether it needs it or not, so that no later import hands
        // a name to something else.
        let mut oldest_first: Vec<ItemId> = selection.kept().collect();
        oldest_first.sort_by_key(|&id| cms_id(&export[id]));

        let mut names = HashMap::new();
        let mut taken = HashSet::new();
        for id in oldest_first {
            let item = &export[id];
            if let Some(file) = item.file() {
                names.insert(id, file.path.clone());
                continue;
            }

            // A reference to a class finds the records of its subclasses too.
            let namespace = match item.role {
                Role::Record { .. } => export.ancestry(&item.class).last(),
                _ => None,
            };
            let preferred = preferred_name(item);
            let numbered = cms_id(item).map(|number| format!("{preferred}-{number}"));
            let free = std::iter::once(preferred.clone())
                .chain(numbered)
                .chain(segment::alternatives(&preferred, &preferred))
                .find(|name| taken.insert((item.kind(), namespace, name.clone())));

            let uses = use_counts.get(&id).copied().unwrap_or(0);
            let needs_name = match item.role {
                Role::Page(_) => uses >= 1,
                Role::Block => uses >= 2,
                _ => true,
            };
            if needs_name && let Some(name) = free {
                names.insert(id, name);
            }
        }
        Self(names)
    }

    /// A page's id, a shared block's, a record's, or a file's path.
    pub(super) fn of(&self, id: ItemId) -> Option<&str> {
        self.0.get(&id).map(String::as_str)
    }
}

/// The item's id in the CMS, if the export calls it by that.
fn cms_id(item: &Item) -> Option<u64> {
    item.name.parse().ok()
}

/// The name for an item if no other has it. It is in ASCII, because a shortcode's id cannot be
/// quoted inside an attribute.
fn preferred_name(item: &Item) -> String {
    let segment = item.position().map(|position| position.segment.as_str());
    let fields = LABEL_FIELDS.into_iter().filter_map(|field| item.text(field));
    let identifier = if cms_id(item).is_none() { Some(item.name.as_str()) } else { None };
    let labels =
        segment.into_iter().chain(fields).chain(identifier).chain([keys::short_name(&item.class)]);

    let slug = labels
        .map(|label| segment::from_title(&deunicode::deunicode(&url::decode(label))))
        .find(|slug| !slug.is_empty())
        .unwrap_or_else(|| segment::slug(&item.name, "item"));
    slug.chars().take(MAX_NAME_CHARACTERS).collect()
}
