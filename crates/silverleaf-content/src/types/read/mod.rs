//! Reads `types.yml` into [`Types`]: names first, then ancestry, then each type after its parent.

mod field;
mod outputs;
mod rules;

use std::iter::successors;
use std::path::Path;

use indexmap::IndexMap;
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, Result};
use silverleaf_core::source::{Entry, Node, Shape, SourceFile, keys, walk, yaml};

use super::{Field, ItemKind, Rules, SITE_TYPE, SortKey, Type, Types};
use crate::ids::TypeId;
pub(crate) use outputs::read_page_length;
pub use rules::type_keys;

/// The names that the file of types may have in `content/`, in the order they are tried.
pub(crate) const FILE_NAMES: [&str; 3] = ["types.yml", "types.yaml", "types.json"];

/// What the files say about each type, by its id: the built-in part, then the site's.
type Declarations<'a> = Vec<Vec<&'a Node>>;

impl Types {
    /// Reads the types of the site in `root`, on top of the built-in ones.
    pub fn load(root: &Path, diagnostics: &Diagnostics) -> Self {
        let file = walk::find(root, "content/", &FILE_NAMES).into_iter().next();
        let site_types = file.as_ref().and_then(|file| diagnostics.keep(read_file(root, file)));
        let is_incomplete = file.is_some() && site_types.is_none();

        let mut extras = read_built_in(include_bytes!("extras.yml"), diagnostics);
        if let Some(extras) = &mut extras
            && let Some(site_types) = &site_types
        {
            drop_replaced_blocks(extras, site_types);
        }

        let documents: Vec<Node> = extras.into_iter().chain(site_types).collect();
        Self { is_incomplete, ..Self::from_documents(&documents, diagnostics) }
    }

    /// Only the types that every site has, without the extras of the built-in theme.
    pub fn built_in(diagnostics: &Diagnostics) -> Self {
        Self::from_documents(&[], diagnostics)
    }

    /// Whether a type of this name would add to the built-in type of the same short name.
    ///
    /// The CMS's own classes are the built-in types under their full names.
    pub fn may_be_built_in(name: &str) -> bool {
        !name.contains('\\') || name.starts_with("SilverStripe\\")
    }

    /// The built-in types, and then those that `documents` declare.
    pub(crate) fn from_documents(documents: &[Node], diagnostics: &Diagnostics) -> Self {
        let built_in = read_built_in(include_bytes!("built_in.yml"), diagnostics);
        let mut types = Self::default();
        let mut declarations = Declarations::new();
        for document in built_in.iter().chain(documents) {
            types.register_all(document, &mut declarations, diagnostics);
        }
        types.resolve_ancestry(&declarations, diagnostics);

        let mut parents_first: Vec<TypeId> = types.iter().map(|(id, _)| id).collect();
        parents_first.sort_by_key(|&id| types[id].ancestry.len());
        for id in parents_first {
            types.define(id, &declarations[id.0], diagnostics);
        }

        for id in (0..types.all.len()).map(TypeId) {
            types.all[id.0].rules.outputs = outputs::resolve_fields(id, &types, diagnostics);
        }
        types.site_type = types.find(ItemKind::Record, SITE_TYPE).ok();
        types
    }

