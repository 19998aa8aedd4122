//! Whether templates can read the `content` of a page other than the one being rendered.
//!
//! Tera's values are not lazy, so a list of 100,000 titles would convert and hold 100,000 texts.
//! Where no template asks for it, listed pages go without. Doubt counts as a yes. A scan cannot see
//! a page being printed whole, so a page on which that happens is rendered again, with the content.

use crate::theme::tera_code::Token::{self, Punctuation, Word};
use crate::theme::tera_code::{self, Piece};

/// After one of these, `[` starts a list.
const KEYWORDS: [&str; 6] = ["and", "else", "if", "in", "not", "or"];

/// Whether the source of a template may read the `content` of a listed page.
pub(super) fn may_read_listed_content(source: &str) -> bool {
    tera_code::pieces(source).any(|piece| {
        let Piece::Tag { tokens, .. } = piece else { return false };
        (0..tokens.len()).any(|position| may_read(&tokens[..position], &tokens[position..]))
    })
}

/// Whether the token that `here` starts with may read it, after the tokens `before`.
fn may_read(before: &[Token], here: &[Token]) -> bool {
    match (before, here) {
        // A spread makes variables of a map's fields.
        ([.., Punctuation('.'), Punctuation('.')], [Punctuation('.'), after, ..]) => {
            *after != Punctuation('[')
        }
        // In `item.page.content`, `page` is a field and not the variable.
        ([.., Punctuation('.'), _, Punctuation('.')], [Word("content"), ..]) => true,
        ([.., Word("page" | "block"), Punctuation('.')], [Word(_), ..]) => false,
        ([.., Punctuation('.')], [Word(field), ..]) => *field == "content",

        // On its own, it may be given another page, or be compared with a listed one.
        (_, [Word("page" | "block"), Punctuation('.'), ..])
        | ([] | [Punctuation('-')], [Word("block"), Word(_), ..])
        | ([.., Word("of"), Punctuation('=')], [Word("page"), Punctuation(',' | ')'), ..]) => false,
        (_, [Word("page" | "block"), ..]) => true,
        (_, [Word("of"), after @ ..]) => {
            matches!(after, [Punctuation('='), Punctuation('='), ..])
                || after.first() != Some(&Punctuation('='))
        }

        // These can reach a field without naming it.
        (
            _,
            [Word("attribute"), Punctuation('='), Token::String(path), Punctuation(',' | ')'), ..],
        ) => path.contains("content"),
        (_, [Word("attribute" | "ss" | "__tera_context"), ..])
        | (_, [Word("for"), Word(_), Punctuation(','), ..])
        | ([.., Punctuation('|')], [Word("get" | "values" | "pairs"), ..]) => true,
        (_, [Punctuation('['), index @ ..]) => ends_in_value(before) && !is_position(index),
        _ => false,
    }
}

/// Whether a `[` after these tokens is an index, and not the start of a list.
fn ends_in_value(tokens: &[Token]) -> bool {
    match tokens {
        [.., Punctuation('.'), Word(_)] | [.., Punctuation(')' | ']' | '}' | '?')] => true,
        [.., Word(word)] => !KEYWORDS.contains(word),
        _ => false,
    }
}

/// Whether what follows `[` is a number or a slice.
fn is_position(index: &[Token]) -> bool {
    match index {
        [Punctuation(':'), ..]
        | [Word(_), Punctuation(':'), ..]
        | [Punctuation('-'), Word(_), Punctuation(':' | ']'), ..] => true,
        [Word(number), Punctuation(']'), ..] => number.bytes().all(|byte| byte.is_ascii_digit()),
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_names_other_fields_leaves_the_content_out() {
        for source in [
            "{{ page.content }} {{- block.content | safe }} {{ content }}",
            "{%- block main %}{% for p in children(of=page) %}{{ p.title }}{% endfor %}",
            "{{ list[0].page }} {{ list[:n][-1] }} {{ [...[1]] }} {{ a in [b] }} {{ part.values }}",
            "{{ list | sort(attribute='date') }} {{ 'p.content' }} p.content {# {{ p.content }} #}",
            "{% raw %}{{ p.content }} {% it's {%- endraw %}",
        ] {
            assert!(!may_read_listed_content(source), "{source}");
        }
        for source in [
            "{{ p.content }}",
            "{{ p?.content }}",
            "{{ list[0] . content }}",
            "{{ page.related.content }}",
            "{{ block.page.content }}",
            "{{ p['content'] }}",
            "{{ p?[name] }}",
            "{{ p.or[name] }}",
            "{{ p == page }}",
            "{{ p == of }}",
            "{{ of == p }}",
            "{{ p[-1 if a else name] }}",
            "{% for page in children() %}",
            "{{ partial(name='A', block=p) }}",
            "{% for name, value in p %}",
            "{{ p | get(key=name) }}",
            "{{ list | group_by(attribute=name) }}",
            "{{ list | sort(attribute='content') }}",
            "{{ <Card {...p} /> }}",
            "{{ ss(code='$Title') }}",
            "{% raw %}{% it's{% endraw %}{{ p.content }}",
        ] {
            assert!(may_read_listed_content(source), "{source}");
        }
    }

    #[test]
    fn the_default_theme_does_without() {
        let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../../themes/default/templates");
        let files =
            walkdir::WalkDir::new(folder).into_iter().map(|entry| entry.unwrap().into_path());
        for file in files.filter(|path| path.is_file()) {
            assert!(!may_read_listed_content(&std::fs::read_to_string(&file).unwrap()), "{file:?}");
        }
    }
}
