//! The shortcodes, blocks and Elementor elements whose content an anonymous visitor does not see.
//!
//! A part that shows on a condition, such as a date or a cookie, counts as hidden. So does a part
//! that is hidden on screens of all sizes.

use std::sync::LazyLock;

use regex::Regex;
use serde_json::Value as Json;
use silverleaf_core::pattern::pattern;
use silverleaf_core::source::keys;

use super::lock::{Lock, Scope};
use super::{conditions, screens};
use crate::wordpress::serialized::{as_text, children, is_truthy};
use crate::wordpress::shortcode_syntax::{attributes, names_in};

/// With one of these in its name, a plug-in's shortcode or block keeps its content from visitors,
/// or has e-mail addresses in it.
static HIDING_NAME: LazyLock<Regex> = pattern!(
    r"member|private|restrict|protect|logged|login|passw|passster|subscriber|premium|paywall|mepr|s2if|\b(?:access\b|hid(?:e|den)|role|lock(?:ed|er)?\b|(?:wp|gravity|contact|ninja)?forms?\b|formidable|ppwp?\b|wlm\b)"
);
/// The names that hide their content, although [`HIDING_NAME`] does not match them.
const OTHER_HIDING_NAMES: [&str; 10] = [
    "aam",
    "arm_content",
    "content_control",
    "course_complete",
    "groups_can",
    "is_paid",
    "ld_group",
    "sociallocker",
    "student",
    "um_show_content",
];
/// The names that seem to hide their content, but show it to just the visitors with no account.
const NAMES_FOR_VISITORS: [&str; 11] = [
    "groups_non_member",
    "is_not_logged_in",
    "logged_out",
    "loggedout",
    "members_not_logged_in",
    "nonmember",
    "not_logged_in",
    "premium_content/logged_out_view",
    "um_loggedout",
    "wcm_nonmember",
    "wpmem_logged_out",
];
/// Each shortcode that sends a visitor away from its page, and its plug-in.
const PAGE_LOCKS: [(&str, &str); 1] = [("pp-redirect-non-logged-in-users", "ProfilePress")];

/// In the name of an attribute, one of these words says that its value opens a lock.
const PASSWORD_WORDS: [&str; 10] = [
    "pass",
    "passcode",
    "passphrase",
    "passwd",
    "password",
    "passwords",
    "pin",
    "pw",
    "pwd",
    "secret",
];

/// The settings of a block that restrict it whenever they are set.
const BLOCK_SWITCHES: [&str; 10] = [
    "blockPermissionsRoles",
    "blockPermissionsCap",
    "visibilityBlockEnabled",
    "mepr_protection_rule",
    "UAGLoggedOut",
    "UAGDay",
    "loggedOut",
    "password",
    "passwords",
    "showToLoggedInUsers",
];

/// The settings that restrict an Elementor element: its own conditions, and those of add-ons.
pub(in super::super) const ELEMENTOR_SWITCHES: [&str; 12] = [
    "e_display_conditions",
    "ecl_enabled",
    "enabled_visibility",
    "dce_visibility_hidden",
    "dynamicconditions_condition",
    "jedv_enabled",
    "eael_cl_enable",
    "eael_ext_content_protection",
    "pa_display_conditions_switcher",
    "_ha_condition_enable",
    "pmpro_enable",
    "pmpro_require_membership",
];

/// Whether the name of a shortcode or a block says that it hides its content.
pub(in super::super) fn name_hides(name: &str) -> bool {
    let name = name.to_lowercase().replace('-', "_");
    if NAMES_FOR_VISITORS.contains(&name.as_str()) {
        return false;
    }

    let words = name.replace('_', " ").replace("team member", "");
    OTHER_HIDING_NAMES.contains(&name.as_str()) || HIDING_NAME.is_match(&words)
}

/// The locks that shortcodes in this text put on the whole post.
pub(in super::super) fn page_locks(content: &str) -> impl Iterator<Item = Lock> {
    names_in(content).filter_map(|name| {
        let (_, plugin) = PAGE_LOCKS.iter().find(|(known, _)| *known == name)?;
        Some(Lock { name: name.to_owned(), plugin: Some(plugin), scope: Scope::Post })
    })
}

