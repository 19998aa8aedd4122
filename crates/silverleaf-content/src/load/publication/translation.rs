//! Gives a page, block or record in one locale: as it is written, with its translations laid over
//! it.

use std::borrow::Cow;

use silverleaf_core::diagnostic::{Diagnostic, Diagnostics};
use silverleaf_core::source::{Entry, Node, Shape};

use super::PublicationPolicy;
use crate::load::files::page_files::TranslationFile;
use crate::status::PublishSettings;
use crate::types::ItemKind;

/// The keys that say what an item is and where it stands, which is the same in every locale.
const SHARED_KEYS: [&str; 4] = ["type", "id", "children", "sort"];
/// The keys that say whether a translation is used. They are not laid over the item.
const OWN_KEYS: [&str; 5] = ["status", "publish_at", "expire_at", "locale", "translations"];

/// An item in one locale.
pub(crate) struct Translated<'a> {
    pub yaml: Cow<'a, Node>,
    /// The locale whose text it has. `None` if it does not exist in this one.
    pub text_locale: Option<usize>,
    /// The status and schedule of the nearest translation that is used.
    pub settings: Option<PublishSettings>,
    /// Whether a translation that is used has a `url_segment`.
    pub has_own_segment: bool,
}

/// What is written for one locale: a map of fields, `true` (as in the original) or `false`
/// (absent).
#[derive(Clone, Copy)]
struct Translation<'a> {
    locale: usize,
    yaml: &'a Node,
}

/// The translations that one locale uses.
#[derive(Default)]
struct Selection<'a> {
    /// The nearest in the chain of fallbacks comes first.
    layers: Vec<Translation<'a>>,
    text_locale: Option<usize>,
    settings: Option<PublishSettings>,
}

/// A block or a record in the policy's locale. It is in every locale unless it names its own.
pub(crate) fn localise<'a>(
    node: &'a Node,
    kind: ItemKind,
    policy: &PublicationPolicy,
) -> Option<Cow<'a, Node>> {
    if node.get("locale").is_none() && node.get("translations").is_none() {
        return Some(Cow::Borrowed(node));
    }
    let translated = translate(node, kind, &[], None, policy);
    if translated.text_locale.is_some() { Some(translated.yaml) } else { None }
}

/// An item in the policy's locale.
///
/// `written_in` is the locale that `node` is in, unless it says otherwise. With `None`, it is in
/// all.
pub(crate) fn translate<'a>(
    node: &'a Node,
    kind: ItemKind,
    files: &[TranslationFile],
    written_in: Option<usize>,
    policy: &PublicationPolicy,
) -> Translated<'a> {
    let PublicationPolicy { config, diagnostics, .. } = *policy;
    let here = config.current;
    let as_written = Translated {
        yaml: Cow::Borrowed(node),
        text_locale: Some(here),
        settings: None,
        has_own_segment: false,
    };

    // Mistakes in the translations are reported even if none is used.
    let translations = read_translations(node, files, policy);
    if !config.locales.are_listed {
        return as_written;
    }
    let Ok(entries) = node.entries() else { return as_written };

    let stated_locale = node.get("locale");
    let written_in = stated_locale
        .and_then(|name| diagnostics.keep(config.locales.read_name(name)))
        .or(written_in);
    let Some(Selection { layers, text_locale, settings }) =
        select(&translations, written_in, policy)
    else {
        return Translated { text_locale: None, ..as_written };
    };

    // Old paths redirect only in the locale that names them. On anything but a page, `aliases` is
    // a field like any other.
    let is_page = kind == ItemKind::Page;
    let has_foreign_aliases = is_page && written_in != Some(here) && node.get("aliases").is_some();
    let has_changes = stated_locale.is_some() || has_foreign_aliases || !layers.is_empty();
    // A file that could not be read stays null, or it would lose its `status`.
    if node.is_null() || !has_changes {
        return Translated { text_locale, settings, ..as_written };
    }

    let mut merged: Vec<&Entry> = entries.iter().collect();
    merged.retain(|entry| match entry.key {
        "locale" | "translations" => false,
        "aliases" => !has_foreign_aliases,
        _ => true,
    });
    for &layer in layers.iter().rev() {
        lay_over(&mut merged, layer, kind, policy);
    }

    let shape = Shape::Map(merged.into_iter().cloned().collect());
    let span = layers.first().map_or(node, |layer| layer.yaml).span.clone();
    let has_own_segment = layers.iter().any(|layer| layer.yaml.get("urlsegment").is_some());
    Translated { yaml: Cow::Owned(Node { shape, span }), text_locale, settings, has_own_segment }
}

