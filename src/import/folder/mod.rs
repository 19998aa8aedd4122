//! Lays the selected items out as a site folder that a person would be happy to edit.

mod inference;
mod items;
mod names;
mod schema;

use std::collections::{BTreeMap, HashMap};
use std::path::PathBuf;

use serde_yaml::{Mapping, Value as Yaml};

use super::model::{Export, ItemId, Role, Value};
use super::public::Selection;
use crate::content::{Assets, segment};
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

struct Layout<'a> {
    export: &'a Export,
    selection: &'a Selection,
    names: Names,
    schema: Schema,
    /// The public pages, and the hidden ones above them, in order by parent.
    tree: HashMap<Option<ItemId>, Vec<ItemId>>,
    problems: &'a Problems,
}

pub(super) fn lay_out(
    export: &Export,
    selection: &Selection,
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

    let mut documents = vec![("site.yml".to_owned(), layout.site_config())];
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

fn tree(export: &Export, selection: &Selection) -> HashMap<Option<ItemId>, Vec<ItemId>> {
    let needed: std::collections::HashSet<ItemId> = export
        .pages()
        .filter(|(id, _)| selection.keeps(*id))
        .flat_map(|(id, _)| export.lineage(id))
        .collect();
    let mut pages: Vec<_> = export.pages().filter(|(id, _)| needed.contains(id)).collect();
    // The CMS puts a page without a `Sort` after the siblings that exist when it is written.
    let mut highest: HashMap<Option<ItemId>, i64> = HashMap::new();
    let mut effective_sort = HashMap::new();
    for (id, position) in &pages {
        let highest = highest.entry(position.parent.page()).or_default();
        let sort = position.sort.unwrap_or(highest.saturating_add(1));
        *highest = sort.max(*highest);
        effective_sort.insert(*id, sort);
    }
    pages.sort_by_key(|(id, _)| effective_sort[id]);
    let mut tree: HashMap<_, Vec<ItemId>> = HashMap::new();
    for (id, position) in pages {
        tree.entry(position.parent.page()).or_default().push(id);
    }
    tree
}

impl Layout<'_> {
    fn site_config(&self) -> Mapping {
        let mut config = Mapping::new();
        config
            .insert("title".into(), self.export.title.as_deref().unwrap_or("Imported site").into());
        // A site's own fields have no types, so markup becomes its text and a file its path.
        let untyped = |value: &Value| match value {
            Value::Text(text) => Some(Yaml::from(text.as_str())),
            Value::Html(markup) => Some(
                html::plain_text(&super::markup::rewrite(markup, self.export, &|_| None, &|_| {}))
                    .into(),
            ),
            Value::Texts(texts) => Some(texts.clone().into()),
            Value::One(id) => self.export[*id]
                .file()
                .filter(|_| self.selection.keeps(*id))
                .map(|file| format!("{}{}", Assets::PATH, url::encode_path(&file.path)).into()),
            Value::Many(_) => None,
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
        let roots = self.tree.get(&None)?.iter().filter(|&&id| self.selection.keeps(id));
        let positions = || roots.clone().filter_map(|&id| Some((id, self.export[id].position()?)));
        if positions().any(|(_, position)| position.segment == "home") {
            return None;
        }
        let (_, first) = positions().find(|(id, position)| {
            matches!(position.purpose, super::model::Purpose::Content)
                && !self.schema.is_a(&self.export[*id], "ErrorPage")
        })?;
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
        for (index, &id) in siblings.iter().enumerate() {
            let segment = self.export[id].position().map_or("", |position| &position.segment);
            // `index.yml` would be the page of its folder, and punctuation only survives encoded.
            let is_plain = segment != "index" && segment::from_given(segment) == segment;
            let stem = if is_plain {
                segment.to_owned()
            } else {
                format!("{}_{}", segment::slug(segment, "page"), index + 1)
            };
            let explicit_segment = (!is_plain).then(|| url::encode_path(segment).into_owned());
            documents.push((
                format!("{folder}/{stem}.yml"),
                self.page(id, explicit_segment, (siblings.len() > 1).then_some(index + 1)),
            ));
            self.add_pages(Some(id), &format!("{folder}/{stem}"), documents);
        }
    }
}
