//! Text, `$Names` in it, and the tags between `<%` and `%>`.

use super::expressions::{Bare, single_backslashes};
use super::{
    Argument, Cache, Call, Node, Parsed, Parser, SyntaxError, TextRange, Translation, is_in_word,
    starts_word,
};

const CACHE_ENDS: [&str; 3] = ["end_cached", "end_uncached", "end_cacheblock"];
const CONDITION_HINT: &str = "a condition is made of `$Name`, `not $Name`, comparisons such as \
                              `$A == 'b'`, `&&` and `||`, without brackets";
const TAGS_HINT: &str = "the tags are if, else_if, else, loop, with, include, require, cached, \
                         uncached, base_tag and t; each end is written as `end_if`";

/// Where a `cached` tag stands.
#[derive(Clone, Copy, PartialEq)]
enum Caching {
    Outside,
    Directly,
    /// In another tag inside a `cached`, where the CMS refuses it.
    Indirectly,
}

/// A tag that divides or ends the one around it. The parser has read its name.
type End<'a> = (&'a str, usize);

impl<'a> Parser<'a> {
    pub(super) fn template(&mut self) -> Parsed<Vec<Node>> {
        let mut nodes = Vec::new();
        match self.nodes(&mut nodes, Caching::Outside)? {
            None => Ok(nodes),
            Some((name, start)) => Err(self.fault(
                start,
                format!("this `{name}` belongs to no open tag"),
                "remove it, or add the tag that it closes",
            )),
        }
    }

    /// For the whole tag that starts there.
    fn fault(&self, start: usize, message: impl Into<String>, hint: &'static str) -> SyntaxError {
        let end = self.source[start..].find("%>").map_or(self.source.len(), |at| start + at + 2);
        SyntaxError { text_range: TextRange { start, end }, message: message.into(), hint }
    }

    fn close(&mut self, start: usize, hint: &'static str) -> Parsed<()> {
        let is_closed = self.eat_spaced("%>");
        is_closed.then_some(()).ok_or_else(|| self.fault(start, "this tag cannot be read", hint))
    }

