//! Turns the public page nodes into [`Page`]s.

use std::collections::BTreeMap;
use std::iter::successors;
use std::sync::Arc;

use rayon::prelude::*;
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics};
use silverleaf_core::segment;
use silverleaf_core::source::{Node, keys};

use super::blocks::BlockReader;
use super::{FieldReader, SharedBlocks};
use crate::config::ERROR_CODES;
use crate::ids::{PageId, TypeId};
use crate::load::publication::PublicationPolicy;
use crate::load::structure::{self, PageNode};
use crate::model::{Areas, Page};
use crate::types::conventional::{
    CONTENT, COPY_CONTENT_FROM, ERROR_CODE, MENU_TITLE, POSTS_PER_PAGE, SHOW_BLOCKS, SHOW_IN_MENUS,
    SHOW_IN_SEARCH, SORT, TITLE,
};
use crate::types::{Types, read_order, read_page_length};
use crate::value::{Fields, Value};

/// The fields that a virtual page never takes from the page that it copies.
const UNCOPIED_FIELDS: [&str; 4] = [SORT, SHOW_IN_MENUS, SHOW_IN_SEARCH, COPY_CONTENT_FROM];

/// Reads pages. Each page's diagnostics are kept apart, so that they can be replaced with it.
pub(crate) struct PageReader<'a> {
    pub nodes: &'a [PageNode],
    pub fields: FieldReader<'a>,
    pub policy: PublicationPolicy<'a>,
    pub shared_blocks: &'a SharedBlocks,
}

impl PageReader<'_> {
    /// Reads every built page in parallel, and gives each its children in the order they are
    /// written.
    pub(crate) fn read_all(&self) -> (Vec<Page>, BTreeMap<PageId, Vec<Diagnostic>>) {
        let built: Vec<usize> =
            (0..self.nodes.len()).filter(|&position| self.nodes[position].is_built()).collect();
        let (mut pages, diagnostics): (Vec<Page>, Vec<_>) =
            built.par_iter().map(|&position| self.read(position)).unzip();

        for id in (0..pages.len()).map(PageId) {
            if let Some(parent) = pages[id.0].parent {
                pages[parent.0].children.push(id);
            }
        }

        let by_page = (0..).map(PageId).zip(diagnostics);
        (pages, by_page.filter(|(_, diagnostics)| !diagnostics.is_empty()).collect())
    }

    /// Reads the page at a position, without its children.
    pub(crate) fn read(&self, position: usize) -> (Page, Vec<Diagnostic>) {
        let node = &self.nodes[position];
        Diagnostics::capture(|diagnostics| {
            let mut page = self.read_as_written(position, diagnostics);

            let original = structure::original(self.nodes, position);
            if original != position
                && let Some(id) = self.fields.pages.id_at(original)
            {
                // The original reports its own mistakes.
                let original = self.read_as_written(original, &Diagnostics::default());
                copy_content(&mut page, original, &node.yaml);
                page.copy_of = Some(id);
            }

            let outputs = &self.fields.types[page.shown_as].rules.outputs;
            page.lacks_html = outputs.lacks_html && page.path.ends_with('/');
            fill_titles(&mut page, &node.yaml, diagnostics);
            page
        })
    }

    /// Reads a page without what it copies.
    fn read_as_written(&self, position: usize, diagnostics: &Diagnostics) -> Page {
        let node = &self.nodes[position];
        let yaml = &*node.yaml;
        let (fields, areas) = match node.ty {
            Some(ty) => self.read_content(yaml, ty, diagnostics),
            None => Default::default(),
        };

        let ty = node.ty.unwrap_or(TypeId::PAGE);
        let mut ancestors = successors(node.parent, |&ancestor| self.nodes[ancestor].parent);
        Page {
            id: yaml.get("id").and_then(|id| id.name().ok()).unwrap_or(&node.path).to_owned(),
            position,
            text_locale: node.text_locale.unwrap_or_default(),
            ty,
            shown_as: ty,
            segment: node.segment.to_string(),
            path: self.output_path(node, &fields, diagnostics),
            level: node.level,
            parent: ancestors.find_map(|ancestor| self.fields.pages.id_at(ancestor)),
            children: Vec::new(),
            children_order: yaml
                .get("childrenorder")
                .and_then(|order| diagnostics.keep(read_order(order))),
            paginate: self.page_length(node, &fields, diagnostics),
            lacks_html: false,
            fields,
            areas,
            copy_of: None,
            redirects_to: None,
            is_broken: node.ty.is_none(),
            span: yaml.get("urlsegment").map_or(&yaml.span, |given| &given.span).clone(),
        }
    }

    /// Reads a page's fields and blocks. The blocks are checked even if they are not shown.
    fn read_content(&self, yaml: &Node, ty: TypeId, diagnostics: &Diagnostics) -> (Fields, Areas) {
        let reader = &FieldReader { diagnostics, ..self.fields };
        let policy = &PublicationPolicy { diagnostics, ..self.policy };
        let fields = reader.read(yaml, ty);
        let areas =
            BlockReader { fields: reader, policy, shared: self.shared_blocks }.read_page(yaml, ty);
        if fields.flag(SHOW_BLOCKS) { (fields, areas) } else { (fields, Areas::default()) }
    }

    /// A page's path in the output. An error page is named after its status.
    fn output_path(&self, node: &PageNode, fields: &Fields, diagnostics: &Diagnostics) -> String {
        if node.is_a(TypeId::ERROR_PAGE, self.fields.types)
            && let Value::Int(code) = fields.get(ERROR_CODE)
        {
            if let Some(written) = node.yaml.get("errorcode") {
                diagnostics.keep(written.integer_in(ERROR_CODES));
            }
            return format!("{}{code}.html", self.policy.config.current_locale().root);
        }
        node.path.clone()
    }

    /// A page's own `paginate`, or else a blog's `posts_per_page`.
    fn page_length(
        &self,
        node: &PageNode,
        fields: &Fields,
        diagnostics: &Diagnostics,
    ) -> Option<u32> {
        if let Some(written) = node.yaml.get("paginate")
            && let Some(length) = diagnostics.keep(read_page_length(written))
        {
            return Some(length);
        }
        match fields.get(POSTS_PER_PAGE) {
            &Value::Int(length) if node.is_a(TypeId::BLOG, self.fields.types) => {
                length.try_into().ok()
            }
            _ => None,
        }
    }
}

