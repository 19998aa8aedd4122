//! `<% require %>`, and the links to a theme's files.

use silverleaf_content::TypeId;
use silverleaf_core::diagnostic::{Diagnostic, Result};
use silverleaf_core::html::Tag;
use silverleaf_core::source::Span;
use silverleaf_core::url;
use silverleaf_ss::syntax::{Argument, Call};

use super::context::SsCaches;
use super::object::{Arguments, Value};
use crate::render::environment::Environment;
use crate::render::postprocess::requirements;

/// How many hexadecimal digits of a file's hash its link has.
const HASH_DIGITS: usize = 10;

/// Finds the files that templates ask for, as the CMS's `Requirements` does.
pub(crate) struct Resources<'a> {
    pub env: &'a Environment,
    pub caches: &'a SsCaches,
}

impl Resources<'_> {
    /// The link to a file, with a hash of it where the CMS has its time. A file that is missing is
    /// left to the link check.
    pub(super) fn link(&self, written: &str) -> String {
        let env = self.env;
        let (path, suffix) = url::split_suffix(written);
        let name = match env.themes.resource(path) {
            Some(name) if !url::has_host(written) => name,
            _ => return env.links.site_link(written),
        };

        let link = self.caches.resource_links.get_or_init(name.to_owned(), || {
            let hash = blake3::hash(&env.themes.static_files[name].bytes().unwrap_or_default());
            let link = env.site.config.base_url.link(&format!("/{name}"));
            format!("{link}?m={}", &hash.to_hex()[..HASH_DIGITS]).into()
        });
        [&*link, &*suffix.replacen('?', "&", 1)].concat()
    }

    /// The mark that requests the file of a `<% require %>`. Empty if it cannot be met, which is
    /// reported at `span`.
    pub(crate) fn require(
        &self,
        call: &Call,
        arguments: Arguments,
        span: &dyn Fn() -> Span,
    ) -> String {
        let key = call.key.as_str();
        let name = arguments.text(0).unwrap_or_default();
        // CMS 3 has a module's name before the media.
        let has_module =
            key == "themedcss" && self.env.site.config.silverstripe.is_before_namespaces();
        let media = arguments.text(if has_module { 2 } else { 1 }).unwrap_or_default();

        let cache_key = [key, &name, &media].join("\0");
        let request = self.caches.resource_links.get_or_init_racy(cache_key, || {
            match self.tag_for(call, &name, &media) {
                Ok(tag) => requirements::request(&tag).into(),
                Err(diagnostic) => {
                    self.env.diagnostics.push(diagnostic.at(&span()));
                    "".into()
                }
            }
        });
        request.to_string()
    }

    /// The `<link>` or `<script>` that a call asks for, or a warning.
    fn tag_for(&self, call: &Call, name: &str, media: &str) -> Result<Tag<'static>> {
        let key = call.key.as_str();
        let link = match key {
            "themedcss" => self.themed_link(name, "css", ".css"),
            "themedjavascript" => self.themed_link(name, "javascript", ".js"),
            "css" | "javascript" => self.existing_link(name),
            _ => return Err(unknown_requirement(call)),
        };
        let link = link.ok_or_else(|| missing_file(name))?;

        if matches!(key, "javascript" | "themedjavascript") {
            let mut tag = Tag::new("script");
            tag.set("src", &link);
            return Ok(tag);
        }

        let mut tag = Tag::stylesheet(&link);
        if !media.is_empty() {
            tag.set("media", media);
        }
        Ok(tag)
    }

    /// The link to a file of any theme. `name` may lack the extension, and the folder in which such
    /// files usually are.
    fn themed_link(&self, name: &str, folder: &str, extension: &str) -> Option<String> {
        let name = name.trim_start_matches('/');
        let file = [name.strip_suffix(extension).unwrap_or(name), extension].concat();
        let paths = [format!("{folder}/{file}"), file];

        match self.env.themes.themed_resource(&paths) {
            Some(resource) => Some(self.link(resource)),
            None => paths.iter().find_map(|path| self.env.theme_asset_link(path).ok()),
        }
    }

    /// The link to a file that is on another site, or that exists.
    fn existing_link(&self, name: &str) -> Option<String> {
        let exists =
            url::has_host(name) || self.env.themes.resource(url::split_suffix(name).0).is_some();
        if exists { Some(self.link(name)) } else { None }
    }
}

/// The marks that request the files in a page type's `requires`.
pub(crate) fn required_by(env: &Environment, caches: &SsCaches, page_type: TypeId) -> String {
    let resources = Resources { env, caches };
    let mut requests = String::new();
    for required in env.site.types[page_type].rules.requires.iter() {
        let values: Vec<Value> = required.call.arguments.iter().map(literal).collect();
        requests += &resources
            .require(&required.call, silverleaf_ss::Arguments(&values), &|| required.span.clone());
    }
    requests
}

fn literal(argument: &Argument) -> Value {
    match argument {
        Argument::Text(text) => text.as_str().into(),
        _ => Value::Null,
    }
}

fn unknown_requirement(call: &Call) -> Diagnostic {
    Diagnostic::warning(format!("`require {}` has no effect here", call.name))
        .hint("use `css`, `javascript`, `themedCSS` or `themedJavascript`, or write the tag")
}

fn missing_file(name: &str) -> Diagnostic {
    Diagnostic::warning(format!("no theme has the file `{name}`, so the page lacks it"))
        .hint("if a tool makes this file, run it first; a module's file goes into static/")
}
