//! The columns of a `CREATE TABLE`.

use super::lexer::{Lexer, Token};
use super::{Column, Result};

const NOT_COLUMNS: [&str; 11] = [
    "primary",
    "key",
    "unique",
    "index",
    "fulltext",
    "spatial",
    "constraint",
    "foreign",
    "check",
    "like",
    "exclude",
];
/// Twice the columns that MySQL allows, and the tokens of its longest `enum`.
pub(super) const MAX_COLUMNS: usize = 8192;
const MAX_TOKENS: usize = 1 << 18;

/// From just after the opening bracket to just after the closing one.
pub(super) fn columns(lexer: &mut Lexer) -> Result<Vec<Column>> {
    let (mut columns, mut tokens, mut depth) = (Vec::new(), Vec::new(), 0_usize);
    loop {
        match lexer.next_within()? {
            Token::Sign(end @ (b',' | b')')) if depth == 0 => {
                note_check(&tokens, &mut columns);
                columns.extend(column(std::mem::take(&mut tokens)));
                if end == b')' {
                    return Ok(columns);
                }
            }
            token
                if token != Token::Sign(b';')
                    && tokens.len() < MAX_TOKENS
                    && columns.len() < MAX_COLUMNS =>
            {
                depth += usize::from(token == Token::Sign(b'('));
                depth -= usize::from(token == Token::Sign(b')'));
                tokens.push(token);
            }
            _ => return Err(lexer.expected("the `)` that ends a table's columns")),
        }
    }
}

/// PostgreSQL has `CHECK ((name)::text = ANY (ARRAY['a', 'b']))` where MySQL has an `enum`.
fn note_check(tokens: &[Token], columns: &mut [Column]) {
    let Some(start) = tokens.iter().position(|token| token.is("check")) else { return };
    let check = &tokens[start + 1..];
    let is_list = check.contains(&Token::Sign(b'='))
        && !check.iter().any(|token| {
            token.is_any(&["not", "or", "and"]) || matches!(token, Token::Sign(b'<' | b'>'))
        });
    let name = check.iter().cloned().find_map(Token::into_text).filter(|_| is_list);
    let choices = check
        .iter()
        .filter(|token| matches!(token, Token::Text(_)))
        .cloned()
        .filter_map(Token::into_text);
    if let Some(column) = columns
        .iter_mut()
        .find(|column| Some(&column.name) == name.as_ref() && column.sql_type == "character")
    {
        (column.sql_type, column.choices) = ("enum".to_owned(), choices.collect());
    }
}

fn column(tokens: Vec<Token>) -> Option<Column> {
    let mut tokens = tokens.into_iter();
    let name = tokens.next().filter(|first| !first.is_any(&NOT_COLUMNS))?.into_text()?;
    let sql_type = tokens.next().and_then(Token::into_text).unwrap_or_default().to_lowercase();
    let mut choices = Vec::new();
    if sql_type == "enum" {
        let listed = tokens.by_ref().take_while(|token| *token != Token::Sign(b')'));
        choices.extend(listed.filter_map(Token::into_text));
    }
    let default = tokens.skip_while(|token| !token.is("default")).nth(1).and_then(|value| {
        let is_number = |word: &str| word.bytes().all(|byte| byte.is_ascii_digit());
        match value {
            Token::Word(word) if !is_number(&word) => None,
            literal => literal.into_text(),
        }
    });
    Some(Column { name, sql_type, choices, default })
}
