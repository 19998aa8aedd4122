//! Look-ups, arguments and conditions. `None` means that there is none here.

use std::cmp::Ordering::{self, Equal, Greater, Less};

use super::{Argument, Call, Condition, Lookup, Parsed, Parser, Test, is_in_word, starts_word};

/// Each ends a text without quotes.
const DELIMITERS: &str = ",)%!=><|&";
const OPERATORS: [(&str, &[Ordering]); 7] = [
    ("!=", &[Less, Greater]),
    ("==", &[Equal]),
    (">=", &[Greater, Equal]),
    (">", &[Greater]),
    ("<=", &[Less, Equal]),
    ("<", &[Less]),
    ("=", &[Equal]),
];

/// What a word without `$` or quotes is taken for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Bare {
    Lookup,
    Text,
    /// Text, among arguments that only spaces divide.
    Word,
}

/// Class names are written with one backslash or with two.
pub(super) fn single_backslashes(text: &str) -> String {
    text.replace("\\\\", "\\")
}

impl Parser<'_> {
    /// A bracket that does not hold arguments is text.
    pub(super) fn call(&mut self) -> Parsed<Option<Call>> {
        let start = self.at;
        let Some(name) = self.word() else { return Ok(None) };
        let mut call = Call::bare(name, self.since(start));
        if self.eat("(") {
            call.arguments = self.nested(Self::arguments)?;
            if !self.eat_spaced(")") {
                self.at = call.text_range.end;
                call.arguments.clear();
            }
        }
        Ok(Some(call))
    }

    pub(super) fn arguments(&mut self) -> Parsed<Vec<Argument>> {
        let mut arguments = Vec::new();
        while arguments.is_empty() || self.eat_spaced(",") {
            let Some(argument) = self.argument(Bare::Text)? else { break };
            arguments.push(argument);
        }
        Ok(arguments)
    }

    pub(super) fn lookup(&mut self) -> Parsed<Option<Lookup>> {
        let mut steps = Vec::from_iter(self.call()?);
        while !steps.is_empty() && self.rest().strip_prefix('.').is_some_and(starts_word) {
            self.at += 1;
            steps.extend(self.call()?);
        }
        Ok((!steps.is_empty()).then_some(steps))
    }

    pub(super) fn quoted(&mut self) -> Option<String> {
        let mut characters = self.rest().chars();
        let quote = characters.next().filter(|first| matches!(first, '"' | '\''))?;
        let mut text = String::new();
        loop {
            match characters.next()? {
                end if end == quote => break,
                '\\' => {
                    let next = characters.next()?;
                    text.extend((next != quote && next != '\\').then_some('\\'));
                    text.push(next);
                }
                other => text.push(other),
            }
        }
        self.at = self.source.len() - characters.as_str().len();
        Some(text)
    }

    fn is_at_delimiter(&self) -> bool {
        self.rest().trim_start().chars().next().is_none_or(|next| DELIMITERS.contains(next))
    }

    fn constant(&mut self) -> Option<Argument> {
        let written = self.take_while(|c| is_in_word(c) || "+-.".contains(c));
        let digits = written.trim_start_matches(['+', '-']);
        Some(match written.to_ascii_lowercase().as_str() {
            "null" => Argument::Null,
            "true" => Argument::Bool(true),
            "false" => Argument::Bool(false),
            _ if !digits.starts_with(|c: char| c.is_ascii_digit() || c == '.') => return None,
            // A colour or a code.
            _ if digits.len() > 1 && digits.starts_with('0') && !digits.contains('.') => {
                Argument::Text(written.to_owned())
            }
            _ if digits.contains(['e', 'E']) => Argument::Text(written.to_owned()),
            _ => Argument::Number(written.parse().ok()?),
        })
    }

    pub(super) fn argument(&mut self, bare: Bare) -> Parsed<Option<Argument>> {
        self.skip_space();
        let start = self.at;
        if self.rest().strip_prefix('$').is_some_and(starts_word) {
            self.at += 1;
            return Ok(self.lookup()?.map(Argument::Lookup));
        }
        if let Some(text) = self.quoted() {
            return Ok(Some(Argument::Text(text)));
        }
        let is_whole = |parser: &Self| bare == Bare::Word || parser.is_at_delimiter();
        if let Some(constant) = self.constant().filter(|_| is_whole(self)) {
            return Ok(Some(constant));
        }
        self.at = start;
        let lookup = if self.dead_ends.contains(&start) { None } else { self.lookup()? };
        if let Some(mut steps) = lookup.filter(|_| is_whole(self)) {
            let is_text = bare != Bare::Lookup && steps.len() == 1 && steps[0].arguments.is_empty();
            return Ok(Some(match is_text {
                true => Argument::Text(steps.remove(0).name),
                false => Argument::Lookup(steps),
            }));
        }
        self.at = start;
        self.dead_ends.insert(start);
        let text = self.take_while(|c| !DELIMITERS.contains(c)).trim();
        Ok((!text.is_empty()).then(|| Argument::Text(single_backslashes(text))))
    }

    pub(super) fn condition(&mut self) -> Parsed<Option<Condition>> {
        let (mut groups, mut group) = (Vec::new(), Vec::new());
        loop {
            let Some(test) = self.test()? else { return Ok(None) };
            group.push(test);
            if !self.eat_spaced("&&") {
                groups.push(std::mem::take(&mut group));
                if !self.eat_spaced("||") {
                    return Ok(Some(groups));
                }
            }
        }
    }

    /// As in the CMS, `not` cannot negate a comparison: it is a part of the text on the left.
    fn test(&mut self) -> Parsed<Option<Test>> {
        let start = self.at;
        let Some(left) = self.argument(Bare::Lookup)? else { return Ok(None) };
        if let Some((_, orders)) = OPERATORS.iter().find(|(sign, _)| self.eat_spaced(sign)) {
            return Ok(self.argument(Bare::Text)?.map(|right| Test::Compare(left, orders, right)));
        }
        let end = std::mem::replace(&mut self.at, start);
        if self.eat_spaced("not") && (self.skip_space() || self.rest().starts_with('$')) {
            return Ok(self.argument(Bare::Lookup)?.map(|subject| Test::Exists(subject, false)));
        }
        self.at = end;
        Ok(Some(Test::Exists(left, true)))
    }
}
