//! What has changed on disk since a site was last read, and values that are kept until it has.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::diagnostic::{Diagnostic, Diagnostics};

/// The files and folders that have changed, named from the site's root. The root itself is the
/// empty name.
#[derive(Clone, Default)]
pub struct Changes(pub BTreeSet<String>);

/// The rest of `name`, if it is `folder` or lies in it.
pub fn strip_folder<'a>(name: &'a str, folder: &str) -> Option<&'a str> {
    let rest = name.strip_prefix(folder)?;
    if rest.is_empty() || folder.is_empty() {
        return Some(rest);
    }
    rest.strip_prefix('/')
}

impl Changes {
    /// A change to the root, and so to every file.
    pub fn everything() -> Self {
        Self(BTreeSet::from([String::new()]))
    }

    /// Whether `name` has changed, or a folder that holds it.
    pub fn covers(&self, name: &str) -> bool {
        let mut folders = name.match_indices('/').map(|(end, _)| &name[..end]);
        self.0.contains("")
            || self.0.contains(name)
            || folders.any(|folder| self.0.contains(folder))
    }

    /// What has changed inside a folder, named from there.
    pub fn within<'a>(&'a self, folder: &'a str) -> impl Iterator<Item = &'a str> {
        self.0.iter().filter_map(move |name| strip_folder(name, folder))
    }

    /// Whether any change may concern `name`: one that covers it, lies inside it, or differs from
    /// it only in letter case.
    pub fn touches(&self, name: &str) -> bool {
        self.covers(name)
            || self.within(name).next().is_some()
            || self.0.iter().any(|changed| changed.eq_ignore_ascii_case(name))
    }
}

/// A value that is kept between builds. The diagnostics from making it are reported again with
/// every use.
pub struct Cached<T> {
    value: Option<Arc<T>>,
    diagnostics: Vec<Diagnostic>,
}

impl<T> Default for Cached<T> {
    fn default() -> Self {
        Self { value: None, diagnostics: Vec::new() }
    }
}

impl<T> Cached<T> {
    /// The value that was made last, even if it is stale.
    pub fn last(&self) -> Option<Arc<T>> {
        self.value.clone()
    }

    /// Returns the value, after making it anew if it is stale or missing.
    ///
    /// `make` is given the value that it replaces.
    pub fn refresh(
        &mut self,
        is_stale: bool,
        diagnostics: &Diagnostics,
        make: impl FnOnce(Option<&T>, &Diagnostics) -> T,
    ) -> Arc<T> {
        let value = match self.value.take() {
            Some(value) if !is_stale => value,
            previous => {
                let (value, reported) =
                    Diagnostics::capture(|collector| make(previous.as_deref(), collector));
                self.diagnostics = reported;
                Arc::new(value)
            }
        };

        diagnostics.extend(self.diagnostics.iter().cloned());
        self.value = Some(value.clone());
        value
    }
}
