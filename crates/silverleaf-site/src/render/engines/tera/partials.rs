//! `partial()`, `cached()` and `ss()`, which render other templates.

use silverleaf_core::diagnostic::Diagnostic;
use tera::Value;

use super::arguments::Arguments;
use super::stack::CallResult;
use crate::render::engines::scope::Rendered;
use crate::render::fragments::{Fragment, FragmentKey, OnMiss, Stop};
use crate::render::language::Language;
use crate::theme::lookup::Candidates;
use crate::theme::{Template, Themes};

/// `partial()`: renders the template of that name that suits the page's type best.
pub(super) fn partial(arguments: &Arguments) -> CallResult {
    let scope = arguments.scope;
    let site = scope.site();
    let page_type = scope.page.map(|page| site[page].shown_as);

    let candidates = Candidates::partial(&site.types, arguments.required_text("name")?, page_type);
    let template = candidates.resolve(&scope.env.themes)?;
    Ok(Value::safe_string(&render_with_arguments(arguments, template)?))
}

/// `cached()`: renders a template once for all the pages that give the same `key`.
pub(super) fn cached(arguments: &Arguments) -> CallResult {
    let scope = arguments.scope;
    let name = arguments.required_text("template")?;
    let template = find_template(&scope.env.themes, name)?;
    if !scope.has_full_values() {
        return Ok(Value::safe_string(&render_with_arguments(arguments, template)?));
    }

    let key = match arguments.given("key") {
        Some(_) => key_text(arguments.required("key")?),
        None => String::new(),
    };
    let fragment = fragment(arguments, template, FragmentKey { template: name.to_owned(), key })?;

    scope.language.update(|of_page| of_page.max(fragment.language));
    Ok(Value::safe_string(&fragment.markup))
}

/// `ss()`: renders a piece of `.ss` code, or the `.ss` template that a bridge stands for.
pub(super) fn ss(arguments: &Arguments) -> CallResult {
    let scope = arguments.scope;
    let position = arguments.get("__template").and_then(Value::as_u64);
    let bridged =
        position.and_then(|position| scope.env.themes.all_templates.get(position as usize));

    let markup = match bridged {
        Some(template) => scope.render(template, &[])?,
        None => {
            let code = arguments.required_text("code")?;
            scope.engines.ss.render_inline(scope, code, &variables_except(arguments, "code"))?
        }
    };
    Ok(Value::safe_string(&markup))
}

fn find_template<'a>(themes: &'a Themes, name: &str) -> Result<&'a Template, Diagnostic> {
    let template = match name.strip_suffix(".html") {
        Some(stem) => themes.in_either_language(stem),
        None => themes.template(name),
    };
    template.ok_or_else(|| {
        Diagnostic::error(format!("no theme has the template `{name}`")).suggest(
            name,
            themes.template_names(),
            "name it from below templates/, such as `Includes/Footer.html`",
        )
    })
}

/// The fragment from the cache. If it is not there, the scope's [`OnMiss`] says what happens.
fn fragment(
    arguments: &Arguments,
    template: &Template,
    key: FragmentKey,
) -> Result<Fragment, Stop> {
    let fragments = &arguments.scope.env.fragments;
    if let Some(known) = fragments.get(&key) {
        return Ok(known?);
    }

    match arguments.scope.on_miss {
        OnMiss::Wait => Err(Stop::Waits(key)),
        OnMiss::RenderOwn => render_fragment(arguments, template),
        OnMiss::Fill => {
            let rendered = match render_fragment(arguments, template) {
                Ok(fragment) => Ok(fragment),
                Err(Stop::Failed(diagnostic)) => Err(diagnostic),
                Err(waits) => return Err(waits),
            };
            Ok(fragments.get_or_init(key, || rendered)?)
        }
    }
}

/// Renders a fragment, and finds its own language apart from that of the page.
fn render_fragment(arguments: &Arguments, template: &Template) -> Result<Fragment, Stop> {
    let language = &arguments.scope.language;
    let of_page = language.replace(Language::Tera);
    let markup = render_with_arguments(arguments, template)?;
    Ok(Fragment { markup, language: language.replace(of_page) })
}

/// A `key` argument as text. A page or record stands for its id, rather than for all of its fields.
fn key_text(value: &Value) -> String {
    if let Some(ty) = value.get_from_path("type")
        && let Some(id) = value.get_from_path("id")
    {
        return format!("{ty}\u{1f}{id}");
    }
    match value.as_array() {
        Some(parts) => parts.iter().map(key_text).collect::<Vec<_>>().join("\u{1e}"),
        None => value.to_string(),
    }
}

/// Renders a template that sees the call's arguments as variables, beside `site`, `page` and
/// `block`.
fn render_with_arguments(arguments: &Arguments, template: &Template) -> Rendered {
    let left_out = if template.is_ss() { "name" } else { "" };
    arguments.scope.render(template, &variables_except(arguments, left_out))
}

/// The call's arguments but one, which in a `.ss` template would hide the item's own `$Name` or
/// `$Code`.
fn variables_except<'a>(arguments: &Arguments<'a>, left_out: &str) -> Vec<(&'a str, Value)> {
    let others = arguments.iter().filter(|(name, _)| *name != left_out);
    others.map(|(name, value)| (name, value.clone())).collect()
}
