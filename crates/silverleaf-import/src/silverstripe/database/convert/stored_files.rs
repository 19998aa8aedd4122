//! The rows of files and folders.

use silverleaf_core::diagnostic::Diagnostic;
use silverleaf_core::source::{fold, walk};

use super::Converter;
use crate::files;
use crate::model::{Access, Item, Purpose, Role, StoredFile, Value};
use crate::silverstripe::access;
use crate::silverstripe::database::catalogue::ClassId;
use crate::silverstripe::database::records::{self, Record, Row, Rows};

const MAX_FOLDER_DEPTH: usize = 100;
const HASH_FOLDER_LENGTH: usize = 10;

/// The table of files at the stage that is imported, and at the other.
#[derive(Clone, Copy)]
struct Tree<'a> {
    shown: &'a Rows,
    other: &'a Rows,
}

impl<'a> Tree<'a> {
    /// The row, then those of the folders that it is in.
    fn lineage(self, row: Row<'a>) -> impl Iterator<Item = Row<'a>> {
        let parent = move |inner: &Row| {
            self.shown.get(inner.number("ParentID")).or(self.other.get(inner.number("ParentID")))
        };
        std::iter::successors(Some(row), parent).take(MAX_FOLDER_DEPTH)
    }

    fn access(self, row: Row<'a>) -> Access {
        // Before CMS 4, the secure files module marked a folder in this column.
        if self.lineage(row).any(|row| row.number("Secured") == 1) {
            return Access::Restricted;
        }

        let mut chain = self.lineage(row).map(|row| access::by_view_type(row.text("CanViewType")));
        chain.find(|access| *access != Access::Inherit).unwrap_or_default()
    }

    /// Below the assets folder. `Filename` is CMS 3's, and is left over in later versions.
    fn path(self, row: Row<'a>) -> Option<String> {
        let has_current_column = self.shown.columns.iter().any(|column| column == "FileFilename");
        match (row.text("FileFilename"), row.text("Filename")) {
            (Some(path), _) => files::below_assets(path),
            (None, Some(path)) if !has_current_column => files::asset_path(path),
            _ => {
                let mut names: Vec<&str> =
                    self.lineage(row).map(|row| row.text("Name")).collect::<Option<_>>()?;
                names.reverse();
                files::below_assets(&names.join("/"))
            }
        }
    }
}

impl Converter<'_> {
    pub(super) fn add_files(&mut self) {
        let Some(base) = self.catalogue.find("File").map(|file| self.catalogue[file].base) else {
            return;
        };
        let (records, tables, shown) =
            (self.joined.records, self.catalogue[base].tables, self.catalogue.table(base));
        let other =
            [tables.draft, tables.live].into_iter().flatten().find(|table| Some(*table) != shown);
        let tree = Tree { shown: records.rows(shown), other: records.rows(other) };
        let drafts = tree
            .other
            .iter()
            .filter(|row| !self.catalogue.drafts && tree.shown.get(row.id).is_none());
        for row in tree.shown.iter().chain(drafts).collect::<Vec<_>>() {
            self.add_file(tree, row, base);
        }
        for page in self
            .catalogue
            .find("RedirectorPage")
            .into_iter()
            .flat_map(|class| self.joined.all(class))
        {
            let file = self.item(Some(base), self.joined.number(page, "LinkToFileID"));
            let file = file.filter(|_| self.joined.text(page, "RedirectionType") == Some("File"));
            if let Some((id, file)) = self.items.get(&page).zip(file)
                && let Role::Page(position) = &mut self.export.items[id.0].role
            {
                position.purpose = Purpose::Redirect(file);
            }
        }
    }

    fn add_file<'a>(&mut self, tree: Tree<'a>, row: Row<'a>, base: ClassId) {
        let record = Record { class: records::class_of(row, base, self.catalogue), id: row.id };
        let (span, is_draft) = (self.joined.span(record), tree.shown.get(row.id).is_none());
        let Some(path) = tree.path(row) else {
            self.export.skip(
                &self.catalogue[record.class].name,
                1,
                "its name is hidden, or leaves the assets folder",
            );
            let leaves = ["FileFilename", "Filename"]
                .iter()
                .filter_map(|column| row.text(column))
                .any(|path| path.contains(".."));
            return self.diagnostics.extend(leaves.then(|| {
                Diagnostic::warning("a file is left out, because its name leaves the assets folder")
                    .at(&span)
                    .hint("rename it in the CMS")
            }));
        };
        if self.catalogue.is_stock(record.class, "Folder") {
            let access = self.export.folder_access.entry(fold(&path)).or_default();
            return *access =
                if *access == Access::Restricted { *access } else { tree.access(row) };
        }
        // Of two records of one file, the first is the one that the CMS serves.
        let twin = self.export.files_by_path.get(&path).copied();
        let access = if is_draft { Access::Unpublished } else { tree.access(row) };
        let id = match twin {
            Some(twin) if !is_draft && self.export[twin].access == access => twin,
            _ => {
                let file = StoredFile {
                    stored_as: self.stored_as(&path, tree, row),
                    ..StoredFile::at(path.clone())
                };
                let mut item = Item {
                    access,
                    ..Item::new(
                        &self.catalogue[record.class].name,
                        &row.id.to_string(),
                        Role::File(file),
                        &span,
                    )
                };
                item.fields.extend(
                    row.text("Title")
                        .map(|title| ("title".to_owned(), Value::Text(title.to_owned()))),
                );
                item.fields.extend(
                    self.focus(record).map(|focus| ("focus".to_owned(), Value::Text(focus))),
                );
                self.export.add(item)
            }
        };
        if twin.is_none() || access == Access::Restricted {
            self.export.files_by_path.insert(path, id);
        }
        self.export.file_ids.insert(row.id.to_string(), id);
        self.items.insert(record, id);
    }

    /// The focus point module counts from -1 to 1, across and down.
    fn focus(&self, image: Record) -> Option<String> {
        let percent = |column: &str| {
            let offset: f64 = self.joined.text(image, column)?.parse().ok()?;
            Some(((offset + 1.0) * 50.0).round()).filter(|percent| (0.0..=100.0).contains(percent))
        };
        let (across, down) = (percent("FocusPointX")?, percent("FocusPointY")?);
        ((across, down) != (50.0, 50.0)).then(|| format!("{across}% {down}%"))
    }

    /// The protected store is read only for a draft: a published file is there for a reason.
    fn stored_as(&self, path: &str, tree: Tree, row: Row) -> Vec<String> {
        let hash = row.text("FileHash").and_then(|hash| hash.get(..HASH_FOLDER_LENGTH));
        let hashed =
            hash.filter(|hash| hash.bytes().all(|byte| byte.is_ascii_hexdigit())).map(|hash| {
                let name = walk::split_folder(path).1;
                format!("{}{hash}/{name}", &path[..path.len() - name.len()])
            });
        let is_published = tree.other.get(row.id).is_some_and(|live| {
            ["FileHash", "FileFilename"].iter().all(|column| live.text(column) == row.text(column))
        });
        let protected = hashed
            .iter()
            .filter(|_| self.catalogue.drafts && !is_published)
            .map(|path| format!(".protected/{path}"));
        protected.chain(hashed.clone()).chain([path.to_owned()]).collect()
    }
}
