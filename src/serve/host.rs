//! What a static host would answer, with a preview's additions.

use silverleaf_core::html::{Scanner, Token};
use silverleaf_core::static_paths::{content_type, file_for, is_text};
use silverleaf_core::url;
use silverleaf_site::output::RedirectMatch;

use super::guard::clean_path;
use super::message::{Answer, Request};
use super::preview_files::{self, plain_page};
use super::snapshot::{Content, Snapshot};
use super::{live, tree};

const HTML: &str = "text/html; charset=utf-8";
const NOT_FOUND_PAGE: &str = "404.html";

/// Answers a request from a snapshot. This may render pages and encode images.
pub(super) fn answer(snapshot: &Snapshot, request: &Request) -> Answer {
    let host = Host { snapshot, request };
    clean_path(&request.path).and_then(|path| host.find(&path)).unwrap_or_else(|| host.not_found())
}

/// A static host that has one snapshot, and is answering one request.
struct Host<'a> {
    snapshot: &'a Snapshot,
    request: &'a Request,
}

impl Host<'_> {
    /// The answer for a decoded path, in a host's order: forced rules, files, and other rules.
    fn find(&self, path: &str) -> Option<Answer> {
        let Self { snapshot, request } = *self;
        if is_page_tree(path) || self.within_site(path).is_some_and(is_page_tree) {
            return Some(self.page(200, None, &tree::page(snapshot, request)));
        }

        let mut rule = snapshot.rules.find(path, &request.query);
        let forced_rule = rule.take_if(|rule| rule.is_forced);
        forced_rule
            .and_then(|rule| self.follow(rule))
            .or_else(|| self.page_without_slash(path))
            .or_else(|| self.file(self.within_site(path)?, 200))
            .or_else(|| self.redirect_to_folder(path))
            .or_else(|| self.follow(rule?))
            .or_else(|| self.follow_refresh_page(path))
            .or_else(|| self.redirect_to_home(path))
    }

    /// The path without the base URL's sub-path, if it is within the site.
    fn within_site<'p>(&self, path: &'p str) -> Option<&'p str> {
        let rest = path.strip_prefix(&*url::decode(self.snapshot.site.config.base_url.prefix()))?;
        if rest.starts_with('/') { Some(rest) } else { None }
    }

    /// Serves a page whose link has no slash at its end, or redirects to that link.
    fn page_without_slash(&self, path: &str) -> Option<Answer> {
        let local = self.within_site(path)?;
        let bare = local.strip_suffix(".html").unwrap_or(local).trim_end_matches('/');
        let folder = format!("{bare}/");
        if !self.snapshot.has_bare_link(&folder) {
            return None;
        }

        if local.ends_with('/') {
            Some(self.moved(&path[..path.len() - 1]))
        } else {
            self.file(&folder, 200)
        }
    }

    /// Adds the slash that a folder's path lacks.
    fn redirect_to_folder(&self, path: &str) -> Option<Answer> {
        let folder = format!("{path}/");
        let local = self.within_site(&folder)?;
        if local != "/" && !self.snapshot.has_folder(local) {
            return None;
        }
        Some(self.moved(&folder))
    }

    /// A refresh page stands for its redirect.
    fn follow_refresh_page(&self, path: &str) -> Option<Answer> {
        let source = path.strip_suffix("/index.html")?;
        self.follow(self.snapshot.rules.find(source, &self.request.query)?)
    }

    /// Leads from the server's root to a site that is below a sub-path.
    fn redirect_to_home(&self, path: &str) -> Option<Answer> {
        let home = self.snapshot.site.config.base_url.link("/");
        if path != "/" || home == "/" {
            return None;
        }
        Some(Answer::Redirect { status: 302, to: home })
    }

    /// A permanent redirect that keeps the query.
    fn moved(&self, path: &str) -> Answer {
        let query = &self.request.query;
        let separator = if query.is_empty() { "" } else { "?" };
        Answer::Redirect { status: 301, to: [&url::encode_path(path), separator, query].concat() }
    }

    /// Applies a rule of `_redirects`. `None` if it rewrites to a file that is not there.
    fn follow(&self, RedirectMatch { to, status, .. }: RedirectMatch) -> Option<Answer> {
        if (300..400).contains(&status) {
            let is_within_site = self.snapshot.site.config.base_url.strip_base(&to).is_some();
            let to = if is_within_site { self.point_at_preview(&to) } else { to };
            return Some(Answer::Redirect { status, to });
        }
        if url::is_web(&to) {
            let text = format!("The host would fetch {to} for this address. The preview does not.");
            return Some(self.message(502, &text));
        }

        let path = clean_path(url::split_suffix(&to).0)?;
        let path = self.within_site(&path)?;
        self.file(path, status).or_else(|| self.file(&format!("{path}/"), status))
    }

    /// The file that a build would have at a path within the site.
    fn file(&self, path: &str, status: u16) -> Option<Answer> {
        let path = match path.strip_suffix("index.html") {
            Some(folder) if folder.ends_with('/') && self.snapshot.has_folder(folder) => folder,
            _ => path,
        };
        let content_type = content_type(&file_for(path));

        let mut bytes = match self.snapshot.content(path)? {
            Content::Bytes(bytes) => bytes,
            Content::File(file) => return Some(Answer::File { status, content_type, file }),
            Content::Failure => {
                return Some(self.page(500, Some(path), &plain_page("This cannot be built", "")));
            }
        };
        if is_text(content_type)
            && let Ok(text) = str::from_utf8(&bytes)
        {
            if content_type == HTML {
                return Some(self.page(status, Some(path), &self.point_markup_at_preview(text)));
            }
            bytes = self.point_at_preview(text).into_bytes();
        }
        Some(Answer::Bytes { status, content_type, bytes })
    }

    /// The error page of the path's locale, or of the root's, or else a message.
    fn not_found(&self) -> Answer {
        let path = clean_path(&self.request.path).unwrap_or_default();
        for locale_path in [self.within_site(&path).unwrap_or_default(), "/"] {
            let root = &self.snapshot.edition(locale_path).site.config.current_locale().root;
            if let Some(answer) = self.file(&[root, NOT_FOUND_PAGE].concat(), 404) {
                return answer;
            }
        }

        let status = if self.snapshot.can_render() { 404 } else { 500 };
        self.message(status, "The site has nothing at this address.")
    }

    /// A page of the preview's own that says `text`.
    fn message(&self, status: u16, text: &str) -> Answer {
        let body = format!(
            "<p>{}</p><p><a href=\"{}\">All pages</a></p>",
            html_escape::encode_text(text),
            preview_files::PATH
        );
        self.page(status, None, &plain_page(&status.to_string(), &body))
    }

    /// Some HTML, with the script for live reloading.
    fn page(&self, status: u16, path: Option<&str>, html: &str) -> Answer {
        let html = live::attach(html, status, path, self.snapshot, self.request);
        Answer::Bytes { status, content_type: HTML, bytes: html.into_bytes() }
    }

    /// Replaces the live site's origin with the preview's. Pages are rendered for the live site,
    /// exactly as in a build.
    fn point_at_preview(&self, text: &str) -> String {
        let base = &self.snapshot.site.config.base_url;
        if base.origin().is_empty() {
            return text.to_owned();
        }

        let live_url = [base.origin(), base.prefix()].concat();
        let mut rewritten = String::new();
        let mut done = 0;
        for (at, _) in text.match_indices(&live_url) {
            let is_longer_name = text[at + live_url.len()..]
                .starts_with(|next: char| next.is_alphanumeric() || "-_.:@%".contains(next));
            if !is_longer_name {
                rewritten.extend([&text[done..at], &self.request.origin]);
                done = at + base.origin().len();
            }
        }
        rewritten + &text[done..]
    }

    /// Replaces the live site's origin in tags, scripts and stylesheets. An address that is merely
    /// mentioned in the text stays.
    fn point_markup_at_preview(&self, html: &str) -> String {
        let origin = self.snapshot.site.config.base_url.origin();
        let mut scanner = Scanner::new(html);
        let mut rewritten = String::new();
        let mut done = 0;

        while let Some(token) = scanner.next() {
            let written = &html[done..html.len() - scanner.remaining()];
            let may_have_urls =
                matches!(token, Token::Start(_) | Token::Raw(_) | Token::Stylesheet(_));
            if may_have_urls && written.contains(origin) {
                rewritten += &self.point_at_preview(written);
            } else {
                rewritten += written;
            }
            done += written.len();
        }
        rewritten
    }
}

/// Whether a path is that of the preview's list of pages.
fn is_page_tree(path: &str) -> bool {
    path.trim_end_matches('/') == preview_files::PATH.trim_end_matches('/')
}
