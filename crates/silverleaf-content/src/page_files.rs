//! One file of `content/pages/` to its pages, nested by `children`.

use std::sync::Arc;

use rayon::prelude::*;
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, Result};
use silverleaf_core::locale::code;
use silverleaf_core::segment;
use silverleaf_core::source::walk::{self, Found};
use silverleaf_core::source::{Node, Shape, yaml};

use crate::translation::TranslationFile;

/// A page as written, with its children in order.
#[derive(Clone)]
pub(super) struct Branch {
    /// Null for a file that could not be read.
    pub node: Arc<Node>,
    pub segment: Arc<str>,
    pub sort: Option<i64>,
    pub children: Vec<Branch>,
    pub translations: Vec<TranslationFile>,
    /// The locale in its file's name.
    pub locale: Option<usize>,
    /// The name of the file or folder that holds only this page, in lower case.
    pub stem: Option<Arc<str>>,
}

#[derive(Default)]
pub(super) struct PageFile {
    pub branches: Vec<Branch>,
    /// An `index` file is the page of its folder.
    pub is_index: bool,
    /// For `about.de.yml`, the locale, and its page as if it were in `about.yml`.
    pub translation: Option<(String, Box<PageFile>)>,
}

impl PageFile {
    /// As it would be under another name.
    fn renamed(&self, path: &str) -> Self {
        let (stem, is_index) = stem_of(path);
        let rename = |page: &Branch| {
            let Some(_) = page.stem else { return Some(page.clone()) };
            let segment = segment_of(&page.node, Some(stem), &Diagnostics::default()).ok()?.into();
            Some(Branch { segment, stem: Some(stem.to_lowercase().into()), ..page.clone() })
        };
        let branches: Vec<_> = self.branches.iter().filter_map(rename).collect();
        Self {
            is_index: is_index && branches.iter().all(|page| page.stem.is_some()),
            branches,
            translation: None,
        }
    }

    pub(super) fn lone_page(&self) -> Option<&Branch> {
        self.branches.first().filter(|page| page.stem.is_some() && page.children.is_empty())
    }
}

pub(super) fn parse(found: &Found, diagnostics: &Diagnostics) -> PageFile {
    let (path, extension) = walk::split_extension(&found.relative);
    let documents = match extension.as_str() {
        "yml" | "yaml" | "json" => yaml::read_documents(&found.file),
        "md" | "markdown" => yaml::read_markdown(&found.file)
            .map(|node| if node.is_null() { Vec::new() } else { vec![node] }),
        _ => {
            diagnostics.push(
                Diagnostic::warning("this file is not a page, and is ignored")
                    .at(&found.file.whole())
                    .hint(
                        "pages are .yml, .yaml, .json or .md files; images and downloads go in \
                         content/assets/",
                    ),
            );
            Ok(Vec::new())
        }
    };
    let unreadable = || vec![Node { shape: Shape::Null, span: found.file.whole() }];
    let documents = diagnostics.keep(documents).unwrap_or_else(unreadable);
    let (stem, suffix) = path.rsplit_once('.').unwrap_or_default();
    let own = page_file(documents, path, diagnostics);
    let translation = code::parse(suffix).map(|locale| (locale, own.renamed(stem).into()));
    PageFile { translation, ..own }
}

fn page_file(documents: Vec<Node>, path: &str, diagnostics: &Diagnostics) -> PageFile {
    if !matches!(&documents[..], [only] if !matches!(only.shape, Shape::List(_))) {
        let pages = documents.into_iter().flat_map(Node::into_items);
        let pages: Vec<Node> = pages.collect();
        let branches =
            pages.into_par_iter().filter_map(|node| branch(node, None, diagnostics)).collect();
        return PageFile { branches, ..PageFile::default() };
    }
    let (stem, is_index) = stem_of(path);
    let branches = documents.into_iter().filter_map(|node| branch(node, Some(stem), diagnostics));
    let mut branches: Vec<_> = branches.collect();
    branches.shrink_to_fit();
    PageFile { branches, is_index, translation: None }
}

/// The name that a file gives its page, and whether that is its folder's.
fn stem_of(path: &str) -> (&str, bool) {
    let (folder, name) = walk::split_folder(path);
    match walk::split_folder(folder).1 {
        _ if !name.trim_start_matches('_').eq_ignore_ascii_case("index") => (name, false),
        "" => (segment::HOME, true),
        folder => (folder, true),
    }
}

fn branch(mut node: Node, stem: Option<&str>, diagnostics: &Diagnostics) -> Option<Branch> {
    diagnostics.keep(node.entries())?;
    if node.is_null() && stem.is_none() {
        return None;
    }
    let segment = diagnostics.keep(segment_of(&node, stem, diagnostics))?;
    let sort = node.get("sort").and_then(|sort| sort.integer().ok());
    let children = node.take("children").map(Node::into_items).unwrap_or_default();
    let children =
        children.into_iter().filter_map(|child| branch(child, None, diagnostics)).collect();
    let stem = stem.map(|stem| stem.to_lowercase().into());
    Some(Branch {
        node: node.into(),
        segment: segment.into(),
        sort,
        children,
        stem,
        translations: Vec::new(),
        locale: None,
    })
}

pub(super) fn segment_of(
    node: &Node,
    stem: Option<&str>,
    diagnostics: &Diagnostics,
) -> Result<String> {
    let (source, text, made) = match (node.get("urlsegment"), stem, node.get("title")) {
        (Some(given), ..) => (given, given.text()?, segment::from_key(given.text()?)),
        (None, Some(stem), _) => (node, stem, segment::from_given(stem)),
        (None, None, Some(title)) => (title, title.text()?, segment::from_title(title.text()?)),
        (None, None, None) => {
            return Err(node
                .error("this page has neither a `title` nor a `url_segment`")
                .hint("give it a `title`"));
        }
    };
    if made.len() > segment::MAX_BYTES {
        return Err(source
            .error(format!("this URL segment is longer than {} bytes", segment::MAX_BYTES))
            .hint("give the page a shorter `url_segment`"));
    }
    if made.is_empty() {
        let stand_in = segment::slug(text, "page");
        diagnostics.push(
            Diagnostic::warning(format!(
                "`{text}` gives an empty URL segment, so `{stand_in}` is used"
            ))
            .at(&source.span)
            .hint("give the page a `url_segment` with a letter or digit in it"),
        );
        return Ok(stand_in);
    }
    Ok(made)
}
