//! Decides which columns are content, and makes fields of them.

use silverleaf_core::source::keys;

use super::classes::holds_form;
use super::column_types::{cast, declared_type, fits, is_date, stored_type};
use super::converter::Converter;
use crate::model::{DataType, Value};
use crate::silverstripe::cms;
use crate::silverstripe::cms::confidential::{self, FieldOwner};
use crate::silverstripe::database::catalogue::{ClassId, relation_name};
use crate::silverstripe::database::class_kind::ClassKind;
use crate::silverstripe::database::records::Record;
use crate::silverstripe::database::relations::{Relation, Storage};
use crate::silverstripe::project::Setting;
use crate::sql::{Column, Table};

/// What earlier versions and common modules keep on a page, by canonical key.
const PAGE_BOOKKEEPING: [&str; 19] = [
    "status",
    "todo",
    "legacyurl",
    "homepagefordomain",
    "providecomments",
    "versionid",
    "masterpageid",
    "searchcontent",
    "sharetokensalt",
    "contentreviewtype",
    "reviewperioddays",
    "nextreviewdate",
    "lasteditedbyname",
    "ownernames",
    "desiredpublishdate",
    "desiredunpublishdate",
    "allowembargoedediting",
    "viewers",
    "editors",
];
/// What the CMS and common modules keep in any stock table, by canonical key.
const OTHER_BOOKKEEPING: [&str; 4] =
    ["virtuallookuptitle", "ownerrelation", "theme", "userformupload"];
/// The bookkeeping that templates may print: each column, with the name and type of its field.
const SHOWN_BOOKKEEPING: [(&str, &str, DataType); 3] = [
    ("ID", "cms_id", DataType::Int),
    ("Created", "created", DataType::Datetime),
    ("LastEdited", "last_edited", DataType::Datetime),
];
/// What a page's content has where the CMS puts its form.
const FORM_PLACEHOLDERS: [&str; 2] = ["<p>$UserDefinedForm</p>", "$UserDefinedForm"];

