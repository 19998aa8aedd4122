//! `.ss` templates over a [`Site`]: what the CMS's classes would have answered.

mod blocks;
mod blog;
mod controller;
mod fields;
mod files;
mod globals;
mod mixing;
mod pages;
mod resources;
mod templates;

use std::cell::Cell;
use std::sync::Arc;

use fixed_decimal::Decimal;
use jiff::ZonedDateTime;
use silverleaf_content::{PageId, RecordId, Site, TypeId, lists};
use silverleaf_core::diagnostic::{Diagnostic, Result};
use silverleaf_core::locale::Message;
use silverleaf_core::memo::Memo;
use silverleaf_core::source::Span;
use silverleaf_ss::syntax::Call;
use silverleaf_ss::{Frame, Host};

use super::tera::Scope;
use crate::render::marks::{self, PagePart};
use crate::theme::Template;
use crate::theme::lookup::Candidates;
use blocks::{Area, Placed};
use files::File;
pub(in crate::render) use mixing::{show, show_code};
pub(in crate::render) use resources::required_by;
pub(in crate::render) use templates::Parsed;

type Value = silverleaf_ss::Value<Object>;
type List = silverleaf_ss::List<Object>;
type Given<'a> = silverleaf_ss::Arguments<'a, Object>;
type Named<'a> = silverleaf_ss::Named<'a, Object>;
/// `None` for a name that means nothing there.
type Found = Result<Option<Value>>;

#[derive(Clone)]
pub(in crate::render) enum Object {
    /// The page that is being rendered, with what only a controller knows.
    Controller(PageId),
    Page(PageId),
    Record(RecordId),
    Site,
    Block(Placed),
    /// A block inside Elemental's holder.
    Held(Placed),
    Area(Area),
    File(Arc<File>),
    Term(Arc<lists::List>),
    /// A list, and the number of one of its pages.
    Paged(Arc<lists::List>, usize),
}

#[derive(PartialEq, Eq, Hash)]
enum SharedList {
    Menu(Option<PageId>),
    AllChildren(PageId),
    OfType(TypeId),
    /// By the address of what it is made from.
    Of(usize),
}

/// What is worked out once for all pages. The site and the templates outlive it, so the address of
/// one of their parts can be a key.
#[derive(Default)]
pub(in crate::render) struct Shared {
    lists: Memo<SharedList, List>,
    markup: Memo<usize, Arc<str>>,
    answers: Memo<(usize, usize), Option<Value>>,
    pages_by_name: Memo<String, Option<PageId>>,
    includes: Memo<String, Result<Template>>,
    code: Memo<String, Result<Arc<silverleaf_ss::Template>>>,
    resource_links: Memo<String, Arc<str>>,
    /// How each link to a resized image came about.
    variants: Memo<String, Arc<File>>,
}

/// The host of the templates that render one page, or a part of it.
struct Visit<'a> {
    scope: &'a Scope,
    /// For a shell, until it prints it.
    layout: Cell<Option<&'a Template>>,
    /// Whether an answer has depended on the page that is being rendered.
    is_personal: Cell<bool>,
}

impl From<Object> for Value {
    fn from(object: Object) -> Self {
        Self::Object(object)
    }
}

fn page_value(page: PageId) -> Value {
    Object::Page(page).into()
}

pub(in crate::render) fn render_shell(
    scope: &Scope,
    shell: &Template,
    layout: Option<&Template>,
) -> Result<String> {
    let (visit, mut html) = (Visit::new(scope), String::with_capacity(16 << 10));
    visit.layout.set(layout);
    visit.render(shell, Frame::of(visit.controller()), &[], &mut html).map(|()| html)
}

/// A page's `$Content`.
fn content_of(scope: &Scope, page: PageId) -> Arc<str> {
    match Visit::new(scope).stored(scope.site()[page].fields.get("content"), Some(page)) {
        Value::Html(html) => html,
        _ => silverleaf_core::html::escape(scope.site()[page].fields.text("content")).into(),
    }
}

impl<'a> Visit<'a> {
    fn new(scope: &'a Scope) -> Self {
        Self { scope, layout: Cell::default(), is_personal: Cell::default() }
    }

