//! A message, and which of its forms goes with a count.

use std::sync::Arc;

use fixed_decimal::Decimal;
use icu_plurals::{PluralCategory, PluralRules};

use super::{PluralFormula, code};

#[derive(Clone, PartialEq)]
pub enum Message {
    /// With a count, `|` divides its forms.
    Text(String),
    /// By CLDR's categories.
    Named(Vec<(PluralCategory, String)>),
    /// In gettext's order.
    Numbered(Vec<String>, Option<Arc<PluralFormula>>),
}

impl Message {
    /// There, `|` divides forms only in a text that has `{count}`.
    pub fn form_as_in_cms(&self, count: Option<&Decimal>, locale: &str) -> &str {
        let is_plain = matches!(self, Self::Text(text) if !text.contains("{count}"));
        self.form(count.filter(|_| !is_plain), locale)
    }

    /// `locale` is the one that the message is written in.
    pub fn form(&self, count: Option<&Decimal>, locale: &str) -> &str {
        let rules = || PluralRules::try_new_cardinal(code::icu(locale).into()).ok();
        match (self, count) {
            (Self::Text(text), Some(count)) if text.contains('|') => {
                let forms: Vec<&str> = text.split('|').collect();
                forms[position(forms.len(), count, rules())].trim()
            }
            (Self::Text(text), _) => text,
            (Self::Named(forms), _) => {
                let category = count.zip(rules()).map(|(count, rules)| rules.category_for(count));
                // Rails has a form for nothing in any language.
                let zero = count.filter(|count| count.is_zero()).map(|_| PluralCategory::Zero);
                let wanted = zero.into_iter().chain(category).chain([PluralCategory::Other]);
                let mut found = wanted.flat_map(|it| forms.iter().find(|(name, _)| *name == it));
                found.next().or(forms.last()).map_or("", |(_, text)| text)
            }
            (Self::Numbered(forms, formula), _) => {
                let by_formula = |count: &Decimal| {
                    formula.as_ref()?.index(count.absolute.to_string().parse().ok()?)
                };
                let by_order = |count| position(forms.len(), count, rules());
                let index = count.map_or(0, |count| by_formula(count).unwrap_or(by_order(count)));
                forms.get(index).or(forms.last()).map_or("", String::as_str)
            }
        }
    }
}

/// Two forms are `one` and `other`. More follow the language's categories, in CLDR's order.
fn position(forms: usize, count: &Decimal, rules: Option<PluralRules>) -> usize {
    let position = rules.and_then(|rules| match rules.category_for(count) {
        category if forms == 2 => (category == PluralCategory::One).then_some(0),
        category => rules.categories().position(|other| other == category),
    });
    position.unwrap_or(usize::MAX).min(forms.saturating_sub(1))
}
