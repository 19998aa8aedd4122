//! What a build writes, removes and leaves alone.

use std::collections::BTreeMap;
use std::time::SystemTime;

use crate::support::{Site, assert_contains};

fn site() -> Site {
    let site = Site::new();
    site.home("").page("a.yml", "title: A").page("a/b.yml", "title: B");
    site
}

/// Dates every file of the site long ago, runs `action`, and returns the files that it wrote.
fn written_by(site: &Site, action: impl FnOnce()) -> Vec<String> {
    let open = |name: &String| std::fs::File::options().append(true).open(site.path(name)).unwrap();
    site.files("").keys().for_each(|name| open(name).set_modified(SystemTime::UNIX_EPOCH).unwrap());
    action();
    site.files("")
        .into_keys()
        .filter(|name| open(name).metadata().unwrap().modified().unwrap() != SystemTime::UNIX_EPOCH)
        .collect()
}

#[test]
fn only_changed_files_are_written() {
    let site = site();
    site.file("themes/test/static/s.txt", "s").build();
    assert_eq!(written_by(&site, || _ = site.build()), [""; 0]);
    site.page("a/b.yml", "title: C");
    assert_eq!(
        written_by(&site, || _ = site.build()),
        [".silverleaf/manifest.json", "public/.silverleaf-files", "public/a/b/index.html"]
    );
    site.file("public/s.txt", "x").remove("public/index.html").build();
    assert_eq!((site.read("public/s.txt").as_str(), site.urls().len()), ("s", 3));
}

#[test]
fn a_renamed_page_leaves_nothing_at_its_old_path() {
    let site = site();
    site.build().page("a/b.yml", "title: B\nurl_segment: c").build();
    assert_eq!(site.urls(), ["/", "/a/", "/a/c/"]);
    assert!(!site.path("public/a/b").exists());
}

#[test]
fn children_move_and_vanish_with_their_parent_even_without_the_cache() {
    let site = site();
    assert_eq!(
        site.build().page("a.yml", "title: A\nurl_segment: z").build().urls(),
        ["/", "/z/", "/z/b/"]
    );
    assert_eq!(
        site.remove(".silverleaf").page("a.yml", "title: A\nstatus: draft").build().urls(),
        ["/"]
    );
}

#[test]
fn an_output_folder_with_sources_in_it_is_refused() {
    let site = site();
    site.file("themes/test/static/s.txt", "s").file("other/site.yml", "title: Other");
    let before = site.files("");
    for folder in
        [".", "..", "content", "content/assets/new", "themes/test/static", "new/../themes", "other"]
    {
        site.run(&["build", "--out", folder]).fails().says(&["refusing to use"]);
        site.run(&["build", "--cache-dir", folder]).fails().says(&["refusing to use"]);
    }
    site.run(&["build", "--cache-dir", "public/cache"]).fails().says(&["overlaps the cache"]);
    assert_eq!(site.files(""), before);
}

#[test]
fn files_that_we_did_not_write_are_never_touched() {
    let site = site();
    site.file("public/.git/HEAD", "ref")
        .file("public/CNAME", "example.com")
        .build()
        .file("public/a/b/notes.txt", "mine");
    site.remove("content/pages/a").build();
    assert_eq!(
        [
            site.read("public/.git/HEAD"),
            site.read("public/CNAME"),
            site.read("public/a/b/notes.txt")
        ],
        ["ref", "example.com", "mine"]
    );

    site.file("public/c/index.html", "mine")
        .page("c.yml", "title: C")
        .fails_with(&["would overwrite", "c.yml:1"]);
    assert_eq!(site.html("/c/"), "mine");
}

#[cfg(unix)]
#[test]
fn a_link_in_the_output_is_not_followed() {
    let site = site();
    site.build().remove("public/a").file("elsewhere/b/index.html", "mine");
    std::os::unix::fs::symlink(site.path("elsewhere"), site.path("public/a")).unwrap();
    site.fails_with(&["is in the way"]);
    site.remove("content/pages/a").remove("content/pages/a.yml").build();
    assert_eq!(
        site.files("elsewhere"),
        BTreeMap::from([("b/index.html".to_owned(), b"mine".to_vec())])
    );
}

#[test]
fn a_tampered_ledger_cannot_remove_files_outside_the_output() {
    let site = site();
    let ledger = site.build().read("public/.silverleaf-files");
    site.file("public/.silverleaf-files", ledger.replace("  a/index.html", "  ../site.yml"))
        .fails_with(&["is damaged"]);
    assert!(site.path("site.yml").exists());
}

#[test]
fn a_file_and_a_folder_can_take_each_others_place() {
    let site = site();
    site.build()
        .remove("content/pages/a")
        .remove("content/pages/a.yml")
        .file("themes/test/static/a", "file")
        .build();
    assert_eq!(site.read("public/a"), "file");
    assert_eq!(
        site.remove("themes/test/static").page("a.yml", "title: A").build().urls(),
        ["/", "/a/"]
    );
}

