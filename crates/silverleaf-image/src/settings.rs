//! The `images` section of `site.yml`.

use std::collections::BTreeSet;

use indexmap::IndexMap;
use silverleaf_core::diagnostic::{Diagnostics, Result};
use silverleaf_core::source::{Entry, Node};

use crate::{Format, MAX_SIDE, STEPS, Step};

const KEYS: [&str; 7] =
    ["widths", "formats", "quality", "effort", "max_width", "placeholder", "sets"];
const EFFORTS: [(&str, Effort); 3] =
    [("fast", Effort::Fast), ("default", Effort::Default), ("best", Effort::Best)];
const FORMATS: [(&str, Format); 2] = [("avif", Format::Avif), ("webp", Format::Webp)];
/// The names by which settings and templates choose a placeholder.
pub const PLACEHOLDERS: [(&str, Placeholder); 4] = [
    ("none", Placeholder::None),
    ("color", Placeholder::Color),
    ("colour", Placeholder::Color),
    ("blur", Placeholder::Blur),
];

/// A site's settings for images.
#[derive(Clone)]
pub struct ImageSettings {
    /// The widths to offer in a `srcset`. They ascend, and there is at least one.
    pub widths: Vec<u32>,
    /// The formats to offer beside the JPEG or PNG fallback, in the browser's order of preference.
    pub formats: Vec<Format>,
    /// The quality of lossy variants, from 1 to 100.
    pub quality: u8,
    /// How much time the encoders spend.
    pub effort: Effort,
    /// The width to which wider sources are scaled down before anything else.
    pub max_width: Option<u32>,
    /// What shows while an image loads.
    pub placeholder: Placeholder,
    /// Named lists of crops for art direction. Only the last crop of a set has no media query.
    pub sets: IndexMap<String, Vec<Crop>>,
}

/// How much time the encoders spend on making files smaller. Its `Debug` output is hashed into each
/// image's file name, so the names below must stay.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Effort {
    /// The quickest, with the largest files.
    Fast,
    /// A balance of time and size.
    Default,
    /// The slowest, with the smallest files.
    Best,
}

/// What shows in an image's place while it loads.
#[derive(Clone, Copy, PartialEq)]
pub enum Placeholder {
    /// Nothing.
    None,
    /// The image's dominant colour.
    Color,
    /// A blurred copy of a few pixels.
    Blur,
}

/// How an image is shown where a media query holds.
#[derive(Clone, Default)]
pub struct Crop {
    /// The media query, or `None` for the crop that shows where no other does.
    pub media: Option<String>,
    /// The `sizes` attribute.
    pub sizes: Option<String>,
    /// The operations on the image.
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
    /// Reads the `images` section. A setting with an error is reported, and keeps its default.
    pub fn read(node: &Node, diagnostics: &Diagnostics) -> Self {
        let mut settings = Self::default();
        for entry in node.settings(diagnostics) {
            diagnostics.keep(settings.set(entry, diagnostics));
        }
        settings
    }

    fn set(&mut self, entry: &Entry, diagnostics: &Diagnostics) -> Result<()> {
        let value = &entry.value;
        let items = value.items();

        match entry.key {
            _ if !entry.is_one_of(&KEYS) => return Err(entry.unknown_key_error(&KEYS)),
            "widths" if items.is_empty() => {
                return Err(value
                    .error("the list of widths is empty")
                    .hint("give at least one, such as `widths: [960]`"));
            }
            "widths" => self.widths = sorted_set(items, |item| item.integer_in(1..=MAX_SIDE))?,
            "formats" => {
                self.formats = sorted_set(items, |item| {
                    item.choice("a format to offer beside the fallback", &FORMATS)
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
                    let crops = crops.unwrap_or_else(|| vec![Crop::default()]);
                    self.sets.insert(set.name.to_owned(), crops);
                }
            }
        }
        Ok(())
    }
}

fn sorted_set<T: Ord>(items: &[Node], read: impl Fn(&Node) -> Result<T>) -> Result<Vec<T>> {
    let set: BTreeSet<T> = items.iter().map(read).collect::<Result<_>>()?;
    Ok(set.into_iter().collect())
}

/// Reads the crops of one set. If each has a media query, one is added that shows the image whole.
fn read_set(node: &Node, diagnostics: &Diagnostics) -> Result<Vec<Crop>> {
    let mut crops: Vec<Crop> = Vec::new();
    for item in node.items() {
        if crops.last().is_some_and(|last| last.media.is_none()) {
            return Err(item
                .error("this crop would never be shown, because the one before it has no `media`")
                .hint("the first crop whose query holds is shown, so put the one without a query last"));
        }
        crops.push(read_crop(item, diagnostics)?);
    }

    if crops.last().is_none_or(|last| last.media.is_some()) {
        crops.push(Crop::default());
    }
    Ok(crops)
}

fn read_crop(node: &Node, diagnostics: &Diagnostics) -> Result<Crop> {
    // Anything but a mapping is an error.
    node.entries()?;

    let mut crop = Crop::default();
    for entry in node.settings(diagnostics) {
        let value = &entry.value;
        match entry.key {
            "media" => crop.media = Some(value.name()?.to_owned()),
            "sizes" => crop.sizes = Some(value.name()?.to_owned()),
            "steps" => {
                let steps =
                    Step::parse_chain(value.text()?).map_err(|error| error.or_at(&value.span))?;
                crop.steps.extend(steps);
            }
            name if Step::is_name(name) => {
                let arguments: Vec<&str> =
                    value.items().iter().map(Node::name).collect::<Result<_>>()?;
                let step = Step::new(name, &arguments).map_err(|error| error.or_at(&value.span))?;
                crop.steps.push(step);
            }
            _ => {
                let mut known_keys = vec!["media", "sizes", "steps"];
                known_keys.extend(STEPS.map(|(name, _)| name));
                return Err(entry.unknown_key_error(&known_keys));
            }
        }
    }
    Ok(crop)
}
