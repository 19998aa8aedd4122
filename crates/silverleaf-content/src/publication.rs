//! The one place that decides what is public.

use std::sync::Mutex;

use jiff::Timestamp;
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics};
use silverleaf_core::memo::lock;
use silverleaf_core::source::Node;
use silverleaf_core::source::dates::ParsedDate;

use crate::config::Config;
use crate::outline::Outline;
use crate::{Type, TypeId, fields};

/// Who a build is for, and when.
#[derive(Clone, Copy)]
pub struct PublishOptions {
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

pub(super) const STATUSES: [(&str, Status); 5] = [
    ("published", Status::Published),
    ("draft", Status::Unpublished),
    ("pending", Status::Unpublished),
    ("rejected", Status::Unpublished),
    ("private", Status::Private),
];

impl Status {
    pub(super) fn is_visible(self) -> bool {
        matches!(self, Self::Inherit | Self::Published)
    }
}

/// An item's status and schedule, as they are written.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Terms {
    /// `None` if it, or the schedule, cannot be read.
    status: Option<Status>,
    start: Option<Timestamp>,
    end: Option<Timestamp>,
}

/// What an item is to visitors at some time.
#[derive(Clone, Copy, PartialEq)]
pub enum State {
    Public,
    Private,
    Draft,
    Scheduled(Timestamp),
    Expired(Timestamp),
    Unreadable,
}

impl Terms {
    pub(super) fn state(self, at: Timestamp) -> State {
        match (self.status, self.start, self.end) {
            (None, ..) => State::Unreadable,
            (Some(Status::Unpublished), ..) => State::Draft,
            (_, Some(start), _) if start > at => State::Scheduled(start),
            (.., Some(end)) if end <= at => State::Expired(end),
            (Some(Status::Private), ..) => State::Private,
            _ => State::Public,
        }
    }

    pub(super) fn is_unseen_now(self) -> bool {
        !matches!(self.state(Timestamp::now()), State::Public | State::Private)
    }

    pub(super) fn overrides_privacy(self) -> bool {
        self.status == Some(Status::Published)
    }
}

/// The earliest time to come at which a schedule takes effect.
#[derive(Default)]
pub(super) struct NextChange(Mutex<Option<Timestamp>>);

impl NextChange {
    pub(super) fn get(&self) -> Option<Timestamp> {
        *lock(&self.0)
    }

    fn note(&self, time: Timestamp) {
        let mut next = lock(&self.0);
        *next = Some(next.map_or(time, |next| next.min(time)));
    }
}

/// What becomes of a page, given its ancestors.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Standing {
    Built,
    /// Public, but denied or not in this locale; or what it copies or leads to is not public. Its
    /// children are unaffected.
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

#[derive(Clone, Copy)]
pub(super) struct Gate<'a> {
    pub publish_options: PublishOptions,
    pub config: &'a Config,
    pub next_change: &'a NextChange,
    pub diagnostics: &'a Diagnostics,
}

impl Gate<'_> {
    pub(super) fn status(&self, node: &Node, ty: Option<&Type>) -> Status {
        self.judge(self.terms(node, ty))
    }

    /// Reads `status`, `publish_at`, `expire_at`, and a post's `publish_date`. Any other key that
    /// `ty` declares as a field is the site's own, and means nothing here.
    pub(super) fn terms(&self, node: &Node, ty: Option<&Type>) -> Terms {
        let get =
            |key: &str| node.get(key).filter(|_| ty.is_none_or(|ty| !ty.fields.contains_key(key)));
        let status = get("status").map_or(Some(Status::Inherit), |status| {
            self.diagnostics.keep(status.choice("a status", &STATUSES))
        });
        let is_near_miss = get("status").is_none() && self.refuse_near_misses(get);
        let is_post = ty.is_some_and(|ty| ty.is_a(TypeId::BLOG_POST));
        let written =
            [get("publishat"), node.get("publishdate").filter(|_| is_post), get("expireat")];
        let times @ [start, posted, end] = written.map(|time| self.instant(time));
        let has_bad_time = written.iter().flatten().count() > times.iter().flatten().count();
        let is_misspelt = status.is_some_and(Status::is_visible)
            && ty.is_some_and(|ty| self.refuses_misspelling(node, ty));
        Terms {
            status: status
                .filter(|_| !(node.is_null() || is_near_miss || has_bad_time || is_misspelt)),
            start: start.max(posted),
            end,
        }
    }

    /// A build stops at the error, but a preview goes on, and must not show the item.
    pub(super) fn refuses_misspelling(&self, node: &Node, ty: &Type) -> bool {
        fields::misspelt_terms(node, ty)
            .map(|diagnostic| self.diagnostics.push(diagnostic))
            .is_some()
    }

    /// What cannot be read counts as unpublished.
    pub(super) fn judge(&self, terms: Terms) -> Status {
        let PublishOptions { drafts, at } = self.publish_options;
        let Some(status) = terms.status else { return Status::Unpublished };
        if drafts {
            return if status == Status::Unpublished { Status::Inherit } else { status };
        }
        let state = terms.state(at);
        let times = terms.start.into_iter().chain(terms.end);
        let changes = times.filter(|&time| {
            time > at && (terms.state(time) == State::Public) != (state == State::Public)
        });
        changes.for_each(|time| self.next_change.note(time));
        if matches!(state, State::Public | State::Private) { status } else { Status::Unpublished }
    }

    /// A private page's schedule matters to a descendant that is published in spite of it.
    pub(super) fn heed_ancestor(&self, terms: Terms) {
        if terms.status == Some(Status::Private) {
            self.judge(Terms { status: Some(Status::Published), ..terms });
        }
    }

    fn instant(&self, node: Option<&Node>) -> Option<Timestamp> {
        self.diagnostics
            .keep(ParsedDate::read(node?))
            .map(|moment| moment.in_zone(&self.config.timezone).timestamp())
    }

    /// Other systems' ways of hiding a page would pass as undeclared fields, and it would be
    /// published.
    fn refuse_near_misses<'n>(&self, get: impl Fn(&str) -> Option<&'n Node>) -> bool {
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
                self.diagnostics.push(
                    value
                        .error("this does not keep it out of the site")
                        .hint(format!("write `status: {status}`")),
                );
            }
        }
        found.iter().any(|(value, _)| value.is_some())
    }
}

/// Leaves out the virtual pages and redirectors that would reveal a page that is not built.
pub(super) fn withdraw_dependants(outlines: &mut [Outline], diagnostics: &Diagnostics) {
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
            let target = outlines[position].copy_of.or(outlines[position].leads_to);
            let is_untranslated = target.is_some_and(|target| outlines[target].source.is_none());
            let outline = &mut outlines[position];
            outline.standing = Standing::Pointless;
            if is_untranslated {
                outline.source = None;
                continue;
            }
            let verb = if outline.copy_of.is_some() { "copies" } else { "leads to" };
            diagnostics.push(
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
