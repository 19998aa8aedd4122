//! Lays the selected items out as a site folder that a person would be happy to edit.

mod inference;
mod items;
mod names;
mod schema;

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::PathBuf;

use serde_yaml::{Mapping, Value as Yaml};

use super::model::{Export, ItemId, Parent, Purpose, Role, Value, in_cms_order};
use super::public::Selection;
use crate::content::{FieldType, segment};
use crate::diagnostic::{Diagnostic, Problems, Result};
use crate::render::html;
use crate::url;
use names::Names;
use schema::Schema;

pub(super) enum Contents {
    Text(String),
    Copy(PathBuf),
}

/// By path in the site folder.
pub(super) type Files = BTreeMap<String, Contents>;

/// The public pages and the hidden ones above them, by parent, in order and with their sort values.
type Tree = HashMap<Option<ItemId>, Vec<(ItemId, i64)>>;

struct Layout<'a> {
    export: &'a Export,
    selection: &'a Selection,
    names: Names,
    schema: Schema,
    tree: Tree,
    problems: &'a Problems,
}

pub(super) fn lay_out(
    export: &Export,
    selection: &Selection,
    base_url: Option<&str>,
    problems: &Problems,
) -> Result<Files> {
    let tree = tree(export, selection);
    let mut schema = Schema::infer(export, selection, problems);
    schema.allow_stored_tree(export, selection, &tree, problems);
    let layout = Layout {
        export,
        selection,
        names: Names::assign(export, selection),
        schema,
        tree,
        problems,
    };

    let mut documents = vec![("site.yml".to_owned(), layout.site_config(base_url))];
    documents.extend(
        Some(layout.schema.to_yaml())
            .filter(|types| !types.is_empty())
            .map(|types| ("content/types.yml".to_owned(), types)),
    );
    layout.add_pages(None, "content/pages", &mut documents);
    let mut records: BTreeMap<String, Mapping> = BTreeMap::new();
    let mut files = Files::from([(
        ".gitignore".to_owned(),
        Contents::Text("/public/\n/.silverleaf/\n".to_owned()),
    )]);
    for id in selection.kept() {
        match (&export[id].role, layout.names.of(id)) {
            (Role::Block, Some(name)) => {
                documents.push((format!("content/blocks/{name}.yml"), layout.block(id)))
            }
            (Role::Record { .. }, Some(name)) => {
                let path = format!(
                    "content/records/{}.yml",
                    layout.schema.name_of(&export[id]).replace('\\', "/")
                );
                records.entry(path).or_default().insert(name.into(), layout.fields(id).into());
            }
            (Role::File(file), _) => match &file.source {
                Some(source) => {
                    _ = files.insert(
                        format!("content/assets/{}", file.path),
                        Contents::Copy(source.clone()),
                    )
                }
                None => problems.push(
                    Diagnostic::warning(format!(
                        "the file `{}` is used, but was not found",
                        file.path
                    ))
                    .at(&export[id].place)
                    .hint(
                        "import again with --assets DIR, or with --project DIR for a populate file",
                    ),
                ),
            },
            _ => {}
        }
    }
    for (path, document) in documents.into_iter().chain(records) {
        let text = serde_yaml::to_string(&document)
            .map_err(|error| Diagnostic::error(format!("could not write {path}: {error}")))?;
        files.insert(path, Contents::Text(text));
    }
    Ok(files)
}

/// A record class called `Date` would be taken for the field type, so it gets a namespace.
pub(super) fn rename_shadowed_classes(export: &mut Export) {
    for record in export.items.iter_mut().filter(|item| {
        matches!(item.role, Role::Record { .. }) && FieldType::is_scalar_name(&item.class)
    }) {
        record.class = format!("Records\\{}", record.class);
    }
}

