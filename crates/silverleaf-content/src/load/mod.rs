//! Reads `content/` into a [`Site`](crate::Site) for each locale.
//!
//! 1. `files` parses the files that have changed, and nests the pages by their folders.
//! 2. `structure` gives each page its type, path and visibility, and checks the tree. For that it
//!    asks `publication`, which decides what is public and gives each item its text in a locale.
//! 3. `read` reads the fields and blocks of what is public, in parallel.
//! 4. `redirects` collects the redirects.
//!
//! `loader` runs the first stage, and `tree` the others for each locale. After an edit that leaves
//! the structure as it was, `tree` runs only `read`, for the edited page.

mod files;
mod loader;
mod publication;
mod read;
mod redirector;
mod redirects;
mod structure;
#[cfg(test)]
mod tests;
mod tree;

pub use loader::Loader;
pub use redirects::{RedirectSource, redirect_source};
