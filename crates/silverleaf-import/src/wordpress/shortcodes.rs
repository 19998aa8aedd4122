//! Replaces WordPress's shortcodes with the markup that they stand for.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use regex::Regex;
use silverleaf_core::html::{Tag, escape, plain_text};
use silverleaf_core::pattern::pattern;
use silverleaf_core::url;

use super::converter::Converter;
use super::gallery::{self, figcaption};
use super::locks::parts;
use super::post::Post;
use super::shortcode_syntax::{OPENING, Shortcode, nested_content_length};

/// Content that is nested deeper than this is left out.
const MAX_DEPTH: usize = 30;
/// The arguments in which a player or an embed may have its URL.
const URL_ARGUMENTS: [&str; 11] =
    ["src", "url", "", "mp4", "m4v", "webm", "ogv", "mp3", "m4a", "ogg", "wav"];

/// The content of a `[caption]`: a picture, which may be a link, and then its words.
static PICTURE_AND_WORDS: LazyLock<Regex> =
    pattern!(r"(?is)^\s*((?:<a\s[^>]*>\s*)?<img\s[^>]*>(?:\s*</a>)?)(.*)");

/// Expands the shortcodes of one post.
pub(super) struct Expander<'a> {
    pub converter: &'a Converter<'a>,
    pub post: &'a Post,
    /// Collects what only a plug-in could have shown, for the report.
    pub needs_server: &'a mut BTreeSet<String>,
}

impl Expander<'_> {
    /// Returns `text` with its shortcodes replaced. `depth` counts the shortcodes around it.
    pub(super) fn expand(&mut self, text: &str, depth: usize) -> String {
        let mut html = String::new();
        // The text before `copied` is in `html`, and that before `position` has been searched.
        let mut copied = 0;
        let mut position = 0;
        // No end tag follows for these names, so none is looked for again.
        let mut unclosed = BTreeSet::new();

        while let Some(opening) = OPENING.captures_at(text, position) {
            let (_, [name, arguments, slash]) = opening.extract();
            let start = opening.get_match().start();
            position = opening.get_match().end();

            let mut shortcode = Shortcode {
                name: name.to_lowercase(),
                arguments,
                content: None,
                before: &text[..start],
                hides: parts::shortcode_hides(name, arguments),
            };
            let mut end = position;
            if slash.is_empty() && !unclosed.contains(name) {
                match read_content(&mut shortcode, name, &text[position..]) {
                    Some(length) => end += length,
                    None => _ = unclosed.insert(name),
                }
            }

            // Doubled brackets, as in `[[gallery]]`, show a shortcode as it is written.
            if start > copied
                && shortcode.before.ends_with('[')
                && let Some(end) =
                    [position, end].into_iter().find(|end| text[*end..].starts_with(']'))
            {
                html += &text[copied..start - 1];
                html += &text[start..end].replace('[', "&#91;");
                copied = end + 1;
                position = copied;
                continue;
            }

            if shortcode.content.is_none() && shortcode.name.contains("paywall") {
                let omission =
                    format!("the shortcode [{name}], which is left out with all after it");
                self.needs_server.insert(omission);
                return html + &text[copied..start];
            }

            let built_in = self.built_in_markup(&shortcode, depth);
            if let Some(markup) = built_in.or_else(|| self.plugin_markup(&shortcode, depth)) {
                html += &text[copied..start];
                html += &markup;
                copied = end;
                position = end;
            }
        }
        html + &text[copied..]
    }

    fn expand_content(&mut self, content: &str, depth: usize) -> String {
        if depth < MAX_DEPTH { self.expand(content, depth + 1) } else { String::new() }
    }

    /// The markup of a shortcode of WordPress itself, or of its hosted service.
    fn built_in_markup(&mut self, shortcode: &Shortcode, depth: usize) -> Option<String> {
        match shortcode.name.as_str() {
            "caption" | "wp_caption" => self.captioned_picture(shortcode, depth),
            "gallery" => Some(gallery::markup(shortcode, self.post, self.converter)),
            "embed" | "youtube" | "vimeo" | "tweet" | "soundcloud" | "instagram" => {
                let address = first_url(shortcode).or_else(|| vimeo_url(shortcode))?;
                Some(embed_paragraph(&address))
            }
            "wpvideo" | "videopress" => {
                Some(embed_paragraph(&format!("https://videopress.com/v/{}", shortcode.get("")?)))
            }
            "audio" | "video" => player(shortcode),
            "code" | "sourcecode" => code_block(shortcode),
            _ => None,
        }
    }

    fn captioned_picture(&mut self, shortcode: &Shortcode, depth: usize) -> Option<String> {
        let content = self.expand_content(shortcode.content?, depth);
        let [picture, words] = match PICTURE_AND_WORDS.captures(&content) {
            Some(groups) => groups.extract().1,
            None => [content.as_str(), ""],
        };

        let mut figure = Tag::new("figure");
        let alignment = shortcode.get("align").unwrap_or("alignnone");
        figure.set("class", &format!("wp-caption {alignment}"));
        if let Some(width) = shortcode.get("width").and_then(|width| width.parse::<u32>().ok()) {
            figure.set("style", &format!("width:{width}px"));
        }

        let caption = figcaption(shortcode.get("caption").unwrap_or(words));
        Some(format!("{}{}{caption}</figure>", figure.to_html(), picture.replace('\n', " ")))
    }

    /// What stays of a plug-in's shortcode, which cannot run: at most its content. `None` is for
    /// mere words in brackets, and for an example of code.
    fn plugin_markup(&mut self, shortcode: &Shortcode, depth: usize) -> Option<String> {
        if !looks_like_a_shortcode(shortcode) {
            return None;
        }

        // WordPress runs shortcodes in `<code>` too, so what one hides there is no mere example.
        let has_secret = shortcode.hides && shortcode.content.is_some();
        if !has_secret && !parts::has_password(shortcode.arguments) && shortcode.is_in_code() {
            return None;
        }

        let name = &shortcode.name;
        if has_secret {
            self.needs_server
                .insert(format!("the shortcode [{name}], which is left out with its content"));
            return Some(String::new());
        }
        self.needs_server.insert(format!("the shortcode [{name}]"));
        Some(self.expand_content(shortcode.content.unwrap_or_default(), depth))
    }
}