    fn site(&self) -> &'a Site {
        self.scope.site()
    }

    fn shared(&self) -> &'a Shared {
        &self.scope.renderer.ss
    }

    fn current(&self) -> Option<PageId> {
        self.is_personal.set(true);
        self.scope.page
    }

    /// Whether this is the page's `$Content`. It cannot be unless a template has asked for that.
    fn is_content(&self, markup: &str, page: PageId) -> bool {
        let field = self.site()[page].fields.get("content");
        let content = self.shared().markup.get(&std::ptr::from_ref(field).addr());
        self.scope.sees_everything() && content.is_some_and(|content| *content == *markup)
    }

    fn controller(&self) -> Value {
        self.current().map(Object::Controller).into()
    }

    fn shared_list<I: IntoIterator<Item: Into<Value>>>(
        &self,
        key: SharedList,
        items: impl FnOnce() -> I,
    ) -> Value {
        let make =
            || List { items: items().into_iter().map(Into::into).collect(), is_shared: true };
        Value::List(self.shared().lists.get_or_race(key, make))
    }

    fn find(&self, name: &str) -> Result<Template> {
        let resolve = || Candidates::include(name).resolve(&self.scope.renderer.themes).cloned();
        let known = &self.shared().includes;
        known.get(name).unwrap_or_else(|| known.get_or(name.to_owned(), resolve))
    }

    /// A template in either language.
    fn render(
        &self,
        template: &Template,
        top: Frame<Object>,
        arguments: &Named,
        html: &mut String,
    ) -> Result<()> {
        match self.scope.renderer.parsed(template)? {
            Some(parsed) => silverleaf_ss::render(self, parsed, top, arguments, html),
            None => self.render_tera(template, &top.item, arguments, html),
        }
    }
}

impl Host for Visit<'_> {
    type Object = Object;

    fn property(&self, object: &Object, key: &str, given: Given) -> Found {
        match object {
            Object::Controller(page) => self.of_controller(*page, key, given),
            Object::Page(page) => self.of_page(*page, key, given),
            Object::Record(record) => self.of_record(*record, key, given),
            Object::Site => self.of_site(key, given),
            Object::Block(block) => self.of_block(block, key, given),
            Object::Held(block) if key == "element" => {
                Ok(Some(Object::Block(block.clone()).into()))
            }
            Object::Held(block) => self.of_block(block, key, given),
            Object::Area(area) => Ok(self.of_area(area, key)),
            Object::File(file) => self.of_file(file, key, given),
            Object::Term(list) => self.of_term(list, key, given),
            Object::Paged(list, number) => Ok(self.of_paged(list, *number, key, given)),
        }
    }

    fn global(&self, key: &str, given: Given) -> Found {
        self.anywhere(key, given)
    }

    fn items(&self, object: &Object) -> Option<List> {
        match object {
            Object::Area(area) => {
                Some(self.blocks_in(area).map(Object::Block).map(Value::from).collect())
            }
            Object::Paged(list, number) => {
                Some(list.items_on(*number).iter().map(|&page| page_value(page)).collect())
            }
            _ => None,
        }
    }

    fn print(&self, object: &Object, html: &mut String) -> Result<()> {
        match object {
            Object::Block(block) => self.print_block(block, false, html),
            Object::Held(block) => self.print_block(block, true, html),
            Object::Area(area) => self.print_area(area, html),
            Object::File(file) => self.print_file(file, html),
            Object::Record(record) => self.print_record(*record, html),
            _ => Err(Diagnostic::error("this cannot be printed as a whole")
                .hint("name one of its fields, such as `.Title`")),
        }
    }

    fn print_markup(&self, markup: &str, html: &mut String) {
        match self.scope.page {
            Some(page) if self.is_content(markup, page) => {
                marks::wrap(PagePart::Content, page.0, markup, html);
            }
            _ => html.push_str(markup),
        }
    }

    fn include(
        &self,
        name: &str,
        item: &Value,
        arguments: &Named,
        html: &mut String,
    ) -> Result<Option<&silverleaf_ss::Template>> {
        let template = self.find(name)?;
        match self.scope.renderer.parsed(&template)? {
            None => self.render_tera(&template, item, arguments, html).map(|()| None),
            parsed => Ok(parsed),
        }
    }

    fn require(&self, call: &Call, given: Given, span: &dyn Fn() -> Span) -> String {
        resources::require(&self.scope.renderer, call, given, span)
    }

    fn message(&self, key: &str, default: Option<&str>, count: Option<&Decimal>) -> String {
        let renderer = &self.scope.renderer;
        let found = renderer.message(key, default.is_some()).or_else(|| renderer.in_english(key));
        let own = Message::Text(default.unwrap_or(key).to_owned());
        let (locale, message) = found.unwrap_or(("en", &own));
        message.form_as_in_cms(count, locale).to_owned()
    }

    fn locale(&self) -> &str {
        &self.site().config.locale
    }

    fn now(&self) -> ZonedDateTime {
        self.site().now.to_zoned_datetime(self.site().config.timezone.clone())
    }

    fn has_php_dates(&self) -> bool {
        self.site().config.silverstripe.is_before_namespaces()
    }

    fn remember(&self, key: (usize, usize), compute: &dyn Fn() -> Found) -> Found {
        if let Some(known) = self.shared().answers.get(&key) {
            return Ok(known);
        }
        let was_personal = self.is_personal.replace(false);
        let mut found = compute()?;
        let is_personal = self.is_personal.get() || !self.scope.sees_everything();
        self.is_personal.set(was_personal || is_personal);
        if is_personal {
            return Ok(found);
        }
        if let Some(Value::List(list)) = &mut found {
            list.is_shared = true;
        }
        Ok(self.shared().answers.get_or(key, || found))
    }
}
