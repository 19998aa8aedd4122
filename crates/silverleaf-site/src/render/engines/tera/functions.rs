//! The table of template functions.

use tera::{Kwargs, State, Tera};

use super::arguments::Arguments;
use super::stack::{self, CallResult};
use super::{
    blocks, contents, fields, images, languages, lists, meta, navigation, partials, theme_files,
};

/// A function's name, the names of its arguments (`None` if the body checks them), and its body.
type Function = (&'static str, Option<&'static [&'static str]>, fn(&Arguments) -> CallResult);

const OF: Option<&[&str]> = Some(&["of"]);

/// The functions that templates can call.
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
    ("previous_page", OF, lists::previous_page),
    ("next_page", OF, lists::next_page),
    ("toc", Some(&["depth", "of"]), contents::toc),
    ("meta_tags", Some(&[]), meta::meta_tags),
    ("page_fields", Some(&[]), fields::page_fields),
    ("asset", Some(&["path"]), theme_files::asset),
    ("require", Some(&["css", "media", "js", "defer", "async", "module"]), theme_files::require),
    ("icon", Some(&["name", "label", "class", "folder"]), theme_files::icon),
    ("search_script", Some(&[]), theme_files::search_script),
    ("t", None, languages::translate),
    ("locales", OF, languages::locales),
    ("url", Some(&["path"]), url),
    ("partial", None, partials::partial),
    ("cached", None, partials::cached),
    ("ss", None, partials::ss),
];

/// Adds the [`FUNCTIONS`].
pub(super) fn register(tera: &mut Tera) {
    for (name, known, body) in FUNCTIONS {
        tera.register_function(name, move |kwargs: Kwargs, _: &State| {
            stack::call(|scope| body(&Arguments::new(scope, name, known, &kwargs)?))
        });
    }
}

/// `url()`: the link for a path of this site.
fn url(arguments: &Arguments) -> CallResult {
    Ok(arguments.scope.env.links.site_link(arguments.required_text("path")?).into())
}
