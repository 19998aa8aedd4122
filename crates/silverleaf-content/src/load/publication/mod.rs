//! Decides what is public, and in which locale.
//!
//! `policy` reads and judges an item's status and schedule. `field_keys` tells which keys are
//! fields, and so which are typos that were meant to hide something. `translation` lays an item's
//! public translations over it.

pub(super) mod field_keys;
mod policy;
mod translation;

pub(super) use policy::{NextChange, PublicationPolicy};
pub(super) use translation::{localise, translate};
