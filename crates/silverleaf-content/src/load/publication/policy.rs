//! Reads and judges the status and schedule of a page, block, record or translation.

use std::sync::Mutex;

use jiff::Timestamp;
use silverleaf_core::diagnostic::Diagnostics;
use silverleaf_core::memo::lock;
use silverleaf_core::source::Node;
use silverleaf_core::source::dates::ParsedDate;

use super::field_keys;
use crate::config::Config;
use crate::ids::TypeId;
use crate::status::{PublishOptions, PublishSettings, PublishState, Status};
use crate::types::Type;

/// The keys with which other systems hide a page.
const FOREIGN_KEYS: [&str; 5] = ["draft", "published", "private", "visibility", "canviewtype"];

/// The earliest time to come at which a schedule takes effect.
#[derive(Default)]
pub(crate) struct NextChange(Mutex<Option<Timestamp>>);

impl NextChange {
    /// The earliest time that has been noted so far.
    pub(crate) fn get(&self) -> Option<Timestamp> {
        *lock(&self.0)
    }

    fn note(&self, time: Timestamp) {
        let mut next = lock(&self.0);
        *next = Some(next.map_or(time, |next| next.min(time)));
    }
}

/// Judges whether items are public, for one build of one locale.
#[derive(Clone, Copy)]
pub(crate) struct PublicationPolicy<'a> {
    pub publish_options: PublishOptions,
    pub config: &'a Config,
    /// Is told of each schedule that is judged.
    pub next_change: &'a NextChange,
    pub diagnostics: &'a Diagnostics,
}

impl PublicationPolicy<'_> {
    /// Whether a block or a record is public by its own status and schedule.
    pub(crate) fn is_public(&self, node: &Node, ty: Option<&Type>) -> bool {
        self.judge(self.read_settings(node, ty)).is_visible()
    }

    /// Reads `status`, `publish_at`, `expire_at`, and a post's `publish_date`.
    pub(crate) fn read_settings(&self, node: &Node, ty: Option<&Type>) -> PublishSettings {
        let mut is_unreadable = node.is_null();
        let status = match setting(node, "status", ty) {
            Some(status) => self.diagnostics.keep(status.choice("a status", &Status::NAMES)),
            None => {
                is_unreadable |= self.report_foreign_keys(node, ty);
                Some(Status::Inherit)
            }
        };

        let is_post = ty.is_some_and(|ty| ty.is_a(TypeId::BLOG_POST));
        let post_date = if is_post { node.get("publishdate") } else { None };
        let written = [setting(node, "publishat", ty), post_date, setting(node, "expireat", ty)];
        let [start, posted, end] = written.map(|time| {
            let instant = self.read_instant(time?);
            is_unreadable |= instant.is_none();
            instant
        });

        if status.is_some_and(Status::is_visible)
            && let Some(ty) = ty
        {
            is_unreadable |= self.report_misspelt_key(node, ty);
        }
        PublishSettings {
            status: if is_unreadable { None } else { status },
            start: start.max(posted),
            end,
        }
    }

    /// Reports a typo such as `staus: draft`, and returns whether there is one.
    ///
    /// A build stops at the error, but a preview goes on, and must not show the item.
    pub(crate) fn report_misspelt_key(&self, node: &Node, ty: &Type) -> bool {
        let Some(error) = field_keys::find_misspelt_key(node, ty) else { return false };
        self.diagnostics.push(error);
        true
    }

    /// The status that an item has in this build. What cannot be read counts as unpublished.
    ///
    /// It also notes when the item's schedule will change that.
    pub(crate) fn judge(&self, settings: PublishSettings) -> Status {
        let PublishOptions { drafts, at } = self.publish_options;
        let Some(status) = settings.status else { return Status::Unpublished };
        if drafts {
            return if status == Status::Unpublished { Status::Inherit } else { status };
        }

        let state = settings.state(at);
        let is_public = state == PublishState::Public;
        for time in [settings.start, settings.end].into_iter().flatten() {
            if time > at && (settings.state(time) == PublishState::Public) != is_public {
                self.next_change.note(time);
            }
        }
        if is_public || state == PublishState::Private { status } else { Status::Unpublished }
    }

    /// Notes the schedule of a private page, which matters to a descendant that is published in
    /// spite of it.
    pub(crate) fn note_ancestor_schedule(&self, settings: PublishSettings) {
        if settings.status == Some(Status::Private) {
            self.judge(PublishSettings { status: Some(Status::Published), ..settings });
        }
    }

    fn read_instant(&self, node: &Node) -> Option<Timestamp> {
        let date = self.diagnostics.keep(ParsedDate::read(node))?;
        Some(date.in_zone(&self.config.timezone).timestamp())
    }

    /// Reports other systems' ways of hiding a page, and returns whether there are any.
    ///
    /// They would otherwise pass as undeclared fields, and the page would be published.
    fn report_foreign_keys(&self, node: &Node, ty: Option<&Type>) -> bool {
        let mut has_any = false;
        for key in FOREIGN_KEYS {
            let Some(value) = setting(node, key, ty) else { continue };
            let Some(status) = intended_status(key, value) else { continue };
            let written = node
                .entries()
                .unwrap_or_default()
                .iter()
                .find(|entry| entry.value.span == value.span)
                .map_or(key, |entry| entry.name);
            let error = value.error(format!("`{written}` would not hide this from the site"));
            self.diagnostics.push(error.hint(format!("write `status: {status}`")));
            has_any = true;
        }
        has_any
    }
}

/// The value of a publication key. One that `ty` declares as a field is the site's own, and means
/// nothing here.
fn setting<'a>(node: &'a Node, key: &str, ty: Option<&Type>) -> Option<&'a Node> {
    let value = node.get(key)?;
    if ty.is_some_and(|ty| ty.fields.contains_key(key)) { None } else { Some(value) }
}

/// The `status` that one of [`FOREIGN_KEYS`] stands for, if its value is one that hides.
fn intended_status(key: &str, value: &Node) -> Option<&'static str> {
    match key {
        "draft" if value.boolean().ok()? => Some("draft"),
        "published" if !value.boolean().ok()? => Some("draft"),
        "private" if value.boolean().ok()? => Some("private"),
        "visibility" if value.as_text()?.eq_ignore_ascii_case("private") => Some("private"),
        "canviewtype" => match value.as_text()?.to_lowercase().as_str() {
            "anyone" | "inherit" => None,
            _ => Some("private"),
        },
        _ => None,
    }
}
