//! Finishes a page after its templates have run.
//!
//! [`PostProcessor`] moves the `requirements` into place, makes the ids of `footnotes` unique, and
//! then walks the page once. The walk rewrites links, makes each `picture` responsive, minifies,
//! and fills the `link_log`. `portable` is its counterpart for feeds and JSON.

pub(crate) mod footnotes;
pub(crate) mod link_log;
pub(crate) mod locate;
pub(crate) mod picture;
pub(crate) mod portable;
mod processor;
pub(crate) mod requirements;

pub(crate) use processor::PostProcessor;
