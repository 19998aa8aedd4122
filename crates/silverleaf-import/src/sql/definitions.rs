//! The columns of a `CREATE TABLE`.

use super::lexer::{Lexer, Token};
use super::{Column, Result};

/// The first words of the definitions that are keys or constraints.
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
/// The most columns that a table may have: twice what MySQL allows.
pub(super) const MAX_COLUMNS: usize = 8192;
/// The most tokens in one definition: twice those of MySQL's longest `enum`.
const MAX_TOKENS: usize = 1 << 18;

/// Reads a table's columns, from just after the opening bracket to just after the closing one.
pub(super) fn columns(lexer: &mut Lexer) -> Result<Vec<Column>> {
    let mut columns = Vec::new();
    let mut definition = Vec::new();
    let mut depth = 0_usize;

    loop {
        let token = lexer.next_within()?;
        if depth == 0 && matches!(token, Token::Sign(b',' | b')')) {
            note_check(&definition, &mut columns);
            columns.extend(column(std::mem::take(&mut definition)));
            if token == Token::Sign(b')') {
                return Ok(columns);
            }
            continue;
        }

        if token == Token::Sign(b';')
            || definition.len() >= MAX_TOKENS
            || columns.len() >= MAX_COLUMNS
        {
            return Err(lexer.expected("the `)` that ends a table's columns"));
        }
        match token {
            Token::Sign(b'(') => depth += 1,
            Token::Sign(b')') => depth -= 1,
            _ => {}
        }
        definition.push(token);
    }
}

/// Makes an `enum` of a column that a constraint limits to a list. PostgreSQL has
/// `CHECK ((name)::text = ANY (ARRAY['a', 'b']))` where MySQL has an `enum`.
fn note_check(definition: &[Token], columns: &mut [Column]) {
    let Some(start) = definition.iter().position(|token| token.is("check")) else { return };
    let check = &definition[start + 1..];
    let has_other_logic = check.iter().any(|token| {
        token.is_any(&["not", "or", "and"]) || matches!(token, Token::Sign(b'<' | b'>'))
    });
    if has_other_logic || !check.contains(&Token::Sign(b'=')) {
        return;
    }

    let Some(name) = check.iter().cloned().find_map(Token::into_text) else { return };
    let column =
        columns.iter_mut().find(|column| column.name == name && column.sql_type == "character");
    if let Some(column) = column {
        let strings = check.iter().filter(|token| matches!(token, Token::Text(_)));
        column.choices = strings.cloned().filter_map(Token::into_text).collect();
        column.sql_type = "enum".to_owned();
    }
}

/// The column that a definition is for, or `None` for a key or a constraint.
fn column(definition: Vec<Token>) -> Option<Column> {
    let mut tokens = definition.into_iter();
    let name = tokens.next().filter(|first| !first.is_any(&NOT_COLUMNS))?.into_text()?;
    let sql_type = tokens.next().and_then(Token::into_text).unwrap_or_default().to_lowercase();

    let mut choices = Vec::new();
    if sql_type == "enum" {
        let listed = tokens.by_ref().take_while(|token| *token != Token::Sign(b')'));
        choices.extend(listed.filter_map(Token::into_text));
    }

    let default = tokens.skip_while(|token| !token.is("default")).nth(1).and_then(literal);
    Some(Column { name, sql_type, choices, default })
}

/// The text of a string or a number. A word such as `NULL` or `CURRENT_TIMESTAMP` has none.
fn literal(token: Token) -> Option<String> {
    match token {
        Token::Word(word) if !word.bytes().all(|byte| byte.is_ascii_digit()) => None,
        literal => literal.into_text(),
    }
}
