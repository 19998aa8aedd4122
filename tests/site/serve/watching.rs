//! Every way of changing a source reaches the preview.

use std::fs;

use super::{Preview, eventually};
use crate::support::Site;

fn follows_every_way_of_saving(flags: &[&str]) {
    let site = Site::new();
    let preview = Preview::of(&site, flags);
    let rename = |from: &str, to: &str| fs::rename(site.path(from), site.path(to)).unwrap();
    site.page("a/index.md", "---\ntitle: A\n---\nFirst")
        .page("a/b/_index.md", "---\ntitle: B\n---\nDeep");
    preview.shows("/a/b/", 200, "Deep");
    rename("content/pages/a", "content/pages/c");
    preview.shows("/c/b/", 200, "Deep");
    assert_eq!(preview.get("/a/").status, 404);
    let page = "content/pages/c/b/_index.md";
    site.file("content/pages/c/b/x.md.1234", "---\ntitle: B\n---\nRenamed over");
    rename("content/pages/c/b/x.md.1234", page);
    preview.shows("/c/b/", 200, "Renamed over");
    rename(page, "content/pages/c/b/_index.md~");
    site.file(page, "---\ntitle: B\n---\nBacked up");
    preview.shows("/c/b/", 200, "Backed up");
    site.remove("content");
    preview.shows("/c/", 404, "");
    site.home("Again");
    preview.shows("/", 200, "Again");
    site.home("And again");
    preview.shows("/", 200, "And again");
    site.file("themes/new/templates/Page.html", "New theme")
        .file("next.yml", "title: T\nthemes: [new]");
    rename("next.yml", "site.yml");
    preview.shows("/", 200, "New theme");
}

#[test]
fn new_folders_renames_and_saving_by_rename() {
    follows_every_way_of_saving(&[]);
}

#[test]
fn the_same_by_polling() {
    follows_every_way_of_saving(&["--poll"]);
}

#[test]
fn output_caches_and_litter_start_no_reload() {
    let site = Site::new();
    let flags = ["--out", "www", "--cache-dir", "kept"];
    let preview = Preview::of(site.home("First"), &flags);
    site.run(&[&["build"], &flags[..]].concat()).succeeds();
    site.file("content/pages/.home.json.swp", "x").file("notes.txt", "x").home("Second");
    preview.prints("Reloaded");
    let reloads: Vec<String> = preview
        .terminal()
        .lines()
        .filter(|line| line.starts_with("Reloaded"))
        .map(str::to_owned)
        .collect();
    assert!(
        reloads.iter().all(|line| line.starts_with("Reloaded content/pages/home.json in ")),
        "{reloads:?}"
    );
}

#[test]
fn images_that_are_added_renamed_or_replaced_are_converted() {
    let site = Site::new();
    let preview = Preview::of(site.config("images: {formats: []}").home(""), &[]);
    let agrees = || {
        site.run(&["build", "--cache-dir", "other"]).succeeds();
        eventually(|| preview.compare_with(&site));
    };
    site.picture("new/a.jpg", 30, 20).home("<img src='new/a.jpg' alt>");
    agrees();
    site.picture("new/a.jpg", 20, 30);
    agrees();
    fs::rename(site.path("content/assets/new"), site.path("content/assets/old")).unwrap();
    site.home("<img src='old/a.jpg' alt>");
    agrees();
}

#[cfg(unix)]
#[test]
fn links_are_watched_at_their_targets() {
    use std::os::unix::fs::symlink;
    let site = Site::new();
    site.file("vendor/theme/templates/Page.html", "One {{ page.content }}");
    symlink("../vendor/theme", site.remove("themes/test").path("themes/test")).unwrap();
    let preview = Preview::of(site.home("").file("README.md", "---\ntitle: R\n---\nFirst"), &[]);
    symlink("../../README.md", site.path("content/pages/about.md")).unwrap();
    preview.shows("/about/", 200, "First");
    site.file("README.md", "---\ntitle: R\n---\nSecond");
    preview.shows("/about/", 200, "Second");
    site.file("vendor/theme/templates/Page.html", "Two");
    preview.shows("/", 200, "Two");
}

/// The second name lets the test change a file in a way that no watcher hears of.
#[cfg(target_os = "linux")]
#[test]
fn only_changed_files_are_read_again() {
    let site = Site::new();
    site.home("").page("a.yml", "title: A\ncontent: As it was");
    fs::hard_link(site.path("content/pages/a.yml"), site.path("unwatched")).unwrap();
    let preview = Preview::of(&site, &[]);
    site.file("unwatched", "title: A\ncontent: Read again")
        .page("b.yml", "title: B")
        .types("")
        .config("minify: false");
    site.layout("New {{ page.content }}");
    preview.shows("/b/", 200, "New");
    preview.shows("/a/", 200, "As it was");
}

#[cfg(unix)]
#[test]
fn a_folder_that_is_replaced_is_watched_again() {
    let outer = Site::empty();
    let create = |text: &str| {
        outer
            .file("site/site.yml", "title: T\nthemes: [own]")
            .file("site/content/pages/home.yml", format!("title: {text}"));
        fs::create_dir(outer.path("site/themes")).unwrap();
        std::os::unix::fs::symlink("../theme", outer.path("site/themes/own")).unwrap();
    };
    create("One");
    let preview =
        Preview::start(outer.command(&["serve", "--port", "0"]).current_dir(outer.path("site")));
    preview.shows("/", 500, "there is no theme");
    for (mark, text) in [("a", "Two"), ("b", "Three")] {
        let theme = format!("{mark}:{{{{ page.title }}}}");
        outer.file("site/theme/templates/Page.html", &theme);
        preview.shows("/", 200, &format!("{mark}:"));
        fs::rename(outer.path("site"), outer.path(mark)).unwrap();
        create(text);
        outer.file("site/theme/templates/Page.html", &theme);
        preview.shows("/", 200, text);
        outer.file("site/content/pages/home.yml", "title: Edited");
        preview.shows("/", 200, "Edited");
        outer.remove("site/theme");
        preview.shows("/", 500, "there is no theme");
    }
}