/// Whether a shortcode keeps its content from visitors, by its name or by its arguments.
pub(in super::super) fn shortcode_hides(name: &str, arguments: &str) -> bool {
    name_hides(name)
        || has_password(arguments)
        || screens::hide_at_every_size(attributes(arguments))
        || attributes(arguments).any(|(attribute, value)| switches_off(name, attribute, value))
}

/// Whether any of a shortcode's arguments holds a password.
pub(in super::super) fn has_password(arguments: &str) -> bool {
    attributes(arguments).any(|(attribute, value)| is_password(attribute, value))
}

fn is_password(attribute: &str, value: &str) -> bool {
    let attribute = attribute.to_lowercase();
    let mut words = attribute.split(['_', '-']).map(|word| word.trim_end_matches(char::is_numeric));

    // An attribute such as `show_password` or `pin` can also be a mere switch.
    let is_switch = ["", "0", "no", "off", "false", "yes", "on", "true"].contains(&value);
    !is_switch && words.any(|word| PASSWORD_WORDS.contains(&word))
}

/// Whether a shortcode shows what it encloses only to some visitors, or only at some times.
pub(in super::super) fn is_conditional(name: &str, arguments: &str) -> bool {
    !NAMES_FOR_VISITORS.contains(&name.to_lowercase().replace('-', "_").as_str())
        && conditions::is_conditional(name, attributes(arguments))
}

/// Whether an attribute of a page builder's shortcode switches it off, or sets a condition on it.
fn switches_off(name: &str, attribute: &str, value: &str) -> bool {
    let is_divi = name.starts_with("et_pb_");
    let is_avada = name.starts_with("fusion_");

    match attribute.to_lowercase().as_str() {
        "disabled" => is_divi && value == "on",
        "disabled_on" => value == "on|on|on",
        "display_conditions" | "render_logics" => has_conditions(value),
        "status" => is_avada && ["draft", "published_until", "publish_after"].contains(&value),
        // WPBakery, Flatsome and Themify.
        "disable_element" => value == "yes",
        "visibility" => value == "hidden",
        "visibility_all" => value == "hide_all",
        _ => false,
    }
}

/// Whether a list of conditions, which Divi and Avada store as JSON in Base64, has any.
fn has_conditions(encoded: &str) -> bool {
    let Ok(bytes) = base64_simd::forgiving_decode_to_vec(encoded.as_bytes()) else { return true };
    match serde_json::from_slice::<Json>(&bytes) {
        Ok(conditions) => is_truthy(&conditions),
        Err(_) => !bytes.is_empty(),
    }
}

/// Whether the settings of a block hide it.
pub(in super::super) fn block_settings_hide(settings: &Json) -> bool {
    let visibility = &settings["metadata"]["blockVisibility"];
    let is_off_in_core = *visibility == false
        || ["desktop", "tablet", "mobile"].iter().all(|size| visibility["viewport"][size] == false);

    let disabled_on = &settings["module"]["decoration"]["disabledOn"];
    let is_off_in_divi =
        ["desktop", "tablet", "phone"].iter().all(|size| disabled_on[size]["value"] == "on");

    is_off_in_core
        || is_off_in_divi
        || BLOCK_SWITCHES.iter().any(|switch| is_truthy(&settings[switch]))
        || is_block_for_members(settings)
        || block_visibility_hides(&settings["blockVisibility"])
        || settings_hide_everywhere(settings)
        || entries(settings).any(|(name, value)| names_conditions(name) && holds_a_rule(value))
}

/// The name and the value of each setting.
fn entries(settings: &Json) -> impl Iterator<Item = (&str, &Json)> {
    settings.as_object().into_iter().flatten().map(|(name, value)| (name.as_str(), value))
}

/// Whether the settings of a block or an Elementor element hide it on screens of every size.
fn settings_hide_everywhere(settings: &Json) -> bool {
    screens::hide_at_every_size(entries(settings).filter_map(|(name, value)| match value {
        Json::Bool(true) => Some((name, "true")),
        _ => Some((name, value.as_str()?)),
    }))
}

