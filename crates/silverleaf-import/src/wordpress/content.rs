//! A post's stored text as the HTML that WordPress would have shown, with the site's new links.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use ::url::Url;
use rayon::prelude::*;
use regex::{Captures, Regex};
use silverleaf_content::Assets;
use silverleaf_core::html::{Tag, plain_text};
use silverleaf_core::pattern::pattern;

use super::converter::Converter;
use super::media::{Size, Upload};
use super::post::Post;
use super::shortcodes::{Expander, embed};
use super::{blocks, paragraphs};
use crate::markup::foreign;
use crate::model::{ItemId, Value};

/// The mark that ends a post's teaser.
static MORE: LazyLock<Regex> = pattern!(r"<!--more\b.*?-->");
static OTHER_MARKS: LazyLock<Regex> = pattern!(r"<!--(?:nextpage|noteaser)-->");
/// A URL that is all of a paragraph or of an embed block.
static LONE_URL: LazyLock<Regex> = pattern!(
    r#"(<p>|<div class="wp-block-embed__wrapper">)\s*(https?://[^\s<>"]+)\s*(</p>|</div>)"#
);
/// Stands in for the start of an `[embed]` that the import made, while text that only looks like a
/// silverleaf shortcode is escaped.
const EMBED_MARK: &str = "\u{1}";
/// The widest square thumbnail whose crop [`match_thumbnail`] reproduces, in pixels.
const MAX_CROP_WIDTH: u32 = 2000;

/// The HTML of one post, and what converting it brought to light.
#[derive(Default)]
struct ConvertedPost {
    content: String,
    summary: String,
    /// The files that it refers to.
    uploads: Vec<Upload>,
    /// What is left out of it because it needs a running WordPress, for the report.
    needs_server: BTreeSet<String>,
}

impl Converter<'_> {
    /// Gives each page its content, summary, featured image and settings for search engines.
    pub(super) fn add_content(&mut self) {
        let pages = self.public_pages();
        let converted: Vec<_> = pages.par_iter().map(|(post, _)| self.convert(post)).collect();
        for ((post, page), converted) in pages.into_iter().zip(converted) {
            self.fill_page(page, post, converted);
        }
    }

    fn fill_page(&mut self, page: ItemId, post: &Post, converted: ConvertedPost) {
        for upload in converted.uploads {
            self.media.add(upload, &mut self.export, &post.span);
        }

        let item = &mut self.export.items[page.0];
        post.seo.apply(item);
        if let Ok(attachment) = post.meta.get("_thumbnail_id").parse()
            && let Some(file) = self.media.file(attachment)
        {
            item.fields.insert("featured_image".to_owned(), Value::One(file));
        }
        for (name, html) in [("summary", converted.summary), ("content", converted.content)] {
            if !html.is_empty() {
                item.fields.insert(name.to_owned(), Value::Html(html));
            }
        }

        let omissions = converted.needs_server.into_iter();
        self.export.needs_server.extend(omissions.map(|omission| (page, omission)));
    }

    fn convert(&self, post: &Post) -> ConvertedPost {
        let mut converted =
            ConvertedPost { needs_server: post.omissions.clone(), ..ConvertedPost::default() };
        let content = self.html(&post.content, post, &mut converted);

        // Look for `<!--more-->` after converting, since it may be in a part that is withheld.
        let teaser = MORE.find(&content).map(|more| plain_text(&content[..more.start()]));
        converted.summary = match teaser {
            Some(teaser) if post.excerpt.is_empty() && !teaser.is_empty() => {
                format!("<p>{}</p>", html_escape::encode_text(&teaser).replace('[', "&#91;"))
            }
            _ => self.html(&post.excerpt, post, &mut converted),
        };

        converted.content = MORE.replace_all(&content, "").into_owned();
        converted
    }

    /// Converts the content or the excerpt of `post`. Its uploads and omissions go to `converted`.
    fn html(&self, stored: &str, post: &Post, converted: &mut ConvertedPost) -> String {
        let needs_server = &mut converted.needs_server;
        let html = blocks::render(stored, post, self.channel, needs_server);

        let mut expander = Expander { converter: self, post, needs_server };
        let mut html = expander.expand(&OTHER_MARKS.replace_all(&html, ""), 0);
        if !blocks::has_blocks(stored) {
            html = paragraphs::add(&html);
        }

        let html = LONE_URL.replace_all(&html, |groups: &Captures| {
            [&groups[1], &embed(&plain_text(&groups[2])), &groups[3]].concat()
        });
        let html = foreign::without_shortcodes(&html.replace("[embed]http", EMBED_MARK))
            .replace(EMBED_MARK, "[embed]http");

        self.with_new_links(&html, post, &mut converted.uploads).trim().to_owned()
    }

    /// Points the links and pictures in `html` at the imported pages and files.
    fn with_new_links(&self, html: &str, post: &Post, uploads: &mut Vec<Upload>) -> String {
        let base = Url::parse(&post.link).ok();

        let html = foreign::plain_pictures(html, &|img| {
            let url = img.get("src").and_then(|link| resolve(&link, base.as_ref()));
            if let Some(size) = url.and_then(|url| self.media.upload_at(&url)?.copy_size) {
                match_thumbnail(img, size);
            }
        });

        foreign::rewrite_links(&html, |link: &str, _| {
            // A gallery's links point at the imported files already.
            if link.starts_with(Assets::PATH) {
                return None;
            }
            let url = resolve(link, base.as_ref())?;
            match self.new_link(&url, uploads) {
                // If WordPress was in a subfolder, a relative link may lead outside the site. Such
                // a link is made absolute.
                None if Url::parse(link).is_err() => Some(url.into()),
                new_link => new_link,
            }
        })
    }
}

fn resolve(link: &str, base: Option<&Url>) -> Option<Url> {
    Url::options().base_url(base).parse(link).ok()
}

/// Makes an original picture look like the WordPress thumbnail that it replaces, which had this
/// size. A square one is taken to be a crop, and is made at twice its size for dense screens.
fn match_thumbnail(img: &mut Tag, Size { width, height }: Size) {
    if img.get("width").is_none() && img.get("height").is_none() {
        img.set("width", &width.to_string());
    }
    if width == height && (1..=MAX_CROP_WIDTH).contains(&width) {
        img.set("data-image", &format!("fill_max({0},{0})", width * 2));
    }
}
