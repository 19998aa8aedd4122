//! A site that the real CMS rendered.

use scraper::{Html, Selector};

use super::*;
use crate::support::reference;

fn texts(html: &str, selector: &str) -> Vec<String> {
    let (document, selector) = (Html::parse_document(html), Selector::parse(selector).unwrap());
    document
        .select(&selector)
        .map(|it| it.text().collect::<String>().split_whitespace().collect())
        .collect()
}

#[test]
fn the_wetland_site_comes_back_with_its_tree_titles_and_content() {
    let saved = reference("wetland/expected");
    let folder = saved.clone();
    let server = Stub::start(move |asked| {
        let file = folder.join(if asked.path() == "/" {
            "index.html".to_owned()
        } else {
            asked.path()[1..].to_owned()
        });
        std::fs::read(&file).map_or(reply(404, ""), |bytes| {
            typed(mime_guess::from_path(file).first_raw().unwrap(), bytes)
        })
    });
    let listed = std::fs::read_to_string(reference("wetland/urls.tsv")).unwrap();
    for source in [&server.address, saved.to_str().unwrap()] {
        let site = Site::empty();
        import(&site, source, &[]).succeeds();
        build(&site);
        let rows = listed.lines().map(|line| line.split('\t').collect::<Vec<_>>());
        let pages = rows
            .filter(|row| row[1] == "200" && row[4].ends_with(".html") && !row[0].contains('?'));
        let mut absent = Vec::new();
        for row in pages {
            let path = format!("/{}/", row[4].trim_end_matches(".html")).replace("/index/", "/");
            if !site.path(&format!("public{path}index.html")).exists() {
                absent.push(path);
                continue;
            }
            let (old, new) =
                (std::fs::read_to_string(saved.join(row[4])).unwrap(), site.html(&path));
            assert_eq!(texts(&new, "h1")[0], texts(&old, "main h1")[0], "{path}");
            let content = &texts(&new, "main")[0];
            texts(&old, "main article p")
                .iter()
                .for_each(|text| assert!(content.contains(text), "{path}: {text}"));
            assert!(!content.contains("allourstolookafter"), "{path}");
        }
        // No page links to these, and there is no sitemap.
        let is_unlinked =
            |path: &String| path.contains("/archive/") || path.contains("/how-to-join/");
        absent.retain(|path| source != server.address || !is_unlinked(path));
        assert_eq!(absent, [""; 0]);
    }
}
