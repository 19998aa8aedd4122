//! Reads the keys of a page type that make up its [`Outputs`].

use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, Result};
use silverleaf_core::segment;
use silverleaf_core::source::{Entry, Node, Shape, keys};

use crate::ids::TypeId;
use crate::types::outputs::NamedField;
use crate::types::{ItemKind, Outputs, Taxonomy, Types};

/// The keys that [`set`] reads.
pub(super) const KEYS: [&str; 7] =
    ["paginate", "list_of", "taxonomies", "archive", "feed", "outputs", "searchable_fields"];

/// An item of the key `outputs`.
#[derive(Clone, Copy, PartialEq)]
enum Format {
    Html,
    Json,
}

const FORMATS: [(&str, Format); 2] = [("html", Format::Html), ("json", Format::Json)];

/// Reads an entry whose key is one of [`KEYS`].
pub(super) fn set(outputs: &mut Outputs, entry: &Entry, types: &Types) -> Result<()> {
    let value = &entry.value;
    match entry.key {
        "paginate" => outputs.paginate = Some(read_page_length(value)?),
        "listof" => outputs.list_of = Some(types.read(ItemKind::Page, value)?),
        "archive" if is_off(value) => outputs.archive = None,
        "archive" => outputs.archive = Some(read_field_name(value)?),
        "feed" => outputs.has_feed = value.boolean()?,
        "searchablefields" => {
            outputs.searchable_fields =
                items_unless_off(value).iter().map(read_field_name).collect::<Result<_>>()?;
        }
        "outputs" => {
            let formats = read_formats(value)?;
            outputs.lacks_html = !formats.contains(&Format::Html);
            outputs.has_json = formats.contains(&Format::Json);
        }
        _ => outputs.taxonomies = read_taxonomies(value)?,
    }
    Ok(())
}

/// Whether a value is `false` or `none`, which turns off what a type inherits.
fn is_off(node: &Node) -> bool {
    node.boolean().is_ok_and(|is_on| !is_on)
        || node.as_text().is_some_and(|word| word.eq_ignore_ascii_case("none"))
}

fn items_unless_off(node: &Node) -> &[Node] {
    if is_off(node) { &[] } else { node.items() }
}

/// Reads the value of `paginate`. It is 0 if the list is not to be split.
pub(crate) fn read_page_length(node: &Node) -> Result<u32> {
    if is_off(node) { Ok(0) } else { node.integer_in(0..=u32::MAX) }
}

fn read_field_name(node: &Node) -> Result<NamedField> {
    Ok(NamedField { name: keys::snake_case(node.name()?), span: node.span.clone() })
}

fn read_formats(node: &Node) -> Result<Vec<Format>> {
    let items = items_unless_off(node);
    if items.is_empty() {
        return Err(node.error("the list of outputs is empty").hint("name `html`, `json` or both"));
    }
    items.iter().map(|item| item.choice("an output", &FORMATS)).collect()
}

/// Reads a map of URL segments to fields, or a list of fields, each of which is its own segment.
fn read_taxonomies(node: &Node) -> Result<Vec<Taxonomy>> {
    match &node.shape {
        Shape::Map(entries) => {
            entries.iter().map(|entry| read_taxonomy(entry.name, &entry.value)).collect()
        }
        _ => items_unless_off(node).iter().map(|item| read_taxonomy(item.name()?, item)).collect(),
    }
}

fn read_taxonomy(name: &str, field: &Node) -> Result<Taxonomy> {
    Ok(Taxonomy { segment: segment::from_given(name), field: read_field_name(field)? })
}

/// The outputs of the type `id`, with each field that they name looked up.
///
/// The field of a list may be in any page type. A searchable field must be in this type, or in one
/// that extends it.
pub(super) fn resolve_fields(id: TypeId, types: &Types, diagnostics: &Diagnostics) -> Outputs {
    let mut outputs = types[id].rules.outputs.clone();
    for taxonomy in &mut outputs.taxonomies {
        diagnostics.keep(resolve_field(&mut taxonomy.field, TypeId::PAGE, types));
    }
    if let Some(field) = &mut outputs.archive {
        diagnostics.keep(resolve_field(field, TypeId::PAGE, types));
    }
    for field in &mut outputs.searchable_fields {
        diagnostics.keep(resolve_field(field, id, types));
    }
    outputs
}

/// Respells a name as `owner`, or a type that extends it, declares the field.
fn resolve_field(named: &mut NamedField, owner: TypeId, types: &Types) -> Result<()> {
    let owners = types.all.iter().filter(|ty| ty.is_a(owner));
    let names = owners.flat_map(|ty| ty.fields.values()).map(|field| field.name);
    if let Some(name) = names.clone().find(|name| keys::same(name, &named.name)) {
        named.name = name.to_owned();
        return Ok(());
    }

    // A built-in type may name a field that the site does not have.
    if named.span.file.path().is_none() {
        return Ok(());
    }
    let hint = "declare it in the `fields` of the pages' type";
    Err(Diagnostic::error(format!("there is no field `{}`", named.name)).at(&named.span).suggest(
        &named.name,
        names,
        hint,
    ))
}
