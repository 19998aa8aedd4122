//! `content/records/TYPE.yml`: data that is not a page.

use std::borrow::Cow;
use std::collections::HashMap;

use rayon::prelude::*;
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, Result};
use silverleaf_core::source::walk::{self, Found};
use silverleaf_core::source::{Node, ParseCache, yaml};

use crate::fields::FieldReader;
use crate::publication::Gate;
use crate::site::Record;
use crate::{Kind, RecordId, TypeId, Types};

/// The records as written, so that references can be resolved before any fields are read.
#[derive(Default)]
pub(super) struct RecordFiles {
    public: Vec<(TypeId, String, Node)>,
    /// Each record of that id, with its number if it is public.
    by_id: HashMap<String, Vec<(TypeId, Option<RecordId>)>>,
}

impl RecordFiles {
    pub(super) fn read(files: &ParseCache<Option<Node>>, types: &Types, gate: &Gate) -> Self {
        let diagnostics = gate.diagnostics;
        let mut records = Self::default();
        for (found, document) in data_files(files) {
            let name = walk::split_extension(&found.relative).0.replace('/', "\\");
            let ty =
                types.find(Kind::Record, &name).map_err(|diagnostic| diagnostic.at(&document.span));
            let Some(ty) = (!types.is_incomplete()).then(|| diagnostics.keep(ty)).flatten() else {
                continue;
            };
            for entry in diagnostics.keep(document.entries()).unwrap_or_default() {
                let namesakes = records.by_id.entry(entry.name.to_owned()).or_default();
                if namesakes.iter().any(|(other, _)| *other == ty) {
                    diagnostics.push(
                        Diagnostic::error(format!(
                            "two `{name}` records have the id `{}`",
                            entry.name
                        ))
                        .at(&entry.span)
                        .hint("keep each type's records in one file"),
                    );
                }
                let is_public = entry.value.is_null()
                    || gate.status(&entry.value, Some(&types[ty])).is_visible();
                // A record may have fields of these names.
                let has_own = ["locale", "translations"]
                    .iter()
                    .any(|key| types[ty].fields.contains_key(*key));
                let value = if has_own {
                    Some(Cow::Borrowed(&entry.value))
                } else {
                    gate.localised(&entry.value, Kind::Record)
                };
                let value = value.filter(|_| is_public).map(Cow::into_owned);
                let is_public = value.is_some();
                namesakes.push((ty, is_public.then_some(RecordId(records.public.len()))));
                records.public.extend(value.map(|value| (ty, entry.name.to_owned(), value)));
            }
        }
        records
    }

    /// `None` when the record exists but is not public.
    pub(super) fn find(
        &self,
        node: &Node,
        wanted: TypeId,
        types: &Types,
    ) -> Result<Option<RecordId>> {
        let id = node.name()?;
        let fitting = |namesakes: &[(TypeId, Option<RecordId>)]| {
            namesakes
                .iter()
                .filter(|(ty, _)| types[*ty].is_a(wanted))
                .min_by_key(|(ty, _)| types[*ty].ancestry.len())
                .copied()
        };
        self.by_id
            .get(id)
            .and_then(|namesakes| fitting(namesakes))
            .map(|(_, record)| record)
            .ok_or_else(|| {
                let name = types[wanted].short_name();
                let known = self
                    .by_id
                    .iter()
                    .filter(|(_, namesakes)| fitting(namesakes).is_some())
                    .map(|(id, _)| id);
                node.error(format!("there is no `{name}` record with the id `{id}`")).suggest(
                    id,
                    known,
                    format!("add it to content/records/{name}.yml"),
                )
            })
    }

    pub(super) fn to_records(&self, reader: &FieldReader) -> Vec<Record> {
        self.public
            .par_iter()
            .map(|(ty, id, value)| Record {
                id: id.clone(),
                ty: *ty,
                fields: reader.read(value, *ty),
            })
            .collect()
    }
}

/// `None` for an empty file.
pub(super) fn parse_data_file(found: &Found, diagnostics: &Diagnostics) -> Option<Node> {
    let document = match walk::split_extension(&found.relative).1.as_str() {
        "yml" | "yaml" | "json" => yaml::read(&found.file),
        "md" | "markdown" => yaml::read_markdown(&found.file),
        _ => Err(Diagnostic::warning("this file is ignored")
            .at(&found.file.whole())
            .hint("this folder holds .yml, .yaml, .json and .md files")),
    };
    diagnostics.keep(document).filter(|node| !node.is_null())
}

pub(super) fn data_files(
    files: &ParseCache<Option<Node>>,
) -> impl Iterator<Item = (&Found, &Node)> {
    files.iter().filter_map(|(found, document)| Some((found, document.as_ref()?)))
}
