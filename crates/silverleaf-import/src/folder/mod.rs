//! Lays the selected items out as a site folder that a person would be happy to edit.
//!
//! `schema` decides the types, `names` the ids and `tree` the order of the pages. With those, a
//! [`Layout`] turns each item into YAML, and this module says which file that goes into.

mod fields;
mod inference;
mod items;
mod layout;
mod locales;
mod mapping;
mod names;
mod rules;
mod schema;
mod site_file;
mod tree;
mod types_file;

use std::collections::{BTreeMap, HashSet};
use std::path::PathBuf;

use serde_yaml::Mapping;
use silverleaf_content::{FieldType, ItemKind, Types};
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, Result};
use silverleaf_core::segment;
use silverleaf_core::source::yaml;
use silverleaf_image::has_picture_extension;

use crate::model::{DataType, Export, ItemId, RelationTarget, Role};
use crate::old_urls::OldUrls;
use crate::options::ImportOptions;
use crate::public::Selection;
use crate::report::Report;
use crate::silverstripe::unshown;
use layout::Layout;
use mapping::MappingExt;
use names::Names;
use schema::Schema;

/// A file that everyone edits, so that an import merges its changes into it.
pub(super) struct MergedFile {
    pub path: &'static str,
    /// A copy as the import wrote it, by which the next import tells what a person changed.
    pub base_copy: &'static str,
}

/// The files that are merged. An edit to any other is kept only while the export does not change it.
pub(super) const MERGED_FILES: [MergedFile; 2] = [SITE_FILE, TYPES_FILE];
const SITE_FILE: MergedFile = MergedFile { path: "site.yml", base_copy: ".silverleaf-import.yml" };
const TYPES_FILE: MergedFile =
    MergedFile { path: "content/types.yml", base_copy: ".silverleaf-import-types.yml" };

/// What goes into one file of the site folder.
pub(super) enum Contents {
    Text(String),
    /// The bytes of this file on disk.
    Copy(PathBuf),
}

/// The files of an imported site, before they are written.
#[derive(Default)]
pub(super) struct SiteFolder {
    /// Each file by its path in the folder.
    pub contents: BTreeMap<String, Contents>,
    /// The paths that notes must not give, since they name something that is not public now.
    pub unnamed: HashSet<String>,
}

/// Makes the files of the site folder, and lists its hidden fields in `report`.
pub(super) fn lay_out(
    export: &Export,
    selection: &Selection,
    old_urls: &OldUrls,
    options: &ImportOptions,
    report: &mut Report,
    diagnostics: &Diagnostics,
) -> Result<SiteFolder> {
    let tree = tree::build(export, selection);
    let mut schema = Schema::new(export, selection, diagnostics);
    schema.allow_stored_tree(export, selection, &tree, diagnostics);
    schema.allow_stored_layouts(export, selection);
    report.hidden_fields = unshown::hidden_field_names(&schema.hide_fields(export, options));

    let names = Names::assign(export, selection);
    let layout = Layout { export, selection, old_urls, names, schema, tree, diagnostics };

    let mut site = SiteFolder::default();
    site.add_settings_and_theme(&layout)?;
    site.add_pages(&layout, None, "content/pages")?;
    site.add_shared_items(&layout)?;
    site.add_assets(&layout)?;
    Ok(site)
}

impl SiteFolder {
    fn add_settings_and_theme(&mut self, layout: &Layout) -> Result<()> {
        let ignored = Contents::Text("/public/\n/.silverleaf/\n".to_owned());
        self.contents.insert(".gitignore".to_owned(), ignored);
        if let Some(theme) = &layout.export.theme {
            for (path, source) in &theme.files {
                self.contents.insert(path.clone(), Contents::Copy(source.clone()));
            }
        }

        self.add_merged(&SITE_FILE, layout.site_config())?;
        let types = layout.schema.to_yaml();
        if !types.is_empty() {
            self.add_merged(&TYPES_FILE, types)?;
        }
        Ok(())
    }

    /// Adds one file for each child of `parent`, with its children in the folder of the same name.
    fn add_pages(&mut self, layout: &Layout, parent: Option<ItemId>, folder: &str) -> Result<()> {
        let Some(siblings) = layout.tree.get(&parent) else { return Ok(()) };
        let mut taken_stems: HashSet<String> = siblings
            .iter()
            .map(|(id, _)| layout.segment_of(*id))
            .filter(|segment| tree::is_plain(segment))
            .chain(["index"])
            .map(str::to_owned)
            .collect();

        let mut sort = i64::MIN;
        for &(id, stored_sort) in siblings {
            // Equal values would be ordered by file name.
            sort = stored_sort.max(sort.saturating_add(1));

            let segment = layout.segment_of(id);
            let mut explicit_segment = None;
            let stem = if tree::is_plain(segment) {
                segment.to_owned()
            } else {
                explicit_segment = Some(tree::written_segment(segment));
                let slug = segment::slug(segment, "page");
                let mut stems = segment::alternatives(&slug, &slug);
                stems.find(|stem| taken_stems.insert(stem.clone())).unwrap_or_default()
            };

            let path = format!("{folder}/{stem}.yml");
            self.note_owner(&path, id, layout.selection);
            self.add_yaml(path, layout.page(id, explicit_segment, sort))?;
            self.add_pages(layout, Some(id), &format!("{folder}/{stem}"))?;
        }
        Ok(())
    }

