//! A field's declaration: `teaser: Text`, `tags: [Tag]` or `date: {type: Date, required: true}`.

use silverleaf_core::diagnostic::{Diagnostic, Result};
use silverleaf_core::source::{Entry, Node, Shape, keys};

use super::{Kind, TypeId, Types, conventional};

const KEYS: [&str; 4] = ["type", "required", "default", "hidden"];
const TYPE_NAMES: [&str; 12] = [
    "Text", "Varchar", "HTMLText", "Markdown", "Int", "Decimal", "Boolean", "Date", "Datetime",
    "Enum", "Image", "File",
];

#[derive(Clone, Debug, PartialEq)]
pub enum FieldType {
    Text,
    Html,
    Markdown,
    Int,
    Decimal,
    Boolean,
    Date,
    Datetime,
    Enum(Vec<String>),
    Image,
    File,
    Reference(TypeId),
    List(Box<FieldType>),
}

impl FieldType {
    fn scalar(name: &str) -> Option<Self> {
        Some(match keys::canonical(name).as_str() {
            "text" | "varchar" | "string" | "time" => Self::Text,
            "htmltext" | "htmlvarchar" | "htmlfragment" | "html" => Self::Html,
            "markdown" => Self::Markdown,
            "int" | "integer" | "bigint" => Self::Int,
            "decimal" | "float" | "double" | "currency" | "percentage" => Self::Decimal,
            "boolean" | "bool" => Self::Boolean,
            "date" => Self::Date,
            "datetime" => Self::Datetime,
            "image" => Self::Image,
            "file" => Self::File,
            "enum" => Self::Enum(Vec::new()),
            _ => return None,
        })
    }

    /// Whether a field of this type name would not be a reference.
    pub fn is_scalar_name(name: &str) -> bool {
        Self::scalar(name).is_some()
    }

    /// How a template that knows nothing of the field should show it.
    pub fn kind(&self, types: &Types) -> &'static str {
        match self {
            Self::Text => "text",
            Self::Html | Self::Markdown => "html",
            Self::Int | Self::Decimal => "number",
            Self::Boolean => "boolean",
            Self::Date | Self::Datetime => "date",
            Self::Enum(_) => "choice",
            Self::Image => "image",
            Self::File => "file",
            Self::Reference(target) => types[*target].kind.noun(),
            Self::List(_) => "list",
        }
    }
}

/// How a `.ss` template prints a field, where its type does not tell.
#[derive(Clone, Copy, PartialEq)]
pub enum Cast {
    Currency,
    /// These two with their decimal places.
    Percentage(u8),
    Decimal(u8),
    Time,
}

impl Cast {
    fn read(ty: &Node) -> Option<Self> {
        let written = ty.as_text()?;
        let (name, arguments) = written.split_once('(').unwrap_or((written, ""));
        let argument = |position: usize| {
            let written = arguments.trim_end_matches(')').split(',').nth(position)?;
            written.trim().parse().ok().filter(|places| *places <= 30)
        };
        Some(match keys::canonical(name).as_str() {
            "currency" => Self::Currency,
            "percentage" => Self::Percentage(argument(0).unwrap_or(4)),
            "decimal" => Self::Decimal(argument(1)?),
            "time" => Self::Time,
            _ => return None,
        })
    }
}

#[derive(Clone)]
pub struct Field {
    /// In snake case.
    pub name: &'static str,
    pub ty: FieldType,
    pub cast: Option<Cast>,
    pub required: bool,
    /// Whether only a template that names it may show it.
    pub is_hidden: bool,
    /// Also if the site declares it again.
    pub is_built_in: bool,
    pub default: Option<Node>,
}

