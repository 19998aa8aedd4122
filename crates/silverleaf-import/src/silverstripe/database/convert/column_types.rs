//! The type of a column: as the project declares it, or as the table and its values show.

use silverleaf_core::source::dates::ParsedDate;
use silverleaf_core::source::{keys, parse_bool, parse_exactly};

use crate::model::DataType;
use crate::silverstripe::cms;
use crate::silverstripe::database::dump::TEXT_OR_DATE;
use crate::silverstripe::database::records::Record;
use crate::sql::Column;

pub(super) fn is_date(text: &str) -> bool {
    !text.starts_with("0000") && ParsedDate::parse(text).is_ok()
}

/// Its name in lower case, and what follows the bracket.
fn split_type(written: &str) -> (String, &str) {
    let (class, arguments) = written.split_once('(').unwrap_or((written, ""));
    let name = keys::short_name(class.trim()).to_lowercase();
    (name.trim_start_matches("db").trim_start_matches("ss_").to_owned(), arguments)
}

/// As types.yml spells it, if the type prints in a way of its own.
pub(super) fn cast(written: &str) -> Option<String> {
    let (name, arguments) = split_type(written);
    let numbers: Vec<u8> =
        arguments.split([',', ')']).map_while(|number| number.trim().parse().ok()).collect();
    let number = |position: usize, usual: u8| numbers.get(position).copied().unwrap_or(usual);
    Some(match name.as_str() {
        "currency" => "Currency".to_owned(),
        "time" => "Time".to_owned(),
        "percentage" => format!("Percentage({})", number(0, 4)),
        "decimal" => format!("Decimal({},{})", number(0, 9), number(1, 2)),
        _ => return None,
    })
}

/// `None` for a type that is not one of the CMS's plain ones.
pub(super) fn declared_type(written: &str, column: &Column) -> Option<DataType> {
    let (name, arguments) = split_type(written);
    Some(match name.as_str() {
        "htmltext" | "htmlvarchar" | "htmlfragment" => DataType::Html,
        "varchar" | "text" | "time" | "multienum" | "locale" | "year" => DataType::Text,
        "int" | "bigint" => DataType::Int,
        "decimal" | "float" | "double" | "currency" | "percentage" => DataType::Decimal,
        "boolean" => DataType::Boolean,
        "date" => DataType::Date,
        "datetime" => DataType::Datetime,
        "enum" if column.choices.is_empty() => {
            let listed = arguments.split(['\'', '"']).nth(1).filter(|_| !arguments.contains('['));
            choice(listed.unwrap_or_default().split(',').map(str::trim))
        }
        "enum" => choice(column.choices.iter().map(String::as_str)),
        _ => return None,
    })
}

pub(super) fn stored_type(column: &Column, values: &[(Record, &str)]) -> DataType {
    let has = |is_wanted: &dyn Fn(&str) -> bool| values.iter().any(|(_, text)| is_wanted(text));
    let are_all =
        |is_wanted: &dyn Fn(&str) -> bool| !values.is_empty() && !has(&|text| !is_wanted(text));
    let is_body = ["Content", "HTML"].contains(&column.name.as_str());
    match column.sql_type.as_str() {
        "tinyint" | "smallint" | "bool" | "boolean" | "bit"
            if !has(&|text| parse_bool(text).is_none()) =>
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
        "" if are_all(&|text| matches!(text, "0" | "1")) => DataType::Boolean,
        "" if are_all(&|text| parse_exactly::<i64>(text).is_some()) => DataType::Int,
        "" | TEXT_OR_DATE if are_all(&|text| text.len() == 10 && is_date(text)) => DataType::Date,
        "" if are_all(&|text| text.len() == 19 && is_date(text)) => DataType::Datetime,
        _ if has(&cms::is_markup)
            || (is_body && (values.is_empty() || has(&|text| text.contains("</")))) =>
        {
            DataType::Html
        }
        _ => DataType::Text,
    }
}

/// Text, if `Enum(…)` cannot spell the choices.
fn choice<'a>(choices: impl Iterator<Item = &'a str>) -> DataType {
    let choices: Vec<String> =
        choices.filter(|choice| !choice.is_empty()).map(str::to_owned).collect();
    let is_plain =
        |choice: &String| !choice.contains([',', '(', ')', '\'', '"']) && choice.trim() == choice;
    let is_distinct =
        |choice: &String| choices.iter().filter(|other| keys::same(other, choice)).count() == 1;
    let is_usable =
        !choices.is_empty() && choices.iter().all(|choice| is_plain(choice) && is_distinct(choice));
    if is_usable { DataType::Choice(choices) } else { DataType::Text }
}

pub(super) fn fits(text: &str, ty: &DataType) -> bool {
    match ty {
        DataType::Boolean => parse_bool(text).is_some(),
        DataType::Int => text.parse::<i64>().is_ok(),
        DataType::Decimal => text.parse().is_ok_and(f64::is_finite),
        DataType::Choice(choices) => choices.iter().any(|choice| choice == text),
        _ => true,
    }
}
