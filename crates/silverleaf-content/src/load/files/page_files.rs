//! Parses one file of `content/pages/` into its pages, nested by `children`.

use std::sync::Arc;

use rayon::prelude::*;
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, Result};
use silverleaf_core::locale::code;
use silverleaf_core::segment;
use silverleaf_core::source::walk::{self, ListedFile};
use silverleaf_core::source::{Node, Shape, SourceFile, yaml};

/// A page as it is written, with its children in order.
#[derive(Clone)]
pub(crate) struct RawPage {
    /// Its keys, without `children`. Null for a file that could not be read.
    pub yaml: Arc<Node>,
    pub segment: Arc<str>,
    pub sort: Option<i64>,
    pub children: Vec<RawPage>,
    /// Its translations that have files of their own.
    pub translations: Vec<TranslationFile>,
    /// The locale in its file's name.
    pub locale: Option<usize>,
    /// The name of the file or folder that holds only this page, in lower case.
    pub stem: Option<Arc<str>>,
}

/// A file such as `about.de.yml`, once it has been joined to its page.
#[derive(Clone)]
pub(crate) struct TranslationFile {
    pub locale: usize,
    pub yaml: Arc<Node>,
}

/// One parsed file of `content/pages/`.
#[derive(Default)]
pub(crate) struct PageFile {
    pub pages: Vec<RawPage>,
    /// Whether it is an `index` file, which is the page of its folder.
    pub is_index: bool,
    /// How it reads as a translation, if its name could be that of one.
    pub translation: Option<AsTranslation>,
}

/// A file such as `about.de.yml`, read as a translation. Only the site's locales can tell if it is.
pub(crate) struct AsTranslation {
    /// The code in the file's name.
    pub code: String,
    /// The file as it would be if it were called `about.yml`.
    pub file: Box<PageFile>,
}

impl PageFile {
    /// The file as it would be at another path, which has no extension.
    fn renamed(&self, path: &str) -> Self {
        let Stem { name, is_index } = Stem::of(path);
        let pages: Vec<_> = self.pages.iter().filter_map(|page| page.with_stem(name)).collect();
        let is_index = is_index && pages.iter().all(|page| page.stem.is_some());
        Self { pages, is_index, translation: None }
    }

    /// The file's page, if it has just one, and that has no children in the file.
    pub(crate) fn lone_page(&self) -> Option<&RawPage> {
        self.pages.first().filter(|page| page.stem.is_some() && page.children.is_empty())
    }
}

impl RawPage {
    /// Reads a page and its children. `stem` is given if the page has its file to itself.
    fn read(mut node: Node, stem: Option<&str>, diagnostics: &Diagnostics) -> Option<Self> {
        diagnostics.keep(node.entries())?;
        if node.is_null() && stem.is_none() {
            return None;
        }

        let segment = diagnostics.keep(read_segment(&node, stem, diagnostics))?;
        let sort = node.get("sort").and_then(|sort| sort.integer().ok());
        let children = node.take("children").map(Node::into_items).unwrap_or_default();
        Some(Self {
            yaml: node.into(),
            segment: segment.into(),
            sort,
            children: children
                .into_iter()
                .filter_map(|child| Self::read(child, None, diagnostics))
                .collect(),
            stem: stem.map(|stem| stem.to_lowercase().into()),
            translations: Vec::new(),
            locale: None,
        })
    }

    /// The page as it would be in a file of another name.
    fn with_stem(&self, stem: &str) -> Option<Self> {
        if self.stem.is_none() {
            return Some(self.clone());
        }
        let segment = read_segment(&self.yaml, Some(stem), &Diagnostics::default()).ok()?.into();
        Some(Self { segment, stem: Some(stem.to_lowercase().into()), ..self.clone() })
    }
}

/// The name that a file gives its page.
struct Stem<'a> {
    name: &'a str,
    /// Whether the file is an `index`, so that the name is its folder's.
    is_index: bool,
}

