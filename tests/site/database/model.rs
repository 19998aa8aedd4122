//! What the tables become, without a project to say what they mean.

use serde_json::json;

use super::Dump;
use crate::support::assert_contains;

#[test]
fn subclass_tables_are_joined_and_ancestry_is_guessed_from_current_rows_only() {
    let site = Dump::with_pages("")
        .table(
            "SiteTree_Live",
            r"ID|ClassName|URLSegment|Title|Version:int
              1|App\HomePage|home|Home|5
              2|App\Article|a|A|1
              3|App\Feature|b|B|1
              4|App\Landing|c|C|7
              5|App\Event|d|D|1",
        )
        .table("Article_Live", "ID|Date:date|Price:decimal(9,2)|Code|Pinned:tinyint|Size:enum('s','l')|Intro:text\n2|2026-01-02|4.50|007|1|l|<p>Hi</p>\n3|0000-00-00|||0\n4|2020-01-01")
        .table("Article_Versions", "RecordID|Version\n2|1\n3|1\n4|6")
        .table("App_Feature_Live", "ID|Teaser:text\n3|a < b")
        .table("RedirectorPage_Live", "ID|RedirectionType|LinkToID\n1|Internal|2")
        .table("RedirectorPage", "ID|RedirectionType|LinkToID")
        .table("Happenings_Live", "ID|Venue\n5|Hall")
        .in_site();
    let import = site.import_and_build(&["--strict", "--show-all-fields"]);
    assert_eq!(site.urls(), ["/", "/a/", "/b/", "/c/", "/d/"]);
    let types = &site.yaml("types")["pages"];
    assert_eq!(
        types[r"App\Article"]["fields"],
        json!({"date": "Date", "price": "Decimal", "code": "Text", "pinned": "Boolean", "size": "Enum(s, l)", "intro": "HTMLText"})
    );
    assert_eq!(types[r"App\Feature"], json!({"extends": "Article", "fields": {"teaser": "Text"}}));
    assert_eq!(types[r"App\Landing"], json!({}));
    assert_eq!(site.yaml("pages/a")["code"], "007");
    assert_eq!(site.yaml("pages/d")["venue"], "Hall");
    assert_contains(&site.html("/b/"), &["a &lt; b"]);
    assert_contains(
        &import.stdout,
        &["`Feature` extends `Article`", "the table `Happenings` is that of `Event`"],
    );
}

#[test]
fn relations_keep_their_order_and_strips_become_shared_blocks() {
    let site = Dump::with_pages("1|Page|0|home|Home\n2|Gallery|0|pictures|Pictures")
        .table("Page_Live", "ID|HeroID|NextPageID|MysteryID\n1|2|2|1")
        .table("File_Live", "ID|ClassName|FileFilename\n1|Image|a.png\n2|Image|b.png\n3|Image|lost.png")
        .table("Gallery_Images", "ID|GalleryID|ImageID|SortOrder:int|Caption\n1|2|1|3|Lost\n2|2|3|2\n3|2|2|1\n4|2|9|0")
        .table("Strip_Live", "ID|ClassName|Title\n1|Strip|Shared\n2|Strip|Own")
        .table("Page_Strips", "ID|PageID|StripID|Sort:int\n1|1|1|2\n2|1|2|1\n3|2|1|1\n4|2|3|2")
        .table("GalleryCredit", "ID|ClassName|Name|Sort:int|GalleryID\n1|GalleryCredit|Second|2|2\n2|GalleryCredit|First|1|2")
        .in_site();
    site.picture("a.png", 8, 8).picture("b.png", 8, 8);
    let import = site
        .import_and_build(&["--assets", "content/assets"])
        .says(&["`lost.png` is used, but was not found"]);
    let (home, gallery) = (site.yaml("pages/home"), site.yaml("pages/pictures"));
    assert_eq!((&home["hero"], &home["next_page"]), (&json!("b.png"), &json!("pictures")));
    assert_eq!(home["blocks"], json!([{"type": "Strip", "title": "Own"}, {"use": "shared"}]));
    assert_eq!(gallery["blocks"], json!([{"use": "shared"}]));
    assert_eq!(gallery["images"], json!(["b.png", "a.png"]));
    assert_eq!(gallery["credits"], json!(["first", "second"]));
    assert_contains(
        &import.stdout,
        &["`Page.Mystery` is left out", "Gallery.Images.Caption", "Missing files:\n  lost.png"],
    );
}

