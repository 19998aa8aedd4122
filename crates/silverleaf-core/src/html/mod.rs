//! Scanning HTML, and a walk that rewrites its tags and minifies it. It knows nothing of sites.

pub mod css;
mod cut;
mod element;
pub mod head;
mod minify;
mod scan;
mod text;

use std::borrow::Cow;

use crate::memo::Memo;
pub use cut::cut_at;
pub use element::is_block;
use minify::Minifier;
pub use scan::{Scanner, Tag, Token};
pub use text::{for_each_shown_text, plain_text, searchable_text, start_of};

/// What the walk does to a page besides minifying it.
pub trait Rewriter {
    /// Changes the tag's attributes, or returns markup to stand in its place.
    fn start_tag(&mut self, tag: &mut Tag) -> Option<String>;
    fn end_tag(&mut self, _name: &str) {}
    fn stylesheet<'a>(&self, css: &'a str) -> Cow<'a, str> {
        Cow::Borrowed(css)
    }
}

/// Minified `<style>` contents by their source, since most are the same on every page.
pub type StyleCache = Memo<String, String>;

/// Without `minify`, whatever the rewriter leaves alone is copied byte for byte.
pub fn rewrite(html: &str, rewriter: &mut impl Rewriter, minify: Option<&StyleCache>) -> String {
    let mut minifier = Minifier::new(html.len(), minify.is_some());
    for token in Scanner::new(html) {
        match token {
            Token::Start(mut tag) => match rewriter.start_tag(&mut tag) {
                Some(markup) => Scanner::new(&markup).for_each(|token| minifier.push(token)),
                None => minifier.push(Token::Start(tag)),
            },
            Token::End { ref name, .. } => {
                rewriter.end_tag(name);
                minifier.push(token);
            }
            Token::Stylesheet(source) => {
                let source = rewriter.stylesheet(source);
                let minified =
                    minify.map(|cache| cache.get_or(source.to_string(), || css::minify(&source)));
                minifier.push(Token::Raw(minified.as_deref().unwrap_or(&source)));
            }
            _ => minifier.push(token),
        }
    }
    minifier.finish()
}

/// Lets `change` set the attributes of each tag that has any. `None` if it changes nothing.
pub fn change_attributes(html: &str, mut change: impl FnMut(&mut Tag)) -> Option<String> {
    let (mut scanner, mut changed, mut copied) = (Scanner::new(html), String::new(), 0);
    loop {
        scanner.skip_bare(|_| false);
        let start = html.len() - scanner.remaining();
        match scanner.next() {
            None => return (copied > 0).then(|| changed + &html[copied..]),
            Some(Token::Start(mut tag)) => {
                change(&mut tag);
                if tag.raw.is_none() {
                    changed.reserve((html.len() + 256).saturating_sub(changed.len()));
                    changed += &html[copied..start];
                    tag.write(&mut changed);
                    copied = html.len() - scanner.remaining();
                }
            }
            Some(_) => {}
        }
    }
}

/// Replaces each URL for which `rewrite` has another.
pub fn rewrite_srcset(srcset: &str, rewrite: impl Fn(&str) -> Option<String>) -> String {
    let (mut rewritten, mut rest) = (String::new(), srcset);
    // As in browsers, a comma ends a URL only if a space follows.
    while let Some(start) = rest.find(|c: char| c != ',' && !c.is_whitespace()) {
        let url = rest[start..].split_whitespace().next().unwrap_or_default().trim_end_matches(',');
        let after = &rest[start + url.len()..];
        let (descriptor, next) = after.split_at(after.find(',').unwrap_or(after.len()));
        rewritten.extend([&rest[..start], rewrite(url).as_deref().unwrap_or(url), descriptor]);
        rest = next;
    }
    rewritten + rest
}

/// Whether the markup starts with an element that cannot stand inside a paragraph.
pub fn starts_with_block(html: &str) -> bool {
    matches!(Scanner::new(html.trim_start()).next(), Some(Token::Start(tag)) if is_block(&tag.name))
}

pub fn escape(text: &str) -> Cow<'_, str> {
    html_escape::encode_quoted_attribute(text)
}

pub fn unescape(written: &str) -> Cow<'_, str> {
    memchr::memchr(b'&', written.as_bytes())
        .map_or(written.into(), |_| html_escape::decode_html_entities(written))
}