impl Converter<'_> {
    /// Makes a field of each column that is content, those of parent classes first.
    pub(super) fn add_columns(&mut self, relations: &[Relation]) {
        let catalogue = self.catalogue;
        let mut classes: Vec<ClassId> =
            catalogue.ids().filter(|&class| self.database.is_loaded(class)).collect();
        classes.sort_by_key(|&class| catalogue.ancestry(class).count());

        for class in classes {
            if let Some(table) = catalogue.class_definition(class)
                && catalogue[class].kind.type_kind().is_some()
            {
                self.add_table(class, table, relations);
            }
        }
    }

    fn add_table(&mut self, class: ClassId, table: &Table, relations: &[Relation]) {
        let project = self.catalogue.project;
        let class_name = &self.catalogue[class].name;
        let has_form = holds_form(project, class_name);
        let db = project.get(class_name, "db").unwrap_or(Setting::Null);
        let records: Vec<Record> = self.database.records_of(class).collect();

        for column in &table.columns {
            if db.get(&column.name).is_none() {
                let is_about_form = has_form && column.name != "Content";
                let is_link = is_has_one(class, column, relations)
                    || self.catalogue.holds_link_class(table, column);
                if is_about_form || is_link {
                    continue;
                }
            }
            if !self.is_bookkeeping(class, column) {
                self.add_column(class, column, &db, &records);
            }
        }
    }

    fn is_bookkeeping(&self, class: ClassId, column: &Column) -> bool {
        let key = column.name.to_lowercase();
        let key = key.as_str();
        if cms::BOOKKEEPING.contains(&key) || key.starts_with('_') || column.sql_type == "tsvector"
        {
            return true;
        }

        let is_stock = self.catalogue.project.is_stock_table(&self.catalogue[class].name);
        if is_stock && OTHER_BOOKKEEPING.contains(&key) {
            return true;
        }
        match self.catalogue[class].kind {
            ClassKind::Page => {
                is_stock && (cms::PAGE_STRUCTURE.contains(&key) || PAGE_BOOKKEEPING.contains(&key))
            }
            ClassKind::Block => cms::BLOCK_STRUCTURE.contains(&key),
            _ => false,
        }
    }

    /// Gives each of the class's `records` a column's value. `db` is the class's own `$db`.
    fn add_column(&mut self, class: ClassId, column: &Column, db: &Setting, records: &[Record]) {
        let database = self.database;
        let class_name = &self.catalogue[class].name;
        let mut values: Vec<(Record, &str)> = records
            .iter()
            .filter_map(|&record| {
                Some((record, database.row(class, record.id)?.text(&column.name)?))
            })
            .collect();

        let declaration = db.get(&column.name).and_then(Setting::text);
        let declared = declaration.and_then(|declaration| declared_type(declaration, column));
        let mut ty = declared.clone().unwrap_or_else(|| stored_type(column, &values));
        if let Some(reason) = self.why_left_out(class, column, &ty, db) {
            let count = values.iter().filter(|(_, text)| *text != "0").count();
            self.export.skip(format!("{class_name}.{}", column.name), count, reason);
            return;
        }

        if matches!(ty, DataType::Date | DataType::Datetime) {
            values.retain(|(_, text)| is_date(text));
        }
        if !values.iter().all(|(_, text)| fits(text, &ty)) {
            ty = DataType::Text;
        }

        let name = self.field_name(class, &column.name);
        if !name.chars().all(|c| c.is_alphanumeric() || c == '_') {
            return;
        }
        for &(record, text) in &values {
            self.set_field(record, &name, to_value(text, &ty));
        }

        let is_unused_stock_column = declared.is_none()
            && values.is_empty()
            && self.catalogue.project.is_stock_table(class_name);
        let is_site_title = self.catalogue[class].kind == ClassKind::Settings && name == "title";
        if is_unused_stock_column || is_site_title {
            return;
        }

        let Some(class) = self.class_mut(class) else { return };
        if declared.is_none() && ty == DataType::Html {
            class.guesses.push(format!(
                "`{}.{}` is HTML",
                keys::short_name(class_name),
                column.name
            ));
        }
        if declared.as_ref() == Some(&ty)
            && let Some(cast) = declaration.and_then(cast)
        {
            class.rules.casts.insert(name.clone(), cast);
        }
        class.fields.insert(name, ty);
    }

    /// The report's reason for leaving a column out, if it is confidential or a leftover.
    fn why_left_out(
        &self,
        class: ClassId,
        column: &Column,
        ty: &DataType,
        db: &Setting,
    ) -> Option<&'static str> {
        let class = &self.catalogue[class];
        let owner = match class.kind {
            ClassKind::Settings => FieldOwner::Settings,
            _ => FieldOwner::Content,
        };

        // A switch gives nothing away, whatever its name.
        if *ty != DataType::Boolean
            && let Some(reason) =
                confidential::reason(&class.name, &column.name, owner, self.options)
        {
            return Some(reason);
        }
        if !is_declared(column, db) && self.catalogue.project.knows_all_of(&class.name) {
            return Some("the project no longer has this field");
        }
        None
    }

    /// Makes fields of what the CMS keeps for itself, where the project's templates show it.
    pub(super) fn add_shown_bookkeeping(&mut self) {
        for (column, name, ty) in SHOWN_BOOKKEEPING {
            if !self.catalogue.project.names_in_templates.contains(&column.to_lowercase()) {
                continue;
            }

            for record in self.item_records.clone() {
                if column == "ID" {
                    self.set_field(record, name, Value::Text(record.id.to_string()));
                } else if let Some(date) = self.database.text(record, column)
                    && is_date(date)
                {
                    self.set_field(record, name, Value::Text(date.to_owned()));
                }

                if let Some(class) = self.class_mut(self.catalogue[record.class].base) {
                    class.fields.entry(name.to_owned()).or_insert(ty.clone());
                }
            }
        }
    }
}

/// Whether a column is the `<Name>ID` of a has-one, even of one that is not followed.
fn is_has_one(class: ClassId, column: &Column, relations: &[Relation]) -> bool {
    let Some(name) = relation_name(&column.name) else { return false };
    column.may_be_integer()
        || relations.iter().any(|relation| {
            relation.owner == class && relation.storage == Storage::Column && relation.name == name
        })
}

/// Whether a class's `$db` accounts for a column.
///
/// A composite field, such as Money, has several columns that start with its name.
fn is_declared(column: &Column, db: &Setting) -> bool {
    db.get(&column.name).is_some()
        || db.entries().any(|(name, declaration)| {
            column.name.starts_with(name)
                && declaration.text().is_none_or(|text| declared_type(text, column).is_none())
        })
}

fn to_value(text: &str, ty: &DataType) -> Value {
    let mut text = text.to_owned();
    if *ty != DataType::Html {
        return Value::Text(text);
    }

    for placeholder in FORM_PLACEHOLDERS {
        text = text.replace(placeholder, "");
    }
    Value::Html(text)
}
