//! A message, and which of its forms goes with a count.

use std::sync::Arc;

use fixed_decimal::Decimal;
use icu_plurals::{PluralCategory, PluralRules};

use super::code;
use super::formula::PluralFormula;

/// A translated message, with its plural forms as its catalogue gives them.
#[derive(Clone, PartialEq)]
pub enum Message {
    /// One text. With a count, `|` divides its forms.
    Text(String),
    /// Forms by CLDR's categories.
    Named(Vec<(PluralCategory, String)>),
    /// Forms in gettext's order, with the catalogue's formula for choosing one.
    Numbered(Vec<String>, Option<Arc<PluralFormula>>),
}

impl Message {
    /// Like [`Self::form`], but as in the CMS, `|` divides forms only in a text that has `{count}`.
    pub fn form_as_in_cms(&self, count: Option<&Decimal>, locale: &str) -> &str {
        match self {
            Self::Text(text) if !text.contains("{count}") => text,
            _ => self.form(count, locale),
        }
    }

    /// The form that goes with `count`. `locale` is the one that the message is written in.
    pub fn form(&self, count: Option<&Decimal>, locale: &str) -> &str {
        match (self, count) {
            (Self::Text(text), Some(count)) if text.contains('|') => {
                let forms: Vec<&str> = text.split('|').collect();
                forms[index_by_rules(forms.len(), count, locale)].trim()
            }
            (Self::Text(text), _) => text,
            (Self::Named(forms), _) => named_form(forms, count, locale),
            (Self::Numbered(forms, _), None) => forms.first().map_or("", String::as_str),
            (Self::Numbered(forms, formula), Some(count)) => {
                let index = index_by_formula(formula.as_deref(), count)
                    .unwrap_or_else(|| index_by_rules(forms.len(), count, locale));
                forms.get(index).or(forms.last()).map_or("", String::as_str)
            }
        }
    }
}

fn plural_rules(locale: &str) -> Option<PluralRules> {
    PluralRules::try_new_cardinal(code::to_icu(locale).into()).ok()
}

/// The form for the count's category, or else the one for `other`, or else the last.
fn named_form<'a>(
    forms: &'a [(PluralCategory, String)],
    count: Option<&Decimal>,
    locale: &str,
) -> &'a str {
    if let Some(count) = count {
        // Rails has a form for nothing in any language.
        if count.is_zero()
            && let Some(form) = find_form(forms, PluralCategory::Zero)
        {
            return form;
        }
        if let Some(rules) = plural_rules(locale)
            && let Some(form) = find_form(forms, rules.category_for(count))
        {
            return form;
        }
    }

    let last = forms.last().map_or("", |(_, form)| form);
    find_form(forms, PluralCategory::Other).unwrap_or(last)
}

fn find_form(forms: &[(PluralCategory, String)], category: PluralCategory) -> Option<&str> {
    let (_, form) = forms.iter().find(|(name, _)| *name == category)?;
    Some(form)
}

/// The index that gettext's formula gives. `None` without a formula, or for a fraction.
fn index_by_formula(formula: Option<&PluralFormula>, count: &Decimal) -> Option<usize> {
    formula?.index(count.absolute.to_string().parse().ok()?)
}

/// The index among forms that have no names. Two forms are `one` and `other`. More follow the
/// language's categories, in CLDR's order.
fn index_by_rules(form_count: usize, count: &Decimal, locale: &str) -> usize {
    let last = form_count.saturating_sub(1);
    let Some(rules) = plural_rules(locale) else { return last };

    let category = rules.category_for(count);
    if form_count == 2 {
        return if category == PluralCategory::One { 0 } else { last };
    }
    let index = rules.categories().position(|other| other == category);
    index.unwrap_or(last).min(last)
}
