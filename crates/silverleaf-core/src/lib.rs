//! What every other crate stands on: diagnostics, source files, URLs, HTML, locales and file
//! transactions. It knows nothing of sites.

pub mod asset;
pub mod collation;
pub mod diagnostic;
pub mod html;
pub mod locale;
pub mod memo;
pub mod pattern;
pub mod progress;
pub mod segment;
pub mod shortcode;
pub mod source;
pub mod static_paths;
pub mod transaction;
pub mod url;
pub mod workers;
