//! `[embed]`: a player for YouTube and Vimeo, worked out from the URL alone, or else a link.

use silverleaf_core::html::{Tag, escape, plain_text};
use silverleaf_core::shortcode::Shortcode;
use silverleaf_core::url;

/// The markup for an `[embed]`. `None` if it has no http or https URL.
pub(super) fn markup(code: &Shortcode) -> Option<String> {
    let inner = code.content.map(plain_text).filter(|inner| url::is_web(inner));
    let address = inner.as_deref().or(code.get("url")).filter(|address| url::is_web(address))?;
    let caption = code.get("caption");

    let Some(player) = player_url(address) else {
        return Some(format!(
            "<a class=\"embed-link\" href=\"{}\">{}</a>",
            escape(&url::encode_unsafe_characters(address)),
            escape(caption.unwrap_or(address))
        ));
    };

    let mut frame = Tag::new("iframe");
    frame.set("src", &player);
    frame.set("title", code.get("title").or(caption).unwrap_or("Video"));
    for (side, default) in [("width", "640"), ("height", "360")] {
        let given = code.get(side).filter(|given| given.parse::<u32>().is_ok());
        frame.set(side, given.unwrap_or(default));
    }
    frame.set("loading", "lazy");
    frame.set("allow", "fullscreen; picture-in-picture; encrypted-media");
    frame.set("referrerpolicy", "strict-origin-when-cross-origin");

    let class = format!("embed {}", code.get("class").unwrap_or_default());
    let caption = match caption {
        Some(caption) => format!("<figcaption class=\"caption\">{}</figcaption>", escape(caption)),
        None => String::new(),
    };
    Some(format!(
        "<figure class=\"{}\">{}</iframe>{caption}</figure>",
        escape(class.trim_end()),
        frame.to_html()
    ))
}

/// The URL of the player for a video's URL. `None` for any other URL.
fn player_url(address: &str) -> Option<String> {
    let (location, query) = url::split_suffix(address.split_once("://")?.1);
    let mut parts = location.split('/').filter(|part| !part.is_empty());
    let host = parts.next()?.to_ascii_lowercase();
    let path: Vec<&str> = parts.collect();

    match (host.trim_start_matches("www.").trim_start_matches("m."), &path[..]) {
        ("youtu.be", [id])
        | ("youtube.com" | "youtube-nocookie.com", ["embed" | "shorts" | "live" | "v", id]) => {
            youtube_player(id, query)
        }
        ("youtube.com", ["watch"]) => youtube_player(parameter(query, "v")?, query),
        ("vimeo.com" | "player.vimeo.com", path) => vimeo_player(path, query),
        _ => None,
    }
}

fn youtube_player(id: &str, query: &str) -> Option<String> {
    if !is_id(id) {
        return None;
    }

    let mut player = format!("https://www.youtube-nocookie.com/embed/{id}");
    if let Some(start) = parameter(query, "t").or(parameter(query, "start")).and_then(seconds) {
        player += &format!("?start={start}");
    }
    Some(player)
}

fn vimeo_player(path: &[&str], query: &str) -> Option<String> {
    let position = path.iter().position(|part| part.bytes().all(|byte| byte.is_ascii_digit()))?;
    let mut player = format!("https://player.vimeo.com/video/{}?dnt=1", path[position]);

    if let Some(key) = path.get(position + 1).copied().or(parameter(query, "h"))
        && is_id(key)
    {
        player += &format!("&h={key}");
    }
    Some(player)
}

fn parameter<'a>(query: &'a str, name: &str) -> Option<&'a str> {
    query.split(['?', '&', '#']).find_map(|pair| pair.strip_prefix(name)?.strip_prefix('='))
}

fn is_id(text: &str) -> bool {
    !text.is_empty() && text.chars().all(|c| c.is_ascii_alphanumeric() || c == '-' || c == '_')
}

/// Reads a duration such as `90`, `90s` or `1m30s`.
fn seconds(text: &str) -> Option<u64> {
    let mut total = 0;
    for part in text.split_inclusive(['h', 'm', 's']) {
        let unit = match part.chars().next_back() {
            Some('h') => 3600,
            Some('m') => 60,
            _ => 1,
        };
        let count: u32 = part.trim_end_matches(['h', 'm', 's']).parse().ok()?;
        total += u64::from(count) * unit;
    }
    Some(total)
}
