//! The calls of `t()` or `<%t %>` in a template, found without running it.

use silverleaf_core::source::{SourceFile, Span};
use silverleaf_ss::syntax::{Node, Part, TextRange, Translation};

use crate::catalogue::with_context;
use crate::theme::Template;
use crate::theme::tera_code::{self, Piece, Token};

const NOTE_START: &str = "translators:";

pub(super) struct Call {
    /// Of a computed key, the text that it starts with.
    pub key: String,
    pub is_computed: bool,
    pub default: Option<String>,
    pub comment: Option<String>,
    pub span: Span,
}

/// Where a key is asked for: by name, or else by the longest start of a computed one.
pub(crate) fn place_of(key: &str, templates: &[Template]) -> Option<Span> {
    let calls = templates.iter().flat_map(find);
    let matching = calls.filter(|it| it.key == key || it.is_computed && key.starts_with(&it.key));
    matching.min_by_key(|it| (it.is_computed, key.len() - it.key.len())).map(|it| it.span)
}

pub(super) fn find(template: &Template) -> Vec<Call> {
    if template.is_ss() { in_ss(&template.file) } else { in_tera(&template.file) }
}

fn in_ss(file: &SourceFile) -> Vec<Call> {
    let (Ok(template), mut calls) = (silverleaf_ss::Template::read(file), Vec::new()) else {
        return Vec::new();
    };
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
    let (source, mut calls, mut note) = (file.lossy_text(), Vec::new(), None);
    for piece in tera_code::pieces(&source) {
        let (tokens, lengths) = match piece {
            Piece::Tag(tokens, lengths) => (tokens, lengths),
            Piece::Comment(comment) => {
                let is_note = comment.to_lowercase().starts_with(NOTE_START);
                note = comment.get(NOTE_START.len()..).filter(|_| is_note).map(str::trim).or(note);
                continue;
            }
        };
        for (start, left) in lengths.into_iter().enumerate() {
            if let [Token::Word("t"), Token::Sign('('), arguments @ ..] = &tokens[start..]
                && tokens[..start].last() != Some(&Token::Sign('.'))
            {
                let line = source[..source.len() - left].matches('\n').count() + 1;
                let mut call = read_call(arguments, file.span(line, 1, usize::MAX));
                call.comment = call.comment.or(note.take().map(str::to_owned));
                calls.push(call);
            }
        }
    }
    calls
}

fn read_call(tokens: &[Token], span: Span) -> Call {
    let (mut depth, mut arguments) = (0, vec![Vec::new()]);
    for token in tokens {
        match token {
            Token::Sign(')') if depth == 0 => break,
            Token::Sign(',') if depth == 0 => arguments.push(Vec::new()),
            _ => arguments.last_mut().into_iter().for_each(|argument| argument.push(token)),
        }
        depth += i32::from(matches!(token, Token::Sign('(' | '[' | '{')));
        depth -= i32::from(matches!(token, Token::Sign(')' | ']' | '}')));
    }
    // The text that an argument starts with, and whether that is all of it.
    let start = |wanted: &str| {
        arguments.iter().find_map(|argument| match argument[..] {
            [Token::Word(name), _, Token::Text(text), ref more @ ..] if *name == wanted => {
                Some((text.clone(), more.is_empty()))
            }
            _ => None,
        })
    };
    let literal = |name: &str| start(name).filter(|(_, is_whole)| *is_whole).map(|(text, _)| text);
    let (key, is_whole) = start("key").unwrap_or_default();
    Call {
        key: with_context(&key, literal("context").as_deref()),
        is_computed: !is_whole,
        default: literal("default"),
        comment: literal("comment"),
        span,
    }
}
