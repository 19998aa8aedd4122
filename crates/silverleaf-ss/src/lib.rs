//! Silverstripe's template language. It knows nothing of pages: a [`Host`] gives it those.

#[cfg(test)]
mod cases;
mod evaluate;
mod methods;
#[cfg(test)]
mod properties;
pub mod resources;
mod run;
pub mod syntax;
mod value;

use std::sync::atomic::AtomicU8;
use std::sync::atomic::Ordering::Relaxed;

use fixed_decimal::Decimal;
use jiff::ZonedDateTime;
use silverleaf_core::diagnostic::{Diagnostic, Result};
use silverleaf_core::source::{SourceFile, Span};

pub use methods::text::{plain, summary};
pub use run::{Frame, render};
use syntax::{Call, Node, Part, TextRange};
pub use value::{Arguments, List, Precision, Style, Value, escape};

pub struct Template {
    pub file: SourceFile,
    pub source: String,
    pub body: Vec<Node>,
    /// What has come of the name that starts at each byte.
    outcomes: Box<[AtomicU8]>,
}

const MISSED: u8 = 1;
const RESOLVED: u8 = 2;

/// Values by name: an include's arguments, or a row of a list that is made on the spot.
pub type Named<'a, O> = [(&'a str, Value<O>)];

/// The site, as a template sees it. `None` answers a name that it does not know.
pub trait Host {
    type Object: Clone;

    /// `key` is a name in lower case, without underscores.
    fn property(
        &self,
        object: &Self::Object,
        key: &str,
        arguments: Arguments<Self::Object>,
    ) -> Result<Option<Value<Self::Object>>>;

    fn global(
        &self,
        key: &str,
        arguments: Arguments<Self::Object>,
    ) -> Result<Option<Value<Self::Object>>>;

    /// What a loop over it gives, if it is a kind of list.
    fn items(&self, object: &Self::Object) -> Option<List<Self::Object>>;

    fn print(&self, object: &Self::Object, html: &mut String) -> Result<()>;

    /// Adds a value that is HTML. The host may want to know that it was printed.
    fn print_markup(&self, markup: &str, html: &mut String) {
        html.push_str(markup);
    }

    /// `None` for a template in another language, which the host has added to `html` itself.
    fn include(
        &self,
        name: &str,
        item: &Value<Self::Object>,
        arguments: &Named<Self::Object>,
        html: &mut String,
    ) -> Result<Option<&Template>>;

    /// Markup that asks for a stylesheet or script.
    fn require(
        &self,
        call: &Call,
        arguments: Arguments<Self::Object>,
        span: &dyn Fn() -> Span,
    ) -> String;

    /// With its placeholders still in it.
    fn message(&self, key: &str, default: Option<&str>, count: Option<&Decimal>) -> String;

    fn locale(&self) -> &str;

    fn now(&self) -> ZonedDateTime;

    /// Whether dates follow CMS 3, which has PHP's patterns.
    fn has_php_dates(&self) -> bool;

    /// What `compute` gave for this key on any page, unless it depends on the page.
    fn remember(
        &self,
        key: (usize, usize),
        compute: &dyn Fn() -> Result<Option<Value<Self::Object>>>,
    ) -> Result<Option<Value<Self::Object>>>;
}

impl Template {
    pub fn read(file: &SourceFile) -> Result<Self> {
        Self::parse(file, file.text()?)
    }

    pub fn parse(file: &SourceFile, source: String) -> Result<Self> {
        let outcomes = (0..=source.len()).map(|_| AtomicU8::new(0)).collect();
        let mut template = Self { file: file.clone(), source, body: Vec::new(), outcomes };
        template.body = syntax::parse(&template.source).map_err(|fault| {
            Diagnostic::error(fault.message).at(&template.span(fault.text_range)).hint(fault.hint)
        })?;
        Ok(template)
    }

    fn note(&self, call: &Call, is_resolved: bool) {
        let (known, outcome) =
            (&self.outcomes[call.text_range.start], if is_resolved { RESOLVED } else { MISSED });
        // Threads that only read do not slow each other down.
        if known.load(Relaxed) < outcome {
            known.fetch_max(outcome, Relaxed);
        }
    }

    /// The names that have been looked up, and never found.
    pub fn unresolved(&self) -> Vec<&Call> {
        let mut calls = Vec::new();
        syntax::walk(&self.body, &mut |part| match part {
            Part::Call(call) if self.outcomes[call.text_range.start].load(Relaxed) == MISSED => {
                calls.push(call)
            }
            _ => {}
        });
        calls
    }

    pub fn span(&self, TextRange { start, end }: TextRange) -> Span {
        let before = &self.source[..start];
        let column = before.chars().rev().take_while(|c| *c != '\n').count() + 1;
        let width = self.source[start..end].chars().count();
        self.file.span(before.matches('\n').count() + 1, column, width)
    }
}
