//! Importing fixtures, and building the result.

use crate::support::{Run, Site, assert_contains};

fn import(site: &Site, flags: &[&str]) -> Run {
    site.run(&[&["import", "export/fixture.yml", "--into", "site"], flags].concat())
}

fn with_fixture(yaml: &str) -> Site {
    let site = Site::empty();
    site.file("export/fixture.yml", yaml);
    site
}

fn import_and_build(site: &Site, flags: &[&str]) -> Run {
    let run = import(site, flags).succeeds();
    site.run(&["build", "--root", "site", "--out", "public", "--cache-dir", "cache", "--strict"])
        .succeeds();
    run
}

const TREE: &str = r#"
SilverStripe\SiteConfig\SiteConfig:
  default: {Title: Harbour, Tagline: By the sea, CanEditType: LoggedInUsers, MapsApiKey: canary}
Page:
  home: {Title: Home, ID: 1, Content: '<p><a href="[sitetree_link,id=9]">Crew</a></p>'}
  about: {Title: About us, ShowInMenus: 1, MenuTitle: About us}
  crew: {Title: Crew, ID: 9, Parent: =>Page.about, ShowInMenus: 0}
  twin: {Title: Crew, ParentID: =>Page.about}
  admin: {Title: Admin}
  index: {Title: Index, ParentID: 9}
App\Pages\BoatPage:
  ketch: {Title: 1930, ParentID: 0, Type: ketch, Berths: 4, HasEngine: 1, Code: 007, Launched: 1930-05-01, Skills: '=>App\Skill.knots, =>App\Skill.stars', Next: =>Page.crew}
App\Skill:
  knots: {Title: Knots}
  stars: {Title: Stars}
  unused: {Title: Canary}
"#;

#[test]
fn a_tree_becomes_a_tidy_folder_with_the_cmss_urls() {
    let site = with_fixture(TREE);
    import_and_build(&site, &[]);
    assert_eq!(
        site.urls(),
        [
            "/",
            "/1930/",
            "/about-us/",
            "/about-us/crew-2/",
            "/about-us/crew/",
            "/about-us/crew/index/",
            "/admin-2/"
        ]
    );
    assert_eq!(site.select("/", "main a", "href"), ["/about-us/crew/"]);
    assert_eq!(site.read("site/site.yml"), "title: Harbour\nfields:\n  tagline: By the sea\n");
    assert_eq!(site.read("site/content/pages/about-us.yml"), "title: About us\nsort: 2\n");
    assert_eq!(
        site.read("site/content/pages/1930.yml"),
        "\
type: BoatPage
title: '1930'
sort: 4
type_field: ketch
berths: 4
has_engine: true
code: '007'
launched: 1930-05-01
skills:
- knots
- stars
next: crew
"
    );
    assert_contains(
        &site.read("site/content/types.yml"),
        &[
            "App\\Pages\\BoatPage:",
            "berths: Int",
            "has_engine: Boolean",
            "code: Text",
            "launched: Date",
            "- Skill",
            "next: Page",
        ],
    );
    site.never_mentions("site", "canary");
}

#[test]
fn flags_say_what_a_class_is() {
    let site = with_fixture(
        "Page: {home: {Title: Home}}\nLanding: {a: {Title: Offer}}\nOffice: {b: {Title: North}}",
    );
    assert_contains(&import(&site, &[]).succeeds().stdout, &["1 × Landing", "1 × Office"]);
    import_and_build(&site, &["--page-type", "Landing", "--record-type", "Office"]);
    assert_eq!(
        (site.urls().len(), site.read("site/content/records/Office.yml").as_str()),
        (2, "north:\n  title: North\n")
    );
    import(&site, &["--page-type", "Landng"]).fails().says(&["did you mean `Landing`?"]);
}

#[test]
fn elemental_areas_become_nested_and_shared_blocks() {
    let site = with_fixture(
        r"
DNADesign\Elemental\Models\ElementalArea: {main: , side: , inner: }
DNADesign\Elemental\Models\ElementContent:
  second: {Title: Two, ShowTitle: 1, Sort: 2, Style: wide, HTML: <p>Second</p>, ParentID: =>DNADesign\Elemental\Models\ElementalArea.main}
  deep: {Title: Canary, HTML: <p>Deep</p>, ParentID: =>DNADesign\Elemental\Models\ElementalArea.inner}
  aside: {Title: Aside, HTML: <p>Beside</p>, ParentID: =>DNADesign\Elemental\Models\ElementalArea.side}
App\ListBlock:
  first: {Sort: 1, Parent: =>DNADesign\Elemental\Models\ElementalArea.main, ElementsID: =>DNADesign\Elemental\Models\ElementalArea.inner}
Page:
  home: {Title: Home, ElementalAreaID: =>DNADesign\Elemental\Models\ElementalArea.main, SidebarID: =>DNADesign\Elemental\Models\ElementalArea.side}
  other: {Title: Other, Sidebar: =>DNADesign\Elemental\Models\ElementalArea.side}
",
    );
    import_and_build(&site, &[]);
    assert_eq!(
        site.select("/", "main .block", "class"),
        [
            "block element-content",
            "block list-block",
            "block element-content",
            "block element-content wide"
        ]
    );
    assert_contains(&site.html("/"), &["<p>Deep</p>", "<h2>Two</h2>", "<p>Beside</p>"]);
    site.never_mentions("public", "canary");
    assert_contains(
        &site.read("site/content/pages/other.yml"),
        &["areas:\n  sidebar:\n  - use: aside"],
    );
}