    /// Up to the end of the file, or a tag that belongs to an outer one. Directly inside a
    /// `cached`, a nested one is also left to the caller.
    fn nodes(&mut self, nodes: &mut Vec<Node>, caching: Caching) -> Parsed<Option<End<'a>>> {
        loop {
            let text = self.text();
            nodes.extend((!text.is_empty()).then_some(Node::Text(text)));
            let start = self.at;
            if self.rest().is_empty() {
                return Ok(None);
            } else if self.eat("<%--") {
                let open = || self.fault(start, "this comment is not closed", "end it with `--%>`");
                self.at += self.rest().find("--%>").ok_or_else(open)? + "--%>".len();
            } else if !self.eat("<%") {
                nodes.extend(self.print()?);
            } else {
                self.skip_space();
                match self.word().unwrap_or_default() {
                    name @ ("else" | "else_if") => return Ok(Some((name, start))),
                    name if name.starts_with("end_") => return Ok(Some((name, start))),
                    name @ ("cached" | "uncached" | "cacheblock") => match caching {
                        Caching::Directly => return Ok(Some((name, start))),
                        Caching::Outside => self.cached(name, start, nodes)?,
                        Caching::Indirectly => {
                            let message = "this is inside an `if`, `loop` or `with` that is cached";
                            return Err(self.fault(start, message, "move it out of that tag"));
                        }
                    },
                    name => nodes.push(self.tag(name, start, caching)?),
                }
            }
        }
    }

    /// As in the CMS, a backslash only takes the meaning from what follows it.
    fn text(&mut self) -> String {
        let mut text = String::new();
        loop {
            text += self.take_while(|c| !matches!(c, '<' | '$' | '{' | '\\'));
            let rest = self.rest();
            let name = rest.strip_prefix("{$").or(rest.strip_prefix('$'));
            if rest.is_empty() || rest.starts_with("<%") || name.is_some_and(starts_word) {
                return text;
            }
            self.at += usize::from(rest.len() > 1 && rest.starts_with('\\'));
            let character = self.rest().chars().next().unwrap_or_default();
            text.push(character);
            self.at += character.len_utf8();
        }
    }

    fn print(&mut self) -> Parsed<Option<Node>> {
        let (start, has_brace) = (self.at, self.eat("{"));
        self.eat("$");
        let lookup = self.lookup()?;
        if has_brace && !self.eat("}") {
            let hint = "add the `}`; for a dollar sign, write `\\$`";
            return Err(SyntaxError {
                text_range: self.since(start),
                message: "this `{` is not closed".into(),
                hint,
            });
        }
        Ok(lookup.map(Node::Print))
    }

    fn tag(&mut self, name: &str, start: usize, caching: Caching) -> Parsed<Node> {
        let inner = if caching == Caching::Outside { caching } else { Caching::Indirectly };
        let (node, hint) = match name {
            "if" => return self.nested(|parser| parser.branches(start, inner)),
            "loop" | "with" | "control" => {
                return self.nested(|parser| parser.scope(name, start, inner));
            }
            "include" => (self.include(start)?, "write `<% include Name Size=2, Label=$Title %>`"),
            "require" => {
                self.skip_space();
                let call = self.call()?.filter(|call| !call.arguments.is_empty());
                (call.map(Node::Require), "write `<% require themedCSS('site') %>`")
            }
            "base_tag" | "current_page" => {
                let name = if name == "base_tag" { "BaseTag" } else { "RequestURI" };
                (Some(Node::Print(vec![Call::bare(name, self.since(start))])), "it takes nothing")
            }
            "t" => (self.translation(start)?, "write `<%t Area.KEY 'Hello {name}' name=$Title %>`"),
            "_t" | "sprintf" => {
                (self.old_translation(name, start)?, "write `<% _t('Area.KEY', 'Hello') %>`")
            }
            "" => return Err(self.fault(start, "this tag has no name", TAGS_HINT)),
            _ => return Err(self.fault(start, format!("there is no tag `{name}`"), TAGS_HINT)),
        };
        self.close(start, hint)?;
        node.ok_or_else(|| self.fault(start, "this tag cannot be read", hint))
    }

    /// Reads the rest of an end tag, which must be one of `wanted`.
    fn finish(&mut self, end: Option<End>, wanted: &[&str], start: usize) -> Parsed<()> {
        let hint = "close the tags in the reverse of the order that they were opened";
        match end {
            Some((name, at)) if wanted.contains(&name) => self.close(at, "it takes nothing"),
            Some((name, at)) => {
                let line = self.source[..start].matches('\n').count() + 1;
                let message = format!("the tag on line {line} needs `{}`, not `{name}`", wanted[0]);
                Err(self.fault(at, message, hint))
            }
            None => Err(self.fault(start, format!("this tag has no `{}`", wanted[0]), hint)),
        }
    }

    fn branches(&mut self, start: usize, caching: Caching) -> Parsed<Node> {
        let (mut branches, mut otherwise) = (Vec::new(), Vec::new());
        let mut end = Some(("else_if", start));
        while let Some(("else_if", at)) = end {
            let unreadable = |it: &Self| it.fault(at, "this tag cannot be read", CONDITION_HINT);
            let (condition, mut body) =
                (self.condition()?.ok_or_else(|| unreadable(self))?, vec![]);
            self.close(at, CONDITION_HINT)?;
            end = self.nodes(&mut body, caching)?;
            branches.push((condition, body));
        }
        if let Some(("else", at)) = end {
            self.close(at, "write `<% else %>` or `<% else_if $Name %>`")?;
            end = self.nodes(&mut otherwise, caching)?;
        }
        self.finish(end, &["end_if"], start).map(|()| Node::If { branches, otherwise })
    }

    /// `control` is how CMS 2 writes both.
    fn scope(&mut self, name: &str, start: usize, caching: Caching) -> Parsed<Node> {
        let hint = "give it one name, without quotes: `<% loop $Children %>`";
        let subject = match self.argument(Bare::Lookup)? {
            Some(Argument::Lookup(lookup)) => lookup,
            None if name == "loop" => vec![Call::bare("Me", self.since(start))],
            _ => return Err(self.fault(start, "this tag cannot be read", hint)),
        };
        self.close(start, hint)?;
        let mut body = Vec::new();
        let end = self.nodes(&mut body, caching)?;
        self.finish(end, &[&format!("end_{name}")], start)?;
        Ok(if name == "with" { Node::With(subject, body) } else { Node::Loop(subject, body) })
    }

    fn named_arguments(&mut self, bare: Bare) -> Parsed<Option<Vec<(String, Argument)>>> {
        let mut arguments = Vec::new();
        loop {
            self.eat_spaced(",");
            self.skip_space();
            let Some(name) = self.word() else { return Ok(Some(arguments)) };
            let value = if self.eat_spaced("=") { self.argument(bare)? } else { None };
            let Some(value) = value else { return Ok(None) };
            arguments.push((name.to_owned(), value));
        }
    }

    fn include(&mut self, start: usize) -> Parsed<Option<Node>> {
        self.skip_space();
        let written = self.take_while(|c| is_in_word(c) || "/\\".contains(c));
        let parts: Vec<&str> = written.split(['/', '\\']).filter(|it| !it.is_empty()).collect();
        let (name, text_range) = (parts.join("/"), self.since(start));
        let arguments = self.named_arguments(Bare::Text)?.filter(|_| !name.is_empty());
        Ok(arguments.map(|arguments| Node::Include { name, arguments, text_range }))
    }

    fn translation(&mut self, start: usize) -> Parsed<Option<Node>> {
        self.skip_space();
        let key = single_backslashes(self.take_while(|c| is_in_word(c) || ".\\".contains(c)));
        self.skip_space();
        let default = self.quoted();
        let after = self.rest().trim_start().strip_prefix("is").map(str::trim_start);
        let comment = after.filter(|rest| rest.starts_with(['"', '\''])).and_then(|rest| {
            self.at = self.source.len() - rest.len();
            self.quoted()
        });
        let named = self.named_arguments(Bare::Word)?.filter(|_| !key.is_empty());
        Ok(named.map(|named| {
            Node::Translate(Translation { key, default, comment, named, in_order: vec![], start })
        }))
    }

    /// `_t('KEY', 'Text')`, or `sprintf(_t('KEY', 'Text %s'), $Name)`.
    fn old_translation(&mut self, name: &str, start: usize) -> Parsed<Option<Node>> {
        let is_formatted = name == "sprintf";
        let opening: &[&str] = if is_formatted { &["(", "_t", "("] } else { &["("] };
        if !opening.iter().all(|part| self.eat_spaced(part)) {
            return Ok(None);
        }
        let mut texts = self.arguments()?.into_iter().map(|argument| match argument {
            Argument::Text(text) => Some(text),
            _ => None,
        });
        let (key, default) = (texts.next().flatten(), texts.next().flatten());
        let mut is_closed = self.eat_spaced(")");
        let in_order =
            if is_formatted && self.eat_spaced(",") { self.arguments()? } else { vec![] };
        is_closed &= !is_formatted || self.eat_spaced(")");
        self.eat_spaced(";");
        let translation = |key| Translation { key, default, in_order, start, ..Default::default() };
        Ok(key.filter(|_| is_closed).map(translation).map(Node::Translate))
    }

    fn cache(&mut self, start: usize) -> Parsed<Cache> {
        let hint = "write `<% cached 'name', $LastEdited unless $Condition %>`";
        let mut cache = Cache { key: Vec::new(), condition: None, start };
        while cache.condition.is_none() {
            self.eat_spaced(",");
            self.skip_space();
            let mut switches = [("if ", true), ("unless ", false)].into_iter();
            if let Some((_, answer)) = switches.find(|(word, _)| self.eat(word)) {
                let condition = self.condition()?;
                let unreadable = || self.fault(start, "this tag cannot be read", CONDITION_HINT);
                cache.condition = Some((condition.ok_or_else(unreadable)?, answer));
            } else if let Some(text) = self.quoted() {
                cache.key.push(Argument::Text(text));
            } else {
                self.eat("$");
                let Some(lookup) = self.lookup()? else { break };
                cache.key.push(Argument::Lookup(lookup));
            }
        }
        self.close(start, hint).map(|()| cache)
    }

    /// The runs between the tags that are nested in it are each kept on their own.
    fn cached(&mut self, name: &str, start: usize, nodes: &mut Vec<Node>) -> Parsed<()> {
        let cache = self.cache(start)?;
        self.nested(|parser| {
            loop {
                let (run, mut body) = (Cache { start: parser.at, ..cache.clone() }, Vec::new());
                let caching = if name == "uncached" { Caching::Outside } else { Caching::Directly };
                let end = parser.nodes(&mut body, caching)?;
                match caching {
                    Caching::Outside => nodes.extend(body),
                    _ => nodes.push(Node::Cached(run, body)),
                }
                match end {
                    Some((inner, at)) if inner.contains("cache") && !inner.starts_with("end_") => {
                        parser.cached(inner, at, nodes)?
                    }
                    end => return parser.finish(end, &CACHE_ENDS, start),
                }
            }
        })
    }
}
