//! Lays the selected items out as a site folder that a person would be happy to edit.

mod inference;
mod items;
mod locales;
mod names;
mod rules;
mod schema;
mod types_file;

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::PathBuf;

use serde_yaml::{Mapping, Value as Yaml};
use silverleaf_content::{FieldType, Kind, Types};
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, Result};
use silverleaf_core::source::yaml;
use silverleaf_core::{segment, url};
use silverleaf_image::has_picture_extension;

use crate::Report;
use crate::model::{
    DataType, Export, ItemId, Parent, Purpose, Role, StoredFile, Target, in_cms_order,
};
use crate::old_urls::{OldUrls, Rule};
use crate::options::Options;
use crate::public::Selection;
use crate::silverstripe::unshown;
use names::Names;
use schema::Schema;

/// The files that everyone edits. Each has a copy as the import wrote it, by which the next import
/// tells what a person changed.
pub(super) const MERGED: [[&str; 2]; 2] = [SETTINGS, TYPES];
const SETTINGS: [&str; 2] = ["site.yml", ".silverleaf-import.yml"];
const TYPES: [&str; 2] = ["content/types.yml", ".silverleaf-import-types.yml"];

const CMS_LOCALE: &str = "en_US";

pub(super) enum Contents {
    Text(String),
    Copy(PathBuf),
}

/// By path in the site folder.
#[derive(Default)]
pub(super) struct Files {
    pub contents: BTreeMap<String, Contents>,
    /// The paths that notes must not give, since they name something that is not public now.
    pub unnamed: HashSet<String>,
}

/// The public pages and the hidden ones above them, by parent, in order and with their sort values.
type Tree = BTreeMap<Option<ItemId>, Vec<(ItemId, i64)>>;

struct Layout<'a> {
    export: &'a Export,
    selection: &'a Selection,
    old_urls: &'a OldUrls<'a>,
    names: Names,
    schema: Schema,
    tree: Tree,
    diagnostics: &'a Diagnostics,
}

fn set(map: &mut Mapping, key: &str, value: Option<impl Into<Yaml>>) {
    map.extend(value.map(|value| (key.into(), value.into())));
}

pub(super) fn lay_out(
    export: &Export,
    selection: &Selection,
    old_urls: &OldUrls,
    options: &Options,
    report: &mut Report,
    diagnostics: &Diagnostics,
) -> Result<Files> {
    let tree = tree(export, selection);
    let mut schema = Schema::new(export, selection, diagnostics);
    schema.allow_stored_tree(export, selection, &tree, diagnostics);
    schema.allow_stored_layouts(export, selection);
    report.hidden_fields = unshown::for_report(&schema.hide_fields(export, options));
    let layout = Layout {
        old_urls,
        export,
        selection,
        names: Names::assign(export, selection),
        schema,
        tree,
        diagnostics,
    };

    let mut files = Files::default();
    let ignored = Contents::Text("/public/\n/.silverleaf/\n".to_owned());
    files.contents.insert(".gitignore".to_owned(), ignored);
    let of_theme = export.theme.iter().flat_map(|theme| theme.files.clone());
    files.contents.extend(of_theme.map(|(path, source)| (path, Contents::Copy(source))));
    for path in SETTINGS {
        add_yaml(&mut files, path.to_owned(), layout.site_config())?;
    }
    let types = layout.schema.to_yaml();
    for path in TYPES.into_iter().filter(|_| !types.is_empty()) {
        add_yaml(&mut files, path.to_owned(), types.clone())?;
    }
    layout.add_pages(None, "content/pages", &mut files)?;
    let mut records: BTreeMap<String, Mapping> = BTreeMap::new();
    for id in selection.kept() {
        match (&export[id].role, layout.names.of(id)) {
            _ if Some(id) == export.site => {}
            (Role::Block, Some(name)) => {
                if !selection.may_name(id) {
                    files.unnamed.insert(format!("content/blocks/{name}.yml"));
                }
                add_yaml(&mut files, format!("content/blocks/{name}.yml"), layout.block(id))?
            }
            (Role::Record { .. }, Some(name)) => {
                let path = format!(
                    "content/records/{}.yml",
                    layout.schema.name_of(&export[id]).replace('\\', "/")
                );
                records.entry(path).or_default().insert(name.into(), layout.record(id).into());
            }
            (Role::File(file), _) => {
                if !selection.may_name(id) {
                    files.unnamed.insert(format!("content/assets/{}", file.path));
                }
                files.contents.extend(file.source.clone().map(|source| {
                    (format!("content/assets/{}", file.path), Contents::Copy(source))
                }))
            }
            _ => {}
        }
    }
    if let Some(notes) = Some(layout.notes_on_files()).filter(|notes| !notes.is_empty()) {
        add_yaml(&mut files, "content/assets.yml".to_owned(), notes)?;
    }
    for (path, document) in records {
        add_yaml(&mut files, path, document)?;
    }
    Ok(files)
}

/// `index.yml` would be the page of its folder.
fn is_plain(segment: &str) -> bool {
    segment != "index" && segment::from_given(segment) == segment
}

fn written_segment(segment: &str) -> String {
    if is_plain(segment) { segment.to_owned() } else { format!("/{}/", url::encode_path(segment)) }
}

fn add_yaml(files: &mut Files, path: String, document: Mapping) -> Result<()> {
    let mut text = yaml::to_text(&document.into())
        .map_err(|error| Diagnostic::error(format!("could not write {path}: {error}")))?;
    // Every page's text is held until all can be written.
    text.shrink_to_fit();
    files.contents.insert(path, Contents::Text(text));
    Ok(())
}

