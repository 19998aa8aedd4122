//! `asset()`, `require()`, `icon()` and `search_script()`.

use silverleaf_content::routes;
use silverleaf_core::diagnostic::{Diagnostic, Result};
use silverleaf_core::html::{Tag, escape};
use silverleaf_core::url;
use tera::Value;

use super::arguments::Arguments;
use super::functions::Outcome;
use crate::render::postprocess::requirements;
use crate::theme::assets::sprite;

pub(super) fn asset(arguments: &Arguments) -> Outcome {
    Ok(arguments.scope.renderer.theme_asset_link(arguments.required_text("path")?)?.into())
}

/// Another site's file, one of `static/`, or else a theme asset.
fn link(arguments: &Arguments, path: &str) -> Result<String> {
    let renderer = &arguments.scope.renderer;
    let name = path.trim_start_matches('/');
    let is_static = renderer.themes.static_files.contains_key(name)
        && !renderer.themes.assets.contains_key(name);
    if url::has_host(path) || is_static {
        Ok(renderer.links.site_link(path))
    } else {
        renderer.theme_asset_link(path)
    }
}

pub(super) fn require(arguments: &Arguments) -> Outcome {
    let is_set = |name: &str| arguments.get(name).is_some_and(Value::is_truthy);
    let mut tags = Vec::new();
    if let Some(path) = arguments.text("css")? {
        let mut tag = Tag::stylesheet(&link(arguments, path)?);
        arguments.text("media")?.into_iter().for_each(|media| tag.set("media", media));
        tags.push(tag);
    }
    if let Some(path) = arguments.text("js")? {
        let mut tag = Tag::new("script");
        tag.set("src", &link(arguments, path)?);
        is_set("module").then(|| tag.set("type", "module"));
        ["defer", "async"]
            .into_iter()
            .filter(|flag| is_set(flag))
            .for_each(|flag| tag.set_flag(flag));
        tags.push(tag);
    }
    if tags.is_empty() {
        return Err(Diagnostic::error("`require` needs `css` or `js`")
            .hint("write `require(css=\"css/a.css\")`")
            .into());
    }
    Ok(Value::safe_string(&tags.iter().map(requirements::request).collect::<String>()))
}

pub(super) fn icon(arguments: &Arguments) -> Outcome {
    let (renderer, name) = (&arguments.scope.renderer, arguments.required_text("name")?);
    let folder = arguments.text("folder")?.unwrap_or("icons").trim_matches('/');
    let known = || sprite::icons(&renderer.themes, folder).map(|(name, _)| name);
    if !known().any(|known| known == name) {
        let hint = format!("add assets/{folder}/{name}.svg to a theme");
        return Err(Diagnostic::error(format!("there is no icon `{name}`"))
            .suggest(name, known(), hint)
            .into());
    }
    let meaning = arguments.text("label")?.map_or("aria-hidden=\"true\"".to_owned(), |label| {
        format!("role=\"img\" aria-label=\"{}\"", escape(label))
    });
    Ok(Value::safe_string(&format!(
        "<svg class=\"{}\" width=\"24\" height=\"24\" {meaning}><use href=\"{}#{}\"></use></svg>",
        escape(arguments.text("class")?.unwrap_or("icon")),
        renderer.theme_asset_link(&format!("{folder}.svg"))?,
        url::encode_path(&sprite::id(name)),
    )))
}

/// Asking for it is what gives a site its index.
pub(super) fn search_script(arguments: &Arguments) -> Outcome {
    let renderer = &arguments.scope.renderer;
    Ok(renderer
        .searchable
        .switch_on()
        .then(|| renderer.site.config.base_url.link(&routes::search_script_path(&renderer.site)))
        .into())
}
