//! Makes items of the rows of files, and notes who may view each folder.

use silverleaf_core::diagnostic::Diagnostic;
use silverleaf_core::source::{fold, walk};

use super::converter::Converter;
use crate::asset_paths;
use crate::model::{Access, Item, PageKind, Role, StoredFile};
use crate::silverstripe::access;
use crate::silverstripe::database::catalogue::ClassId;
use crate::silverstripe::database::records::{Record, Row, Rows};

const MAX_FOLDER_DEPTH: usize = 100;
/// How many characters of a file's hash name the folder that the CMS may keep it in.
const HASH_FOLDER_LENGTH: usize = 10;
/// The middle of an image, in percent.
const CENTRE: f64 = 50.0;

/// The table of files and folders, at both stages.
#[derive(Clone, Copy)]
struct FileTree<'a> {
    imported: &'a Rows,
    other_stage: &'a Rows,
}

impl<'a> FileTree<'a> {
    fn is_imported(self, row: Row) -> bool {
        self.imported.get(row.id).is_some()
    }

    fn folder_of(self, row: Row) -> Option<Row<'a>> {
        let id = row.number("ParentID");
        self.imported.get(id).or(self.other_stage.get(id))
    }

    /// The row, then those of the folders that it is in.
    fn lineage(self, row: Row<'a>) -> impl Iterator<Item = Row<'a>> {
        std::iter::successors(Some(row), move |&child| self.folder_of(child)).take(MAX_FOLDER_DEPTH)
    }

    /// Who may view a file or folder, by its own setting or the nearest folder's.
    fn access(self, row: Row<'a>) -> Access {
        // Before CMS 4, the secure files module marked a folder in this column.
        if self.lineage(row).any(|row| row.number("Secured") == 1) {
            return Access::Restricted;
        }

        let mut chain = self.lineage(row).map(|row| access::by_view_type(row.text("CanViewType")));
        chain.find(|access| *access != Access::Inherit).unwrap_or_default()
    }

    /// The path below the assets folder. `None` if it is hidden or leaves that folder.
    fn path(self, row: Row<'a>) -> Option<String> {
        if let Some(path) = row.text("FileFilename") {
            return asset_paths::below_assets(path);
        }

        // `Filename` is CMS 3's, and is left over in later versions.
        let is_cms_3 = !self.imported.columns.iter().any(|column| column == "FileFilename");
        if is_cms_3 && let Some(path) = row.text("Filename") {
            return asset_paths::asset_path(path);
        }

        let mut names: Vec<&str> =
            self.lineage(row).map(|row| row.text("Name")).collect::<Option<_>>()?;
        names.reverse();
        asset_paths::below_assets(&names.join("/"))
    }

    /// Whether the other stage has the same bytes under the same name.
    fn is_same_at_both_stages(self, row: Row) -> bool {
        self.other_stage.get(row.id).is_some_and(|other| {
            ["FileHash", "FileFilename"].iter().all(|column| other.text(column) == row.text(column))
        })
    }
}

