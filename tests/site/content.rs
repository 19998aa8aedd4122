//! Files, fields and records.

use crate::support::{Site, assert_contains};

#[test]
fn yaml_json_and_markdown_mix_inline_and_in_folders() {
    let site = Site::new();
    site.layout("{{ page.content }}{% for child in children() %}[{{ child.title }}]{% endfor %}")
        .page("index.md", "---\ntitle: Home\n---\n*Hello*")
        .page(
            "guides.yml",
            "title: Guides\nchildren:\n  - title: Zagreb\n  - {title: First, sort: 1}",
        )
        .page("guides/kyoto.MD", "---\ntitle: Kyoto\n---\n")
        .page(
            "guides/Bergen/index.json",
            r#"{"title": "Bergen", "children": [{"title": "Fish & ships"}]}"#,
        )
        .page("guides/zagreb/trams.yaml", "title: Trams")
        .page("more.yml", "- title: One\n- title: Two")
        .build();
    assert_eq!(
        site.urls(),
        [
            "/",
            "/guides/",
            "/guides/bergen/",
            "/guides/bergen/fish-and-ships/",
            "/guides/first/",
            "/guides/kyoto/",
            "/guides/zagreb/",
            "/guides/zagreb/trams/",
            "/one/",
            "/two/"
        ]
    );
    assert_eq!(site.body("/guides/"), "[First][Zagreb][Bergen][Kyoto]");
    assert_eq!(site.body("/"), "<p><em>Hello</em></p>");
}

#[test]
fn every_field_type_reaches_templates() {
    let site = Site::new();
    site.config("timezone: Pacific/Auckland")
        .types(
            "\
pages:
  Page:
    fields: {a: Text, b: Varchar(20), c: HTMLText, d: Markdown, e: Int, f: Decimal, g: Boolean, h: Date, i: Datetime,
              j: Enum(small, Large), k: Image, l: File, m: Page, n: [Tag], o: [Int]}
records:
  Tag: {fields: {title: Text, see: Page}}",
        )
        .file("content/records/Tag.yml", "tea: {title: Tea, see: /other/}\n2: {title: Two}")
        .file("content/assets/a b.pdf", "%PDF")
        .picture("p.png", 4, 4)
        .page("other.yml", "title: Other\nid: o")
        .page(
            "home.yml",
            "{title: T, a: <b>, b: 1.10, c: <i>c</i>, d: '**d**', e: 007, f: 2.50, g: YES, \
             h: 2 April 2026, i: '2026-01-02 09:30', j: large, k: p.png, l: a b.pdf, m: o, \
             n: [tea, 2], o: 5}",
        )
        .layout(
            "{% if page.m %}{{ page.a }}|{{ page.b }}|{{ page.c }}|{{ page.d }}|{{ page.e + 1 }}|\
             {{ page.f }}|{{ page.g }}|{{ page.h }}|{{ page.i }}|{{ page.j }}|{{ page.k.name }}|\
             {{ page.l.url }}|{{ page.m.link }}|{{ page.n[0].see.title }},{{ page.n[1].title }}|\
             {{ page.o[0] }}{% else %}({{ page.a }}{{ page.c }}{{ page.e }}{{ page.h | date }}\
             {{ page.k }}{{ page.m }}{{ page.n | length }}){% endif %}",
        )
        .build();
    assert_eq!(
        site.body("/"),
        "&lt;b&gt;|1.10|<i>c</i>|<p><strong>d</strong></p>|8|2.5|true|2026-04-02|\
             2026-01-02T09:30:00+13:00|Large|p.png|/assets/a%20b.pdf|/other/|Other,Two|5"
    );
    assert_eq!(site.body("/other/"), "(0)");
}

#[test]
fn no_is_norway_and_not_false() {
    let site = Site::new();
    site.config("locale: no\nfields: {no: Norsk, country: no}")
        .layout("{{ site.locale }} {{ site.no }} {{ site.country }} {{ page.title }}")
        .page("home.yml", "title: no")
        .build();
    assert_eq!(site.body("/"), "no Norsk no no");
}

#[test]
fn leading_zeros_and_numbers_stay_as_written() {
    let site = Site::new();
    site.config("fields: {postcode: 09111, version: 1.10, big: 1e3, count: 3}")
        .types("pages: {Page: {fields: {code: Varchar}}}")
        .layout(
            "{{ page.code }} {{ site.postcode }} {{ site.version }} {{ site.big }} {{ site.count + 1 }}",
        )
        .page("list.yml", "- {title: 1930, code: 09111}")
        .build();
    assert_eq!(site.body("/1930/"), "09111 09111 1.10 1e3 4");
}