/// Follows the locale's fallbacks as far as the locale `written_in`, and picks the public
/// translations. `None` if the item says `false` for this locale.
fn select<'a>(
    translations: &[Translation<'a>],
    written_in: Option<usize>,
    policy: &PublicationPolicy,
) -> Option<Selection<'a>> {
    let locales = &policy.config.locales;
    let here = policy.config.current;
    let mut selection = Selection::default();

    for locale in locales[here].chain.iter().filter_map(|code| locales.find(code)) {
        let is_original = Some(locale) == written_in;
        let mut has_text = is_original;
        if let Some(&translation) = translations.iter().find(|other| other.locale == locale) {
            match translation.yaml.boolean() {
                Ok(false) if locale == here => return None,
                Ok(is_present) => has_text |= is_present,
                Err(_) => {
                    let settings = policy.read_settings(translation.yaml, None);
                    if policy.judge(settings).is_visible() {
                        selection.settings.get_or_insert(settings);
                        selection.layers.push(translation);
                        has_text = true;
                    }
                }
            }
        }

        if has_text {
            selection.text_locale.get_or_insert(locale);
        }
        if is_original {
            break;
        }
    }

    if written_in.is_none() {
        selection.text_locale.get_or_insert(here);
    }
    Some(selection)
}

/// The translations under the key `translations`, and then those in files. Two for one locale are
/// reported.
fn read_translations<'a>(
    node: &'a Node,
    files: &'a [TranslationFile],
    policy: &PublicationPolicy,
) -> Vec<Translation<'a>> {
    let locales = &policy.config.locales;
    let diagnostics = policy.diagnostics;

    let mut translations = Vec::new();
    let inline = node.get("translations").and_then(|map| diagnostics.keep(map.entries()));
    for entry in inline.unwrap_or_default() {
        let locale =
            diagnostics.keep(locales.resolve(entry.name, &entry.span, Diagnostic::warning));
        if let Some(locale) = locale
            && !entry.value.is_null()
        {
            translations.push(Translation { locale, yaml: &entry.value });
        }
    }
    translations
        .extend(files.iter().map(|file| Translation { locale: file.locale, yaml: &file.yaml }));

    for (position, Translation { locale, yaml }) in translations.iter().enumerate() {
        if let Some(first) = translations[..position].iter().find(|other| other.locale == *locale) {
            let message = format!("this is a second translation into {}", locales[*locale].code);
            diagnostics
                .push(yaml.error(message).related("the first", &first.yaml.span).hint("keep one"));
        }
    }
    translations
}

/// Puts the entries of a translation in place of those that set the same fields.
fn lay_over<'a>(
    merged: &mut Vec<&'a Entry>,
    layer: Translation<'a>,
    kind: ItemKind,
    policy: &PublicationPolicy,
) {
    // With a new title, the old menu title would be in the wrong language.
    if layer.yaml.get("title").is_some() {
        merged.retain(|entry| entry.key != "menutitle");
    }
    check_shared_keys(
        merged,
        kind.field_entries(layer.yaml, policy.diagnostics),
        policy.diagnostics,
    );

    let has_foreign_aliases = kind == ItemKind::Page && layer.locale != policy.config.current;
    for entry in layer.yaml.entries().unwrap_or_default() {
        let is_left_out = entry.is_one_of(&SHARED_KEYS)
            || entry.is_one_of(&OWN_KEYS)
            || (entry.key == "aliases" && has_foreign_aliases)
            || (entry.key == "urlsegment" && entry.value.is_blank());
        if !is_left_out {
            merged.retain(|earlier| !is_replaced_by(earlier, entry, kind));
            merged.push(entry);
        }
    }
}

/// Reports each of [`SHARED_KEYS`] that a translation sets, unless it only repeats the original.
fn check_shared_keys(original: &[&Entry], translation: &[Entry], diagnostics: &Diagnostics) {
    for entry in translation.iter().filter(|entry| entry.is_one_of(&SHARED_KEYS)) {
        let written =
            original.iter().find(|other| other.key == entry.key && !other.value.is_blank());
        let written = written.and_then(|other| other.value.as_text());
        if written.is_none() || written != entry.value.as_text() {
            let error = Diagnostic::error(format!("`{}` is the same in every locale", entry.name));
            diagnostics.push(error.at(&entry.span).hint("set it outside the translation"));
        }
    }
}

/// Whether a translation's entry takes the place of an earlier one.
fn is_replaced_by(earlier: &Entry, entry: &Entry, kind: ItemKind) -> bool {
    if kind == ItemKind::Record && earlier.key == entry.key {
        return kind.field_key(earlier.name) == kind.field_key(entry.name);
    }
    earlier.sets_same_field(entry)
}