    /// Registers each type of a document, and adds what it says of them to `declarations`.
    fn register_all<'a>(
        &mut self,
        document: &'a Node,
        declarations: &mut Declarations<'a>,
        diagnostics: &Diagnostics,
    ) {
        for section in document.settings(diagnostics) {
            let Some(kind) = ItemKind::ALL.into_iter().find(|kind| kind.section() == section.key)
            else {
                diagnostics.push(section.unknown_key_error(&ItemKind::ALL.map(ItemKind::section)));
                continue;
            };

            for entry in section.value.settings(diagnostics) {
                let Some(id) = diagnostics.keep(self.register(kind, entry)) else { continue };
                declarations.resize(self.all.len(), Vec::new());
                declarations[id.0].push(&entry.value);
            }
        }
    }

    /// Adds a type without fields or rules, or finds the built-in type that the entry adds to.
    fn register(&mut self, kind: ItemKind, entry: &Entry) -> Result<TypeId> {
        let name = entry.name.trim().trim_start_matches('\\');
        if !name.split('\\').all(is_name_part) {
            return Err(Diagnostic::error(format!("`{name}` cannot name a type"))
                .at(&entry.span)
                .hint("use letters and digits, such as `ArticlePage`"));
        }

        let namesakes = self.sharing_short_name(kind, name);
        if Self::may_be_built_in(name)
            && let Some(&built_in) =
                namesakes.iter().find(|&&id| self[id].span.file.path().is_none())
        {
            return Ok(built_in);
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

    /// Gives each type its `ancestry`. An `extends` that would close a cycle is reported and
    /// ignored.
    fn resolve_ancestry(&mut self, declarations: &Declarations, diagnostics: &Diagnostics) {
        let mut parents: Vec<Option<TypeId>> =
            self.iter().map(|(id, ty)| base_type(ty.kind).filter(|&base| base != id)).collect();

        for (id, ty) in self.iter() {
            let extends = declarations[id.0].iter().rev().find_map(|node| node.get("extends"));
            let Some(node) = extends else { continue };
            let Some(parent) = diagnostics.keep(self.read(ty.kind, node)) else { continue };
            if parent == id && base_type(ty.kind) == Some(id) {
                continue;
            }

            let chain: Vec<TypeId> =
                successors(Some(parent), |ancestor| parents[ancestor.0]).collect();
            let Some(end) = chain.iter().position(|&ancestor| ancestor == id) else {
                parents[id.0] = Some(parent);
                continue;
            };
            let mut names = vec![ty.short_name()];
            names.extend(chain[..=end].iter().map(|&ancestor| self[ancestor].short_name()));
            let message = format!("types extend each other in a circle: {}", names.join(" → "));
            diagnostics.push(node.error(message).hint("remove one `extends`"));
        }

        for (index, ty) in self.all.iter_mut().enumerate() {
            ty.ancestry = successors(Some(TypeId(index)), |id| parents[id.0]).collect();
        }
    }

    /// Gives a type its fields and rules. Its parent must have been defined.
    fn define(&mut self, id: TypeId, declarations: &[&Node], diagnostics: &Diagnostics) {
        let kind = self[id].kind;
        let parent = self[id].ancestry.get(1).map(|&parent| &self[parent]);
        let mut fields = parent.map(|parent| parent.fields.clone()).unwrap_or_default();
        let mut rules = parent.map(|parent| parent.rules.clone()).unwrap_or_default();

        for entry in declarations.iter().flat_map(|node| node.settings(diagnostics)) {
            match entry.key {
                "extends" => {}
                "fields" => self.add_fields(&mut fields, &entry.value, kind, diagnostics),
                _ => {
                    diagnostics.keep(rules::set(&mut rules, entry, kind, self, diagnostics));
                }
            }
        }

        if let Some(declaration) = declarations.last() {
            diagnostics.keep(rules::check_default_child(&rules, declaration, self));
        }
        for key in &mut rules.default_sort {
            diagnostics.keep(resolve_sort_field(key, &fields, kind));
        }
        self.all[id.0].fields = fields;
        self.all[id.0].rules = rules;
    }

    fn add_fields(
        &self,
        fields: &mut IndexMap<String, Field>,
        node: &Node,
        kind: ItemKind,
        diagnostics: &Diagnostics,
    ) {
        for entry in field::rejoin_enums(kind.field_entries(node, diagnostics)) {
            let Some(mut field) = diagnostics.keep(field::read(&entry, kind, self)) else {
                continue;
            };
            let key = kind.field_key(entry.name);
            if let Some(inherited) = fields.get(&key) {
                field::inherit(&mut field, inherited);
            }
            diagnostics.extend(field::check_hidden(&field, &entry, kind, self));
            fields.insert(key, field);
        }
    }
}

fn read_file(root: &Path, file: &SourceFile) -> Result<Node> {
    walk::check_link(root, file)?;
    yaml::read_with_stars(file)
}

fn read_built_in(bytes: &'static [u8], diagnostics: &Diagnostics) -> Option<Node> {
    diagnostics.keep(yaml::read(&SourceFile::built_in("<built-in types>", bytes)))
}

fn is_name_part(part: &str) -> bool {
    !part.is_empty() && part.chars().all(|c| c.is_alphanumeric() || matches!(c, '_' | '-'))
}

/// What a type of this kind extends if it does not say.
fn base_type(kind: ItemKind) -> Option<TypeId> {
    match kind {
        ItemKind::Page => Some(TypeId::PAGE),
        ItemKind::Block => Some(TypeId::BLOCK),
        ItemKind::Record => None,
    }
}

/// Respells the field of a sort key as it is declared.
fn resolve_sort_field(
    key: &mut SortKey,
    fields: &IndexMap<String, Field>,
    kind: ItemKind,
) -> Result<()> {
    let field = fields
        .get(&kind.field_key(&key.field))
        .or_else(|| fields.values().find(|field| keys::same(field.name, &key.field)));
    let Some(field) = field else {
        let names = fields.values().map(|field| field.name);
        return Err(Diagnostic::error(format!("there is no field `{}` to sort by", key.field))
            .at(&key.span)
            .suggest(&key.field, names, "name a field of this type"));
    };
    key.field = field.name.to_owned();
    Ok(())
}

/// Takes out of `extras` each block type whose short name the site has for one of its own.
fn drop_replaced_blocks(extras: &mut Node, site_types: &Node) {
    let declared =
        site_types.get("blocks").and_then(|blocks| blocks.entries().ok()).unwrap_or_default();
    let Shape::Map(sections) = &mut extras.shape else { return };
    for section in sections.iter_mut().filter(|section| section.key == "blocks") {
        if let Shape::Map(blocks) = &mut section.value.shape {
            blocks.retain(|extra| {
                !declared.iter().any(|block| keys::same(keys::short_name(block.name), extra.name))
            });
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_constants_name_the_built_in_types() {
        let diagnostics = Diagnostics::default();
        let types = Types::built_in(&diagnostics);
        assert!(diagnostics.take_sorted().is_empty());
        let ids = [
            TypeId::PAGE,
            TypeId::REDIRECTOR_PAGE,
            TypeId::VIRTUAL_PAGE,
            TypeId::ERROR_PAGE,
            TypeId::BLOG,
            TypeId::BLOG_POST,
            TypeId::BLOCK,
        ];
        assert_eq!(
            ids.map(|id| types[id].short_name()),
            ["Page", "RedirectorPage", "VirtualPage", "ErrorPage", "Blog", "BlogPost", "Block"]
        );
    }
}
