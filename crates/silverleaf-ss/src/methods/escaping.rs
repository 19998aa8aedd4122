//! The methods that every cast has, most of which escape a value for some context.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use silverleaf_core::url;

use crate::{Value, escape};

/// The characters that PHP's `urlencode` escapes.
const ESCAPED_IN_QUERY: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'.');

/// Calls a method such as `XML` or `JSON`. `None` if there is none of that name.
pub(super) fn call<O: Clone>(value: &Value<O>, key: &str) -> Option<Value<O>> {
    let escaped = match key {
        "cdata" if matches!(value, Value::Html(_)) => {
            format!("<![CDATA[{}]]>", value.raw().replace("]]>", "]]]]><![CDATA[>"))
        }
        "xml" | "att" | "htmlatt" | "html" | "cdata" | "escapexml" => {
            let mut html = String::new();
            escape(&value.raw(), &mut html);
            html
        }
        "raw" => value.raw().into_owned(),
        "urlatt" => {
            utf8_percent_encode(&value.raw(), ESCAPED_IN_QUERY).to_string().replace("%20", "+")
        }
        "rawurlatt" => url::encode_component(&value.raw()),
        "js" => escape_for_script(&value.raw()),
        "json" => serde_json::json!(value.raw()).to_string().replace('<', "\\u003c"),
        "value" | "rawvalue" => return Some(value.raw().as_ref().into()),
        "fortemplate" => return Some(value.clone()),
        _ => return None,
    };

    Some(Value::html(escaped))
}

fn escape_for_script(text: &str) -> String {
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
