//! A static site generator for content that lives in a CMS, Silverstripe first.
//!
//! The product is the `silverleaf` command; `docs/architecture.md` describes the modules.

mod cli;
mod serve;
mod starter;
mod themes;

pub use cli::run;
