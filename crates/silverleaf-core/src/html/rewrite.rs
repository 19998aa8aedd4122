//! Walks that change the tags of some markup.

use std::borrow::Cow;

use super::css;
use super::minify::Minifier;
use super::scan::{Scanner, Tag, Token};
use crate::memo::Memo;

/// The room that is reserved for attributes that grow.
const SPARE_BYTES: usize = 256;

/// What [`rewrite`] does to a page besides minifying it.
pub trait Rewriter {
    /// Changes the tag's attributes, or returns markup to stand in its place.
    fn start_tag(&mut self, tag: &mut Tag) -> Option<String>;

    /// Is told of each end tag, by its name in lower case.
    fn end_tag(&mut self, _name: &str) {}

    /// Returns the contents to write for a `<style>`.
    fn stylesheet<'a>(&self, css: &'a str) -> Cow<'a, str> {
        Cow::Borrowed(css)
    }
}

/// Minified `<style>` contents by their source, since most are the same on every page.
pub type StyleCache = Memo<String, String>;

/// Passes a page through `rewriter`, and minifies it if there is a cache for its stylesheets.
///
/// Without `minify`, whatever the rewriter leaves alone is copied byte for byte.
pub fn rewrite(html: &str, rewriter: &mut impl Rewriter, minify: Option<&StyleCache>) -> String {
    let mut minifier = match minify {
        Some(_) => Minifier::new(html.len()),
        None => Minifier::disabled(html.len()),
    };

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
                let minified = minify
                    .map(|cache| cache.get_or_init(source.to_string(), || css::minify(&source)));
                minifier.push(Token::Raw(minified.as_deref().unwrap_or(&source)));
            }
            _ => minifier.push(token),
        }
    }
    minifier.finish()
}

/// Lets `change` set the attributes of each tag that has any. `None` if it changes nothing.
pub fn change_attributes(html: &str, mut change: impl FnMut(&mut Tag)) -> Option<String> {
    let mut scanner = Scanner::new(html);
    let mut changed = String::new();
    let mut copied = 0;

    loop {
        scanner.skip_bare(|_| false);
        let start = html.len() - scanner.remaining();
        let Some(token) = scanner.next() else { break };
        let Token::Start(mut tag) = token else { continue };

        change(&mut tag);
        let is_changed = tag.raw.is_none();
        if is_changed {
            changed.reserve((html.len() + SPARE_BYTES).saturating_sub(changed.len()));
            changed += &html[copied..start];
            tag.write(&mut changed);
            copied = html.len() - scanner.remaining();
        }
    }

    if copied == 0 { None } else { Some(changed + &html[copied..]) }
}

/// Replaces each URL of a `srcset` for which `rewrite` has another.
pub fn rewrite_srcset(srcset: &str, rewrite: impl Fn(&str) -> Option<String>) -> String {
    let mut rewritten = String::new();
    let mut rest = srcset;

    while let Some(start) = rest.find(|c: char| c != ',' && !c.is_whitespace()) {
        // As in browsers, a comma ends a URL only if a space follows.
        let url = rest[start..].split_whitespace().next().unwrap_or_default().trim_end_matches(',');
        let after = &rest[start + url.len()..];
        let (descriptor, next) = after.split_at(after.find(',').unwrap_or(after.len()));

        rewritten.extend([&rest[..start], rewrite(url).as_deref().unwrap_or(url), descriptor]);
        rest = next;
    }
    rewritten + rest
}
