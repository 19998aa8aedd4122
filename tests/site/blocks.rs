//! Areas, nesting, sharing and the rules on blocks.

use crate::support::Site;

fn site() -> Site {
    let site = Site::new();
    site.types(
        "\
pages:
  HomePage: {areas: [main, side_bar], allowed_blocks: [Text, Banner]}
  Plain: {exclude_blocks: Banner}
blocks:
  Banner: {layouts: [left-text, center], colors: [black, blue]}
  BigBanner: {extends: Banner}
  Quote:",
    )
    .template("Blocks/Block.html", "({{ block.title }}{{ area() }})");
    site
}

#[test]
fn the_most_specific_template_wins() {
    let site = site();
    site.page(
        "home.yml",
        "title: H\ntype: HomePage\nblocks: [{type: BigBanner, layout: left-text}]",
    );
    for name in [
        "Banner.html",
        "Includes/Banner.html",
        "Blocks/Banner.html",
        "Banner_homepage.html",
        "Blocks/Banner_left-text.html",
        "Includes/Banner_homepage_left-text.html",
        "BigBanner.html",
    ] {
        assert_eq!(site.template(name, name).build().body("/"), name);
    }
}

#[test]
fn a_block_without_a_template_lists_every_name_tried() {
    let site = site();
    site.remove("themes/test/templates/Blocks")
        .page("home.yml", "title: H\ntype: HomePage\nblocks:\n  - {type: Banner, layout: center}");
    site.fails_with(&[
        "home.yml:4",
        "Blocks/Banner_homepage_center.html",
        "Includes/Banner_center.html",
        "Banner_homepage.html",
        "Blocks/Block.html",
    ]);
}

#[test]
fn areas_hold_nested_and_shared_blocks() {
    let site = site();
    site.layout("{{ area() }}|{{ area(name='sidebar') }}|{{ area(name='other') }}")
        .file("content/blocks/news.yml", "type: Text\ntitle: N\nblocks: [{type: Text, title: n}]")
        .file("content/blocks/hidden.yml", "type: Text\ntitle: X\nstatus: draft")
        .page(
            "home.yml",
            "\
title: H
type: HomePage
blocks:
  - {type: Text, title: A, blocks: [{use: news}]}
  - {type: Text, title: X, status: draft}
  - {use: hidden, status: published}
areas:
  SideBar: [{use: news, title: Own}]",
        );
    assert_eq!(site.build().body("/"), "(A(N(n)))|(Own(n))|");
}

#[test]
fn a_block_knows_its_position_style_and_page() {
    let site = site();
    site.template(
        "Blocks/Block.html",
        "{{ block.pos }}{% for flag in ['first', 'middle', 'last', 'odd', 'even'] %}\
             {% if block[flag] %} {{ flag }}{% endif %}{% endfor %} .{{ block.class }} #{{ block.anchor }} h{{ block.heading_level }} {{ block.show_title }} {{ page.title }}\
             ;{{ area() }}",
    )
    .page(
        "home.yml",
        "\
title: H
blocks:
  - {type: BigBanner, title: Hi there, layout: Center, colour: blue, class: wide}
  - {type: Text, title: Label, show_title: no, heading_level: h4, blocks: [{type: Text}]}
  - {type: Text, anchor: hi-there}",
    );
    assert_eq!(
        site.build().body("/").split_terminator(';').collect::<Vec<_>>(),
        [
            "1 first odd .big-banner center blue wide #hi-there-2 h2 true H",
            "2 middle even .text #text h4 false H",
            "1 first last odd .text #text-2 h3 true H",
            "3 last odd .text #hi-there h2 true H"
        ]
    );
}

#[test]
fn a_page_can_turn_its_blocks_off() {
    assert_eq!(
        site()
            .page(
                "home.yml",
                "title: H\nshow_blocks: false\ncontent: Words\nblocks: [{type: Text}]"
            )
            .build()
            .body("/"),
        "Words"
    );
}

#[test]
fn the_rules_on_blocks_are_enforced() {
    let site = site();
    site.file("content/blocks/quote.yml", "type: Quote");
    for (page, expected) in [
        (
            "HomePage\nblocks: [{type: Text, blocks: [{type: Quote}]}]",
            "`Quote` is not allowed on `HomePage`; allowed blocks: `Text`, `Banner`",
        ),
        ("HomePage\nblocks: [{use: quote}]", "`Quote` is not allowed on `HomePage`"),
        (
            "Plain\nblocks: [{type: BigBanner}]",
            "`BigBanner` is not allowed on `Plain`; every block is allowed except `Banner`",
        ),
        ("Page\nblocks: [{type: Banner, layout: centre}]", "did you mean `center`?"),
        ("Page\nblocks: [{type: Banner, color: red}]", "`black`, `blue`"),
        ("Page\nblocks: [{type: Text, heading_level: 7}]", "not a heading level"),
        ("Page\nblocks: [{use: qoute}]", "did you mean `quote`?"),
        ("Page\nareas: {sidebar: []}", "`Page` has no area `sidebar`"),
    ] {
        site.page("a.yml", &format!("title: A\ntype: {page}")).fails_with(&["a.yml:3", expected]);
    }
    site.page("a.yml", "title: A")
        .file("content/blocks/loop.yml", "blocks: [{use: loop}]")
        .fails_with(&["`loop` contains itself"]);
}
