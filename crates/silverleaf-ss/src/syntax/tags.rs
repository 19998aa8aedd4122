//! Parses text, the `$Names` in it, and the tags between `<%` and `%>`.
//!
//! Where a method takes `start`, that is the offset of the tag's `<%`, and its name has been read.

use super::expressions::BareWord;
use super::parser::{ParseResult, Parser, is_word_char, starts_word};
use super::{Argument, Call, Node, SyntaxError};

/// The names of the tags that start a run of cached or uncached text.
pub(super) const CACHE_TAGS: [&str; 3] = ["cached", "uncached", "cacheblock"];
const TAGS_HINT: &str = "the tags are if, else_if, else, loop, with, include, require, cached, \
                         uncached, base_tag and t; each end is written as `end_if`";

/// Where the parser is in relation to a `cached` tag.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Caching {
    Outside,
    DirectlyInside,
    /// In another tag inside a `cached`, where the CMS refuses a further one.
    IndirectlyInside,
}

/// A tag that divides or ends the one around it. The parser has read its name.
#[derive(Clone, Copy)]
pub(super) struct Boundary<'a> {
    pub name: &'a str,
    pub start: usize,
}

impl<'a> Parser<'a> {
    /// Reads the whole source.
    pub(super) fn template(&mut self) -> ParseResult<Vec<Node>> {
        let mut nodes = Vec::new();
        if let Some(Boundary { name, start }) = self.nodes(&mut nodes, Caching::Outside)? {
            let message = format!("this `{name}` belongs to no open tag");
            return Err(self.tag_error(start, message, "remove it, or add the tag that it closes"));
        }
        Ok(nodes)
    }

