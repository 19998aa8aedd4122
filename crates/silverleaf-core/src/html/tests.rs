//! Tables of markup, and of what scanning, minifying and extracting make of it.

use super::*;

/// Each token as a letter for its kind, and its text or name.
fn tokens(html: &str) -> Vec<String> {
    Scanner::new(html)
        .map(|token| match token {
            Token::Text(text) => format!("T {text}"),
            Token::Start(tag) => format!("S {}", tag.name),
            Token::End { name, .. } => format!("E {name}"),
            Token::Comment(comment) => format!("C {comment}"),
            Token::Stylesheet(css) => format!("Y {css}"),
            Token::Raw(raw) => format!("R {raw}"),
        })
        .collect()
}

struct NoChanges;

impl Rewriter for NoChanges {
    fn start_tag(&mut self, _tag: &mut Tag) -> Option<String> {
        None
    }
}

#[test]
fn markup_is_split_as_a_browser_splits_it() {
    for (html, expected) in [
        ("<P a='>'>é</P >", &["S p", "T é", "E p"][..]),
        ("1 < 2", &["T 1 ", "T < 2"]),
        ("<!doctype html><?x?>", &["R <!doctype html>", "R <?x?>"]),
        ("<!-->a<!--!>b--!>c", &["C <!-->", "T a", "C <!--!>b--!>", "T c"]),
        ("<!-- <p>", &["C <!-- <p>"]),
        ("<a href=\"x", &["R <a href=\"x"]),
        ("<style>a>b{}</STYLE>", &["S style", "Y a>b{}", "E style"]),
        ("<title><b></title>", &["S title", "R <b>", "E title"]),
        ("<svg><title><b>", &["S svg", "S title", "S b"]),
        ("<svg><![CDATA[a>b]]>", &["S svg", "R <![CDATA[a>b]]>"]),
        ("<plaintext></plaintext>", &["S plaintext", "R </plaintext>"]),
        (
            "<script><!--<script></script>--></script>",
            &["S script", "R <!--<script></script>-->", "E script"],
        ),
    ] {
        assert_eq!(tokens(html), expected, "{html}");
        assert_eq!(rewrite(html, &mut NoChanges, None), html);
    }
}

#[test]
fn tags_are_written_back_in_one_spelling() {
    for (html, expected) in [
        ("<A  HREF = /a/ b\nc=''>", "<a HREF=\"/a/\" b c=\"\">"),
        ("<a b='\"' c=\"&amp;\"d>", "<a b='\"' c=\"&amp;\" d>"),
        ("<a b / =c>", "<a b /=c>"),
        ("<br />", "<br>"),
        ("<path />", "<path/>"),
    ] {
        assert_eq!(head::start_tags(html).next().unwrap().to_html(), expected);
    }
}

#[test]
fn only_changed_tags_are_written_anew() {
    let changed = change_attributes("<b  x><a HREF='&lt;'>c</a>", |tag| {
        if tag.get("href").as_deref() == Some("<") {
            tag.set("href", "a&b");
        }
    });
    assert_eq!(changed.as_deref(), Some("<b  x><a HREF=\"a&amp;b\">c</a>"));
    assert_eq!(change_attributes("<a href=x>", |_| {}), None);
}

#[test]
fn minifying_drops_only_what_is_not_shown() {
    for (html, expected) in [
        ("<div>\n <p> a  b </p>\n</div>\n", "<div><p>a b</p></div>"),
        ("<p><b>a</b> \n <i>b</i></p>", "<p><b>a</b> <i>b</i></p>"),
        ("<ul> <li> a <li> b </ul>", "<ul><li>a<li>b</ul>"),
        ("<pre> a  b </pre> c  d", "<pre> a  b </pre>c d"),
        ("<b style='white-space:pre'>a  b</b>", "<b style=\"white-space:pre\">a  b</b>"),
        ("<p>a\u{a0}\u{a0}b</p>", "<p>a\u{a0}\u{a0}b</p>"),
        ("a<!-- b -->c<!--[if IE]>d-->", "ac<!--[if IE]>d-->"),
        ("&am<!-- -->p;", "&am<!-- -->p;"),
        ("<b></i> <p>  a</p>", "<b></i> <p> a</p>"),
        ("<style> a { top: 0 } </style>", "<style>a{top:0}</style>"),
        ("0123456789abcde  0123456789abcdefghij", "0123456789abcde 0123456789abcdefghij"),
    ] {
        assert_eq!(rewrite(html, &mut NoChanges, Some(&StyleCache::default())), expected);
    }
}

#[test]
fn text_leaves_out_what_is_hidden_and_search_leaves_out_more() {
    for (html, plain, searchable) in [
        ("<p>a</p><p>b<br>c<b>d</b></p>", "a b cd", "a b cd"),
        ("a &amp;\n b<script>c</script>", "a & b", "a & b"),
        ("a<div hidden><div>b</div>c</div>d", "a d", "a d"),
        ("<img hidden>a", "a", "a"),
        ("<nav>a</nav>b<p data-search=ignore>c</p>", "a b c", "b"),
    ] {
        assert_eq!(plain_text(html), plain);
        assert_eq!(searchable_text(html), searchable);
    }
}

#[test]
fn a_summary_is_cut_by_words_and_by_length() {
    assert_eq!(first_words(" a  b ", 2), "a b");
    assert_eq!(first_words("a b, c", 2), "a b…");
    assert_eq!(first_words(&"京".repeat(30), 1), "京".repeat(21) + "…");
}

#[test]
fn urls_are_found_in_stylesheets_and_srcsets() {
    for (source, expected) in [
        ("a{b:URL( c );d:url( 'e' )}", &["c", "e"][..]),
        ("@import \"a\";/* url(b) */c{content:'url(d)\\''}", &["a"]),
        ("a{b:image-set('c' type('d'), 'e' 2x);content:'f'}", &["c", "e"]),
        ("a{b:url(c", &[]),
    ] {
        let urls: Vec<&str> = css::urls(source).map(|range| &source[range]).collect();
        assert_eq!(urls, expected);
    }

    let rewritten = rewrite_srcset("a,b 1x,c, d 2x", |url| Some(format!("/{url}")));
    assert_eq!(rewritten, "/a,b 1x,/c, /d 2x");
}

#[test]
fn noindex_counts_only_as_an_order_to_robots() {
    for (html, expected) in [
        ("<META name=' Robots' content='follow, NOINDEX'>", true),
        ("<meta name=googlebot content=none>", true),
        ("<meta name=robots content='max-image-preview: none'>", false),
        ("<meta name=description content=noindex>", false),
        ("<!-- <meta name=robots content=noindex> -->", false),
    ] {
        assert_eq!(head::says_noindex(html), expected, "{html}");
    }
}
