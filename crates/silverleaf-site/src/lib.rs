//! Turns a loaded site into files: themes, rendering, generated files and the output folder.
//!
//! [`build`] runs the stages in order.

pub mod build;
pub mod catalogue;
pub mod generators;
pub mod i18n;
pub mod output;
pub mod render;
pub mod theme;