#[test]
fn output_does_not_depend_on_the_machines_time_zone() {
    let site = Site::new();
    site.types("pages: {Page: {fields: {day: Date, time: Datetime}}}")
        .layout(
            r#"{{ page.day | date(format="%Y/%m/%d") }} {{ page.time | date(format="%d %H:%M") }}"#,
        )
        .page("home.yml", "title: T\nday: 2020-02-19\ntime: 2020-02-19 00:30");
    for zone in ["America/Los_Angeles", "Pacific/Kiritimati"] {
        crate::support::Run::of(site.command(&["build"]).env("TZ", zone)).succeeds();
        assert_eq!(site.body("/"), "2020/02/19 19 00:30");
    }
}

#[test]
fn keys_match_in_any_spelling() {
    let site = Site::new();
    site.types(
        "Pages:\n  App\\Pages\\NewsPage:\n    AllowedSections: Text\n    Fields: {HeroText: Text}",
    )
    .template("Blocks/Text.html", "{{ block.content }}")
    .layout(
        "{{ page.type }} {{ page.menu_title }} {{ page.hero_text }} {{ page.show_in_menus }} {{ area() }}",
    )
    .page(
        "a.yml",
        "\
ClassName: NewsPage
Title: T
URLSegment: b
MENU_TITLE: M
herotext: H
ShowInMenus: 0
Strips: [{ClassName: Text, Content: S}]",
    )
    .build();
    assert_eq!(site.body("/b/"), "NewsPage M H false S");
    site.page("a.yml", "title: A\nmenu_title: x\nMenuTitle: y")
        .fails_with(&["`menu_title` and `MenuTitle` are the same key", "a.yml:3"]);
}

#[test]
fn other_encodings_and_litter_change_nothing() {
    let text = "---\r\ntitle: Café’s\r\n---\r\nLine\r\n";
    let utf16: Vec<u8> =
        format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let site = Site::new();
    site.file("content/pages/a.md", text.replace('\r', ""))
        .file("content/pages/b.md", utf16)
        .file("content/pages/c.md", b"---\r\ntitle: Caf\xe9\x92s\r\n---\r\nLine\r\n")
        .file("content/pages/d.md", format!("\u{feff}{text}"));
    for litter in [".DS_Store", "Thumbs.db", "a.md~", "#a.md#", "._a.md"] {
        site.file(&format!("content/pages/{litter}"), b"\0\x01");
    }
    site.page("empty.yml", "").build();
    assert_eq!(site.urls(), ["/a/", "/b/", "/c/", "/d/"]);
    assert!(site.urls().iter().all(|url| site.html(url) == site.html("/a/")));
}

#[test]
fn an_undeclared_field_is_kept_with_a_warning() {
    let site = Site::new();
    site.layout("{{ page.menu_titel }}")
        .page("home.yml", "title: T\nmenu_titel: Kept")
        .warns_with(&["home.yml:2", "did you mean `menu_title`?"]);
    assert_eq!(site.body("/"), "Kept");
    site.run(&["build", "--strict"]).fails();
}

#[test]
fn one_run_reports_every_problem_with_its_place_excerpt_and_hint() {
    let site = Site::new();
    site.config("minfy: true")
        .types(
            "\
pages:
  Article:
    fields: {date: {type: Date, required: true}, size: Enum(small, large), next: Article, photo: Image, n: Intt}",
        )
        .picture("kyoto.png", 2, 2)
        .page("a.yml", "title: A\ntype: Artcle")
        .page(
            "b.yml",
            "\
title: B
type: Article
date: 03/04/2026
size: smal
next: /guide/
photo: kyotto.png",
        )
        .page("c.yml", "title: C\ntype: Article\nnext: /guides/")
        .page("d.yml", "title: D\n\tsort: 1")
        .page("e.yml", "title: E\ntitle: F")
        .page("f.md", "---\ntitle: F")
        .page("guides.yml", "title: G")
        .page("lost/page.yml", "title: L")
        .layout("{{ page.titel }}");
    let report = site.run(&["build", "--message-format", "json"]).fails().json();
    let lines: Vec<String> = report["problems"]
        .as_array()
        .unwrap()
        .iter()
        .map(|problem| {
            assert!(problem["excerpt"].is_string() && problem["hint"].is_string(), "{problem}");
            format!(
                "{}:{} {} | {}",
                problem["file"].as_str().unwrap(),
                problem["line"],
                problem["message"].as_str().unwrap(),
                problem["hint"].as_str().unwrap()
            )
        })
        .collect();
    assert_contains(
        &lines.join("\n"),
        &[
            "site.yml:3 unknown key `minfy` | did you mean `minify`?",
            "types.yml:3 unknown field type `Intt` | did you mean `Int`?",
            "a.yml:2 unknown page type `Artcle` | did you mean `Article`?",
            "b.yml:3 `03/04/2026` is ambiguous",
            "b.yml:4 `smal` is not a value of this field",
            "b.yml:5 no page has the id or path `/guide/` | did you mean `/guides/`?",
            "b.yml:6 there is no file `kyotto.png` in content/assets/ | did you mean `kyoto.png`?",
            "c.yml:1 this `Article` has no `date`",
            "c.yml:3 `/guides/` is of type `Page`, but this field needs `Article`",
            "d.yml:2 invalid YAML: this line is indented with a tab",
            "e.yml:2 duplicate key `title`",
            "f.md:1 the front matter is never closed",
            "lost/page.yml:1 this page has no parent",
            "Layout/Page.html:1 Field `titel` is not defined | did you mean `title`?",
        ],
    );
    assert_eq!(lines.len(), 14, "{lines:#?}");
    assert!(!site.path("public").exists());
}