const SECRETS: &str = r#"
SilverStripe\Security\Group:
  staff: {Title: Canary group}
SilverStripe\Security\Member:
  one: {FirstName: Canary, Email: canary@example.com, Groups: =>SilverStripe\Security\Group.staff}
App\Customer:
  two: {Title: Canary, Password: canary}
SilverStripe\Assets\Folder:
  vault: {Name: vault, CanViewType: LoggedInUsers}
SilverStripe\Assets\File:
  locked: {ID: 1, FileFilename: canary-locked.pdf, CanViewType: OnlyTheseUsers}
  inside: {ID: 2, Name: canary-inside.pdf, Parent: =>SilverStripe\Assets\Folder.vault}
  members: {ID: 3, FileFilename: canary-members.pdf}
DNADesign\Elemental\Models\ElementalArea: {hidden: }
DNADesign\Elemental\Models\ElementContent:
  block: {HTML: canary, ParentID: =>DNADesign\Elemental\Models\ElementalArea.hidden}
App\Comment:
  posted: {Email: canary@example.com, Page: =>Page.home}
App\Minutes:
  march: {Title: Canary, Page: =>Page.members, Also: [=>Page.home]}
Page:
  home:
    Title: Home
    Authors: =>SilverStripe\Security\Member.one
    Buyer: =>App\Customer.two
    Related: =>Page.members,=>Page.open
    Download: =>SilverStripe\Assets\File.locked
    Content: <p><a href="[sitetree_link,id=5]">A</a> [file_link,id=2]B[/file_link] [image id=1 src="/assets/canary-locked.pdf"]</p>
  members: {ID: 5, Title: Canary, URLSegment: members, CanViewType: LoggedInUsers, Content: '[file_link,id=3]', ElementalArea: =>DNADesign\Elemental\Models\ElementalArea.hidden}
  inherits: {Title: Canary child, Parent: =>Page.members}
  open: {Title: Open day, Parent: =>Page.members, CanViewType: Anyone}
  orphan: {Title: Canary orphan, ParentID: 404}
SilverStripe\CMS\Model\VirtualPage:
  copy: {Title: Canary copy, CopyContentFrom: =>Page.members}
SilverStripe\CMS\Model\RedirectorPage:
  go: {Title: Canary link, RedirectionType: Internal, LinkTo: =>Page.inherits}
  out: {Title: Out, RedirectionType: External, ExternalURL: example.org, LinkTo: =>Page.inherits, Content: canary}
"#;

#[test]
fn nothing_that_a_visitor_could_not_see_reaches_the_folder() {
    let site = with_fixture(SECRETS);
    for name in ["canary-locked.pdf", "vault/canary-inside.pdf", "canary-members.pdf"] {
        site.file(&format!("assets/{name}"), "canary");
    }
    let run = import_and_build(&site, &["--assets", "assets", "--record-type", "Member"]);
    site.never_mentions("site", "canary");
    assert!(!run.stdout.to_lowercase().contains("canary"));
    assert_eq!(site.urls(), ["/", "/members/open-day/", "/out/"]);
    assert_eq!(site.read("site/content/pages/members.yml"), "status: private\n");
    assert_contains(&site.html("/"), &["<a>A</a> B"]);
}

#[test]
fn a_site_behind_a_login_gives_only_the_pages_that_say_anyone() {
    let site = with_fixture(
        "SiteConfig: {a: {CanViewType: LoggedInUsers}}\nPage: {a: {Title: Canary}, \
             b: {Title: Welcome, CanViewType: Anyone}}",
    );
    import_and_build(&site, &[]);
    site.never_mentions("site", "canary");
    assert_eq!(site.read("public/_redirects"), "/ /welcome/ 302!\n");
}

