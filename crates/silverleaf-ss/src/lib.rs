//! Silverstripe's template language. It knows nothing of pages: a [`Host`] gives it those.
//!
//! [`Template::read`] parses a file through [`syntax`], and [`render`] runs it. The `interpreter`
//! looks up each name, on a [`Value`] through `methods`, or else on the host.

#[cfg(test)]
mod cases;
mod frame;
mod host;
mod interpreter;
mod methods;
#[cfg(test)]
mod properties;
pub mod resources;
pub mod syntax;
mod template;
mod value;

pub use frame::ScopeFrame;
pub use host::{Host, NamedValues};
pub use interpreter::render;
pub use methods::text::{html_to_plain, summary};
pub use template::Template;
pub use value::{Arguments, List, NumberCast, Precision, Value, escape};
