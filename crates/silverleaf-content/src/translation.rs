//! A page, block or record in one locale: as it is written, with its translations laid over it.

use std::borrow::Cow;
use std::sync::Arc;

use silverleaf_core::diagnostic::Diagnostic;
use silverleaf_core::source::{Entry, Node, Shape};

use crate::Kind;
use crate::publication::{Gate, Terms};

/// What a page or block is, and where it stands, is the same in every locale.
const SHARED_KEYS: [&str; 4] = ["type", "id", "children", "sort"];
/// A translation's own, which say whether it is used.
const OWN_KEYS: [&str; 5] = ["status", "publish_at", "expire_at", "locale", "translations"];

/// A file such as `about.de.yml`.
#[derive(Clone)]
pub(super) struct TranslationFile {
    pub locale: usize,
    pub node: Arc<Node>,
}

pub(super) struct Version<'a> {
    pub node: Cow<'a, Node>,
    /// The locale whose text it has. `None` if it does not exist in this one.
    pub source: Option<usize>,
    /// Those of the translation, if it has any.
    pub terms: Option<Terms>,
    pub has_own_segment: bool,
}

impl Gate<'_> {
    /// For a block or a record, which is in every locale unless it names its own.
    pub(super) fn localised<'a>(&self, node: &'a Node, kind: Kind) -> Option<Cow<'a, Node>> {
        if node.get("locale").is_none() && node.get("translations").is_none() {
            return Some(Cow::Borrowed(node));
        }
        let version = self.version(node, kind, &[], None);
        version.source.map(|_| version.node)
    }

    /// `home` is the locale that `node` is in, unless it says otherwise.
    pub(super) fn version<'a>(
        &self,
        node: &'a Node,
        kind: Kind,
        files: &[TranslationFile],
        home: Option<usize>,
    ) -> Version<'a> {
        let (locales, here) = (&self.config.locales, self.config.current);
        let mut version = Version {
            node: Cow::Borrowed(node),
            source: Some(here),
            terms: None,
            has_own_segment: false,
        };
        let translations = self.translations(node, files);
        let Some(Ok(written)) = locales.are_listed.then(|| node.entries()) else { return version };
        // On anything but a page, `aliases` is a field like any other.
        let is_page = kind == Kind::Page;
        let stated = node.get("locale");
        let home = stated.and_then(|name| self.diagnostics.keep(locales.named(name))).or(home);
        let mut layers = Vec::new();
        version.source = None;
        for locale in locales[here].chain.iter().filter_map(|code| locales.find(code)) {
            let layer = translations.iter().find(|(other, _)| *other == locale).map(|(_, it)| *it);
            let flag = layer.and_then(|layer| layer.boolean().ok());
            if locale == here && flag == Some(false) {
                return version;
            }
            let terms = layer.filter(|_| flag.is_none()).map(|layer| self.terms(layer, None));
            let is_used = terms.is_some_and(|terms| self.judge(terms).is_visible());
            if is_used {
                version.terms = version.terms.or(terms);
                layers.extend(layer.map(|layer| (layer, locale)));
            }
            let has_it = is_used || flag == Some(true) || Some(locale) == home;
            version.source = version.source.or(has_it.then_some(locale));
            if Some(locale) == home {
                break;
            }
        }
        version.source = version.source.or(home.is_none().then_some(here));
        let has_foreign_aliases = is_page && home != Some(here) && node.get("aliases").is_some();
        // A file that could not be read stays null, or it would lose its `status`.
        if !node.is_null() && (stated.is_some() || has_foreign_aliases || !layers.is_empty()) {
            let is_kept = |entry: &&Entry| match entry.key {
                "locale" | "translations" => false,
                key => key != "aliases" || !has_foreign_aliases,
            };
            let mut merged: Vec<_> = written.iter().filter(is_kept).collect();
            for &(layer, locale) in layers.iter().rev() {
                version.has_own_segment |= layer.get("urlsegment").is_some();
                self.lay_over(&mut merged, layer, kind, locale == here || !is_page);
            }
            version.node = Cow::Owned(Node {
                shape: Shape::Map(merged.into_iter().cloned().collect()),
                span: layers.first().map_or(node, |(layer, _)| layer).span.clone(),
            });
        }
        version
    }

    fn translations<'a>(
        &self,
        node: &'a Node,
        files: &'a [TranslationFile],
    ) -> Vec<(usize, &'a Node)> {
        let inline = node.get("translations").and_then(|it| self.diagnostics.keep(it.entries()));
        let locales = &self.config.locales;
        let inline = inline.unwrap_or_default().iter().filter_map(|entry| {
            let locale = self.diagnostics.keep(locales.called(
                entry.name,
                &entry.span,
                Diagnostic::warning,
            ))?;
            Some((locale, &entry.value)).filter(|_| !entry.value.is_null())
        });
        let all: Vec<_> =
            inline.chain(files.iter().map(|file| (file.locale, &*file.node))).collect();
        for (position, (locale, translation)) in all.iter().enumerate() {
            if let Some((_, first)) = all[..position].iter().find(|(other, _)| other == locale) {
                self.diagnostics.push(
                    translation
                        .error(format!(
                            "this is a second translation into {}",
                            locales[*locale].code
                        ))
                        .related("the first", &first.span)
                        .hint("keep one"),
                );
            }
        }
        all
    }

    /// Old paths redirect only in the locale that names them.
    fn lay_over<'a>(
        &self,
        merged: &mut Vec<&'a Entry>,
        layer: &'a Node,
        kind: Kind,
        has_aliases: bool,
    ) {
        if layer.get("title").is_some() {
            merged.retain(|entry| entry.key != "menutitle");
        }
        let entries = match kind {
            Kind::Record => layer.record_fields(self.diagnostics),
            Kind::Page | Kind::Block => layer.settings(self.diagnostics),
        };
        let shared = entries.iter().filter(|it| it.is_one_of(&SHARED_KEYS));
        for entry in shared {
            let written = merged.iter().find(|it| it.key == entry.key && !it.value.is_blank());
            let written = written.and_then(|it| it.value.as_text());
            if written.is_none() || written != entry.value.as_text() {
                self.diagnostics.push(
                    Diagnostic::error(format!("`{}` is the same in every locale", entry.name))
                        .at(&entry.span)
                        .hint("set it outside the translation"),
                );
            }
        }
        for entry in layer.entries().unwrap_or_default() {
            let is_left_out = entry.is_one_of(&SHARED_KEYS)
                || entry.is_one_of(&OWN_KEYS)
                || (entry.key == "aliases" && !has_aliases)
                || (entry.key == "urlsegment" && entry.value.is_blank());
            if !is_left_out {
                merged.retain(|other| !is_replaced_by(other, entry, kind));
                merged.push(entry);
            }
        }
    }
}

/// Whether a translation's entry takes the place of an earlier one.
fn is_replaced_by(earlier: &Entry, entry: &Entry, kind: Kind) -> bool {
    if kind == Kind::Record && earlier.key == entry.key {
        return kind.field_key(earlier.name) == kind.field_key(entry.name);
    }
    earlier.sets_same_field(entry)
}