#[test]
fn elemental_areas_nest_and_keep_their_styles() {
    let site = Dump::with_pages("1|Page|0|home|Home\n2|Page|0|other|Other|Inherit|<p><a href=\"[sitetree_link,id=1]#e3\">a</a></p>")
        .table("Page_Live", "ID|ElementalAreaID|SidebarID\n1|1\n2|0|3")
        .table("ElementalArea_Live", "ID|ClassName|OwnerClassName\n1|ElementalArea|Page\n2|ElementalArea|ElementList\n3|ElementalArea|Page")
        .table(
            "Element_Live",
            r"ID|ClassName|ParentID|Sort:int|Title|ShowTitle:tinyint|Style|ExtraClass
              1|DNADesign\ElementalList\Model\ElementList|1|2|List|1|tabs|wide
              2|DNADesign\Elemental\Models\ElementContent|1|1|Label|0
              3|DNADesign\Elemental\Models\ElementContent|2|1|Inner|1
              4|DNADesign\ElementalVirtual\Model\ElementVirtual|3|1",
        )
        .table("ElementList_Live", "ID|ElementsID\n1|2")
        .table("ElementVirtual_Live", "ID|LinkedElementID\n4|2")
        .table("ElementContent_Live", "ID|HTML:text\n2|<p>First</p>\n3|Nested")
        .in_site();
    site.import_and_build(&["--strict"]);
    let inner =
        json!({"type": "ElementContent", "title": "Inner", "anchor": "e3", "html": "Nested"});
    assert_eq!(
        site.yaml("pages/home")["blocks"],
        json!([{"use": "label"}, {"type": "ElementList", "title": "List", "layout": "tabs", "class": "wide", "blocks": [inner]}])
    );
    assert_eq!(site.yaml("pages/other")["areas"], json!({"sidebar": [{"use": "label"}]}));
    assert_contains(&site.html("/other/"), &["<p>First</p>"]);
}

#[test]
fn a_virtual_element_keeps_its_own_embargo() {
    let site = Dump::with_pages("1|Page|0|home|Home\n2|Page|0|other|Other")
        .table("Page_Live", "ID|ElementalAreaID\n1|1\n2|2")
        .table("ElementalArea_Live", "ID|ClassName\n1|ElementalArea\n2|ElementalArea")
        .table(
            "Element_Live",
            "ID|ClassName|ParentID|PublishOnDate:datetime\n1|ElementContent|1\n2|ElementVirtual|2|2999-01-01 00:00:00",
        )
        .table("ElementVirtual_Live", "ID|LinkedElementID\n2|1")
        .table("ElementContent_Live", "ID|HTML:text\n1|<p>Offer</p>")
        .in_site();
    site.import_and_build(&[]);
    assert_eq!(["/", "/other/"].map(|page| site.html(page).contains("Offer")), [true, false]);
    site.run(&["build", "--root", "site", "--out", "public", "--at", "2999-01-02"]).succeeds();
    assert_contains(&site.html("/other/"), &["Offer"]);
}

#[test]
fn a_blog_has_its_terms_bylines_and_schedule() {
    let site = Dump::with_pages("")
        .table(
            "SiteTree_Live",
            "ID|ClassName|ParentID|URLSegment|Title|LastEdited
             1|Blog|0|home|News
             2|BlogPost|1|now|Now|2024-01-02 00:00:00
             3|BlogPost|1|later|Canary|2024-01-02 00:00:00",
        )
        .table("BlogPost_Live", "ID|PublishDate:datetime|AuthorNames\n2|2024-01-01 09:00:00|A guest\n3|2999-01-01 09:00:00")
        .table("BlogTag", "ID|ClassName|Title|URLSegment|BlogID\n1|BlogTag|Tūī|t%C5%AB%C4%AB|1\n2|BlogTag|Secret|secret|1")
        .table("BlogPost_Tags", "ID|BlogPostID|BlogTagID\n1|2|1\n2|9|2")
        .table("BlogPost_Authors", "ID|BlogPostID|MemberID\n1|2|1")
        .table("Member", "ID|ClassName|FirstName|Surname|Email\n1|Member|Ranger|One|secret\n2|Member|Secret")
        .in_site();
    site.keeps_secret(&site.import_and_build(&["--strict"]), "secret");
    let post = site.yaml("pages/home/now");
    assert_eq!(
        (&post["author_names"], &post["tags"]),
        (&json!("Ranger One, A guest"), &json!(["tui"]))
    );
    assert_eq!(post.get("publish_at"), None);
    assert_eq!(site.yaml("pages/home/later")["publish_at"], "2999-01-01 09:00:00");
    site.never_mentions("public", "canary");
}

