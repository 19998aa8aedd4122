//! The `images` section of `site.yml`.

use crate::diagnostic::{Problems, Result};
use crate::image::{Format, MAX_SIDE};
use crate::source::{Entry, Node};

#[derive(Clone)]
pub(crate) struct ImageSettings {
    /// Ascending, and never empty.
    pub widths: Vec<u32>,
    /// Offered beside the JPEG or PNG fallback, in the browser's order of preference.
    pub formats: Vec<Format>,
}

impl Default for ImageSettings {
    fn default() -> Self {
        Self { widths: vec![480, 960, 1600], formats: vec![Format::Avif, Format::Webp] }
    }
}

impl ImageSettings {
    pub(super) fn read(node: &Node, problems: &Problems) -> Self {
        let mut settings = Self::default();
        for entry in node.settings(problems) {
            problems.keep(settings.set(entry));
        }
        settings
    }

    fn set(&mut self, entry: &Entry) -> Result<()> {
        let items = entry.value.items();
        match entry.key.as_str() {
            "widths" if items.is_empty() => {
                return Err(entry
                    .value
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
            _ => return Err(entry.unknown(&["widths", "formats"])),
        }
        Ok(())
    }
}

fn sorted_set<T: Ord>(items: &[Node], read: impl Fn(&Node) -> Result<T>) -> Result<Vec<T>> {
    let set: std::collections::BTreeSet<T> = items.iter().map(read).collect::<Result<_>>()?;
    Ok(set.into_iter().collect())
}
