//! The keyword arguments of a function or filter, read with messages that name the mistake.

use silverleaf_content::{Lookup, PageId};
use silverleaf_core::asset::Asset;
use silverleaf_core::diagnostic::{Diagnostic, Result, quoted_list};
use tera::value::Key;
use tera::{Kwargs, Value};

use super::values;
use crate::render::engines::scope::Scope;

/// The arguments of one call, with the scope that it is made in.
pub(super) struct Arguments<'a> {
    pub scope: &'a Scope,
    function: &'static str,
    kwargs: &'a Kwargs,
}

impl<'a> Arguments<'a> {
    /// Checks the names against `known`. That is `None` for a function that passes any argument on
    /// to a template.
    pub(super) fn new(
        scope: &'a Scope,
        function: &'static str,
        known: Option<&[&str]>,
        kwargs: &'a Kwargs,
    ) -> Result<Self> {
        let arguments = Self { scope, function, kwargs };
        if let Some(known) = known {
            arguments.allow_only(known)?;
        }
        Ok(arguments)
    }

    /// Fails if the call has an argument that is not in `known`.
    pub(super) fn allow_only(&self, known: &[&str]) -> Result<()> {
        let Some((name, _)) = self.iter().find(|(name, _)| !known.contains(name)) else {
            return Ok(());
        };

        let otherwise = if known.is_empty() {
            "it takes none".to_owned()
        } else {
            format!("it takes {}", quoted_list(known))
        };
        Err(Diagnostic::error(format!("`{}` has no argument `{name}`", self.function))
            .suggest(name, known, otherwise))
    }

    /// Each argument, with its name.
    pub(super) fn iter(&self) -> impl Iterator<Item = (&'a str, &'a Value)> + use<'a> {
        self.kwargs.iter().filter_map(|(name, value)| Some((name.as_str()?, value)))
    }

    /// The value as given, even if it is none.
    pub(super) fn given(&self, name: &str) -> Option<&'a Value> {
        self.iter().find(|(given, _)| *given == name).map(|(_, value)| value)
    }

    /// The value, unless it is none or undefined.
    pub(super) fn get(&self, name: &str) -> Option<&'a Value> {
        self.given(name).filter(|value| !value.is_none() && !value.is_undefined())
    }

    /// A value that must be written, but may be an empty field.
    pub(super) fn required(&self, name: &str) -> Result<&'a Value> {
        match self.given(name) {
            None => {
                Err(Diagnostic::error(format!("`{}` needs the argument `{name}`", self.function))
                    .hint(format!("write `{}({name}=…)`", self.function)))
            }
            Some(value) if value.is_undefined() => Err(Diagnostic::error(format!(
                "the `{name}` given to `{}` is not defined",
                self.function
            ))
            .hint("check its spelling, or declare the field in content/types.yml")),
            Some(value) => Ok(value),
        }
    }

    /// The error for an argument whose value is not what `expected` describes.
    pub(super) fn invalid(&self, name: &str, expected: &str) -> Diagnostic {
        let found = match self.given(name) {
            None => "nothing".to_owned(),
            Some(value) if value.is_map() => "a map".to_owned(),
            Some(value) => format!("`{value}`"),
        };
        Diagnostic::error(format!("`{}` cannot use {found} as its `{name}`", self.function))
            .hint(format!("give it {expected}"))
    }

    /// An optional argument that must be text.
    pub(super) fn text(&self, name: &str) -> Result<Option<&'a str>> {
        let Some(value) = self.get(name) else { return Ok(None) };
        value.as_str().map(Some).ok_or_else(|| self.invalid(name, "text in quotes"))
    }

    /// An argument that must be given, and must be text.
    pub(super) fn required_text(&self, name: &str) -> Result<&'a str> {
        self.required(name)?.as_str().ok_or_else(|| self.invalid(name, "text in quotes"))
    }

    /// An optional argument that must be a whole number above 0.
    pub(super) fn count(&self, name: &str) -> Result<Option<u32>> {
        let Some(value) = self.get(name) else { return Ok(None) };
        positive(value).map(Some).ok_or_else(|| self.invalid(name, "a whole number above 0"))
    }

    /// A page, or its id or path. `None` for an empty field or a page that is not built.
    pub(super) fn page(&self, name: &str) -> Result<Option<PageId>> {
        let site = self.scope.site();
        let value = self.required(name)?;
        if value.is_none() {
            return Ok(None);
        }

        if value.is_map() || value.is_array() {
            return values::page_id(value, site)
                .map(Some)
                .ok_or_else(|| self.invalid(name, "a page, or its id or path"));
        }
        Ok(match site.index.find(&value.to_string()) {
            Lookup::Built(page) => Some(page),
            Lookup::Withheld | Lookup::Unknown => None,
        })
    }

    /// The page that `of` names, or else the current one.
    pub(super) fn subject(&self) -> Result<Option<PageId>> {
        if self.given("of").is_some() {
            self.page("of")
        } else {
            self.scope.current_page().map(Some)
        }
    }

    /// An `Image` or `File` field, or a path. `None` for an empty field.
    pub(super) fn asset(&self, name: &str) -> Result<Option<&'a Asset>> {
        let site = self.scope.site();
        let value = self.required(name)?;
        if !value.is_truthy() {
            return Ok(None);
        }

        let path = value.as_map().and_then(|file| file.get(&Key::Str("path"))).unwrap_or(value);
        let path = path
            .as_str()
            .ok_or_else(|| self.invalid(name, "an Image field, or a path below content/assets/"))?;

        let as_link =
            site.config.base_url.strip_prefix(path).and_then(|rest| site.assets.get(rest));
        site.assets.find(path).or_else(|diagnostic| as_link.ok_or(diagnostic)).map(Some)
    }
}

fn positive(value: &Value) -> Option<u32> {
    let number = value.as_u64().or_else(|| value.as_str()?.parse().ok())?;
    u32::try_from(number).ok().filter(|number| *number > 0)
}