#[test]
fn the_sites_settings_keep_their_markup_and_their_files() {
    let site = Dump::with_pages("1|Page|0|home|Home\n2|Page|0|about|About")
        .table("SiteConfig", "ID|ClassName|Title|Footer:text|LogoID\n1|SiteConfig|A & B|<p>[sitetree_link,id=2]Us[/sitetree_link]</p>|1")
        .table("File", "ID|ClassName|Filename\n1|Image|assets/logo.png")
        .in_site();
    site.picture("logo.png", 8, 8).import(&["--assets", "content", "--strict"]).succeeds();
    site.file(
        "site/themes/default/templates/Page.html",
        "<body>{{ site.title }} {{ site.footer }} {{ site.logo.url }}</body>",
    );
    site.import_and_build(&["--assets", "content"]);
    assert_eq!(site.body("/"), "A &amp; B<p><a href=\"/about/\">Us</a></p>/assets/logo.png");
}

#[test]
fn the_report_lists_broken_links_and_what_needs_a_server() {
    let site = Dump::with_pages(
        r#"1|Page|0|home|Home|Inherit|<p><a href="About">a</a><a href="gone?x">b</a>[sitetree_link,id=9]</p>
           2|Page|0|about|About|Inherit|<form action="about/send"></form><a href="Security/login">c</a>"#,
    )
    .in_site();
    let report = site.import(&["--message-format", "json"]).succeeds().json();
    let finding =
        |page: &str, what: &str| json!({"subject": format!("the page {page}"), "what": what});
    assert_eq!(report["types"], json!({"Page": 2}));
    assert_eq!(
        report["broken_links"],
        json!([finding("/", "/gone?x"), finding("/", "[sitetree_link,id=9]")])
    );
    assert_eq!(
        report["needs_server"],
        json!([
            finding("/about/", "a form in its content"),
            finding("/about/", "a link to the CMS's login, /Security/login")
        ])
    );
}

#[test]
fn links_through_classes_and_lookalike_columns_are_told_apart() {
    let site = Dump::with_pages("1|Page|0|home|Home\n2|Page|0|about|About")
        .table("Page_Live", "ID|ButtonID|ImageID|ImageClass\n1|1|1|wide")
        .table("File_Live", "ID|ClassName|FileFilename\n1|Image|a.png")
        .table("Link", "ID|ClassName|Title|Email|Sort:int|SiteTreeID|OwnerID|OwnerClass|OwnerRelation\n1|Link|Go||0|2\n2|Link|Foot||1|9|1|SiteConfig|Footer")
        .table("Block", "ID|ClassName|Title\n1|Block|Second\n2|Cards|First")
        .table("PageBlock", "ID|ClassName|SortID|PageID|BlockID\n1|PageBlock|2|1|1\n2|PageBlock|1|1|2")
        .table("App_Blog", "ID|ClassName|Title|PageID\n1|App\\Blog|Diary|2")
        .in_site();
    site.picture("a.png", 8, 8).import_and_build(&["--assets", "content/assets", "--strict"]);
    let home = site.yaml("pages/home");
    assert_eq!([&home["button"], &home["image"], &home["image_class"]], ["go", "a.png", "wide"]);
    assert_eq!(
        home["blocks"],
        json!([{"type": "Cards", "title": "First"}, {"type": "Block", "title": "Second"}])
    );
    assert_contains(&site.html("/"), &["First</h2>"]);
    assert_contains(&site.read("site/site.yml"), &["footer:\n  - foot"]);
    assert_eq!(site.yaml("pages/about")["blogs"], json!(["diary"]));
}

#[test]
fn pages_and_blocks_that_go_in_a_circle_are_a_warning() {
    let site = Dump::with_pages("1|Page|0|home|Home\n2|Page|3|a|A\n3|Page|2|b|B")
        .table("Page_Live", "ID|ElementalAreaID\n1|1")
        .table("ElementalArea_Live", "ID|ClassName\n1|ElementalArea\n2|ElementalArea")
        .table("Element_Live", "ID|ClassName|ParentID\n1|ElementList|1\n2|ElementVirtual|2")
        .table("ElementList_Live", "ID|ElementsID\n1|2")
        .table("ElementVirtual_Live", "ID|LinkedElementID\n2|1")
        .in_site();
    site.import_and_build(&[]).says(&["this page is left out", "holds one that it is inside of"]);
    assert_eq!(site.urls(), ["/"]);
}
