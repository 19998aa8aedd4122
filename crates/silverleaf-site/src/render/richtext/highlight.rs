//! Colours for code whose language is named. The grammars are loaded only when there is some.

use std::sync::LazyLock;

use memchr::memmem::Finder;
use syntect::easy::ScopeRangeIterator;
use syntect::parsing::{ParseState, Scope, ScopeStack, SyntaxSet};
use syntect::util::LinesWithEndings;

const START: &str = "<pre><code class=\"language-";
const END: &str = "</code></pre>";
/// A longer line is minified data, on which the grammars would take minutes.
const MAX_LINE_BYTES: usize = 4000;
/// The innermost scope that has a class decides, and of its classes the first.
const CLASSES: [(&str, &str); 19] = [
    ("comment", "comment"),
    ("entity.name.tag", "tag"),
    ("meta.mapping.key", "tag"),
    ("entity.other.attribute-name", "attribute"),
    ("string", "string"),
    ("constant", "constant"),
    ("keyword.operator", "operator"),
    ("keyword", "keyword"),
    ("storage", "keyword"),
    ("entity.name.function", "function"),
    ("support.function", "function"),
    ("variable.function", "function"),
    ("entity.name", "type"),
    ("support", "type"),
    ("variable.language", "keyword"),
    ("variable.other", "variable"),
    ("markup.inserted", "inserted"),
    ("markup.deleted", "deleted"),
    ("markup.heading", "keyword"),
];

const ALIASES: [(&str, &str); 10] = [
    ("shell", "sh"),
    ("console", "sh"),
    ("shell-session", "sh"),
    ("csharp", "cs"),
    ("jsonc", "json"),
    ("json5", "json"),
    ("golang", "go"),
    ("docker", "dockerfile"),
    ("apache", "htaccess"),
    ("objc", "objective-c"),
];

static STARTS: LazyLock<Finder> = LazyLock::new(|| Finder::new(START));

static GRAMMARS: LazyLock<(SyntaxSet, Vec<(Scope, &str)>)> = LazyLock::new(|| {
    let classes =
        CLASSES.iter().filter_map(|&(scope, class)| Some((Scope::new(scope).ok()?, class)));
    (two_face::syntax::extra_newlines(), classes.collect())
});

/// `None` if there is nothing to colour.
pub(in crate::render) fn code_blocks(html: &str) -> Option<String> {
    let (mut coloured, mut copied) = (String::new(), 0);
    for at in STARTS.find_iter(html.as_bytes()) {
        let block = || {
            let (language, rest) = html[at + START.len()..].split_once("\">")?;
            let code = rest.split_once(END)?.0;
            let spans = (!code.contains('<') && !language.contains('<'))
                .then(|| spans(&html_escape::decode_html_entities(code), language))??;
            Some((html.len() - rest.len(), code.len(), spans))
        };
        if let Some((start, length, spans)) = block() {
            coloured.extend([&html[copied..start], &spans]);
            copied = start + length;
        }
    }
    (copied > 0).then(|| coloured + &html[copied..])
}

fn spans(code: &str, language: &str) -> Option<String> {
    let (grammars, classes) = &*GRAMMARS;
    let grammar = match language.split([',', ' ', '{']).next()?.to_ascii_lowercase().as_str() {
        "text" | "txt" | "plain" => None,
        "php" if !code.contains("<?") => grammars.find_syntax_by_name("PHP Source"),
        name => {
            let alias = ALIASES.iter().find(|(alias, _)| *alias == name);
            grammars.find_syntax_by_token(alias.map_or(name, |(_, token)| token))
        }
    };
    let (mut parser, mut scopes) = (ParseState::new(grammar?), ScopeStack::new());
    let (mut html, mut open) = (String::with_capacity(code.len() * 2), None);
    for line in LinesWithEndings::from(code) {
        let steps =
            (line.len() <= MAX_LINE_BYTES).then(|| parser.parse_line(line, grammars))?.ok()?;
        for (range, step) in ScopeRangeIterator::new(&steps, line) {
            scopes.apply(step).ok()?;
            if range.is_empty() {
                continue;
            }
            let class_of = |scope: &Scope| {
                classes
                    .iter()
                    .find(|(known, _)| known.is_prefix_of(*scope))
                    .map(|(_, class)| *class)
            };
            let class = scopes.as_slice().iter().rev().find_map(class_of);
            if class != open {
                html.extend(open.map(|_| "</span>"));
                html.extend(class.iter().flat_map(|class| ["<span class=\"hl-", class, "\">"]));
                open = class;
            }
            html_escape::encode_text_to_string(&line[range], &mut html);
        }
    }
    html.extend(open.map(|_| "</span>"));
    html.contains("<span").then_some(html)
}
