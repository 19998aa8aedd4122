//! `types.yml` to [`Types`]: names first, then ancestry, then each type after its parent.

use std::path::Path;

use indexmap::IndexMap;
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics};
use silverleaf_core::source::{Entry, Node, Shape, SourceFile, keys, walk, yaml};

use super::{Field, Kind, Rules, Type, TypeId, Types, field};
use crate::SITE_TYPE;

pub(crate) const FILE_NAMES: [&str; 3] = ["types.yml", "types.yaml", "types.json"];

/// What the files say about each type, by its id: the built-in part, then the site's.
type Declarations<'a> = Vec<Vec<&'a Node>>;

const BUILT_IN_NAME: &str = "<built-in types>";

impl Types {
    pub fn load(root: &Path, diagnostics: &Diagnostics) -> Self {
        let file = walk::find(root, "content/", &FILE_NAMES).into_iter().next();
        let read = |file| walk::check_link(root, file).and_then(|()| yaml::read_with_stars(file));
        let own = file.as_ref().and_then(|file| diagnostics.keep(read(file)));
        let incomplete = file.is_some() && own.is_none();
        let mut extras = diagnostics
            .keep(yaml::read(&SourceFile::built_in(BUILT_IN_NAME, include_bytes!("extras.yml"))));
        extras.iter_mut().zip(&own).for_each(|(extras, own)| drop_replaced_blocks(extras, own));
        Self { incomplete, ..Self::with(extras.into_iter().chain(own).collect(), diagnostics) }
    }

    pub fn built_in(diagnostics: &Diagnostics) -> Self {
        Self::with(Vec::new(), diagnostics)
    }

    /// The CMS's own classes are the built-in types under their full names.
    pub fn may_be_built_in(name: &str) -> bool {
        !name.contains('\\') || name.starts_with("SilverStripe\\")
    }

    fn with(own: Vec<Node>, diagnostics: &Diagnostics) -> Self {
        let built_in = diagnostics
            .keep(yaml::read(&SourceFile::built_in(BUILT_IN_NAME, include_bytes!("built_in.yml"))));
        let mut types = Self::default();
        let mut declarations = Declarations::new();
        for section in
            built_in.iter().chain(&own).flat_map(|document| document.settings(diagnostics))
        {
            let Some(kind) = Kind::ALL.into_iter().find(|kind| kind.section() == section.key)
            else {
                diagnostics.push(section.unknown(&Kind::ALL.map(Kind::section)));
                continue;
            };
            for entry in section.value.settings(diagnostics) {
                if let Some(id) = diagnostics.keep(types.register(kind, entry)) {
                    declarations.resize(types.all.len(), Vec::new());
                    declarations[id.0].push(&entry.value);
                }
            }
        }
        types.resolve_ancestry(&declarations, diagnostics);
        let mut parents_first: Vec<TypeId> = types.iter().map(|(id, _)| id).collect();
        parents_first.sort_by_key(|&id| types[id].ancestry.len());
        for id in parents_first {
            types.define(id, &declarations[id.0], diagnostics);
        }
        for number in 0..types.all.len() {
            let (outputs, unknown) =
                types.all[number].rules.outputs.clone().settled(TypeId(number), &types);
            types.all[number].rules.outputs = outputs;
            diagnostics.extend(unknown);
        }
        types.of_site = types.find(Kind::Record, SITE_TYPE).ok();
        types
    }

    fn register(&mut self, kind: Kind, entry: &Entry) -> Result<TypeId, Diagnostic> {
        let name = entry.name.trim().trim_start_matches('\\');
        if !name.split('\\').all(|part| {
            !part.is_empty() && part.chars().all(|c| c.is_alphanumeric() || matches!(c, '_' | '-'))
        }) {
            return Err(Diagnostic::error(format!("`{name}` cannot name a type"))
                .at(&entry.span)
                .hint("use letters and digits, such as `ArticlePage`"));
        }
        let existing = self
            .sharing_short_name(kind, name)
            .iter()
            .find(|&&id| Self::may_be_built_in(name) && self[id].span.file.path().is_none());
        if let Some(&id) = existing {
            return Ok(id);
        }
        let id = TypeId(self.all.len());
        self.by_name.entry((kind, keys::canonical(keys::short_name(name)))).or_default().push(id);
        self.all.push(Type {
            name: name.to_owned(),
            css_name: keys::snake_case(keys::short_name(name)).replace('_', "-"),
            kind,
            ancestry: vec![id],
            fields: IndexMap::new(),
            rules: Rules::default(),
            span: entry.span.clone(),
        });
        Ok(id)
    }