#[test]
fn files_come_from_the_assets_folder_or_the_project() {
    let site = with_fixture(
        r#"
SilverStripe\Assets\Image:
  logo: {ID: 4, Filename: assets/Uploads/logo.png, PopulateFileFrom: content/assets/source.png}
  escape: {Filename: stolen.txt, PopulateFileFrom: ../outside.txt}
Page:
  home: {Title: Home, Logo: =>SilverStripe\Assets\Image.logo, Other: =>SilverStripe\Assets\Image.escape, Content: '<p>[image id="4" src="/old.png" alt="A &amp; B"] <a href="assets/a b.pdf">x</a></p>'}
"#,
    );
    site.picture("source.png", 8, 8).file("cms/a b.pdf", "pdf").file("cms/unused.pdf", "");
    import_and_build(&site, &["--assets", "cms", "--project", "."])
        .says(&["`stolen.txt` is used, but was not found"]);
    assert_eq!(
        site.files("site/content/assets").into_keys().collect::<Vec<_>>(),
        ["Uploads/logo.png", "a b.pdf"]
    );
    assert_eq!(
        (site.select("/", "picture img", "alt"), site.read("public/assets/a b.pdf")),
        (vec!["A & B".to_owned(), String::new()], "pdf".to_owned())
    );
}

#[test]
fn a_stored_page_that_breaks_a_rule_still_builds() {
    let site = with_fixture(
        "\
BlogPost: {a: {Title: Loose}}
Blog: {b: {Title: Blog}}
Page: {c: {Title: Rules, Parent: =>Blog.b}}
App\\NewsPost: {d: {Title: Later, Parent: =>Blog.b, PublishDate: 2999-01-01}}",
    );
    import_and_build(&site, &[]).says(&["breaks `can_be_root`", "breaks `allowed_children`"]);
    assert_eq!(site.urls(), ["/", "/blog/", "/blog/rules/", "/loose/"]);
}

#[test]
fn a_second_import_changes_only_its_own_unedited_files() {
    let site = with_fixture("Page: {a: {Title: A}, b: {Title: B}, c: {Title: C}}");
    import(&site, &[]).succeeds();
    site.file("site/content/pages/mine.yml", "title: Mine").file("site/site.yml", "title: Edited");
    site.file(
        "export/fixture.yml",
        "Page: {a: {Title: A, Content: New}, b: {Title: B}, c: {Title: C, \
             CanViewType: LoggedInUsers}}",
    );
    import(&site, &[]).succeeds();
    assert_eq!(
        site.files("site/content/pages").into_keys().collect::<Vec<_>>(),
        ["a.yml", "b.yml", "mine.yml"]
    );
    assert!(
        site.read("site/site.yml") == "title: Edited"
            && site.read("site/content/pages/a.yml").contains("New")
    );

    site.file("site/content/pages/a.yml", "title: Edited")
        .file("site/content/pages/b.yml", "title: Edited");
    let before = site
        .file(
            "export/fixture.yml",
            "Page: {a: {Title: A, Content: Newer}, m: {Title: Mine}, n: {Title: N}}",
        )
        .files("site");
    import(&site, &[]).fails().says(&[
        "overwrite a file that was edited",
        "a.yml",
        "remove a file that was edited",
        "b.yml",
        "that it did not write",
        "mine.yml",
        "--force",
    ]);
    assert_eq!(site.files("site"), before);
    import(&site, &["--force"]).succeeds();
    assert_eq!(
        site.files("site/content/pages").into_keys().collect::<Vec<_>>(),
        ["a.yml", "mine.yml", "n.yml"]
    );
}

#[test]
fn a_bad_export_is_refused_and_nothing_is_written() {
    for (yaml, expected) in [
        (
            "Page:\n  about: {Title: A}\n  b: {Parent: =>Page.abuot}",
            &["fixture.yml:3", "did you mean `Page.about`?"][..],
        ),
        ("Page:\n  a: {Parent: =>Page.b}\n  b: {Parent: =>Page.a}", &["fixture.yml:2", "circle"]),
        (
            "Page: {a: }\nFile:\n  a: {FileFilename: ../../x}",
            &["fixture.yml:3", "leaves the assets folder"],
        ),
        ("title: A page", &["fixture.yml:1", "not a fixture"]),
        ("Page:\n  a: {PublishOnDate: 03/04/2099}", &["fixture.yml:2", "ambiguous"]),
        ("<?xml version='1.0'?>", &["XML or HTML"]),
        ("", &["an empty file"]),
        ("Tag: {a: {Title: A}}", &["no pages"]),
    ] {
        let site = with_fixture(yaml);
        import(&site, &[]).fails().says(expected);
        assert!(!site.path("site").exists());
    }
}

#[test]
fn several_files_may_refer_to_each_other() {
    let site = with_fixture("Page: {child: {Title: Child, Parent: =>Page.top}}");
    site.file("export/more.yml", "Page: {top: {Title: Top}}");
    import_and_build(&site, &["export/more.yml"]);
    assert_contains(&site.html("/top/child/"), &["<h1>Child</h1>"]);
}