/// Looks for the end tag of `shortcode` in the text `after` its opening tag, and sets its content.
/// Returns the length of that content with the end tag. `name` is as it is written.
fn read_content<'a>(shortcode: &mut Shortcode<'a>, name: &str, after: &'a str) -> Option<usize> {
    let closing = format!("[/{name}]");
    let mut length = after.find(&closing)?;

    shortcode.hides = shortcode.hides || parts::is_conditional(name, shortcode.arguments);
    if shortcode.hides {
        length = nested_content_length(after, name)?;
    }

    shortcode.content = Some(&after[..length]);
    Some(length + closing.len())
}

/// Tells a plug-in's shortcode from words in brackets, such as `[sic]`.
fn looks_like_a_shortcode(shortcode: &Shortcode) -> bool {
    let Shortcode { name, arguments, content, hides, .. } = shortcode;

    let has_named_argument =
        parts::has_password(arguments) || shortcode.starts_with_named_argument();
    let is_call = has_named_argument
        && (*hides || name.contains(['_', '-']) || arguments.contains(['"', '\'']));
    let is_bare_name = arguments.is_empty() && name.contains('_') && !shortcode.follows_word();
    is_call || is_bare_name || content.is_some()
}

/// The `[embed]` shortcode with which a build shows what is at `address`.
pub(super) fn embed(address: &str) -> String {
    format!("[embed]{}[/embed]", escape(address).replace('[', "%5B").replace(']', "%5D"))
}

fn embed_paragraph(address: &str) -> String {
    format!("\n\n{}\n\n", embed(address))
}

/// The first URL among a shortcode's arguments, or else its content if that is one.
fn first_url(shortcode: &Shortcode) -> Option<String> {
    let arguments = URL_ARGUMENTS.iter().filter_map(|name| shortcode.get(name));
    let mut candidates = arguments.chain(shortcode.content).map(plain_text);
    candidates.find(|text| url::is_web(text) || text.starts_with('/'))
}

/// The URL of a film that is named by its number, as in `[vimeo 123]`.
fn vimeo_url(shortcode: &Shortcode) -> Option<String> {
    let id = shortcode.get("")?;
    if shortcode.name != "vimeo" || id.parse::<u64>().is_err() {
        return None;
    }
    Some(format!("https://vimeo.com/{id}"))
}

/// An `<audio>` or a `<video>`, or an embed for a film on YouTube or Vimeo.
fn player(shortcode: &Shortcode) -> Option<String> {
    let kind = shortcode.name.as_str();
    let address = first_url(shortcode)?;
    if kind == "video" && ["youtu", "vimeo.com"].iter().any(|host| address.contains(host)) {
        return Some(embed_paragraph(&address));
    }

    let mut player = Tag::new(kind);
    player.set("src", &address);
    if let Some(poster) = shortcode.get("poster") {
        player.set("poster", poster);
    }
    player.set("preload", "metadata");
    player.set_flag("controls");
    Some(format!("{}</{kind}>", player.to_html()))
}

fn code_block(shortcode: &Shortcode) -> Option<String> {
    let code = html_escape::decode_html_entities(shortcode.content?.trim_matches('\n'));
    let class = match shortcode.get("language").or(shortcode.get("lang")) {
        Some(language) => format!(" class=\"language-{}\"", escape(language)),
        None => String::new(),
    };
    Some(format!("<pre><code{class}>{}</code></pre>", escape(&code).replace('[', "&#91;")))
}