#[test]
fn a_failed_build_leaves_the_earlier_output_as_it_was() {
    let site = site();
    let before = site.build().files("public");
    site.remove("content/pages/home.json")
        .layout("changed {% if page.title == 'B' %}{{ oops }}{% endif %}")
        .fails_with(&["oops"]);
    assert_eq!(site.files("public"), before);
    site.layout("changed").page("a.yml", "title: A\nstray: 1").run(&["build", "--strict"]).fails();
    assert_eq!(site.files("public"), before);
}

#[test]
fn what_a_killed_build_staged_is_never_published() {
    let site = site();
    site.build()
        .file("public/.silverleaf-staging/canary/index.html", "canary")
        .build()
        .never_mentions("public", "canary");
    site.file("public/.silverleaf-staging/canary/index.html", "canary")
        .page("c.yml", "title: C")
        .build()
        .never_mentions("public", "canary");
}

#[test]
fn assets_are_published_when_something_refers_to_them() {
    let site = site();
    for name in ["link (1).pdf", "script.json", "style.png", "static.png", "unused.pdf"] {
        site.file(&format!("content/assets/{name}"), name);
    }
    site.file("themes/test/static/s.css", "a{background:url(../assets/static.png)}");
    site.home(
        "<a href='/assets/link (1).pdf#p2'></a><script>fetch('/assets/script.json')</script>\
             <p style='background:url(/assets/style.png)'>",
    )
    .build();
    assert_eq!(
        site.files("public/assets").into_keys().collect::<Vec<_>>(),
        ["link (1).pdf", "script.json", "static.png", "style.png"]
    );
}

#[test]
fn the_manifest_describes_every_file() {
    let site = site();
    site.page("c.yml", "title: C\naliases: /d/").build();
    let manifest: serde_json::Value =
        serde_json::from_str(&site.read(".silverleaf/manifest.json")).unwrap();
    let mut files = site.files("public");
    files.remove(".silverleaf-files");
    assert_eq!(manifest["files"].as_object().unwrap().len(), files.len());
    for (path, bytes) in files {
        assert_eq!(
            (&manifest["files"][&path]["hash"], &manifest["files"][&path]["size"]),
            (&blake3::hash(&bytes).to_string().into(), &bytes.len().into())
        );
    }
    assert_eq!(manifest["files"]["a/index.html"]["type"], "text/html; charset=utf-8");
    assert_contains(
        &manifest["redirects"].to_string(),
        &[r#"{"from":"/d/","status":301,"to":"/c/"}"#],
    );
}

#[test]
fn only_one_section_is_built_and_the_rest_stays() {
    let site = Site::new();
    site.config(
        "base_url: https://example.com/s/\nimages: {formats: []}\nredirects: [{from: /x/, to: /}]",
    )
    .picture("a.png", 8, 8)
    .picture("b.png", 9, 9);
    site.home("<img src='a.png' alt>")
        .page("a.yml", "{title: A, children: [{title: Old}]}")
        .page("ab.yml", "title: Ab")
        .build();
    let before = site.files("public");
    site.home("Changed").page("ab.yml", "title: Changed").page(
        "a.yml",
        "{title: A, children: [{title: New, content: <a href='/ab/'><img src='b.png' alt></a>}]}",
    );
    site.run(&["build", "--strict", "--only", "a"])
        .succeeds()
        .says(&["Rendering pages: 2", "may still show them"]);
    let after = site.files("public");
    let differing: Vec<&str> = before
        .keys()
        .chain(after.keys())
        .filter(|name| before.get(*name) != after.get(*name) && !name.starts_with('.'))
        .map(|name| &name[..7])
        .collect();
    assert_eq!(differing, ["a/old/i", "a/new/i", "media/b"]);
    let manifest: serde_json::Value =
        serde_json::from_str(&site.read(".silverleaf/manifest.json")).unwrap();
    assert_eq!(
        (
            manifest["files"].as_object().unwrap().len(),
            manifest["redirects"].as_array().unwrap().len()
        ),
        (after.len() - 1, 2)
    );
    assert_eq!(
        site.files(".silverleaf/images").keys().filter(|name| name.ends_with(".png")).count(),
        2
    );
    site.remove("content/pages/a.yml").run(&["build", "--only", "/a/"]).succeeds();
    assert_eq!(site.urls(), ["/", "/ab/", "/x/"]);
    site.run(&["build", "--only", "/abb/"]).fails().says(&["did you mean `/ab/`?"]);
    assert!(!site.build().path("public/media").exists());
}

#[test]
fn an_edit_to_the_output_is_undone_even_if_it_keeps_the_size_and_the_time() {
    let site = Site::new();
    site.page("a.yml", "title: A\ncontent: Right").page("b.yml", "title: B").build();
    let path = site.path("public/a/index.html");
    for builds_a_section_first in [false, true] {
        let time = path.metadata().unwrap().modified().unwrap();
        site.file("public/a/index.html", site.html("/a/").replace("Right", "Wrong"));
        std::fs::File::options().write(true).open(&path).unwrap().set_modified(time).unwrap();
        if builds_a_section_first {
            site.page("b.yml", "title: Changed").run(&["build", "--only", "/b/"]).succeeds();
        }
        assert_eq!(site.build().body("/a/"), "Right");
    }
}
