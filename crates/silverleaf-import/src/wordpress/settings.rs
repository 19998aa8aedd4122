//! The site's own settings: its title, tagline, address, language and time zone.

use silverleaf_content::SITE_TYPE;
use silverleaf_core::locale::code;
use silverleaf_core::url::BaseUrl;

use super::channel::Channel;
use super::post::Post;
use crate::model::Export;

/// India's offset from UTC, which is not a whole number of hours.
const INDIA_OFFSET_MINUTES: i64 = 330;

/// Copies the channel's settings into `export`.
pub(super) fn add(channel: &Channel, export: &mut Export) {
    if !channel.title.is_empty() {
        export.title = Some(channel.title.clone());
    }

    if let Some(address) = channel.addresses.first()
        && is_public_address(address)
    {
        export.settings.insert("base_url", address.clone());
    }
    if let Some(locale) = code::parse(&channel.language) {
        export.settings.insert("locale", locale);
    }
    if let Some(zone) = time_zone(channel) {
        export.settings.insert("timezone", zone);
    }

    if !channel.tagline.is_empty()
        && let Some(post) = channel.posts.values().next()
    {
        let site = export.add_record(SITE_TYPE, "", [("tagline", &channel.tagline)], &post.span);
        export.site = Some(site);
    }
}

fn is_public_address(address: &str) -> bool {
    BaseUrl::parse(address).is_ok_and(|base| !base.origin().is_empty())
        && !silverleaf_http::is_loopback(address)
}

/// Guesses the site's time zone. An export has only each post's offset from UTC, and that of the
/// latest post keeps most dates on their days.
fn time_zone(channel: &Channel) -> Option<String> {
    let minutes = channel.pages().rev().find_map(Post::offset_minutes)?;
    if minutes == INDIA_OFFSET_MINUTES {
        return Some("Asia/Kolkata".to_owned());
    }

    match minutes / 60 {
        // These names have the sign the other way round.
        hours @ (-12..=-1 | 1..=14) => Some(format!("Etc/GMT{:+}", -hours)),
        _ => None,
    }
}
