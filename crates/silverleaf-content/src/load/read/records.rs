//! The records of `content/records/TYPE.yml`, before their fields are read.

use std::borrow::Cow;
use std::collections::HashMap;

use silverleaf_core::diagnostic::{Diagnostic, Result};
use silverleaf_core::source::{Entry, Node, walk};

use crate::ids::{RecordId, TypeId};
use crate::load::files::data_files::{self, DataFiles};
use crate::load::publication::{self, PublicationPolicy};
use crate::types::{ItemKind, Type, Types};

/// The records as they are written, so that references can be resolved before any fields are read.
#[derive(Default)]
pub(crate) struct RawRecords {
    /// The public records, by [`RecordId`].
    pub(super) public: Vec<RawRecord>,
    /// All records by their ids, which records of different types may share.
    by_id: HashMap<String, Vec<IndexedRecord>>,
}

/// A public record in one locale, before its fields are read.
pub(super) struct RawRecord {
    pub ty: TypeId,
    pub id: String,
    pub yaml: Node,
}

struct IndexedRecord {
    ty: TypeId,
    /// `None` if it is not public.
    id: Option<RecordId>,
}

impl RawRecords {
    /// Lists the records of each file, and decides which are public.
    pub(crate) fn new(files: &DataFiles, types: &Types, policy: &PublicationPolicy) -> Self {
        let diagnostics = policy.diagnostics;
        let mut records = Self::default();
        if types.is_incomplete() {
            return records;
        }

        for (listed, document) in data_files::documents(files) {
            let type_name = walk::split_extension(&listed.relative).0.replace('/', "\\");
            let ty =
                types.find(ItemKind::Record, &type_name).map_err(|error| error.at(&document.span));
            let Some(ty) = diagnostics.keep(ty) else { continue };

            for entry in diagnostics.keep(document.entries()).unwrap_or_default() {
                let namesakes = records.by_id.entry(entry.name.to_owned()).or_default();
                if namesakes.iter().any(|other| other.ty == ty) {
                    diagnostics.push(duplicate_error(entry, &type_name));
                }

                let mut id = None;
                if let Some(yaml) = public_version(&entry.value, &types[ty], policy) {
                    id = Some(RecordId(records.public.len()));
                    records.public.push(RawRecord { ty, id: entry.name.to_owned(), yaml });
                }
                namesakes.push(IndexedRecord { ty, id });
            }
        }
        records
    }

    /// Finds the record that a node refers to. `None` when it exists but is not public.
    pub(super) fn find(
        &self,
        node: &Node,
        expected: TypeId,
        types: &Types,
    ) -> Result<Option<RecordId>> {
        let id = node.name()?;
        if let Some(record) = self.best_match(id, expected, types) {
            return Ok(record.id);
        }

        let name = types[expected].short_name();
        let known = self.by_id.keys().filter(|id| self.best_match(id, expected, types).is_some());
        let error = node.error(format!("there is no `{name}` record with the id `{id}`"));
        Err(error.suggest(id, known, format!("add it to content/records/{name}.yml")))
    }

    /// Of the records with this id, the one whose type is `expected` or its nearest subtype.
    fn best_match(&self, id: &str, expected: TypeId, types: &Types) -> Option<&IndexedRecord> {
        let fitting = self.by_id.get(id)?.iter().filter(|record| types[record.ty].is_a(expected));
        fitting.min_by_key(|record| types[record.ty].ancestry.len())
    }
}

fn duplicate_error(entry: &Entry, type_name: &str) -> Diagnostic {
    Diagnostic::error(format!("two `{type_name}` records have the id `{}`", entry.name))
        .at(&entry.span)
        .hint("keep each type's records in one file")
}

/// A record in the policy's locale, if it is public there.
fn public_version(node: &Node, ty: &Type, policy: &PublicationPolicy) -> Option<Node> {
    let is_public = node.is_null() || policy.is_public(node, Some(ty));

    // A record may have fields of these names, and is then not translated. Otherwise its
    // translations are checked, even if it is not public.
    let localised = if ty.fields.contains_key("locale") || ty.fields.contains_key("translations") {
        Cow::Borrowed(node)
    } else {
        publication::localise(node, ItemKind::Record, policy)?
    };
    if is_public { Some(localised.into_owned()) } else { None }
}
