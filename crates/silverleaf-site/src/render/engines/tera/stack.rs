//! What Tera is rendering on this thread.
//!
//! Tera's functions must be `'static`, and inside a component they cannot see the page's
//! variables, so they find the scope here. Nothing in a render uses rayon, so a thread finishes one
//! page before it starts another.

use std::cell::RefCell;

use silverleaf_core::diagnostic::Diagnostic;
use tera::{TeraResult, Value};

use crate::render::engines::scope::{Rendered, Scope};
use crate::render::fragments::Stop;

/// How deeply `area()`, `partial()`, `cached()` and shortcodes may call each other.
const MAX_DEPTH: usize = 64;

thread_local! {
    static STACK: RefCell<Vec<Scope>> = const { RefCell::new(Vec::new()) };
    /// Why a function failed. Tera passes on only a message, without the span and the hint.
    static STOPPED: RefCell<Option<Stop>> = const { RefCell::new(None) };
}

/// What a template function or filter returns.
pub(super) type CallResult = Result<Value, Stop>;

/// Runs `render` with `scope` as the scope of the functions that it calls. `describe` turns an
/// error of Tera's into a diagnostic.
pub(super) fn enter(
    scope: &Scope,
    render: impl FnOnce() -> TeraResult<String>,
    describe: impl FnOnce(&tera::Error) -> Diagnostic,
) -> Rendered {
    if STACK.with_borrow(Vec::len) >= MAX_DEPTH {
        let message = format!("templates call each other more than {MAX_DEPTH} deep");
        return Err(Diagnostic::error(message).hint("a template probably renders itself").into());
    }

    STACK.with_borrow_mut(|stack| stack.push(scope.clone()));
    let rendered = render();
    STACK.with_borrow_mut(Vec::pop);

    rendered.map_err(|error| match STOPPED.take() {
        Some(Stop::Failed(diagnostic)) if diagnostic.span.is_none() => {
            Stop::Failed(diagnostic.at_optional(describe(&error).span.clone()))
        }
        Some(stop) => stop,
        None => Stop::Failed(describe(&error)),
    })
}

/// Runs the body of a Tera function or filter in the current scope.
pub(super) fn call(body: impl FnOnce(&Scope) -> CallResult) -> TeraResult<Value> {
    let Some(scope) = STACK.with_borrow(|stack| stack.last().cloned()) else {
        return Err(tera::Error::message("no page is being rendered"));
    };

    body(&scope).map_err(|stop| {
        STOPPED.set(Some(stop));
        tera::Error::message("stopped")
    })
}
