//! What a template needs from the site that it renders.

use fixed_decimal::Decimal;
use jiff::ZonedDateTime;
use silverleaf_core::diagnostic::Result;
use silverleaf_core::source::Span;

use crate::syntax::Call;
use crate::{Arguments, List, Template, Value};

/// Values by name: an include's arguments, or a row of a list that is made on the spot.
pub type NamedValues<'a, O> = [(&'a str, Value<O>)];

/// The site, as a template sees it.
///
/// A `key` of a property or a global is a name in lower case, without underscores.
pub trait Host {
    /// The host's own kinds of value, such as pages and files.
    type Object: Clone;

    /// Looks up a field or method of `object`. `None` if it has none of that name.
    fn property(
        &self,
        object: &Self::Object,
        key: &str,
        arguments: Arguments<Self::Object>,
    ) -> Result<Option<Value<Self::Object>>>;

    /// Looks up a name that is available in every scope. `None` if there is none.
    fn global(
        &self,
        key: &str,
        arguments: Arguments<Self::Object>,
    ) -> Result<Option<Value<Self::Object>>>;

    /// The items that a loop over `object` gives, if it is a kind of list.
    fn items(&self, object: &Self::Object) -> Option<List<Self::Object>>;

    /// Appends the markup for `object` to `html`.
    fn print(&self, object: &Self::Object, html: &mut String) -> Result<()>;

    /// Appends a value that is HTML. The host may want to know that it was printed.
    fn print_markup(&self, markup: &str, html: &mut String) {
        html.push_str(markup);
    }

    /// Finds the template for `<% include name %>`. `None` for one in another language, which the
    /// host has rendered into `html` itself.
    fn include(
        &self,
        name: &str,
        item: &Value<Self::Object>,
        arguments: &NamedValues<Self::Object>,
        html: &mut String,
    ) -> Result<Option<&Template>>;

    /// The markup for a `<% require %>`, which asks for a stylesheet or script.
    fn require(
        &self,
        call: &Call,
        arguments: Arguments<Self::Object>,
        span: &dyn Fn() -> Span,
    ) -> String;

    /// The translation of a message, in the plural form for `count`, with its placeholders
    /// unfilled.
    fn message(&self, key: &str, default: Option<&str>, count: Option<&Decimal>) -> String;

    /// The locale that dates are written in.
    fn locale(&self) -> &str;

    /// The time that dates are compared with.
    fn now(&self) -> ZonedDateTime;

    /// Whether dates follow CMS 3, which has PHP's patterns.
    fn has_php_dates(&self) -> bool;

    /// Memoizes `compute` across pages, unless its result depends on the page. `key` identifies a
    /// shared list and a call on it.
    fn memoize(
        &self,
        key: (usize, usize),
        compute: &dyn Fn() -> Result<Option<Value<Self::Object>>>,
    ) -> Result<Option<Value<Self::Object>>>;
}
