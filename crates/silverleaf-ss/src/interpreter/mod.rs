//! Runs a template's nodes. `evaluate` works out the names and conditions in them.

mod evaluate;

use std::cell::Cell;
use std::collections::HashMap;

use fixed_decimal::Decimal;
use silverleaf_core::diagnostic::{Diagnostic, Result};
use silverleaf_core::locale::placeholders;

use crate::syntax::{Argument, CacheTag, Call, Node, TextRange, Translation};
use crate::value::escape_with_line_breaks;
use crate::{Arguments, Host, List, NamedValues, ScopeFrame, Template, Value};

/// How deeply tags and includes may nest within one page.
const MAX_DEPTH: usize = 500;
/// How many nodes one page may run.
const MAX_STEPS: usize = 50_000_000;
/// How much one page may print.
const MAX_BYTES: usize = 256 << 20;

thread_local! {
    // The host starts templates of its own, such as a block's, so these outlast an `Interpreter`.
    static DEPTH: Cell<usize> = const { Cell::new(0) };
    static STEPS: Cell<usize> = const { Cell::new(0) };
}

/// Identifies the output of a `<% cached %>` block.
#[derive(PartialEq, Eq, Hash)]
struct FragmentKey {
    file: String,
    offset: usize,
    /// The printed parts of the tag's key.
    parts: String,
}

/// The output of `<% cached %>` blocks. It never outlives its page.
type FragmentCache = HashMap<FragmentKey, String>;

/// The state of one running template. Each include gets another.
struct Interpreter<'a, H: Host> {
    host: &'a H,
    template: &'a Template,
    /// The open scopes, `$Top` first.
    frames: Vec<ScopeFrame<H::Object>>,
    /// The include's arguments, which count as fields of the top item.
    arguments: &'a NamedValues<'a, H::Object>,
    /// Whether a loop around the include may run this template again.
    is_repeated: bool,
    fragments: &'a mut FragmentCache,
}

/// Renders `template` with `top` as its outermost scope, and appends the output to `html`.
pub fn render<H: Host>(
    host: &H,
    template: &Template,
    top: ScopeFrame<H::Object>,
    arguments: &NamedValues<H::Object>,
    html: &mut String,
) -> Result<()> {
    if DEPTH.get() == 0 {
        STEPS.set(0);
    }

    let fragments = &mut FragmentCache::new();
    Interpreter { host, template, frames: vec![top], arguments, is_repeated: false, fragments }
        .run_body(&template.body, html)
}

