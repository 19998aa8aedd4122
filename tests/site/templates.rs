//! Look-up, functions, filters and template errors.

use crate::support::{Site, assert_contains};

#[test]
fn a_specific_name_in_a_late_theme_beats_a_general_one_in_an_early_theme() {
    let site = Site::new();
    site.file("site.yml", "title: T\nthemes: [test, base]")
        .types("pages: {Article: {}, Review: {extends: Article}, App\\Shop: {}}")
        .layout("early page {% include 'Includes/A.html' %} {{ partial(name='Side', n=2) }}")
        .template("Includes/A.html", "early include")
        .template("Includes/Side.html", "side {{ n }}")
        .file("themes/base/templates/Layout/Page.html", "late page")
        .file(
            "themes/base/templates/Layout/Article.html",
            "late article {% include 'Includes/A.html' %} {{ partial(name='Side') }}",
        )
        .file("themes/base/templates/Includes/A.html", "late include")
        .file("themes/base/templates/Includes/Side_article.html", "article side")
        .file("themes/base/templates/App/Shop.html", "<body>shop shell</body>")
        .file("themes/base/static/both.txt", "late")
        .file("themes/base/static/.well-known/late.txt", "late")
        .file("themes/test/static/both.txt", "early")
        .page("all.yml", "- {title: P}\n- {title: R, type: Review}\n- {title: S, type: Shop}")
        .build();
    assert_eq!(site.body("/p/"), "early page early include side 2");
    assert_eq!(site.body("/r/"), "late article early include article side");
    assert_eq!(site.body("/s/"), "shop shell");
    assert_eq!(
        [site.read("public/both.txt"), site.read("public/.well-known/late.txt")],
        ["early", "late"]
    );
}

#[test]
fn navigation_follows_the_cms() {
    let site = Site::new();
    site.page(
        "all.yml",
        "\
- title: A
  children:
  - {title: B, show_in_menus: false, children: [{title: C}, {title: D}]}
  - {title: E, menu_title: e}
- title: F",
    );
    let at_c = |expression: &str| {
        site.layout(&format!("{{% for p in {expression} %}}{{{{ p.menu_title }}}}{{% endfor %}}"))
            .build()
            .body("/a/b/c/")
    };
    for (expression, expected) in [
        ("menu()", "AF"),
        ("menu(level=2)", "e"),
        ("menu(level=3)", "CD"),
        ("menu(level=5)", ""),
        ("children(of='/a/')", "e"),
        ("all_children(of=get_page(id='a'))", "Be"),
        ("children(of=get_page(id='nowhere'))", ""),
        ("siblings()", "D"),
        ("breadcrumbs()", "AC"),
        ("pages(type='Page')", "ABCDeF"),
    ] {
        assert_eq!(at_c(expression), expected, "{expression}");
    }
    site.layout(
        "{% for p in pages() %}{{ linking_mode(of=p) }} {% endfor %}{% set up = parent() %}\
             {{ up.title if up else '-' }}",
    )
    .build();
    assert_eq!(site.body("/a/b/c/"), "section section current link link link B");
}

#[test]
fn filters_format_dates_summaries_slugs_and_markdown() {
    let site = Site::new();
    site.page(
        "home.yml",
        "\
title: Über <b>uns</b>
meta_description: '*a* <script> [x](javascript:y)'
content: <h2>Fish &amp; chips</h2><p>are <b>very</b> good, truly.</p><script>no</script>",
    );
    for (expression, expected) in [
        ("'2026-04-02' | date", "2 April 2026"),
        ("page.content | summary(words=6)", "Fish &amp; chips are very good…"),
        ("page.content | plain", "Fish &amp; chips are very good, truly."),
        ("page.title | summary", "Über &lt;b&gt;uns&lt;/b&gt;"),
        ("'Über uns' | slug", "ueber-uns"),
        ("page.meta_description | markdown", "<p><em>a</em> &lt;script&gt; <a href=\"\">x</a></p>"),
    ] {
        assert_eq!(site.layout(&format!("{{{{ {expression} }}}}")).build().body("/"), expected);
    }
}

#[test]
fn another_page_has_its_content_however_a_template_gets_at_it() {
    let site = Site::new();
    site.types("pages: {Page: {fields: {related: Page}}}")
        .page("home.yml", "{title: Home, related: /a/, content: Own}")
        .page("a.md", "---\ntitle: A\nrelated: /\n---\n*One* two");
    for (template, expected) in [
        ("{{ p.content }}", "<p><em>One</em> two</p>"),
        ("{{ page.related.content | plain }}", "One two"),
        ("{% set name = 'con' ~ 'tent' %}{{ p[name] | plain }}", "One two"),
        (
            "{% for name, value in p %}{{ value | plain if name == 'content' else '' }}{% endfor %}",
            "One two",
        ),
        ("{% set page = p %}{{ page.content | plain }}", "One two"),
        ("{{ get_page(id=page.id) == page }} {{ page in breadcrumbs() }}", "true true"),
        ("{{ p | summary(words=1) }} {{ page.content | summary(words=1) }}", "One… Own"),
    ] {
        site.layout(&format!("{{% set p = get_page(id='/a/') %}}{template}")).build();
        assert_eq!(site.body("/"), expected, "{template}");
    }
}

