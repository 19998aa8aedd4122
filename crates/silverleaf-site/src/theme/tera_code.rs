//! The code of a Tera template as tokens, for questions that Tera has no way to answer.

#[derive(PartialEq)]
pub enum Token<'a> {
    /// A name, a keyword or digits.
    Word(&'a str),
    Text(String),
    Sign(char),
}

pub enum Piece<'a> {
    Comment(&'a str),
    /// What is in `{{ }}` or `{% %}`, and the length of the source from each token on.
    Tag(Vec<Token<'a>>, Vec<usize>),
}

/// Passes over text and `raw` sections.
pub fn pieces(mut rest: &str) -> impl Iterator<Item = Piece<'_>> {
    let mut is_raw = false;
    std::iter::from_fn(move || {
        loop {
            rest = rest.split_once('{')?.1;
            let end = match rest.chars().next()? {
                '#' if !is_raw => {
                    let comment;
                    (comment, rest) = rest[1..].split_once("#}").unwrap_or((&rest[1..], ""));
                    let is_padding = |c: char| c == '-' || c.is_whitespace();
                    return Some(Piece::Comment(comment.trim_matches(is_padding)));
                }
                '{' if !is_raw => "}}",
                '%' => "%}",
                _ => continue,
            };
            let is_statement = |name: &str| {
                let after = rest[1..].trim_start_matches('-').trim_start().strip_prefix(name);
                after.is_some_and(|after| {
                    after.trim_start().trim_start_matches('-').starts_with("%}")
                })
            };
            is_raw = if is_raw { !is_statement("endraw") } else { is_statement("raw") };
            if !is_raw {
                rest = &rest[1..];
                let (tokens, lengths) = std::iter::from_fn(|| next_token(&mut rest, end)).unzip();
                return Some(Piece::Tag(tokens, lengths));
            }
        }
    })
}

fn next_token<'a>(rest: &mut &'a str, end: &str) -> Option<(Token<'a>, usize)> {
    let source = rest.trim_start();
    let mut characters = source.chars();
    let first = characters.next().filter(|_| !source.starts_with(end))?;
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    let token = match first {
        '"' | '\'' | '`' => {
            let mut text = String::new();
            while let Some(character) = characters.next().filter(|c| *c != first) {
                text.extend(match character {
                    '\\' => characters.next().map(|escaped| match escaped {
                        'n' => '\n',
                        'r' => '\r',
                        't' => '\t',
                        other => other,
                    }),
                    other => Some(other),
                });
            }
            Token::Text(text)
        }
        _ if is_word(first) => {
            characters = source.trim_start_matches(is_word).chars();
            Token::Word(&source[..source.len() - characters.as_str().len()])
        }
        sign => Token::Sign(sign),
    };
    *rest = characters.as_str();
    Some((token, source.len()))
}
