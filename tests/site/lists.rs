//! Pagination, taxonomies, archives, neighbours and headings.

use crate::support::{Site, assert_contains};

const LIST: &str = "{% set list = pagination() %}{{ list.title }}:{% for item in list.items %} {{ item.title }}{% endfor %}\
    {% for link in [list.previous, list.next] %}{% if link %}<a href='{{ link }}'></a>{% endif %}{% endfor %}";

fn listed(site: &Site, path: &str) -> String {
    site.body(path).split('<').next().unwrap().to_owned()
}

pub(crate) fn blog(posts: &[&str]) -> Site {
    let site = Site::new();
    site.layout(LIST).home("").page("news.yml", "{title: News, type: Blog, posts_per_page: 2}");
    for (number, fields) in (1..).zip(posts) {
        site.page(&format!("news/p{number}.yml"), &format!("title: P{number}\n{fields}"));
    }
    site
}

#[test]
fn any_holder_is_split_into_pages_below_the_sub_path() {
    let site = Site::new();
    site.config("base_url: /en/")
        .types("pages: {Holder: {paginate: 2, children_order: title desc}}")
        .layout(&format!("{LIST}{{{{ page.content }}}}"));
    let children = "children: [{title: A, show_in_menus: no}, {title: B}, {title: C}, {title: D, status: draft}]";
    site.page("home.yml", &format!("{{title: H, type: Holder, {children}}}"))
        .page("own.yml", &format!("{{title: O, paginate: 1, children_order: title, content: <i><a href='b/'></a></i>, {children}}}"))
        .page("empty.yml", "{title: E, type: Holder}")
        .build();
    assert_eq!(
        ["/", "/page/2/", "/own/", "/own/page/3/", "/empty/"].map(|path| listed(&site, path)),
        [": C B", ": A", ": A", ": C", ":"]
    );
    assert_eq!(
        site.select("/own/page/2/", "a", "href"),
        ["/en/own/", "/en/own/page/3/", "/en/own/b/"]
    );
    assert_eq!(site.urls().iter().filter(|url| url.contains("page/")).count(), 3);
    site.page("own/page.yml", "{title: P, children: [{title: '2'}]}")
        .fails_with(&["a list of `O`", "are both at /own/page/2/"]);
}

#[test]
fn a_blog_has_the_cmss_lists_in_the_sites_time_zone() {
    let site = blog(&[
        "publish_date: 2024-11-30T12:00:00Z\ncategories: Birds & bees\ntags: [rain]",
        "publish_date: 2024-11-02\ntags: [rain, Rain]",
        "publish_date: 2023-05-01\ntags: [rain]",
        "publish_date: 2999-01-01\ntags: [canary]",
        "status: private\npublish_date: 2001-01-01\ncategories: [canary]",
    ]);
    site.config("timezone: Pacific/Auckland").build().never_mentions("public", "canary");
    for (path, expected) in [
        ("page/2", ": P3"),
        ("category/birds-and-bees", "Birds &amp; bees: P1"),
        ("tag/rain", "rain: P1 P2"),
        ("tag/rain/page/2", "rain: P3"),
        ("archive/2024", "2024: P1 P2"),
        ("archive/2024/11", "November 2024: P2"),
        ("archive/2024/12", "December 2024: P1"),
        ("archive/2023/05", "May 2023: P3"),
    ] {
        assert_eq!(listed(&site, &format!("/news/{path}/")), expected);
    }
    assert!(!site.path("public/news/archive/2001").exists());
    assert_contains(&site.read("public/_redirects"), &["/news/rss /news/rss.xml 301"]);
}

#[test]
fn no_term_takes_anothers_place() {
    let site = blog(&[
        "tags: ['C++', ';)', adc, Milk, 'c 2', kept]",
        "tags: [C, ':(', ADC, ' milk ', 'C#']",
    ]);
    site.types("pages: {BlogPost: {allowed_children: Page}}")
        .page("news/tag.yml", "{title: Tag, children: [{title: Kept}]}");
    site.layout(&format!(
        "{LIST}{{% for term in terms() %}}<link href='{{{{ term.link }}}}'>{{% endfor %}}"
    ))
    .build();
    let mut links = site.select("/news/p1/", "link", "href");
    links.extend(site.select("/news/p2/", "link", "href"));
    let shown: Vec<String> = links.iter().map(|link| listed(&site, link)).collect();
    assert_eq!(
        shown,
        [
            "C++: P1",
            ";): P1",
            "adc: P1 P2",
            "Milk: P1 P2",
            "c 2: P1",
            "kept: P1",
            "C: P2",
            ":(: P2",
            "adc: P1 P2",
            "Milk: P1 P2",
            "C#: P2"
        ]
    );
    assert_eq!(
        [&links[4], &links[5], &links[6]],
        ["/news/tag/c-2/", "/news/tag/kept-2/", "/news/tag/c/"]
    );
    assert_eq!([listed(&site, "/news/tag/"), listed(&site, "/news/tag/kept/")], [": Kept", ":"]);
}

