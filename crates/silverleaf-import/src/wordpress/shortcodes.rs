//! WordPress's shortcodes, as the markup that they stand for.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use regex::Regex;
use silverleaf_core::html::{Tag, escape, plain_text};
use silverleaf_core::pattern::pattern;
use silverleaf_core::url;
use silverleaf_image::has_picture_extension;

use super::Converter;
use super::channel::Post;
use super::locks::parts;

const MAX_DEPTH: usize = 30;

static OPENING: LazyLock<Regex> =
    pattern!(r#"\[([A-Za-z][\w-]*)((?:\s(?:="[^"\n]*"|='[^'\n]*'|[^\[\]])*?)?)(/?)\]"#);
static NAME: LazyLock<Regex> = pattern!(r"\[[A-Za-z][\w-]*");
static ARGUMENT: LazyLock<Regex> = pattern!(r#"(?:([\w-]+)\s*=\s*)?(?:"([^"]*)"|'([^']*)'|(\S+))"#);
static PICTURE: LazyLock<Regex> =
    pattern!(r"(?is)^\s*((?:<a\s[^>]*>\s*)?<img\s[^>]*>(?:\s*</a>)?)(.*)");

struct Shortcode<'a> {
    name: String,
    arguments: &'a str,
    content: Option<&'a str>,
    /// As an index does in `row[first_name]`.
    follows_word: bool,
    /// Whether a visitor is not shown its content.
    hides: bool,
}

impl Shortcode<'_> {
    /// With an empty name, the first argument that has none.
    fn get(&self, name: &str) -> Option<&str> {
        let (_, value) =
            attributes(self.arguments).find(|(other, _)| other.eq_ignore_ascii_case(name))?;
        Some(value).filter(|value| !value.is_empty())
    }

    /// Its first URL, wherever it is given.
    fn address(&self) -> Option<String> {
        let given = ["src", "url", "", "mp4", "m4v", "webm", "ogv", "mp3", "m4a", "ogg", "wav"]
            .map(|name| self.get(name));
        let mut all = given.into_iter().chain([self.content]).flatten().map(plain_text);
        all.find(|it| url::is_web(it) || it.starts_with('/'))
    }
}

/// The name and the value of each argument. The name is empty if none is given.
pub(super) fn attributes(arguments: &str) -> impl Iterator<Item = (&str, &str)> {
    ARGUMENT.captures_iter(arguments).map(|found| {
        let name = found.get(1).map_or("", |name| name.as_str());
        let value = found.iter().skip(2).flatten().next().map_or("", |value| value.as_str());
        (name, value.trim())
    })
}

/// The name of each shortcode that the text may have.
pub(super) fn names_in(text: &str) -> impl Iterator<Item = &str> {
    NAME.find_iter(text).map(|found| &found.as_str()[1..])
}

fn has_password(arguments: &str) -> bool {
    attributes(arguments).any(|(attribute, value)| parts::is_password(attribute, value))
}

fn hides_content(name: &str, arguments: &str) -> bool {
    parts::name_hides(name)
        || has_password(arguments)
        || parts::attributes_hide_everywhere(arguments)
        || attributes(arguments).any(|(key, value)| parts::switches_off(name, key, value))
}

/// The length of a hidden part up to its end tag, with any shortcodes of its name inside it.
fn hidden_length(after: &str, name: &str) -> Option<usize> {
    let closing = format!("[/{name}]");
    let openings = |part: &str| {
        let all = OPENING.captures_iter(part);
        all.filter(|found| &found[1] == name && found[3].is_empty()).count()
    };

    let mut ends = after.match_indices(&closing).map(|(end, _)| end);
    let mut end = ends.next()?;
    let mut open = openings(&after[..end]);
    for next in ends {
        if open == 0 {
            break;
        }
        open = open - 1 + openings(&after[end..next]);
        end = next;
    }
    Some(end)
}

pub(super) fn embed(address: &str) -> String {
    format!("[embed]{}[/embed]", escape(address).replace('[', "%5B").replace(']', "%5D"))
}

pub(super) struct Expander<'a> {
    pub converter: &'a Converter<'a>,
    pub post: &'a Post,
    pub needs_server: &'a mut BTreeSet<String>,
}

