//! Renders pages to HTML.
//!
//! [`Renderer`] is the entry point. For each page, `page` picks the layout and the shell, `engines`
//! runs them, and `postprocess` walks the result once to rewrite its links and images. On the way,
//! `richtext` converts the HTML and Markdown fields, and `silverstripe` answers for the CMS's
//! classes.
//!
//! `environment` holds what all pages of a locale share, and `context` says which page is being
//! rendered. Neither has a type of either template language.

mod context;
mod engines;
mod environment;
mod fragments;
mod language;
mod links;
mod marks;
mod messages;
mod page;
mod postprocess;
mod printed;
mod renderer;
mod richtext;
mod searchable;
mod silverstripe;
mod template_cache;
mod used_assets;

pub use engines::{Templates, UnresolvedDetail};
pub use page::RenderCaches;
pub use postprocess::link_log::LinkTarget;
pub(crate) use postprocess::link_log::LinkUse;
pub use postprocess::picture::FileLink;
pub use renderer::Renderer;
pub use used_assets::UsedAssets;
