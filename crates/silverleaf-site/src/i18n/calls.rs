//! The calls of `t()` or `<%t %>` in a template, found without running it.

use silverleaf_core::source::{SourceFile, Span};
use silverleaf_ss::syntax::{Node, Part, TextRange, Translation};

use crate::catalogue::with_context;
use crate::theme::Template;
use crate::theme::tera_code::{self, Piece, Token};

/// A Tera comment that starts with this is a note for translators on the next call.
const NOTE_START: &str = "translators:";

/// A place where a template asks for a message.
pub(super) struct Call {
    /// The key, or for a computed one the text that it starts with.
    pub key: String,
    /// Whether the key is only known as the page renders.
    pub is_computed: bool,
    pub default: Option<String>,
    /// A note for translators.
    pub comment: Option<String>,
    pub span: Span,
}

impl Call {
    /// Whether it asks for `key`, or may do so once its own key is computed.
    pub(super) fn may_use(&self, key: &str) -> bool {
        if self.is_computed { key.starts_with(&self.key) } else { key == self.key }
    }
}

/// Finds where a key is asked for: by name, or else by the longest start of a computed one.
pub(crate) fn span_of(key: &str, templates: &[Template]) -> Option<Span> {
    let calls = templates.iter().flat_map(find).filter(|call| call.may_use(key));
    let best = calls.min_by_key(|call| (call.is_computed, key.len() - call.key.len()))?;
    Some(best.span)
}

/// The calls in a template, in order.
pub(super) fn find(template: &Template) -> Vec<Call> {
    if template.is_ss() { in_ss(&template.file) } else { in_tera(&template.file) }
}

fn in_ss(file: &SourceFile) -> Vec<Call> {
    let Ok(template) = silverleaf_ss::Template::read(file) else { return Vec::new() };

    let mut calls = Vec::new();
    silverleaf_ss::syntax::walk(&template.body, &mut |part| {
        if let Part::Node(Node::Translate(Translation { key, default, comment, start, .. })) = part
        {
            calls.push(Call {
                key: template.message_key(key),
                is_computed: false,
                default: default.clone(),
                comment: comment.clone(),
                span: template.span(TextRange { start: *start, end: *start + "<%".len() }),
            });
        }
    });
    calls
}

fn in_tera(file: &SourceFile) -> Vec<Call> {
    let source = file.lossy_text();
    let mut calls = Vec::new();
    let mut note = None;

    for piece in tera_code::pieces(&source) {
        let (tokens, lengths) = match piece {
            Piece::Tag { tokens, lengths } => (tokens, lengths),
            Piece::Comment(comment) => {
                if comment.to_lowercase().starts_with(NOTE_START)
                    && let Some(text) = comment.get(NOTE_START.len()..)
                {
                    note = Some(text.trim());
                }
                continue;
            }
        };

        for (start, remaining) in lengths.into_iter().enumerate() {
            if let [Token::Word("t"), Token::Punctuation('('), arguments @ ..] = &tokens[start..]
                && tokens[..start].last() != Some(&Token::Punctuation('.'))
            {
                let line = source[..source.len() - remaining].matches('\n').count() + 1;
                let mut call = read_call(arguments, file.span(line, 1, usize::MAX));
                call.comment = call.comment.or(note.take().map(str::to_owned));
                calls.push(call);
            }
        }
    }
    calls
}

/// Reads a call from the tokens after its opening bracket.
fn read_call(tokens: &[Token], span: Span) -> Call {
    let arguments = split_arguments(tokens);
    let key = text_argument(&arguments, "key");
    let context = literal_argument(&arguments, "context");
    Call {
        key: with_context(key.map_or("", |key| key.start), context),
        is_computed: !key.is_some_and(|key| key.is_literal),
        default: literal_argument(&arguments, "default").map(str::to_owned),
        comment: literal_argument(&arguments, "comment").map(str::to_owned),
        span,
    }
}

/// Splits tokens at the commas outside brackets, up to the bracket that closes the call.
fn split_arguments<'a>(tokens: &'a [Token<'a>]) -> Vec<&'a [Token<'a>]> {
    let mut arguments = Vec::new();
    let mut start = 0;
    let mut end = tokens.len();
    let mut depth = 0;

    for (position, token) in tokens.iter().enumerate() {
        match token {
            Token::Punctuation(')') if depth == 0 => {
                end = position;
                break;
            }
            Token::Punctuation(',') if depth == 0 => {
                arguments.push(&tokens[start..position]);
                start = position + 1;
            }
            Token::Punctuation('(' | '[' | '{') => depth += 1,
            Token::Punctuation(')' | ']' | '}') => depth -= 1,
            _ => {}
        }
    }
    arguments.push(&tokens[start..end]);
    arguments
}

/// An argument whose value starts with a string literal.
#[derive(Clone, Copy)]
struct TextArgument<'a> {
    start: &'a str,
    /// Whether nothing follows the string.
    is_literal: bool,
}

fn text_argument<'a>(arguments: &[&'a [Token]], name: &str) -> Option<TextArgument<'a>> {
    arguments.iter().find_map(|&argument| match argument {
        [Token::Word(given), _, Token::String(text), rest @ ..] if *given == name => {
            Some(TextArgument { start: text, is_literal: rest.is_empty() })
        }
        _ => None,
    })
}

fn literal_argument<'a>(arguments: &[&'a [Token]], name: &str) -> Option<&'a str> {
    let argument = text_argument(arguments, name)?;
    if argument.is_literal { Some(argument.start) } else { None }
}
