//! What has changed on disk since a site was last read, and values that are kept until it has.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::diagnostic::{Diagnostic, Diagnostics};

/// Files and folders, named from the site's root. The root itself is the empty name.
#[derive(Clone, Default)]
pub struct Changes(pub BTreeSet<String>);

/// The rest of `name`, if it is `folder` or lies in it.
pub fn below<'a>(name: &'a str, folder: &str) -> Option<&'a str> {
    match name.strip_prefix(folder)? {
        rest if rest.is_empty() || folder.is_empty() => Some(rest),
        rest => rest.strip_prefix('/'),
    }
}

impl Changes {
    pub fn everything() -> Self {
        Self(BTreeSet::from([String::new()]))
    }

    /// Whether this has changed, or a folder that holds it.
    pub fn cover(&self, name: &str) -> bool {
        let ends = name.match_indices('/').map(|(end, _)| end);
        [0, name.len()].into_iter().chain(ends).any(|end| self.0.contains(&name[..end]))
    }

    /// What has changed inside a folder, named from there.
    pub fn within<'a>(&'a self, folder: &'a str) -> impl Iterator<Item = &'a str> {
        self.0.iter().filter_map(move |name| below(name, folder))
    }

    pub fn touch(&self, name: &str) -> bool {
        self.cover(name)
            || self.within(name).next().is_some()
            || self.0.iter().any(|other| other.eq_ignore_ascii_case(name))
    }
}

/// A value with the problems that making it showed, which are reported again with every use.
pub struct Cached<T>(Option<(Arc<T>, Vec<Diagnostic>)>);

impl<T> Default for Cached<T> {
    fn default() -> Self {
        Self(None)
    }
}

impl<T> Cached<T> {
    pub fn last(&self) -> Option<Arc<T>> {
        self.0.as_ref().map(|(value, _)| value.clone())
    }

    /// `make` is given the value that it replaces.
    pub fn refresh(
        &mut self,
        is_stale: bool,
        diagnostics: &Diagnostics,
        make: impl FnOnce(Option<&T>, &Diagnostics) -> T,
    ) -> Arc<T> {
        let earlier = self.0.take();
        let (value, found) = self.0.insert(match earlier {
            Some(earlier) if !is_stale => earlier,
            _ => Diagnostics::during(|diagnostics| {
                Arc::new(make(earlier.as_ref().map(|(value, _)| &**value), diagnostics))
            }),
        });
        diagnostics.extend(found.iter().cloned());
        value.clone()
    }
}
