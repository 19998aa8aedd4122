//! Broken links, anchors, images and redirects.

use crate::support::Site;

fn problems(site: &Site, command: &str) -> Vec<String> {
    let report = site.run(&[command, "--message-format", "json"]).succeeds().json();
    let describe = |problem: &serde_json::Value| {
        format!(
            "{}:{} {}",
            problem["file"].as_str().unwrap(),
            problem["line"],
            problem["message"].as_str().unwrap()
        )
    };
    report["problems"].as_array().unwrap().iter().map(describe).collect()
}

#[test]
fn whatever_a_host_would_answer_is_sound() {
    for base in ["https://example.com/", "https://example.com/sub/"] {
        let site =
            crate::lists::blog(&["tags: [x]\ncontent: <h2>Café</h2><a name=old></a>", "", ""]);
        let links = "/news /news/index.html news/p1/ ./news/p1/#cafe /news/p1#old /news/page/2/ /news/tag/x/ /news/rss /news/atom.xml /sitemap.xml /robots.txt \
            /d/ /d/a%20b.txt /was/ /was/#cafe /any/p1/ /?p=1 /api/x # #top #own #!/route #:~:text=a ?q mailto:a@example.com //x.example/no https://x.example/no";
        let html: String = links
            .split(' ')
            .chain([&*format!("{base}news/")])
            .map(|link| format!("<a href='{link}'></a>"))
            .collect();
        site.config(&format!("base_url: {base}\nignore_links: [/api/*]\nredirects: [{{from: /was/, to: /news/p1/}}, {{from: /any/*, to: /news/*}}]"))
            .layout("{{ page.content }}")
            .file("themes/test/static/d/index.html", "")
            .file("themes/test/static/d/a b.txt", "")
            .home(&format!("{html}<form id=own action='/post'></form>"));
        assert_eq!(problems(&site, "build"), [""; 0]);
    }
}

#[test]
fn an_error_page_can_be_linked_to() {
    for locales in ["", "locales: [en, de]"] {
        let site = Site::new();
        site.config(locales)
            .page("lost.yml", "{title: Lost, type: ErrorPage}")
            .home("")
            .layout("<a href='/404.html'></a><a href='/404.html?a'></a>\n<a href='/500.html'></a>");
        let report = site.run(&["build"]).succeeds().says(&["nothing at /500.html"]);
        assert!(!report.stderr.contains("nothing at /404.html"), "{}", report.stderr);
    }
}

#[test]
fn each_fault_is_named_where_it_was_written() {
    let site = Site::new();
    site.config("redirects:\n- {from: /dead/, to: /gone/}\n- {from: /l/*, to: /l/deeper/*}")
        .file("themes/test/static/_redirects", "/x /y\n/y /x")
        .layout("{{ page.content }}{{ area() }}\n<script src=\"/app.js\"></script>")
        .template("Blocks/Block.html", "{{ block.content }}")
        .home("")
        .page("about.md", "---\ntitle: A\nblocks:\n- markdown: '[a](/#nowhere)'\n---\n[fine](/about/)\n\n[a](/abou)\n[b](/About/)\n[c](/dead/)\n![](/logo.png)\n[d](/l/a)\n[e](#self)");
    let expected = [
        "content/pages/about.md:4 broken link: / has no anchor `#nowhere`",
        "content/pages/about.md:8 broken link: the site has nothing at /abou",
        "content/pages/about.md:9 broken link: the site has nothing at /About/",
        "content/pages/about.md:10 broken link: /dead/ redirects to /gone/, where the site has nothing",
        "content/pages/about.md:11 broken link: the site has nothing at /logo.png",
        "content/pages/about.md:12 broken link: /l/a redirects in a loop",
        "content/pages/about.md:13 broken link: /about/ has no anchor `#self`",
        "site.yml:4 this redirect leads to /gone/, where the site has nothing",
        "site.yml:5 the redirect from /l/* never ends",
        "themes/test/static/_redirects:1 the redirect from /x never ends",
        "themes/test/static/_redirects:2 the redirect from /y never ends",
        "themes/test/templates/Layout/Page.html:2 broken link: the site has nothing at /app.js",
    ];
    site.run(&["build", "--strict"]).fails().says(&["did you mean `/about/`?"]);
    assert!(!site.path("public").exists());
    assert_eq!([problems(&site, "check"), problems(&site, "build")], [expected; 2]);
}

#[test]
fn urls_in_styles_and_source_sets_are_checked() {
    let site = Site::new();
    site.home("<img alt='' srcset='/a.png 1x, data:,x 2x'><p style='background: url(/b.png)'></p><style>a{fill:url(#c);mask:url(/d.svg)}</style>");
    let missing =
        |name| format!("content/pages/home.json:1 broken link: the site has nothing at {name}");
    assert_eq!(problems(&site, "check"), ["/a.png", "/b.png", "/d.svg"].map(missing));
}
