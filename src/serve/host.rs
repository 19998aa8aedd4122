//! What a static host would answer, with a preview's additions.

use silverleaf_core::html::{Scanner, Token};
use silverleaf_core::source::SourceFile;
use silverleaf_core::static_paths::{content_type, file_for, is_text};
use silverleaf_core::url;
use silverleaf_site::output::Match;

use super::guard::clean_path;
use super::snapshot::{Content, Snapshot};
use super::{live, tree};

pub(super) const HTML: &str = "text/html; charset=utf-8";
const NOT_FOUND_PAGE: &str = "404.html";

#[derive(Clone)]
pub(super) struct Request {
    /// As they were sent.
    pub path: String,
    pub query: String,
    /// Where the browser finds the preview.
    pub origin: String,
    /// Whether it comes from this machine.
    pub is_local: bool,
}

pub(super) enum Answer {
    Redirect(u16, String),
    Bytes(u16, &'static str, Vec<u8>),
    File(u16, &'static str, SourceFile),
}

pub(super) fn answer(snapshot: &Snapshot, request: &Request) -> Answer {
    let host = Host { snapshot, request };
    clean_path(&request.path).and_then(|path| host.find(&path)).unwrap_or_else(|| host.not_found())
}

struct Host<'a> {
    snapshot: &'a Snapshot,
    request: &'a Request,
}

impl Host<'_> {
    /// The path within the site.
    fn local<'p>(&self, path: &'p str) -> Option<&'p str> {
        let rest = path.strip_prefix(&*url::decode(self.snapshot.site.config.base_url.prefix()))?;
        rest.starts_with('/').then_some(rest)
    }

    fn find(&self, path: &str) -> Option<Answer> {
        let Self { snapshot, request } = *self;
        if [Some(path), self.local(path)]
            .iter()
            .flatten()
            .any(|path| path.trim_end_matches('/') == live::PATH.trim_end_matches('/'))
        {
            return Some(self.page(200, None, &tree::page(snapshot, request)));
        }
        let mut rule = snapshot.rules.find(path, &request.query);
        let moved = |to: &str| {
            let query = if request.query.is_empty() { "" } else { "?" };
            Answer::Redirect(301, [&url::encode_path(to), query, &request.query].concat())
        };
        let without_slash = || {
            let local = self.local(path)?;
            let bare = local.strip_suffix(".html").unwrap_or(local).trim_end_matches('/');
            let folder =
                Some(format!("{bare}/")).filter(|folder| snapshot.has_bare_link(folder))?;
            if local.ends_with('/') {
                Some(moved(&path[..path.len() - 1]))
            } else {
                self.file(&folder, 200)
            }
        };
        let with_slash = || {
            let folder = format!("{path}/");
            let is_folder =
                self.local(&folder).is_some_and(|local| local == "/" || snapshot.has_folder(local));
            is_folder.then(|| moved(&folder))
        };
        let home = snapshot.site.config.base_url.link("/");
        rule.take_if(|rule| rule.is_forced)
            .and_then(|rule| self.follow(rule))
            .or_else(without_slash)
            .or_else(|| self.file(self.local(path)?, 200))
            .or_else(with_slash)
            .or_else(|| self.follow(rule?))
            // A refresh page stands for its redirect.
            .or_else(|| {
                self.follow(snapshot.rules.find(path.strip_suffix("/index.html")?, &request.query)?)
            })
            .or_else(|| (path == "/" && home != "/").then_some(Answer::Redirect(302, home)))
    }

    fn follow(&self, Match { to, status, .. }: Match) -> Option<Answer> {
        if (300..400).contains(&status) {
            return Some(Answer::Redirect(
                status,
                self.snapshot
                    .site
                    .config
                    .base_url
                    .strip_base(&to)
                    .map_or(to.clone(), |_| self.pointed_here(&to)),
            ));
        }
        if url::is_web(&to) {
            return Some(self.message(
                502,
                &format!("The host would fetch {to} for this address. The preview does not."),
            ));
        }
        let path = clean_path(url::split_suffix(&to).0)?;
        let path = self.local(&path)?;
        self.file(path, status).or_else(|| self.file(&format!("{path}/"), status))
    }

    fn file(&self, path: &str, status: u16) -> Option<Answer> {
        let path = path
            .strip_suffix("index.html")
            .filter(|folder| folder.ends_with('/') && self.snapshot.has_folder(folder))
            .unwrap_or(path);
        let kind = content_type(&file_for(path));
        Some(match self.snapshot.content(path)? {
            Content::Failure => {
                self.page(500, Some(path), &live::plain_page("This cannot be built", ""))
            }
            Content::File(file) => Answer::File(status, kind, file),
            Content::Bytes(bytes) => match str::from_utf8(&bytes).ok().filter(|_| is_text(kind)) {
                Some(html) if kind == HTML => {
                    self.page(status, Some(path), &self.markup_pointed_here(html))
                }
                Some(text) => Answer::Bytes(status, kind, self.pointed_here(text).into_bytes()),
                None => Answer::Bytes(status, kind, bytes),
            },
        })
    }

    fn not_found(&self) -> Answer {
        let status = if self.snapshot.can_render() { 404 } else { 500 };
        let path = clean_path(&self.request.path).unwrap_or_default();
        let own = self.snapshot.edition(self.local(&path).unwrap_or_default()).site;
        [own, self.snapshot.edition("/").site]
            .iter()
            .find_map(|site| self.file(&[&site.config.own().root, NOT_FOUND_PAGE].concat(), 404))
            .unwrap_or_else(|| self.message(status, "The site has nothing at this address."))
    }

    fn message(&self, status: u16, text: &str) -> Answer {
        let body = format!(
            "<p>{}</p><p><a href=\"{}\">All pages</a></p>",
            html_escape::encode_text(text),
            live::PATH
        );
        self.page(status, None, &live::plain_page(&status.to_string(), &body))
    }

    fn page(&self, status: u16, path: Option<&str>, html: &str) -> Answer {
        Answer::Bytes(
            status,
            HTML,
            live::attach(html, status, path, self.snapshot, self.request).into_bytes(),
        )
    }

    /// Pages are rendered for the live site, exactly as in a build, and its address is replaced
    /// afterwards.
    fn pointed_here(&self, text: &str) -> String {
        let base = &self.snapshot.site.config.base_url;
        let (live, mut pointed, mut done) =
            ([base.origin(), base.prefix()].concat(), String::new(), 0);
        for (at, _) in text.match_indices(&live).take_while(|_| !base.origin().is_empty()) {
            if !text[at + live.len()..]
                .starts_with(|c: char| c.is_alphanumeric() || "-_.:@%".contains(c))
            {
                pointed.extend([&text[done..at], &self.request.origin]);
                done = at + base.origin().len();
            }
        }
        pointed + &text[done..]
    }

    /// An address that is merely mentioned in the text stays.
    fn markup_pointed_here(&self, html: &str) -> String {
        let (mut scanner, mut pointed, mut done) = (Scanner::new(html), String::new(), 0);
        let origin = self.snapshot.site.config.base_url.origin();
        while let Some(token) = scanner.next() {
            let written = &html[done..html.len() - scanner.remaining()];
            match token {
                Token::Start(_) | Token::Raw(_) | Token::Stylesheet(_)
                    if written.contains(origin) =>
                {
                    pointed += &self.pointed_here(written)
                }
                _ => pointed += written,
            }
            done += written.len();
        }
        pointed
    }
}
