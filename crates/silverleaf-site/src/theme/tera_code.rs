//! The code of a Tera template as tokens, for questions that Tera has no way to answer.

/// One token inside a tag.
#[derive(PartialEq)]
pub(crate) enum Token<'a> {
    /// A name, a keyword or digits.
    Word(&'a str),
    /// A string literal, unescaped.
    String(String),
    /// Any other character.
    Punctuation(char),
}

/// A comment or a tag of a template.
pub(crate) enum Piece<'a> {
    /// The text in `{# #}`, trimmed.
    Comment(&'a str),
    /// A `{{ }}` or a `{% %}`.
    Tag {
        /// The tokens between the delimiters.
        tokens: Vec<Token<'a>>,
        /// The length of the source from each token on.
        lengths: Vec<usize>,
    },
}

/// The comments and tags of a template. Text and `raw` sections are passed over.
pub(crate) fn pieces(mut rest: &str) -> impl Iterator<Item = Piece<'_>> {
    std::iter::from_fn(move || next_piece(&mut rest))
}

fn next_piece<'a>(rest: &mut &'a str) -> Option<Piece<'a>> {
    let mut is_raw = false;
    loop {
        *rest = rest.split_once('{')?.1;
        let end = match rest.chars().next()? {
            '#' if !is_raw => return Some(comment(rest)),
            '{' if !is_raw => "}}",
            '%' => "%}",
            _ => continue,
        };

        let inside = &rest[1..];
        is_raw = if is_raw { !is_statement(inside, "endraw") } else { is_statement(inside, "raw") };
        if !is_raw {
            *rest = inside;
            let (tokens, lengths) = std::iter::from_fn(|| next_token(rest, end)).unzip();
            return Some(Piece::Tag { tokens, lengths });
        }
    }
}

/// Takes the comment whose `#` starts `rest`.
fn comment<'a>(rest: &mut &'a str) -> Piece<'a> {
    let inside = &rest[1..];
    let (text, after) = inside.split_once("#}").unwrap_or((inside, ""));
    *rest = after;
    Piece::Comment(text.trim_matches(|c: char| c == '-' || c.is_whitespace()))
}

/// Whether `inside`, the text after a `{%`, has only `keyword` before the tag's end.
fn is_statement(inside: &str, keyword: &str) -> bool {
    let after = inside.trim_start_matches('-').trim_start().strip_prefix(keyword);
    after.is_some_and(|after| after.trim_start().trim_start_matches('-').starts_with("%}"))
}

/// Takes a token, unless `end` comes first. Also gives the length of the source from it on.
fn next_token<'a>(rest: &mut &'a str, end: &str) -> Option<(Token<'a>, usize)> {
    let source = rest.trim_start();
    if source.starts_with(end) {
        return None;
    }

    let mut characters = source.chars();
    let token = match characters.next()? {
        quote @ ('"' | '\'' | '`') => Token::String(string_literal(&mut characters, quote)),
        first if is_word_character(first) => {
            characters = source.trim_start_matches(is_word_character).chars();
            Token::Word(&source[..source.len() - characters.as_str().len()])
        }
        sign => Token::Punctuation(sign),
    };
    *rest = characters.as_str();
    Some((token, source.len()))
}

fn is_word_character(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// Takes the characters up to the closing `quote`, and unescapes them.
fn string_literal(characters: &mut std::str::Chars, quote: char) -> String {
    let mut text = String::new();
    while let Some(character) = characters.next()
        && character != quote
    {
        if character != '\\' {
            text.push(character);
            continue;
        }
        match characters.next() {
            Some('n') => text.push('\n'),
            Some('r') => text.push('\r'),
            Some('t') => text.push('\t'),
            other => text.extend(other),
        }
    }
    text
}
