//! The old URLs that the CMS still answers: from its redirect table, and from the history.

use silverleaf_core::url;

use super::converter::Converter;
use crate::model::{FormerPosition, Redirect, RedirectTarget};
use crate::silverstripe::database::fluent;
use crate::silverstripe::database::history::PastAddress;
use crate::silverstripe::database::records::Record;

const STATUSES: [u16; 5] = [301, 302, 303, 307, 308];
const DEFAULT_STATUS: u16 = 301;

impl<'a> Converter<'a> {
    /// Adds the rows of the redirect table, and the addresses that pages had earlier.
    pub(super) fn add_old_urls(&mut self) {
        if let Some(class) = self.catalogue.find("RedirectedURL") {
            let records = self.database.records_of(class);
            self.export.redirects = records.filter_map(|record| self.redirect(record)).collect();
        }

        // With Fluent, the history mixes the segments of all locales.
        if fluent::default_locale(self.database).is_none() {
            let addresses = self.database.records.history.addresses();
            self.export.former_positions =
                addresses.iter().filter_map(|address| self.former_place(address)).collect();
        }
    }

    /// A past address, unless its page is still there, or the page or its parent is gone.
    fn former_place(&self, address: &PastAddress) -> Option<FormerPosition> {
        let page = self.item(self.catalogue.pages, address.page)?;
        let parent = match address.parent {
            0 => None,
            id => Some(self.item(self.catalogue.pages, id)?),
        };

        let present = self.export[page].position()?;
        if present.parent.page() == parent && present.segment == address.segment {
            return None;
        }
        Some(FormerPosition { page, parent, segment: address.segment.to_owned() })
    }

    /// The rule in a row of the redirect table, unless it has no source or is another subsite's.
    fn redirect(&self, record: Record) -> Option<Redirect> {
        if let Some(subsite) = self.subsite
            && self.database.text(record, "SubsiteID").is_some()
            && self.database.number(record, "SubsiteID") != subsite
        {
            return None;
        }

        let path = self.trimmed(record, "FromBase")?.trim_start_matches('/');
        let from = match self.trimmed(record, "FromQuerystring") {
            Some(query) => format!("/{path}?{}", query.trim_start_matches('?')),
            None => format!("/{path}"),
        };

        let status = u16::try_from(self.database.number(record, "RedirectCode")).ok();
        Some(Redirect {
            from,
            to: self.destination(record).unwrap_or(RedirectTarget::Nothing),
            status: status.filter(|status| STATUSES.contains(status)).unwrap_or(DEFAULT_STATUS),
            span: self.database.span(record),
        })
    }

    fn destination(&self, record: Record) -> Option<RedirectTarget> {
        match self.trimmed(record, "RedirectionType") {
            Some("Asset") => {
                self.linked_item(record, "LinkToAssetID", "File").map(RedirectTarget::Item)
            }
            Some("Internal") if self.database.number(record, "LinkToID") != 0 => {
                self.linked_item(record, "LinkToID", "SiteTree").map(RedirectTarget::Item)
            }
            _ => rooted_target(self.trimmed(record, "To")?).map(RedirectTarget::Link),
        }
    }

    fn trimmed(&self, record: Record, column: &str) -> Option<&'a str> {
        self.database.text(record, column).map(str::trim)
    }
}

/// The URL in the column `To`. Unlike a redirector's, it starts at the site's root unless it names a host.
fn rooted_target(to: &str) -> Option<String> {
    if url::scheme(to).is_none() && !to.starts_with('/') {
        url::redirect_target(&format!("/{to}"))
    } else {
        url::redirect_target(to)
    }
}
