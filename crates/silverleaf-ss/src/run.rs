//! Runs a template's nodes.

use std::cell::Cell;
use std::collections::HashMap;

use fixed_decimal::Decimal;
use silverleaf_core::diagnostic::{Diagnostic, Result};
use silverleaf_core::locale::placeholders;

use crate::syntax::{Argument, Cache, Node, TextRange, Translation};
use crate::{Arguments, Host, Named, Template, Value, escape};

/// For all that runs within one page: tags and includes inside each other, nodes, and output.
const MAX_DEPTH: usize = 500;
const MAX_STEPS: usize = 50_000_000;
const MAX_BYTES: usize = 256 << 20;

thread_local! {
    /// The host starts templates of its own, such as a block's, so these outlast a `Run`.
    static DEPTH: Cell<usize> = const { Cell::new(0) };
    static STEPS: Cell<usize> = const { Cell::new(0) };
}

/// The item that names are looked up on, with its place in a loop, counted from 0.
#[derive(Clone)]
pub struct Frame<O> {
    pub item: Value<O>,
    pub position: usize,
    pub count: usize,
}

impl<O> Frame<O> {
    pub fn of(item: Value<O>) -> Self {
        Self { item, position: 0, count: 1 }
    }
}

/// By a file, a place in it and a key. It never outlives its page.
type Kept = HashMap<(String, usize, String), String>;

pub(super) struct Run<'a, H: Host> {
    pub host: &'a H,
    pub template: &'a Template,
    /// `$Top` first.
    pub frames: Vec<Frame<H::Object>>,
    /// They count as the top item's.
    pub arguments: &'a Named<'a, H::Object>,
    /// Whether the loop around an include may run this again.
    is_repeated: bool,
    kept: &'a mut Kept,
}

pub fn render<H: Host>(
    host: &H,
    template: &Template,
    top: Frame<H::Object>,
    arguments: &Named<H::Object>,
    html: &mut String,
) -> Result<()> {
    if DEPTH.get() == 0 {
        STEPS.set(0);
    }
    let (frames, kept) = (vec![top], &mut Kept::new());
    Run { host, template, frames, arguments, is_repeated: false, kept }.body(&template.body, html)
}

