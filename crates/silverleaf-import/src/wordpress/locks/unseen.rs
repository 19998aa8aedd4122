//! Membership plug-ins that keep their rules where no export has them: in options, or in tables of
//! their own. Their own pages and fields show that they are in use.

use std::collections::BTreeMap;

use silverleaf_core::diagnostic::{Diagnostic, Diagnostics};
use silverleaf_core::source::Span;

use crate::wordpress::channel::Post;
use crate::wordpress::shortcodes;

/// Each plug-in, and how the names of its shortcodes, custom fields and post types start.
const PLUGINS: [(&str, &[&str]); 8] = [
    ("Paid Memberships Pro", &["pmpro_"]),
    ("WooCommerce Memberships", &["wc_membership_plan", "wc_user_membership", "wcm_restrict"]),
    ("Simple Membership", &["swpm_"]),
    ("User Access Manager", &["uam_"]),
    ("ProfilePress", &["profilepress-", "ppress_"]),
    ("WishList Member", &["wlm_"]),
    ("s2Member", &["s2member", "s2if"]),
    ("Content Control", &["cc_restriction"]),
];

/// The settings that those plug-ins add to Elementor's elements.
const ELEMENTOR_SIGNS: [&str; 2] = ["pmpro_require_membership", "pmpro_enable"];

/// The first place where each such plug-in shows.
#[derive(Default)]
pub(in super::super) struct Signs(BTreeMap<&'static str, Span>);

impl Signs {
    pub(in super::super) fn look_at(&mut self, post: &Post) {
        let field_keys = post.meta.iter().map(|(key, _)| key.trim_start_matches('_'));
        let names = shortcodes::names_in(&post.content).chain(field_keys).chain([&*post.kind]);
        let elementor_data = post.meta.get("_elementor_data");
        let names =
            names.chain(ELEMENTOR_SIGNS.into_iter().filter(|key| elementor_data.contains(key)));

        for name in names {
            let has_start = |start: &&str| {
                name.get(..start.len()).is_some_and(|it| it.eq_ignore_ascii_case(start))
            };
            if let Some((plugin, _)) = PLUGINS.iter().find(|(_, all)| all.iter().any(has_start)) {
                self.0.entry(plugin).or_insert_with(|| post.span.clone());
            }
        }
    }

    pub(in super::super) fn report(&self, diagnostics: &Diagnostics) {
        for (plugin, span) in &self.0 {
            let message = format!(
                "the site uses {plugin}, and an export does not say which posts that locks"
            );
            let hint = "such posts are imported as public; make them private before you export, \
                        or import the site's URL, which shows only what a visitor sees";
            diagnostics.push(Diagnostic::warning(message).at(span).hint(hint));
        }
    }
}