#[test]
fn custom_classes_are_told_apart_by_relations_before_names() {
    let site = with_fixture(
        r"
Shop\Page\Category: {shoes: {Title: Shoes}}
Shop\Product: {boot: {Title: Boot, URLSegment: boot, ParentID: 1}}
App\Article: {news: {Title: News, Content: <p><a href='shoes/'>x</a></p>, Parent: =>Shop\Page\Category.shoes}}
App\PolicyHolder: {one: {FirstName: Canary}}
ElementalArea: {area: }
App\CardHolder: {card: {Title: Card, Parent: =>ElementalArea.area}}
App\HeroStrip:
  second: {Title: Second, Sort: 2, Page: =>Page.home}
  first: {Title: First, Sort: 1, Page: =>Page.home}
App\TextStrip: {a: {Title: A}, b: {Title: B}}
Page:
  home: {Title: Home, ElementalArea: =>ElementalArea.area}
  listed:
    Title: Listed
    Sections:
      - =>App\TextStrip.a: {SortOrder: 2}
      - =>App\TextStrip.b: {SortOrder: 1}
",
    );
    import_and_build(&site, &[]);
    assert_eq!(site.urls(), ["/", "/listed/", "/shoes/", "/shoes/boot/", "/shoes/news/"]);
    assert_eq!(
        [site.select("/", ".block", "id"), site.select("/listed/", ".block", "id")],
        [&["card", "first", "second"][..], &["b", "a"]]
    );
    assert_eq!(site.select("/shoes/news/", ".prose a", "href"), ["/shoes/"]);
    site.never_mentions("site", "canary");
}

#[test]
fn private_data_does_not_come_in_by_a_side_door() {
    let site = with_fixture(
        r"
SiteConfig: {a: {SMTPPass: canary, StripeKey: canary, Privacy: =>Page.home}}
Image: {p: {FileFilename: p.png, CanViewType: LoggedInUsers}}
Category: {c: {Title: Open, Page: =>Page.home, Notices: =>Notice.n}}
Notice: {n: {Title: Canary, Page: =>Page.members}}
Quote: {q: {Title: Canary, Approved: 0, Page: =>Page.home}}
Booking: {b: {Name: Canary, Mobile: 021, Page: =>Page.home}}
Page:
  home: {Title: Home, SecretaryName: Kept}
  members: {Title: Canary, CanViewType: LoggedInUsers, Content: <p>x</p>}
  locked: {Title: Canary, Password: canary}
  merged: {Title: Canary, URLSegment: m}
  update: {URLSegment: m, CanViewType: LoggedInUsers, PopulateMergeMatch: [URLSegment]}
  later: {Title: Later, PublishOnDate: 2999-01-01, Content: <img src='assets/p__FillWzFd.png'>}
",
    );
    site.file("cms/p__FillWzFd.png", "canary");
    assert_contains(
        &import_and_build(&site, &["--assets", "cms"]).stdout,
        &["SiteConfig.StripeKey: the field may hold a credential"],
    );
    site.never_mentions("site", "canary");
    assert_eq!(site.urls(), ["/"]);
    assert_contains(
        &(site.read("site/site.yml") + &site.read("site/content/pages/home.yml")),
        &["privacy: home", "secretary_name: Kept"],
    );
}

#[test]
fn what_the_cms_would_load_also_builds() {
    let site = with_fixture(
        r#"
ErrorPage: {a: {Title: A, ErrorCode: 404}, b: {Title: B}}
Blog: {blog: {Title: Blog, Days: =>Date.d}}
BlogPost: {post: {Title: Post, Parent: =>Blog.blog, PublishDate: "`date('Y-m-d')`;", Content: '<a href="/#e12">x</a>'}}
Date: {d: {Title: Opening}}
ElementalArea: {area: }
ElementContent: {text: {ID: 12, Parent: =>ElementalArea.area}}
Page: {home: {Title: Home, ElementalArea: =>ElementalArea.area}}
"#,
    );
    import_and_build(&site, &["--base-url", "https://example.com"])
        .says(&["its error code is taken", "this value is PHP"]);
    assert_eq!(site.select("/", ".block", "id"), ["e12"]);
    assert_eq!(
        site.select("/blog/post/", "link[rel=canonical]", "href"),
        ["https://example.com/blog/post/"]
    );
}

#[test]
fn no_flag_brings_in_form_submissions() {
    let site = with_fixture("Page: {home: {Title: H}}\nSubmittedFormField: {a: {Value: Canary}}");
    import_and_build(&site, &["--record-type", "SubmittedFormField"]);
    site.never_mentions("site", "canary");
}
