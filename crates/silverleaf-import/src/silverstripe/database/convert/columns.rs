//! Which columns are content.

use silverleaf_core::source::keys;

use super::Converter;
use super::classes::FORM_HOLDERS;
use super::column_types::{cast, declared_type, fits, is_date, stored_type};
use crate::model::{DataType, Value};
use crate::silverstripe::cms;
use crate::silverstripe::cms::confidential::{self, FieldOwner};
use crate::silverstripe::database::catalogue::{ClassId, relation_name};
use crate::silverstripe::database::records::Record;
use crate::silverstripe::database::relations::{Relation, Storage};
use crate::silverstripe::database::sorts::Sort;
use crate::silverstripe::project::Setting;
use crate::sql::Column;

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
/// The same on other records.
const OTHER_BOOKKEEPING: [&str; 4] =
    ["virtuallookuptitle", "ownerrelation", "theme", "userformupload"];
const SHOWN_BOOKKEEPING: [(&str, &str, DataType); 3] = [
    ("ID", "cms_id", DataType::Int),
    ("Created", "created", DataType::Datetime),
    ("LastEdited", "last_edited", DataType::Datetime),
];
/// What a page's content has where the CMS puts its form.
const FORM_PLACEHOLDERS: [&str; 2] = ["<p>$UserDefinedForm</p>", "$UserDefinedForm"];

