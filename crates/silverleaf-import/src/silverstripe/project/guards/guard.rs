//! A piece of code or configuration that may refuse a visitor.

use silverleaf_core::source::{Span, keys};

use crate::silverstripe::project::php::{Class, Method};

/// A piece of code or configuration that may refuse a visitor.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Guard {
    /// The class, trait or extension that has it. `--public-class` takes this name.
    pub class: String,
    /// What it is, for a message: "`CrewPage::canView()`".
    pub description: String,
    pub span: Option<Span>,
}

impl Guard {
    /// The guard that a method is.
    pub(super) fn in_method(class: &Class, method: &Method) -> Self {
        Self {
            class: class.name.clone(),
            description: format!("`{}::{}()`", keys::short_name(&class.name), method.name),
            span: Some(class.file.span(method.line, 1, 0)),
        }
    }
}
