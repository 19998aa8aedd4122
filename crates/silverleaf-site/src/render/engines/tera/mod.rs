//! The Tera template language over a site.
//!
//! `compile` parses the templates and registers the `functions` and `filters`. `engine` renders
//! them, and `values` gives them the site. A function finds the page that calls it on the `stack`.

mod arguments;
mod blocks;
pub(super) mod compile;
mod computed;
mod contents;
pub(super) mod engine;
mod entries;
mod errors;
mod fields;
mod filters;
mod functions;
mod images;
mod languages;
mod lists;
mod markup;
mod markup_filters;
mod meta;
mod navigation;
pub(super) mod output;
mod partials;
mod reach;
mod stack;
pub(super) mod state;
mod theme_files;
pub(super) mod values;
