//! The type of a field, worked out from its values.

use crate::import::model::{Export, Item, Role, Value};
use crate::import::public::Selection;
use crate::output::content_type;
use crate::source::dates::Moment;
use crate::source::parse_exactly;

/// The type of a field that is not built in.
#[derive(Clone, PartialEq)]
pub(super) enum Inferred {
    /// Only 0 and 1 so far, which the field's name decides about.
    Bit,
    Boolean,
    Int,
    Decimal,
    Date,
    Datetime,
    Text,
    Html,
    Texts,
    Links {
        target: Target,
        many: bool,
    },
}

#[derive(Clone, PartialEq)]
pub(super) enum Target {
    Page,
    Image,
    File,
    Record(String),
}

impl Target {
    pub(super) fn of(item: &Item) -> Option<Self> {
        match &item.role {
            Role::Page(_) => Some(Self::Page),
            Role::File(file) if content_type(&file.path).starts_with("image/") => Some(Self::Image),
            Role::File(_) => Some(Self::File),
            Role::Record { .. } => Some(Self::Record(item.class.clone())),
            Role::Block => None,
        }
    }

    pub(super) fn accepts(&self, other: &Self) -> bool {
        self == other || (*self == Self::File && *other == Self::Image)
    }
}

/// `None` for links of which none is left.
pub(super) fn infer(value: &Value, export: &Export, selection: &Selection) -> Option<Inferred> {
    let text = match value {
        Value::Text(text) => text,
        Value::Html(_) => return Some(Inferred::Html),
        Value::Texts(_) => return Some(Inferred::Texts),
        Value::One(_) | Value::Many(_) => {
            let targets = value
                .links()
                .iter()
                .filter(|&&id| selection.keeps(id))
                .filter_map(|&id| Target::of(&export[id]));
            return targets
                .map(|target| Inferred::Links { target, many: matches!(value, Value::Many(_)) })
                .reduce(|a, b| unify(&a, &b));
        }
    };
    Some(match (text.as_str(), Moment::parse(text)) {
        ("0" | "1", _) => Inferred::Bit,
        ("true" | "false", _) => Inferred::Boolean,
        _ if parse_exactly::<i64>(text).is_some() => Inferred::Int,
        _ if text.contains('.') && parse_exactly::<f64>(text).is_some() => Inferred::Decimal,
        (_, Ok(Moment { time: None, .. })) => Inferred::Date,
        (_, Ok(_)) => Inferred::Datetime,
        _ => Inferred::Text,
    })
}

/// The narrowest type that holds the values of both.
pub(super) fn unify(a: &Inferred, b: &Inferred) -> Inferred {
    use Inferred::{Bit, Boolean, Date, Datetime, Decimal, Html, Int, Links, Text, Texts};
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
