//! The custom fields with which plug-ins lock a post, a term or a menu entry.

use jiff::Timestamp;
use serde_json::Value as Json;
use silverleaf_core::source::keys;

use super::lock::{Lock, Scope};
use crate::wordpress::meta::Meta;
use crate::wordpress::serialized::{self, as_text, children, is_truthy};

/// The values of a field that lock.
enum LockingValues {
    /// Any but an empty one or a switch that is off.
    Set,
    /// Any at all, also `0`.
    Present,
    OneOf(&'static [&'static str]),
    SetExcept(&'static [&'static str]),
    Holds(fn(&Json) -> bool),
}

use LockingValues::{Holds, OneOf, Present, Set, SetExcept};

const RESTRICT_CONTENT: &str = "Restrict Content";
const PAID_MEMBER: &str = "Paid Member Subscriptions";
const PROFILE_BUILDER: &str = "Profile Builder";
const PPWP: &str = "Password Protect WordPress";
const ULTIMATE_MEMBER: &str = "Ultimate Member";
const MEMBERIUM: &str = "Memberium";
const ACCESS_MANAGER: &str = "Advanced Access Manager";
const ROLE_EDITOR: &str = "User Role Editor";

/// The key, the plug-in, and the values that lock the post which has the field.
const POST_LOCKS: &[(&str, &str, LockingValues)] = &[
    ("_is_paid", RESTRICT_CONTENT, Set),
    ("rcp_subscription_level", RESTRICT_CONTENT, Set),
    ("rcp_access_level", RESTRICT_CONTENT, SetExcept(&["none"])),
    ("rcp_user_level", RESTRICT_CONTENT, SetExcept(&["all", "none"])),
    ("rcp_restricted_meta", RESTRICT_CONTENT, SetExcept(&["none"])),
    ("um_content_restriction", ULTIMATE_MEMBER, Holds(is_for_ultimate_members)),
    ("_wpmem_block", "WP-Members", OneOf(&["1", "2"])),
    ("_wpmem_products", "WP-Members", Set),
    ("pms-content-restrict-user-status", PAID_MEMBER, OneOf(&["loggedin"])),
    ("pms-content-restrict-subscription-plan", PAID_MEMBER, Set),
    ("wppb-content-restrict-user-status", PROFILE_BUILDER, OneOf(&["loggedin"])),
    ("wppb-content-restrict-user-role", PROFILE_BUILDER, Set),
    ("ure_content_for_roles", ROLE_EDITOR, Set),
    ("ure_content_view_whom", ROLE_EDITOR, OneOf(&["2"])),
    ("groups-read", "Groups", Set),
    ("groups-groups_read_post", "Groups", Set),
    ("arm_access_plan", "ARMember", Present),
    ("s2member_ccaps_req", "s2Member", Set),
    ("wp_protect_password_multiple_passwords", PPWP, Set),
    ("post_protection_roles", PPWP, Set),
    ("passster_activate_protection", "Passster", Set),
    ("memberful_acl", "Memberful", Set),
    ("memberful_available_to_any_registered_user", "Memberful", Set),
    ("memberful_available_to_anybody_subscribed_to_a_plan", "Memberful", Set),
    ("patreon-level", "Patreon", Set),
    ("_issuem_leaky_paywall_visibility", "Leaky Paywall", Holds(is_behind_leaky_paywall)),
    ("_jetpack_newsletter_access", "Jetpack", SetExcept(&["everybody"])),
    ("_llms_is_restricted", "LifterLMS", Set),
    ("_pda_protection", "Prevent Direct Access", Set),
    ("wpf-settings", "WP Fusion", Holds(is_locked_by_wp_fusion)),
    ("_edd_cr_restricted_to", "Easy Digital Downloads", Holds(requires_a_purchase)),
    ("urcr_meta_checkbox", "User Registration", Set),
    ("_is4wp_access_tags", MEMBERIUM, Set),
    ("_is4wp_any_loggedin_user", MEMBERIUM, Set),
    ("_is4wp_any_membership", MEMBERIUM, Set),
    ("_is4wp_contact_ids", MEMBERIUM, Set),
    ("_is4wp_membership_levels", MEMBERIUM, Set),
    ("_fl_builder_data", "Beaver Builder", Holds(has_beaver_part_for_members)),
];