    /// Adds to `nodes` up to the end of the file, or up to a tag that belongs to an outer one,
    /// which is returned. Directly inside a `cached`, a nested one is also left to the caller.
    pub(super) fn nodes(
        &mut self,
        nodes: &mut Vec<Node>,
        caching: Caching,
    ) -> ParseResult<Option<Boundary<'a>>> {
        loop {
            let text = self.text();
            if !text.is_empty() {
                nodes.push(Node::Text(text));
            }
            if self.rest().is_empty() {
                return Ok(None);
            }

            let start = self.offset;
            if self.eat("<%--") {
                self.skip_comment(start)?;
                continue;
            }
            if !self.eat("<%") {
                nodes.extend(self.print()?);
                continue;
            }

            self.skip_space();
            let name = self.word().unwrap_or_default();
            if matches!(name, "else" | "else_if") || name.starts_with("end_") {
                return Ok(Some(Boundary { name, start }));
            }
            if !CACHE_TAGS.contains(&name) {
                nodes.push(self.tag(name, start, caching)?);
                continue;
            }

            match caching {
                Caching::Outside => self.cached_block(name, start, nodes)?,
                Caching::DirectlyInside => return Ok(Some(Boundary { name, start })),
                Caching::IndirectlyInside => {
                    let message = "this is inside an `if`, `loop` or `with` that is cached";
                    return Err(self.tag_error(start, message, "move it out of that tag"));
                }
            }
        }
    }

    fn skip_comment(&mut self, start: usize) -> ParseResult<()> {
        let Some(length) = self.rest().find("--%>") else {
            return Err(self.tag_error(start, "this comment is not closed", "end it with `--%>`"));
        };
        self.offset += length + "--%>".len();
        Ok(())
    }

    /// Reads text up to a tag or a `$Name`. As in the CMS, a backslash is dropped, and takes the
    /// meaning from what follows it.
    fn text(&mut self) -> String {
        let mut text = String::new();
        loop {
            text += self.take_while(|c| !matches!(c, '<' | '$' | '{' | '\\'));
            let rest = self.rest();
            let name = rest.strip_prefix("{$").or(rest.strip_prefix('$'));
            if rest.is_empty() || rest.starts_with("<%") || name.is_some_and(starts_word) {
                return text;
            }

            if rest.len() > 1 {
                self.eat("\\");
            }
            let character = self.rest().chars().next().unwrap_or_default();
            text.push(character);
            self.offset += character.len_utf8();
        }
    }

    /// Reads `$Name` or `{$Name}`.
    fn print(&mut self) -> ParseResult<Option<Node>> {
        let start = self.offset;
        let has_brace = self.eat("{");
        self.eat("$");
        let lookup = self.lookup()?;

        if has_brace && !self.eat("}") {
            return Err(SyntaxError {
                text_range: self.since(start),
                message: "this `{` is not closed".into(),
                hint: "add the `}`; for a dollar sign, write `\\$`",
            });
        }
        Ok(lookup.map(Node::Print))
    }

    /// Reads any tag but a cache tag, with its body if it has one.
    fn tag(&mut self, name: &str, start: usize, caching: Caching) -> ParseResult<Node> {
        let body_caching =
            if caching == Caching::Outside { caching } else { Caching::IndirectlyInside };

        let (node, hint) = match name {
            "if" => return self.nested(|parser| parser.if_block(start, body_caching)),
            "loop" | "with" | "control" => {
                return self.nested(|parser| parser.scope_block(name, start, body_caching));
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
                (self.legacy_translation(name, start)?, "write `<% _t('Area.KEY', 'Hello') %>`")
            }
            "" => return Err(self.tag_error(start, "this tag has no name", TAGS_HINT)),
            _ => return Err(self.tag_error(start, format!("there is no tag `{name}`"), TAGS_HINT)),
        };

        self.close_tag(start, hint)?;
        node.ok_or_else(|| self.malformed_tag(start, hint))
    }

    /// Reads the rest of the tag that ends the block at `start`. It must be one of `expected`.
    pub(super) fn end_block(
        &mut self,
        boundary: Option<Boundary>,
        expected: &[&str],
        start: usize,
    ) -> ParseResult<()> {
        let hint = "close the tags in the reverse of the order that they were opened";
        let Some(end) = boundary else {
            return Err(self.tag_error(start, format!("this tag has no `{}`", expected[0]), hint));
        };

        if !expected.contains(&end.name) {
            let line = self.source[..start].matches('\n').count() + 1;
            let message =
                format!("the tag on line {line} needs `{}`, not `{}`", expected[0], end.name);
            return Err(self.tag_error(end.start, message, hint));
        }
        self.close_tag(end.start, "it takes nothing")
    }

    fn if_block(&mut self, start: usize, caching: Caching) -> ParseResult<Node> {
        // The `if` itself is read like an `else_if`.
        let mut boundary = Some(Boundary { name: "else_if", start });
        let mut branches = Vec::new();
        while let Some(tag @ Boundary { name: "else_if", .. }) = boundary {
            let condition = self.condition_tag(tag.start)?;
            let mut body = Vec::new();
            boundary = self.nodes(&mut body, caching)?;
            branches.push((condition, body));
        }

        let mut otherwise = Vec::new();
        if let Some(tag @ Boundary { name: "else", .. }) = boundary {
            self.close_tag(tag.start, "write `<% else %>` or `<% else_if $Name %>`")?;
            boundary = self.nodes(&mut otherwise, caching)?;
        }

        self.end_block(boundary, &["end_if"], start)?;
        Ok(Node::If { branches, otherwise })
    }

    /// Reads a `loop` or a `with`, or a `control`, which is how CMS 2 writes both.
    fn scope_block(&mut self, name: &str, start: usize, caching: Caching) -> ParseResult<Node> {
        let hint = "give it one name, without quotes: `<% loop $Children %>`";
        let subject = match self.argument(BareWord::Lookup)? {
            Some(Argument::Lookup(lookup)) => lookup,
            None if name == "loop" => vec![Call::bare("Me", self.since(start))],
            _ => return Err(self.malformed_tag(start, hint)),
        };
        self.close_tag(start, hint)?;

        let mut body = Vec::new();
        let boundary = self.nodes(&mut body, caching)?;
        self.end_block(boundary, &[&format!("end_{name}")], start)?;
        Ok(if name == "with" { Node::With(subject, body) } else { Node::Loop(subject, body) })
    }

    fn include(&mut self, start: usize) -> ParseResult<Option<Node>> {
        self.skip_space();
        let path = self.take_while(|c| is_word_char(c) || "/\\".contains(c));
        let parts: Vec<&str> = path.split(['/', '\\']).filter(|part| !part.is_empty()).collect();
        let text_range = self.since(start);

        let Some(arguments) = self.named_arguments(BareWord::Text)? else { return Ok(None) };
        if parts.is_empty() {
            return Ok(None);
        }
        Ok(Some(Node::Include { name: parts.join("/"), arguments, text_range }))
    }
}
