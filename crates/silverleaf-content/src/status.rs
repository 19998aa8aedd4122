//! What an item says about its own publication, and what follows from that at a given time.

use jiff::Timestamp;

/// Who a build is for, and when.
#[derive(Clone, Copy)]
pub struct PublishOptions {
    /// Whether unpublished and scheduled items are built, as in a preview. Private ones never are.
    pub drafts: bool,
    /// The time at which schedules are judged.
    pub at: Timestamp,
}

/// The value of an item's `status`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Status {
    /// It has none, and so is as public as its parent.
    Inherit,
    /// It is public even below a private page.
    Published,
    Private,
    /// It is a draft, pending or rejected.
    Unpublished,
}

impl Status {
    /// The words that `status` may have.
    pub(crate) const NAMES: [(&str, Self); 5] = [
        ("published", Self::Published),
        ("draft", Self::Unpublished),
        ("pending", Self::Unpublished),
        ("rejected", Self::Unpublished),
        ("private", Self::Private),
    ];

    /// Whether an item with this status is built, as far as it has a say.
    pub(crate) fn is_visible(self) -> bool {
        matches!(self, Self::Inherit | Self::Published)
    }
}

/// An item's status and schedule, as they are written.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct PublishSettings {
    /// `None` if the status or the schedule cannot be read.
    pub status: Option<Status>,
    /// The first instant at which it is public.
    pub start: Option<Timestamp>,
    /// The first instant at which it is no longer public.
    pub end: Option<Timestamp>,
}

/// What an item is to visitors at some time.
#[derive(Clone, Copy, PartialEq)]
pub enum PublishState {
    /// Visitors see it.
    Public,
    /// It has `status: private`.
    Private,
    /// It is a draft, pending or rejected.
    Draft,
    /// It is held back until this time.
    Scheduled(Timestamp),
    /// It was withdrawn at this time.
    Expired(Timestamp),
    /// Its status or schedule has an error, so it is withheld.
    Unreadable,
}

impl PublishSettings {
    /// What the item is to visitors at the time `at`, leaving its ancestors aside.
    pub(crate) fn state(self, at: Timestamp) -> PublishState {
        match (self.status, self.start, self.end) {
            (None, ..) => PublishState::Unreadable,
            (Some(Status::Unpublished), ..) => PublishState::Draft,
            (_, Some(start), _) if start > at => PublishState::Scheduled(start),
            (.., Some(end)) if end <= at => PublishState::Expired(end),
            (Some(Status::Private), ..) => PublishState::Private,
            _ => PublishState::Public,
        }
    }

    /// Whether the item is a draft, outside its schedule or unreadable, by the system's clock.
    pub(crate) fn is_unpublished_now(self) -> bool {
        !matches!(self.state(Timestamp::now()), PublishState::Public | PublishState::Private)
    }

    /// Whether the item says `status: published`, and so is public even below a private page.
    pub(crate) fn overrides_privacy(self) -> bool {
        self.status == Some(Status::Published)
    }
}

/// What becomes of a page, given its ancestors.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Visibility {
    Built,
    /// It is public, but denied or not in this locale; or what it copies or leads to is not public.
    /// Its children are unaffected.
    Skipped,
    /// It is not built, and a descendant is only if it says `status: published`.
    Private,
    /// Neither it nor any descendant is built.
    Unpublished,
}

impl Visibility {
    /// The visibility of a page with this status, below a parent with that visibility.
    pub(crate) fn of(status: Status, parent: Option<Self>) -> Self {
        match (status, parent) {
            (Status::Unpublished, _) | (_, Some(Self::Unpublished)) => Self::Unpublished,
            (Status::Private, _) | (Status::Inherit, Some(Self::Private)) => Self::Private,
            _ => Self::Built,
        }
    }
}
