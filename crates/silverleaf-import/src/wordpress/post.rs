//! A post of any type, and whether WordPress itself shows it to a visitor.

use std::collections::BTreeSet;

use ::url::Url;
use jiff::civil::DateTime;
use silverleaf_core::source::{Span, keys};

use super::locks::Lock;
use super::meta::Meta;
use super::seo::Seo;
use crate::options::ImportOptions;
use crate::public;

/// The post type of a blog post.
pub(super) const POST: &str = "post";
/// The post type of a page.
pub(super) const PAGE: &str = "page";
/// The post type of an upload.
pub(super) const ATTACHMENT: &str = "attachment";
/// The post type of a menu entry.
pub(super) const MENU_ITEM: &str = "nav_menu_item";
/// The post type of blocks that other posts include.
pub(super) const REUSABLE_BLOCK: &str = "wp_block";

/// No time zone is further from UTC.
const MAX_OFFSET_MINUTES: i64 = 14 * 60;

/// The classes that have a meaning here, and that a custom post type must not take.
const BUILT_IN_TYPES: [&str; 6] =
    ["Page", "Blog", "BlogPost", "ErrorPage", "RedirectorPage", "VirtualPage"];
const NOT_A_PAGE: &str = "WordPress gives this type no public pages (see --page-type)";
/// A type with one of these words in its name holds settings, or what visitors sent in.
const INTERNAL_WORDS: [&str; 29] = [
    "wp",
    "acf",
    "wpcf7",
    "wpforms",
    "flamingo",
    "elementor",
    "oembed",
    "customize",
    "revision",
    "variation",
    "order",
    "coupon",
    "subscription",
    "subscriber",
    "payment",
    "invoice",
    "booking",
    "ticket",
    "attendee",
    "donation",
    "form",
    "entry",
    "submission",
    "feedback",
    "lead",
    "message",
    "request",
    "log",
    "action",
];
/// Types that have permalinks, and that course and membership plug-ins show only to their members.
const FOR_MEMBERS: [&str; 15] = [
    "lesson",
    "quiz",
    "llms_quiz",
    "llms_question",
    "lp_lesson",
    "lp_quiz",
    "mpcs-lesson",
    "mpcs-quiz",
    "sfwd-lessons",
    "sfwd-question",
    "sfwd-quiz",
    "sfwd-topic",
    "tutor_quiz",
    "memberpressrule",
    "wc_user_membership",
];

/// Names a category, a tag, or a term of another taxonomy.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Term {
    pub taxonomy: String,
    pub slug: String,
}

/// One `<item>` of an export: a blog post, a page, an upload, a menu entry and so on.
pub(super) struct Post {
    pub id: i64,
    /// The post type, such as [`PAGE`].
    pub kind: String,
    /// Such as `publish` or `draft`. It is emptied if the post is withheld.
    pub status: String,
    pub has_password: bool,
    /// Whether it becomes a public page, once `keep_public` has run.
    pub is_page: bool,
    pub title: String,
    /// The permalink.
    pub link: String,
    pub slug: String,
    /// The id of its parent, or 0.
    pub parent: i64,
    /// Its position among its siblings.
    pub order: i64,
    /// A login, which is not for showing.
    pub author: String,
    /// In the site's time zone.
    pub date: String,
    pub date_in_utc: String,
    pub content: String,
    pub excerpt: String,
    pub attachment_url: String,
    pub terms: Vec<Term>,
    pub meta: Meta,
    /// The locks that its own fields and shortcodes put on it.
    pub locks: Vec<Lock>,
    pub expire_at: Option<String>,
    pub seo: Seo,
    /// What `content` lacks of the stored text, for the report.
    pub omissions: BTreeSet<String>,
    pub span: Span,
}

impl Post {
    /// The name of its type in the imported site.
    pub(super) fn class(&self) -> String {
        if self.kind == POST {
            return "BlogPost".to_owned();
        }

        let mut name = keys::pascal_case(&self.kind);
        name.retain(char::is_alphanumeric);
        if name.is_empty() || (self.kind != PAGE && BUILT_IN_TYPES.contains(&name.as_str())) {
            name += "Item";
        }
        name
    }

    /// Whether it is an upload, a menu entry or a reusable block, which are no pages.
    pub(super) fn is_part(&self) -> bool {
        [ATTACHMENT, MENU_ITEM, REUSABLE_BLOCK].contains(&self.kind.as_str())
    }

    /// Why WordPress itself does not show it to a visitor, or `None` if it does.
    pub(super) fn refusal(&self, options: &ImportOptions) -> Option<&'static str> {
        let is_asked_for = options.page_types.iter().any(|name| keys::same(name, &self.kind));
        if !(self.is_part() || is_asked_for || self.is_of_public_type()) {
            return Some(NOT_A_PAGE);
        }
        if self.has_password || self.status == "private" {
            return Some(public::RESTRICTED);
        }

        match self.status.as_str() {
            "publish" => None,
            "future" if self.time().is_some() => None,
            "inherit" if self.kind == ATTACHMENT => None,
            "draft" | "pending" if options.drafts => None,
            _ => Some(public::DRAFT),
        }
    }

    fn is_of_public_type(&self) -> bool {
        let kind = self.kind.as_str();
        if [POST, PAGE].contains(&kind) {
            return true;
        }

        let mut words = kind.split(['_', '-']);
        let is_internal =
            words.any(|word| INTERNAL_WORDS.contains(&word.trim_end_matches('s')) || word == "css");
        self.has_permalink() && !is_internal && !FOR_MEMBERS.contains(&kind)
    }

    /// A type that is not public has no permalink, and is named only by its id.
    fn has_permalink(&self) -> bool {
        let Ok(link) = Url::parse(&self.link) else { return false };
        match link.query() {
            None => link.path() != "/",
            Some(_) => link.query_pairs().all(|(name, _)| name != "p"),
        }
    }

    /// How far the site's time was ahead of UTC at the post's date.
    pub(super) fn offset_minutes(&self) -> Option<i64> {
        let local: DateTime = self.date.parse().ok()?;
        let utc: DateTime = self.date_in_utc.parse().ok()?;

        let minutes = local.duration_since(utc).as_mins();
        if minutes.abs() <= MAX_OFFSET_MINUTES { Some(minutes) } else { None }
    }

    /// The post's date and time, with its offset from UTC if that is known.
    pub(super) fn time(&self) -> Option<String> {
        let local = self.date.parse::<DateTime>().ok()?.strftime("%Y-%m-%d %H:%M:%S");
        let Some(offset) = self.offset_minutes() else { return Some(local.to_string()) };

        let sign = if offset < 0 { '-' } else { '+' };
        Some(format!("{local} {sign}{:02}:{:02}", offset.abs() / 60, offset.abs() % 60))
    }
}
