//! The type of a column: as the project declares it, or as the table and its values show.

use silverleaf_core::source::dates::ParsedDate;
use silverleaf_core::source::{keys, parse_bool, parse_exactly};

use crate::model::DataType;
use crate::silverstripe::cms;
use crate::silverstripe::database::dump::TEXT_OR_DATE;
use crate::silverstripe::database::records::Record;
use crate::sql::Column;

const DATE_LENGTH: usize = "2000-01-01".len();
const DATETIME_LENGTH: usize = "2000-01-01 00:00:00".len();
// The CMS's defaults for the arguments of `Percentage` and `Decimal`.
const PERCENTAGE_PRECISION: u8 = 4;
const DECIMAL_PRECISION: u8 = 9;
const DECIMAL_SCALE: u8 = 2;

/// Whether a value is a date, with or without a time. MySQL's `0000-00-00` is not.
pub(super) fn is_date(text: &str) -> bool {
    !text.starts_with("0000") && ParsedDate::parse(text).is_ok()
}

/// Splits a declaration such as `DBDecimal(5,2)` into `decimal` and what follows the bracket.
fn split_declaration(declaration: &str) -> (String, &str) {
    let (class, arguments) = declaration.split_once('(').unwrap_or((declaration, ""));
    let name = keys::short_name(class.trim()).to_lowercase();
    (name.trim_start_matches("db").trim_start_matches("ss_").to_owned(), arguments)
}

/// A declared type as `types.yml` spells it, if it prints in a way of its own.
pub(super) fn cast(declaration: &str) -> Option<String> {
    let (name, arguments) = split_declaration(declaration);
    let numbers: Vec<u8> =
        arguments.split([',', ')']).map_while(|number| number.trim().parse().ok()).collect();
    let precision = numbers.first().copied();
    let scale = numbers.get(1).copied().unwrap_or(DECIMAL_SCALE);

    Some(match name.as_str() {
        "currency" => "Currency".to_owned(),
        "time" => "Time".to_owned(),
        "percentage" => format!("Percentage({})", precision.unwrap_or(PERCENTAGE_PRECISION)),
        "decimal" => format!("Decimal({},{scale})", precision.unwrap_or(DECIMAL_PRECISION)),
        _ => return None,
    })
}

/// The type that an entry of `$db` declares. `None` if it is not one of the CMS's plain ones.
pub(super) fn declared_type(declaration: &str, column: &Column) -> Option<DataType> {
    let (name, arguments) = split_declaration(declaration);
    Some(match name.as_str() {
        "htmltext" | "htmlvarchar" | "htmlfragment" => DataType::Html,
        "varchar" | "text" | "time" | "multienum" | "locale" | "year" => DataType::Text,
        "int" | "bigint" => DataType::Int,
        "decimal" | "float" | "double" | "currency" | "percentage" => DataType::Decimal,
        "boolean" => DataType::Boolean,
        "date" => DataType::Date,
        "datetime" => DataType::Datetime,
        "enum" if column.choices.is_empty() => declared_choice(arguments),
        "enum" => choice(column.choices.iter().map(String::as_str)),
        _ => return None,
    })
}

/// The type of an `Enum` by its arguments. Choices are read from a string, but not from an array.
fn declared_choice(arguments: &str) -> DataType {
    if arguments.contains('[') {
        return DataType::Text;
    }
    let listed = arguments.split(['\'', '"']).nth(1).unwrap_or_default();
    choice(listed.split(',').map(str::trim))
}

/// The type that a column's definition and values suggest.
pub(super) fn stored_type(column: &Column, values: &[(Record, &str)]) -> DataType {
    let mut texts = values.iter().map(|(_, text)| *text);

    match column.sql_type.as_str() {
        "tinyint" | "smallint" | "bool" | "boolean" | "bit"
            if texts.all(|text| parse_bool(text).is_some()) =>
        {
            DataType::Boolean
        }
        "tinyint" | "smallint" | "mediumint" | "int" | "integer" | "bigint" => DataType::Int,
        "decimal" | "numeric" | "float" | "double" | "real" => DataType::Decimal,
        "date" => DataType::Date,
        "datetime" | "timestamp" => DataType::Datetime,
        "enum" => choice(column.choices.iter().map(String::as_str)),
        "varchar" | "character" | "char" => DataType::Text,

        // A dump without the tables' definitions has only the values to go by.
        "" if are_all(values, |text| matches!(text, "0" | "1")) => DataType::Boolean,
        "" if are_all(values, |text| parse_exactly::<i64>(text).is_some()) => DataType::Int,
        "" | TEXT_OR_DATE if are_all(values, |text| text.len() == DATE_LENGTH && is_date(text)) => {
            DataType::Date
        }
        "" if are_all(values, |text| text.len() == DATETIME_LENGTH && is_date(text)) => {
            DataType::Datetime
        }

        _ if holds_html(column, values) => DataType::Html,
        _ => DataType::Text,
    }
}

/// Whether there are values, and `matches` accepts each one.
fn are_all(values: &[(Record, &str)], matches: impl Fn(&str) -> bool) -> bool {
    !values.is_empty() && values.iter().all(|(_, text)| matches(text))
}

/// Whether a column of text holds markup. One that is named like a page's body needs less evidence.
fn holds_html(column: &Column, values: &[(Record, &str)]) -> bool {
    if values.iter().any(|(_, text)| cms::is_markup(text)) {
        return true;
    }
    let is_body = matches!(column.name.as_str(), "Content" | "HTML");
    is_body && (values.is_empty() || values.iter().any(|(_, text)| text.contains("</")))
}

/// The type with these choices, or plain text if `Enum(…)` cannot spell them.
fn choice<'a>(choices: impl Iterator<Item = &'a str>) -> DataType {
    let choices: Vec<String> =
        choices.filter(|choice| !choice.is_empty()).map(str::to_owned).collect();

    for choice in &choices {
        let is_plain = !choice.contains([',', '(', ')', '\'', '"']) && choice.trim() == choice;
        let is_distinct = choices.iter().filter(|other| keys::same(other, choice)).count() == 1;
        if !is_plain || !is_distinct {
            return DataType::Text;
        }
    }
    if choices.is_empty() { DataType::Text } else { DataType::Choice(choices) }
}

/// Whether a field of this type can hold a value.
pub(super) fn fits(text: &str, ty: &DataType) -> bool {
    match ty {
        DataType::Boolean => parse_bool(text).is_some(),
        DataType::Int => text.parse::<i64>().is_ok(),
        DataType::Decimal => text.parse().is_ok_and(f64::is_finite),
        DataType::Choice(choices) => choices.iter().any(|choice| choice == text),
        _ => true,
    }
}
