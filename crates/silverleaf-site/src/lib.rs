//! Turns a site folder into files: themes, rendering, generated files and the output folder.
//!
//! [`build::run`] is the entry point. It runs four stages: load, render, encode images and commit.

pub mod build;
pub mod catalogue;
pub mod generators;
pub mod i18n;
pub mod output;
pub mod render;
pub mod theme;
