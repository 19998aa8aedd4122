//! Parses the tags that translate a message. Each method returns `None` for a malformed tag.

use super::expressions::{BareWord, single_backslashes};
use super::parser::{ParseResult, Parser, is_word_char};
use super::{Argument, Node, Translation};

impl Parser<'_> {
    /// Reads what follows `<%t`: `Area.KEY 'Default' is 'Comment' name=$Value`.
    pub(super) fn translation(&mut self, start: usize) -> ParseResult<Option<Node>> {
        self.skip_space();
        let key = single_backslashes(self.take_while(|c| is_word_char(c) || ".\\".contains(c)));
        self.skip_space();
        let default = self.quoted();
        let comment = self.translator_comment();

        let Some(named) = self.named_arguments(BareWord::SpacedText)? else { return Ok(None) };
        if key.is_empty() {
            return Ok(None);
        }

        let translation =
            Translation { key, default, comment, named, positional: Vec::new(), start };
        Ok(Some(Node::Translate(translation)))
    }

    /// Reads `is 'Comment'`, if that is next.
    fn translator_comment(&mut self) -> Option<String> {
        let rest = self.rest().trim_start().strip_prefix("is")?.trim_start();
        if !rest.starts_with(['"', '\'']) {
            return None;
        }

        self.offset = self.source.len() - rest.len();
        self.quoted()
    }

    /// Reads `_t('KEY', 'Text')` or `sprintf(_t('KEY', 'Text %s'), $Name)`, after its first word.
    pub(super) fn legacy_translation(
        &mut self,
        name: &str,
        start: usize,
    ) -> ParseResult<Option<Node>> {
        let is_sprintf = name == "sprintf";
        let opening: &[&str] = if is_sprintf { &["(", "_t", "("] } else { &["("] };
        if !opening.iter().all(|token| self.eat_spaced(token)) {
            return Ok(None);
        }

        let mut arguments = self.arguments()?.into_iter();
        let key = arguments.next().and_then(into_text);
        let default = arguments.next().and_then(into_text);
        let mut is_closed = self.eat_spaced(")");

        let mut positional = Vec::new();
        if is_sprintf {
            if self.eat_spaced(",") {
                positional = self.arguments()?;
            }
            is_closed &= self.eat_spaced(")");
        }
        self.eat_spaced(";");

        let Some(key) = key else { return Ok(None) };
        if !is_closed {
            return Ok(None);
        }
        let translation = Translation { key, default, positional, start, ..Translation::default() };
        Ok(Some(Node::Translate(translation)))
    }
}

fn into_text(argument: Argument) -> Option<String> {
    match argument {
        Argument::Text(text) => Some(text),
        _ => None,
    }
}
