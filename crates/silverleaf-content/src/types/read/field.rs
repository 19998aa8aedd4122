//! Reads a field's declaration: `teaser: Text`, `tags: [Tag]` or `date: {type: Date, required:
//! true}`.

use indexmap::IndexSet;
use silverleaf_core::diagnostic::{Diagnostic, Result};
use silverleaf_core::source::{Entry, Node, Shape, keys};

use crate::ids::TypeId;
use crate::types::{Cast, Field, FieldType, ItemKind, Types, conventional};

const KEYS: [&str; 4] = ["type", "required", "default", "hidden"];
const TYPE_NAMES: [&str; 12] = [
    "Text", "Varchar", "HTMLText", "Markdown", "Int", "Decimal", "Boolean", "Date", "Datetime",
    "Enum", "Image", "File",
];
const MAX_DECIMAL_PLACES: u8 = 30;
const DEFAULT_PERCENTAGE_PLACES: u8 = 4;

/// Reads the declaration of one field of a type of the kind `owner`.
pub(super) fn read(entry: &Entry, owner: ItemKind, types: &Types) -> Result<Field> {
    if owner.reserves(entry.name) {
        let message = format!(
            "`{}` already has a meaning on a {}, so it cannot name a field",
            entry.name,
            owner.noun()
        );
        return Err(Diagnostic::error(message).at(&entry.span).hint("give the field another name"));
    }
    let Shape::Map(options) = &entry.value.shape else {
        return without_options(entry, &entry.value, types);
    };

    let options = Node { shape: Shape::Map(rejoin_enums(options)), span: entry.value.span.clone() };
    if let Some(unknown) = options.entries()?.iter().find(|option| !option.is_one_of(&KEYS)) {
        return Err(unknown.unknown_key_error(&KEYS));
    }
    let Some(ty) = options.get("type") else {
        let message = format!("the field `{}` has no type", entry.name);
        return Err(options.error(message).hint("add `type: Text`, for example"));
    };

    let mut field = without_options(entry, ty, types)?;
    field.required = options.get("required").map_or(Ok(false), Node::boolean)?;
    field.is_hidden = options.get("hidden").map_or(Ok(false), Node::boolean)?;
    field.default = options.get("default").cloned();
    Ok(field)
}

fn without_options(entry: &Entry, ty: &Node, types: &Types) -> Result<Field> {
    Ok(Field {
        name: keys::field_name(entry.name),
        ty: read_type(ty, types)?,
        cast: read_cast(ty),
        required: false,
        is_hidden: false,
        is_built_in: entry.span.file.path().is_none(),
        default: None,
    })
}

/// Lets a field that is declared again keep its name in templates, and its default if that still
/// fits.
pub(super) fn inherit(field: &mut Field, inherited: &Field) {
    field.name = inherited.name;
    field.is_built_in = inherited.is_built_in;
    if field.default.is_none() && field.ty == inherited.ty {
        field.default = inherited.default.clone();
    }
}

/// A warning if the field is marked as hidden, but is shown by its name whatever the mark says.
pub(super) fn check_hidden(
    field: &Field,
    entry: &Entry,
    owner: ItemKind,
    types: &Types,
) -> Option<Diagnostic> {
    let item_type = match &field.ty {
        FieldType::List(item_type) => item_type,
        single => single,
    };
    let is_read_by_name = field.is_built_in
        || conventional::is_read_by_name(owner, field.name, item_type.kind(types));
    if !(field.is_hidden && is_read_by_name) {
        return None;
    }

    let message = format!("`hidden` would not keep `{}` off the pages", entry.name);
    let hint = "themes, the search and feeds read this field by its name, so give it another";
    Some(Diagnostic::warning(message).at(&entry.span).hint(hint))
}

fn read_cast(ty: &Node) -> Option<Cast> {
    let written = ty.as_text()?;
    let (name, arguments) = written.split_once('(').unwrap_or((written, ""));
    Some(match keys::canonical(name).as_str() {
        "currency" => Cast::Currency,
        "percentage" => {
            Cast::Percentage(decimal_places(arguments, 0).unwrap_or(DEFAULT_PERCENTAGE_PLACES))
        }
        "decimal" => Cast::Decimal(decimal_places(arguments, 1)?),
        "time" => Cast::Time,
        _ => return None,
    })
}

