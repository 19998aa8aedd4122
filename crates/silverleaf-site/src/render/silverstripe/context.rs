//! The state that answers are given in, and the dispatch to each kind of object.

use std::cell::Cell;
use std::sync::Arc;

use jiff::ZonedDateTime;
use silverleaf_content::{Computed, PageId, Site, TypeId};
use silverleaf_core::diagnostic::{Diagnostic, Result};
use silverleaf_core::memo::Memo;
use silverleaf_core::shortcode::Shortcode;
use silverleaf_ss::ScopeFrame;

use super::object::{Arguments, List, NamedArguments, Object, Property, Value, page_value};
use crate::render::context::{FieldOwner, RenderContext};
use crate::render::environment::Environment;
use crate::render::marks::{self, PagePart};
use crate::theme::Template;
use crate::theme::lookup::Candidates;

/// Runs the templates and the code that some answers consist of.
pub(crate) trait TemplateHost {
    /// Renders a template in any language, with `top` as its item.
    fn render(
        &self,
        cms: &SsContext,
        template: &Template,
        top: ScopeFrame<Object>,
        arguments: &NamedArguments,
        html: &mut String,
    ) -> Result<()>;

    /// Evaluates a computed field.
    fn compute(
        &self,
        cms: &SsContext,
        owner: FieldOwner,
        computed: &Computed,
        arguments: Arguments,
    ) -> Result<Value>;

    /// Renders a theme's shortcode in a field of the page `owner`.
    fn render_shortcode(
        &self,
        owner: Option<PageId>,
        template: &Template,
        code: &Shortcode,
        content: &str,
    ) -> Result<String>;
}

/// Names one of the lists that many pages ask for.
#[derive(PartialEq, Eq, Hash)]
pub(super) enum ListKey {
    Menu(Option<PageId>),
    AllChildren(PageId),
    OfType(TypeId),
    /// The terms of a holder, in the taxonomy at this position.
    TaxonomyLists(PageId, usize),
    /// A list field or a holder's list, which has no id, by its address.
    Address(usize),
}

/// What is worked out once for all pages.
///
/// The site and the templates outlive it, so the address of one of their parts can be a key.
#[derive(Default)]
pub(crate) struct SsCaches {
    lists: Memo<ListKey, List>,
    /// The converted HTML and Markdown fields, by their address.
    pub(super) markup: Memo<usize, Arc<str>>,
    /// The answers that are the same on every page. See [`SsContext::memoize`].
    answers: Memo<(usize, usize), Option<Value>>,
    pub(super) pages_by_name: Memo<String, Option<PageId>>,
    includes: Memo<String, Result<Template>>,
    /// The link to each resource, and the mark for each `require`.
    pub(super) resource_links: Memo<String, Arc<str>>,
}

/// Answers for the CMS's classes while one page, or a part of it, is rendered.
pub(crate) struct SsContext<'a> {
    pub(super) context: &'a RenderContext,
    pub(super) caches: &'a SsCaches,
    pub(super) host: &'a dyn TemplateHost,
    /// What `$Layout` renders. Only a shell has one.
    pub(super) layout: Option<&'a Template>,
    pub(super) is_in_layout: Cell<bool>,
    /// Whether an answer has depended on the page that is being rendered.
    depends_on_page: Cell<bool>,
}

impl<'a> SsContext<'a> {
    /// The context for one template and all that it includes. `layout` is for a shell to print.
    pub(crate) fn new(
        context: &'a RenderContext,
        caches: &'a SsCaches,
        host: &'a dyn TemplateHost,
        layout: Option<&'a Template>,
    ) -> Self {
        Self {
            context,
            caches,
            host,
            layout,
            is_in_layout: Cell::new(false),
            depends_on_page: Cell::new(false),
        }
    }

