//! The values of fields, after their declared types have read them.

use std::cmp::Ordering;
use std::sync::Arc;

use jiff::ZonedDateTime;
use jiff::tz::TimeZone;
use silverleaf_core::asset::Asset;
use silverleaf_core::collation;
use silverleaf_core::source::{Node, Shape, Span, keys, parse_exactly};

use crate::{PageId, RecordId};

#[derive(Clone, Debug)]
pub enum Value {
    Empty,
    Text(Arc<str>),
    /// Markup keeps its place, for problems with the shortcodes and images inside it.
    Html(Arc<str>, Box<Span>),
    Markdown(Arc<str>, Box<Span>),
    Int(i64),
    Decimal(f64),
    Bool(bool),
    Date(jiff::civil::Date),
    Datetime(jiff::Timestamp),
    Asset(Asset),
    Page(PageId),
    Record(RecordId),
    List(Vec<Value>),
    Map(Fields),
}

impl Value {
    /// A value without a declared type. A scalar is a number or a Boolean only if it prints as
    /// written.
    pub(crate) fn undeclared(node: &Node) -> Self {
        match &node.shape {
            Shape::Null => Self::Empty,
            Shape::Scalar { text, quoted: true } => Self::Text(text.clone()),
            Shape::Scalar { text, .. } => parse_exactly(&text.to_ascii_lowercase())
                .map(Self::Bool)
                .or_else(|| parse_exactly(text).map(Self::Int))
                .or_else(|| parse_exactly(text).filter(|_| text.contains('.')).map(Self::Decimal))
                .unwrap_or_else(|| Self::Text(text.clone())),
            Shape::List(items) => Self::List(items.iter().map(Self::undeclared).collect()),
            Shape::Map(entries) => Self::Map(Fields(
                entries
                    .iter()
                    .map(|entry| (keys::field_name(entry.name), Self::undeclared(&entry.value)))
                    .collect(),
            )),
        }
    }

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

    /// A day starts at midnight.
    pub fn time(&self, zone: &TimeZone) -> Option<ZonedDateTime> {
        match self {
            Self::Date(date) => date.to_zoned_datetime(zone.clone()).ok(),
            Self::Datetime(instant) => Some(instant.to_zoned_datetime(zone.clone())),
            _ => None,
        }
    }

    /// Orders values of one kind; text without regard to case or accents.
    pub fn compare(&self, other: &Self) -> Ordering {
        match (self, other) {
            (Self::Text(a), Self::Text(b)) => collation::compare(a, b),
            (Self::Text(_), _) => Ordering::Greater,
            (_, Self::Text(_)) => Ordering::Less,
            _ => self.magnitude().total_cmp(&other.magnitude()),
        }
    }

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

/// Values by snake-case name, in the order of their declaration.
#[derive(Clone, Debug, Default)]
pub struct Fields(pub Vec<(&'static str, Value)>);

impl Fields {
    pub fn get(&self, name: &str) -> &Value {
        self.0.iter().find(|(key, _)| *key == name).map_or(&Value::Empty, |(_, value)| value)
    }

    pub fn has(&self, name: &str) -> bool {
        self.0.iter().any(|(key, _)| *key == name)
    }

    pub fn set(&mut self, name: &str, value: Value) {
        match self.0.iter_mut().find(|(key, _)| *key == name) {
            Some((_, slot)) => *slot = value,
            None => self.0.push((keys::intern(name).0, value)),
        }
    }

    pub fn text(&self, name: &str) -> &str {
        match self.get(name) {
            Value::Text(text) | Value::Html(text, _) | Value::Markdown(text, _) => text,
            _ => "",
        }
    }

    pub fn flag(&self, name: &str) -> bool {
        matches!(self.get(name), Value::Bool(true))
    }
}
