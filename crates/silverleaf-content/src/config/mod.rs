//! The settings of `site.yml`.
//!
//! `settings` has [`Config`] and what can be asked of it, and `read` fills it in from the file.
//! Each of the other modules has one section of the file.

mod duration;
mod file;
mod headers;
mod hosting;
mod locales;
mod pattern;
mod read;
mod redirects;
mod settings;
mod silverstripe;
pub mod targets;

pub use file::{FILE_NAMES, find_file, require_file};
pub use headers::{HeaderRule, header_name};
pub use hosting::{CacheTtl, Host, Hosting};
pub use locales::{Locale, Locales};
pub use pattern::PathPattern;
pub use read::KEYS;
pub use redirects::RedirectRule;
pub(crate) use settings::ERROR_CODES;
pub use settings::{APP_THEME, Config, DEFAULT_THEME, ThemeName};