#[test]
fn any_reference_is_a_taxonomy_also_across_the_site() {
    let site = Site::new();
    let types = "pages:\n  Index: {list_of: Walk, children_order: title desc, taxonomies: {'': Grade, by: guide}}\n  Walk: {fields: {grade: Grade, guide: Page}}\nrecords: {Grade: {fields: {name: Text, url_segment: Text}}}";
    site.types(types)
        .file("content/records/Grade.yml", "e: {name: Easy, url_segment: t%C5%AB}\nh: {name: canary, status: draft}")
        .layout(&format!("{LIST}{{% for term in all_terms(taxonomy='guide') %}}<b title='{{{{ term.term.link }}}} {{{{ term.count }}}}'></b>{{% endfor %}}"))
        .page("all.yml", "[{title: Index, type: Index}, {title: Ana, children: [{title: A, type: Walk, grade: e, guide: /ana/}]}, {title: B, type: Walk, grade: h, guide: /ana/}]")
        .build()
        .never_mentions("public", "canary");
    assert_eq!(
        ["/index/", "/index/tū/", "/index/by/ana/"].map(|path| listed(&site, path)),
        [": B A", "Easy: A", "Ana: B A"]
    );
    assert_eq!(site.select("/b/", "b", "title"), ["/ana/ 2"]);
    site.types(&types.replace("by: guide", "by: gide"))
        .fails_with(&["types.yml:2", "did you mean `guide`?"]);
}

#[test]
fn neighbours_follow_the_holders_order() {
    let site = blog(&[
        "publish_date: 2020-01-01",
        "publish_date: 2022-01-01",
        "publish_date: 2021-01-01",
        "publish_date: 2021-06-01\nstatus: draft",
    ]);
    site.layout("{% for other in [previous_page(), next_page()] %}{{ other.title if other else '-' }}{% endfor %}").build();
    assert_eq!(
        ["p2", "p3", "p1"].map(|post| site.body(&format!("/news/{post}/"))),
        ["-P3", "P2P1", "P3-"]
    );
}

#[test]
fn headings_get_anchors_and_a_table_of_contents() {
    let site = Site::new();
    site.template("Blocks/Block.html", "<i id='{{ block.anchor }}'></i>")
        .layout("{% for entry in toc() %}<b title='{{ entry.title }} {{ entry.link }} {{ entry.children | length }}'></b>{% endfor %}{{ page.content | anchors }}{{ area() }}")
        .page("a.md", "---\ntitle: A\nblocks: [{title: Kit}, {title: canary, show_title: no}]\n---\n## Kit\n### Wet & *cold*\n#### Deep\n## Kit\n## Own {#mine}\n## ?\n\n<H3 class=x>湿地</H3>")
        .build();
    assert_eq!(
        site.select("/a/", "h2, h3, h4", "id"),
        ["kit-2", "wet-and-cold", "deep", "kit-3", "mine", "section", "湿地"]
    );
    assert_eq!(
        site.select("/a/", "b", "title"),
        ["Kit #kit-2 1", "Kit #kit-3 0", "Own #mine 0", "? #section 1", "Kit #kit 0"]
    );
    assert_eq!(
        site.select("/a/", "h3 > a.anchor", "href"),
        ["#wet-and-cold", "#%E6%B9%BF%E5%9C%B0"]
    );
}

#[test]
fn a_sub_path_may_have_the_name_of_a_section() {
    let site = blog(&["tags: [x]", "", "", "status: draft"]);
    let links = ["/news/tag/x/", "/news/page/2/", "/news/rss.xml", "/news/p4/"];
    site.config("base_url: https://example.com/news/")
        .layout("{{ page.content }}")
        .home(&links.map(|link| format!("<a href='{link}'></a>")).concat())
        .warns_with(&["that page is not published"]);
    let expected: Vec<_> = links[..3].iter().map(|link| format!("/news{link}")).collect();
    assert_eq!(site.select("/", "a", "href"), expected);
}

#[test]
fn a_post_is_dated_by_its_schedule_and_never_by_another_name() {
    let site = blog(&["publish_at: 2020-02-03\nblocks: [{content: In a block}]"]);
    site.config("base_url: https://example.com/")
        .template("Layout/BlogPost.html", "{{ area() }}")
        .template("Blocks/Block.html", "{{ block.content }}");
    assert_eq!(listed(site.build(), "/news/archive/2020/02/"), "February 2020: P1");
    assert_contains(&site.read("public/news/rss.xml"), &["03 Feb 2020", "In a block"]);
    site.page("news/p2.yml", "title: P2\ndate: 2999-01-01");
    site.fails_with(&["p2.yml:2", "did you mean `publish_date`?"]);
}

#[test]
fn a_list_is_ordered_by_a_field_in_any_spelling() {
    let site = Site::new();
    site.types("pages: {Index: {list_of: Walk, children_order: walktime desc}, Walk: {fields: {walk_time: Int}}}")
        .layout(LIST)
        .page("all.yml", "[{title: Index, type: Index}, {title: A, type: Walk, walk_time: 1}, {title: B, type: Walk, walk_time: 2}]");
    assert_eq!(listed(site.build(), "/index/"), ": B A");
}
