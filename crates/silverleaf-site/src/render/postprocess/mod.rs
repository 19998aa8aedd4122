//! What is done to a page after its templates have run.

pub(super) mod finish;
pub(super) mod footnotes;
pub(super) mod link_log;
pub(super) mod locate;
pub(super) mod picture;
pub(super) mod portable;
pub(super) mod requirements;
