//! The type of a field, worked out from its values.

use silverleaf_core::source::dates::ParsedDate;
use silverleaf_core::source::parse_exactly;

use crate::model::{DataType, Export, RelationTarget, Value};
use crate::public::Selection;

/// How the name of a field starts whose 0 and 1 are Booleans.
const YES_OR_NO_PREFIXES: [&str; 9] =
    ["show_", "is_", "has_", "can_", "use_", "hide_", "allow_", "enable", "featured"];
/// Words in the names of fields whose digits are not a number.
const CODE_WORDS: [&str; 5] = ["phone", "mobile", "fax", "code", "zip"];

/// The narrowest type for one value of a field. `None` for references of which none is selected.
pub(super) fn infer(
    name: &str,
    value: &Value,
    export: &Export,
    selection: &Selection,
) -> Option<DataType> {
    match value {
        Value::Text(text) => Some(infer_from_text(name, text)),
        Value::Html(_) => Some(DataType::Html),
        Value::Texts(_) => Some(DataType::Texts),
        Value::One(_) | Value::Many(_) => {
            let many = matches!(value, Value::Many(_));
            let kept = value.links().iter().filter(|&&id| selection.keeps(id));
            kept.filter_map(|&id| RelationTarget::of(&export[id]))
                .map(|target| DataType::Links { target, many })
                .reduce(|a, b| unify(&a, &b))
        }
    }
}

fn infer_from_text(name: &str, text: &str) -> DataType {
    match (text, ParsedDate::parse(text)) {
        ("0" | "1", _) => DataType::Bit,
        ("true" | "false", _) => DataType::Boolean,
        _ if CODE_WORDS.iter().any(|word| name.contains(word)) && text.parse::<f64>().is_ok() => {
            DataType::Text
        }
        _ if parse_exactly::<i64>(text).is_some() => DataType::Int,
        _ if text.contains('.') && parse_exactly::<f64>(text).is_some() => DataType::Decimal,
        (_, Ok(ParsedDate { time: None, .. })) => DataType::Date,
        (_, Ok(_)) => DataType::Datetime,
        _ => DataType::Text,
    }
}

/// Decides what a field is whose values were all 0 or 1.
pub(super) fn settle(name: &str, ty: &mut DataType) {
    if *ty == DataType::Bit {
        let is_flag = YES_OR_NO_PREFIXES.iter().any(|prefix| name.starts_with(prefix));
        *ty = if is_flag { DataType::Boolean } else { DataType::Int };
    }
}

/// The narrowest type that holds the values of both.
pub(super) fn unify(a: &DataType, b: &DataType) -> DataType {
    use DataType::{Bit, Boolean, Date, Datetime, Decimal, Html, Int, Links, Text, Texts};
    match (a, b) {
        _ if a == b => a.clone(),
        (Links { target: first, many }, Links { target: second, many: also_many }) => Links {
            target: if second.accepts(first) { second } else { first }.clone(),
            many: *many || *also_many,
        },
        (links @ Links { .. }, _) | (_, links @ Links { .. }) => links.clone(),
        (Bit, wider @ (Boolean | Int | Decimal)) | (wider @ (Boolean | Int | Decimal), Bit) => {
            wider.clone()
        }
        (Int, Decimal) | (Decimal, Int) => Decimal,
        (Date, Datetime) | (Datetime, Date) => Datetime,
        (Texts, _) | (_, Texts) => Texts,
        (Html, _) | (_, Html) => Html,
        _ => Text,
    }
}
