//! What every other crate stands on: diagnostics, source files, URLs, HTML, locales and file
//! transactions. It knows nothing of sites.

pub mod asset;
pub mod collation;
pub mod diagnostic;
pub mod html;
pub mod locale;
mod location;
pub mod memo;
mod paths;
pub mod pattern;
pub mod progress;
pub mod segment;
pub mod shortcode;
pub mod source;
pub mod static_paths;
pub mod transaction;
mod unicode;
pub mod url;
pub mod workers;
