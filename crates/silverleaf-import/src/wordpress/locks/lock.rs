//! What a lock is.

/// A reason why an anonymous visitor cannot read a post.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(in super::super) struct Lock {
    /// The custom field or the shortcode that says so. `--keep-field` takes this name.
    pub(super) name: String,
    /// `None` if the field only looks like a lock.
    pub(super) plugin: Option<&'static str>,
    pub(super) scope: Scope,
}

/// Which posts a [`Lock`] hides.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Scope {
    /// Only the post that has it.
    Post,
    /// Also the pages or menu entries below that post.
    WithDescendants,
}
