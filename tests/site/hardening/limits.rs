//! Past a limit, the refusal comes within a cap on memory and on processor time.

use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;

use super::run_after;
use crate::support::{Run, Site};

#[track_caller]
fn refusal(site: &Site, arguments: &[&str]) -> Run {
    let caps = "ulimit -v 1500000 && ulimit -t 60";
    run_after(site, caps, &[arguments, &["--jobs", "2"]].concat()).fails().says(&["hint: "])
}

#[test]
fn a_file_that_is_too_large() {
    let names = [
        "site.yml",
        "content/pages/a.md",
        "content/types.yml",
        "themes/test/templates/Page.html",
        "lang/en.po",
    ];
    for name in names {
        let site = Site::new();
        site.home("").file(name, "");
        std::fs::File::create(site.path(name)).unwrap().set_len(20 << 30).unwrap();
        refusal(&site, &["build"]).says(&[name, "larger than 1 GB"]);
    }
}

#[test]
fn nesting_and_aliases() {
    let levels = (1..30).map(|n| format!("a{n}: &a{n} [{}]\n", format!("*a{},", n - 1).repeat(9)));
    for (text, message) in [
        ("- ".repeat(200_000), "nested more than 200"),
        ("[".repeat(200_000), "a.yml:1"),
        ("{a: ".repeat(200_000), "a.yml:1"),
        (format!("a0: &a0 [x, x]\n{}", levels.collect::<String>()), "aliases"),
    ] {
        refusal(Site::new().page("a.yml", &text), &["build"]).says(&[message]);
    }
}

#[test]
fn a_tree_that_is_too_deep() {
    let site = Site::new();
    let add = |depth: usize| site.page(&format!("{}a.yml", "a/".repeat(depth)), "title: A");
    (0..100).for_each(|depth| _ = add(depth));
    site.build();
    refusal(add(100), &["build"]).says(&["a/a.yml:1", "more than 100 levels"]);
}

fn gzipped(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::best());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn an_archive_that_unpacks_without_end() {
    let spaces = gzipped(&vec![b' '; 4 << 20]).repeat(2000);
    let bomb = |start: &str| [gzipped(start.as_bytes()), spaces.clone()].concat();
    let (dump, mut sspak) =
        (bomb("CREATE TABLE `SiteTree` (`ID` int);\n"), tar::Builder::new(Vec::new()));
    let mut header = tar::Header::new_ustar();
    header.set_size(dump.len() as u64);
    sspak.append_data(&mut header, "database.sql.gz", &dump[..]).unwrap();
    let wordpress = bomb("<rss xmlns:wp=\"http://wordpress.org/export/1.2/\"><channel>");
    for bytes in [dump, sspak.into_inner().unwrap(), bomb("{\"data\":"), wordpress] {
        let site = Site::empty();
        let run = refusal(site.file("export", bytes), &["import", "export", "--into", "site"]);
        assert!(
            run.stderr.contains("400 times its size") || run.stderr.contains("over 64 MB"),
            "{}",
            run.stderr
        );
        assert!(!site.path("site").exists());
    }
}

#[test]
fn templates_that_call_themselves() {
    for (name, source) in [
        ("Layout/Page.html", "{% include 'Layout/Page.html' %}"),
        ("Layout/Page.html", "{% extends 'Layout/Page.html' %}"),
        ("Layout/Page.html", "{{ partial(name='Layout/Page.html') }}"),
        (
            "Layout/Page.html",
            "{% component again() %}{{ <again /> }}{% endcomponent %}{{ <again /> }}",
        ),
        ("Layout/Page.html", "{% for n in range(end=9000000000) %}{{ n }}{% endfor %}"),
        (
            "Layout/Page.html",
            &format!(
                "{0}{0}{1}{2}{2}",
                "{% for n in range(end=99999) %}",
                "mud ".repeat(500),
                "{% endfor %}"
            ),
        ),
        ("Layout/Page.html", &"{% if page %}".repeat(50_000)),
        ("Layout/Page.html", &format!("{{{{ {} }}}}", "(".repeat(50_000))),
        ("Includes/Again.ss", "<% include Again %><% include Again %>"),
    ] {
        let site = Site::new();
        site.home("")
            .remove("themes/test/templates/Page.html")
            .template("Page.ss", "$Layout<% include Again %>");
        refusal(site.template("Includes/Again.ss", "").template(name, source), &["build"])
            .says(&[name]);
    }
}

#[test]
fn markup_that_is_nested_deeply_is_built() {
    let site = Site::new();
    site.home(&"<div><b>".repeat(50_000))
        .page("a.md", &format!("---\ntitle: A\n---\n{}", ">".repeat(50_000)));
    run_after(&site, "ulimit -v 1500000 && ulimit -t 60", &["build", "--jobs", "2"]).succeeds();
    assert_eq!(site.html("/").matches("<div>").count(), 50_000);
}

#[test]
fn sass_and_shortcodes_that_never_end() {
    let text = format!("$s: '{}'; @while true {{ a {{ b: $s }} }}", "mud ".repeat(5000));
    for sass in [
        "@mixin a { @include a } b { @include a }",
        "@function f($x) { @return f($x) } b { c: f(1) }",
        &text,
    ] {
        let site = Site::new();
        site.home("").layout("{{ asset(path='a.scss') }}").file("themes/test/assets/a.scss", sass);
        refusal(&site, &["build"]).says(&["a.scss", "never ends"]);
    }
    let site = Site::new();
    site.template("Shortcodes/a.html", "{{ content }}")
        .home(&("[a]".repeat(5000) + &"[/a]".repeat(5000)));
    refusal(&site, &["build"]).says(&["home.json", "nested more than 64"]);
}

#[test]
fn styles_and_scripts_that_are_too_much_to_minify_stay_as_they_are() {
    let (site, deep) = (Site::new(), "a{b:calc(".repeat(50_000));
    let scripts =
        [("a.js", "(".repeat(200_000)), ("b.js", format!("x = {}a", "a + ".repeat(8000)))];
    site.home(&format!("<style>{deep}</style>"))
        .layout("{{ page.content }}{{ asset(path='a.js') }}{{ asset(path='b.js') }}");
    scripts
        .iter()
        .for_each(|(name, text)| _ = site.file(&format!("themes/test/assets/{name}"), text));
    run_after(&site, "ulimit -v 1500000 && ulimit -t 60", &["build", "--jobs", "2"]).succeeds();
    assert!(site.html("/").contains(&deep));
    assert!(
        site.files("public/theme").into_values().eq(scripts.map(|(_, text)| text.into_bytes()))
    );
}

#[test]
fn a_gif_whose_frame_is_far_larger_than_its_screen_is_refused() {
    let gif =
        b"GIF89a\x01\0\x01\0\x80\0\0\0\0\0\xff\xff\xff,\0\0\0\0\xff\xff\xff\xff\0\x02\x02D\x01\0;";
    let site = Site::new();
    site.file("content/assets/a.gif", gif)
        .home("<img src=a.gif alt>")
        .fails_with(&["a.gif", "limit"]);
}