#[test]
fn a_cached_fragment_belongs_to_the_first_page_that_asks_for_its_key() {
    let site = Site::new();
    let children: String = (0..40).map(|number| format!("{{title: c{number}}}, ")).collect();
    site.template("Includes/F.html", "{{ page.link }}")
        .layout(
            "{{ cached(template='Includes/F.html') }} {{ cached(template='Includes/F.html', \
             key=parent()) }}",
        )
        .page(
            "all.yml",
            &format!(
                "- {{title: A, children: [{children}]}}\n- {{title: B, children: [{children}]}}"
            ),
        );
    site.run(&["build", "--jobs", "8"]).succeeds();
    for number in 0..40 {
        assert_eq!(
            (site.body(&format!("/a/c{number}/")), site.body(&format!("/b/c{number}/"))),
            ("/a/ /a/c0/".into(), "/a/ /b/c0/".into())
        );
    }
}

#[test]
fn functions_work_inside_components() {
    let site = Site::new();
    site.template(
        "Includes/Tree.html",
        "{% component Tree(items) %}{% for p in items %}({{ p.title }}\
             :{{ linking_mode(of=p) }}{{ <Tree items={children(of=p)} /> }}){% endfor %}\
             {% endcomponent %}",
    )
    .layout("{{ <Tree items={menu()} /> }}")
    .page("a.yml", "title: A\nchildren: [{title: B}]");
    assert_eq!(site.build().body("/a/b/"), "(A:section(B:current))");
}

#[test]
fn a_template_error_names_its_line_and_the_page() {
    let site = Site::new();
    site.page("a.yml", "title: A\nblocks: [{type: Text}]")
        .template("Blocks/Text.html", "{% include 'Includes/Deep.html' %}");
    site.template("Includes/Deep.html", "ok\n{{ block.titel }}").fails_with(&[
        "Includes/Deep.html:2",
        "{{ block.titel }}",
        "did you mean `title`?",
        "while rendering /a/",
    ]);
    site.template("Includes/Deep.html", "\n\n{{ menu(levle=2) }}").fails_with(&[
        "Includes/Deep.html:3",
        "did you mean `level`?",
        "while rendering /a/",
    ]);
    site.template("Includes/Deep.html", "{{ partial(name='Deep') }}")
        .fails_with(&["more than 64 deep"]);
}

#[test]
fn every_broken_template_is_reported() {
    let site = Site::new();
    site.home("")
        .template("A.html", "{% if %}")
        .template("B.html", "\n{{ x")
        .template("C.html", "{{ 1 | sumary }}{{ chilren() }}");
    site.fails_with(&[
        "A.html:1",
        "B.html:2",
        "C.html:1",
        "did you mean `summary`?",
        "did you mean `children`?",
    ]);
}

#[test]
fn a_missing_template_or_theme_lists_what_was_tried() {
    let site = Site::new();
    site.types("pages: {Article: {}}")
        .page("a.yml", "title: A\ntype: Article")
        .remove("themes/test/templates/Layout")
        .fails_with(&["Layout/Article.html", "Layout/Page.html", "a.yml:1"]);
    assert_contains(
        &site.template("Page.html", "no layout needed").build().html("/a/"),
        &["no layout needed"],
    );
    site.file("site.yml", "title: T\nthemes: [tset]")
        .fails_with(&["site.yml:2", "did you mean `test`?"]);
}

#[test]
fn a_theme_asset_changes_its_name_with_its_content() {
    let site = Site::new();
    site.home("").layout("{{ asset(path='css/a.css') }}").file("themes/test/assets/unused.css", "");
    let first =
        site.file("themes/test/assets/css/a.css", "a {\n  color: red;\n}").build().body("/");
    assert_eq!(site.read(&format!("public{first}")), "a{color:red}");
    let second = site.file("themes/test/assets/css/a.css", "b { color: red }").build().body("/");
    assert_eq!(
        site.files("public/theme")
            .into_keys()
            .map(|name| format!("/theme/{name}"))
            .collect::<Vec<_>>(),
        [&*second]
    );
    assert_ne!(first, second);
}

#[test]
fn the_built_in_theme_copes_with_fields_that_share_its_names() {
    let site = Site::empty();
    site.file("site.yml", "title: <T>")
        .types(
            "pages: {Page: {areas: [extra], fields: {date: Text, photo: Text, teaser: Int, \
             categories: [Text]}}}\nblocks: {Odd: {fields: {words: [Text], n: Int}}}",
        )
        .page(
            "home.yml",
            "title: H\nchildren: [{title: C, date: spring, photo: none, teaser: 3, \
             categories: [x], areas: {extra: [{type: Odd, words: [<Seen>]}]}}]",
        )
        .build();
    assert_contains(&site.html("/home/c/"), &["&lt;Seen&gt;", "&lt;T&gt;"]);
}

#[test]
fn an_unclosed_tag_and_a_misspelt_area_have_their_line() {
    let site = Site::new();
    site.home("")
        .layout("a\n{% for x in [1] %}\n{% if x %}{% endif %}\n")
        .fails_with(&["Layout/Page.html:2", "{% endfor %}"]);
    site.types("pages: {Other: {areas: [sidebar]}}")
        .layout("\n{{ area(name='sidbar') }}")
        .fails_with(&["Layout/Page.html:2", "did you mean `sidebar`?"]);
}
