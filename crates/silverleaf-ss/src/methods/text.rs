//! The methods of text and HTML, most of which shorten it.

use silverleaf_core::html::{Scanner, Token};
use silverleaf_core::source::keys;

use crate::{Arguments, Value};

const ELLIPSIS: &str = "…";
/// The words whose full stop does not end a sentence.
const ABBREVIATIONS: [&str; 8] = ["dr.", "mr.", "mrs.", "ms.", "miss.", "sr.", "jr.", "no."];
/// How many words stand for the first sentence of a text that has none.
const FALLBACK_SENTENCE_WORDS: usize = 20;

/// Whether a text is markup.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum TextCast {
    Plain,
    Html,
}

impl TextCast {
    fn value<O>(self, text: String) -> Value<O> {
        match self {
            Self::Plain => text.into(),
            Self::Html => Value::html(text),
        }
    }

    fn to_plain(self, text: &str) -> String {
        match self {
            Self::Plain => text.trim().to_owned(),
            Self::Html => html_to_plain(text),
        }
    }
}

/// Calls a method of a text. `None` if there is none of that name.
pub(super) fn call<O>(
    text: &str,
    cast: TextCast,
    key: &str,
    arguments: Arguments<O>,
) -> Option<Value<O>> {
    let limit = arguments.count(0);
    let ending = arguments.text(1).unwrap_or(ELLIPSIS.into());

    let result = match key {
        "uppercase" | "upper" => return Some(cast.value(text.to_uppercase())),
        "lowercase" | "lower" => return Some(cast.value(text.to_lowercase())),
        // A module's `RichLinks` only decorates links.
        "richlinks" | "absolutelinks" if cast == TextCast::Html => return Some(Value::html(text)),
        "plain" | "nohtml" => cast.to_plain(text),
        "limitcharacters" => first_characters(&cast.to_plain(text), limit.unwrap_or(20), &ending),
        "contextsummary" => first_characters(&cast.to_plain(text), limit.unwrap_or(500), ELLIPSIS),
        "limitcharacterstoclosestword" => {
            whole_words_within(&cast.to_plain(text), limit.unwrap_or(20), &ending)
        }
        "limitwordcount" | "limitwordcountxml" => {
            first_words(&cast.to_plain(text), limit.unwrap_or(26), &ending)
        }
        "limitsentences" => first_sentences(&cast.to_plain(text), limit.unwrap_or(2)),
        "firstsentence" => first_sentences(&cast.to_plain(text), 1),
        "summary" | "bigsummary" => summary(&cast.to_plain(text), limit.unwrap_or(50), &ending),
        "firstparagraph" => cast.to_plain(text).split("\n\n").next()?.to_owned(),
        "initial" => text.chars().take(1).flat_map(|first| [first, '.']).collect(),
        "url" if text.is_empty() || text.contains("://") => text.to_owned(),
        "url" => format!("http://{text}"),
        "shortname" => keys::short_name(text).to_owned(),
        _ => return None,
    };
    Some(result.into())
}

/// Converts HTML to plain text as the CMS's `Plain` does: only `<br>` and `</p>` leave a gap.
pub fn html_to_plain(html: &str) -> String {
    let mut text = String::with_capacity(html.len());
    for token in Scanner::new(html) {
        match token {
            Token::Text(words) => text += words,
            Token::Start(tag) if tag.name == "br" => text.push('\n'),
            Token::End { name, .. } if name == "p" => text += "\n\n",
            _ => {}
        }
    }

    let paragraphs: Vec<&str> = text
        .split("\n\n")
        .map(|paragraph| paragraph.trim_matches('\n'))
        .filter(|paragraph| !paragraph.is_empty())
        .collect();
    html_escape::decode_html_entities(&paragraphs.join("\n\n")).trim_ascii().to_owned()
}

/// The first `limit` characters, if `text` has more than that.
fn truncate(text: &str, limit: usize) -> Option<&str> {
    let (end, _) = text.char_indices().nth(limit)?;
    Some(&text[..end])
}

fn first_characters(text: &str, limit: usize, ending: &str) -> String {
    match truncate(text, limit) {
        Some(start) => [start, ending].concat(),
        None => text.to_owned(),
    }
}

/// The whole words among the first `limit` characters, without punctuation at the end.
fn whole_words_within(text: &str, limit: usize, ending: &str) -> String {
    let Some(start) = truncate(text, limit) else { return text.to_owned() };
    let words = start.rsplit_once(' ').map_or("", |(words, _)| words);
    [words.trim_end_matches(|c: char| !c.is_alphanumeric() && c != '_'), ending].concat()
}

fn first_words(text: &str, limit: usize, ending: &str) -> String {
    let words: Vec<&str> = text.split(' ').filter(|word| !word.is_empty()).collect();
    if words.len() <= limit { text.to_owned() } else { words[..limit].join(" ") + ending }
}

fn ends_sentence(word: &str) -> bool {
    let word = word.to_lowercase();
    word.ends_with(['.', '!', '?'])
        && !ABBREVIATIONS.iter().any(|abbreviation| word.ends_with(abbreviation))
}

fn first_sentences(text: &str, limit: usize) -> String {
    let words: Vec<&str> = text.split_whitespace().collect();
    let mut sentence_ends = (0..words.len()).filter(|&index| ends_sentence(words[index]));

    match sentence_ends.nth(limit.saturating_sub(1)) {
        Some(last) => words[..=last].join(" "),
        None if limit > 1 => text.to_owned(),
        None => summary(text, FALLBACK_SENTENCE_WORDS, ELLIPSIS),
    }
}

/// The first sentences of `text` that stay under `limit` words. If even the first is too long, its
/// start followed by `ending`.
pub fn summary(text: &str, limit: usize, ending: &str) -> String {
    let mut kept = Vec::new();
    let mut word_count = 0;
    for sentence in text.split_inclusive(['.', '!', '?']).map(str::trim) {
        if sentence.is_empty() {
            continue;
        }

        word_count += sentence.split_whitespace().count();
        if kept.is_empty() && word_count > limit {
            return sentence.split(' ').take(limit).collect::<Vec<_>>().join(" ") + ending;
        }
        if !kept.is_empty() && word_count >= limit {
            break;
        }
        kept.push(sentence);
    }
    kept.join(" ")
}
