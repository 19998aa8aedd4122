//! Real exports, against what a strict XML parser finds in them.

use super::*;
use crate::corpus::{corpus, files_in};

#[test]
#[ignore = "needs the corpus"]
fn every_export_builds_with_its_public_posts_and_no_others() {
    for file in
        files_in(&corpus("wordpress")).into_iter().chain(files_in(&corpus("wordpress/wptest")))
    {
        let (site, text) = (Site::empty(), std::fs::read_to_string(&file).unwrap());
        import(site.file("export.xml", &text), &[]).succeeds();
        site.run(&["build", "--root", "site", "--out", "public", "--at", "2026-01-01"]).succeeds();
        let twin =
            file.ends_with("crazy-cdata.xml").then(|| corpus("wordpress/crazy-cdata-escaped.xml"));
        let text = std::fs::read_to_string(twin.unwrap_or(file.clone())).unwrap();
        let (document, urls) = (roxmltree::Document::parse(&text).unwrap(), site.urls());
        let mut checked = 0;
        for item in document.descendants().filter(|node| node.has_tag_name("item")) {
            let get = |name: &str| {
                let child = item.children().find(|child| child.tag_name().name() == name);
                child.and_then(|child| child.text()).unwrap_or_default()
            };
            let slug = percent_encoding::percent_decode_str(get("post_name")).decode_utf8_lossy();
            if !["post", "page"].contains(&get("post_type")) || slug.is_empty() || slug == "home" {
                continue;
            }
            let is_own = |url: &&String| !url.contains("/tag/") && !url.contains("/category/");
            let is_built =
                urls.iter().filter(is_own).any(|url| url.ends_with(&format!("/{slug}/")));
            let is_due = get("status") == "future" && get("post_date") < "2026";
            let is_public =
                (get("status") == "publish" || is_due) && get("post_password").is_empty();
            assert_eq!(is_built, is_public, "{slug} of {}", file.display());
            checked += 1;
        }
        assert!(checked > 0, "{}", file.display());
        let names = ["author_email", "comment_author_email", "comment_author_IP"];
        let contacts =
            document.descendants().filter(|node| names.contains(&node.tag_name().name()));
        let contacts: std::collections::BTreeSet<_> =
            contacts.filter_map(|node| node.text()).collect();
        contacts.iter().filter(|it| !it.is_empty()).for_each(|it| site.never_mentions("site", it));
    }
}
