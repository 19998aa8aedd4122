//! The objects that stand for the CMS's classes, and the values that hold them.

use std::sync::Arc;

use silverleaf_content::{PageId, RecordId, lists};
use silverleaf_core::asset::Asset;
use silverleaf_core::diagnostic::Result;
use silverleaf_image::Step;

use crate::render::template_cache::RouteStep;

/// A value in a `.ss` template.
pub(crate) type Value = silverleaf_ss::Value<Object>;
/// A list in a `.ss` template.
pub(crate) type List = silverleaf_ss::List<Object>;
/// The arguments of a method call, by position.
pub(crate) type Arguments<'a> = silverleaf_ss::Arguments<'a, Object>;
/// The arguments of an included template, by name.
pub(crate) type NamedArguments<'a> = silverleaf_ss::NamedValues<'a, Object>;
/// The value of a property, or `None` for a name that means nothing there.
pub(crate) type Property = Result<Option<Value>>;

/// A part of the site, as an instance of one of the CMS's classes.
#[derive(Clone)]
pub(crate) enum Object {
    /// The page that is being rendered, with what only a controller knows.
    Controller(PageId),
    Page(PageId),
    Record(RecordId),
    /// `$SiteConfig`.
    Site,
    Block(BlockRef),
    /// A block inside Elemental's holder.
    BlockHolder(BlockRef),
    Area(Area),
    File(Arc<File>),
    /// A category or a tag, as the list of its pages.
    Term(Arc<lists::List>),
    /// A list, and the number of one of its pages.
    PaginatedList(Arc<lists::List>, usize),
}

impl From<Object> for Value {
    fn from(object: Object) -> Self {
        Self::Object(object)
    }
}

/// A page as a value.
pub(crate) fn page_value(page: PageId) -> Value {
    Object::Page(page).into()
}

/// Says where a block is.
#[derive(Clone)]
pub(crate) struct BlockRef {
    pub page: PageId,
    /// The way from the page down to the block. Never empty.
    pub route: Arc<[RouteStep]>,
}

/// An area of a page or of a block.
#[derive(Clone)]
pub(crate) struct Area {
    pub(super) page: PageId,
    /// The way to the block that has it. Empty if the page does.
    pub(super) route: Arc<[RouteStep]>,
    /// Its position among the areas. `None` if it has no blocks.
    pub(super) position: Option<usize>,
    pub(super) filter: BlockFilter,
}

/// Which blocks of an area a name stands for. A site may have both elements and strips in its main
/// area, and show them in different places.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum BlockFilter {
    Elements,
    Strips,
    All,
    /// All blocks, of an area that is asked for by its declared name.
    Named,
}

/// A file or an image, with what a template has done to it.
#[derive(Clone)]
pub(crate) struct File {
    pub asset: Asset,
    pub(super) steps: Vec<Step>,
    /// The attributes for its `<img>`.
    pub(super) attributes: Vec<(String, String)>,
}

impl File {
    /// A file that is resized by `steps`, or as it is if there are none.
    pub(crate) fn new(asset: &Asset, steps: Vec<Step>) -> Self {
        Self { asset: asset.clone(), steps, attributes: Vec::new() }
    }
}

impl From<File> for Value {
    fn from(file: File) -> Self {
        Object::File(file.into()).into()
    }
}
