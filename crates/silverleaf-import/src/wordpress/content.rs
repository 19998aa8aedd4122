//! A post's stored text as the HTML that WordPress would have shown, with the site's new links.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use ::url::Url;
use regex::{Captures, Regex};
use silverleaf_content::Assets;
use silverleaf_core::html::{Tag, plain_text};
use silverleaf_core::pattern::pattern;

use super::blocks::{self, Blocks};
use super::channel::Post;
use super::media::Upload;
use super::shortcodes::{Expander, embed};
use super::{Converter, paragraphs};
use crate::markup::foreign;

static MORE: LazyLock<Regex> = pattern!(r"<!--more\b.*?-->");
static OTHER_MARKS: LazyLock<Regex> = pattern!(r"<!--(?:nextpage|noteaser)-->");
/// A URL that is all of a paragraph or of an embed block.
static LONE_URL: LazyLock<Regex> = pattern!(
    r#"(<p>|<div class="wp-block-embed__wrapper">)\s*(https?://[^\s<>"]+)\s*(</p>|</div>)"#
);
/// Stands for an `[embed]` of ours while the author's own brackets are made harmless.
const EMBED_MARK: &str = "\u{1}";

#[derive(Default)]
pub(super) struct Text {
    pub content: String,
    pub summary: String,
    pub uploads: Vec<Upload>,
    pub needs_server: BTreeSet<String>,
}

impl Converter<'_> {
    pub(super) fn convert(&self, post: &Post) -> Text {
        let mut text = Text { needs_server: post.omissions.clone(), ..Text::default() };
        // The mark is looked for only now, since it may stand in a part that is hidden.
        let content = self.html(&post.content, post, &mut text);
        let teaser = MORE.find(&content).map(|more| plain_text(&content[..more.start()]));
        text.summary = match teaser.filter(|teaser| post.excerpt.is_empty() && !teaser.is_empty()) {
            Some(teaser) => {
                format!("<p>{}</p>", html_escape::encode_text(&teaser).replace('[', "&#91;"))
            }
            None => self.html(&post.excerpt, post, &mut text),
        };
        text.content = MORE.replace_all(&content, "").into_owned();
        text
    }

    fn html(&self, stored: &str, post: &Post, text: &mut Text) -> String {
        let has_blocks = blocks::COMMENT.is_match(stored);
        let needs_server = &mut text.needs_server;
        let html = Blocks { channel: self.channel, post, needs_server, reuses: 0 }.unwrap(stored);
        let mut expander = Expander { converter: self, post, needs_server: &mut text.needs_server };
        let html = expander.expand(&OTHER_MARKS.replace_all(&html, ""), 0);
        let html = if has_blocks { html } else { paragraphs::add(&html) };
        let html = LONE_URL.replace_all(&html, |found: &Captures| {
            [&found[1], &embed(&plain_text(&found[2])), &found[3]].concat()
        });
        let html = foreign::without_shortcodes(&html.replace("[embed]http", EMBED_MARK))
            .replace(EMBED_MARK, "[embed]http");
        let base = Url::parse(&post.link).ok();
        let resolve = |link: &str| Url::options().base_url(base.as_ref()).parse(link).ok();
        let html = foreign::plain_pictures(&html, &|img| {
            let upload = img.get("src").and_then(|link| self.media.upload_at(&resolve(&link)?));
            upload.and_then(|upload| upload.size).into_iter().for_each(|size| keep_size(img, size))
        });
        // A gallery's links are new already.
        let is_new = |link: &str| link.starts_with(Assets::PATH);
        let rewrite = |link: &str, _| {
            let url = resolve(link).filter(|_| !is_new(link))?;
            // Beside a site in a folder, a relative link may leave it.
            self.new_link(&url, &mut text.uploads)
                .or_else(|| Url::parse(link).is_err().then(|| url.into()))
        };
        foreign::rewrite_links(&html, rewrite).trim().to_owned()
    }
}

/// The original takes the place of a copy, and is shown as large. A square copy is a crop.
fn keep_size(img: &mut Tag, [width, height]: [u32; 2]) {
    if img.get("width").is_none() && img.get("height").is_none() {
        img.set("width", &width.to_string());
    }
    if width == height && (1..=2000).contains(&width) {
        img.set("data-image", &format!("fill_max({0},{0})", width * 2));
    }
}
