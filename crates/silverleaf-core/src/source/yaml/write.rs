//! Writes YAML that reads back as it was.
//!
//! serde_yaml follows YAML 1.1, in which U+0085, U+2028 and U+2029 break a line. The reader follows
//! 1.2, in which they do not. Text with such a character is written here, with escapes.

use serde_yaml::Value as Yaml;

/// How many digits of the document's hash make a word that the document cannot have.
const PLACEHOLDER_HASH_DIGITS: usize = 24;

/// Writes a document as YAML, with a line break at its end.
pub fn to_text(document: &Yaml) -> serde_yaml::Result<String> {
    let text = serde_yaml::to_string(document)?;
    if !text.contains(needs_escape) {
        return Ok(text);
    }

    // Each such text is set aside, and a word that the document cannot have holds its place.
    let hash = blake3::hash(text.as_bytes()).to_hex();
    let placeholder = format!("text{}n", &hash[..PLACEHOLDER_HASH_DIGITS]);
    let mut set_aside = Vec::new();
    let masked = serde_yaml::to_string(&mask(document, &placeholder, &mut set_aside))?;

    let mut pieces = masked.split(&placeholder);
    let mut restored = pieces.next().unwrap_or_default().to_owned();
    for (piece, text) in pieces.zip(set_aside) {
        restored += &double_quoted(text);
        restored += piece.trim_start_matches(|c: char| c.is_ascii_digit());
    }
    Ok(restored)
}

fn needs_escape(character: char) -> bool {
    matches!(character, '\u{85}' | '\u{2028}' | '\u{2029}' | '\u{feff}')
}

/// Copies a value with a numbered placeholder for each text that needs escapes. Those texts are
/// added to `set_aside` in the order of writing.
fn mask<'a>(value: &'a Yaml, placeholder: &str, set_aside: &mut Vec<&'a str>) -> Yaml {
    match value {
        Yaml::String(text) if text.contains(needs_escape) => {
            set_aside.push(text);
            Yaml::String(format!("{placeholder}{}", set_aside.len()))
        }
        Yaml::Sequence(items) => {
            items.iter().map(|item| mask(item, placeholder, set_aside)).collect()
        }
        Yaml::Mapping(entries) => {
            let mut masked = serde_yaml::Mapping::new();
            for (key, value) in entries {
                let key = mask(key, placeholder, set_aside);
                masked.insert(key, mask(value, placeholder, set_aside));
            }
            Yaml::Mapping(masked)
        }
        other => other.clone(),
    }
}

/// Spells the text on one line, between double quotes.
fn double_quoted(text: &str) -> String {
    let mut quoted = String::from('"');
    for character in text.chars() {
        match character {
            '"' | '\\' => quoted.extend(['\\', character]),
            '\n' => quoted += "\\n",
            _ if character.is_control()
                || needs_escape(character)
                || matches!(character, '\u{fffe}' | '\u{ffff}') =>
            {
                quoted += &format!("\\u{:04X}", u32::from(character));
            }
            _ => quoted.push(character),
        }
    }
    quoted + "\""
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::source::{SourceFile, yaml};

    const PIECES: [&str; 40] = [
        " ",
        "  ",
        "\n",
        "\n",
        "\n\n",
        "\t",
        "\r",
        "\0",
        "\u{85}",
        "\u{a0}",
        "\u{2028}",
        "\u{2029}",
        "\u{feff}",
        "\u{7f}",
        "\u{1b}",
        ": ",
        " #",
        "- ",
        "---",
        "...",
        "'",
        "\"",
        "\\",
        "&a",
        "*a",
        "!",
        "|",
        ">",
        "%",
        "@",
        "[",
        "{",
        "? ",
        "~",
        "null",
        "NULL",
        "<<",
        "1",
        "a",
        "word word",
    ];

    #[track_caller]
    fn assert_reads_back(text: &str) {
        let inner = Yaml::Mapping(
            [("own".into(), text.into()), (format!("k{text}").into(), "v".into())]
                .into_iter()
                .collect(),
        );
        let entries = [
            ("first", text.into()),
            ("list", vec![inner, text.into()].into()),
            ("last", text.into()),
        ];
        let document =
            Yaml::Mapping(entries.into_iter().map(|(key, value)| (key.into(), value)).collect());

        let written = to_text(&document).unwrap();
        let file = SourceFile::built_in("a.yml", &[]);
        let decoded = file.decode(written.clone().into_bytes()).unwrap();
        let read = yaml::parse(&file, &decoded)
            .unwrap_or_else(|error| panic!("{} in {written:?}", error.message));

        let entries = read[0].entries().unwrap();
        let list = entries[1].value.items();
        let inner = list[0].entries().unwrap();
        for node in [&entries[0].value, &inner[0].value, &list[1], &entries[2].value] {
            assert_eq!(node.as_text(), Some(text), "{written:?}");
        }
        assert_eq!(&inner[1].name[1..], text, "{written:?}");
    }

    #[test]
    fn every_character_reads_back() {
        let characters: Vec<char> = ('\0'..=char::MAX).collect();
        for run in characters.chunks(256) {
            assert_reads_back(&String::from_iter(run));
        }
        for character in characters[..0x300].iter().chain(&characters[0x2000..0x2070]) {
            assert_reads_back(&character.to_string());
            assert_reads_back(&format!("{character}a\n{character}\nb{character}"));
        }
    }

    #[test]
    fn random_mixes_of_unicode_and_syntax_read_back() {
        let mut random = Rng::with_seed(1);
        for _ in 0..20_000 {
            let mut text = String::new();
            for _ in 0..random.usize(1..10) {
                match random.u8(..5) {
                    0 => text.push(random.char(..)),
                    _ => text += random.choice(PIECES).unwrap(),
                }
            }
            assert_reads_back(&text);
        }
    }
}