    fn resolve_ancestry(&mut self, declarations: &Declarations, diagnostics: &Diagnostics) {
        let base_of = |kind: Kind| match kind {
            Kind::Page => Some(TypeId::PAGE),
            Kind::Block => Some(TypeId::BLOCK),
            Kind::Record => None,
        };
        let extends =
            |id: TypeId| declarations[id.0].iter().rev().find_map(|node| node.get("extends"));
        let mut parents: Vec<Option<TypeId>> =
            self.iter().map(|(id, ty)| base_of(ty.kind).filter(|&base| base != id)).collect();
        for (id, ty) in self.iter() {
            let Some(node) = extends(id) else { continue };
            let Some(parent) = diagnostics.keep(self.read(ty.kind, node)) else { continue };
            if parent == id && base_of(ty.kind) == Some(id) {
                continue;
            }
            let chain: Vec<TypeId> =
                std::iter::successors(Some(parent), |above| parents[above.0]).collect();
            match chain.iter().position(|&above| above == id) {
                Some(end) => {
                    let names: Vec<&str> = [&id]
                        .into_iter()
                        .chain(&chain[..=end])
                        .map(|&link| self[link].short_name())
                        .collect();
                    diagnostics.push(
                        node.error(format!(
                            "types extend each other in a circle: {}",
                            names.join(" → ")
                        ))
                        .hint("remove one `extends`"),
                    );
                }
                None => parents[id.0] = Some(parent),
            }
        }
        for (index, ty) in self.all.iter_mut().enumerate() {
            ty.ancestry = std::iter::successors(Some(TypeId(index)), |id| parents[id.0]).collect();
        }
    }

    fn define(&mut self, id: TypeId, declarations: &[&Node], diagnostics: &Diagnostics) {
        let kind = self[id].kind;
        let parent = self[id].ancestry.get(1).map(|&parent| &self[parent]);
        let (mut fields, mut rules) =
            parent.map(|parent| (parent.fields.clone(), parent.rules.clone())).unwrap_or_default();
        for entry in declarations.iter().flat_map(|node| node.settings(diagnostics)) {
            match entry.key {
                "extends" => {}
                "fields" => {
                    for declared in
                        field::rejoin_enums(kind.field_entries(&entry.value, diagnostics))
                    {
                        if let Some(field) = diagnostics.keep(Field::read(&declared, kind, self)) {
                            let key = kind.field_key(declared.name);
                            let field = field.over(fields.get(&key));
                            diagnostics.extend(field.check_hidden(&declared, kind, self));
                            fields.insert(key, field);
                        }
                    }
                }
                _ => _ = diagnostics.keep(rules.set(entry, kind, self, diagnostics)),
            }
        }
        if let Some(own) = declarations.last() {
            diagnostics.keep(rules.check_default_child(own, self));
        }
        for key in &mut rules.default_sort {
            let is_other_word = |field: &&Field| keys::same(field.name, &key.field);
            match fields
                .get(&kind.field_key(&key.field))
                .or_else(|| fields.values().find(is_other_word))
            {
                Some(field) => key.field = field.name.to_string(),
                None => diagnostics.push(
                    Diagnostic::error(format!("there is no field `{}` to sort by", key.field))
                        .at(&key.span)
                        .suggest(
                            &key.field,
                            fields.values().map(|field| &field.name),
                            "name a field of this type",
                        ),
                ),
            }
        }
        (self.all[id.0].fields, self.all[id.0].rules) = (fields, rules);
    }
}

fn drop_replaced_blocks(extras: &mut Node, own: &Node) {
    let declared = own.get("blocks").and_then(|blocks| blocks.entries().ok()).unwrap_or_default();
    let Shape::Map(sections) = &mut extras.shape else { return };
    for section in sections.iter_mut().filter(|section| section.key == "blocks") {
        if let Shape::Map(blocks) = &mut section.value.shape {
            blocks.retain(|extra| {
                !declared.iter().any(|own| keys::same(keys::short_name(own.name), extra.name))
            });
        }
    }
}
