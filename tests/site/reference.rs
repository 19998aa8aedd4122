//! The invented sites and cases of `tests/reference/`, against what the real CMS made of them.

use crate::corpus::{files_in, rows, title_at};
use crate::images::{decode, difference};
use crate::support::{Run, Site, reference};

#[test]
fn segments_match_the_cms_except_where_it_loses_letters() {
    let kept_letters = [
        ("Řeka ěš", "reka-es"),
        ("İstanbul ğış", "istanbul-gis"),
        ("Győr", "gyor"),
        ("Việt Nam", "viet-nam"),
        ("湿地", "湿地"),
    ];
    let cases = std::fs::read_to_string(reference("url-segments.jsonl")).unwrap();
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
fn operations_give_what_the_cms_made() {
    let site = Site::new();
    let mut made = files_in(&reference("wetland/assets/Uploads"));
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

#[test]
fn the_reference_site_answers_as_the_cms_did_and_keeps_its_secrets() {
    let project = reference("wetland");
    let urls = rows(&reference("wetland/urls.tsv"));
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
                        if path == "/" { "Home" } else { row[3].split(" – ").next().unwrap() };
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
        for canary in rows(&reference("wetland/canaries.txt")) {
            site.never_mentions("", &canary[0]);
        }
    }
}

#[test]
fn a_project_whose_base_page_checks_access_is_refused_with_the_class_and_the_flag() {
    let project = reference("brewery");
    let dump = project.join("database.sql");
    let project = project.to_str().unwrap();
    let dump = dump.to_str().unwrap();

    let site = Site::empty();
    site.run(&["import", dump, "--project", project, "--into", "site"])
        .fails()
        .says(&["--public-class Page", "no page is certain to be public"]);
    assert!(!site.path("site").exists());
}

#[test]
fn the_clinic_site_builds_without_its_recipients_submissions_and_drafts() {
    let project = reference("clinic");
    let site = Site::empty();
    let mut import = site.command(&["import", "--into", "site", "--project"]);
    Run::of(import.args([project.clone(), project.join("database.sql")])).succeeds();
    site.run(&["build", "--root", "site", "--out", "public"]).succeeds();

    assert_eq!(title_at(&site, "/services/podiatry/"), "Podiatry | Tarnbeck Clinic");
    for canary in rows(&project.join("canaries.txt")) {
        site.never_mentions("public", &canary[0]);
    }
}
