//! Reads where a redirector page or a redirect rule leads, before any fields are read.

use silverleaf_core::diagnostic::Result;
use silverleaf_core::source::Node;
use silverleaf_core::url::{self, BaseUrl};

/// What a redirector page leads to.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum RedirectionType {
    /// A page of the site.
    Internal,
    /// A URL.
    External,
    /// An asset.
    File,
}

impl RedirectionType {
    const NAMES: [(&str, Self); 3] =
        [("Internal", Self::Internal), ("External", Self::External), ("File", Self::File)];

    /// The type of a redirector: its `redirection_type`, or else that of the first target it has.
    ///
    /// That key decides, since the CMS keeps the targets of the types that were not chosen.
    pub(super) fn of(page: &Node) -> Option<Self> {
        if let Some(written) = page.get("redirectiontype") {
            return written.choice("a redirection type", &Self::NAMES).ok();
        }
        let mut types = Self::NAMES.into_iter().map(|(_, ty)| ty);
        types.find(|ty| reference(page, ty.key()).is_some())
    }

    /// The key that has a target of this type.
    pub(super) fn key(self) -> &'static str {
        match self {
            Self::Internal => "linkto",
            Self::External => "externalurl",
            Self::File => "linktofile",
        }
    }
}

/// The value of a reference, which may also be spelt as the CMS's column: `LinkToID` for `link_to`.
pub(super) fn reference<'a>(node: &'a Node, key: &str) -> Option<&'a Node> {
    node.get(key).or_else(|| node.get(&format!("{key}id")))
}

/// Reads the target of a redirect: a URL, or a path, which gets the sub-path of the base URL.
pub(super) fn read_target(node: &Node, base: &BaseUrl) -> Result<String> {
    let written = node.name()?;
    match url::redirect_target(written) {
        Some(path) if path.starts_with('/') => Ok([base.prefix(), &path].concat()),
        Some(url) => Ok(url),
        None => Err(node
            .error(format!("cannot redirect to `{}`", written.escape_debug()))
            .hint("write a path that starts with `/`, or an http or https URL")),
    }
}

/// The decoded path that a target stands for, if it is in this site.
pub(super) fn local_path(target: &str, base: &BaseUrl) -> Option<String> {
    let link = match base.strip_base(target) {
        Some(link) => link,
        None if target.starts_with('/') => base.strip_prefix(target)?,
        None => return None,
    };
    let (path, _) = url::split_suffix(link);
    Some(url::decode(path).into_owned())
}

/// The path in this site that a redirector's `external_url` stands for.
pub(super) fn external_path(page: &Node, base: &BaseUrl) -> Option<String> {
    let target = read_target(page.get("externalurl")?, base).ok()?;
    local_path(&target, base)
}
