//! MemberPress's rules. Each is a post of its own that names the content it locks.

use ::url::Url;
use regex::Regex;
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics};

use super::lock::{Lock, Scope};
use crate::wordpress::channel::Channel;
use crate::wordpress::post::Post;

const RULE_TYPE: &str = "memberpressrule";
const KIND_KEY: &str = "_mepr_rules_type";
const SUBJECT_KEY: &str = "_mepr_rules_content";

/// The content that one rule locks.
enum Rule<'a> {
    /// All posts of one type, or of any, but for those with these ids.
    All {
        kind: Option<&'a str>,
        except: Vec<i64>,
    },
    Single(i64),
    ChildrenOf(i64),
    /// The posts that have the term with this id.
    Term {
        taxonomy: &'a str,
        id: &'a str,
    },
    PathStart(&'a str),
    PathPattern(Regex),
    /// Only what a shortcode encloses.
    Partial,
}

/// The MemberPress rules that are in force on a site.
pub(super) struct Rules<'a> {
    channel: &'a Channel,
    rules: Vec<Rule<'a>>,
}

impl<'a> Rules<'a> {
    /// Reads the published rules. One that cannot be read locks everything, with a warning.
    pub(super) fn read(channel: &'a Channel, diagnostics: &Diagnostics) -> Self {
        let mut rules = Vec::new();
        for post in channel.posts.values() {
            if post.kind != RULE_TYPE || post.status != "publish" {
                continue;
            }

            let rule = Rule::read(post).unwrap_or_else(|| {
                let message = "this MemberPress rule cannot be read, so it is taken to lock all";
                let hint = "remove the rule from the export, and make the posts it locks private";
                diagnostics.push(Diagnostic::warning(message).at(&post.span).hint(hint));
                Rule::All { kind: None, except: Vec::new() }
            });
            rules.push(rule);
        }
        Self { channel, rules }
    }

    /// The lock on `post`, if any rule covers it.
    pub(super) fn lock_of(&self, post: &Post) -> Option<Lock> {
        if !self.rules.iter().any(|rule| rule.covers(post, self.channel)) {
            return None;
        }
        Some(Lock { name: KIND_KEY.to_owned(), plugin: Some("MemberPress"), scope: Scope::Post })
    }
}

impl<'a> Rule<'a> {
    fn read(post: &'a Post) -> Option<Self> {
        let kind = post.meta.get(KIND_KEY);
        let subject = post.meta.get(SUBJECT_KEY);
        let is_pattern = !["", "0"].contains(&post.meta.get("_is_mepr_rules_content_regexp"));

        let rule = match kind.split_once('_').unwrap_or((kind, "")) {
            ("partial", "") => Self::Partial,
            ("all", "") => Self::all(None, subject),
            ("all", "posts") => Self::all(Some("post"), subject),
            ("all", "pages") => Self::all(Some("page"), subject),
            ("all", rest) => match rest.strip_prefix("tax_") {
                Some(taxonomy) => Self::Term { taxonomy, id: subject },
                None => Self::all(Some(rest), subject),
            },
            ("single", _) => Self::Single(subject.parse().ok()?),
            ("parent", _) => Self::ChildrenOf(subject.parse().ok()?),
            ("category", "") => Self::Term { taxonomy: "category", id: subject },
            ("tag", "") => Self::Term { taxonomy: "post_tag", id: subject },
            ("tax", rest) => Self::Term { taxonomy: rest.split("||").next()?, id: subject },
            ("custom", "") if is_pattern => {
                Self::PathPattern(Regex::new(&format!("(?i){subject}")).ok()?)
            }
            ("custom", "") if !subject.is_empty() => Self::PathStart(subject),
            _ => return None,
        };
        Some(rule)
    }

    /// `exceptions` are ids with commas between them.
    fn all(kind: Option<&'a str>, exceptions: &str) -> Self {
        let except = exceptions.split(',').filter_map(|id| id.trim().parse().ok()).collect();
        Self::All { kind, except }
    }

    fn covers(&self, post: &Post, channel: &Channel) -> bool {
        match self {
            Self::Single(id) => post.id == *id,
            _ if post.is_part() => false,
            Self::All { kind, except } => {
                kind.is_none_or(|kind| kind == post.kind) && !except.contains(&post.id)
            }
            Self::ChildrenOf(id) => channel.ancestors(post).any(|ancestor| ancestor.id == *id),
            // A partial export lacks the ids of terms, and then any of them may be the one.
            Self::Term { taxonomy, id } => post.terms.iter().any(|term| {
                term.taxonomy == *taxonomy && ["", id].contains(&channel.terms[term].id.trim())
            }),
            Self::PathStart(start) => path_of(post).starts_with(&start.to_lowercase()),
            Self::PathPattern(pattern) => pattern.is_match(&path_of(post)),
            Self::Partial => false,
        }
    }
}

fn path_of(post: &Post) -> String {
    let Ok(link) = Url::parse(&post.link) else { return String::new() };
    link[::url::Position::BeforePath..].to_lowercase()
}
