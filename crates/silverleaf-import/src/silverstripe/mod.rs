//! Reads Silverstripe's exports, and what its projects say about them.
//!
//! `database`, `fixture` and `graphql` each read one kind of export. `project` parses a project's PHP
//! and YAML, and `theme` brings its templates along. The other modules are the CMS's rules, which
//! hold for any kind of export.

mod access;
mod cms;
pub(crate) mod code_access;
pub(crate) mod database;
pub(crate) mod fixture;
pub(crate) mod graphql;
pub(crate) mod project;
pub(crate) mod recipients;
mod schedule;
pub(crate) mod server_access;
pub(crate) mod theme;
mod translations;
pub(crate) mod unshown;
