//! `picture()` and `image()`.

use silverleaf_core::diagnostic::{Diagnostic, Result, quoted_list};
use silverleaf_core::html::Tag;
use silverleaf_image::{Format, PLACEHOLDERS, STEPS, Step};
use tera::Value;
use tera::value::Key;

use super::arguments::Arguments;
use super::entries::map;
use super::stack::CallResult;
use super::values::STEPS_KEY;
use crate::render::postprocess::picture::{FileLink, ImageOptions, missing_alt};

/// The arguments of `picture()` that are passed on to its `<img>`.
const ATTRIBUTES: [&str; 11] = [
    "alt",
    "sizes",
    "class",
    "id",
    "style",
    "title",
    "width",
    "height",
    "loading",
    "fetchpriority",
    "decoding",
];
const FORMATS: [(&str, Format); 5] = [
    ("avif", Format::Avif),
    ("webp", Format::Webp),
    ("jpeg", Format::Jpeg),
    ("jpg", Format::Jpeg),
    ("png", Format::Png),
];

/// The key under which a result of `image()` has its focus.
const FOCUS_KEY: &str = "__focus";

/// `picture()`: the markup of a responsive image.
pub(super) fn picture(arguments: &Arguments) -> CallResult {
    let names = [&["image", "set", "placeholder"], &ATTRIBUTES[..]].concat();
    arguments.allow_only(&with_step_names(&names))?;
    let Some(asset) = arguments.asset("image")? else { return Ok(Value::safe_string("")) };

    let mut img = Tag::new("img");
    for name in ATTRIBUTES {
        if let Some(value) = arguments.get(name) {
            img.set(name, &value.to_string());
        }
    }
    let options = ImageOptions {
        set: arguments.text("set")?.map(str::to_owned),
        placeholder: choice(arguments, "placeholder", &PLACEHOLDERS)?,
        ..ImageRequest::read(arguments, "image")?.options()?
    };

    let scope = arguments.scope;
    if let Some(diagnostic) = missing_alt(asset, &img) {
        scope.env.diagnostics.push(diagnostic.at(&asset.file.whole()).on_page(scope.page_path()));
    }
    let markup = scope.env.pictures(scope.page_path()).markup(asset, &mut img, &options)?;
    Ok(Value::safe_string(&markup))
}

/// `image()`: the link and size of one variant of an image.
pub(super) fn image(arguments: &Arguments) -> CallResult {
    arguments.allow_only(&with_step_names(&["src", "width", "format"]))?;
    let Some(asset) = arguments.asset("src")? else { return Ok(Value::none()) };

    let mut request = ImageRequest::read(arguments, "src")?;
    if let Some(width) = arguments.count("width")? {
        request.steps += &format!("scale_max_width({})", width.min(silverleaf_image::MAX_SIDE));
    }
    let options = request.options()?;
    let format = choice(arguments, "format", &FORMATS)?;

    let scope = arguments.scope;
    let FileLink { link, size } =
        scope.env.pictures(scope.page_path()).single(asset, &options, format)?;
    // Otherwise its origin would be known only once some `.ss` template had made it too.
    if scope.env.themes.follows_cms && format.is_none() && options.focus.is_none() {
        scope.env.image_origins.insert(&link, asset, &options.steps);
    }

    let absolute = scope.site().config.base_url.absolute(&link);
    let entries = map([
        ("url", link.into()),
        ("absolute_url", absolute.into()),
        ("width", size.map(|size| size.width).into()),
        ("height", size.map(|size| size.height).into()),
        ("alt", asset.metadata.alt().unwrap_or_default().into()),
        ("path", Value::normal_string(&asset.name)),
        (STEPS_KEY, request.steps.into()),
        (FOCUS_KEY, request.focus.into()),
    ]);
    Ok(entries.into())
}

/// Adds the arguments that both functions take to the `names` of one.
fn with_step_names<'a>(names: &[&'a str]) -> Vec<&'a str> {
    [names, &["steps", "focus"], &STEPS.map(|(name, _)| name)].concat()
}

/// An optional argument that must be one of the words in `choices`.
fn choice<T: Copy>(arguments: &Arguments, name: &str, choices: &[(&str, T)]) -> Result<Option<T>> {
    let Some(word) = arguments.text(name)? else { return Ok(None) };
    if let Some((_, value)) = choices.iter().find(|(known, _)| known.eq_ignore_ascii_case(word)) {
        return Ok(Some(*value));
    }

    let words = quoted_list(choices.iter().map(|(known, _)| known));
    Err(arguments.invalid(name, &format!("one of {words}")))
}

/// A value as text, with commas between the items of a list.
fn comma_separated(value: &Value) -> String {
    match value.as_array() {
        Some(items) => items.iter().map(Value::to_string).collect::<Vec<_>>().join(", "),
        None => value.to_string(),
    }
}

/// What an earlier call of `image()` noted under `key`, if `source` is its result.
fn noted_in(source: Option<&Value>, key: &'static str) -> Option<String> {
    source?.as_map()?.get(&Key::Str(key)).map(comma_separated)
}

/// The steps and the focus, as they are written.
struct ImageRequest {
    steps: String,
    focus: String,
}

impl ImageRequest {
    /// Reads a call's steps and focus. They follow those of the image in the argument `source`.
    fn read(arguments: &Arguments, source: &str) -> Result<Self> {
        let mut given = Vec::new();
        for (name, _) in STEPS.iter() {
            if let Some(value) = arguments.get(name) {
                given.push(format!("{name}({})", comma_separated(value)));
            }
        }
        if let Some(steps) = arguments.text("steps")? {
            given.push(steps.to_owned());
        }
        if given.len() > 1 {
            let message = "arguments have no order, so only one can be an image operation";
            return Err(Diagnostic::error(message)
                .hint(format!("chain them: steps=\"{}\"", given.join("."))));
        }

        let source = arguments.get(source);
        let focus = arguments.get("focus").map(comma_separated).or(noted_in(source, FOCUS_KEY));
        Ok(Self {
            steps: noted_in(source, STEPS_KEY).unwrap_or_default() + &given.concat(),
            focus: focus.unwrap_or_default(),
        })
    }

    fn options(&self) -> Result<ImageOptions> {
        let focus = if self.focus.is_empty() {
            None
        } else {
            Some(silverleaf_image::parse_focus(&[&self.focus])?)
        };
        Ok(ImageOptions {
            steps: Step::parse_chain(&self.steps)?,
            focus,
            ..ImageOptions::default()
        })
    }
}
