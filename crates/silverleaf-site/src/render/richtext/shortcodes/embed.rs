//! `[embed]`: a player for YouTube and Vimeo, worked out from the URL alone, or else a link.

use silverleaf_core::html::{Tag, escape, plain_text};
use silverleaf_core::shortcode::Shortcode;
use silverleaf_core::url;

pub(super) fn markup(code: &Shortcode) -> Option<String> {
    let inner = code.content.map(plain_text).filter(|inner| url::is_web(inner));
    let address = inner.as_deref().or(code.get("url")).filter(|address| url::is_web(address))?;
    let caption = code.get("caption");
    let Some(player) = player_url(address) else {
        return Some(format!(
            "<a class=\"embed-link\" href=\"{}\">{}</a>",
            escape(&url::tidy(address)),
            escape(caption.unwrap_or(address))
        ));
    };
    let mut frame = Tag::new("iframe");
    frame.set("src", &player);
    frame.set("title", code.get("title").or(caption).unwrap_or("Video"));
    for (side, default) in [("width", "640"), ("height", "360")] {
        frame.set(
            side,
            code.get(side).filter(|given| given.parse::<u32>().is_ok()).unwrap_or(default),
        );
    }
    frame.set("loading", "lazy");
    frame.set("allow", "fullscreen; picture-in-picture; encrypted-media");
    frame.set("referrerpolicy", "strict-origin-when-cross-origin");
    let class = format!("embed {}", code.get("class").unwrap_or_default());
    let caption = caption
        .map(|caption| format!("<figcaption class=\"caption\">{}</figcaption>", escape(caption)))
        .unwrap_or_default();
    Some(format!(
        "<figure class=\"{}\">{}</iframe>{caption}</figure>",
        escape(class.trim_end()),
        frame.to_html()
    ))
}

fn player_url(address: &str) -> Option<String> {
    let (location, query) = url::split_suffix(address.split_once("://")?.1);
    let parameter = |key: &str| {
        query.split(['?', '&', '#']).find_map(|pair| pair.strip_prefix(key)?.strip_prefix('='))
    };
    let is_id = |id: &&str| {
        !id.is_empty() && id.chars().all(|c| c.is_ascii_alphanumeric() || c == '-' || c == '_')
    };
    let mut parts = location.split('/').filter(|part| !part.is_empty());
    let host = parts.next()?.to_ascii_lowercase();
    let path: Vec<&str> = parts.collect();
    let video = match (host.trim_start_matches("www.").trim_start_matches("m."), &path[..]) {
        ("youtu.be", [id])
        | ("youtube.com" | "youtube-nocookie.com", ["embed" | "shorts" | "live" | "v", id]) => *id,
        ("youtube.com", ["watch"]) => parameter("v")?,
        ("vimeo.com" | "player.vimeo.com", path) => {
            let position =
                path.iter().position(|part| part.bytes().all(|byte| byte.is_ascii_digit()))?;
            let key = path
                .get(position + 1)
                .copied()
                .or(parameter("h"))
                .filter(is_id)
                .map(|key| format!("&h={key}"));
            return Some(format!(
                "https://player.vimeo.com/video/{}?dnt=1{}",
                path[position],
                key.unwrap_or_default()
            ));
        }
        _ => return None,
    };
    let start = parameter("t")
        .or(parameter("start"))
        .and_then(seconds)
        .map(|start| format!("?start={start}"));
    Some(video).filter(is_id).map(|id| {
        format!("https://www.youtube-nocookie.com/embed/{id}{}", start.unwrap_or_default())
    })
}

/// Reads `90`, `90s` and `1m30s`.
fn seconds(text: &str) -> Option<u64> {
    let part = |part: &str| {
        let unit = if part.ends_with('h') {
            3600
        } else if part.ends_with('m') {
            60
        } else {
            1
        };
        part.trim_end_matches(['h', 'm', 's'])
            .parse::<u32>()
            .ok()
            .map(|count| u64::from(count) * unit)
    };
    text.split_inclusive(['h', 'm', 's']).map(part).sum()
}
