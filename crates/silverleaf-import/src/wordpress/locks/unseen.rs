//! Membership plug-ins that keep their rules where no export has them: in options, or in tables of
//! their own. Their own pages and fields show that they are in use.

use std::collections::BTreeMap;

use silverleaf_core::diagnostic::{Diagnostic, Diagnostics};
use silverleaf_core::source::Span;

use crate::wordpress::post::Post;
use crate::wordpress::shortcode_syntax;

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

/// The plug-ins with unseen rules that a site uses, each with the first post that shows it.
#[derive(Default)]
pub(in super::super) struct PluginSigns(BTreeMap<&'static str, Span>);

impl PluginSigns {
    /// Notes the plug-ins that have left a sign in `post`.
    pub(in super::super) fn look_at(&mut self, post: &Post) {
        let field_keys = post.meta.iter().map(|(key, _)| key.trim_start_matches('_'));
        let elementor_data = post.meta.get("_elementor_data");
        let elementor_keys = ELEMENTOR_SIGNS.into_iter().filter(|key| elementor_data.contains(key));
        let names =
            shortcode_syntax::names_in(&post.content).chain(field_keys).chain([post.kind.as_str()]);

        for plugin in names.filter_map(plugin_of).chain(elementor_keys.filter_map(plugin_of)) {
            self.0.entry(plugin).or_insert_with(|| post.span.clone());
        }
    }

    /// Warns of each plug-in that was seen.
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

/// The plug-in that a shortcode, a custom field or a post type with this name belongs to.
fn plugin_of(name: &str) -> Option<&'static str> {
    let (plugin, _) = PLUGINS.iter().find(|(_, prefixes)| {
        prefixes.iter().any(|prefix| {
            name.get(..prefix.len()).is_some_and(|start| start.eq_ignore_ascii_case(prefix))
        })
    })?;
    Some(plugin)
}
