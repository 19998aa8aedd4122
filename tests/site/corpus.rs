//! Real exports, photographs and reference output, from the folder that `SILVERLEAF_CORPUS` names.

use std::path::{Path, PathBuf};

use image::imageops::FilterType;
use image::{DynamicImage, ImageDecoder};

use crate::images::{decode, difference, widest_variants};
use crate::support::{Run, Site};

pub(crate) fn corpus(path: &str) -> PathBuf {
    let path = PathBuf::from(
        std::env::var_os("SILVERLEAF_CORPUS")
            .expect("SILVERLEAF_CORPUS must name the corpus folder"),
    )
    .join(path);
    path.canonicalize().unwrap_or_else(|error| panic!("{}: {error}", path.display()))
}

pub(crate) fn files_in(folder: &str) -> Vec<PathBuf> {
    let files: Vec<PathBuf> = corpus(folder)
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .filter(|file| file.extension().is_some())
        .collect();
    assert!(!files.is_empty(), "{folder} is empty");
    files
}

fn import_and_build(fixture: &Path) -> Site {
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

/// What the image should look like, where the `image` crate alone can tell.
fn plainly_decoded(file: &Path) -> Option<DynamicImage> {
    let mut decoder = image::ImageReader::open(file).unwrap().into_decoder().unwrap();
    let (turn, profile) = (decoder.orientation().unwrap(), decoder.icc_profile().unwrap());
    let mut image = DynamicImage::from_decoder(decoder).unwrap();
    image.apply_orientation(turn);
    profile.is_none().then_some(image)
}

#[test]
#[ignore = "needs the corpus and avifdec"]
fn every_corpus_image_converts_and_looks_like_its_source() {
    let site = Site::new();
    let files: Vec<PathBuf> = ["images/photos", "images/formats", "images/pngsuite"]
        .into_iter()
        .flat_map(files_in)
        .collect();
    let name = |file: &PathBuf| file.file_name().unwrap().to_str().unwrap().to_owned();
    for file in &files {
        site.file(&format!("content/assets/{}", name(file)), std::fs::read(file).unwrap());
    }
    let html: String =
        files.iter().map(|file| format!("<img src='{0}' alt='{0}'>", name(file))).collect();
    site.config("images: {widths: [96], quality: 85, max_width: 96}").home(&html).build();
    assert_eq!(site.select("/", "body > img", "src"), ["/assets/rotating-squares.gif"]);
    let mut compared = 0;
    for file in files.iter().filter(|file| !name(file).ends_with(".gif")) {
        let Some(source) = plainly_decoded(file) else { continue };
        for link in widest_variants(&site, &name(file)) {
            let variant = decode(&site, &link);
            let (expected, most) = match source.width() {
                ..=96 => (source.clone(), 0.3),
                _ => (
                    source.resize_exact(variant.width(), variant.height(), FilterType::Lanczos3),
                    9.0,
                ),
            };
            assert!(
                difference(&variant, &expected) < most,
                "{link}: {}",
                difference(&variant, &expected)
            );
        }
        compared += 1;
    }
    assert!(compared > 175, "{compared}");
}

#[test]
#[ignore = "needs the corpus"]
fn operations_give_what_the_cms_made() {
    let site = Site::new();
    let mut made = files_in("reference/wetland/assets/Uploads");
    made.retain(|file| file.to_str().unwrap().contains("__"));
    let mut layout = String::new();
    for file in &made {
        let (stem, variant) = file.file_stem().unwrap().to_str().unwrap().split_once("__").unwrap();
        let name = format!("{stem}.{}", file.extension().unwrap().display());
        site.file(
            &format!("content/assets/{name}"),
            std::fs::read(file.with_file_name(&name)).unwrap(),
        );
        // A step is its name, and then its arguments as JSON in base64.
        let step = |step: &str| {
            let (method, arguments) = step.split_at(step.find("Wz").unwrap());
            let json =
                String::from_utf8(base64_simd::STANDARD_NO_PAD.decode_to_vec(arguments).unwrap())
                    .unwrap();
            format!("{method}({})", json.trim_matches(['[', ']']))
        };
        let steps: String = variant.split('_').map(step).collect();
        layout += &format!(
            "{{% set i = image(src='{name}', format='png', steps='{steps}') %}}<a href='{{{{ i.url }}}}'></a>"
        );
    }
    let links = site.layout(&layout).home("").build().select("/", "a", "href");
    assert!(links.len() > 25);
    for (link, file) in links.iter().zip(made) {
        let difference = difference(&decode(&site, link), &image::open(&file).unwrap());
        assert!(difference < 4.0, "{}: {difference}", file.display());
    }
}

/// The rows of a table with tabs.
pub(crate) fn rows(path: &str) -> Vec<Vec<String>> {
    let table = std::fs::read_to_string(corpus(path)).unwrap();
    table.lines().map(|line| line.split('\t').map(str::to_owned).collect()).collect()
}

pub(crate) fn title_at(site: &Site, path: &str) -> String {
    let document = scraper::Html::parse_document(&site.html(path));
    let title = scraper::Selector::parse("title").unwrap();
    document.select(&title).next().unwrap().text().collect()
}

pub(crate) fn import_dump(name: &str) -> Site {
    let (folder, site) = (corpus(&format!("silverstripe/{name}")), Site::empty());
    let mut import = site.command(&["import", "--into", "."]);
    import.arg(folder.join("database.sql"));
    if folder.join("assets").is_dir() {
        import.arg("--assets").arg(folder.join("assets"));
    }
    Run::of(&mut import).succeeds();
    site.file("site.yml", site.read("site.yml") + "images: {widths: [200]}\n");
    site.run(&["build"]).succeeds();
    site
}

#[test]
#[ignore = "needs the corpus"]
fn every_dump_builds_with_the_paths_and_titles_that_the_database_has() {
    for name in ["demo-ss3", "demo-ss6", "lessons-ss4"] {
        let (site, pages) = (import_dump(name), rows(&format!("silverstripe/{name}/pages.tsv")));
        let mut built = site.urls();
        built.retain(|path| !site.html(path).contains("http-equiv=\"refresh\""));
        assert_eq!(built.len(), pages.len() - 1, "{name}");
        for page in &pages[1..] {
            assert_eq!(title_at(&site, &page[0]).split(" · ").next(), Some(page[1].trim()));
        }
    }
}

#[test]
#[ignore = "needs the corpus"]
fn the_reference_site_answers_as_the_cms_did_and_keeps_its_secrets() {
    let (project, urls) = (corpus("reference/wetland"), rows("reference/wetland/urls.tsv"));
    for (export, flag, folder) in
        [("site.sspak", "--project", ""), ("database.sql", "--assets", "assets")]
    {
        let site = Site::empty();
        Run::of(
            site.command(&["import", "--into", "site", flag])
                .args([project.join(folder), project.join(export)]),
        )
        .succeeds();
        // The project's own theme has its test among those of `.ss`.
        site.file("site/site.yml", site.read("site/site.yml").replace("- wetland", "- default"));
        let build = site.run(&["build", "--root", "site", "--out", "public"]).succeeds();
        assert_eq!(
            build.says(&["has no anchor `#bikes`", "]#bikes"]).stderr.matches("warning:").count(),
            1
        );
        let redirects = site.read("public/_redirects");
        for row in &urls[1..] {
            let decoded = percent_encoding::percent_decode_str(&row[0]).decode_utf8().unwrap();
            let path = format!("{}/", decoded.trim_end_matches('/'));
            let is_blog_list =
                ["/category/", "/tag/", "/archive/"].iter().any(|part| path.contains(part));
            // The CMS's own conveniences: a trailing slash, and a page found at any depth.
            let is_convenience = ["/about-us/", "/our-history"].contains(&&row[0][..]);
            match &row[1][..] {
                "200" if path.ends_with("/rss/") => {
                    assert!(redirects.contains(&format!("{0} {0}.xml", row[0])))
                }
                "200" if is_blog_list || path.contains('?') => {
                    let page = path.replace("?start=2", "/page/2");
                    let by_cms =
                        std::fs::read_to_string(project.join("expected").join(&row[4])).unwrap();
                    for post in ["first-frost", "counting-by-ear", "wet-week"] {
                        let is_listed = site
                            .select(&page, ".card a", "href")
                            .iter()
                            .any(|link| link.contains(post));
                        assert_eq!(is_listed, by_cms.contains(post), "{post} on {page}");
                    }
                }
                "200" if row[4].is_empty() => {}
                "200" => {
                    let expected =
                        row[3].split(" – ").next().filter(|_| path != "/").unwrap_or("Home");
                    // An sspak has lost its emoji.
                    let title = title_at(&site, &path).replace("Bird hide ?", "Bird hide 🦆");
                    assert_eq!(title.split(" · ").next(), Some(expected));
                }
                "301" | "302" if !row[2].contains("/Security/") && !is_convenience => {
                    let from = row[0].replace('?', " ").replace("/news/kotuku-returns", "/news/*");
                    let to = row[2]
                        .replace("https://www.example.com", "")
                        .replace("stories/kotuku-returns", "stories/:splat");
                    let is_rule = |rule: &str| {
                        rule.replace("/ ", " ").starts_with(&format!(
                            "{from} {} {}",
                            to.trim_end_matches('/'),
                            row[1]
                        ))
                    };
                    assert!(redirects.lines().any(is_rule), "{row:?} is not in {redirects}");
                }
                _ => assert!(
                    is_convenience
                        || !site.path(&format!("public{path}index.html")).exists()
                            && !site.path(&format!("public{}", row[0])).is_file(),
                    "{row:?}"
                ),
            }
        }
        site.remove("site/content/pages/field-notes/centenary.yml");
        for canary in rows("reference/wetland/canaries.txt") {
            site.never_mentions("", &canary[0]);
        }
    }
}

#[test]
#[ignore = "needs the corpus"]
fn a_project_whose_base_page_checks_access_is_refused_with_the_class_and_the_flag() {
    let project = corpus("reference/brewery");
    let dump = project.join("database.sql");
    let (project, dump) = (project.to_str().unwrap(), dump.to_str().unwrap());

    let site = Site::empty();
    site.run(&["import", dump, "--project", project, "--into", "site"])
        .fails()
        .says(&["--public-class Page", "no page is certain to be public"]);
    assert!(!site.path("site").exists());
}
