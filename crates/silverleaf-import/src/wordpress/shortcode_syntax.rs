//! Finds WordPress's shortcodes in a text, and splits their arguments.

use std::sync::LazyLock;

use regex::Regex;
use silverleaf_core::pattern::pattern;

/// An opening tag. Its groups are the name, the arguments, and the slash of one that closes itself.
pub(super) static OPENING: LazyLock<Regex> =
    pattern!(r#"\[([A-Za-z][\w-]*)((?:\s(?:="[^"\n]*"|='[^'\n]*'|[^\[\]])*?)?)(/?)\]"#);
static NAME: LazyLock<Regex> = pattern!(r"\[[A-Za-z][\w-]*");
static ARGUMENT: LazyLock<Regex> = pattern!(r#"(?:([\w-]+)\s*=\s*)?(?:"([^"]*)"|'([^']*)'|(\S+))"#);

/// The name and the value of each argument. The name is empty if none is given.
pub(super) fn attributes(arguments: &str) -> impl Iterator<Item = (&str, &str)> {
    ARGUMENT.captures_iter(arguments).map(|groups| {
        let name = groups.get(1).map_or("", |name| name.as_str());
        let value = groups.iter().skip(2).flatten().next().map_or("", |value| value.as_str());
        (name, value.trim())
    })
}

/// The name of each shortcode that the text may have.
pub(super) fn names_in(text: &str) -> impl Iterator<Item = &str> {
    NAME.find_iter(text).map(|opening| &opening.as_str()[1..])
}

/// The length of a shortcode's content, counting any shortcodes of the same name inside it.
/// `after` is the text that follows its opening tag.
///
/// WordPress stops at the first end tag, but a hidden part must be withheld up to its own.
pub(super) fn nested_content_length(after: &str, name: &str) -> Option<usize> {
    let closing = format!("[/{name}]");
    let mut ends = after.match_indices(&closing).map(|(end, _)| end);

    let mut end = ends.next()?;
    let mut unclosed = count_openings(&after[..end], name);
    for next_end in ends {
        if unclosed == 0 {
            break;
        }
        unclosed = unclosed - 1 + count_openings(&after[end..next_end], name);
        end = next_end;
    }
    Some(end)
}

fn count_openings(text: &str, name: &str) -> usize {
    OPENING.captures_iter(text).filter(|tag| &tag[1] == name && tag[3].is_empty()).count()
}

/// One use of a shortcode.
pub(super) struct Shortcode<'a> {
    /// In lower case.
    pub name: String,
    pub arguments: &'a str,
    /// What stands between its tags, if it has an end tag.
    pub content: Option<&'a str>,
    /// The text before its opening tag.
    pub before: &'a str,
    /// Whether a visitor is not shown its content.
    pub hides: bool,
}

impl Shortcode<'_> {
    /// The value of an argument, unless it is empty. The empty name stands for the first argument
    /// that has none.
    pub(super) fn get(&self, name: &str) -> Option<&str> {
        let (_, value) =
            attributes(self.arguments).find(|(other, _)| other.eq_ignore_ascii_case(name))?;
        if value.is_empty() { None } else { Some(value) }
    }

    /// Whether its first argument has a name, as in `[map zoom=3]`.
    pub(super) fn starts_with_named_argument(&self) -> bool {
        attributes(self.arguments).next().is_some_and(|(name, _)| !name.is_empty())
    }

    /// Whether it directly follows a word, as an index does in `row[first_name]`.
    pub(super) fn follows_word(&self) -> bool {
        self.before.ends_with(char::is_alphanumeric)
    }

    /// Whether it stands inside a `<code>` or a `<pre>`.
    pub(super) fn is_in_code(&self) -> bool {
        ["code", "pre"].iter().any(|name| {
            self.before.rfind(&format!("<{name}")) > self.before.rfind(&format!("</{name}"))
        })
    }
}
