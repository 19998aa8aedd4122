//! Lets the YAML parser read JSON.

/// The length of an escape such as `\ud83e`.
const ESCAPE_BYTES: usize = 6;

/// Respells the two things in JSON that are not YAML: tabs as white space, and surrogate pairs such
/// as `\ud83e\udd86`.
pub(super) fn to_yaml(json: &str) -> String {
    let mut yaml = String::with_capacity(json.len());
    let mut rest = json;

    while let Some(backslash) = rest.find('\\') {
        yaml.push_str(&rest[..backslash]);
        rest = &rest[backslash..];

        if let Some(character) = decode_surrogate_pair(rest) {
            yaml.push(character);
            rest = &rest[2 * ESCAPE_BYTES..];
        } else {
            // The escaped character is copied too, since it may be a backslash.
            let length = rest.chars().take(2).map(char::len_utf8).sum();
            yaml.push_str(&rest[..length]);
            rest = &rest[length..];
        }
    }

    yaml.push_str(rest);
    yaml.replace('\t', " ")
}

/// The character that two escapes at the start of `text` stand for together.
fn decode_surrogate_pair(text: &str) -> Option<char> {
    let high = decode_code_unit(text)?;
    let low = decode_code_unit(&text[ESCAPE_BYTES..])?;
    let character = char::decode_utf16([high, low]).next()?.ok()?;
    if character.len_utf16() == 2 { Some(character) } else { None }
}

fn decode_code_unit(text: &str) -> Option<u16> {
    let hex = text.get(..ESCAPE_BYTES)?.strip_prefix("\\u")?;
    u16::from_str_radix(hex, 16).ok()
}
