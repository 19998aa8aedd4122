//! The declaration of a field.

use silverleaf_core::segment;
use silverleaf_core::source::{Node, keys};

use super::Types;
use crate::ids::TypeId;

/// What a field holds.
#[derive(Clone, Debug, PartialEq)]
pub enum FieldType {
    /// Plain text.
    Text,
    /// HTML, which may have shortcodes.
    Html,
    /// Markdown, which may have shortcodes.
    Markdown,
    /// A whole number.
    Int,
    /// A number that may have a fraction.
    Decimal,
    /// True or false.
    Boolean,
    /// A day of the calendar.
    Date,
    /// An instant.
    Datetime,
    /// One of these words.
    Enum(Vec<String>),
    /// An image in `content/assets/`.
    Image,
    /// Any file in `content/assets/`.
    File,
    /// A page or record of this type, or of one that extends it.
    Reference(TypeId),
    /// Any number of values of one type.
    List(Box<FieldType>),
}

impl FieldType {
    /// The type of this name, unless it is a reference. An `Enum` has no choices yet.
    pub(super) fn scalar(name: &str) -> Option<Self> {
        Some(match keys::canonical(name).as_str() {
            "text" | "varchar" | "string" | "time" => Self::Text,
            "htmltext" | "htmlvarchar" | "htmlfragment" | "html" => Self::Html,
            "markdown" => Self::Markdown,
            "int" | "integer" | "bigint" => Self::Int,
            "decimal" | "float" | "double" | "currency" | "percentage" => Self::Decimal,
            "boolean" | "bool" => Self::Boolean,
            "date" => Self::Date,
            "datetime" => Self::Datetime,
            "image" => Self::Image,
            "file" => Self::File,
            "enum" => Self::Enum(Vec::new()),
            _ => return None,
        })
    }

    /// Whether `name` is a field type of its own, rather than the name of a page or record type.
    pub fn is_scalar_name(name: &str) -> bool {
        Self::scalar(name).is_some()
    }

    /// The word that tells a template how to show a field that it knows nothing of.
    pub fn kind(&self, types: &Types) -> &'static str {
        match self {
            Self::Text => "text",
            Self::Html | Self::Markdown => "html",
            Self::Int | Self::Decimal => "number",
            Self::Boolean => "boolean",
            Self::Date | Self::Datetime => "date",
            Self::Enum(_) => "choice",
            Self::Image => "image",
            Self::File => "file",
            Self::Reference(target) => types[*target].kind.noun(),
            Self::List(_) => "list",
        }
    }
}

/// How a `.ss` template prints a field, where its type does not tell.
#[derive(Clone, Copy, PartialEq)]
pub enum Cast {
    /// An amount of money.
    Currency,
    /// A percentage, with this many decimal places.
    Percentage(u8),
    /// A number with this many decimal places.
    Decimal(u8),
    /// A time of day.
    Time,
}

/// A field, as its type declares it.
#[derive(Clone)]
pub struct Field {
    /// The name in snake case, as templates write it.
    pub name: &'static str,
    /// What it holds.
    pub ty: FieldType,
    /// How a `.ss` template prints it.
    pub cast: Option<Cast>,
    /// Whether it is an error to leave it out.
    pub required: bool,
    /// Whether only a template that names it may show it.
    pub is_hidden: bool,
    /// Whether a built-in type declares it, even if the site declares it again.
    pub is_built_in: bool,
    /// The value for an item that has none.
    pub default: Option<Node>,
}

impl Field {
    /// The name for a reader: `Start date` for `start_date`.
    pub fn label(&self) -> String {
        segment::to_title(&self.name.replace('_', "-"))
    }
}
