//! Fills the placeholders of a message, in the spellings of all the catalogue formats.

/// What opens and closes a name. The longer openings come first.
const NAME_DELIMITERS: [(&str, &str); 6] =
    [("{{", "}}"), ("{", "}"), ("%{", "}"), ("%(", ")s"), ("%(", ")d"), ("%", "%")];

/// Whether a message's own text is HTML already.
#[derive(Clone, Copy, PartialEq)]
enum Syntax {
    Markup,
    PlainText,
}

/// Fills the placeholders of a message, and gives HTML.
///
/// A message may hold markup; in one that does not, a quote must not end an attribute. Values are
/// HTML already, and a placeholder without one stays as it is.
pub fn fill(message: &str, named: &[(&str, String)], positional: &[String]) -> String {
    let syntax = if has_tag(message) { Syntax::Markup } else { Syntax::PlainText };
    fill_as(syntax, message, named, positional)
}

/// Like [`fill`], for a message that is markup whatever it holds, as the CMS's are.
pub fn fill_markup(message: &str, named: &[(&str, String)], positional: &[String]) -> String {
    fill_as(Syntax::Markup, message, named, positional)
}

fn has_tag(message: &str) -> bool {
    let mut after_brackets = message.split('<').skip(1);
    after_brackets.any(|rest| rest.starts_with(char::is_alphabetic) && rest.contains('>'))
}

fn fill_as(
    syntax: Syntax,
    message: &str,
    named: &[(&str, String)],
    positional: &[String],
) -> String {
    let mut arguments = Arguments { named, positional, next_position: 0 };
    let mut filled = String::new();
    let mut rest = message;

    while let Some(character) = rest.chars().next() {
        if matches!(character, '{' | '%')
            && let Some((value, after)) = arguments.substitute(rest)
        {
            filled += value;
            rest = after;
            continue;
        }

        match character {
            '"' if syntax == Syntax::PlainText => filled += "&quot;",
            '<' if syntax == Syntax::PlainText => filled += "&lt;",
            _ => filled.push(character),
        }
        rest = &rest[character.len_utf8()..];
    }
    filled
}

/// The values for the placeholders of one message.
struct Arguments<'a> {
    named: &'a [(&'a str, String)],
    positional: &'a [String],
    /// The index of the value that the next `%s` or `%d` takes.
    next_position: usize,
}

impl<'a> Arguments<'a> {
    /// The value for the placeholder that `text` starts with, and the text after the placeholder.
    fn substitute(&mut self, text: &'a str) -> Option<(&'a str, &'a str)> {
        self.by_name(text).or_else(|| self.by_position(text))
    }

    fn by_name(&self, text: &'a str) -> Option<(&'a str, &'a str)> {
        NAME_DELIMITERS.iter().find_map(|(opening, closing)| {
            let (name, after) = text.strip_prefix(opening)?.split_once(closing)?;
            let (_, value) = self.named.iter().find(|(known, _)| *known == name.trim())?;
            Some((value.as_str(), after))
        })
    }

    /// Substitutes what `sprintf` would: `%s`, `%d`, `%2$s` and `%%`.
    fn by_position(&mut self, text: &'a str) -> Option<(&'a str, &'a str)> {
        if self.positional.is_empty() {
            return None;
        }

        let rest = text.strip_prefix('%')?;
        if let Some(after) = rest.strip_prefix('%') {
            return Some(("%", after));
        }
        if let Some(after) = rest.strip_prefix(['s', 'd']) {
            let value = self.positional.get(self.next_position)?;
            self.next_position += 1;
            return Some((value, after));
        }

        let (number, after) = rest.split_once('$')?;
        let index = number.parse::<usize>().ok()?.checked_sub(1)?;
        Some((self.positional.get(index)?, after.strip_prefix(['s', 'd'])?))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_is_filled_once() {
        let named = [("a", "{b}".to_owned()), ("b", "B".to_owned())];
        let positional = ["1".to_owned(), "%s".to_owned()];
        for (message, filled) in [
            ("{a} {{ b }} %{b} %(b)s %b% {c} {", "{b} B B B B {c} {"),
            ("%s %2$s %d %s 5%% é%", "1 %s %s %s 5% é%"),
            ("\"1 < 2\"", "&quot;1 &lt; 2&quot;"),
            ("<a href=\"{b}\">", "<a href=\"B\">"),
        ] {
            assert_eq!(fill(message, &named, &positional), filled);
        }
    }
}
