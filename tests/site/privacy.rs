//! Nothing of a page that is not built may reach the output.

use crate::support::Site;

/// Every way of reaching the page `canary`, from a site that is otherwise public.
fn site_around_canary(hidden_by: &str) -> Site {
    let site = Site::new();
    site.config("images: {widths: [8], formats: []}\nredirects: [{from: /moved/, to: /canary/}]")
        .types("pages: {Page: {fields: {see: Page, also: [Page], photo: Image}}}")
        .picture("canary.png", 8, 8)
        .file("content/assets/canary.pdf", "")
        .layout(
            "{{ page.content }}{{ picture(image=page.photo, alt='') }}{{ page.see }}{{ page.also }}\
             {{ get_page(id='c') }}{{ parent() }}{% for list in [menu(), menu(level=2), pages(), \
             siblings(), breadcrumbs(), all_children(of='c')] %}{% for p in list %}{{ p.title }}\
             {{ p.link }}{% endfor %}{% endfor %}",
        )
        .page("canary.yml", &format!("title: Canary\nid: c\n{hidden_by}\nphoto: canary.png\naliases: [/canary-old/]\ncontent: <a id=x href='/assets/canary.pdf'>x</a>\nchildren: [{{title: Canary chick}}]"))
        .page("copy.yml", "type: VirtualPage\ncopy_content_from: c")
        .page("home.yml", "title: Home\nsee: c\nalso: [c]\ncontent: <a href=\"[sitetree_link,id=c]\">One</a> [sitetree_link,id=c]Two[/sitetree_link] <a href=\"/canary/#x\">Three</a> <a href=\"canary/canary-chick\">Four</a> <img src=\"https://other.example/assets/x.png\">");
    site
}

#[test]
fn no_trace_of_an_unpublished_page_is_built() {
    for hidden_by in [
        "status: draft",
        "Status: Pending",
        "status: rejected",
        "status: private",
        "publish_at: 2999-01-01",
        "expire_at: 2001-01-01",
    ] {
        let site = site_around_canary(hidden_by);
        site.warns_with(&["is not published"]).never_mentions("public", "canary");
        site.never_mentions(".silverleaf", "canary");
        assert!(
            site.body("/").starts_with("<a>One</a> Two <a>Three</a> <a>Four</a>"),
            "{}",
            site.body("/")
        );
    }
}

#[test]
fn drafts_are_previewed_but_private_pages_are_not() {
    let site = site_around_canary("status: draft");
    site.run(&["build", "--drafts", "--strict"]).succeeds();
    assert!(
        site.html("/canary/canary-chick/").contains("Canary chick")
            && site.path("public/assets/canary.pdf").exists()
    );
    site.run(&["build"]).succeeds();
    site.never_mentions("public", "canary");

    let site = site_around_canary("status: private");
    site.run(&["build", "--drafts"]).succeeds();
    site.never_mentions("public", "canary");
}

#[test]
fn a_published_page_under_a_private_one_keeps_only_its_path() {
    let site = Site::new();
    let tree = |status| {
        format!(
            "\
title: Top
children:
- title: Canary
  url_segment: mid
  status: {status}
  children:
  - title: Canary too
  - {{title: Open, status: published, children: [{{title: Below}}]}}"
        )
    };
    site.layout(
        "{% for p in breadcrumbs() %}{{ p.title }},{% endfor %}{{ parent() is none }}\
             ,{{ children() | length }},{{ page.level }}",
    )
    .page("top.yml", &tree("private"))
    .build();
    assert_eq!(site.urls(), ["/top/", "/top/mid/open/", "/top/mid/open/below/"]);
    assert_eq!(
        (site.body("/top/"), site.body("/top/mid/open/")),
        ("Top,true,0,1".into(), "Top,Open,true,1,3".into())
    );
    site.never_mentions("public", "canary");
    assert_eq!(site.page("top.yml", &tree("draft")).build().urls(), ["/top/"]);
}

#[test]
fn schedules_are_judged_at_the_given_time_in_the_sites_zone() {
    let site = Site::new();
    site.config("timezone: Pacific/Auckland")
        .page("a.yml", "title: A\npublish_at: 2027-01-01 09:00")
        .page(
            "b.yml",
            "{title: B, type: Blog, children: [{title: Post, publish_date: '2027-01-01 10:00'}]}",
        );
    for (at, expected) in [
        ("2027-01-01 08:59", &["/b/"][..]),
        ("2026-12-31T20:00Z", &["/a/", "/b/"]),
        ("2027-01-02", &["/a/", "/b/", "/b/archive/2027/", "/b/archive/2027/01/", "/b/post/"]),
    ] {
        site.run(&["build", "--at", at]).succeeds();
        assert_eq!(site.urls(), expected);
    }
}