    /// Adds a file for each shared block, and one for each class of records.
    fn add_shared_items(&mut self, layout: &Layout) -> Result<()> {
        let export = layout.export;
        let mut records: BTreeMap<String, Mapping> = BTreeMap::new();
        for id in layout.selection.kept().filter(|&id| Some(id) != export.site) {
            let Some(name) = layout.names.of(id) else { continue };
            match export[id].role {
                Role::Block => {
                    let path = format!("content/blocks/{name}.yml");
                    self.note_owner(&path, id, layout.selection);
                    self.add_yaml(path, layout.block(id))?;
                }
                Role::Record { .. } => {
                    let class = layout.schema.name_of(&export[id]).replace('\\', "/");
                    let path = format!("content/records/{class}.yml");
                    records.entry(path).or_default().set(name, layout.record(id));
                }
                Role::Page(_) | Role::File(_) => {}
            }
        }

        for (path, document) in records {
            self.add_yaml(path, document)?;
        }
        Ok(())
    }

    /// Adds the files that were found, and `assets.yml` with their titles and focus points.
    fn add_assets(&mut self, layout: &Layout) -> Result<()> {
        let mut metadata = BTreeMap::new();
        for id in layout.selection.kept() {
            let item = &layout.export[id];
            let Some(file) = item.file() else { continue };
            let Some(source) = &file.source else { continue };

            let path = format!("content/assets/{}", file.path);
            self.note_owner(&path, id, layout.selection);
            self.contents.insert(path, Contents::Copy(source.clone()));

            if has_picture_extension(&file.path) || layout.export.theme.is_some() {
                let mut yaml = Mapping::new();
                yaml.set_some("title", item.text("title"));
                yaml.set_some("focus", item.text("focus"));
                if !yaml.is_empty() {
                    metadata.insert(file.path.as_str(), yaml);
                }
            }
        }

        if metadata.is_empty() {
            return Ok(());
        }
        let document = metadata.into_iter().map(|(path, yaml)| (path.into(), yaml.into()));
        self.add_yaml("content/assets.yml".to_owned(), document.collect())
    }

    /// Notes that a path names an item, and so may be given only if that may be named.
    fn note_owner(&mut self, path: &str, id: ItemId, selection: &Selection) {
        if !selection.may_name(id) {
            self.unnamed.insert(path.to_owned());
        }
    }

    fn add_merged(&mut self, file: &MergedFile, document: Mapping) -> Result<()> {
        self.add_yaml(file.path.to_owned(), document.clone())?;
        self.add_yaml(file.base_copy.to_owned(), document)
    }

    fn add_yaml(&mut self, path: String, document: Mapping) -> Result<()> {
        let mut text = yaml::to_text(&document.into())
            .map_err(|error| Diagnostic::error(format!("could not write {path}: {error}")))?;
        // Every page's text is held until all can be written.
        text.shrink_to_fit();
        self.contents.insert(path, Contents::Text(text));
        Ok(())
    }
}

/// Gives a namespace to each record class that would be taken for a built-in type, as one called
/// `Date` or `Blog` would.
pub(super) fn rename_shadowed_classes(export: &mut Export) {
    let built_in = Types::built_in(&Diagnostics::default());
    for item in &mut export.items {
        if item.kind() == Some(ItemKind::Record) {
            item.for_each_version_mut(&mut |version| {
                rename_if_shadowed(&mut version.class, &built_in)
            });
        }
    }

    for (mut name, mut class) in std::mem::take(&mut export.classes) {
        if class.kind == ItemKind::Record {
            rename_if_shadowed(&mut name, &built_in);
            if let Some(parent) = &mut class.parent {
                rename_if_shadowed(parent, &built_in);
            }
        }
        for ty in class.fields.values_mut() {
            if let DataType::Links { target: RelationTarget::Record(target), .. } = ty {
                rename_if_shadowed(target, &built_in);
            }
        }
        export.classes.insert(name, class);
    }
}

fn rename_if_shadowed(class: &mut String, built_in: &Types) {
    if FieldType::is_scalar_name(class)
        || (!class.contains('\\') && built_in.find(ItemKind::Page, class).is_ok())
    {
        *class = format!("Records\\{class}");
    }
}