/// Like [`POST_LOCKS`], for locks that pass down to the pages or menu entries below.
const INHERITED_LOCKS: &[(&str, &str, LockingValues)] = &[
    ("_members_access_role", "Members", Set),
    ("_role", "Members", Holds(names_a_role)),
    ("aam-post-access-visitor", ACCESS_MANAGER, Holds(denies_reading)),
    ("aam-post-access-default", ACCESS_MANAGER, Holds(denies_reading)),
    ("pg_redirect", "PrivateContent", SetExcept(&["unlogged"])),
    ("_nav_menu_role", "Nav Menu Roles", SetExcept(&["out"])),
    ("_jp_nav_item_options", "User Menus", Holds(|value| value["which_users"] == "logged_in")),
    ("if_menu_enable", "If Menu", Set),
    ("menu-item-um_nav_public", ULTIMATE_MEMBER, OneOf(&["2"])),
];

/// What a switch that is off, or a choice that is not made, is stored as.
const OFF: [&str; 5] = ["", "0", "no", "off", "false"];
const ON: [&str; 4] = ["1", "yes", "on", "true"];

/// WordPress's and WooCommerce's roles, and what plug-ins call anyone with an account.
const ROLES: [&str; 11] = [
    "administrator",
    "editor",
    "author",
    "contributor",
    "subscriber",
    "customer",
    "member",
    "members",
    "logged_in",
    "logged-in",
    "loggedin",
];

/// In the key of an unknown field, one of these says that a role as its value is a condition.
const ACCESS_WORDS: [&str; 10] = [
    "access",
    "allowed",
    "permission",
    "required",
    "restrict",
    "restricted",
    "restriction",
    "view",
    "visibility",
    "visible",
];

/// An unknown switch whose key has one of these runs of words is taken for a lock.
const LOCK_PHRASES: [&str; 21] = [
    "members_only",
    "member_only",
    "subscribers_only",
    "logged_in_only",
    "login_required",
    "require_login",
    "requires_login",
    "is_restricted",
    "is_protected",
    "is_private",
    "restrict_access",
    "restrict_content",
    "restricted_content",
    "content_restricted",
    "content_restriction",
    "page_restriction",
    "post_restriction",
    "lock_content",
    "content_locked",
    "password_protected",
    "paywall",
];

/// The locks that these fields put on their post or term.
pub(in super::super) fn in_fields(meta: &Meta) -> Vec<Lock> {
    let mut locks: Vec<Lock> = meta.iter().filter_map(|(key, value)| lock(key, value)).collect();
    locks.extend(ultimate_membership_pro_lock(meta));

    if is_set(&serialized::read(meta.get("passster_protect_child_pages")), &[]) {
        for lock in locks.iter_mut().filter(|lock| lock.plugin == Some("Passster")) {
            lock.scope = Scope::WithDescendants;
        }
    }
    locks
}

/// Ultimate Membership Pro has a list of audiences in one field, and says in another whether the
/// post is shown only to them or blocked for them.
fn ultimate_membership_pro_lock(meta: &Meta) -> Option<Lock> {
    const AUDIENCES_KEY: &str = "ihc_mb_who";

    let audiences = meta.get(AUDIENCES_KEY);
    let includes_visitors = audiences.split(',').any(|name| ["all", "unreg"].contains(&name));
    let is_locked = match meta.get("ihc_mb_type") {
        "block" => includes_visitors,
        _ => !audiences.is_empty() && !includes_visitors,
    };
    if !is_locked {
        return None;
    }

    let plugin = Some("Ultimate Membership Pro");
    Some(Lock { name: AUDIENCES_KEY.to_owned(), plugin, scope: Scope::Post })
}

/// The lock that one field is, if any.
fn lock(key: &str, stored: &str) -> Option<Lock> {
    for (table, scope) in [(POST_LOCKS, Scope::Post), (INHERITED_LOCKS, Scope::WithDescendants)] {
        let Some((_, plugin, locking_values)) = table.iter().find(|(known, ..)| *known == key)
        else {
            continue;
        };
        if !locking_values.matches(&serialized::read(stored)) {
            return None;
        }
        return Some(Lock { name: key.to_owned(), plugin: Some(plugin), scope });
    }

    if !looks_like_a_lock(key, &serialized::read(stored)) {
        return None;
    }
    Some(Lock { name: key.to_owned(), plugin: None, scope: Scope::Post })
}

impl LockingValues {
    fn matches(&self, value: &Json) -> bool {
        match self {
            Set => is_set(value, &[]),
            Present => *value != "",
            OneOf(values) => values.contains(&as_text(value).as_str()),
            SetExcept(open_values) => is_set(value, open_values),
            Holds(test) => test(value),
        }
    }
}

