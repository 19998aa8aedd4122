//! What Silverstripe's classes would have answered: the properties of pages, blocks, files and
//! lists.
//!
//! [`SsContext`] answers for one page that is being rendered, and each file here adds the methods
//! for one kind of [`Object`](object::Object). A key is a name in lower case. Nothing here runs a
//! template itself: it asks a [`TemplateHost`](context::TemplateHost).

mod blocks;
mod blog;
pub(super) mod context;
mod controller;
mod fields;
mod files;
mod globals;
pub(super) mod object;
mod pages;
mod pagination;
mod records;
pub(super) mod resources;

pub(super) use context::{SsCaches, SsContext};