#[test]
fn a_mistake_in_hiding_a_page_stops_the_build() {
    for (written, hint) in [
        ("status: darft", "did you mean `draft`?"),
        ("staus: draft", "did you mean `status`?"),
        ("draft: true", "`status: draft`"),
        ("CanViewType: LoggedInUsers", "`status: private`"),
        ("publish_at: soon", "2026-04-02"),
    ] {
        Site::new().page("a.yml", &format!("title: A\n{written}")).fails_with(&["a.yml:2", hint]);
    }
    Site::new()
        .page("a.md", "+++\ndraft = true\n+++\nSecret")
        .fails_with(&["front matter cannot be read"]);
}

#[test]
fn another_sites_url_does_not_publish_our_asset() {
    let site = Site::new();
    site.config("base_url: https://example.com/")
        .file("content/assets/ours.pdf", "")
        .file("content/assets/theirs.pdf", "");
    site.home("<a href='https://other.example/assets/theirs.pdf'></a><meta content='https://example.com/assets/ours.pdf'>").build();
    assert!(
        site.path("public/assets/ours.pdf").exists()
            && !site.path("public/assets/theirs.pdf").exists()
    );
}

#[cfg(unix)]
#[test]
fn a_link_cannot_bring_in_a_file_from_outside_the_site() {
    let (site, elsewhere) = (Site::new(), Site::empty());
    site.home("").file("themes/test/static/a", "");
    std::os::unix::fs::symlink(
        elsewhere.file("secret", "").path("secret"),
        site.path("themes/test/static/link"),
    )
    .unwrap();
    site.fails_with(&["link to a place outside the site"]);
}

#[test]
fn a_redirect_by_url_does_not_reveal_a_hidden_page() {
    let site = Site::new();
    site.config("base_url: https://example.com/en/\nredirects: [{from: /old/*, to: /canary/*}]")
        .home("")
        .page("canary.yml", "title: C\nstatus: private");
    site.page("all.yml", "- {title: A, type: RedirectorPage, external_url: /canary/}\n- {title: B, type: RedirectorPage, external_url: 'https://example.com/en/canary'}");
    site.warns_with(&["/a/ is left out", "/b/ is left out", "this redirect is left out"])
        .never_mentions("public", "canary");
}

#[test]
fn front_matter_in_another_form_is_not_taken_for_text() {
    for text in [
        "<!-- note -->\n---\nstatus: draft\n---\n",
        "title: A\nstatus: draft\n---\n",
        "+++\n# note\ndraft = true\n+++\n",
        " ---\n# note\nstatus: draft\n---\n",
        "{\"title\": \"A\", \"status\": \"draft\"}\n",
        "  ---\n  status: draft\n  ---\n",
    ] {
        Site::new().page("a.md", text).fails_with(&["front matter cannot be read"]);
    }
}

#[test]
fn a_build_says_when_the_site_will_next_change() {
    let site = Site::new();
    site.config("timezone: Pacific/Auckland").template("Blocks/Block.html", "{{ block.content }}").page(
        "all.yml",
        "\
- {title: Draft, status: draft, publish_at: 2030-01-02, children: [{title: Below, publish_at: 2030-01-03}]}
- {title: Private, status: private, expire_at: 2030-01-04}
- {title: Never, publish_at: 2030-01-06, expire_at: 2030-01-05}
- {title: A, publish_at: 2030-02-01 09:00, expire_at: 2030-08-01, blocks: [{content: B, expire_at: 2030-07-01}]}",
    );
    let next = |at: &str| {
        site.run(&["check", "--at", at, "--message-format", "json"]).succeeds().json()["next_change"].clone()
    };
    assert_eq!(
        serde_json::json!(["2030-01-01", "2030-02-01 09:00", "2030-07-01", "2030-08-01"].map(next)),
        serde_json::json!([
            "2030-02-01T09:00:00+13:00",
            "2030-07-01T00:00:00+12:00",
            "2030-08-01T00:00:00+12:00",
            null
        ])
    );
    assert!(
        site.run(&["build", "--at", "2030-01-01"])
            .stdout
            .contains("next scheduled change: 2030-02-01T09:00:00+13:00")
    );
}

#[test]
fn a_private_pages_schedule_counts_for_its_published_child() {
    let site = Site::new();
    let child = "children: [{title: B, status: published}]";
    site.page("a.yml", &format!("{{title: A, status: private, expire_at: 2999-01-01, {child}}}"));
    assert_eq!(site.report()["next_change"], "2999-01-01T00:00:00+00:00");
}

#[test]
fn a_copy_of_an_index_file_stays_below_its_private_page() {
    let site = Site::new();
    site.home("").page("members/index.md", "---\ntitle: M\nstatus: private\n---\n");
    for suffix in ["old", "new", "de", "v2"] {
        site.page(&format!("members/index.{suffix}.md"), "---\ntitle: Canary\n---\n");
    }
    site.run(&["build"]).succeeds();
    assert_eq!(site.urls(), ["/"]);
}
