//! What a page type adds to the output besides its pages: lists, feeds, JSON and words to search.

use silverleaf_core::source::Span;

use crate::ids::TypeId;

/// The lists, feeds and other files that the pages of a type have.
#[derive(Clone, Default)]
pub struct Outputs {
    /// How many items go on each page of a list. With 0, a list is not split.
    pub paginate: Option<u32>,
    /// The type whose pages are listed, wherever they are, instead of the children.
    pub list_of: Option<TypeId>,
    /// The fields whose values each get a list.
    pub taxonomies: Vec<Taxonomy>,
    /// The date field by which there is a list for each year and month.
    pub archive: Option<NamedField>,
    /// Whether there are RSS and Atom feeds of the list.
    pub has_feed: bool,
    /// Whether `outputs` leaves out `html`.
    pub lacks_html: bool,
    /// Whether `outputs` has `json`.
    pub has_json: bool,
    /// Further fields whose words go into the search index.
    pub searchable_fields: Vec<NamedField>,
}

/// A field, such as `tags`, for each value of which there is a list of pages.
#[derive(Clone)]
pub struct Taxonomy {
    /// The URL segment above the terms. Empty for terms directly below the holder.
    pub segment: String,
    /// The field of the listed pages that has the terms.
    pub field: NamedField,
}

/// The name of a field, where `types.yml` refers to one.
#[derive(Clone)]
pub struct NamedField {
    /// The name as the field's declaration spells it, once all types are known.
    pub name: String,
    pub(super) span: Span,
}
