//! A minified page must parse to the same tree, and show the same text, as one that is not.

use scraper::{ElementRef, Html, Node};

use crate::support::{Site, assert_contains};

const BLOCKS: &str = "html head body address article aside blockquote caption dd details div dl dt fieldset figcaption figure footer form h1 h2 header hr legend li main nav ol p pre section summary table tbody td th tr ul";
const UNSEEN: &str = "script style title meta link";

/// The elements, attributes and characters of a document without its white space, and its text as
/// a browser lays it out.
fn parse(html: &str) -> (String, String) {
    fn visit(element: ElementRef, verbatim: bool, tree: &mut String, text: &mut String) {
        let name = element.value().name();
        let is_in = |list: &str| list.split(' ').any(|listed| listed == name);
        let verbatim = verbatim
            || is_in("pre textarea script svg math")
            || element.attr("style").is_some_and(|style| style.contains("white-space"));
        let mut attributes: Vec<_> = element.value().attrs().collect();
        attributes.sort_unstable();
        *tree += &format!("<{:?}{attributes:?}", element.value().name);
        let edge = if is_in(BLOCKS) {
            "\n"
        } else if is_in("img input br button textarea svg select") {
            "▣"
        } else {
            ""
        };
        *text += edge;
        for child in element.children() {
            match child.value() {
                Node::Element(_) => visit(ElementRef::wrap(child).unwrap(), verbatim, tree, text),
                Node::Text(words) => {
                    tree.extend(words.chars().filter(|c| verbatim || !c.is_ascii_whitespace()));
                    text.extend(words.chars().filter(|_| !is_in(UNSEEN)).map(|c| {
                        if !c.is_ascii_whitespace() {
                            c
                        } else if verbatim {
                            '·'
                        } else {
                            ' '
                        }
                    }));
                }
                _ => {}
            }
        }
        *tree += ">";
        *text += edge;
    }
    let (mut tree, mut text) = (String::new(), String::new());
    visit(Html::parse_document(html).root_element(), false, &mut tree, &mut text);
    (
        tree,
        text.lines()
            .map(|line| line.split_ascii_whitespace().collect::<Vec<_>>().join(" "))
            .filter(|line| !line.is_empty())
            .collect::<Vec<_>>()
            .join("\n"),
    )
}

/// Builds each fragment with and without minifying, checks that they agree, and returns the
/// minified ones.
fn minified(fragments: &[String]) -> Vec<String> {
    let site = Site::new();
    let pages: Vec<_> = fragments
        .iter()
        .enumerate()
        .map(|(number, html)| serde_json::json!({ "title": number, "content": html }))
        .collect();
    site.page("all.json", &serde_json::to_string(&pages).unwrap());
    let build = |config: &str| {
        site.config(config).build();
        (0..fragments.len()).map(|number| site.html(&format!("/{number}/"))).collect::<Vec<_>>()
    };
    let (plain, small) = (build("minify: false"), build(""));
    for ((fragment, plain), small) in fragments.iter().zip(plain).zip(&small) {
        assert!(
            plain.contains(fragment.trim()),
            "without minifying, {fragment:?} became {plain:?}"
        );
        assert!(parse(small) == parse(&plain), "\n{plain:?}\nbecame\n{small:?}");
    }
    small
}

fn minified_one(html: &str) -> String {
    minified(&[html.to_owned()]).remove(0)
}

#[track_caller]
fn assert_unchanged(html: &str) {
    assert_contains(&minified_one(html), &[html]);
}

#[test]
fn indentation_and_comments_go() {
    let html = minified_one(
        "\n  <ul  class = 'a' >\n    <li>\n One \n two </li> <!-- note -->\n  </ul>\n <br />",
    );
    assert_contains(&html, &["<body><ul class=\"a\"><li>One two</li></ul><br></body>"]);
}

#[test]
fn a_style_element_is_minified_without_being_ended_early() {
    assert_eq!(
        Site::new().home("<style>\n a { color: red; }\n</style>").build().body("/"),
        "<style>a{color:red}</style>"
    );
    assert_unchanged("<style>a::after { content: '\\3c/style><b>' }</style>");
}

