//! What is needed to write any item as YAML. The methods that do so are in `items`, `fields`,
//! `locales` and `site_file`.

use silverleaf_core::diagnostic::Diagnostics;

use super::names::Names;
use super::schema::Schema;
use super::tree::PageTree;
use crate::model::{Export, ItemId};
use crate::old_urls::OldUrls;
use crate::public::Selection;

/// An export, with everything that has been decided about its site folder.
pub(super) struct Layout<'a> {
    pub export: &'a Export,
    pub selection: &'a Selection,
    pub old_urls: &'a OldUrls<'a>,
    pub names: Names,
    pub schema: Schema,
    pub tree: PageTree,
    pub diagnostics: &'a Diagnostics,
}

impl Layout<'_> {
    /// A page's URL segment.
    pub(super) fn segment_of(&self, page: ItemId) -> &str {
        self.export[page].position().map_or("", |position| &position.segment)
    }
}
