//! The one place that decides what is public.

use jiff::Timestamp;
use jiff::tz::TimeZone;

use super::Type;
use super::outline::Outline;
use crate::diagnostic::{Diagnostic, Problems};
use crate::source::Node;
use crate::source::dates::Moment;

/// Who a build is for, and when.
#[derive(Clone, Copy)]
pub(crate) struct Audience {
    /// A preview: unpublished and scheduled items are built, but private ones still are not.
    pub drafts: bool,
    pub at: Timestamp,
}

/// What an item says of itself.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Status {
    Inherit,
    Published,
    Private,
    Unpublished,
}

impl Status {
    pub(super) fn is_visible(self) -> bool {
        matches!(self, Self::Inherit | Self::Published)
    }
}

/// What becomes of a page, given its ancestors.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Standing {
    Built,
    /// Public, but what it copies or leads to is not. Its children are unaffected.
    Pointless,
    /// A descendant is built only if it says `status: published`.
    Private,
    /// No descendant is built.
    Unpublished,
}

impl Standing {
    pub(super) fn of(status: Status, parent: Option<Self>) -> Self {
        match (status, parent) {
            (Status::Unpublished, _) | (_, Some(Self::Unpublished)) => Self::Unpublished,
            (Status::Private, _) | (Status::Inherit, Some(Self::Private)) => Self::Private,
            _ => Self::Built,
        }
    }
}

pub(super) struct Gate<'a> {
    pub audience: Audience,
    pub timezone: &'a TimeZone,
    pub problems: &'a Problems,
}

impl Gate<'_> {
    /// Reads `status`, `publish_at` and `expire_at`. What cannot be read counts as unpublished.
    /// A key that `ty` declares as a field is the site's own, and means nothing here.
    pub(super) fn status(&self, node: &Node, ty: Option<&Type>) -> Status {
        let get =
            |key: &str| node.get(key).filter(|_| ty.is_none_or(|ty| !ty.fields.contains_key(key)));
        let draft = if self.audience.drafts { Status::Inherit } else { Status::Unpublished };
        let words = [
            ("published", Status::Published),
            ("draft", draft),
            ("pending", draft),
            ("rejected", draft),
            ("private", Status::Private),
        ];
        let written = get("status").map_or(Some(Status::Inherit), |status| {
            self.problems.keep(status.choice("a status", &words))
        });
        let is_future = self.is_future(get("publishat"));
        let has_expired = self.instant(get("expireat")).is_some_and(|end| end <= self.audience.at)
            && !self.audience.drafts;
        if get("status").is_none() {
            self.refuse_near_misses(get);
        }
        written
            .filter(|_| !is_future && !has_expired && !node.is_null())
            .unwrap_or(Status::Unpublished)
    }

    pub(super) fn is_future(&self, start: Option<&Node>) -> bool {
        self.instant(start).is_some_and(|start| start > self.audience.at) && !self.audience.drafts
    }

    fn instant(&self, node: Option<&Node>) -> Option<Timestamp> {
        self.problems
            .keep(Moment::read(node?))
            .map(|moment| moment.in_zone(self.timezone).timestamp())
    }

    /// Other systems' ways of hiding a page would pass as undeclared fields, and it would be
    /// published.
    fn refuse_near_misses<'n>(&self, get: impl Fn(&str) -> Option<&'n Node>) {
        let says = |key: &str, meaning: bool| {
            get(key).filter(|value| value.boolean().is_ok_and(|flag| flag == meaning))
        };
        let is_restricted = |value: &&Node| {
            value
                .as_text()
                .is_some_and(|who| !["anyone", "inherit"].contains(&who.to_lowercase().as_str()))
        };
        let found = [
            (says("draft", true), "draft"),
            (says("published", false), "draft"),
            (says("private", true), "private"),
            (
                get("visibility").filter(|value| {
                    value.as_text().is_some_and(|word| word.eq_ignore_ascii_case("private"))
                }),
                "private",
            ),
            (get("canviewtype").filter(is_restricted), "private"),
        ];
        for (value, status) in found {
            if let Some(value) = value {
                self.problems.push(
                    value
                        .error("this does not keep it out of the site")
                        .hint(format!("write `status: {status}`")),
                );
            }
        }
    }
}

/// Leaves out the virtual pages and redirectors that would reveal a page that is not built.
pub(super) fn withdraw_dependants(outlines: &mut [Outline], problems: &Problems) {
    loop {
        let is_exposing = |outline: &Outline| {
            outline.is_built()
                && outline
                    .copy_of
                    .or(outline.leads_to)
                    .is_some_and(|target| !outlines[target].is_built())
        };
        let exposing: Vec<usize> =
            (0..outlines.len()).filter(|&position| is_exposing(&outlines[position])).collect();
        if exposing.is_empty() {
            return;
        }
        for position in exposing {
            let outline = &mut outlines[position];
            outline.standing = Standing::Pointless;
            let verb = if outline.copy_of.is_some() { "copies" } else { "leads to" };
            problems.push(
                Diagnostic::warning(format!(
                    "{} is left out, because the page that it {verb} is not published",
                    outline.path
                ))
                .at(outline.type_place())
                .hint("publish that page, or give this one `status: draft`"),
            );
        }
    }
}
