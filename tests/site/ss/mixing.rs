//! Both languages in one site, and computed fields.

use super::site;
use crate::serve::Preview;
use crate::support::assert_contains;

#[test]
fn a_theme_can_move_over_a_file_at_a_time() {
    let files = [
        (
            "Page",
            "<body>$Layout<% include Foot Note=$Title %></body>",
            "<body>{{ layout }}{{ partial(name='Foot', note=page.title) }}</body>",
        ),
        (
            "Layout/Page",
            "<% loop $Children %><% include Card %><% end_loop %>$Area",
            "{% for it in children() %}{{ partial(name='Card', me=it) }}{% endfor %}{{ area() }}",
        ),
        ("Includes/Card", "[$Title]", "[{{ me.title }}]"),
        (
            "Includes/Foot",
            "($Note <% include Site %>)",
            "({{ note }} {% include 'Includes/Site.html' %})",
        ),
        ("Includes/Site", "$SiteConfig.Title", "{{ ss(code='$SiteConfig.Title') }}"),
        ("Blocks/Text", "$Pos$Title", "{{ block.pos }}{{ block.title }}"),
    ];
    for first in 0..files.len() {
        let site = site();
        site.page("a.yml", "{title: A, blocks: [{type: Text, title: x}, {type: Text, title: y}]}")
            .page("a/b.yml", "title: <B>");
        files.iter().for_each(|(name, ss, _)| _ = site.template(&format!("{name}.ss"), ss));
        for (name, _, tera) in files.iter().cycle().skip(first).take(files.len()) {
            site.template(&format!("{name}.html"), tera);
            assert_eq!(site.build().body("/a/"), "[&lt;B&gt;]1x2y(A Test)", "{first} {name}");
        }
    }
}

const COMPUTED: &str = r#"
pages:
  Page:
    fields: {date: Date, owner: Team}
    computed:
      Loud: title | upper
      Louder: loud ~ "!"
      Latest: '(children() | sort(attribute="date") | reverse)[:args[0]]'
      Badge: '<b>{{ title }}</b>'
      Day: date
      Children: all_children() | reverse
blocks:
  Text:
    computed: {Where: 'title ~ " on " ~ page.title'}
records:
  Team:
    fields: {name: Text}
    computed: {Link: '"/teams/" ~ name'}
  SiteConfig:
    computed: {Twice: site.title ~ site.title}
"#;

#[test]
fn computed_fields_stand_in_for_methods_in_both_languages() {
    let site = site();
    site.types(COMPUTED)
        .file("content/records/Team.yml", "t: {name: red}")
        .page("a.yml", "{title: a&b, date: 2024-01-02, owner: t, blocks: [{type: Text, title: T}]}")
        .page("a/old.yml", "{title: Old, date: 2020-01-01}")
        .page("a/new.yml", "{title: New, date: 2021-01-01}")
        .template("Text.ss", "$Where");
    assert_eq!(
        site.prints("/a/", "$Children.First.Title $Louder $Badge $Day.Year <% loop $Latest(1) %>$Loud $Link<% end_loop %> $Owner.Link $SiteConfig.Twice $Area"),
        "Old A&amp;B! <b>a&amp;b</b> 2024 NEW /a/new/ /teams/red TestTest T on a&amp;b"
    );
    site.layout(
        "{{ page.louder }} {{ site.twice }}{% if page.owner %} {{ page.owner.link }}{% endif %}",
    );
    assert_eq!(site.build().body("/a/"), "A&amp;B! TestTest /teams/red");
}

#[test]
fn check_lists_the_names_that_never_resolved_on_any_page() {
    let site = site();
    site.types("pages: {Story: {fields: {teaser: Text}}}")
        .page("a.yml", "{title: A, type: Story}")
        .ss("$Teaser $Form\n$LatestNews(3).Count\n$Title.Slugify <% cached $Odd %>a<% end_cached %>");
    let listed = site.run(&["check", "--strict"]).succeeds().stderr;
    assert_contains(
        &listed,
        &["`LatestNews` never", "Page.ss:2:2", "`Slugify` never", "Page.ss:3:8"],
    );
    assert_eq!(listed.matches("never resolved").count(), 2);
    site.run(&["build", "--strict"]).succeeds().says(&["2 names in `.ss` templates"]);
    site.types("pages: {Page: {computed: {LatestNews: pages()}}, Story: {fields: {teaser: Text}}}");
    site.run(&["build"]).succeeds().says(&["1 name in"]);
}

#[test]
fn the_preview_follows_edits_to_templates_and_resources() {
    let site = site();
    site.file("app/templates/Layout/Page.ss", "one").file("themes/test/a.css", "a{}");
    let preview = Preview::of(&site, &[]);
    preview.shows("/", 200, "one");
    site.file("app/templates/Layout/Page.ss", "<% if %>");
    preview.shows("/", 500, "");
    site.file("app/templates/Layout/Page.ss", "two").file("themes/test/a.css", "b{}");
    preview.shows("/", 200, "two");
    preview.shows("/_resources/themes/test/a.css", 200, "b{}");
    preview.shows("/_resources/themes/test/templates/Page.ss", 404, "");
}

#[test]
fn a_resized_image_from_tera_does_not_depend_on_what_other_pages_resize() {
    let site = site();
    site.picture("a.png", 40, 40).template(
        "Page.html",
        "<img alt src='{% set it = image(src='a.png', fill=[9, 9]) %}{{ it.url }}'>",
    );
    let alone = site.build().html("/");

    site.types("pages: {Gallery: {fields: {photo: Image}}}")
        .template("Gallery.ss", "<body>$Photo.Fill(9, 9)</body>")
        .page("gallery.yml", "{title: G, type: Gallery, photo: a.png}");
    assert_eq!(site.build().html("/"), alone);
    assert_contains(&site.html("/gallery/"), &["<picture>"]);
}