impl<H: Host> Interpreter<'_, H> {
    /// A function that points a diagnostic at `text_range`, unless it has a span already.
    fn locate(&self, text_range: TextRange) -> impl Fn(Diagnostic) -> Diagnostic {
        move |diagnostic| diagnostic.or_at(&self.template.span(text_range))
    }

    fn run_body(&mut self, nodes: &[Node], html: &mut String) -> Result<()> {
        STEPS.set(STEPS.get() + nodes.len() + 1);
        if DEPTH.get() >= MAX_DEPTH {
            let message = format!("templates are nested more than {MAX_DEPTH} deep");
            return Err(Diagnostic::error(message)
                .hint("a template probably includes itself, or prints the item that it shows"));
        }
        if STEPS.get() > MAX_STEPS || html.len() > MAX_BYTES {
            return Err(Diagnostic::error("this page does not come to an end")
                .hint("look for loops over long lists inside each other")
                .stopping_the_build());
        }

        DEPTH.set(DEPTH.get() + 1);
        let result = nodes.iter().try_for_each(|node| self.run_node(node, html));
        DEPTH.set(DEPTH.get() - 1);
        result
    }

    fn run_node(&mut self, node: &Node, html: &mut String) -> Result<()> {
        match node {
            Node::Text(text) => html.push_str(text),
            Node::Print(lookup) => {
                let value = self.lookup(lookup)?;
                self.print(&value, html).map_err(self.locate(lookup[0].text_range))?
            }
            Node::If { branches, otherwise } => {
                for (condition, body) in branches {
                    if self.holds(condition)? {
                        return self.run_body(body, html);
                    }
                }
                self.run_body(otherwise, html)?
            }
            Node::Loop(lookup, body) => self.run_loop(lookup, body, html)?,
            Node::With(lookup, body) => match self.lookup(lookup)? {
                Value::Null => {}
                item => self.run_in_frame(ScopeFrame::new(item), body, html)?,
            },
            Node::Include { name, arguments, text_range } => {
                self.run_include(name, arguments, html).map_err(self.locate(*text_range))?
            }
            Node::Cached(cache, body) => self.run_cached(cache, body, html)?,
            Node::Translate(translation) => *html += &self.translate(translation)?,
            Node::Require(call) => *html += &self.require(call)?,
        }

        Ok(())
    }

    /// Runs `body` for each item of a list, or once for any other value that exists.
    fn run_loop(&mut self, lookup: &[Call], body: &[Node], html: &mut String) -> Result<()> {
        let subject = self.lookup(lookup)?;
        let list = match self.items(&subject) {
            Some(list) => list,
            None if self.exists(&subject) => List::from_iter([subject]),
            None => return Ok(()),
        };

        for (position, item) in list.items.iter().cloned().enumerate() {
            let frame = ScopeFrame { item, position, count: list.items.len() };
            self.run_in_frame(frame, body, html).map_err(self.locate(lookup[0].text_range))?;
        }
        Ok(())
    }

    fn run_in_frame(
        &mut self,
        frame: ScopeFrame<H::Object>,
        body: &[Node],
        html: &mut String,
    ) -> Result<()> {
        self.frames.push(frame);
        let result = self.run_body(body, html);
        self.frames.pop();
        result
    }

    fn print(&self, value: &Value<H::Object>, html: &mut String) -> Result<()> {
        match value {
            Value::Text(text) => escape_with_line_breaks(text, html),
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

    /// What an argument would print. A literal is not escaped, and a list or a map gives nothing.
    fn printed(&self, argument: &Argument) -> Result<String> {
        let mut html = String::new();
        match (argument, self.evaluate(argument)?) {
            (_, Value::List(_) | Value::Map(_)) => {}
            (Argument::Lookup(_), value) => self.print(&value, &mut html)?,
            (_, literal) => html += &literal.raw(),
        }
        Ok(html)
    }

    fn printed_all(&self, arguments: &[Argument]) -> Result<Vec<String>> {
        arguments.iter().map(|argument| self.printed(argument)).collect()
    }

    /// Whether a loop may run the current node again on this page.
    fn may_repeat(&self) -> bool {
        self.is_repeated || self.frames[1..].iter().any(|frame| frame.count > 1)
    }

    fn run_include(
        &mut self,
        name: &str,
        arguments: &[(String, Argument)],
        html: &mut String,
    ) -> Result<()> {
        let mut values = Vec::new();
        for (name, argument) in arguments {
            values.push((name.as_str(), self.evaluate(argument)?));
        }

        let top = self.frames[self.frames.len() - 1].clone();
        let Some(template) = self.host.include(name, &top.item, &values, html)? else {
            return Ok(());
        };

        let mut included = Interpreter {
            host: self.host,
            template,
            frames: vec![top],
            arguments: &values,
            is_repeated: self.may_repeat(),
            fragments: self.fragments,
        };
        included.run_body(&template.body, html)
    }

    /// Runs a `<% cached %>` block. Its output is reused only within a page, and only under a key
    /// none of whose parts is empty.
    fn run_cached(&mut self, cache: &CacheTag, body: &[Node], html: &mut String) -> Result<()> {
        if !self.may_repeat() {
            return self.run_body(body, html);
        }

        let is_enabled = match &cache.condition {
            Some((condition, expected)) => self.holds(condition)? == *expected,
            None => true,
        };
        let parts = self.printed_all(&cache.key)?;
        if !is_enabled || parts.iter().any(String::is_empty) {
            return self.run_body(body, html);
        }

        let file = self.template.file.name().to_owned();
        let key = FragmentKey { file, offset: cache.start, parts: parts.join("\0") };
        if let Some(fragment) = self.fragments.get(&key) {
            html.push_str(fragment);
            return Ok(());
        }

        let start = html.len();
        self.run_body(body, html)?;
        self.fragments.insert(key, html[start..].to_owned());
        Ok(())
    }

    fn translate(&self, translation: &Translation) -> Result<String> {
        let mut named = Vec::new();
        for (name, argument) in &translation.named {
            named.push((name.as_str(), self.printed(argument)?));
        }

        let count = named.iter().find(|(name, _)| *name == "count");
        let count = count.and_then(|(_, count)| Decimal::try_from_str(count).ok());
        let key = self.template.message_key(&translation.key);
        let message = self.host.message(&key, translation.default.as_deref(), count.as_ref());

        let positional = self.printed_all(&translation.positional)?;
        Ok(placeholders::fill_markup(&message, &named, &positional))
    }

    fn require(&self, call: &Call) -> Result<String> {
        let arguments = self.evaluate_all(&call.arguments)?;
        Ok(self.host.require(call, Arguments(&arguments), &|| self.template.span(call.text_range)))
    }
}
