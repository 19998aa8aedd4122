//! The conditions of `Filter`, `Exclude` and `Find`, such as `Title:StartsWith:not`.

use silverleaf_core::diagnostic::{Diagnostic, Result};

use super::ordering::{FieldGetter, compare, values_at};
use crate::Value;

/// A field with its modifiers.
pub(super) struct Filter<'a> {
    /// The condition as it is written.
    source: &'a str,
    path: &'a str,
    /// The name of the comparison, in lower case.
    operator: String,
    is_case_sensitive: bool,
    is_negated: bool,
}

impl<'a> Filter<'a> {
    /// Parses a condition. An unknown operator is an error only once it is applied to a value.
    pub(super) fn parse(source: &'a str) -> Self {
        let (path, modifiers) = source.split_once(':').unwrap_or((source, ""));
        let mut filter = Self {
            source,
            path,
            operator: String::new(),
            is_case_sensitive: false,
            is_negated: false,
        };

        for modifier in modifiers.to_lowercase().split(':') {
            match modifier {
                "not" => filter.is_negated = !filter.is_negated,
                "case" => filter.is_case_sensitive = true,
                "nocase" | "" => filter.is_case_sensitive = false,
                operator => filter.operator = operator.to_owned(),
            }
        }
        filter
    }

    /// The filter that keeps what this one drops.
    pub(super) fn negated(self) -> Self {
        Self { is_negated: !self.is_negated, ..self }
    }

    /// The items that pass. If `operand` is a list, a field may match any of its values.
    pub(super) fn apply<O: Clone>(
        &self,
        items: &[Value<O>],
        operand: Option<&Value<O>>,
        field: FieldGetter<O>,
    ) -> Result<Vec<Value<O>>> {
        let operands = match operand.unwrap_or(&Value::Null) {
            Value::List(list) => &list.items[..],
            single => std::slice::from_ref(single),
        };

        let mut kept = Vec::new();
        for item in items {
            let mut is_match = false;
            for value in values_at(item, self.path, field)? {
                for operand in operands {
                    is_match |= self.matches(&value, operand)?;
                }
            }
            if is_match != self.is_negated {
                kept.push(item.clone());
            }
        }
        Ok(kept)
    }

    fn matches<O>(&self, value: &Value<O>, operand: &Value<O>) -> Result<bool> {
        let has_value = !matches!(value, Value::Null);
        Ok(match self.operator.as_str() {
            "" | "exactmatch" => {
                self.text_of(value) == self.text_of(operand)
                    || value.number().is_some_and(|number| Some(number) == operand.number())
            }
            "greaterthan" => has_value && compare(value, operand).is_gt(),
            "greaterthanorequal" => has_value && compare(value, operand).is_ge(),
            "lessthan" => has_value && compare(value, operand).is_lt(),
            "lessthanorequal" => has_value && compare(value, operand).is_le(),
            "startswith" => self.text_of(value).starts_with(&self.text_of(operand)),
            "endswith" => self.text_of(value).ends_with(&self.text_of(operand)),
            "partialmatch" => self.text_of(value).contains(&self.text_of(operand)),
            _ => {
                let message = format!("there is no filter `{}`", self.source);
                let hint = "after the colon comes `not`, `GreaterThan`, `StartsWith` or their like";
                return Err(Diagnostic::error(message).hint(hint));
            }
        })
    }

    fn text_of<O>(&self, value: &Value<O>) -> String {
        if self.is_case_sensitive { value.raw().into_owned() } else { value.raw().to_lowercase() }
    }
}
