//! Segments, clashes and the sub-path.

use crate::support::{Site, assert_contains};

#[test]
fn home_is_the_root_and_its_children_are_under_home() {
    assert_eq!(
        Site::new().page("pages.yml", "- title: Home\n  children: [{title: Home}]").build().urls(),
        ["/", "/home/home/"]
    );
}

#[test]
fn a_title_without_letters_never_overwrites_its_parent() {
    let site = Site::new();
    site.layout("{{ page.title }}={{ page.title | slug }}")
        .page("tags.yml", "title: Tags\nchildren: [{title: ';)'}, {title: ':('}]")
        .warns_with(&["gives an empty URL segment"]);
    assert_eq!(site.body("/tags/"), "Tags=tags");
    let urls = site.urls();
    assert_eq!(urls.len(), 3);
    assert!(site.body(&urls[1]).contains("=item-"));
}

#[test]
fn a_given_segment_keeps_its_characters() {
    let site = Site::new();
    site.page(
        "a.yml",
        "\
- {title: A, url_segment: 二〇二〇}
- {title: B, url_segment: what%27s-%E2%80%93-new}
- {title: 湿地}",
    )
    .build();
    assert_eq!(site.urls(), ["/what's-–-new/", "/二〇二〇/", "/湿地/"]);
}

#[test]
fn paths_and_links_are_composed() {
    let site = Site::new();
    site.page("malgre\u{301}.yml", "title: M")
        .home(
            "<a href='/malgre\u{301}/'></a><a href='/malgre%CC%81/'></a>\
             <a href='[sitetree_link,id=malgré]'></a>",
        )
        .build();
    assert_eq!(site.urls(), ["/", "/malgr\u{e9}/"]);
    assert_eq!(site.select("/", "a", "href"), ["/malgr%C3%A9/"; 3]);
}

#[test]
fn two_pages_at_one_path_are_both_named() {
    for (first, second) in [("adc", "ADC"), ("caf\u{e9}", "cafe\u{301}"), ("same", "same")] {
        let site = Site::new();
        site.page("a.yml", &format!("title: First\nurl_segment: {first}"))
            .page("b.yml", &format!("title: Second\nurl_segment: {second}"));
        site.fails_with(&["`First` and the page `Second` are both at", "a.yml:2", "b.yml:2"]);
    }
}

#[test]
fn any_two_files_that_differ_only_in_case_clash() {
    let site = Site::new();
    site.page("milk.yml", "title: Milk")
        .page("a.yml", "title: A\naliases: [/Milk/]")
        .fails_with(&["milk.yml", "a.yml:2"]);
    site.remove("content/pages/a.yml")
        .file("themes/test/static/MILK/index.html", "")
        .fails_with(&["milk.yml", "static/MILK/index.html"]);
    site.remove("themes/test/static")
        .file("themes/test/static/milk", "")
        .fails_with(&["milk.yml", "static/milk"]);
}

fn site_under_en() -> Site {
    let site = Site::new();
    site.config(
        "\
base_url: https://example.com/en/
images: {widths: [8], formats: [webp]}
redirects: [{from: /gone/, to: /about/}]",
    )
    .picture("p.png", 8, 8)
    .file("content/assets/f.pdf", "")
    .file("themes/test/assets/s.css", "a { background: url(/assets/p.png) }")
    .layout(
        "<link href='{{ asset(path=\"s.css\") }}'><a href='/'></a><a href='{{ site.link }}'>\
             </a><a href='{{ url(path=\"about/\") }}'></a>{% for p in menu() %}\
             <a href='{{ p.link }}'></a>{% endfor %}<main>{{ page.content }}</main>",
    )
    .page("about.yml", "title: About\naliases: [/old/]")
    .page("go.yml", "title: Go\ntype: RedirectorPage\nlink_to: about")
    .home(
        "<a href='/about/?q#top'></a><a href='/en/about/'></a>\
             <a href='[sitetree_link,id=about]'></a><a href='assets/f.pdf'></a>\
             <img src='/assets/p.png' alt><form action='/english/'></form>\
             <p style='background:url(\"/assets/p.png\")'>",
    );
    site
}

#[test]
fn the_sub_path_is_in_every_link_exactly_once() {
    let site = site_under_en();
    site.build();
    let links: Vec<String> = ["href", "src", "srcset", "action"]
        .iter()
        .flat_map(|name| site.select("/", "*", name))
        .collect();
    assert_eq!(links.len(), 15, "{links:?}");
    assert!(
        links.iter().all(|link| link.starts_with("/en/")
            && link.matches("/en/").count() == 1
            && !link.starts_with("/en/en/")),
        "{links:?}"
    );
    assert_contains(&site.select("/", "p", "style")[0], &["\"/en/assets/p.png\""]);
    assert_contains(
        &site.read(&site.select("/", "link", "href")[0].replacen("/en", "public", 1)),
        &["url(/en/assets/p.png)"],
    );
}

#[test]
fn a_page_may_have_the_name_of_the_sub_path() {
    let site = site_under_en();
    site.page("en.yml", "title: En\nsort: 1\ncontent: <a href='/en/'></a><a href='/'></a>").build();
    assert_eq!(site.select("/en/", "main a", "href"), ["/en/en/", "/en/"]);
    assert_eq!(
        site.select("/en/", "body > a", "href"),
        ["/en/", "/en/", "/en/about/", "/en/en/", "/en/about/", "/en/about/", "/en/"]
    );
}

#[test]
fn the_sub_path_is_in_redirects_but_not_on_disk() {
    let site = site_under_en();
    assert_eq!(site.build().urls(), ["/", "/about/", "/go/", "/gone/", "/old/"]);
    assert_contains(
        &site.read("public/_redirects"),
        &["/en/old/ /en/about/ 301!\n", "/en/go/ /en/about/ 301!\n", "/en/gone/ /en/about/ 301!\n"],
    );
    assert_contains(
        &site.html("/old/"),
        &["url=/en/about/", "href=\"https://example.com/en/about/\""],
    );
}

#[test]
fn the_base_url_flag_wins() {
    let site = Site::new();
    site.config("base_url: https://example.com/")
        .layout("{{ page.absolute_link }} {{ site.base_url }}")
        .page("a.yml", "title: A");
    site.run(&["build", "--base-url", "http://localhost:8000/x"]).succeeds();
    assert_eq!(site.body("/a/"), "http://localhost:8000/x/a/ http://localhost:8000/x/");
}

#[test]
fn the_url_function_adds_the_sub_path_only_where_it_is_missing() {
    let site = site_under_en();
    site.layout("{{ url(path=page.link) }} {{ url(path='/feed.xml?a') }} {{ url(path='https://x.example/a') }}").build();
    assert_eq!(site.body("/about/"), "/en/about/ /en/feed.xml?a https://x.example/a");
}

#[test]
fn relative_links_work_on_pages_that_are_served_elsewhere() {
    let site = Site::new();
    site.page(
        "all.yml",
        "\
- {title: A, content: <a href='kid/'></a>, children: [{title: Kid}]}
- {title: B, type: VirtualPage, copy_content_from: a}
- {title: E, type: ErrorPage, content: <a href='a/'></a>}",
    )
    .build();
    assert_eq!(
        [site.select("/a/", "a", "href"), site.select("/b/", "a", "href")],
        [["kid/"], ["/a/kid/"]]
    );
    assert_contains(&site.read("public/404.html"), &["href=\"/a/\""]);
}
