//! The old URLs that the CMS still answers: from its redirect table, and from the history.

use silverleaf_core::url;

use super::Converter;
use crate::model::{Destination, FormerPlace, Redirect};
use crate::silverstripe::database::fluent;
use crate::silverstripe::database::records::Record;

const STATUSES: [u16; 5] = [301, 302, 303, 307, 308];

impl Converter<'_> {
    pub(super) fn add_old_urls(&mut self) {
        let table = self
            .catalogue
            .find("RedirectedURL")
            .into_iter()
            .flat_map(|class| self.joined.all(class));
        self.export.redirects = table.filter_map(|record| self.redirect(record)).collect();
        // With Fluent, the history mixes the segments of all locales.
        if fluent::default_locale(self.joined.records, self.catalogue).is_some() {
            return;
        }
        let page = |id: i64| self.item(Some(self.catalogue.pages), id);
        let span = |(id, parent, segment): (i64, i64, &str)| {
            let parent = if parent == 0 { None } else { Some(page(parent)?) };
            let span = FormerPlace { page: page(id)?, parent, segment: segment.to_owned() };
            let now = self.export[span.page].position()?;
            (now.parent.page() != parent || now.segment != segment).then_some(span)
        };
        self.export.former_places =
            self.joined.records.history.places().into_iter().filter_map(span).collect();
    }

    fn redirect(&self, record: Record) -> Option<Redirect> {
        let text = |column: &str| self.joined.text(record, column).map(str::trim);
        if text("SubsiteID").is_some()
            && self.subsite.is_some_and(|chosen| chosen != self.joined.number(record, "SubsiteID"))
        {
            return None;
        }
        let linked = |class: &str, column: &str| {
            self.item(self.catalogue.find(class), self.joined.number(record, column))
        };
        // Unlike a redirector's, this target starts at the site's root unless it names a host.
        let link = text("To").and_then(|to| match url::scheme(to) {
            None if !to.starts_with('/') => url::redirect_target(&format!("/{to}")),
            _ => url::redirect_target(to),
        });
        let to = match text("RedirectionType") {
            Some("Asset") => linked("File", "LinkToAssetID").map(Destination::Item),
            Some("Internal") if self.joined.number(record, "LinkToID") != 0 => {
                linked("SiteTree", "LinkToID").map(Destination::Item)
            }
            _ => link.map(Destination::Link),
        };
        let query =
            text("FromQuerystring").map(|query| format!("?{}", query.trim_start_matches('?')));
        let status = u16::try_from(self.joined.number(record, "RedirectCode")).ok();
        Some(Redirect {
            from: format!(
                "/{}{}",
                text("FromBase")?.trim_start_matches('/'),
                query.unwrap_or_default()
            ),
            to: to.unwrap_or(Destination::Nothing),
            status: status.filter(|status| STATUSES.contains(status)).unwrap_or(301),
            span: self.joined.span(record),
        })
    }
}
