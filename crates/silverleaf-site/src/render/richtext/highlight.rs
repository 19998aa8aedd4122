//! Colours for code whose language is named. The grammars are loaded only when there is some.

use std::sync::LazyLock;

use memchr::memmem::Finder;
use syntect::easy::ScopeRangeIterator;
use syntect::parsing::{ParseState, Scope, ScopeStack, SyntaxReference, SyntaxSet};
use syntect::util::LinesWithEndings;

const START: &str = "<pre><code class=\"language-";
const END: &str = "</code></pre>";
/// A longer line is minified data, on which the grammars would take minutes.
const MAX_LINE_BYTES: usize = 4000;
/// The CSS class for each scope of a grammar. The innermost scope that has a class decides, and of
/// its classes the first.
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

/// Names that authors give to languages, each with the name that the grammars know.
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

/// Colours the code blocks in some HTML. `None` if there is nothing to colour.
pub(super) fn code_blocks(html: &str) -> Option<String> {
    let mut coloured = String::new();
    let mut copied = 0;

    for offset in STARTS.find_iter(html.as_bytes()) {
        let Some((language, rest)) = html[offset + START.len()..].split_once("\">") else {
            continue;
        };
        let Some((code, _)) = rest.split_once(END) else { continue };
        if code.contains('<') || language.contains('<') {
            continue;
        }
        let Some(spans) = colour(&html_escape::decode_html_entities(code), language) else {
            continue;
        };

        let start = html.len() - rest.len();
        coloured.extend([&html[copied..start], &spans]);
        copied = start + code.len();
    }

    if copied == 0 {
        return None;
    }
    Some(coloured + &html[copied..])
}

fn grammar_for(code: &str, language: &str) -> Option<&'static SyntaxReference> {
    let (grammars, _) = &*GRAMMARS;
    match language.split([',', ' ', '{']).next()?.to_ascii_lowercase().as_str() {
        "text" | "txt" | "plain" => None,
        "php" if !code.contains("<?") => grammars.find_syntax_by_name("PHP Source"),
        name => {
            let alias = ALIASES.iter().find(|(alias, _)| *alias == name);
            grammars.find_syntax_by_token(alias.map_or(name, |(_, token)| token))
        }
    }
}

fn class_of(scopes: &ScopeStack) -> Option<&'static str> {
    let (_, classes) = &*GRAMMARS;
    for scope in scopes.as_slice().iter().rev() {
        if let Some((_, class)) = classes.iter().find(|(known, _)| known.is_prefix_of(*scope)) {
            return Some(class);
        }
    }
    None
}

/// The code as HTML, with a `<span>` around each run of one class. `None` if it gets no colour.
fn colour(code: &str, language: &str) -> Option<String> {
    let (grammars, _) = &*GRAMMARS;
    let mut parser = ParseState::new(grammar_for(code, language)?);
    let mut scopes = ScopeStack::new();
    let mut html = String::with_capacity(code.len() * 2);
    let mut open_class = None;

    for line in LinesWithEndings::from(code) {
        if line.len() > MAX_LINE_BYTES {
            return None;
        }

        let operations = parser.parse_line(line, grammars).ok()?;
        for (range, operation) in ScopeRangeIterator::new(&operations, line) {
            scopes.apply(operation).ok()?;
            if range.is_empty() {
                continue;
            }

            let class = class_of(&scopes);
            if class != open_class {
                if open_class.is_some() {
                    html.push_str("</span>");
                }
                if let Some(class) = class {
                    html.extend(["<span class=\"hl-", class, "\">"]);
                }
                open_class = class;
            }
            html_escape::encode_text_to_string(&line[range], &mut html);
        }
    }

    if open_class.is_some() {
        html.push_str("</span>");
    }
    if html.contains("<span") { Some(html) } else { None }
}