impl<H: Host> Run<'_, H> {
    pub(super) fn located(&self, text_range: TextRange) -> impl Fn(Diagnostic) -> Diagnostic {
        move |diagnostic| diagnostic.or_at(&self.template.span(text_range))
    }

    fn body(&mut self, nodes: &[Node], html: &mut String) -> Result<()> {
        STEPS.set(STEPS.get() + nodes.len() + 1);
        if DEPTH.get() >= MAX_DEPTH {
            return Err(Diagnostic::error(format!(
                "templates are nested more than {MAX_DEPTH} deep"
            ))
            .hint("a template probably includes itself, or prints the item that it shows"));
        }
        if STEPS.get() > MAX_STEPS || html.len() > MAX_BYTES {
            return Err(Diagnostic::error("this page does not come to an end")
                .hint("look for loops over long lists inside each other")
                .stopping_the_build());
        }
        DEPTH.set(DEPTH.get() + 1);
        let result = nodes.iter().try_for_each(|node| self.node(node, html));
        DEPTH.set(DEPTH.get() - 1);
        result
    }

    fn node(&mut self, node: &Node, html: &mut String) -> Result<()> {
        match node {
            Node::Text(text) => html.push_str(text),
            Node::Print(lookup) => self
                .print(&self.lookup(lookup)?, html)
                .map_err(self.located(lookup[0].text_range))?,
            Node::If { branches, otherwise } => {
                for (condition, body) in branches {
                    if self.holds(condition)? {
                        return self.body(body, html);
                    }
                }
                self.body(otherwise, html)?
            }
            Node::Loop(lookup, body) => {
                let subject = self.lookup(lookup)?;
                let list = self.items(&subject);
                let list = list.unwrap_or_else(|| {
                    self.exists(&subject).then_some(subject).into_iter().collect()
                });
                for (position, item) in list.items.iter().cloned().enumerate() {
                    let frame = Frame { item, position, count: list.items.len() };
                    self.within(frame, body, html).map_err(self.located(lookup[0].text_range))?;
                }
            }
            Node::With(lookup, body) => match self.lookup(lookup)? {
                Value::Null => {}
                item => self.within(Frame::of(item), body, html)?,
            },
            Node::Include { name, arguments, text_range } => {
                self.include(name, arguments, html).map_err(self.located(*text_range))?
            }
            Node::Cached(cache, body) => self.cached(cache, body, html)?,
            Node::Translate(translation) => *html += &self.translate(translation)?,
            Node::Require(call) => {
                let span = || self.template.span(call.text_range);
                *html += &self.host.require(call, Arguments(&self.values(&call.arguments)?), &span)
            }
        }
        Ok(())
    }

    fn within(&mut self, frame: Frame<H::Object>, body: &[Node], html: &mut String) -> Result<()> {
        self.frames.push(frame);
        let result = self.body(body, html);
        self.frames.pop();
        result
    }

    pub(super) fn print(&self, value: &Value<H::Object>, html: &mut String) -> Result<()> {
        match value {
            Value::Text(text) => escape(text, true, html),
            Value::Html(markup) => self.host.print_markup(markup, html),
            Value::Object(object) => self.host.print(object, html)?,
            Value::List(_) | Value::Map(_) => {
                return Err(Diagnostic::error("a list or a map cannot be printed")
                    .hint("go through it with `<% loop %>`, or name one of its fields"));
            }
            other => html.push_str(&other.raw()),
        }
        Ok(())
    }

    pub(super) fn printed(&self, argument: &Argument) -> Result<String> {
        let mut html = String::new();
        match (argument, self.value(argument)?) {
            (_, Value::List(_) | Value::Map(_)) => {}
            (Argument::Lookup(_), value) => self.print(&value, &mut html)?,
            (_, written) => html += &written.raw(),
        }
        Ok(html)
    }

    fn may_repeat(&self) -> bool {
        self.is_repeated || self.frames[1..].iter().any(|frame| frame.count > 1)
    }

    fn include(
        &mut self,
        name: &str,
        given: &[(String, Argument)],
        html: &mut String,
    ) -> Result<()> {
        let values = given.iter().map(|(name, argument)| Ok((&**name, self.value(argument)?)));
        let arguments: &[_] = &values.collect::<Result<Vec<_>>>()?;
        let (host, top) = (self.host, self.frames[self.frames.len() - 1].clone());
        let Some(template) = host.include(name, &top.item, arguments, html)? else { return Ok(()) };
        let (frames, is_repeated) = (vec![top], self.may_repeat());
        Run { host, template, frames, arguments, is_repeated, kept: self.kept }
            .body(&template.body, html)
    }

    /// Text is kept only within a page, and only under a key that has all of its parts.
    fn cached(&mut self, cache: &Cache, body: &[Node], html: &mut String) -> Result<()> {
        if !self.may_repeat() {
            return self.body(body, html);
        }
        let condition = cache.condition.as_ref();
        let is_on =
            condition.map_or(Ok(true), |(it, answer)| self.holds(it).map(|it| it == *answer))?;
        let parts = cache.key.iter().map(|part| self.printed(part)).collect::<Result<Vec<_>>>()?;
        if !is_on || parts.iter().any(String::is_empty) {
            return self.body(body, html);
        }
        let key = (self.template.file.name().to_owned(), cache.start, parts.join("\0"));
        if let Some(text) = self.kept.get(&key) {
            html.push_str(text);
            return Ok(());
        }
        let start = html.len();
        self.body(body, html)?;
        self.kept.insert(key, html[start..].to_owned());
        Ok(())
    }

    fn translate(&self, translation: &Translation) -> Result<String> {
        let named = translation.named.iter().map(|(name, it)| Ok((&**name, self.printed(it)?)));
        let named: Vec<_> = named.collect::<Result<_>>()?;
        let in_order = translation.in_order.iter().map(|argument| self.printed(argument));
        let count = named.iter().find(|(name, _)| *name == "count");
        let count = count.and_then(|(_, count)| Decimal::try_from_str(count).ok());
        let key = self.template.message_key(&translation.key);
        let message = self.host.message(&key, translation.default.as_deref(), count.as_ref());
        Ok(placeholders::fill_markup(&message, &named, &in_order.collect::<Result<Vec<_>>>()?))
    }
}

impl Template {
    /// A key without a namespace is in that of its file.
    pub fn message_key(&self, written: &str) -> String {
        let file = self.file.name().rsplit('/').next().unwrap_or_default();
        if written.contains('.') { written.to_owned() } else { format!("{file}.{written}") }
    }
}
