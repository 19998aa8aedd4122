//! Tree rules, order and virtual pages.

use crate::support::Site;

const TYPES: &str = "pages:
  Holder: {allowed_children: [Article]}
  Strict: {allowed_children: [*Article]}
  Single: {allowed_children: Article, default_child: Review}
  Leaf: {allowed_children: none}
  SubHolder: {extends: Holder}
  Loose: {extends: Holder, allowed_children: [Leaf]}
  Article: {can_be_root: false}
  Review: {extends: Article}
  Recipe: {allowed_parents: Leaf}
";

fn with_child(parent: &str, child: &str) -> Site {
    let site = Site::new();
    site.types(TYPES).page(
        "a.yml",
        &format!("title: A\ntype: {parent}\nchildren:\n  - title: B\n    type: {child}"),
    );
    site
}

#[test]
fn allowed_children_admits_subtypes_unless_starred() {
    for (parent, child) in [
        ("Holder", "Article"),
        ("Holder", "Review"),
        ("Strict", "Article"),
        ("Single", "Review"),
        ("SubHolder", "Review"),
        ("Loose", "Leaf"),
        ("Page", "Review"),
    ] {
        assert_eq!(with_child(parent, child).build().urls(), ["/a/", "/a/b/"]);
    }
    for (parent, child, allowed) in [
        ("Holder", "Page", "`Article`"),
        ("Strict", "Review", "`Article` (but not its subtypes)"),
        ("Leaf", "Page", "none"),
        ("SubHolder", "Leaf", "`Article`"),
        ("Loose", "Article", "`Leaf`"),
    ] {
        with_child(parent, child).fails_with(&[
            &format!("`{child}` cannot be a child of `{parent}`; allowed children: {allowed}"),
            "a.yml:5",
            "types.yml",
        ]);
    }
}

#[test]
fn allowed_parents_and_can_be_root_are_enforced_and_inherited() {
    with_child("Page", "Recipe")
        .fails_with(&["`Recipe` cannot be a child of `Page`; allowed parents: `Leaf`"]);
    with_child("Review", "Page").fails_with(&["`Review` cannot be at the root", "a.yml:2"]);
}

#[test]
fn a_child_without_a_type_gets_the_default_or_the_first_allowed() {
    for (parent, expected) in [("Single", "Review"), ("Holder", "Article"), ("Page", "Page")] {
        assert_eq!(
            with_child(parent, "").layout("{{ page.type }}").build().body("/a/b/"),
            expected
        );
    }
}

#[test]
fn children_order_puts_children_without_the_field_last() {
    let site = Site::new();
    site.types("pages: {Page: {children_order: 'date desc, title', fields: {date: Date}}}")
        .layout("{% for child in children() %}{{ child.title }}{% endfor %}")
        .page(
            "a.yml",
            "title: A\nchildren: [{title: n}, {title: o, date: 2020-01-01}, {title: Z, \
             date: 2021-01-01}, {title: b, date: 2021-01-01}]",
        )
        .build();
    assert_eq!(site.body("/a/"), "bZon");
}

#[test]
fn a_virtual_page_shows_its_original_and_is_judged_as_it() {
    let site =
        with_child("Holder", "Review\n    id: r\n    content: Words\n    show_in_menus: false");
    site.template(
        "Layout/Article.html",
        "{{ page.title }} {{ page.content }} {{ page.link }} {{ page.canonical_link }} {{ page.show_in_menus }}",
    )
    .page(
        "c.yml",
        "\
title: C
type: Holder
children: [{type: VirtualPage, url_segment: copy, copy_content_from: r}]",
    )
    .build();
    assert_eq!(site.body("/c/copy/"), "B Words /c/copy/ /a/b/ true");
    site.page("d.yml", "type: VirtualPage\ncopy_content_from: r")
        .fails_with(&["`Review` cannot be at the root"]);
    site.page("d.yml", "type: VirtualPage\ncopy_content_from: d").fails_with(&["copies itself"]);
}

#[test]
fn error_pages_are_named_after_their_code_and_stay_out_of_menus() {
    let site = Site::new();
    site.layout("{{ page.title }}:{{ menu() | length }}")
        .page(
            "errors.yml",
            "- {type: ErrorPage, title: Lost}\n- {type: ErrorPage, title: Broken, error_code: 500}",
        )
        .build();
    assert!(
        site.read("public/404.html").contains("Lost:0")
            && site.read("public/500.html").contains("Broken:0")
    );
    assert!(site.urls().is_empty());
}

#[test]
fn ids_are_unique_and_a_folder_has_one_page() {
    let site = Site::new();
    site.page("a.yml", "title: A\nid: x").page("b.yml", "title: B\nid: x").fails_with(&[
        "two pages have the id `x`",
        "a.yml:2",
        "b.yml:2",
    ]);
    site.page("b.yml", "title: B\nstatus: private")
        .page("b/index.yml", "title: Other")
        .page("b/c.yml", "title: C")
        .fails_with(&["could belong to either of two pages"]);
}
