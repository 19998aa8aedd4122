//! Two imported sites against the pages that the CMS served for them.

use scraper::{ElementRef, Html, Node};

use crate::support::reference;
use crate::support::{Run, Site};

const ORIGIN: &str = "https://www.example.com";
/// What a responsive image changes, and what minifying drops.
const PASSED_ATTRIBUTES: [&str; 6] =
    ["srcset", "sizes", "decoding", "loading", "fetchpriority", "type"];

/// The differences that docs/ss-themes.md lists: a file, and a part of it as the CMS has it and as
/// we do.
const DIFFERENCES: &[(&str, &str, &str)] = &[
    (
        "tallies.html",
        "<a href=\"/assets/Documents/17b5aad4b3/gate-roster.txt\">Gate roster (txt, 26 bytes)</a>",
        "",
    ),
    ("_404.html", "/page-not-found\" hreflang", "\" hreflang"),
    (
        "",
        "default\" href=\"https://www.example.com\"",
        "default\" href=\"https://www.example.com/\"",
    ),
    ("", "Silverstripe CMS 5.2", "silverleaf"),
    ("", "?start=0", ""),
    ("", "?start=2", "/page/2"),
    ("_404.html", "<base href=\"https://www.example.com/\">", "<base target=\"_self\">"),
    ("_404.html", "/no-such-page#main", "#main"),
    ("_404.html", "/page-not-found<", "/404.html<"),
    ("how-to-join.html", "<li><a href=\"/about-us/trustee-papers\">Trustee papers</a></li>", ""),
    (
        "how-to-join.html",
        "<p><a href=\"/about-us/trustee-papers\">Back to Trustee papers</a></p>",
        "",
    ),
    ("links-and-media.html", " href=\"/merger-plan\"", ""),
    ("links-and-media.html", " href=\"/open-day-2023\"", ""),
    ("links-and-media.html", " href=\"\"", ""),
    ("links-and-media.html", " href=\"/page-not-found\"", ""),
    ("links-and-media.html", " href=\"/assets/Documents/17b5aad4b3/gate-roster.txt\"", ""),
    ("links-and-media.html", "\"visit/gallery\"", "\"/visit/gallery\""),
    (
        "links-and-media.html",
        "<img alt=\"Image not found\" width=\"150\" height=\"100\" loading=\"lazy\">",
        "",
    ),
];

/// A line for each element and each run of text.
fn outline(element: ElementRef, lines: &mut Vec<String>) {
    let tag = element.value();
    if tag.name() == "source" || tag.attr("class") == Some("embed-holder") {
        return;
    }
    let attributes = tag.attrs().filter(|(name, _)| !PASSED_ATTRIBUTES.contains(name));
    let mut attributes: Vec<String> = attributes
        .map(|(name, value)| match (tag.name(), name) {
            ("img", "src") => name.to_owned(),
            ("base", _) => value.replace(ORIGIN, ""),
            (_, "style") => value.replace([' ', ';'], ""),
            _ => format!("{name}={}", value.split("?m=").next().unwrap()),
        })
        .collect();
    attributes.sort();
    let is_shown = tag.name() != "picture";
    lines.extend(is_shown.then(|| format!("<{} {}>", tag.name(), attributes.join(" "))));
    for child in element.children() {
        match child.value() {
            Node::Text(text) if !text.trim().is_empty() => {
                lines.push(text.split_ascii_whitespace().collect::<Vec<_>>().join(" "))
            }
            _ => ElementRef::wrap(child).into_iter().for_each(|child| outline(child, lines)),
        }
    }
    lines.extend(is_shown.then(|| format!("</{}>", tag.name())));
}

fn lines_of(html: &str) -> Vec<String> {
    let mut lines = Vec::new();
    outline(Html::parse_document(html).root_element(), &mut lines);
    lines
}

/// `redirected` has the files whose addresses lead to another page here.
fn compare(name: &str, redirected: &[&str]) -> usize {
    let project = reference(name);
    let site = Site::empty();
    let mut import = site.command(&["import", "--into", ".", "--project"]);
    Run::of(import.args([project.clone(), project.join("site.sspak")])).succeeds();
    let check = site.run(&["check"]).succeeds();
    assert!(!check.stderr.contains("never resolved"), "{}", check.stderr);
    site.run(&["build"]).succeeds();
    let canaries = std::fs::read_to_string(project.join("canaries.txt")).unwrap();
    canaries.lines().for_each(|canary| site.never_mentions("", canary));

    let (top, mut count, mut faults) = (project.join("expected"), 0, Vec::new());
    for entry in walkdir::WalkDir::new(&top).into_iter().map(Result::unwrap) {
        let file = entry.path().strip_prefix(&top).unwrap().to_str().unwrap();
        if !file.ends_with(".html") || redirected.contains(&file) {
            continue;
        }
        let differences = DIFFERENCES.iter().filter(|(end, ..)| file.ends_with(end));
        let served = std::fs::read_to_string(entry.path()).unwrap();
        let is_kept = |line: &&str| file != "_404.html" || !line.contains("rel=\"alternate\"");
        let served = served.lines().filter(is_kept).collect::<Vec<_>>().join("\n");
        let expected = differences.fold(served, |html, (_, cms, ours)| html.replace(cms, ours));
        let built = site
            .read(&format!("public/{}", file.replace("__start-", "/page/").replace("_404", "404")));
        let (expected, built) = (lines_of(&expected), lines_of(&built));
        let first =
            (0..expected.len().max(built.len())).find(|&at| expected.get(at) != built.get(at));
        faults
            .extend(first.map(|at| {
                format!("{file}: {:?} instead of {:?}", built.get(at), expected.get(at))
            }));
        count += 1;
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    count
}

#[test]
fn the_wetland_site_is_as_the_cms_served_it() {
    assert_eq!(compare("wetland", &[]), 41);
}

#[test]
fn so_is_the_site_in_three_locales() {
    let redirected = ["index.html", "home.html", "en/home.html", "about-us.html"];
    assert_eq!(compare("wetland-tours", &redirected), 20);
}