/// Whether the name of a setting speaks of conditions, as `otterConditions` does.
fn names_conditions(name: &str) -> bool {
    name.contains("ondition")
        && keys::snake_case(name).split('_').any(|word| word.starts_with("condition"))
}

/// Whether a setting has, at any depth, a list with a rule in it that is not switched off.
fn holds_a_rule(setting: &Json) -> bool {
    match setting {
        Json::Array(items) => items.iter().any(|item| match item {
            Json::Object(rule) => !rule.is_empty() && !is_switched_off(item),
            _ => holds_a_rule(item),
        }),
        Json::Object(parts) => !is_switched_off(setting) && parts.values().any(holds_a_rule),
        _ => false,
    }
}

fn is_switched_off(setting: &Json) -> bool {
    setting["enable"] == false || setting["enabled"] == false
}

fn is_block_for_members(settings: &Json) -> bool {
    let for_visitors = ["all", "not_logged_in", "logged_out", "none"];

    // Members, Ultimate Member, Content Control, EditorsKit, Widget Options, and the rest by their
    // prefix.
    is_none_of(&settings["blockPermissionsUserStatus"], &["logged-out"])
        || (is_truthy(&settings["um_is_restrict"]) && as_text(&settings["um_who_access"]) == "1")
        || is_truthy(&settings["contentControls"]["enabled"])
        || settings["editorskit"]["loggedout"] == false
        || settings["extended_widget_opts"]["roles"]["state"] == "in"
        || is_none_of(&settings["memberful_visibility"], &for_visitors)
        || is_none_of(&settings["llms_visibility"], &["all", "not_enrolled", "logged_out"])
        || ["pmsContentRestriction", "wppbContentRestriction"].iter().any(|key| {
            // The empty string stands for logged-in users.
            settings[key]["display_to"]
                .as_str()
                .is_some_and(|audience| !for_visitors.contains(&audience))
        })
}

/// Whether a setting is set, and to none of the values that leave its block open to visitors.
fn is_none_of(value: &Json, open_values: &[&str]) -> bool {
    is_truthy(value) && !open_values.contains(&as_text(value).as_str())
}

/// Whether the settings of the Block Visibility plug-in hide a block.
fn block_visibility_hides(settings: &Json) -> bool {
    let sets = children(&settings["controlSets"]).into_iter().filter(|set| set["enable"] != false);
    let mut controls = sets.filter_map(|set| set["controls"].as_object()).flatten();

    is_truthy(&settings["hideBlock"])
        || controls.any(|(name, control)| control_hides(name, control))
}

/// Whether one control of Block Visibility hides its block.
fn control_hides(name: &str, control: &Json) -> bool {
    match name {
        "userRole" => {
            !["", "public", "logged-out"].contains(&as_text(&control["visibilityByRole"]).as_str())
        }
        "screenSize" => ["large", "medium", "small"]
            .iter()
            .all(|size| control["hideOnScreenSize"][size] == true),
        _ => is_truthy(control),
    }
}

/// Whether the settings of an Elementor section, column or widget hide it.
pub(in super::super) fn elementor_settings_hide(settings: &Json) -> bool {
    ["hide_desktop", "hide_tablet", "hide_mobile"]
        .iter()
        .all(|key| is_on_in_elementor(&settings[key]))
        || ELEMENTOR_SWITCHES.iter().any(|key| is_on_in_elementor(&settings[key]))
        || settings_hide_everywhere(settings)
        || entries(settings).any(|(name, value)| *value == "yes" && enables_conditions(name))
}

/// Whether an Elementor setting is the switch of an add-on's conditions. Their list alone says
/// nothing, since add-ons save a sample rule with every element.
fn enables_conditions(name: &str) -> bool {
    names_conditions(name) && (name.contains("enable") || name.contains("switch"))
}

fn is_on_in_elementor(value: &Json) -> bool {
    // A list of conditions that was emptied is stored as JSON in a string.
    let is_emptied = *value == "[]" || value[0] == "[]";
    is_truthy(value) && *value != "no" && !is_emptied
}