    /// The site in the locale that is being rendered.
    pub(crate) fn site(&self) -> &'a Site {
        self.context.site()
    }

    /// What all pages of the locale share.
    pub(crate) fn env(&self) -> &'a Environment {
        &self.context.env
    }

    /// The time of the build, in the site's zone.
    pub(crate) fn now(&self) -> ZonedDateTime {
        self.site().now.to_zoned_datetime(self.site().config.timezone.clone())
    }

    /// Notes that the answer being worked out must not be remembered for other pages.
    pub(crate) fn note_dependence_on_page(&self) {
        self.depends_on_page.set(true);
    }

    /// The page that is being rendered. An answer that asks for it is not remembered for others.
    pub(super) fn current_page(&self) -> Option<PageId> {
        self.note_dependence_on_page();
        self.context.page
    }

    /// The controller of the page that is being rendered, or null.
    pub(crate) fn controller(&self) -> Value {
        self.current_page().map(Object::Controller).into()
    }

    /// The value of a property or method of an object.
    pub(crate) fn property(&self, object: &Object, key: &str, arguments: Arguments) -> Property {
        match object {
            Object::Controller(page) => self.controller_property(*page, key, arguments),
            Object::Page(page) => self.page_property(*page, key, arguments),
            Object::Record(record) => self.record_property(*record, key, arguments),
            Object::Site => self.site_property(key, arguments),
            Object::BlockHolder(block) if key == "element" => {
                Ok(Some(Object::Block(block.clone()).into()))
            }
            Object::Block(block) | Object::BlockHolder(block) => {
                self.block_property(block, key, arguments)
            }
            Object::Area(area) => Ok(self.area_property(area, key)),
            Object::File(file) => self.file_property(file, key, arguments),
            Object::Term(list) => self.term_property(list, key, arguments),
            Object::PaginatedList(list, number) => {
                Ok(self.pagination_property(list, *number, key, arguments))
            }
        }
    }

    /// The items of an object that a template can loop over.
    pub(crate) fn items(&self, object: &Object) -> Option<List> {
        match object {
            Object::Area(area) => {
                Some(self.blocks_in(area).map(Object::Block).map(Value::from).collect())
            }
            Object::PaginatedList(list, number) => {
                Some(list.items_on(*number).iter().map(|&page| page_value(page)).collect())
            }
            _ => None,
        }
    }

    /// Prints an object as a whole, as the CMS's `forTemplate` does.
    pub(crate) fn print(&self, object: &Object, html: &mut String) -> Result<()> {
        match object {
            Object::Block(block) => self.print_block(block, html),
            Object::BlockHolder(block) => self.print_block_holder(block, html),
            Object::Area(area) => self.print_area(area, html),
            Object::File(file) => self.print_file(file, html),
            Object::Record(record) => self.print_record(*record, html),
            _ => Err(Diagnostic::error("this cannot be printed as a whole")
                .hint("name one of its fields, such as `.Title`")),
        }
    }

    /// Prints markup, between marks if it is the page's content.
    pub(crate) fn print_markup(&self, markup: &str, html: &mut String) {
        match self.context.page {
            Some(page) if self.is_content(markup, page) => {
                marks::wrap(PagePart::Content, page.0, markup, html);
            }
            _ => html.push_str(markup),
        }
    }

    /// Whether this is the page's `$Content`. It cannot be unless a template has asked for that.
    fn is_content(&self, markup: &str, page: PageId) -> bool {
        let field = self.site()[page].fields.get("content");
        let content = self.caches.markup.get(&std::ptr::from_ref(field).addr());
        self.context.has_full_values() && content.is_some_and(|content| *content == *markup)
    }

    /// Works out an answer, and keeps it for all pages unless it has depended on this one.
    pub(crate) fn memoize(&self, key: (usize, usize), compute: &dyn Fn() -> Property) -> Property {
        if let Some(known) = self.caches.answers.get(&key) {
            return Ok(known);
        }

        let depended_before = self.depends_on_page.replace(false);
        let mut answer = compute()?;
        let depends_on_page = self.depends_on_page.get() || !self.context.has_full_values();
        self.depends_on_page.set(depended_before || depends_on_page);
        if depends_on_page {
            return Ok(answer);
        }

        if let Some(Value::List(list)) = &mut answer {
            list.is_shared = true;
        }
        Ok(self.caches.answers.get_or_init(key, || answer))
    }

    /// A list that is built once for all pages.
    pub(super) fn shared_list<I: IntoIterator<Item: Into<Value>>>(
        &self,
        key: ListKey,
        items: impl FnOnce() -> I,
    ) -> Value {
        Value::List(self.caches.lists.get_or_init_racy(key, || List {
            items: items().into_iter().map(Into::into).collect(),
            is_shared: true,
        }))
    }

    /// Finds a template by the name that `include` would give it.
    pub(crate) fn find_template(&self, name: &str) -> Result<Template> {
        let includes = &self.caches.includes;
        if let Some(known) = includes.get(name) {
            return known;
        }
        includes.get_or_init(name.to_owned(), || {
            Candidates::include(name).resolve(&self.env().themes).cloned()
        })
    }

    /// Renders a template in any language, with `top` as its item.
    pub(crate) fn render(
        &self,
        template: &Template,
        top: ScopeFrame<Object>,
        arguments: &NamedArguments,
        html: &mut String,
    ) -> Result<()> {
        self.host.render(self, template, top, arguments, html)
    }
}