impl Field {
    pub(super) fn read(entry: &Entry, owner: Kind, types: &Types) -> Result<Self> {
        if owner.reserves(entry.name) {
            let message = format!(
                "`{}` already has a meaning on a {}, so it cannot name a field",
                entry.name,
                owner.noun()
            );
            return Err(Diagnostic::error(message)
                .at(&entry.span)
                .hint("give the field another name"));
        }
        let (name, is_built_in) = (keys::field_name(entry.name), entry.span.file.path().is_none());
        let Shape::Map(options) = &entry.value.shape else {
            return Ok(Self {
                name,
                is_built_in,
                ty: read_type(&entry.value, types)?,
                cast: Cast::read(&entry.value),
                required: false,
                is_hidden: false,
                default: None,
            });
        };
        let options =
            Node { shape: Shape::Map(rejoin_enums(options)), span: entry.value.span.clone() };
        if let Some(unknown) = options.entries()?.iter().find(|option| !option.is_one_of(&KEYS)) {
            return Err(unknown.unknown(&KEYS));
        }
        let ty = options.get("type").ok_or_else(|| {
            options
                .error(format!("the field `{}` has no type", entry.name))
                .hint("add `type: Text`, for example")
        })?;
        Ok(Self {
            name,
            is_built_in,
            ty: read_type(ty, types)?,
            cast: Cast::read(ty),
            required: options.get("required").map_or(Ok(false), Node::boolean)?,
            is_hidden: options.get("hidden").map_or(Ok(false), Node::boolean)?,
            default: options.get("default").cloned(),
        })
    }

    /// A warning if the field is marked as hidden, but is shown by its name whatever the mark says.
    pub(super) fn check_hidden(
        &self,
        entry: &Entry,
        owner: Kind,
        types: &Types,
    ) -> Option<Diagnostic> {
        let item_type = match &self.ty {
            FieldType::List(item_type) => item_type,
            single => single,
        };
        let is_read_by_name = self.is_built_in
            || conventional::is_read_by_name(owner, self.name, item_type.kind(types));
        if !(self.is_hidden && is_read_by_name) {
            return None;
        }

        let message = format!("`hidden` would not keep `{}` off the pages", entry.name);
        let hint = "themes, the search and feeds read this field by its name, so give it another";
        Some(Diagnostic::warning(message).at(&entry.span).hint(hint))
    }

    /// `Start date` for `start_date`.
    pub fn label(&self) -> String {
        silverleaf_core::segment::to_title(&self.name.replace('_', "-"))
    }

    /// A field that is declared again keeps its name in templates, and its default if that still
    /// fits.
    pub(super) fn over(mut self, inherited: Option<&Self>) -> Self {
        if let Some(inherited) = inherited {
            (self.name, self.is_built_in) = (inherited.name, inherited.is_built_in);
            self.default = self
                .default
                .or_else(|| inherited.default.clone().filter(|_| inherited.ty == self.ty));
        }
        self
    }
}

/// Between braces, YAML splits `size: Enum(a, b)` at the comma. This puts it together again.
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
    if let Some(item) = text
        .strip_prefix('[')
        .and_then(|rest| rest.strip_suffix(']'))
        .filter(|item| !item.starts_with('['))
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
    let choices: indexmap::IndexSet<&str> = inside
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

fn referenced_type(name: &str, types: &Types) -> Result<TypeId> {
    // With its namespace, a record type is not the page type of the same short name.
    let is_named = |id: &TypeId| name.contains('\\') && types[*id].name.eq_ignore_ascii_case(name);
    if let Some(record) = types.find(Kind::Record, name).ok().filter(is_named) {
        return Ok(record);
    }
    match [Kind::Page, Kind::Record]
        .into_iter()
        .find(|&kind| !types.sharing_short_name(kind, name).is_empty())
    {
        Some(kind) => types
            .find(kind, name)
            .or_else(|diagnostic| types.find(Kind::Record, name).map_err(|_| diagnostic)),
        None => {
            let targets =
                types.all.iter().filter(|ty| ty.kind != Kind::Block).map(|ty| ty.short_name());
            let otherwise =
                format!("use {}, or the name of a page or record type", TYPE_NAMES.join(", "));
            Err(Diagnostic::error(format!("unknown field type `{name}`")).suggest(
                name,
                targets.chain(TYPE_NAMES),
                otherwise,
            ))
        }
    }
}
