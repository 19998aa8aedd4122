//! `init`, `scaffold` and `schema`.

use std::path::Path;

use serde_json::Value;

use crate::support::{Site, assert_contains, repository};

#[test]
fn init_gives_a_sound_site_and_replaces_nothing() {
    let site = Site::empty();
    site.file("my site/.gitignore", "own").run(&["init", "my site"]).succeeds();
    site.run(&["build", "--strict", "--root", "my site", "--out", "public"]).succeeds();
    assert!(
        site.urls().contains(&"/news/tag/welcome/".to_owned())
            && site.read("my site/.gitignore") == "own"
    );
    let before = site.file("my site/site.yml", "title: Mine").files("my site");
    site.run(&["init", "my site"]).fails().says(&["site.yml is there already"]);
    assert!(site.files("my site") == before);
}

const TYPES: &str = "pages:
  App\\Walk:
    areas: [side]
    paginate: 1
    fields: {km: Int, on: Date, photo: Image, map: File, see: [Page], kinds: [Kind], notes: Markdown, wet: Boolean, size: 'Enum(s, l)', größe: Text}
blocks:
  Tip: {layouts: [wide], fields: {text: Text}}
records:
  Kind: {fields: {title: Text}}";

#[test]
fn scaffold_writes_the_missing_templates_and_they_show_every_field() {
    for config in ["title: T", "title: T\nthemes: [bare]"] {
        let site = Site::empty();
        site.file("site.yml", config)
            .types(TYPES)
            .picture("a.png", 8, 8)
            .file("content/records/Kind.yml", "k: {title: Kay}");
        site.page("home.yml", "{type: Walk, title: H, km: 0, on: 2024-05-06, photo: a.png, map: a.png, see: /, kinds: k, notes: '*n*', wet: yes, size: l, größe: Big, \
            areas: {side: [{type: Tip, text: Hint}]}, children: [{type: Walk, title: Empty}]}");
        site.run(&["scaffold"]).succeeds();
        assert_contains(
            &site.build().html("/"),
            &[
                "<article",
                "<p>0</p>",
                "6 May 2024",
                "<picture>",
                "Kay",
                "<em>n</em>",
                "Wet",
                "Big",
                "Hint",
                "/home/empty/",
            ],
        );
        assert_contains(&site.run(&["scaffold"]).succeeds().stdout, &["Wrote 0 files"]);
    }
    let site = Site::empty();
    site.file("site.yml", "{title: T}")
        .types(TYPES)
        .run(&["scaffold"])
        .fails()
        .says(&["themes: [site, default]"]);
    assert_eq!(site.read("site.yml"), "{title: T}");
}

fn is_valid(schemas: &Path, name: &str, yaml: &str) -> Result<(), String> {
    let mut compiled = boon::Schemas::new();
    let index = boon::Compiler::new()
        .compile(schemas.join(format!("{name}.json")).to_str().unwrap(), &mut compiled)
        .unwrap();
    let document: Value = serde_yaml::from_str(yaml).unwrap();
    compiled.validate(&document, index).map_err(|error| format!("{error:#}"))
}

#[test]
fn schemas_accept_what_builds_and_refuse_mistakes() {
    let site = Site::new();
    site.types(TYPES).run(&["schema"]).succeeds();
    let check = |name: &str, yaml: &str| is_valid(&site.path("schemas"), name, yaml);
    for (name, yaml) in [
        ("types", TYPES),
        ("site", "{title: 1930, BaseURL: /, minify: 'no'}"),
        (
            "page",
            "[{ClassName: Walk, URLSegment: a}, {type: walk}, {type: Walk, km: 3, see: /, blocks: [{type: Tip, layout: wide}, {use: a}]}]",
        ),
    ] {
        check(name, yaml).unwrap();
    }
    for (name, yaml) in [
        ("site", "minfy: true"),
        ("site", "images: {effort: most}"),
        ("types", "pages: {A: {paginate: many}}"),
        ("types", "blocks: {A: {feed: true}}"),
        ("page", "type: Wlak"),
        ("page", "{type: Walk, km: far}"),
        ("page", "{type: Page, km: 3}"),
        ("page", "children: [{type: Walk, size: xl}]"),
        ("page", "blocks: [{type: Tip, layout: narrow}]"),
        ("block", "status: hidden"),
    ] {
        assert!(check(name, yaml).is_err(), "{yaml}");
    }
    let demo = |name: &str| std::fs::read_to_string(repository().join(name)).unwrap();
    site.types(&demo("content/types.yml")).run(&["schema"]).succeeds();
    for (name, file) in [
        ("site", "site.yml"),
        ("types", "content/types.yml"),
        ("page", "content/pages/home.yml"),
        ("page", "content/pages/plan.yml"),
        ("page", "content/pages/about.yml"),
    ] {
        check(name, &demo(file)).unwrap();
    }
    site.file("schemas/site.json", "{}").run(&["schema"]).fails().says(&["did not write it"]);
}

#[test]
fn scaffold_writes_where_the_app_theme_is_read() {
    let site = Site::empty();
    site.file("site.yml", "title: T\nthemes: [/app, default]").types("pages: {Walk: {}}");
    site.run(&["scaffold"]).succeeds();
    assert_contains(&site.read("app/templates/Layout/Walk.html"), &["page.title"]);
}