impl Converter<'_> {
    /// On an element, `layout` and `class` are Elemental's `Style` and `ExtraClass`.
    pub(super) fn field_name(&self, class: ClassId, column: &str) -> String {
        let name = keys::snake_case(column);
        match name.as_str() {
            _ if !self.catalogue.is_stock(class, "BaseElement") => name,
            "layout" | "class" => name + "_field",
            other => cms::block_field_name(other).to_owned(),
        }
    }

    pub(super) fn add_columns(&mut self, relations: &[Relation]) {
        let catalogue = self.catalogue;
        let mut classes: Vec<ClassId> = catalogue
            .ids()
            .filter(|&class| self.joined.records.families.contains_key(&catalogue[class].base))
            .collect();
        classes.sort_by_key(|&class| catalogue.ancestry(class).count());
        for class in classes {
            let name = &catalogue[class].name;
            let table = catalogue.definition(catalogue[class].tables);
            let Some(table) = table.filter(|_| catalogue[class].sort.kind().is_some()) else {
                continue;
            };
            let holds_form = FORM_HOLDERS.iter().any(|stock| catalogue.project.is(name, stock));
            let db = catalogue.project.get(name, "db").unwrap_or(Setting::Null);
            let members: Vec<Record> = self.joined.all(class).collect();
            let is_link = |column: &Column| {
                let is_has_one = |name: &str| {
                    relations.iter().any(|relation| {
                        relation.owner == class
                            && relation.storage == Storage::Column
                            && relation.name == name
                    })
                };
                let is_number = column.may_be_integer();
                db.get(&column.name).is_none()
                    && (relation_name(&column.name)
                        .is_some_and(|name| is_number || is_has_one(name))
                        || column
                            .name
                            .strip_suffix("Class")
                            .is_some_and(|name| catalogue.is_polymorphic(table, name)))
            };
            for column in table.columns.iter().filter(|column| !is_link(column)) {
                let is_about_form =
                    holds_form && db.get(&column.name).is_none() && column.name != "Content";
                if !self.is_bookkeeping(class, column) && !is_about_form {
                    self.add_column(class, column, &db, &members);
                }
            }
        }
    }

    fn is_bookkeeping(&self, class: ClassId, column: &Column) -> bool {
        let key = column.name.to_lowercase();
        let is_stock = self.catalogue.project.is_stock_table(&self.catalogue[class].name);
        let is_in = |list: &[&str]| list.contains(&key.as_str());
        is_in(&cms::BOOKKEEPING)
            || key.starts_with('_')
            || column.sql_type == "tsvector"
            || (is_stock && is_in(&OTHER_BOOKKEEPING))
            || match self.catalogue[class].sort {
                Sort::Page => is_stock && (is_in(&cms::PAGE_STRUCTURE) || is_in(&PAGE_BOOKKEEPING)),
                Sort::Block => is_in(&cms::BLOCK_STRUCTURE),
                _ => false,
            }
    }

    fn add_column(&mut self, class: ClassId, column: &Column, db: &Setting, members: &[Record]) {
        let (joined, class_name) = (self.joined, &self.catalogue[class].name);
        let value =
            |record: &Record| Some((*record, joined.row(class, record.id)?.text(&column.name)?));
        let mut values: Vec<(Record, &str)> = members.iter().filter_map(value).collect();
        // A composite field, such as Money, has several columns that start with its name.
        let is_composite = |(name, ty): (&str, &Setting)| {
            column.name.starts_with(name)
                && ty.text().is_none_or(|ty| declared_type(ty, column).is_none())
        };
        let is_leftover = db.get(&column.name).is_none()
            && !db.entries().any(is_composite)
            && self.catalogue.project.knows_all_of(class_name);
        let is_setting = self.catalogue[class].sort == Sort::Settings;
        let declared =
            db.get(&column.name).and_then(Setting::text).and_then(|ty| declared_type(ty, column));
        let mut ty = declared.clone().unwrap_or_else(|| stored_type(column, &values));
        let is_harmless = matches!(ty, DataType::Boolean);
        let owner = if is_setting { FieldOwner::Settings } else { FieldOwner::Content };
        let confidential = confidential::reason(class_name, &column.name, owner, self.options)
            .filter(|_| !is_harmless);
        if let Some(reason) =
            confidential.or(is_leftover.then_some("the project no longer has this field"))
        {
            values.retain(|(_, text)| *text != "0");
            return self.export.skip(format!("{class_name}.{}", column.name), values.len(), reason);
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
        for (record, text) in &values {
            let value = match ty {
                DataType::Html => Value::Html(
                    FORM_PLACEHOLDERS
                        .iter()
                        .fold((*text).to_owned(), |html, mark| html.replace(mark, "")),
                ),
                _ => Value::Text((*text).to_owned()),
            };
            self.set_field(*record, &name, value);
        }
        let guess = format!("`{}.{}` is HTML", keys::short_name(class_name), column.name);
        let is_declared = declared.is_some()
            || !values.is_empty()
            || !self.catalogue.project.is_stock_table(class_name);
        if let Some(class) =
            self.class_mut(class).filter(|_| is_declared && !(is_setting && name == "title"))
        {
            class.guesses.extend((declared.is_none() && ty == DataType::Html).then_some(guess));
            let written = db
                .get(&column.name)
                .and_then(Setting::text)
                .filter(|_| declared.as_ref() == Some(&ty));
            class.rules.casts.extend(written.and_then(cast).map(|cast| (name.clone(), cast)));
            class.fields.insert(name, ty);
        }
    }

    /// What the CMS keeps for itself, where the project's templates show it.
    pub(super) fn add_shown_bookkeeping(&mut self) {
        let used = &self.catalogue.project.names_in_templates;
        for (column, name, ty) in SHOWN_BOOKKEEPING {
            for record in
                self.listed.clone().into_iter().filter(|_| used.contains(&column.to_lowercase()))
            {
                let date = self.joined.text(record, column).filter(|text| is_date(text));
                let value = if ty == DataType::Int {
                    Some(record.id.to_string())
                } else {
                    date.map(str::to_owned)
                };
                value
                    .into_iter()
                    .for_each(|value| self.set_field(record, name, Value::Text(value)));
                if let Some(class) = self.class_mut(self.catalogue[record.class].base) {
                    class.fields.entry(name.to_owned()).or_insert(ty.clone());
                }
            }
        }
    }
}
