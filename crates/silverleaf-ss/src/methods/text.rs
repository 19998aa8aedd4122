//! Escaping, and shortening.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use silverleaf_core::html::{Scanner, Token};
use silverleaf_core::source::keys;
use silverleaf_core::url;

use crate::{Arguments, Value, escape};

const ELLIPSIS: &str = "…";
const ABBREVIATIONS: [&str; 8] = ["dr.", "mr.", "mrs.", "ms.", "miss.", "sr.", "jr.", "no."];
const IN_QUERY: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'.');

/// The methods that every cast has.
pub(super) fn encode<O: Clone>(value: &Value<O>, key: &str) -> Option<Value<O>> {
    let raw = || value.raw();
    Some(Value::html(match key {
        "cdata" if matches!(value, Value::Html(_)) => {
            format!("<![CDATA[{}]]>", raw().replace("]]>", "]]]]><![CDATA[>"))
        }
        "xml" | "att" | "htmlatt" | "html" | "cdata" | "escapexml" => {
            let mut html = String::new();
            escape(&raw(), false, &mut html);
            html
        }
        "raw" => raw().into_owned(),
        "urlatt" => utf8_percent_encode(&raw(), IN_QUERY).to_string().replace("%20", "+"),
        "rawurlatt" => url::encode_component(&raw()),
        "js" => for_script(&raw()),
        "json" => serde_json::json!(raw()).to_string().replace('<', "\\u003c"),
        "value" | "rawvalue" => return Some(raw().as_ref().into()),
        "fortemplate" => return Some(value.clone()),
        _ => return None,
    }))
}

fn for_script(text: &str) -> String {
    let mut escaped = String::new();
    for character in text.chars() {
        match character {
            '\\' | '"' | '\'' | '\n' | '\r' => escaped.extend(character.escape_default()),
            '<' | '>' | '&' => escaped += &format!("\\x{:x}", character as u8),
            other => escaped.push(other),
        }
    }
    escaped
}

pub(super) fn call<O>(
    text: &str,
    is_html: bool,
    key: &str,
    given: Arguments<O>,
) -> Option<Value<O>> {
    let words = || if is_html { plain(text) } else { text.trim().to_owned() };
    let same_cast = |text: String| if is_html { Value::html(text) } else { text.into() };
    let limit = |default: usize| given.count(0).unwrap_or(default);
    let ending = || given.text(1).unwrap_or(ELLIPSIS.into());
    Some(Value::from(match key {
        "uppercase" | "upper" => return Some(same_cast(text.to_uppercase())),
        "lowercase" | "lower" => return Some(same_cast(text.to_lowercase())),
        // A module's `RichLinks` only decorates links.
        "richlinks" | "absolutelinks" if is_html => return Some(Value::html(text)),
        "plain" | "nohtml" => words(),
        "limitcharacters" => cut(&words(), limit(20), |start| [start, &ending()].concat()),
        "contextsummary" => cut(&words(), limit(500), |start| [start, ELLIPSIS].concat()),
        "limitcharacterstoclosestword" => cut(&words(), limit(20), |start| {
            let whole = start.rsplit_once(' ').map_or("", |(whole, _)| whole);
            [whole.trim_end_matches(|c: char| !c.is_alphanumeric() && c != '_'), &ending()].concat()
        }),
        "limitwordcount" | "limitwordcountxml" => first_words(&words(), limit(26), &ending()),
        "limitsentences" => first_sentences(&words(), limit(2)),
        "firstsentence" => first_sentences(&words(), 1),
        "summary" | "bigsummary" => summary(&words(), limit(50), &ending()),
        "firstparagraph" => words().split("\n\n").next()?.to_owned(),
        "initial" => text.chars().take(1).flat_map(|first| [first, '.']).collect(),
        "url" if text.is_empty() || text.contains("://") => text.to_owned(),
        "url" => format!("http://{text}"),
        "shortname" => keys::short_name(text).to_owned(),
        _ => return None,
    }))
}

/// Unlike our own plain text, only `<br>` and `</p>` leave a gap.
pub fn plain(html: &str) -> String {
    let mut text = String::with_capacity(html.len());
    for token in Scanner::new(html) {
        match token {
            Token::Text(words) => text += words,
            Token::Start(tag) if tag.name == "br" => text.push('\n'),
            Token::End { name, .. } if name == "p" => text += "\n\n",
            _ => {}
        }
    }
    let paragraphs = text.split("\n\n").map(|it| it.trim_matches('\n')).filter(|it| !it.is_empty());
    let joined = paragraphs.collect::<Vec<_>>().join("\n\n");
    html_escape::decode_html_entities(&joined).trim_ascii().to_owned()
}

fn cut(text: &str, limit: usize, finish: impl Fn(&str) -> String) -> String {
    text.char_indices().nth(limit).map_or_else(|| text.to_owned(), |(end, _)| finish(&text[..end]))
}

fn first_words(text: &str, limit: usize, ending: &str) -> String {
    let words: Vec<&str> = text.split(' ').filter(|word| !word.is_empty()).collect();
    if words.len() <= limit { text.to_owned() } else { words[..limit].join(" ") + ending }
}

fn first_sentences(text: &str, limit: usize) -> String {
    let words: Vec<&str> = text.split_whitespace().collect();
    let ends_sentence = |(_, word): &(usize, &&str)| {
        let word = word.to_lowercase();
        word.ends_with(['.', '!', '?']) && !ABBREVIATIONS.iter().any(|it| word.ends_with(it))
    };
    match words.iter().enumerate().filter(ends_sentence).nth(limit.saturating_sub(1)) {
        Some((last, _)) => words[..=last].join(" "),
        None if limit > 1 => text.to_owned(),
        None => summary(text, 20, ELLIPSIS),
    }
}

/// The sentences that stay under the limit of words, or else the start of the first.
pub fn summary(text: &str, limit: usize, ending: &str) -> String {
    let sentences =
        text.split_inclusive(['.', '!', '?']).map(str::trim).filter(|it| !it.is_empty());
    let (mut kept, mut count) = (Vec::new(), 0);
    for sentence in sentences {
        count += sentence.split_whitespace().count();
        if kept.is_empty() && count > limit {
            return sentence.split(' ').take(limit).collect::<Vec<_>>().join(" ") + ending;
        } else if !kept.is_empty() && count >= limit {
            break;
        }
        kept.push(sentence);
    }
    kept.join(" ")
}