impl<'a> Stem<'a> {
    /// `path` has no extension.
    fn of(path: &'a str) -> Self {
        let (folder, name) = walk::split_folder(path);
        if !name.trim_start_matches('_').eq_ignore_ascii_case("index") {
            return Self { name, is_index: false };
        }
        let (_, folder_name) = walk::split_folder(folder);
        Self {
            name: if folder_name.is_empty() { segment::HOME } else { folder_name },
            is_index: true,
        }
    }
}

/// Parses one file. If it cannot be read, it has one null page, which withholds the pages below it.
pub(crate) fn parse(listed: &ListedFile, diagnostics: &Diagnostics) -> PageFile {
    let (path, extension) = walk::split_extension(&listed.relative);
    let documents = diagnostics
        .keep(read_documents(&listed.file, &extension, diagnostics))
        .unwrap_or_else(|| vec![Node { shape: Shape::Null, span: listed.file.whole() }]);
    let mut file = read_pages(documents, path, diagnostics);

    let (original_path, suffix) = path.rsplit_once('.').unwrap_or_default();
    if let Some(code) = code::parse(suffix) {
        file.translation = Some(AsTranslation { code, file: file.renamed(original_path).into() });
    }
    file
}

fn read_documents(
    file: &SourceFile,
    extension: &str,
    diagnostics: &Diagnostics,
) -> Result<Vec<Node>> {
    match extension {
        "yml" | "yaml" | "json" => yaml::read_documents(file),
        "md" | "markdown" => {
            let node = yaml::read_markdown(file)?;
            Ok(if node.is_null() { Vec::new() } else { vec![node] })
        }
        _ => {
            let warning = Diagnostic::warning("this file is not a page, and is ignored");
            let hint = "pages are .yml, .yaml, .json or .md files; images and downloads go in \
                        content/assets/";
            diagnostics.push(warning.at(&file.whole()).hint(hint));
            Ok(Vec::new())
        }
    }
}

/// A file with one page gives that page its name. In a list of pages, the file's name means
/// nothing.
fn read_pages(documents: Vec<Node>, path: &str, diagnostics: &Diagnostics) -> PageFile {
    let has_one_page = matches!(&documents[..], [only] if !matches!(only.shape, Shape::List(_)));
    if !has_one_page {
        let nodes: Vec<Node> = documents.into_iter().flat_map(Node::into_items).collect();
        let pages = nodes
            .into_par_iter()
            .filter_map(|node| RawPage::read(node, None, diagnostics))
            .collect();
        return PageFile { pages, ..PageFile::default() };
    }

    let Stem { name, is_index } = Stem::of(path);
    let mut pages: Vec<_> = documents
        .into_iter()
        .filter_map(|node| RawPage::read(node, Some(name), diagnostics))
        .collect();
    pages.shrink_to_fit();
    PageFile { pages, is_index, translation: None }
}

/// A page's URL segment: from its `url_segment`, or else its file's name, or else its title.
pub(crate) fn read_segment(
    node: &Node,
    stem: Option<&str>,
    diagnostics: &Diagnostics,
) -> Result<String> {
    let (source, text, segment) = match (node.get("urlsegment"), stem, node.get("title")) {
        (Some(given), ..) => (given, given.text()?, segment::from_key(given.text()?)),
        (None, Some(stem), _) => (node, stem, segment::from_given(stem)),
        (None, None, Some(title)) => (title, title.text()?, segment::from_title(title.text()?)),
        (None, None, None) => {
            return Err(node
                .error("this page has neither a `title` nor a `url_segment`")
                .hint("give it a `title`"));
        }
    };

    if segment.len() > segment::MAX_BYTES {
        return Err(source
            .error(format!("this URL segment is longer than {} bytes", segment::MAX_BYTES))
            .hint("give the page a shorter `url_segment`"));
    }
    if segment.is_empty() {
        let fallback = segment::slug(text, "page");
        let message = format!("`{text}` gives an empty URL segment, so `{fallback}` is used");
        let hint = "give the page a `url_segment` with a letter or digit in it";
        diagnostics.push(Diagnostic::warning(message).at(&source.span).hint(hint));
        return Ok(fallback);
    }
    Ok(segment)
}