impl Converter<'_> {
    /// Adds an item for each file, drafts too, and points redirectors at their files.
    pub(super) fn add_files(&mut self) {
        let Some(base) = self.catalogue.base_of("File") else { return };
        let tables = self.catalogue[base].tables;
        let imported = self.catalogue.table(base);
        let other_stage = [tables.draft, tables.live]
            .into_iter()
            .flatten()
            .find(|&table| Some(table) != imported);
        let records = self.database.records;
        let tree =
            FileTree { imported: records.rows(imported), other_stage: records.rows(other_stage) };

        for row in tree.imported.iter() {
            self.add_file_row(tree, row, base);
        }
        if !self.catalogue.drafts {
            for draft in tree.other_stage.iter().filter(|&row| !tree.is_imported(row)) {
                self.add_file_row(tree, draft, base);
            }
        }
        self.link_redirectors_to_files(base);
    }

    fn link_redirectors_to_files(&mut self, file_class: ClassId) {
        let database = self.database;
        let Some(redirector_class) = self.catalogue.find("RedirectorPage") else { return };

        for page in database.records_of(redirector_class) {
            if database.text(page, "RedirectionType") == Some("File")
                && let Some(file) = self.item(file_class, database.number(page, "LinkToFileID"))
                && let Some(id) = self.items.get(&page)
                && let Role::Page(position) = &mut self.export.items[id.0].role
            {
                position.kind = PageKind::RedirectToItem(file);
            }
        }
    }

    /// Takes in one row, which is a file or a folder.
    fn add_file_row<'a>(&mut self, tree: FileTree<'a>, row: Row<'a>, base: ClassId) {
        let record = Record { class: row.class(base, self.catalogue), id: row.id };
        let Some(path) = tree.path(row) else {
            self.skip_badly_named_file(record, row);
            return;
        };

        if self.catalogue.is_stock(record.class, "Folder") {
            let access = self.export.folder_access.entry(fold(&path)).or_default();
            if *access != Access::Restricted {
                *access = tree.access(row);
            }
            return;
        }

        // Of two records of one file, the first is the one that the CMS serves.
        let twin = self.export.files_by_path.get(&path).copied();
        let is_draft = !tree.is_imported(row);
        let access = if is_draft { Access::Unpublished } else { tree.access(row) };
        let id = match twin {
            Some(twin) if !is_draft && self.export[twin].access == access => twin,
            _ => {
                let item = self.file_item(record, &path, tree, row);
                self.export.add(Item { access, ..item })
            }
        };

        if twin.is_none() || access == Access::Restricted {
            self.export.files_by_path.insert(path, id);
        }
        self.export.file_ids.insert(row.id.to_string(), id);
        self.items.insert(record, id);
    }

    fn skip_badly_named_file(&mut self, record: Record, row: Row) {
        let class = &self.catalogue[record.class].name;
        self.export.skip(class, 1, "its name is hidden, or leaves the assets folder");

        let paths = [row.text("FileFilename"), row.text("Filename")];
        if paths.into_iter().flatten().any(|path| path.contains("..")) {
            self.diagnostics.push(
                Diagnostic::warning(
                    "a file is left out, because its name leaves the assets folder",
                )
                .at(&self.database.span(record))
                .hint("rename it in the CMS"),
            );
        }
    }

    fn file_item(&self, record: Record, path: &str, tree: FileTree, row: Row) -> Item {
        let file = StoredFile {
            stored_as: self.stored_as(path, tree, row),
            ..StoredFile::at(path.to_owned())
        };
        let class = &self.catalogue[record.class].name;
        let span = self.database.span(record);

        let mut item = Item::new(class, &record.id.to_string(), Role::File(file), &span);
        item.set_text("title", row.text("Title").unwrap_or_default());
        item.set_text("focus", &self.focus(record).unwrap_or_default());
        item
    }

    /// An image's focus point as two percentages, unless it is the middle.
    fn focus(&self, image: Record) -> Option<String> {
        let across = focus_percent(self.database.text(image, "FocusPointX")?)?;
        let down = focus_percent(self.database.text(image, "FocusPointY")?)?;
        if across == CENTRE && down == CENTRE {
            return None;
        }
        Some(format!("{across}% {down}%"))
    }

    /// The paths in the CMS's assets folder that may have a file's bytes, the best first.
    fn stored_as(&self, path: &str, tree: FileTree, row: Row) -> Vec<String> {
        let mut paths = Vec::new();
        if let Some(hashed) = hashed_path(path, row) {
            // The protected store is read only for a draft: a published file is there for a reason.
            if self.catalogue.drafts && !tree.is_same_at_both_stages(row) {
                paths.push(format!(".protected/{hashed}"));
            }
            paths.push(hashed);
        }

        paths.push(path.to_owned());
        paths
    }
}

/// Converts an offset of the focus point module, which counts from -1 to 1, across and down.
fn focus_percent(offset: &str) -> Option<f64> {
    let percent = ((offset.parse::<f64>().ok()? + 1.0) * CENTRE).round();
    if (0.0..=100.0).contains(&percent) { Some(percent) } else { None }
}

/// A file's path with the start of its hash as the last folder, as in `Uploads/0123456789/a.jpg`.
fn hashed_path(path: &str, row: Row) -> Option<String> {
    let hash = row.text("FileHash")?.get(..HASH_FOLDER_LENGTH)?;
    if !hash.bytes().all(|byte| byte.is_ascii_hexdigit()) {
        return None;
    }

    let (_, name) = walk::split_folder(path);
    let folder = &path[..path.len() - name.len()];
    Some(format!("{folder}{hash}/{name}"))
}
