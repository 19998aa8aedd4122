//! What one node says of where it is, and of who may view it.

use ::url::Url;
use serde_json::Value as Json;
use silverleaf_core::{segment, url};

use super::json::{self, get, text};
use crate::model::Access;
use crate::silverstripe::access::{by_view_type, is_switched_off, needs_login, switch};

/// The id in `nameID`, or in `name { id }`.
pub(super) fn reference(node: &Json, name: &str) -> Option<String> {
    text(node, &format!("{name}id")).or_else(|| text(get(node, name)?, "id"))
}

/// The segments of a node's link. A redirector's is that of its target.
pub(super) fn path(node: &Json) -> Option<Vec<String>> {
    let link = ["link", "relativelink", "absolutelink"].iter().find_map(|key| text(node, key))?;
    let link = Url::parse(&link).map_or(link, |url| url.path().to_owned());

    let segments = url::split_suffix(&link).0.split('/').filter(|segment| !segment.is_empty());
    let segments: Vec<String> = segments.map(|segment| url::decode(segment).into_owned()).collect();
    Some(if segments.is_empty() { vec![segment::HOME.to_owned()] } else { segments })
}

/// Who may view a page, a file or the site.
pub(super) fn access(node: &Json) -> Access {
    if switch(text(node, "published")) == Some(false)
        || switch(text(node, "ispublished")) == Some(false)
        || switch(text(node, "archived")) == Some(true)
    {
        return Access::Unpublished;
    }
    if needs_login(|name| text(node, &json::key(name))) {
        return Access::Restricted;
    }
    by_view_type(text(node, "canviewtype").as_deref())
}

/// Who may view a block or a record, which may also be switched off.
pub(super) fn access_of_block_or_record(node: &Json) -> Access {
    let is_off = is_switched_off(|name| text(node, &json::key(name)));
    if is_off { Access::Unpublished } else { access(node) }
}
