//! The values of fields, after their declared types have read them.

use std::cmp::Ordering;
use std::sync::Arc;

use jiff::ZonedDateTime;
use jiff::tz::TimeZone;
use silverleaf_core::asset::Asset;
use silverleaf_core::collation;
use silverleaf_core::source::{Node, Shape, Span, keys, parse_exactly};

use crate::ids::{PageId, RecordId};

/// The value of a field.
#[derive(Clone, Debug)]
pub enum Value {
    /// No value, or a reference to something that is not public.
    Empty,
    /// Plain text, or the choice of an `Enum`.
    Text(Arc<str>),
    /// HTML, with its span for diagnostics about the shortcodes and images inside it.
    Html(Arc<str>, Box<Span>),
    /// Markdown, with its span for diagnostics about the shortcodes and images inside it.
    Markdown(Arc<str>, Box<Span>),
    /// A whole number.
    Int(i64),
    /// A number that may have a fraction.
    Decimal(f64),
    /// True or false.
    Bool(bool),
    /// A day of the calendar.
    Date(jiff::civil::Date),
    /// An instant.
    Datetime(jiff::Timestamp),
    /// An image or another file.
    Asset(Asset),
    /// A built page.
    Page(PageId),
    /// A public record.
    Record(RecordId),
    /// Several values.
    List(Vec<Value>),
    /// Named values. Only an undeclared field can have these.
    Map(Fields),
}

impl Value {
    /// Reads a value that has no declared type.
    pub(crate) fn undeclared(node: &Node) -> Self {
        match &node.shape {
            Shape::Null => Self::Empty,
            Shape::Scalar { text, quoted: true } => Self::Text(text.clone()),
            Shape::Scalar { text, .. } => Self::unquoted(text),
            Shape::List(items) => Self::List(items.iter().map(Self::undeclared).collect()),
            Shape::Map(entries) => {
                let fields = entries
                    .iter()
                    .map(|entry| (keys::field_name(entry.name), Self::undeclared(&entry.value)));
                Self::Map(Fields(fields.collect()))
            }
        }
    }

    /// A scalar is a number or a Boolean only if it prints as written.
    fn unquoted(text: &Arc<str>) -> Self {
        if let Some(flag) = parse_exactly(&text.to_ascii_lowercase()) {
            Self::Bool(flag)
        } else if let Some(number) = parse_exactly(text) {
            Self::Int(number)
        } else if text.contains('.')
            && let Some(number) = parse_exactly(text)
        {
            Self::Decimal(number)
        } else {
            Self::Text(text.clone())
        }
    }

    /// Whether this is no value, an empty plain text or an empty list.
    pub fn is_empty(&self) -> bool {
        match self {
            Self::Empty => true,
            Self::Text(text) => text.is_empty(),
            Self::List(items) => items.is_empty(),
            _ => false,
        }
    }

    /// The items of a list. Any other value is a list of itself.
    pub fn items(&self) -> &[Self] {
        match self {
            Self::List(items) => items,
            _ => std::slice::from_ref(self),
        }
    }

    /// A date or an instant as a time in `zone`. A day starts at midnight.
    pub fn time(&self, zone: &TimeZone) -> Option<ZonedDateTime> {
        match self {
            Self::Date(date) => date.to_zoned_datetime(zone.clone()).ok(),
            Self::Datetime(instant) => Some(instant.to_zoned_datetime(zone.clone())),
            _ => None,
        }
    }

    /// Orders two values of one kind. Text is compared without regard to case or accents.
    pub fn compare(&self, other: &Self) -> Ordering {
        match (self, other) {
            (Self::Text(a), Self::Text(b)) => collation::compare(a, b),
            (Self::Text(_), _) => Ordering::Greater,
            (_, Self::Text(_)) => Ordering::Less,
            _ => self.magnitude().total_cmp(&other.magnitude()),
        }
    }

    /// The number by which a value other than text is ordered.
    fn magnitude(&self) -> f64 {
        match self {
            Self::Int(number) => *number as f64,
            Self::Decimal(number) => *number,
            Self::Bool(flag) => f64::from(*flag),
            Self::Date(date) => date.duration_since(jiff::civil::date(1970, 1, 1)).as_secs_f64(),
            Self::Datetime(instant) => instant.as_second() as f64,
            _ => 0.0,
        }
    }
}

/// The values of a page, block or record by snake-case name, in the order of their declaration.
#[derive(Clone, Debug, Default)]
pub struct Fields(pub Vec<(&'static str, Value)>);

impl Fields {
    /// The value of a field, or [`Value::Empty`] if there is no such field.
    pub fn get(&self, name: &str) -> &Value {
        self.0.iter().find(|(key, _)| *key == name).map_or(&Value::Empty, |(_, value)| value)
    }

    /// Whether there is a field of this name, even an empty one.
    pub fn has(&self, name: &str) -> bool {
        self.0.iter().any(|(key, _)| *key == name)
    }

    /// Replaces the value of a field, or adds the field at the end.
    pub fn set(&mut self, name: &str, value: Value) {
        match self.0.iter_mut().find(|(key, _)| *key == name) {
            Some((_, slot)) => *slot = value,
            None => self.0.push((keys::intern(name).0, value)),
        }
    }

    /// The source of a text, HTML or Markdown field. It is empty for any other.
    pub fn text(&self, name: &str) -> &str {
        match self.get(name) {
            Value::Text(text) | Value::Html(text, _) | Value::Markdown(text, _) => text,
            _ => "",
        }
    }

    /// Whether a field is the Boolean `true`.
    pub fn flag(&self, name: &str) -> bool {
        matches!(self.get(name), Value::Bool(true))
    }
}
