//! The `images` section of `site.yml`.

use indexmap::IndexMap;
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, Result};
use silverleaf_core::source::{Entry, Node};

use crate::{Effort, Format, MAX_SIDE, STEPS, Step};

const KEYS: [&str; 7] =
    ["widths", "formats", "quality", "effort", "max_width", "placeholder", "sets"];
const EFFORTS: [(&str, Effort); 3] =
    [("fast", Effort::Fast), ("default", Effort::Default), ("best", Effort::Best)];
pub const PLACEHOLDERS: [(&str, Placeholder); 4] = [
    ("none", Placeholder::None),
    ("color", Placeholder::Color),
    ("colour", Placeholder::Color),
    ("blur", Placeholder::Blur),
];

#[derive(Clone)]
pub struct ImageSettings {
    /// Ascending, and never empty.
    pub widths: Vec<u32>,
    /// Offered beside the JPEG or PNG fallback, in the browser's order of preference.
    pub formats: Vec<Format>,
    pub quality: u8,
    pub effort: Effort,
    pub max_width: Option<u32>,
    pub placeholder: Placeholder,
    /// Only the last crop of a set has no media query.
    pub sets: IndexMap<String, Vec<Crop>>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Placeholder {
    None,
    Color,
    Blur,
}

/// How an image is shown where a media query holds.
#[derive(Clone, Default)]
pub struct Crop {
    pub media: Option<String>,
    pub sizes: Option<String>,
    pub steps: Vec<Step>,
}

impl Default for ImageSettings {
    fn default() -> Self {
        Self {
            widths: vec![480, 960, 1600],
            formats: vec![Format::Avif, Format::Webp],
            quality: 70,
            effort: Effort::Default,
            max_width: None,
            placeholder: Placeholder::None,
            sets: IndexMap::new(),
        }
    }
}

impl ImageSettings {
    pub fn read(node: &Node, diagnostics: &Diagnostics) -> Self {
        let mut settings = Self::default();
        for entry in node.settings(diagnostics) {
            diagnostics.keep(settings.set(entry, diagnostics));
        }
        settings
    }

    fn set(&mut self, entry: &Entry, diagnostics: &Diagnostics) -> Result<()> {
        let (value, items) = (&entry.value, entry.value.items());
        match entry.key {
            _ if !entry.is_one_of(&KEYS) => return Err(entry.unknown(&KEYS)),
            "widths" if items.is_empty() => {
                return Err(value
                    .error("the list of widths is empty")
                    .hint("give at least one, such as `widths: [960]`"));
            }
            "widths" => self.widths = sorted_set(items, |item| item.integer_in(1..=MAX_SIDE))?,
            "formats" => {
                self.formats = sorted_set(items, |item| {
                    item.choice(
                        "a format to offer beside the fallback",
                        &[("avif", Format::Avif), ("webp", Format::Webp)],
                    )
                })?
            }
            _ if value.is_blank() => {}
            "quality" => self.quality = value.integer_in(1..=100)? as u8,
            "effort" => self.effort = value.choice("an effort", &EFFORTS)?,
            "maxwidth" => self.max_width = Some(value.integer_in(1..=MAX_SIDE)?),
            "placeholder" if value.boolean().is_ok_and(|is_on| !is_on) => {}
            "placeholder" => self.placeholder = value.choice("a placeholder", &PLACEHOLDERS)?,
            _ => {
                for set in value.settings(diagnostics) {
                    let crops = diagnostics.keep(read_set(&set.value, diagnostics));
                    self.sets.insert(
                        set.name.to_owned(),
                        crops.unwrap_or_else(|| vec![Crop::default()]),
                    );
                }
            }
        }
        Ok(())
    }
}

fn sorted_set<T: Ord>(items: &[Node], read: impl Fn(&Node) -> Result<T>) -> Result<Vec<T>> {
    let set: std::collections::BTreeSet<T> = items.iter().map(read).collect::<Result<_>>()?;
    Ok(set.into_iter().collect())
}

/// Where no query holds and no crop is left for that, the image is shown whole.
fn read_set(node: &Node, diagnostics: &Diagnostics) -> Result<Vec<Crop>> {
    let mut crops: Vec<Crop> = Vec::new();
    for item in node.items() {
        if crops.last().is_some_and(|last| last.media.is_none()) {
            return Err(item
                .error("this crop would never be shown, because the one before it has no `media`")
                .hint("the first crop whose query holds is shown, so put the one without a query last"));
        }
        item.entries()?;
        let mut crop = Crop::default();
        for entry in item.settings(diagnostics) {
            let here = |diagnostic: Diagnostic| diagnostic.or_at(&entry.value.span);
            match entry.key {
                "media" => crop.media = Some(entry.value.name()?.to_owned()),
                "sizes" => crop.sizes = Some(entry.value.name()?.to_owned()),
                "steps" => crop.steps.extend(Step::chain(entry.value.text()?).map_err(here)?),
                name if Step::is_name(name) => {
                    let arguments: Vec<&str> =
                        entry.value.items().iter().map(Node::name).collect::<Result<_>>()?;
                    crop.steps.push(Step::new(name, &arguments).map_err(here)?);
                }
                _ => {
                    return Err(entry.unknown(
                        &[&["media", "sizes", "steps"], &STEPS.map(|(name, _)| name)[..]].concat(),
                    ));
                }
            }
        }
        crops.push(crop);
    }
    crops.extend(crops.last().is_none_or(|last| last.media.is_some()).then(Crop::default));
    Ok(crops)
}
