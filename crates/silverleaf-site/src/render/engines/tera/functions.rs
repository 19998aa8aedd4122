//! The table of template functions, and those for links and fragments.

use silverleaf_core::diagnostic::Diagnostic;
use tera::{Kwargs, State, Tera, Value};

use super::arguments::Arguments;
use super::scope::Scope;
use super::{
    Rendered, blocks, contents, fields, images, languages, lists, meta, navigation, theme_files,
};
use crate::render::engines::ss;
use crate::render::fragments::{OnMiss, Stop};
use crate::render::page::Language;
use crate::theme::Template;
use crate::theme::lookup::Candidates;

pub(super) type Outcome = Result<Value, Stop>;

/// The name, the arguments (`None` if the body sees to them), and the body.
type Function = (&'static str, Option<&'static [&'static str]>, fn(&Arguments) -> Outcome);

const OF: Option<&[&str]> = Some(&["of"]);
pub(super) const FUNCTIONS: [Function; 33] = [
    ("menu", Some(&["level", "of"]), navigation::menu),
    ("children", OF, navigation::children),
    ("all_children", OF, navigation::all_children),
    ("siblings", OF, navigation::siblings),
    ("parent", OF, navigation::parent),
    ("breadcrumbs", OF, navigation::breadcrumbs),
    ("linking_mode", OF, navigation::linking_mode),
    ("get_page", Some(&["id", "path"]), navigation::get_page),
    ("pages", Some(&["type"]), navigation::pages),
    ("records", Some(&["type"]), navigation::records),
    ("area", Some(&["name"]), blocks::area),
    ("block_fields", Some(&[]), fields::block_fields),
    ("picture", None, images::picture),
    ("image", None, images::image),
    ("pagination", OF, lists::pagination),
    ("terms", Some(&["taxonomy", "of"]), lists::terms),
    ("all_terms", Some(&["taxonomy", "of"]), lists::all_terms),
    ("archives", OF, lists::archives),
    ("previous_page", OF, lists::neighbour::<0>),
    ("next_page", OF, lists::neighbour::<1>),
    ("toc", Some(&["depth", "of"]), contents::toc),
    ("meta_tags", Some(&[]), meta::meta_tags),
    ("page_fields", Some(&[]), fields::page_fields),
    ("asset", Some(&["path"]), theme_files::asset),
    ("require", Some(&["css", "media", "js", "defer", "async", "module"]), theme_files::require),
    ("icon", Some(&["name", "label", "class", "folder"]), theme_files::icon),
    ("search_script", Some(&[]), theme_files::search_script),
    ("t", None, languages::translate),
    ("locales", OF, languages::locales),
    ("url", Some(&["path"]), link),
    ("partial", None, partial),
    ("cached", None, cached),
    ("ss", None, in_ss),
];

pub(super) fn register(tera: &mut Tera) {
    for (name, known, body) in FUNCTIONS {
        tera.register_function(name, move |kwargs: Kwargs, _: &State| {
            Scope::run(|scope| body(&Arguments::new(scope, name, known, &kwargs)?))
        });
    }
}

fn link(arguments: &Arguments) -> Outcome {
    Ok(arguments.scope.renderer.links.site_link(arguments.required_text("path")?).into())
}

fn partial(arguments: &Arguments) -> Outcome {
    let (scope, site) = (arguments.scope, arguments.scope.site());
    let candidates = Candidates::partial(
        &site.types,
        arguments.required_text("name")?,
        scope.page.map(|page| site[page].shown_as),
    );
    Ok(Value::safe_string(&render_with_arguments(
        arguments,
        candidates.resolve(&scope.renderer.themes)?,
    )?))
}

fn cached(arguments: &Arguments) -> Outcome {
    let (scope, name) = (arguments.scope, arguments.required_text("template")?);
    let (themes, fragments) = (&scope.renderer.themes, &scope.renderer.fragments);
    let missing = || {
        Diagnostic::error(format!("no theme has the template `{name}`")).suggest(
            name,
            themes.template_names(),
            "name it from below templates/, such as `Includes/Footer.html`",
        )
    };
    let template = name
        .strip_suffix(".html")
        .map_or_else(|| themes.template(name), |stem| themes.in_either_language(stem))
        .ok_or_else(missing)?;
    if !scope.sees_everything() {
        return Ok(Value::safe_string(&render_with_arguments(arguments, template)?));
    }
    let written_key = arguments.given("key").map(|_| arguments.required("key")).transpose()?;
    let key = (name.to_owned(), written_key.map(fragment_key).unwrap_or_default());
    let fragment = match fragments.get(&key) {
        Some(known) => known,
        None if scope.on_miss == OnMiss::Wait => return Err(Stop::Waits(key)),
        None if scope.on_miss == OnMiss::RenderOwn => Ok(render_fragment(arguments, template)?),
        None => {
            let rendered = match render_fragment(arguments, template) {
                Ok(fragment) => Ok(fragment),
                Err(Stop::Failed(diagnostic)) => Err(diagnostic),
                Err(waits) => return Err(waits),
            };
            fragments.get_or(key, || rendered)
        }
    };

    let (markup, language) = fragment?;
    scope.language.update(|of_page| of_page.max(language));
    Ok(Value::safe_string(&markup))
}

/// A fragment with its own language, which goes with it to every page that it is on.
fn render_fragment(arguments: &Arguments, template: &Template) -> Result<(String, Language), Stop> {
    let language = &arguments.scope.language;
    let of_page = language.replace(Language::Tera);
    let markup = render_with_arguments(arguments, template);
    Ok((markup?, language.replace(of_page)))
}

/// A page or record stands for its id, rather than for all of its text.
fn fragment_key(value: &Value) -> String {
    match (value.get_from_path("type"), value.get_from_path("id"), value.as_array()) {
        (Some(ty), Some(id), _) => format!("{ty}\u{1f}{id}"),
        (.., Some(parts)) => parts.iter().map(fragment_key).collect::<Vec<_>>().join("\u{1e}"),
        _ => value.to_string(),
    }
}

/// The template sees the call's arguments as variables, beside `site`, `page` and `block`.
fn render_with_arguments(arguments: &Arguments, template: &Template) -> Rendered {
    arguments
        .scope
        .show(template, &passed_on(arguments, if template.is_ss() { "name" } else { "" }))
}

/// In a `.ss` template, `own` would hide the item's own `$Name` or `$Code`.
fn passed_on<'a>(arguments: &Arguments<'a>, own: &str) -> Vec<(&'a str, Value)> {
    let others = arguments.all().filter(|(name, _)| *name != own);
    others.map(|(name, value)| (name, value.clone())).collect()
}

fn in_ss(arguments: &Arguments) -> Outcome {
    let (scope, position) = (arguments.scope, arguments.get("__template").and_then(Value::as_u64));
    let markup = match position.and_then(|it| scope.renderer.themes.all_templates.get(it as usize))
    {
        Some(template) => scope.show(template, &[])?,
        None => {
            ss::show_code(scope, arguments.required_text("code")?, &passed_on(arguments, "code"))?
        }
    };
    Ok(Value::safe_string(&markup))
}