/// Gives a virtual page the original's fields and blocks, except those that its `yaml` sets.
fn copy_content(page: &mut Page, original: Page, yaml: &Node) {
    let mut fields = original.fields;
    for &(name, ref value) in &page.fields.0 {
        let keeps_own_value = UNCOPIED_FIELDS.contains(&name)
            || sets(yaml, name)
            || !fields.has(name)
            || (name == MENU_TITLE && sets(yaml, TITLE));
        if keeps_own_value {
            fields.set(name, value.clone());
        }
    }

    if !sets(yaml, "blocks") && !sets(yaml, "areas") && page.fields.flag(SHOW_BLOCKS) {
        page.areas = original.areas;
    }
    page.fields = fields;
    page.shown_as = original.ty;
    page.is_broken = original.is_broken;
}

/// Whether a page has a value for this name.
fn sets(yaml: &Node, name: &str) -> bool {
    yaml.get(&keys::canonical(name)).is_some()
        || (name == CONTENT && yaml.get("markdown").is_some())
}

/// Makes a missing title from the URL segment, and a missing menu title from the title.
fn fill_titles(page: &mut Page, yaml: &Node, diagnostics: &Diagnostics) {
    if page.fields.get(TITLE).is_empty() {
        let title = segment::to_title(&page.segment);
        if yaml.get(TITLE).is_none() && !page.is_broken {
            let warning =
                Diagnostic::warning(format!("this page has no title, so `{title}` is used"));
            diagnostics.push(warning.at(&yaml.span).hint("add `title: …`"));
        }
        page.fields.set(TITLE, Value::Text(title.into()));
    }

    if page.fields.get(MENU_TITLE).is_empty() {
        page.fields.set(MENU_TITLE, page.fields.get(TITLE).clone());
    }
}

/// Sorts the children of `parent` by its `children_order`. Returns a warning for each field of
/// that order that no child has.
pub(crate) fn sort_children(
    pages: &mut [Arc<Page>],
    parent: PageId,
    types: &Types,
) -> Vec<Diagnostic> {
    let order = pages[parent.0].child_order(types);
    if order.is_empty() {
        return Vec::new();
    }

    let mut warnings = Vec::new();
    let mut children = pages[parent.0].children.clone();
    children.sort_unstable();
    for key in order.iter().rev() {
        let is_known = key.sort(&mut children, |child| &pages[child.0].fields);
        let is_built_in = key.span.file.path().is_none();
        if is_known || is_built_in || children.iter().all(|child| pages[child.0].is_broken) {
            continue;
        }

        let path = &pages[parent.0].path;
        let message = format!("no child of {path} has a field `{}` to order by", key.field);
        let names =
            children.iter().flat_map(|child| &pages[child.0].fields.0).map(|(name, _)| name);
        let hint = "name a field of the children's type";
        warnings.push(Diagnostic::warning(message).at(&key.span).suggest(&key.field, names, hint));
    }

    Arc::make_mut(&mut pages[parent.0]).children = children;
    warnings
}
