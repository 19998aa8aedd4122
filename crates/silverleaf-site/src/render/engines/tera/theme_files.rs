//! `asset()`, `require()`, `icon()` and `search_script()`.

use silverleaf_content::routes;
use silverleaf_core::diagnostic::{Diagnostic, Result};
use silverleaf_core::html::{Tag, escape};
use silverleaf_core::url;
use tera::Value;

use super::arguments::Arguments;
use super::stack::CallResult;
use crate::render::postprocess::requirements;
use crate::theme::assets::sprite;

/// `asset()`: publishes a theme asset, and returns its link.
pub(super) fn asset(arguments: &Arguments) -> CallResult {
    Ok(arguments.scope.env.theme_asset_link(arguments.required_text("path")?)?.into())
}

/// The link to another site's file, to one of `static/`, or else to a theme asset.
fn link(arguments: &Arguments, path: &str) -> Result<String> {
    let env = &arguments.scope.env;
    let name = path.trim_start_matches('/');
    let is_static =
        env.themes.static_files.contains_key(name) && !env.themes.assets.contains_key(name);
    if url::has_host(path) || is_static {
        Ok(env.links.site_link(path))
    } else {
        env.theme_asset_link(path)
    }
}

/// `require()`: asks for a stylesheet or a script, which the page then loads once.
pub(super) fn require(arguments: &Arguments) -> CallResult {
    let mut requests = String::new();

    if let Some(path) = arguments.text("css")? {
        let mut tag = Tag::stylesheet(&link(arguments, path)?);
        if let Some(media) = arguments.text("media")? {
            tag.set("media", media);
        }
        requests = requirements::request(&tag);
    }

    if let Some(path) = arguments.text("js")? {
        let mut tag = Tag::new("script");
        tag.set("src", &link(arguments, path)?);
        if is_set(arguments, "module") {
            tag.set("type", "module");
        }
        for flag in ["defer", "async"] {
            if is_set(arguments, flag) {
                tag.set_flag(flag);
            }
        }
        requests += &requirements::request(&tag);
    }

    if requests.is_empty() {
        return Err(Diagnostic::error("`require` needs `css` or `js`")
            .hint("write `require(css=\"css/a.css\")`")
            .into());
    }
    Ok(Value::safe_string(&requests))
}

fn is_set(arguments: &Arguments, flag: &str) -> bool {
    arguments.get(flag).is_some_and(Value::is_truthy)
}

/// `icon()`: an `<svg>` that shows one icon from a theme's sprite.
pub(super) fn icon(arguments: &Arguments) -> CallResult {
    let env = &arguments.scope.env;
    let name = arguments.required_text("name")?;
    let folder = arguments.text("folder")?.unwrap_or("icons").trim_matches('/');
    if !sprite::icons(&env.themes, folder).any(|(known, _)| known == name) {
        let known = sprite::icons(&env.themes, folder).map(|(known, _)| known);
        let hint = format!("add assets/{folder}/{name}.svg to a theme");
        return Err(Diagnostic::error(format!("there is no icon `{name}`"))
            .suggest(name, known, hint)
            .into());
    }

    let meaning = match arguments.text("label")? {
        Some(label) => format!("role=\"img\" aria-label=\"{}\"", escape(label)),
        None => "aria-hidden=\"true\"".to_owned(),
    };
    Ok(Value::safe_string(&format!(
        "<svg class=\"{}\" width=\"24\" height=\"24\" {meaning}><use href=\"{}#{}\"></use></svg>",
        escape(arguments.text("class")?.unwrap_or("icon")),
        env.theme_asset_link(&format!("{folder}.svg"))?,
        url::encode_path(&sprite::id(name)),
    )))
}

/// `search_script()`: the link to the search's script, or none if the search is off. Asking for it
/// is what gives a site its index.
pub(super) fn search_script(arguments: &Arguments) -> CallResult {
    let env = &arguments.scope.env;
    if !env.searchable.switch_on() {
        return Ok(Value::none());
    }
    Ok(env.site.config.base_url.link(&routes::search_script_path(&env.site)).into())
}
