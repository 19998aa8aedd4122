//! The cache, and splitting the work of filling it.

use super::site;
use crate::support::Site;

#[test]
fn the_cache_goes_by_content_and_not_by_name_or_time() {
    let site = site();
    let counts = || {
        let report = site.report();
        (
            report["images"]["encoded"].as_u64().unwrap(),
            report["images"]["reused"].as_u64().unwrap(),
        )
    };
    site.picture("twin.jpg", 120, 60).home("<img src='my photo.jpg' alt><img src='twin.jpg' alt>");
    assert_eq!(counts(), (9, 9));
    site.remove("public").picture("twin.jpg", 120, 60);
    assert_eq!(counts(), (0, 18));
    site.picture("twin.jpg", 40, 20);
    assert_eq!(counts(), (3, 9));
    assert_eq!(site.files("public/media").len(), 12);
}

#[test]
fn the_number_of_threads_does_not_change_a_byte() {
    let site = site();
    site.picture("b.png", 90, 90)
        .page("a.yml", "title: A\ncontent: <img src='b.png' alt>")
        .home("<img src='my photo.jpg' alt width=50>");
    for jobs in ["1", "4"] {
        site.run(&[
            "build",
            "--jobs",
            jobs,
            "--out",
            &format!("out{jobs}"),
            "--cache-dir",
            &format!("cache{jobs}"),
        ])
        .succeeds();
    }
    assert!(site.files("out1").len() > 15 && site.files("out1") == site.files("out4"));
}

fn count(site: &Site, key: &str) -> u64 {
    site.report()["images"][key].as_u64().unwrap()
}

#[test]
fn a_damaged_entry_is_encoded_again_and_an_unused_one_is_removed() {
    let site = site();
    site.home("<img src='my photo.jpg' alt>").build();
    let (output, cache) = (site.files("public"), site.files(".silverleaf/images"));
    for (number, (name, bytes)) in cache.iter().enumerate().take(3) {
        let mut damaged = bytes.clone();
        damaged[20] ^= 1;
        damaged.truncate(bytes.len() * number / 2);
        site.file(&format!(".silverleaf/images/{name}"), damaged);
    }
    assert_eq!(count(site.remove("public"), "encoded"), 3);
    assert!(site.files("public") == output && site.files(".silverleaf/images") == cache);

    site.file(".silverleaf/images/mine.txt", "")
        .config("images: {widths: [40, 80, 160], formats: [webp]}");
    assert_eq!(count(&site, "pruned"), 3);
    assert_eq!(site.files(".silverleaf/images").len(), 7);
    for setting in ["quality: 50", "effort: best"] {
        site.config(&format!("images: {{widths: [40, 80, 160], formats: [webp], {setting}}}"));
        assert_eq!(count(&site, "encoded"), 6);
    }
}

#[test]
fn shards_split_the_work_and_their_caches_merge_by_copying() {
    let site = site();
    let names = ["a.jpg", "b.jpg", "c.jpg", "d.jpg"];
    (0..).zip(names).for_each(|(number, name)| _ = site.picture(name, 40, 20 + number));
    site.home(&names.map(|name| format!("<img src='{name}' alt>")).concat());
    let mut encoded = Vec::new();
    for shard in ["1/3", "2/3", "3/3"] {
        let run = site.run(&[
            "build",
            "--shard",
            shard,
            "--cache-dir",
            "part",
            "--message-format",
            "json",
        ]);
        encoded.push(run.succeeds().json()["images"]["encoded"].as_u64().unwrap());
        for (name, bytes) in site.files("part/images") {
            site.file(&format!(".silverleaf/images/{name}"), bytes);
        }
        site.remove("part");
    }
    assert_eq!(encoded, [3, 3, 6]);
    assert!(!site.path("public").exists());
    assert_eq!(count(&site, "encoded"), 0);
    site.run(&["build", "--shard", "4/3"]).exits(2);
}

#[test]
fn an_entry_that_cannot_be_written_fails_the_build_and_leaves_no_file() {
    let site = site();
    site.home("<img src='my photo.jpg' alt>")
        .file(".silverleaf/images", "")
        .fails_with(&["could not write"]);
    assert!(!site.path("public").exists());
}

#[test]
fn only_a_binary_without_libaom_says_how_to_get_it_and_only_when_it_encodes() {
    let site = site();
    site.home("<img src='my photo.jpg' alt>");
    let mentions = || site.run(&["build"]).succeeds().stderr.matches("--features aom").count();
    assert_eq!([mentions(), mentions()], [usize::from(!cfg!(feature = "aom")), 0]);
}
