//! Real exports, photographs and reference output, from the folder that `SILVERLEAF_CORPUS` names.

use std::path::PathBuf;

use crate::support::Site;

fn corpus(path: &str) -> PathBuf {
    let path = PathBuf::from(
        std::env::var_os("SILVERLEAF_CORPUS")
            .expect("SILVERLEAF_CORPUS must name the corpus folder"),
    )
    .join(path);
    path.canonicalize().unwrap_or_else(|error| panic!("{}: {error}", path.display()))
}

fn files_in(folder: &str) -> Vec<PathBuf> {
    let files: Vec<PathBuf> = corpus(folder)
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .filter(|file| file.extension().is_some())
        .collect();
    assert!(!files.is_empty(), "{folder} is empty");
    files
}

fn import_and_build(fixture: &std::path::Path) -> Site {
    let site = Site::empty();
    site.run(&["import", fixture.to_str().unwrap(), "--into", "."]).succeeds();
    site.run(&["build"]).succeeds();
    site
}

#[test]
#[ignore = "needs the corpus"]
fn every_fixture_imports_and_builds_without_its_accounts() {
    for fixture in files_in("fixtures") {
        let site = import_and_build(&fixture);
        assert!(site.urls().len() > 3, "{}", fixture.display());
        for word in [
            "person@example.com",
            "CMS_ACCESS",
            "Administrator",
            "restrictedView",
            "second-blog",
            "Some client",
        ] {
            site.never_mentions("", word);
        }
    }
}

#[test]
#[ignore = "needs the corpus"]
fn the_site_tree_fixture_has_the_cmss_urls() {
    let urls = import_and_build(&corpus("fixtures/SiteTreeTest.yml")).urls();
    for url in [
        "/",
        "/about-us/my-staff/ceo/",
        "/about-us/my-staff-2/",
        "/products/another-product-3/",
        "/1930/",
        "/html-and-xml/",
        "/0/",
    ] {
        assert!(urls.iter().any(|built| built == url), "{url} is not in {urls:?}");
    }
}

#[test]
#[ignore = "needs the corpus"]
fn segments_match_the_cms_except_where_it_loses_letters() {
    let kept_letters = [
        ("Řeka ěš", "reka-es"),
        ("İstanbul ğış", "istanbul-gis"),
        ("Győr", "gyor"),
        ("Việt Nam", "viet-nam"),
        ("湿地", "湿地"),
    ];
    let cases = std::fs::read_to_string(corpus("reference/url-segments.jsonl")).unwrap();
    assert!(cases.lines().count() > 20);
    for case in cases.lines().map(|line| serde_json::from_str::<serde_json::Value>(line).unwrap()) {
        let expected = kept_letters
            .iter()
            .find(|(title, _)| case["title"] == *title)
            .map_or(case["ascii"].as_str().unwrap(), |(_, segment)| segment);
        let site = Site::new();
        site.page("all.json", &serde_json::json!([{ "title": case["title"] }]).to_string());
        assert_eq!(site.build().urls(), [format!("/{expected}/")], "{case}");

        let stored = case["multibyte"].as_str().unwrap();
        site.page(
            "all.json",
            &serde_json::json!([{ "title": "T", "url_segment": stored }]).to_string(),
        );
        // Windows has no `"` in file names.
        let decoded =
            percent_encoding::percent_decode_str(stored).decode_utf8().unwrap().replace('"', "");
        assert_eq!(site.build().urls(), [format!("/{decoded}/")], "{case}");
    }
}

#[test]
#[ignore = "needs the corpus"]
fn every_corpus_image_converts_and_turned_photographs_stand_upright() {
    let site = Site::new();
    let mut html = String::new();
    for file in
        ["images/photos", "images/formats", "images/pngsuite"].into_iter().flat_map(files_in)
    {
        let name = file.file_name().unwrap().to_str().unwrap();
        site.file(&format!("content/assets/{name}"), std::fs::read(&file).unwrap());
        html += &format!("<img src='{name}' alt='{name}'>");
    }
    site.config("images: {widths: [48]}").home(&html).build();
    assert_eq!(
        site.select("/", "picture img", "src").len(),
        html.matches("<img").count() - html.matches(".gif'>").count()
    );

    let turned = site
        .select("/", "img[alt^=Landscape]", "src")
        .into_iter()
        .map(|link| image::open(site.path(&format!("public{link}"))).unwrap().into_luma8())
        .collect::<Vec<_>>();
    assert_eq!(turned.len(), 9);
    for picture in &turned {
        assert_eq!(picture.dimensions(), (48, 32));
        let difference: u32 =
            picture.iter().zip(turned[0].iter()).map(|(a, b)| u32::from(a.abs_diff(*b))).sum();
        assert!(difference < 48 * 32 * 6, "{difference}");
    }
}
