//! What stands in for a class's PHP: `computed` for its methods, and `requires` for the files that
//! its controller asked for.

use std::sync::Arc;

use silverleaf_core::diagnostic::Result;
use silverleaf_core::source::{Entry, Node, Span, keys};
use silverleaf_ss::syntax::{Call, parse_call};

/// A value that is worked out from other fields, in place of a PHP method.
#[derive(Clone)]
pub struct Computed {
    /// The name in snake case, as templates write it.
    pub name: Arc<str>,
    /// A Tera expression, or a template if it has a tag.
    pub source: Arc<str>,
    /// Where the source is written.
    pub span: Span,
}

impl Computed {
    /// Reads one entry of a type's `computed`.
    pub(super) fn read(entry: &Entry) -> Result<Self> {
        let Ok(source) = entry.value.name() else {
            let hint = "put it in quotes, as in `'title | upper'`";
            return Err(entry.value.error("this is not a Tera expression").hint(hint));
        };
        Ok(Self {
            name: keys::snake_case(entry.name).into(),
            source: source.into(),
            span: entry.value.span.clone(),
        })
    }

    /// Whether the source is a template rather than an expression.
    pub fn is_template(&self) -> bool {
        self.source.contains("{{") || self.source.contains("{%")
    }

    /// Whether the source has `name` as a whole word.
    pub fn mentions(&self, name: &str) -> bool {
        self.source.split(|c: char| !c.is_alphanumeric() && c != '_').any(|word| word == name)
    }
}

/// A style sheet or script that every page of a type asks for.
#[derive(Clone)]
pub struct Requirement {
    /// The call as `<% require %>` would have it, such as `themedCSS('site')`.
    pub call: Call,
    /// Where it is written.
    pub span: Span,
}

impl Requirement {
    /// Reads one item of a type's `requires`.
    pub(super) fn read(node: &Node) -> Result<Self> {
        match parse_call(node.name()?) {
            Some(call) if !call.arguments.is_empty() => Ok(Self { call, span: node.span.clone() }),
            _ => Err(node.error("this does not ask for a file").hint(
                "write it as in a template, such as `themedCSS('site')`, each on its own line",
            )),
        }
    }
}
