//! What stands in for a class's PHP: `computed` for its methods, and `requires` for the files that
//! its controller asked for.

use std::sync::Arc;

use silverleaf_core::diagnostic::Result;
use silverleaf_core::source::{Entry, Node, Span, keys};
use silverleaf_ss::syntax::{Call, parse_call};

#[derive(Clone)]
pub struct Computed {
    /// In snake case.
    pub name: Arc<str>,
    /// A Tera expression, or a template if it has a tag.
    pub source: Arc<str>,
    pub span: Span,
}

impl Computed {
    pub(super) fn read(entry: &Entry) -> Result<Self> {
        let not_text = |_| {
            let hint = "put it in quotes, as in `'title | upper'`";
            entry.value.error("this is not a Tera expression").hint(hint)
        };
        Ok(Self {
            name: keys::snake_case(entry.name).into(),
            source: entry.value.name().map_err(not_text)?.into(),
            span: entry.value.span.clone(),
        })
    }

    pub fn is_template(&self) -> bool {
        self.source.contains("{{") || self.source.contains("{%")
    }

    pub fn mentions(&self, name: &str) -> bool {
        self.source.split(|c: char| !c.is_alphanumeric() && c != '_').any(|word| word == name)
    }
}

#[derive(Clone)]
pub struct Requirement {
    pub call: Call,
    pub span: Span,
}

impl Requirement {
    pub(super) fn read(node: &Node) -> Result<Self> {
        let call = parse_call(node.name()?).filter(|call| !call.arguments.is_empty());
        let unreadable = || {
            node.error("this does not ask for a file").hint(
                "write it as in a template, such as `themedCSS('site')`, each on its own line",
            )
        };
        Ok(Self { call: call.ok_or_else(unreadable)?, span: node.span.clone() })
    }
}
