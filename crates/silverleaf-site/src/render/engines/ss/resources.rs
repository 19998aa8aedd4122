//! `<% require %>`, and the links to a theme's files.

use silverleaf_content::TypeId;
use silverleaf_core::diagnostic::Diagnostic;
use silverleaf_core::html::Tag;
use silverleaf_core::source::Span;
use silverleaf_core::url;
use silverleaf_ss::Arguments;
use silverleaf_ss::syntax::{Argument, Call};

use super::{Given, Value};
use crate::render::Renderer;
use crate::render::postprocess::requirements;

/// With a hash of the file where the CMS has its time. A file that is missing is left to the link
/// check.
pub(super) fn link(renderer: &Renderer, written: &str) -> String {
    let (path, suffix) = url::split_suffix(written);
    let is_elsewhere = url::has_host(written);
    let Some(name) = renderer.themes.resource(path).filter(|_| !is_elsewhere) else {
        return renderer.links.site_link(written);
    };
    let stamped = || {
        let hash = blake3::hash(&renderer.themes.static_files[name].bytes().unwrap_or_default());
        let link = renderer.site.config.base_url.link(&format!("/{name}"));
        format!("{link}?m={}", &hash.to_hex()[..10]).into()
    };
    [&renderer.ss.resource_links.get_or(name.to_owned(), stamped), &*suffix.replacen('?', "&", 1)]
        .concat()
}

/// `name` may lack the extension, and the folder in which such files usually are.
fn themed(renderer: &Renderer, name: &str, folder: &str, extension: &str) -> Option<String> {
    let name = name.trim_start_matches('/');
    let file = [name.strip_suffix(extension).unwrap_or(name), extension].concat();
    let paths = [format!("{folder}/{file}"), file];
    let found = renderer.themes.themed_resource(&paths).map(|found| link(renderer, found));
    found.or_else(|| paths.iter().find_map(|path| renderer.theme_asset_link(path).ok()))
}

fn find(renderer: &Renderer, key: &str, name: &str) -> Option<String> {
    let is_elsewhere = url::has_host(name);
    match key {
        "themedcss" => themed(renderer, name, "css", ".css"),
        "themedjavascript" => themed(renderer, name, "javascript", ".js"),
        _ => (is_elsewhere || renderer.themes.resource(url::split_suffix(name).0).is_some())
            .then(|| link(renderer, name)),
    }
}

pub(super) fn require(
    renderer: &Renderer,
    call: &Call,
    given: Given,
    span: &dyn Fn() -> Span,
) -> String {
    let (key, name) = (call.key.as_str(), given.text(0).unwrap_or_default());
    let is_stylesheet = matches!(key, "css" | "themedcss");
    // CMS 3 has a module's name before the media.
    let has_module = key == "themedcss" && renderer.site.config.silverstripe.is_before_namespaces();
    let media = given.text(if has_module { 2 } else { 1 }).unwrap_or_default();
    let request = || {
        let diagnostic = if !is_stylesheet && !matches!(key, "javascript" | "themedjavascript") {
            Diagnostic::warning(format!("`require {}` has no effect here", call.name)).hint(
                "use `css`, `javascript`, `themedCSS` or `themedJavascript`, or write the tag",
            )
        } else if let Some(link) = find(renderer, key, &name) {
            let mut tag = if is_stylesheet { Tag::stylesheet(&link) } else { Tag::new("script") };
            (!is_stylesheet).then(|| tag.set("src", &link));
            (is_stylesheet && !media.is_empty()).then(|| tag.set("media", &media));
            return requirements::request(&tag).into();
        } else {
            Diagnostic::warning(format!("no theme has the file `{name}`, so the page lacks it"))
                .hint("if a tool makes this file, run it first; a module's file goes into static/")
        };
        renderer.diagnostics.push(diagnostic.at(&span()));
        "".into()
    };
    let asked = [key, &name, &media].join("\0");
    renderer.ss.resource_links.get_or_race(asked, request).to_string()
}

/// The requests for a page type's `requires`.
pub(in crate::render) fn required_by(renderer: &Renderer, page: TypeId) -> String {
    let text = |argument: &Argument| match argument {
        Argument::Text(text) => text.as_str().into(),
        _ => Value::Null,
    };
    let requests = renderer.site.types[page].rules.requires.iter().map(|required| {
        let given: Vec<Value> = required.call.arguments.iter().map(text).collect();
        require(renderer, &required.call, Arguments(&given), &|| required.span.clone())
    });
    requests.collect()
}