fn tree(export: &Export, selection: &Selection) -> Tree {
    let needed: HashSet<ItemId> = export
        .pages()
        .filter(|(id, _)| selection.keeps(*id))
        .flat_map(|(id, _)| export.lineage(id))
        .collect();
    let mut written: HashMap<_, Vec<_>> = HashMap::new();
    for (id, position) in export.pages().filter(|(_, position)| position.parent != Parent::Missing)
    {
        written.entry(position.parent.page()).or_default().push((id, position.sort));
    }
    // Hidden pages keep their numbers, so that hiding one does not change the files of its
    // siblings.
    let in_order = |siblings: Vec<_>| {
        in_cms_order(siblings.into_iter())
            .into_iter()
            .filter(|(id, _)| needed.contains(id))
            .collect()
    };
    written.into_iter().map(|(parent, siblings)| (parent, in_order(siblings))).collect()
}

impl Layout<'_> {
    fn site_config(&self, base_url: Option<&str>) -> Mapping {
        let mut config = Mapping::new();
        config
            .insert("title".into(), self.export.title.as_deref().unwrap_or("Imported site").into());
        config.extend(base_url.map(|base_url| ("base_url".into(), base_url.into())));
        // A site's own fields have no types, so markup becomes its text, and a reference a path or
        // an id.
        let reference = |id: &ItemId| match &self.export[*id].role {
            _ if !self.selection.keeps(*id) => None,
            Role::File(file) => Some(Yaml::from(file.link())),
            _ => self.names.of(*id).map(Yaml::from),
        };
        let untyped = |value: &Value| match value {
            Value::Text(text) => Some(Yaml::from(text.as_str())),
            Value::Html(markup) => Some(
                html::plain_text(&super::markup::rewrite(markup, self.export, &|_| None, &|_| {}))
                    .into(),
            ),
            Value::Texts(texts) => Some(texts.clone().into()),
            Value::One(id) => reference(id),
            Value::Many(ids) => Some(ids.iter().filter_map(reference).collect()),
        };
        let fields: Mapping = self
            .export
            .site_fields
            .iter()
            .filter_map(|(name, value)| Some((name.as_str().into(), untyped(value)?)))
            .collect();
        config.extend((!fields.is_empty()).then(|| ("fields".into(), fields.into())));
        config.extend(self.stand_in_for_home().map(|path| {
            let rule: Mapping =
                [("from", "/".into()), ("to", path.into()), ("status", Yaml::from(302))]
                    .into_iter()
                    .map(|(key, value)| (key.into(), value))
                    .collect();
            ("redirects".into(), vec![rule].into())
        }));
        config
    }

    /// Where `/` should lead, when the export has no public home page.
    fn stand_in_for_home(&self) -> Option<String> {
        let roots = self.tree.get(&None)?.iter().filter(|(id, _)| self.selection.keeps(*id));
        let positions = || roots.clone().filter_map(|(id, _)| self.export[*id].position());
        if positions().any(|position| position.segment == "home") {
            return None;
        }
        let first = positions().find(|position| matches!(position.purpose, Purpose::Content))?;
        Some(format!("/{}/", url::encode_path(&first.segment)))
    }

    /// One file for each page, with its children in the folder of the same name.
    fn add_pages(
        &self,
        parent: Option<ItemId>,
        folder: &str,
        documents: &mut Vec<(String, Mapping)>,
    ) {
        let siblings = self.tree.get(&parent).map_or(&[][..], Vec::as_slice);
        let mut previous = i64::MIN;
        for &(id, stored_sort) in siblings {
            // Equal values would be ordered by file name.
            let sort = stored_sort.max(previous.saturating_add(1));
            previous = sort;
            let segment = self.export[id].position().map_or("", |position| &position.segment);
            // `index.yml` would be the page of its folder, and punctuation only survives encoded.
            let is_plain = segment != "index" && segment::from_given(segment) == segment;
            let stem = if is_plain {
                segment.to_owned()
            } else {
                format!("{}_{sort}", segment::slug(segment, "page"))
            };
            let explicit_segment = (!is_plain).then(|| url::encode_path(segment).into_owned());
            documents.push((format!("{folder}/{stem}.yml"), self.page(id, explicit_segment, sort)));
            self.add_pages(Some(id), &format!("{folder}/{stem}"), documents);
        }
    }
}
