//! YAML and JSON: nested keys below the locale, as in Silverstripe and Rails, or without it.

use icu_plurals::PluralCategory;
use silverleaf_core::diagnostic::Result;
use silverleaf_core::locale::{Message, code};
use silverleaf_core::source::{self, Node, Shape, yaml};

use super::{Entry, Sheet};

pub(super) fn read(sheet: &mut Sheet) -> Result<()> {
    let document = yaml::read(sheet.file)?;
    for entry in document.entries()? {
        let is_wrapper = |code: &String| {
            entry.value.entries().is_ok()
                && sheet.locale.as_ref().is_none_or(|own| code::is_same_language(own, code))
        };
        let stated = sheet
            .locale
            .as_ref()
            .map_or_else(|| code::recognise(entry.name), |_| code::parse(entry.name));
        match stated.filter(is_wrapper) {
            Some(stated) => {
                let locale = sheet.one_locale(Some(&stated))?;
                for inner in entry.value.entries()? {
                    add(sheet, &locale, inner.name.trim(), &inner.value, false);
                }
            }
            None => add(sheet, &sheet.one_locale(None)?, entry.name.trim(), &entry.value, false),
        }
    }
    Ok(())
}

fn plural_forms(entries: &[source::Entry]) -> Option<Vec<(PluralCategory, String)>> {
    let forms = entries.iter().filter(|entry| entry.name != "comment" && !entry.value.is_blank());
    let forms = forms.map(|form| {
        Some((PluralCategory::get_for_cldr_string(form.name)?, form.value.as_text()?.to_owned()))
    });
    forms.collect::<Option<Vec<_>>>().filter(|forms| !forms.is_empty())
}

fn add(sheet: &mut Sheet, locale: &str, key: &str, node: &Node, is_alias: bool) {
    let entry = |message, is_alias| Entry { message, span: node.span.clone(), is_alias };
    match &node.shape {
        Shape::Null => {}
        Shape::Scalar { text, .. } => {
            sheet.add(locale, key, entry(Message::Text(text.to_string()), is_alias))
        }
        Shape::List(items) => {
            for (position, item) in items.iter().enumerate() {
                add(sheet, locale, &format!("{key}.{position}"), item, is_alias);
            }
        }
        Shape::Map(entries) => {
            let default = node.get("default").and_then(Node::as_text);
            let is_annotated = entries.iter().all(|it| it.is_one_of(&["default", "comment"]));
            let whole = plural_forms(entries).map(Message::Named);
            let is_one = whole.is_some() || (default.is_some() && is_annotated);
            if let Some(message) = whole.or(default.map(|text| Message::Text(text.to_owned()))) {
                sheet.add(locale, key, entry(message, is_alias || !is_one));
            }
            for inner in entries {
                add(
                    sheet,
                    locale,
                    &format!("{key}.{}", inner.name.trim()),
                    &inner.value,
                    is_alias || is_one,
                );
            }
        }
    }
}
