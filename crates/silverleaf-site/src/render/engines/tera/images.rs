//! `picture()` and `image()`.

use silverleaf_core::asset::Asset;
use silverleaf_core::diagnostic::{Diagnostic, Result, quoted_list};
use silverleaf_core::html::Tag;
use silverleaf_image::{Format, PLACEHOLDERS, STEPS, Step};
use tera::Value;
use tera::value::Key;

use super::arguments::Arguments;
use super::entries::map;
use super::functions::Outcome;
use crate::render::postprocess::picture::{Treatment, missing_alt};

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
/// The keys under which a result of `image()` says how it was made, so that it can be taken further.
pub(super) const STEPS_KEY: &str = "__steps";
const FOCUS_KEY: &str = "__focus";

pub(super) fn picture(arguments: &Arguments) -> Outcome {
    arguments.only(&known(&[&["image", "set", "placeholder"], &ATTRIBUTES[..]].concat()))?;
    let Some(asset) = arguments.asset("image")? else { return Ok(Value::safe_string("")) };
    let mut img = Tag::new("img");
    for (name, value) in
        ATTRIBUTES.into_iter().filter_map(|name| Some((name, arguments.get(name)?)))
    {
        img.set(name, &value.to_string());
    }
    let treatment = Treatment {
        set: arguments.text("set")?.map(str::to_owned),
        placeholder: choice(arguments, "placeholder", &PLACEHOLDERS)?,
        ..Request::read(arguments, "image")?.treatment()?
    };
    let scope = arguments.scope;
    scope.renderer.diagnostics.extend(
        missing_alt(asset, &img)
            .map(|diagnostic| diagnostic.at(&asset.file.whole()).on_page(scope.page_path())),
    );
    Ok(Value::safe_string(
        &scope.renderer.pictures(scope.page_path()).markup(asset, &mut img, &treatment)?,
    ))
}

pub(super) fn image(arguments: &Arguments) -> Outcome {
    arguments.only(&known(&["src", "width", "format"]))?;
    let Some(asset) = arguments.asset("src")? else { return Ok(Value::none()) };
    let mut request = Request::read(arguments, "src")?;
    request.steps.extend(
        arguments
            .count("width")?
            .map(|width| format!("scale_max_width({})", width.min(silverleaf_image::MAX_SIDE))),
    );
    let scope = arguments.scope;
    let pictures = scope.renderer.pictures(scope.page_path());
    let (treatment, format) = (request.treatment()?, choice(arguments, "format", &FORMATS)?);
    let (link, size) = pictures.single(asset, &treatment, format)?;
    if scope.renderer.themes.follows_cms && format.is_none() && treatment.focus.is_none() {
        scope.renderer.note_origin(&link, asset, &treatment.steps);
    }
    let absolute = scope.site().config.base_url.absolute(&link);
    Ok(map([
        ("url", link.into()),
        ("absolute_url", absolute.into()),
        ("width", size.map(|size| size.width).into()),
        ("height", size.map(|size| size.height).into()),
        ("alt", alt(asset)),
        ("path", Value::normal_string(&asset.name)),
        (STEPS_KEY, request.steps.into()),
        (FOCUS_KEY, request.focus.into()),
    ])
    .into())
}

pub(super) fn alt(asset: &Asset) -> Value {
    asset.notes.alt().unwrap_or_default().into()
}

fn known<'a>(own: &[&'a str]) -> Vec<&'a str> {
    [own, &["steps", "focus"], &STEPS.map(|(name, _)| name)].concat()
}

fn choice<T: Copy>(arguments: &Arguments, name: &str, choices: &[(&str, T)]) -> Result<Option<T>> {
    let chosen = |word: &str| {
        let found = choices.iter().find(|(known, _)| known.eq_ignore_ascii_case(word));
        found.map(|(_, value)| *value).ok_or_else(|| {
            arguments.wrong(
                name,
                &format!("one of {}", quoted_list(choices.iter().map(|(known, _)| known))),
            )
        })
    };
    arguments.text(name)?.map(chosen).transpose()
}

/// The steps and the focus, as they are written.
struct Request {
    steps: String,
    focus: String,
}

impl Request {
    fn read(arguments: &Arguments, source: &str) -> Result<Self> {
        let list = |value: &Value| match value.as_array() {
            Some(items) => items.iter().map(Value::to_string).collect::<Vec<_>>().join(", "),
            None => value.to_string(),
        };
        let earlier = |key| arguments.get(source)?.as_map()?.get(&Key::Str(key)).map(list);
        let named = STEPS
            .iter()
            .filter_map(|(name, _)| Some(format!("{name}({})", list(arguments.get(name)?))));
        let given: Vec<String> = named.chain(arguments.text("steps")?.map(str::to_owned)).collect();
        if given.len() > 1 {
            return Err(Diagnostic::error(
                "arguments have no order, so only one can be an image operation",
            )
            .hint(format!("chain them: steps=\"{}\"", given.join("."))));
        }
        Ok(Self {
            steps: earlier(STEPS_KEY).unwrap_or_default() + &given.concat(),
            focus: arguments.get("focus").map(list).or(earlier(FOCUS_KEY)).unwrap_or_default(),
        })
    }

    fn treatment(&self) -> Result<Treatment> {
        let focus = (!self.focus.is_empty())
            .then(|| silverleaf_image::focus(&[&self.focus]))
            .transpose()?;
        Ok(Treatment { steps: Step::chain(&self.steps)?, focus, ..Treatment::default() })
    }
}
