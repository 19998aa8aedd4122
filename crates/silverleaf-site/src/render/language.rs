//! The template language that some markup came from.

/// Whose rules the links and images of some markup follow. The greater value wins in mixed markup.
#[derive(Clone, Copy, PartialEq, PartialOrd, Eq, Ord)]
pub(crate) enum Language {
    Tera,
    /// A `.ss` template has had a part in it.
    Silverstripe,
}
