//! Paths with `*`, as `headers`, `deny` and `ignore_links` write them.

use std::sync::atomic::{AtomicBool, Ordering};

use silverleaf_core::diagnostic::{Diagnostic, Result};
use silverleaf_core::source::{Span, fold};
use silverleaf_core::url;

/// A path in which `*` stands for any text, slashes included. Letter case does not count.
pub struct PathPattern {
    /// The text around each `*`, case-folded.
    pieces: Vec<String>,
    /// Where it is written.
    pub span: Span,
    /// Whether [`Self::covers`] has ever been true.
    has_covered: AtomicBool,
}

impl PathPattern {
    /// Makes a pattern without checking it. A bare name, with no slash inside, counts in any
    /// folder.
    pub fn new(written: &str, span: &Span) -> Self {
        let root = if written.starts_with(['/', '*']) {
            ""
        } else if written.trim_end_matches('/').contains('/') {
            "/"
        } else {
            "*/"
        };
        let rooted = [root, written].concat();
        let pieces = rooted.split('*').map(|piece| fold(&url::decode(piece))).collect();
        Self { pieces, span: span.clone(), has_covered: AtomicBool::default() }
    }

    /// Makes a pattern, or an error if `written` is not a path within the site.
    pub(super) fn read(written: &str, span: &Span) -> Result<Self> {
        let written = written.trim();
        if written.is_empty() || url::is_web(written) || written.contains(char::is_control) {
            return Err(Diagnostic::error(format!("`{}` is not a path", written.escape_debug()))
                .at(span)
                .hint("write a path within the site, such as /docs/* or \"*.pdf\""));
        }
        Ok(Self::new(written, span))
    }

    /// Whether the whole of a case-folded path matches.
    fn matches_path(&self, path: &str) -> bool {
        let Some((first, others)) = self.pieces.split_first() else { return false };
        let Some((last, between)) = others.split_last() else { return path == first };
        let Some(mut rest) = path.strip_prefix(first).and_then(|rest| rest.strip_suffix(last))
        else {
            return false;
        };

        for piece in between {
            let Some(start) = rest.find(piece) else { return false };
            rest = &rest[start + piece.len()..];
        }
        true
    }

    /// Whether the folder whose final slash is at `slash` matches, with or without that slash.
    fn matches_folder(&self, path: &str, slash: usize) -> bool {
        (slash > 0 && self.matches_path(&path[..slash])) || self.matches_path(&path[..=slash])
    }

    /// Whether an output file matches. `a/index.html` answers to `/a`, `/a/` and its own name.
    pub fn matches(&self, file: &str) -> bool {
        let path = fold(&format!("/{file}"));
        let folder = path.strip_suffix("/index.html");
        folder.is_some_and(|folder| self.matches_folder(&path, folder.len()))
            || self.matches_path(&path)
    }

    /// Whether an output file matches, or a folder above it. If so, the pattern counts as used.
    pub fn covers(&self, file: &str) -> bool {
        let path = fold(&format!("/{file}"));
        let mut slashes = path.match_indices('/').skip(1);
        let covers =
            self.matches(file) || slashes.any(|(slash, _)| self.matches_folder(&path, slash));
        self.has_covered.fetch_or(covers, Ordering::Relaxed);
        covers
    }

    /// The diagnostic for a `deny` rule that has covered no file by the end of a build.
    ///
    /// A rule with `*` may be a precaution, so it gets a note. Any other is probably a typo.
    pub fn unused_diagnostic(&self) -> Option<Diagnostic> {
        if self.has_covered.load(Ordering::Relaxed) {
            return None;
        }
        let severity = if self.pieces.len() == 1 { Diagnostic::warning } else { Diagnostic::note };
        let hint = "write the path as it is in a URL, without the sub-path of `base_url`";
        Some(
            severity("this denies nothing, since the site has no such path")
                .at(&self.span)
                .hint(hint),
        )
    }
}

#[cfg(test)]
mod tests {
    use silverleaf_core::diagnostic::Severity;

    use super::*;
    use crate::config::file::default_span;

    fn pattern(written: &str) -> PathPattern {
        PathPattern::new(written, &default_span())
    }

    #[test]
    fn a_star_crosses_folders_and_a_page_has_three_names() {
        for written in
            ["/a/b", "a/b/", "/A/*", "/a/b/*", "*.html", "b", "/*/*/", "/a/%62/index.html"]
        {
            assert!(pattern(written).matches("a/b/index.html"), "{written}");
        }
        for written in ["/", "/a", "/a/b/c", "/a/b*b", "*.htm", "/*b*a*"] {
            assert!(!pattern(written).matches("a/b/index.html"), "{written}");
        }
    }

    #[test]
    fn a_pattern_covers_what_is_below_it() {
        let cases = [
            ("/a", "a/b/c.pdf", true),
            ("/a/", "a/b/c.pdf", true),
            ("/a", "ab/c.pdf", false),
            ("/b", "a/b/c.pdf", false),
            ("b", "a/b/c.pdf", true),
            ("b/c.pdf", "a/b/c.pdf", false),
            ("*.PDF", "a/b/c.pdf", true),
            ("/a b", "A B/c.pdf", true),
            ("/a%20b", "a b/c.pdf", true),
            ("/", "index.html", true),
            ("/", "a/index.html", false),
        ];
        for (written, file, expected) in cases {
            assert_eq!(pattern(written).covers(file), expected, "{written} over {file}");
        }
    }

    #[test]
    fn only_a_path_is_a_pattern() {
        for written in ["", " ", "https://example.com/a", "/a\nb"] {
            assert!(PathPattern::read(written, &default_span()).is_err(), "{written:?}");
        }
    }

    #[test]
    fn an_unused_pattern_is_reported() {
        let cases = [("/a", None), ("/b", Some(Severity::Warning)), ("/b*", Some(Severity::Note))];
        for (written, expected) in cases {
            let pattern = pattern(written);
            pattern.covers("a/index.html");
            let severity = pattern.unused_diagnostic().map(|complaint| complaint.severity);
            assert!(severity == expected, "{written}");
        }
    }
}
