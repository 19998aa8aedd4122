//! The site as a whole: its settings, and which of a database's subsites it is.

use jiff::tz::TimeZone;
use silverleaf_core::diagnostic::{Diagnostic, Result, quoted_list};
use silverleaf_core::locale::code;
use silverleaf_core::url::BaseUrl;

use super::Converter;
use crate::model::{Access, Value};
use crate::options::Options;
use crate::silverstripe::access;
use crate::silverstripe::database::fluent;
use crate::silverstripe::database::records::{Joined, Record};
use crate::silverstripe::database::sorts::Sort;

/// `None` without the subsites module, whose column may outlive it. The main site is 0.
pub(super) fn chosen_subsite(joined: Joined, options: &Options) -> Result<Option<i64>> {
    let subsites = joined.records.rows(joined.catalogue.dump.named("Subsite").draft);
    let known = || [0].into_iter().chain(subsites.iter().map(|row| row.id));
    match options.subsite.map(i64::from) {
        Some(id) if known().all(|other| other != id) => {
            Err(Diagnostic::error(format!("the database has no subsite {id}")).hint(format!(
                "its ids are {}, of which 0 is the main site",
                quoted_list(known().map(|id| id.to_string()))
            )))
        }
        chosen => Ok((!subsites.by_id.is_empty()).then_some(chosen.unwrap_or(0))),
    }
}

/// Pages and settings belong to one subsite. Anything else comes in if they use it.
pub(super) fn is_in_subsite(joined: Joined, record: Record, subsite: Option<i64>) -> bool {
    !matches!(joined.catalogue[record.class].sort, Sort::Page | Sort::Settings)
        || subsite.is_none_or(|subsite| joined.number(record, "SubsiteID") == subsite)
}

impl Converter<'_> {
    /// By the choices that the table of pages has, each of which came with a version.
    fn cms_version(&self) -> Option<u32> {
        let table = self.catalogue.definition(self.catalogue[self.catalogue.pages].tables)?;
        let has = |wanted: &str| {
            table.columns.iter().flat_map(|column| &column.choices).any(|it| it.contains(wanted))
        };
        let is_namespaced = self.catalogue.ids().any(|id| self.catalogue[id].name.contains('\\'));
        match () {
            _ if has("OnlyTheseMembers") => Some(5),
            _ if has("\\") => Some(4),
            _ => (has("Anyone") || !is_namespaced).then_some(3),
        }
    }

    pub(super) fn add_site_settings(&mut self) {
        let settings =
            self.listed.iter().find(|record| self.catalogue[record.class].sort == Sort::Settings);
        if let Some(&record) = settings {
            let id = self.items[&record];
            self.export.site = Some(id);
            self.export.cms_theme = self.joined.text(record, "Theme").map(str::to_owned);
            if let Some(Value::Text(title)) = self.export.items[id.0].fields.shift_remove("title") {
                self.export.title = Some(title);
            }
            if access::by_view_type(self.joined.text(record, "CanViewType")) == Access::Restricted {
                self.export.site_access = Access::Restricted;
                self.diagnostics.push(
                    Diagnostic::warning(
                        "the whole site needs a login, so only the pages that say `Anyone` are \
                         imported",
                    )
                    .at(&self.joined.span(record))
                    .hint("in the CMS's Settings, under Access, let anyone view the site"),
                );
            }
        } else {
            self.diagnostics.push(
                Diagnostic::warning(
                    "the dump has no `SiteConfig`, so the site is taken to be open to anyone",
                )
                .hint("export the whole database"),
            );
        }
        self.export.cms_version = self.cms_version();
        let project = self.catalogue.project;
        let fluent = fluent::default_locale(self.joined.records, self.catalogue);
        let of_locale = |column: &str| Some(fluent?.text(column)?.to_owned());
        let base_url = project
            .first_text(&["SilverStripe\\Control\\Director", "Director"], "alternate_base_url");
        let locale = of_locale("Locale").or_else(|| {
            project.first_text(&["i18n", "SilverStripe\\i18n\\i18n"], "default_locale")
        });
        let timezone = project.first_text(&["php"], "timezone").or_else(|| of_locale("Timezone"));
        let usable = [
            (
                "base_url",
                base_url
                    .filter(|url| BaseUrl::parse(url).is_ok_and(|base| !base.origin().is_empty())),
            ),
            ("locale", locale.and_then(|locale| code::parse(&locale))),
            ("timezone", timezone.filter(|zone| TimeZone::get(zone).is_ok())),
        ];
        self.export
            .settings
            .extend(usable.into_iter().filter_map(|(key, value)| Some((key, value?))));
    }
}
