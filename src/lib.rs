//! A static site generator for content that lives in a CMS, Silverstripe first.
//!
//! The product is the `silverleaf` command; `docs/architecture.md` describes the modules.

mod asset;
mod build;
mod catalogue;
mod cli;
mod collation;
mod config;
mod content;
mod deploy;
mod diagnostic;
mod documents;
mod folder;
mod html;
mod http;
mod i18n;
mod image;
mod import;
mod lists;
mod locale;
mod memo;
mod output;
mod pattern;
mod progress;
mod render;
mod routes;
mod segment;
mod serve;
mod served;
mod shortcode;
mod source;
mod ss;
mod starter;
mod theme;
mod themes;
mod url;
mod workers;

pub use cli::run;
