//! The site as a whole: its settings, and which of a database's subsites it is.

use jiff::tz::TimeZone;
use silverleaf_core::diagnostic::{Diagnostic, Result, quoted_list};
use silverleaf_core::locale::code;
use silverleaf_core::url::BaseUrl;

use super::converter::Converter;
use crate::model::{Access, Value};
use crate::options::ImportOptions;
use crate::silverstripe::access;
use crate::silverstripe::database::class_kind::ClassKind;
use crate::silverstripe::database::fluent;
use crate::silverstripe::database::records::{Database, Record};
use crate::sql::Table;

const MAIN_SITE: i64 = 0;

/// The id of the subsite to import. `None` without the subsites module, whose column may outlive it.
pub(super) fn chosen_subsite(database: Database, options: &ImportOptions) -> Result<Option<i64>> {
    let subsites = database.rows_named("Subsite");
    let chosen = options.subsite.map_or(MAIN_SITE, i64::from);

    if chosen != MAIN_SITE && subsites.get(chosen).is_none() {
        let ids = [MAIN_SITE].into_iter().chain(subsites.iter().map(|row| row.id));
        let ids = quoted_list(ids.map(|id| id.to_string()));
        return Err(Diagnostic::error(format!("the database has no subsite {chosen}"))
            .hint(format!("its ids are {ids}, of which 0 is the main site")));
    }
    Ok(if subsites.by_id.is_empty() { None } else { Some(chosen) })
}

impl Converter<'_> {
    /// Fills in what the export says of the whole site, from `SiteConfig`, the project and Fluent.
    pub(super) fn add_site_settings(&mut self) {
        let site_config =
            self.item_records.iter().find(|&&record| self.kind_of(record) == ClassKind::Settings);
        match site_config {
            Some(&record) => self.read_site_config(record),
            None => self.diagnostics.push(
                Diagnostic::warning(
                    "the dump has no `SiteConfig`, so the site is taken to be open to anyone",
                )
                .hint("export the whole database"),
            ),
        }

        self.export.cms_version = self.cms_version();
        self.add_base_url();
        self.add_locale_and_timezone();
    }

    fn read_site_config(&mut self, record: Record) {
        let id = self.items[&record];
        self.export.site = Some(id);
        self.export.cms_theme = self.database.text(record, "Theme").map(str::to_owned);
        if let Some(Value::Text(title)) = self.export.items[id.0].fields.shift_remove("title") {
            self.export.title = Some(title);
        }

        if access::by_view_type(self.database.text(record, "CanViewType")) == Access::Restricted {
            self.export.site_access = Access::Restricted;
            self.diagnostics.push(
                Diagnostic::warning(
                    "the whole site needs a login, so only the pages that say `Anyone` are \
                     imported",
                )
                .at(&self.database.span(record))
                .hint("in the CMS's Settings, under Access, let anyone view the site"),
            );
        }
    }

    /// The major version of the CMS, by the choices in the table of pages: each came with a version.
    fn cms_version(&self) -> Option<u32> {
        let table = self.catalogue.class_definition(self.catalogue.pages)?;
        let has_namespaces = self.catalogue.ids().any(|id| self.catalogue[id].name.contains('\\'));

        if has_choice_with(table, "OnlyTheseMembers") {
            Some(5)
        } else if has_choice_with(table, "\\") {
            Some(4)
        } else if has_choice_with(table, "Anyone") || !has_namespaces {
            Some(3)
        } else {
            None
        }
    }

    fn add_base_url(&mut self) {
        let classes = ["SilverStripe\\Control\\Director", "Director"];
        if let Some(url) = self.catalogue.project.first_text(&classes, "alternate_base_url")
            && BaseUrl::parse(&url).is_ok_and(|base| !base.origin().is_empty())
        {
            self.export.settings.insert("base_url", url);
        }
    }

    fn add_locale_and_timezone(&mut self) {
        let project = self.catalogue.project;
        let fluent_default = fluent::default_locale(self.database);

        let locale = match fluent_default.and_then(|row| row.text("Locale")) {
            Some(locale) => Some(locale.to_owned()),
            None => project.first_text(&["i18n", "SilverStripe\\i18n\\i18n"], "default_locale"),
        };
        if let Some(locale) = locale.and_then(|locale| code::parse(&locale)) {
            self.export.settings.insert("locale", locale);
        }

        let timezone = project
            .first_text(&["php"], "timezone")
            .or_else(|| fluent_default?.text("Timezone").map(str::to_owned));
        if let Some(timezone) = timezone
            && TimeZone::get(&timezone).is_ok()
        {
            self.export.settings.insert("timezone", timezone);
        }
    }
}

/// Whether any `enum` of the table has a choice that contains this text.
fn has_choice_with(table: &Table, text: &str) -> bool {
    table.columns.iter().flat_map(|column| &column.choices).any(|choice| choice.contains(text))
}