/// Reads the argument at `position` in a list such as `9, 2)` as a number of decimal places.
fn decimal_places(arguments: &str, position: usize) -> Option<u8> {
    let written = arguments.trim_end_matches(')').split(',').nth(position)?;
    written.trim().parse().ok().filter(|places| *places <= MAX_DECIMAL_PLACES)
}

/// Puts `size: Enum(a, b)` together again. Between braces, YAML splits it at the comma.
pub(super) fn rejoin_enums(entries: &[Entry]) -> Vec<Entry> {
    let mut joined: Vec<Entry> = Vec::new();
    for entry in entries {
        match joined.last_mut().map(|last| &mut last.value.shape) {
            Some(Shape::Scalar { text, .. }) if entry.value.is_null() && is_unclosed(text) => {
                *text = format!("{text}, {}", entry.name).into()
            }
            _ => joined.push(entry.clone()),
        }
    }
    joined
}

fn is_unclosed(text: &str) -> bool {
    text.contains('(') && !text.contains(')')
}

fn read_type(node: &Node, types: &Types) -> Result<FieldType> {
    let Shape::List(items) = &node.shape else {
        if node.is_blank() {
            return Err(node
                .error("this field has no type")
                .hint("write one after the colon, such as `Text`"));
        }
        return parse_type(node.name()?, types).map_err(|diagnostic| diagnostic.at(&node.span));
    };

    let item = match &items[..] {
        [item] => read_type(item, types)?,
        [first, ..] if first.as_text().is_some_and(is_unclosed) => {
            let parts: Vec<&str> = items.iter().map(Node::text).collect::<Result<_>>()?;
            parse_type(&parts.join(", "), types).map_err(|diagnostic| diagnostic.at(&node.span))?
        }
        _ => {
            return Err(node
                .error("a list type names exactly one type")
                .hint("write it as `[Text]`, or as `Enum(a, b)` for a choice"));
        }
    };
    Ok(FieldType::List(Box::new(item)))
}

fn parse_type(text: &str, types: &Types) -> Result<FieldType> {
    if let Some(item) = text.strip_prefix('[').and_then(|rest| rest.strip_suffix(']'))
        && !item.starts_with('[')
    {
        return Ok(FieldType::List(Box::new(parse_type(item.trim(), types)?)));
    }

    let (name, arguments) = text.split_once('(').unwrap_or((text, ""));
    match FieldType::scalar(name) {
        Some(FieldType::Enum(_)) => enum_choices(arguments).map(FieldType::Enum),
        Some(scalar) => Ok(scalar),
        None => referenced_type(name.trim(), types).map(FieldType::Reference),
    }
}

/// Reads `a, b)`, and the CMS's `'a,b', 'a')`, whose default repeats a choice.
fn enum_choices(arguments: &str) -> Result<Vec<String>> {
    let inside = arguments.trim_end().strip_suffix(')').unwrap_or_default();
    let choices: IndexSet<&str> = inside
        .split(',')
        .map(|choice| choice.trim_matches([' ', '\'', '"']))
        .filter(|choice| !choice.is_empty())
        .collect();
    if choices.is_empty() {
        return Err(
            Diagnostic::error("this Enum has no choices").hint("write it as `Enum(small, large)`")
        );
    }
    Ok(choices.into_iter().map(str::to_owned).collect())
}

/// Finds the page or record type that a field refers to. A page type comes first.
fn referenced_type(name: &str, types: &Types) -> Result<TypeId> {
    // With its namespace, a record type is not the page type of the same short name.
    if name.contains('\\')
        && let Ok(record) = types.find(ItemKind::Record, name)
        && types[record].name.eq_ignore_ascii_case(name)
    {
        return Ok(record);
    }

    for kind in [ItemKind::Page, ItemKind::Record] {
        if !types.sharing_short_name(kind, name).is_empty() {
            return types
                .find(kind, name)
                .or_else(|error| types.find(ItemKind::Record, name).map_err(|_| error));
        }
    }

    let targets =
        types.all.iter().filter(|ty| ty.kind != ItemKind::Block).map(|ty| ty.short_name());
    let hint = format!("use {}, or the name of a page or record type", TYPE_NAMES.join(", "));
    let error = Diagnostic::error(format!("unknown field type `{name}`"));
    Err(error.suggest(name, targets.chain(TYPE_NAMES), hint))
}
