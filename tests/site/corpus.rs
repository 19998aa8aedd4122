//! Real exports and photographs, from the folder that `SILVERLEAF_CORPUS` names.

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

pub(crate) fn files_in(folder: &Path) -> Vec<PathBuf> {
    let files: Vec<PathBuf> = folder
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .filter(|file| file.extension().is_some())
        .collect();
    assert!(!files.is_empty(), "{folder:?} is empty");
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
    for fixture in files_in(&corpus("fixtures")) {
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
        .flat_map(|folder| files_in(&corpus(folder)))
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

/// The rows of a table with tabs.
pub(crate) fn rows(path: &Path) -> Vec<Vec<String>> {
    let table = std::fs::read_to_string(path).unwrap();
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
        let (site, pages) =
            (import_dump(name), rows(&corpus(&format!("silverstripe/{name}/pages.tsv"))));
        let mut built = site.urls();
        built.retain(|path| !site.html(path).contains("http-equiv=\"refresh\""));
        assert_eq!(built.len(), pages.len() - 1, "{name}");
        for page in &pages[1..] {
            assert_eq!(title_at(&site, &page[0]).split(" · ").next(), Some(page[1].trim()));
        }
    }
}
