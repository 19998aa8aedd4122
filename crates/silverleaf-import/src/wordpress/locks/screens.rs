//! Tells whether a part of a page is hidden on screens of every size.
//!
//! Page builders spell this in many ways, but nearly all put the name of a size next to the word
//! "hide" or "hidden": in a switch (`UAGHideMob`), in a class (`vc_hidden-lg`), or in a list
//! (`hide_on_states="tablets,mobiles"`).

use std::collections::HashSet;

use silverleaf_core::source::keys;

/// The sizes into which builders divide all screens.
const SCALES: [&[&str]; 8] = [
    &["desktop", "tablet", "mobile"],
    &["desktop", "tablet", "phone"],
    &["desktop", "tab", "mob"],
    &["desktop", "medium", "small", "mini"],
    &["default", "laptops", "tablets", "mobiles"],
    &["large", "medium", "small"],
    &["lg", "md", "sm", "xs"],
    &["desktop", "medium", "mobile"],
];

/// The switches of Kadence and Uncode, whose names do not say that they hide, and their sizes.
const OTHER_SWITCHES: [(&str, &str); 6] = [
    ("vsdesk", "desktop"),
    ("vstablet", "tablet"),
    ("vsmobile", "mobile"),
    ("desktop_visibility", "desktop"),
    ("medium_visibility", "medium"),
    ("mobile_visibility", "mobile"),
];

const HIDING_WORDS: [&str; 2] = ["hide", "hidden"];
const ON: [&str; 4] = ["1", "yes", "on", "true"];

/// Whether these settings, each a name and a value, leave no size at which their part shows.
pub(super) fn hide_at_every_size<'a>(settings: impl Iterator<Item = (&'a str, &'a str)>) -> bool {
    let mut hidden_sizes = HashSet::new();
    for (name, value) in settings {
        if ON.contains(&value) {
            match OTHER_SWITCHES.iter().find(|(switch, _)| *switch == name) {
                Some((_, size)) => _ = hidden_sizes.insert((*size).to_owned()),
                None => add_sizes_in_name(name, &mut hidden_sizes),
            }
            continue;
        }

        let is_list_of_sizes = name.starts_with("hide");
        for item in value.split([' ', ',']) {
            if is_list_of_sizes {
                hidden_sizes.insert(item.to_owned());
            }
            add_sizes_in_name(item, &mut hidden_sizes);
        }
    }

    SCALES.iter().any(|scale| scale.iter().all(|size| hidden_sizes.contains(*size)))
}

/// Adds the words on either side of "hide" in the name of a switch or a class.
fn add_sizes_in_name(name: &str, hidden_sizes: &mut HashSet<String>) {
    if !name.contains("hid") && !name.contains("Hid") {
        return;
    }

    let name = keys::snake_case(name);
    let words: Vec<&str> = name.split('_').filter(|word| !["", "on"].contains(word)).collect();
    for pair in words.windows(2) {
        if pair.iter().any(|word| HIDING_WORDS.contains(word)) {
            hidden_sizes.extend(pair.iter().map(|word| (*word).to_owned()));
        }
    }
}