impl Expander<'_> {
    pub(super) fn expand(&mut self, text: &str, depth: usize) -> String {
        let (mut html, mut done) = (String::new(), 0);
        let (mut unclosed, mut at) = (BTreeSet::new(), 0);
        while let Some(found) = OPENING.captures_at(text, at) {
            let (whole, [name, arguments, slash]) = found.extract();
            let (start, closing) = (found.get_match().start(), format!("[/{name}]"));
            let after = &text[start + whole.len()..];
            let may_enclose = slash.is_empty() && !unclosed.contains(name);
            let hides = hides_content(name, arguments)
                || (may_enclose
                    && after.contains(&closing)
                    && parts::is_conditional(name, arguments));
            let length = may_enclose
                .then(|| if hides { hidden_length(after, name) } else { after.find(&closing) })
                .flatten();
            unclosed.extend((slash.is_empty() && length.is_none()).then_some(name));
            let end = start + whole.len() + length.map_or(0, |length| length + closing.len());
            at = start + whole.len();
            let is_doubled = |end: usize| {
                start > done && text[..start].ends_with('[') && text[end..].starts_with(']')
            };
            if let Some(end) = [at, end].into_iter().find(|end| is_doubled(*end)) {
                html.extend([&text[done..start - 1], &text[start..end].replace('[', "&#91;")]);
                (done, at) = (end + 1, end + 1);
                continue;
            }
            let code = Shortcode {
                name: name.to_lowercase(),
                arguments,
                content: length.map(|length| &after[..length]),
                follows_word: text[..start].ends_with(char::is_alphanumeric),
                hides,
            };
            if code.content.is_none() && code.name.contains("paywall") {
                let what = format!("the shortcode [{name}], which is left out with all after it");
                self.needs_server.insert(what);
                return html + &text[done..start];
            }

            let is_in_code = || {
                ["code", "pre"].iter().any(|it| {
                    text[..start].rfind(&format!("<{it}")) > text[..start].rfind(&format!("</{it}"))
                })
            };
            if let Some(markup) =
                self.own(&code, depth).or_else(|| self.of_plugin(&code, &is_in_code, depth))
            {
                html.extend([&text[done..start], &markup]);
                (done, at) = (end, end);
            }
        }
        html + &text[done..]
    }

    fn inner(&mut self, text: &str, depth: usize) -> String {
        if depth < MAX_DEPTH { self.expand(text, depth + 1) } else { String::new() }
    }

    /// Those of WordPress itself, and of its hosted service.
    fn own(&mut self, code: &Shortcode, depth: usize) -> Option<String> {
        let own_line = |markup: String| format!("\n\n{markup}\n\n");
        Some(match code.name.as_str() {
            "caption" | "wp_caption" => {
                let content = self.inner(code.content?, depth);
                let (picture, words) = PICTURE
                    .captures(&content)
                    .map_or((&*content, ""), |it| it.extract::<2>().1.into());
                let mut figure = Tag::new("figure");
                figure.set(
                    "class",
                    &format!("wp-caption {}", code.get("align").unwrap_or("alignnone")),
                );
                let width = code.get("width").and_then(|width| width.parse::<u32>().ok());
                width
                    .into_iter()
                    .for_each(|width| figure.set("style", &format!("width:{width}px")));
                format!(
                    "{}{}{}</figure>",
                    figure.to_html(),
                    picture.replace('\n', " "),
                    caption(code.get("caption").unwrap_or(words))
                )
            }
            "gallery" => self.gallery(code),
            "embed" | "youtube" | "vimeo" | "tweet" | "soundcloud" | "instagram" => {
                let by_number =
                    code.get("").filter(|id| code.name == "vimeo" && id.parse::<u64>().is_ok());
                own_line(embed(
                    &code.address().or(by_number.map(|id| format!("https://vimeo.com/{id}")))?,
                ))
            }
            "wpvideo" | "videopress" => {
                own_line(embed(&format!("https://videopress.com/v/{}", code.get("")?)))
            }
            kind @ ("audio" | "video") => {
                let (mut player, address) = (Tag::new(kind), code.address()?);
                if kind == "video"
                    && ["youtu", "vimeo.com"].iter().any(|host| address.contains(host))
                {
                    return Some(own_line(embed(&address)));
                }
                player.set("src", &address);
                code.get("poster").into_iter().for_each(|poster| player.set("poster", poster));
                player.set("preload", "metadata");
                player.set_flag("controls");
                format!("{}</{kind}>", player.to_html())
            }
            "code" | "sourcecode" => {
                let language = code
                    .get("language")
                    .or(code.get("lang"))
                    .map(|it| format!(" class=\"language-{}\"", escape(it)));
                let text = html_escape::decode_html_entities(code.content?.trim_matches('\n'));
                format!(
                    "<pre><code{}>{}</code></pre>",
                    language.unwrap_or_default(),
                    escape(&text).replace('[', "&#91;")
                )
            }
            _ => return None,
        })
    }

    /// It cannot run, so only its content stays. Words in brackets are not one.
    fn of_plugin(
        &mut self,
        code: &Shortcode,
        is_in_code: &dyn Fn() -> bool,
        depth: usize,
    ) -> Option<String> {
        let has_named = has_password(code.arguments)
            || ARGUMENT.captures(code.arguments).is_some_and(|first| first.get(1).is_some());
        let hides = code.hides;
        let is_compound = code.name.contains(['_', '-']);
        let is_call = has_named && (hides || is_compound || code.arguments.contains(['"', '\'']));
        let is_bare_name =
            code.arguments.is_empty() && code.name.contains('_') && !code.follows_word;
        // WordPress runs shortcodes in `<code>` too, so what one hides there is no mere example.
        let has_secret = hides && code.content.is_some();
        let is_example = !has_secret && !has_password(code.arguments) && is_in_code();
        if !(is_call || is_bare_name || code.content.is_some()) || is_example {
            return None;
        }

        let whose = if has_secret { ", which is left out with its content" } else { "" };
        self.needs_server.insert(format!("the shortcode [{}]{whose}", code.name));
        Some(self.inner(code.content.filter(|_| !hides).unwrap_or_default(), depth))
    }

    fn gallery(&self, code: &Shortcode) -> String {
        let Converter { media, export, channel, .. } = self.converter;
        let ids = |name: &str| {
            Some(
                code.get(name)?
                    .split(',')
                    .filter_map(|id| id.trim().parse().ok())
                    .collect::<Vec<i64>>(),
            )
        };
        let owner = code
            .get("id")
            .and_then(|id| id.parse().ok())
            .filter(|id| self.converter.pages.contains_key(id));
        let attached = || media.attached_to(owner.unwrap_or(self.post.id)).to_vec();
        let (all, excluded) = (
            ids("ids").or_else(|| ids("include")).unwrap_or_else(attached),
            ids("exclude").unwrap_or_default(),
        );
        let columns =
            code.get("columns").and_then(|count| count.parse().ok()).unwrap_or(3_u32).clamp(1, 9);
        let figure = |id: &i64| {
            let item = Some(&export[media.file(*id)?])
                .filter(|item| item.access.is_open() && !excluded.contains(id))?;
            let link = item.file().filter(|file| has_picture_extension(&file.path))?.link();
            let mut img = Tag::new("img");
            img.set("src", &link);
            img.set("alt", item.text("title").unwrap_or_default());
            img.set(
                "sizes",
                &format!("(max-width: 44rem) {}vw, {}rem", 100 / columns, 44 / columns),
            );
            code.get("size")
                .is_none_or(|size| size == "thumbnail")
                .then(|| img.set("data-image", "fill_max(600,600)"));
            let picture = match code.get("link") {
                Some("none") => img.to_html(),
                _ => format!("<a href=\"{link}\">{}</a>", img.to_html()),
            };
            Some(format!(
                "<figure class=\"gallery-item\">{picture}{}</figure>",
                caption(&channel.posts[id].excerpt)
            ))
        };
        let figures: String = all.iter().filter_map(figure).collect();
        match figures.as_str() {
            "" => figures,
            _ => format!(
                "<div class=\"gallery gallery-columns-{columns}\" style=\"--columns:{columns}\">{figures}</div>"
            ),
        }
    }
}

fn caption(html: &str) -> String {
    match html.trim() {
        "" => String::new(),
        html => format!("<figcaption>{html}</figcaption>"),
    }
}
