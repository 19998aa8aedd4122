//! What a lookup gives, with the cast that decides how it prints.

use std::borrow::Cow;
use std::sync::Arc;

use jiff::ZonedDateTime;

/// A value in a template. `O` is the host's type of object.
#[derive(Clone)]
pub enum Value<O> {
    /// Nothing, which is also what an unknown name gives.
    Null,
    /// A Boolean, which prints as `1` or as nothing.
    Bool(bool),
    /// A number, with its cast.
    Number(f64, NumberCast),
    /// Plain text, which is escaped when it is printed.
    Text(Arc<str>),
    /// Markup, which is printed as it is.
    Html(Arc<str>),
    /// A date, a time of day, or both.
    Date(ZonedDateTime, Precision),
    /// A list to loop over.
    List(List<O>),
    /// Values by name.
    Map(Arc<[(Arc<str>, Value<O>)]>),
    /// Something that only the host understands, such as a page.
    Object(O),
}

/// The cast of a number, which decides how it prints and which methods it has.
#[derive(Clone, Copy, PartialEq)]
pub enum NumberCast {
    /// No cast. Such a number has the methods of text.
    Plain,
    /// A whole number.
    Int,
    /// A Boolean as the database has it: 0 or 1.
    Flag,
    /// A number with as many decimal places as it needs.
    Float,
    /// A number with a fixed count of decimal places.
    Decimal {
        /// How many decimal places it has.
        places: u8,
        /// Whether it always prints them all.
        is_padded: bool,
    },
    /// An amount of money, with two decimal places.
    Currency,
    /// A fraction of 1 with this many decimal places, which `Nice` writes as a percentage.
    Percentage(u8),
}

/// Which parts of a date and time a value stands for.
#[derive(Clone, Copy, PartialEq)]
pub enum Precision {
    /// The date alone.
    Date,
    /// The date and the time of day.
    Datetime,
    /// The time of day alone.
    Time,
}

/// A list of values, which is cheap to clone.
#[derive(Clone)]
pub struct List<O> {
    /// The values, in order.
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
        Self::Number(number as f64, NumberCast::Int)
    }
}

impl<O, T: Into<Self>> From<Option<T>> for Value<O> {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Null, Into::into)
    }
}

impl<O> Value<O> {
    /// A value that is markup.
    pub fn html(markup: impl Into<Arc<str>>) -> Self {
        Self::Html(markup.into())
    }

    /// A map of these entries.
    pub fn map<const N: usize>(entries: [(&str, Self); N]) -> Self {
        Self::Map(entries.into_iter().map(|(name, value)| (name.into(), value)).collect())
    }

    /// The value as text, before any escaping. It is empty for a list, a map or an object.
    pub fn raw(&self) -> Cow<'_, str> {
        match self {
            Self::Text(text) | Self::Html(text) => Cow::Borrowed(text),
            Self::Bool(true) => "1".into(),
            &Self::Number(
                number,
                NumberCast::Decimal { places, is_padded: true } | NumberCast::Percentage(places),
            ) => format!("{number:.*}", places.into()).into(),
            Self::Number(number, NumberCast::Currency) => format!("{number:.2}").into(),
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

    /// The value as a number, if it is one, a Boolean, or a text that PHP takes for one.
    pub fn number(&self) -> Option<f64> {
        match self {
            Self::Number(number, _) => Some(*number),
            Self::Bool(flag) => Some(f64::from(*flag)),
            Self::Text(text) | Self::Html(text) => parse_number(text),
            _ => None,
        }
    }
}

/// The number that PHP takes a text for.
pub(super) fn parse_number(text: &str) -> Option<f64> {
    text.trim().parse().ok().filter(|number: &f64| number.is_finite())
}

/// Appends `text` to `html`, escaped.
pub fn escape(text: &str, html: &mut String) {
    append_escaped(text, LineBreaks::Keep, html);
}

/// Appends `text` to `html`, escaped, with a `<br />` at the end of each line.
pub(crate) fn escape_with_line_breaks(text: &str, html: &mut String) {
    append_escaped(text, LineBreaks::Mark, html);
}

/// What escaping does at the end of a line.
#[derive(Clone, Copy, PartialEq)]
enum LineBreaks {
    /// Leaves it as it is.
    Keep,
    /// Puts a `<br />` before it.
    Mark,
}

fn append_escaped(text: &str, line_breaks: LineBreaks, html: &mut String) {
    let breaks_lines = line_breaks == LineBreaks::Mark;
    let mut copied = 0;
    for (offset, byte) in text.bytes().enumerate() {
        let entity = match byte {
            b'&' => "&amp;",
            b'<' => "&lt;",
            b'>' => "&gt;",
            b'"' => "&quot;",
            b'\'' => "&#039;",
            b'\r' if breaks_lines => "<br />\r",
            b'\n' if breaks_lines && !text[..offset].ends_with('\r') => "<br />\n",
            _ => continue,
        };

        html.extend([&text[copied..offset], entity]);
        copied = offset + 1;
    }
    html.push_str(&text[copied..]);
}

/// The evaluated arguments of one call. Each getter returns `None` for an argument that is missing
/// or of no use, so that the caller's default applies.
pub struct Arguments<'a, O>(pub &'a [Value<O>]);

impl<O> Clone for Arguments<'_, O> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<O> Copy for Arguments<'_, O> {}

impl<'a, O> Arguments<'a, O> {
    /// The argument at `position` as text, unless it is null or false.
    pub fn text(self, position: usize) -> Option<Cow<'a, str>> {
        match self.0.get(position)? {
            Value::Null | Value::Bool(false) => None,
            value => Some(value.raw()),
        }
    }

    /// The argument at `position` as a number.
    pub fn number(self, position: usize) -> Option<f64> {
        self.0.get(position)?.number()
    }

    /// The argument at `position` as a whole number that is not negative.
    pub fn count(self, position: usize) -> Option<usize> {
        self.number(position).map(|number| number as usize)
    }

    /// The argument at `position` as a Boolean. The text `false` is false, as that is how the
    /// literal arrived before CMS 5.
    pub fn flag(self, position: usize) -> Option<bool> {
        let text = self.0.get(position)?.raw();
        Some(!["", "0", "false"].iter().any(|word| word.eq_ignore_ascii_case(&text)))
    }
}
