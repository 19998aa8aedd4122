//! The `headers` section of `site.yml`.

use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, Result};
use silverleaf_core::source::{Entry, Node, keys};

use super::PathPattern;

const RULE_HINT: &str = "give each path its headers: `/*: {X-Frame-Options: DENY}`";
const SERVERS_OWN_HEADERS: [&str; 5] =
    ["Connection", "Content-Length", "Content-Range", "Location", "Transfer-Encoding"];

/// The HTTP headers to send with the paths that match a pattern.
pub struct HeaderRule {
    /// The paths that the rule applies to.
    pub pattern: PathPattern,
    /// The name and value of each header. An empty value takes the header away.
    pub values: Vec<(String, String)>,
}

/// Reads the section. A rule with an error is reported and left out.
pub(super) fn read(node: &Node, diagnostics: &Diagnostics) -> Result<Vec<HeaderRule>> {
    let entries = node.entries().map_err(|error| error.hint(RULE_HINT))?;
    Ok(entries.iter().filter_map(|entry| diagnostics.keep(read_rule(entry))).collect())
}

fn read_rule(entry: &Entry) -> Result<HeaderRule> {
    let pattern = PathPattern::read(entry.name, &entry.span)?;
    let headers = entry.value.entries().map_err(|error| error.hint(RULE_HINT))?;
    let values = headers.iter().map(read_header).collect::<Result<_>>()?;
    Ok(HeaderRule { pattern, values })
}

/// The usual spelling of a header's name: `X-Frame-Options` for `x-frame-options`.
pub fn header_name(written: &str) -> String {
    let lowercase = written.trim().to_lowercase();
    let words: Vec<String> = lowercase.split(['-', '_']).map(keys::capitalised).collect();
    words.join("-")
}

/// Reads the name and the value of one header.
///
/// A value on several lines becomes one, so that none can start a rule in a host's file.
fn read_header(entry: &Entry) -> Result<(String, String)> {
    let name = read_name(entry)?;

    let mut parts = Vec::new();
    for item in entry.value.items() {
        let words: Vec<&str> = item.text()?.split_whitespace().collect();
        parts.push(words.join(" "));
    }
    let separator = if name.starts_with("Content-Security-Policy") { "; " } else { ", " };
    let value = parts.join(separator);

    if !value.chars().all(|c| c == ' ' || c.is_ascii_graphic()) {
        let message = format!("the value of `{name}` has a character that a header cannot hold");
        let hint = "use ASCII, and percent-encode the rest";
        return Err(Diagnostic::error(message).at(&entry.span).hint(hint));
    }
    Ok((name, value))
}

fn read_name(entry: &Entry) -> Result<String> {
    let name = header_name(entry.name);
    let is_valid = name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '-');
    if !is_valid {
        let message = format!("`{}` is not the name of a header", entry.name.escape_debug());
        let hint = "use letters, digits and hyphens";
        return Err(Diagnostic::error(message).at(&entry.span).hint(hint));
    }

    if SERVERS_OWN_HEADERS.contains(&name.as_str()) {
        return Err(Diagnostic::error(format!("`{name}` is set by the server"))
            .at(&entry.span)
            .hint("remove it; for a redirect, use `redirects`"));
    }
    Ok(name)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{messages, node};

    /// Each header that is read, as `Name: value`, and then each message.
    fn outcome(section: &str) -> Vec<String> {
        let diagnostics = Diagnostics::default();
        let rules = diagnostics.keep(read(&node(section), &diagnostics)).unwrap_or_default();
        let headers = rules.iter().flat_map(|rule| &rule.values);
        headers
            .map(|(name, value)| format!("{name}: {value}"))
            .chain(messages(&diagnostics))
            .collect()
    }

    #[test]
    fn names_and_values_are_normalised() {
        let cases = [
            ("/a: {x-frame-options: DENY}", "X-Frame-Options: DENY"),
            ("/a: {X_ROBOTS_TAG: noindex}", "X-Robots-Tag: noindex"),
            ("/a: {Vary: [Accept, Cookie]}", "Vary: Accept, Cookie"),
            ("/a: {content-security-policy: [a b, c]}", "Content-Security-Policy: a b; c"),
            (r#"/a: {Link: "one\n  two"}"#, "Link: one two"),
            ("/a: {Cache-Control: ''}", "Cache-Control: "),
        ];
        for (section, expected) in cases {
            assert_eq!(outcome(section), [expected], "{section}");
        }
    }

    #[test]
    fn a_bad_rule_is_reported_and_the_others_are_kept() {
        let cases = [
            ("/a: {'X Y': z}", "`X Y` is not the name of a header"),
            ("/a: {1st: z}", "`1st` is not the name of a header"),
            ("/a: {location: /b}", "`Location` is set by the server"),
            ("/a: {A: b, content_length: 1}", "`Content-Length` is set by the server"),
            ("/a: {A: café}", "the value of `A` has a character that a header cannot hold"),
            ("'https://example.com/': {A: b}", "`https://example.com/` is not a path"),
        ];
        for (rule, message) in cases {
            let section = format!("{rule}\n/good: {{Good: kept}}");
            assert_eq!(outcome(&section), ["Good: kept", message], "{rule}");
        }
    }
}
