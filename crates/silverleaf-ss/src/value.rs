//! What a look-up gives, with the cast that decides how it prints.

use std::borrow::Cow;
use std::sync::Arc;

use jiff::ZonedDateTime;

#[derive(Clone)]
pub enum Value<O> {
    Null,
    Bool(bool),
    Number(f64, Style),
    Text(Arc<str>),
    Html(Arc<str>),
    Date(ZonedDateTime, Precision),
    List(List<O>),
    Map(Arc<[(Arc<str>, Value<O>)]>),
    Object(O),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Style {
    /// Without a cast, it has the methods of text.
    Plain,
    Int,
    /// A Boolean as the database has it.
    Flag,
    Float,
    /// With its decimal places, and whether it always prints that many.
    Decimal(u8, bool),
    Currency,
    Percentage(u8),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Precision {
    Date,
    Datetime,
    Time,
}

#[derive(Clone)]
pub struct List<O> {
    pub items: Arc<[Value<O>]>,
    /// Whether the host keeps it for all pages, so that its address can stand for it.
    pub is_shared: bool,
}

impl<O> FromIterator<Value<O>> for List<O> {
    fn from_iter<I: IntoIterator<Item = Value<O>>>(items: I) -> Self {
        Self { items: items.into_iter().collect(), is_shared: false }
    }
}

impl<O> FromIterator<Self> for Value<O> {
    fn from_iter<I: IntoIterator<Item = Self>>(items: I) -> Self {
        Self::List(items.into_iter().collect())
    }
}

impl<O> From<&str> for Value<O> {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

impl<O> From<String> for Value<O> {
    fn from(text: String) -> Self {
        Self::Text(text.into())
    }
}

impl<O> From<bool> for Value<O> {
    fn from(flag: bool) -> Self {
        Self::Bool(flag)
    }
}

impl<O> From<usize> for Value<O> {
    fn from(number: usize) -> Self {
        Self::Number(number as f64, Style::Int)
    }
}

impl<O, T: Into<Self>> From<Option<T>> for Value<O> {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Null, Into::into)
    }
}

impl<O> Value<O> {
    pub fn html(markup: impl Into<Arc<str>>) -> Self {
        Self::Html(markup.into())
    }

    pub fn map<const N: usize>(entries: [(&str, Self); N]) -> Self {
        Self::Map(entries.into_iter().map(|(name, value)| (name.into(), value)).collect())
    }

    /// Before any escaping. A list or an object has none.
    pub fn raw(&self) -> Cow<'_, str> {
        match self {
            Self::Text(text) | Self::Html(text) => Cow::Borrowed(text),
            Self::Bool(true) => "1".into(),
            &Self::Number(number, Style::Decimal(places, true) | Style::Percentage(places)) => {
                format!("{number:.*}", places.into()).into()
            }
            Self::Number(number, Style::Currency) => format!("{number:.2}").into(),
            Self::Number(number, _) => number.to_string().into(),
            Self::Date(time, precision) => {
                let pattern = match precision {
                    Precision::Date => "%Y-%m-%d",
                    Precision::Datetime => "%Y-%m-%d %H:%M:%S",
                    Precision::Time => "%H:%M:%S",
                };
                time.strftime(pattern).to_string().into()
            }
            _ => "".into(),
        }
    }

    pub fn number(&self) -> Option<f64> {
        match self {
            Self::Number(number, _) => Some(*number),
            Self::Bool(flag) => Some(f64::from(*flag)),
            Self::Text(text) | Self::Html(text) => numeric(text),
            _ => None,
        }
    }
}

/// The number that PHP takes a text for.
pub(super) fn numeric(text: &str) -> Option<f64> {
    text.trim().parse().ok().filter(|number: &f64| number.is_finite())
}

/// Adds text to markup. With `breaks_lines`, each line ends in a `<br />`.
pub fn escape(text: &str, breaks_lines: bool, html: &mut String) {
    let mut copied = 0;
    for (at, byte) in text.bytes().enumerate() {
        let entity = match byte {
            b'&' => "&amp;",
            b'<' => "&lt;",
            b'>' => "&gt;",
            b'"' => "&quot;",
            b'\'' => "&#039;",
            b'\r' if breaks_lines => "<br />\r",
            b'\n' if breaks_lines && !text[..at].ends_with('\r') => "<br />\n",
            _ => continue,
        };
        html.extend([&text[copied..at], entity]);
        copied = at + 1;
    }
    html.push_str(&text[copied..]);
}

/// Those of one call. One that is missing, empty or of no use leaves its default.
pub struct Arguments<'a, O>(pub &'a [Value<O>]);

impl<O> Clone for Arguments<'_, O> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<O> Copy for Arguments<'_, O> {}

impl<'a, O> Arguments<'a, O> {
    pub fn text(self, position: usize) -> Option<Cow<'a, str>> {
        let is_given = |value: &&Value<O>| !matches!(value, Value::Null | Value::Bool(false));
        self.0.get(position).filter(is_given).map(Value::raw)
    }

    pub fn number(self, position: usize) -> Option<f64> {
        self.0.get(position)?.number()
    }

    pub fn count(self, position: usize) -> Option<usize> {
        self.number(position).map(|number| number as usize)
    }

    /// Before CMS 5, `false` arrived as a word.
    pub fn flag(self, position: usize) -> Option<bool> {
        let text = self.0.get(position)?.raw();
        Some(!["", "0", "false"].iter().any(|word| word.eq_ignore_ascii_case(&text)))
    }
}
