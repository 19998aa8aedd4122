//! Tables of YAML, JSON and Markdown files, and of the nodes or errors that they give.

use super::*;

fn file(name: &str, text: &str) -> SourceFile {
    SourceFile::built_in(name, text.to_owned().leak().as_bytes())
}

/// The keys of a map as written, with their values: `x=1 y=2`.
fn describe(map: &Node) -> String {
    let entries = map.entries().unwrap().iter();
    let pairs: Vec<String> = entries
        .map(|entry| format!("{}={}", entry.name, entry.value.as_text().unwrap_or("~")))
        .collect();
    pairs.join(" ")
}

#[test]
fn own_keys_win_over_merged_ones_and_earlier_maps_over_later() {
    let anchors = "a: &a {x: 1, y: 2}\nb: &b {y: 3, z: 4}\nc: &c {<<: *a, w: 5}";
    for (map, expected) in [
        ("{<<: *a}", "x=1 y=2"),
        ("{<<: *a, Y: 9}", "Y=9 x=1"),
        ("{x: null, <<: *a}", "x=~ y=2"),
        ("{<<: [*a, *b]}", "x=1 y=2 z=4"),
        ("{<<: [*b, *a]}", "y=3 z=4 x=1"),
        ("{<<: *c}", "w=5 x=1 y=2"),
        ("{<<: {sections: 1}, blocks: 2}", "blocks=2"),
        ("{<<: null, x: 1}", "x=1"),
    ] {
        let node = read(&file("a.yml", &format!("{anchors}\nmap: {map}"))).unwrap();
        assert_eq!(describe(node.get("map").unwrap()), expected, "{map}");
    }
}

#[test]
fn mistakes_are_reported_at_their_line() {
    for (text, line, message) in [
        ("a: 1\n<<: text", 2, "expected keys and values"),
        ("a: 1\nb: 2\na: 3", 3, "duplicate key `a`"),
        ("a: &a\n  b: *a", 2, "refers to the value that holds it"),
        ("a: 1\nb: &copy; 2026", 2, "for an anchor"),
        ("a: !important b", 1, "for a tag"),
        ("a: 1\nb: \0", 2, "NUL"),
        ("a: 1\n---\nb: 2", 3, "a second YAML document"),
    ] {
        let error = read(&file("a.yml", text)).unwrap_err();
        assert!(error.message.contains(message), "{text:?}: {}", error.message);
        assert_eq!(error.span.as_ref().unwrap().line, line, "{text:?}");
    }
}

#[test]
fn a_starred_name_is_text_only_without_an_anchor() {
    let source = file("a.yml", "a: &Known 1\nb: *Known\nc: *Page");
    assert_eq!(describe(&read_with_stars(&source).unwrap()), "a=1 b=1 c=*Page");
    assert!(read(&source).is_err());
}

#[test]
fn json_may_use_tabs_and_surrogate_pairs() {
    let json = "{\n\t\"a\":\t\"\\ud83e\\udd86 \\u00e9\\u00e9 \\\\ud83e\\/\"\n}";
    assert_eq!(describe(&read(&file("a.JSON", json)).unwrap()), "a=🦆 éé \\ud83e/");
}

#[test]
fn runaway_aliases_and_nesting_are_refused() {
    let mut bomb = String::from("a0: &a0 [x, x, x, x, x, x, x, x, x]\n");
    for level in 1..12 {
        let aliases = vec![format!("*a{}", level - 1); 9].join(", ");
        bomb += &format!("a{level}: &a{level} [{aliases}]\n");
    }

    assert!(read(&file("a.yml", &bomb)).unwrap_err().message.contains("aliases"));
    assert!(read(&file("a.yml", &"- ".repeat(5000))).unwrap_err().message.contains("nested"));
}

#[test]
fn a_markdown_body_knows_its_line() {
    let node = read_markdown(&file("a.md", "\n---  \ntitle: A\n---\nBody\n\n---\nMore")).unwrap();
    assert_eq!(node.get("title").unwrap().span.line, 3);

    let body = node.get("markdown").unwrap();
    assert_eq!(body.as_text(), Some("Body\n\n---\nMore"));
    assert_eq!(body.span.line, 5);
}

#[test]
fn front_matter_in_another_form_is_not_taken_for_text() {
    for (text, error_line) in [
        ("---\ntitle: A", Some(1)),
        ("\n+++\ndraft = true\n+++", Some(2)),
        ("{\n  \"draft\": true\n}", Some(2)),
        ("# note\n---\nStatus: draft\n---", Some(3)),
        ("# Heading\nStatus: fine", None),
        ("```\ndraft: true\n```", None),
    ] {
        let error = read_markdown(&file("a.md", text)).err();
        assert_eq!(error.map(|error| error.span.as_ref().unwrap().line), error_line, "{text:?}");
    }
}
