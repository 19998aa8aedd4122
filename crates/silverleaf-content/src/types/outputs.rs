//! What a page type adds to the output besides its pages: lists, feeds, JSON and words to search.

use silverleaf_core::diagnostic::{Diagnostic, Result};
use silverleaf_core::segment;
use silverleaf_core::source::{Entry, Node, Shape, Span, keys};

use super::{Kind, TypeId, Types};

pub(super) const KEYS: [&str; 7] =
    ["paginate", "list_of", "taxonomies", "archive", "feed", "outputs", "searchable_fields"];

#[derive(Clone, Default)]
pub struct Outputs {
    /// With 0, a list is not split.
    pub paginate: Option<u32>,
    /// The type whose pages are listed, wherever they are, instead of the children.
    pub list_of: Option<TypeId>,
    pub taxonomies: Vec<Taxonomy>,
    pub archive: Option<NamedField>,
    pub has_feed: bool,
    pub lacks_html: bool,
    pub has_json: bool,
    pub searchable_fields: Vec<NamedField>,
}

#[derive(Clone)]
pub struct Taxonomy {
    /// Empty for terms directly below the holder.
    pub segment: String,
    pub field: NamedField,
}

#[derive(Clone)]
pub struct NamedField {
    /// As its declaration spells it, once all types are known.
    pub name: String,
    span: Span,
}

impl NamedField {
    fn read(node: &Node) -> Result<Self> {
        Ok(Self { name: keys::snake_case(node.name()?), span: node.span.clone() })
    }
}

fn is_off(node: &Node) -> bool {
    node.boolean().is_ok_and(|is_on| !is_on)
        || node.as_text().is_some_and(|word| word.eq_ignore_ascii_case("none"))
}

pub(crate) fn read_page_length(node: &Node) -> Result<u32> {
    if is_off(node) { Ok(0) } else { node.integer_in(0..=u32::MAX) }
}

impl Outputs {
    pub(super) fn set(&mut self, entry: &Entry, types: &Types) -> Result<()> {
        let value = &entry.value;
        let items = if is_off(value) { &[] } else { value.items() };
        match entry.key {
            "paginate" => self.paginate = Some(read_page_length(value)?),
            "listof" => self.list_of = Some(types.read(Kind::Page, value)?),
            "archive" => {
                self.archive = (!is_off(value)).then(|| NamedField::read(value)).transpose()?
            }
            "feed" => self.has_feed = value.boolean()?,
            "searchablefields" => {
                self.searchable_fields =
                    items.iter().map(NamedField::read).collect::<Result<_>>()?
            }
            "outputs" => {
                let is_json =
                    |item: &Node| item.choice("an output", &[("html", false), ("json", true)]);
                let chosen: Vec<bool> = items.iter().map(is_json).collect::<Result<_>>()?;
                if chosen.is_empty() {
                    return Err(value
                        .error("the list of outputs is empty")
                        .hint("name `html`, `json` or both"));
                }
                (self.lacks_html, self.has_json) =
                    (!chosen.contains(&false), chosen.contains(&true));
            }
            _ => {
                let taxonomy = |name: &str, field| {
                    Ok(Taxonomy {
                        segment: segment::from_given(name),
                        field: NamedField::read(field)?,
                    })
                };
                self.taxonomies = match &value.shape {
                    Shape::Map(entries) => entries
                        .iter()
                        .map(|entry| taxonomy(entry.name, &entry.value))
                        .collect::<Result<_>>()?,
                    _ => items
                        .iter()
                        .map(|item| taxonomy(item.name()?, item))
                        .collect::<Result<_>>()?,
                }
            }
        }
        Ok(())
    }

    /// Looks up the fields that it names: its lists' in any page type, and the others in its own.
    pub(super) fn settled(mut self, own: TypeId, types: &Types) -> (Self, Vec<Diagnostic>) {
        let listed =
            self.taxonomies.iter_mut().map(|taxonomy| &mut taxonomy.field).chain(&mut self.archive);
        let named = listed
            .map(|field| (field, TypeId::PAGE))
            .chain(self.searchable_fields.iter_mut().map(|field| (field, own)));
        let mut diagnostics = Vec::new();
        for (named, owner) in named {
            let fields = || {
                types.iter().filter(|(_, ty)| ty.is_a(owner)).flat_map(|(_, ty)| ty.fields.values())
            };
            match fields().find(|field| keys::same(field.name, &named.name)) {
                Some(field) => named.name = field.name.to_string(),
                None if named.span.file.path().is_none() => {}
                None => diagnostics.push(
                    Diagnostic::error(format!("there is no field `{}`", named.name))
                        .at(&named.span)
                        .suggest(
                            &named.name,
                            fields().map(|field| &field.name),
                            "declare it in the `fields` of the pages' type",
                        ),
                ),
            }
        }
        (self, diagnostics)
    }
}