/// Whether the value, or any item of it, is neither off nor one of `open_values`.
fn is_set(value: &Json, open_values: &[&str]) -> bool {
    match value {
        Json::String(text) => {
            let text = text.to_lowercase();
            !OFF.contains(&text.as_str()) && !open_values.contains(&text.as_str())
        }
        Json::Array(_) | Json::Object(_) => {
            children(value).into_iter().any(|item| is_set(item, open_values))
        }
        _ => is_truthy(value),
    }
}

fn names_a_role(value: &Json) -> bool {
    ROLES.contains(&as_text(value).to_lowercase().as_str())
        || children(value).into_iter().any(names_a_role)
}

/// Whether an unknown field, or a setting inside it, seems to lock its post. Both the key and the
/// value must speak for it: a list of roles that may view, or a switch that is on.
fn looks_like_a_lock(key: &str, value: &Json) -> bool {
    let words = format!("_{}_", keys::snake_case(key));
    if ON.contains(&as_text(value).as_str()) {
        return has_any_phrase(&words, &LOCK_PHRASES)
            || words.trim_matches('_') == "restricted"
            || words.ends_with("_restrict_");
    }
    if has_any_phrase(&words, &ACCESS_WORDS) && names_a_role(value) {
        return true;
    }

    let mut settings = value.as_object().into_iter().flatten();
    settings.any(|(name, setting)| {
        let is_on = *setting == true || ON.contains(&as_text(setting).as_str());
        is_on && has_any_phrase(&format!("_{}_", keys::snake_case(name)), &LOCK_PHRASES)
    })
}

/// `words` has an underscore before and after each word.
fn has_any_phrase(words: &str, phrases: &[&str]) -> bool {
    phrases.iter().any(|phrase| words.contains(&format!("_{phrase}_")))
}

fn is_locked_by_wp_fusion(settings: &Json) -> bool {
    is_damaged(settings) || is_set(&settings["lock_content"], &[])
}

/// Easy Digital Downloads stores a list of products, or in its early versions the id of one.
fn requires_a_purchase(products: &Json) -> bool {
    if !products.is_object() {
        return is_set(products, &[]);
    }
    children(products)
        .into_iter()
        .any(|product| is_set(product.get("download").unwrap_or(product), &[]))
}

/// Advanced Access Manager stores what is denied, under names such as `frontend.read`.
fn denies_reading(denials: &Json) -> bool {
    const HIDING_DENIALS: [&str; 8] =
        ["read", "list", "limit", "protected", "redirect", "expire", "restricted", "hidden"];

    let mut entries = denials.as_object().into_iter().flatten();
    is_damaged(denials)
        || entries.any(|(name, switch)| {
            HIDING_DENIALS.contains(&name.trim_start_matches("frontend.")) && is_set(switch, &[])
        })
}

/// The plug-in saves these settings with each post. Access `2` is for logged-in users.
fn is_for_ultimate_members(settings: &Json) -> bool {
    is_damaged(settings)
        || (is_truthy(&settings["_um_custom_access_settings"])
            && as_text(&settings["_um_accessible"]) == "2")
}

fn is_behind_leaky_paywall(settings: &Json) -> bool {
    is_damaged(settings)
        || ["only", "onlyalways"].iter().any(|kind| settings["visibility_type"] == *kind)
}

/// Whether settings that should be an array could not be read as one.
fn is_damaged(settings: &Json) -> bool {
    settings.is_string() && is_truthy(settings)
}

/// The post's stored text has such a part among the others, with nothing to tell it by.
fn has_beaver_part_for_members(nodes: &Json) -> bool {
    children(nodes).into_iter().any(|node| {
        let shown_to = &node["settings"]["visibility_display"];
        *shown_to == "logged_in" || *shown_to == "logic"
    })
}

/// LockingValues PublishPress Future, once called Post Expirator, takes the post down.
pub(in super::super) fn expiry(meta: &Meta) -> Option<String> {
    if !["", "saved"].contains(&meta.get("_expiration-date-status")) {
        return None;
    }

    let options = serialized::read(meta.get("_expiration-date-options"));
    let action = match meta.get("_expiration-date-type") {
        "" => as_text(&options["expireType"]),
        action => action.to_owned(),
    };
    let leaves_it_public = action.starts_with("category") || action.ends_with("stick");
    if leaves_it_public || options["newStatus"] == "publish" {
        return None;
    }

    let seconds = meta.get("_expiration-date").parse().ok().filter(|seconds| *seconds > 0)?;
    let time = Timestamp::from_second(seconds).ok()?;
    Some(time.strftime("%Y-%m-%d %H:%M:%S +00:00").to_string())
}
