//! Paths with `*`, as `headers` and `deny` name them.

use std::sync::atomic::{AtomicBool, Ordering};

use silverleaf_core::diagnostic::{Diagnostic, Result};
use silverleaf_core::source::{Node, Span, fold};
use silverleaf_core::url;

pub struct PathPattern {
    /// The text around each `*`, folded.
    pieces: Vec<String>,
    pub span: Span,
    has_covered: AtomicBool,
}

impl PathPattern {
    pub fn new(written: &str, span: &Span) -> Self {
        let root = match written.trim_end_matches('/').contains('/') {
            _ if written.starts_with(['/', '*']) => "",
            true => "/",
            // A bare name counts in any folder.
            false => "*/",
        };
        let rooted = [root, written].concat();
        let pieces = rooted.split('*').map(|piece| fold(&url::decode(piece))).collect();
        Self { pieces, span: span.clone(), has_covered: AtomicBool::default() }
    }

    pub(super) fn read(written: &str, node: &Node) -> Result<Self> {
        let written = written.trim();
        if written.is_empty() || url::is_web(written) || written.contains(char::is_control) {
            return Err(node
                .error(format!("`{}` is not a path", written.escape_debug()))
                .hint("write a path within the site, such as /docs/* or \"*.pdf\""));
        }
        Ok(Self::new(written, &node.span))
    }

    fn fits(&self, text: &str) -> bool {
        let Some((first, others)) = self.pieces.split_first() else { return false };
        let Some((last, between)) = others.split_last() else { return text == first };
        let inner = text.strip_prefix(first).and_then(|rest| rest.strip_suffix(last));
        let after = |rest: &'_ str, piece: &String| rest.find(piece).map(|at| at + piece.len());
        inner.is_some_and(|inner| {
            between.iter().try_fold(0, |at, piece| Some(at + after(&inner[at..], piece)?)).is_some()
        })
    }

    /// `a/index.html` answers to `/a`, `/a/` and its own name, in any letter case.
    pub fn matches(&self, file: &str) -> bool {
        let path = fold(&format!("/{file}"));
        let folder = path.strip_suffix("/index.html").map(str::len);
        let ends = folder.into_iter().flat_map(|end| [end, end + 1]).chain([path.len()]);
        ends.into_iter().any(|end| end > 0 && self.fits(&path[..end]))
    }

    /// Whether it matches the file, or a folder above it.
    pub fn covers(&self, file: &str) -> bool {
        let path = fold(&format!("/{file}"));
        let mut ends = path.match_indices('/').skip(1).flat_map(|(end, _)| [end, end + 1]);
        let covers = self.matches(file) || ends.any(|end| self.fits(&path[..end]));
        self.has_covered.fetch_or(covers, Ordering::Relaxed);
        covers
    }

    /// For a `deny` rule, after a build. One with `*` may be a precaution, and the others a typo.
    pub fn complaint_if_unused(&self) -> Option<Diagnostic> {
        let severity = if self.pieces.len() == 1 { Diagnostic::warning } else { Diagnostic::note };
        (!self.has_covered.load(Ordering::Relaxed)).then(|| {
            severity("this denies nothing, since the site has no such path")
                .at(&self.span)
                .hint("write the path as it is in a URL, without the sub-path of `base_url`")
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use silverleaf_core::source::SourceFile;

    #[test]
    fn a_star_crosses_folders_and_a_page_has_three_names() {
        let pattern = |written| PathPattern::new(written, &SourceFile::built_in("a", &[]).whole());
        for written in
            ["/a/b", "a/b/", "/A/*", "/a/b/*", "*.html", "b", "/*/*/", "/a/%62/index.html"]
        {
            assert!(pattern(written).matches("a/b/index.html"), "{written}");
        }
        for written in ["/", "/a", "/a/b/c", "/a/b*b", "*.htm"] {
            assert!(!pattern(written).matches("a/b/index.html"), "{written}");
        }
        assert!(pattern("/a").covers("a/b/c.pdf") && !pattern("/a").covers("ab/c.pdf"));
        assert!(pattern("/").covers("index.html") && !pattern("/").covers("a/index.html"));
    }
}