#[test]
fn references_may_form_circles_and_types_may_not() {
    let site = Site::new();
    site.types("pages: {Page: {fields: {next: Page}}}")
        .layout("{{ page.next.next.next.title }}")
        .page("a.yml", "title: A\nnext: b")
        .page("b.yml", "title: B\nnext: a")
        .build();
    assert_eq!(site.body("/a/"), "B");
    site.types("pages: {A: {extends: B}, B: {extends: A}}").fails_with(&["in a circle: B → A → B"]);
}

#[test]
fn a_short_type_name_must_be_unambiguous() {
    let site = Site::new();
    site.types("pages:\n  Shop\\Item:\n  News\\Item:")
        .page("a.yml", "title: A\ntype: News\\Item")
        .build();
    site.page("a.yml", "title: A\ntype: Item").fails_with(&["`Shop\\Item`, `News\\Item`"]);
}

#[test]
fn a_record_may_have_a_status_field_of_its_own() {
    let site = Site::new();
    site.types("records: {Job: {fields: {status: Text}}, Note: {}}")
        .file("content/records/Job.yml", "a: {status: open}")
        .file("content/records/Note.yml", "shown:\nhidden: {status: draft}")
        .layout(
            "{% for job in records(type='Job') %}{{ job.status }}{% endfor %} {% for note in records(type='Note') %}\
             {{ note.id }}{% endfor %}",
        )
        .home("")
        .build();
    assert_eq!(site.body("/"), "open shown");
}

#[test]
fn mangled_files_never_crash_a_check() {
    let files = [
        (
            "site.yml",
            "\
title: T
themes: [test, default]
images: {widths: [8]}
redirects:
  - {from: /a/*, to: /b/*}
",
        ),
        (
            "content/types.yml",
            "\
pages:
  H: {allowed_children: [*Page, H], children_order: d desc, fields: {d: Date, e: Enum(a, b), r: [Page]}}
",
        ),
        (
            "content/pages/é.md",
            "\
---
type: H
title: &t Été
d: 1 May 2020
r: [é]
blocks: [{use: x}]
children: [{title: *t, aliases: /o.html}]
---
[image src=\"é.png\"] `[embed]` <a href='[sitetree_link,id=é]' style=\"a:url(é)\">é</a><!-- é --><svg/>
",
        ),
        (
            "content/blocks/x.yml",
            "type: Text\nheading_level: h3\ncontent: '[embed]https://youtu.be/a?t=1m[/embed]'\n",
        ),
    ];
    let pieces = [
        "[", "]", "{", "}", ":", "'", "\"", "é", "<", ">", "\n", "- ", "*", "%", "/", "\\", "&",
        "=", "\t", "\0",
    ];
    let mut random = fastrand::Rng::with_seed(7);
    let site = Site::new();
    let mut failures = 0;
    for _ in 0..150 {
        let chosen = random.usize(..files.len());
        for (index, (path, text)) in files.iter().enumerate() {
            let mut characters: Vec<String> = text.chars().map(String::from).collect();
            for _ in 0..if index == chosen { 2 } else { 0 } {
                let position = random.usize(..characters.len());
                characters[position] = pieces[random.usize(..pieces.len())].to_owned();
            }
            site.file(path, characters.concat());
        }
        let run = site.run(&["check"]);
        assert!(
            matches!(run.status, Some(0 | 1)),
            "{}\n{}",
            site.read(files[chosen].0),
            run.stderr
        );
        failures += run.status.unwrap();
    }
    assert!((1..150).contains(&failures), "the mangling should break some runs, and not all");
}

#[test]
fn text_that_yaml_would_cut_is_pointed_out() {
    let site = Site::new();
    site.page("a.yml", "title: A # a comment\nmenu_title: 'B #2'\ncontent: |\n  c #3").build();
    site.page("a.yml", "title: Room #4\nmenu_title: #fff").warns_with(&[
        "a.yml:1",
        "a.yml:2",
        "start of a comment",
    ]);
    site.page("a.yml", "title: !important notice").fails_with(&["a.yml:1", "needs quotes"]);
}

#[test]
fn a_misnamed_folder_does_not_empty_the_site() {
    let site = Site::new();
    site.home("")
        .build()
        .file("content/about.md", "")
        .warns_with(&["`about.md` is not a part of content/"]);
    std::fs::rename(site.path("content/pages"), site.path("content/page")).unwrap();
    site.fails_with(&["did you mean `pages`?"]);
    assert_eq!(site.urls(), ["/"]);
}