/// A record class called `Date` or `Blog` would be taken for the built-in type, so it gets a
/// namespace.
pub(super) fn rename_shadowed_classes(export: &mut Export) {
    let built_in = Types::built_in(&Diagnostics::default());
    let rename = |class: &mut String| {
        if FieldType::is_scalar_name(class)
            || (!class.contains('\\') && built_in.find(Kind::Page, class).is_ok())
        {
            *class = format!("Records\\{class}");
        }
    };
    let records = export.items.iter_mut().filter(|item| item.kind() == Some(Kind::Record));
    records.for_each(|record| record.change_versions(&mut |it| rename(&mut it.class)));
    for (mut name, mut class) in std::mem::take(&mut export.classes) {
        if class.kind == Kind::Record {
            class.parent.iter_mut().chain([&mut name]).for_each(rename);
        }
        for ty in class.fields.values_mut() {
            if let DataType::Links { target: Target::Record(target), .. } = ty {
                rename(target);
            }
        }
        export.classes.insert(name, class);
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
    fn site_config(&self) -> Mapping {
        let mut config = Mapping::new();
        set(&mut config, "title", self.export.title.as_deref().or(Some("Imported site")));
        config.extend(
            self.export.settings.iter().map(|(key, value)| ((*key).into(), value.as_str().into())),
        );
        if let Some(theme) = &self.export.theme {
            let mut cms = Mapping::new();
            set(&mut cms, "version", Some(theme.version));
            let resources = Some(&*theme.resources).filter(|folder| *folder != "_resources");
            set(&mut cms, "resources", resources.map(|folder| format!("/{folder}")));
            set(&mut cms, "rewrite_hash_links", (!theme.rewrites_hash_links).then_some(false));
            config.entry("locale".into()).or_insert(CMS_LOCALE.into());
            set(&mut config, "themes", Some(theme.names.clone()));
            set(&mut config, "trailing_slash", (!theme.has_trailing_slash).then_some(false));
            set(&mut config, "silverstripe", Some(cms));
        }
        let fields = self.export.site.map(|site| self.fields(&self.export[site]));
        set(&mut config, "fields", fields.filter(|fields| !fields.is_empty()));
        set(&mut config, "locales", Some(self.locales()).filter(|all| !all.is_empty()));
        let home =
            self.stand_in_for_home().map(|to| Rule { from: "/".to_owned(), to, status: 302 });
        let rule_yaml = |rule: &Rule| {
            let mut yaml = Mapping::new();
            set(&mut yaml, "from", Some(rule.from.as_str()));
            set(&mut yaml, "to", Some(rule.to.as_str()));
            set(&mut yaml, "status", Some(rule.status));
            yaml
        };
        let rules: Vec<Mapping> = home.iter().chain(&self.old_urls.rules).map(rule_yaml).collect();
        set(&mut config, "redirects", (!rules.is_empty()).then_some(rules));
        config
    }

    fn notes_on_files(&self) -> Mapping {
        let mut all = BTreeMap::new();
        for item in self.selection.kept().map(|id| &self.export[id]) {
            let is_shown = |file: &&StoredFile| {
                file.source.is_some()
                    && (has_picture_extension(&file.path) || self.export.theme.is_some())
            };
            let Some(file) = item.file().filter(is_shown) else { continue };
            let mut notes = Mapping::new();
            ["title", "focus"].into_iter().for_each(|key| set(&mut notes, key, item.text(key)));
            all.extend((!notes.is_empty()).then_some((file.path.as_str(), notes)));
        }
        all.into_iter().map(|(path, notes)| (path.into(), notes.into())).collect()
    }

    /// Where `/` should lead, when the export has no public home page.
    fn stand_in_for_home(&self) -> Option<String> {
        let roots = self.tree.get(&None)?.iter().filter(|(id, _)| self.selection.keeps(*id));
        let positions = || roots.clone().filter_map(|(id, _)| self.export[*id].position());
        if positions().any(|position| position.segment == segment::HOME) {
            return None;
        }
        let first = positions().find(|position| matches!(position.purpose, Purpose::Content))?;
        Some(format!("/{}/", url::encode_path(&first.segment)))
    }

    /// One file for each page, with its children in the folder of the same name.
    fn add_pages(&self, parent: Option<ItemId>, folder: &str, files: &mut Files) -> Result<()> {
        let siblings = self.tree.get(&parent).map_or(&[][..], Vec::as_slice);
        let segment_of =
            |id: ItemId| self.export[id].position().map_or("", |position| &position.segment);
        let mut stems: HashSet<String> = siblings
            .iter()
            .map(|(id, _)| segment_of(*id))
            .filter(|segment| is_plain(segment))
            .chain(["index"])
            .map(str::to_owned)
            .collect();
        let mut previous = i64::MIN;
        for &(id, stored_sort) in siblings {
            // Equal values would be ordered by file name.
            let sort = stored_sort.max(previous.saturating_add(1));
            previous = sort;
            let segment = segment_of(id);
            let (stem, explicit_segment) = if is_plain(segment) {
                (segment.to_owned(), None)
            } else {
                let slug = segment::slug(segment, "page");
                let free =
                    segment::alternatives(&slug, &slug).find(|stem| stems.insert(stem.clone()));
                (free.unwrap_or_default(), Some(written_segment(segment)))
            };
            if !self.selection.may_name(id) {
                files.unnamed.insert(format!("{folder}/{stem}.yml"));
            }
            add_yaml(files, format!("{folder}/{stem}.yml"), self.page(id, explicit_segment, sort))?;
            self.add_pages(Some(id), &format!("{folder}/{stem}"), files)?;
        }
        Ok(())
    }
}