#[test]
fn white_space_stays_in_every_descendant_of_pre() {
    assert_unchanged("<pre>\n<span>a</span>\n    <span><b>  b</b></span>\n</pre>");
    assert_unchanged("<p style=\"white-space: pre\">a   <i> b </i>\n</p>");
    assert_unchanged("<textarea>\n a  <!-- b -->\n</textarea>");
}

#[test]
fn one_space_stays_beside_inline_elements() {
    assert_contains(
        &minified_one(
            "<div>with  <strong>Bold</strong>\n<em>and</em> <img alt=\"\"> <my-tag>x</my-tag>\
             </div>",
        ),
        &["with <strong>Bold</strong> <em>and</em> <img alt=\"\"> <my-tag>"],
    );
}

#[test]
fn svg_elements_stay_self_closed() {
    assert_unchanged(
        "<svg viewBox=\"0 0 1 1\"><line stroke-opacity=0.3 /><title/><linearGradient/></svg>",
    );
}

#[test]
fn mathml_keeps_its_slashes_and_end_tags() {
    assert_unchanged("<math><mi/><mo>+</mo></math><p>after</p>");
}

#[test]
fn scripts_are_copied_unchanged() {
    assert_unchanged(
        "<script>\n let  a = 1 // <b>  <!-- x -->\n if (a<2) { const b = '<!--<script>  </script>  -->' }\n</script>",
    );
}

#[test]
fn unknown_and_misplaced_tags_keep_their_nesting() {
    assert_unchanged("<div><p>Use <tag> here</p> <p>next</p> </div> a </section> b");
}

#[test]
fn character_references_and_attributes_stay_as_written() {
    assert_unchanged(
        "<code>a &lt; b &amp;&amp; c &gt; d</code><p>&amp; &lt;</p>\
             <input type=\"text\" value=\"\" disabled=\"disabled\">",
    );
}

fn random_markup(random: &mut fastrand::Rng, depth: usize, is_sloppy: bool) -> String {
    const ELEMENTS: &str =
        "div p ul li h1 section blockquote pre form span a b em code button label x-y svg math DIV";
    const ATTRIBUTES: [&str; 8] = [
        "",
        "",
        "",
        " class=a",
        " title='a \"b\"  c' hidden",
        "\n id = \"x\"/",
        " style=\"white-space:pre\"",
        " data-a=b/ =c",
    ];
    const LEAVES: [&str; 20] = [
        " ",
        " ",
        "\n  ",
        "word",
        "two  words ",
        " é\u{a0}",
        "&amp;",
        "&am",
        "p;",
        "a < b",
        "<!-- c -->",
        "<!-->",
        "<br>",
        "<img alt=x/>",
        "<hr>",
        "<input>",
        "<script> a<b  </script>",
        "<textarea> a  </textarea>",
        "<table> <tr> <td> a <td> b </table>",
        "<select> <option> a <option> b </select>",
    ];
    let mut html = String::new();
    for _ in 0..random.usize(1..5) {
        if depth == 0 || random.bool() {
            html += LEAVES[random.usize(..LEAVES.len())];
            continue;
        }
        let name = ELEMENTS.split(' ').nth(random.usize(..ELEMENTS.split(' ').count())).unwrap();
        let mut parts = [
            format!("<{name}{}>", ATTRIBUTES[random.usize(..ATTRIBUTES.len())]),
            random_markup(random, depth - 1, is_sloppy),
            format!("</{name}>"),
        ];
        if is_sloppy && random.u8(..5) == 0 {
            parts[random.usize(..2) * 2].clear();
        }
        html += &parts.concat();
    }
    html
}

#[test]
fn random_pages_parse_and_read_the_same() {
    let mut random = fastrand::Rng::with_seed(12);
    let fragments: Vec<String> = (0..6000)
        .map(|number| random_markup(&mut random, 1 + number % 4, number % 3 == 0))
        .collect();
    let shrunk = minified(&fragments)
        .iter()
        .zip(&fragments)
        .filter(|(small, fragment)| !small.contains(*fragment))
        .count();
    assert!(shrunk > 3000, "only {shrunk} pages were changed at all");
}
