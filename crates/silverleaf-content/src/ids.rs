//! The ids of pages, records and types. Each is a position in a list.

/// A built page: its position in [`Site::pages`](crate::Site::pages). It holds in one locale only.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct PageId(pub usize);

/// A public record: its position in [`Site::records`](crate::Site::records).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RecordId(pub usize);

/// A page, block or record type: its position in [`Types`](crate::Types).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct TypeId(pub(crate) usize);

/// The built-in types, in the order of `built_in.yml`.
impl TypeId {
    /// The type that every page type extends.
    pub const PAGE: Self = Self(0);
    /// A page that only leads to another page, a file or a URL.
    pub const REDIRECTOR_PAGE: Self = Self(1);
    /// A page that shows the content of another.
    pub const VIRTUAL_PAGE: Self = Self(2);
    /// The page for an HTTP status such as 404.
    pub(crate) const ERROR_PAGE: Self = Self(3);
    /// A page that lists blog posts.
    pub(crate) const BLOG: Self = Self(4);
    /// A post in a blog.
    pub const BLOG_POST: Self = Self(5);
    /// The type that every block type extends.
    pub const BLOCK: Self = Self(6);
}
