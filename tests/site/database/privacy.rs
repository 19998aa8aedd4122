//! Only what an anonymous visitor could see. Whatever must stay out has `canary` in it.

use super::{Dump, PAGE_COLUMNS, sspak};
use crate::support::{Site, assert_contains};

fn with_drafts() -> Dump {
    Dump::with_pages(
        r#"1|Page|0|home|Home|Inherit|<p><a href="[sitetree_link,id=2]">one</a> <a href="[sitetree_link,id=7]">two</a></p>
           2|App\MembersPage|0|members|Canary|LoggedInUsers|canary
           3|Page|2|canary-roster|Canary|Inherit
           4|Page|2|join|Join|Anyone
           5|Page|7|canary-orphan|Canary|Anyone
           6|VirtualPage|0|canary-copy|Canary|Anyone|canary
           8|Page|0|canary-few|Canary|OnlyTheseMembers"#,
    )
    .table("SiteTree", &format!("{PAGE_COLUMNS}\n1|Page|0|home|Home|Inherit|canary edit\n7|Page|0|canary-draft|Canary\n8|Page|0|few|Few|OnlyTheseMembers"))
    .table("SiteTree_Versions", "RecordID|WasPublished|ParentID|URLSegment|Content\n1|1|0|home|canary\n1|0|0|canary-old\n9|1|0|canary-archived")
    .table("VirtualPage_Live", "ID|CopyContentFromID\n6|2")
    .table("Page", "ID|Subtitle\n1|canary")
    .table("Page_Live", "ID|Subtitle\n1|Hello\n2|canary")
}

#[test]
fn drafts_restricted_pages_orphans_and_versions_stay_out() {
    let site = with_drafts().in_site();
    let import = site.import_and_build(&[]);
    site.keeps_secret(&import, "canary");
    assert_eq!(site.urls(), ["/", "/members/join/"]);
    assert_eq!(site.read("site/content/pages/members.yml"), "status: private\n");
    assert_contains(&site.html("/"), &["<a>one</a> <a>two</a>"]);
    assert_contains(
        &import.stdout,
        &[
            "1 × Page: it is not published",
            "3 × SiteTree: it is in the version history",
            "3 restricted pages",
        ],
    );
}

#[test]
fn drafts_takes_the_draft_stage_but_nothing_restricted() {
    let site = with_drafts().in_site();
    site.import_and_build(&["--drafts"]).says(&["not for the public"]);
    assert_eq!(site.urls(), ["/", "/canary-draft/"]);
    assert_contains(&site.html("/"), &["canary edit"]);
}

#[test]
fn a_site_behind_a_login_gives_only_the_pages_that_say_anyone() {
    let site = Dump::with_pages("1|Page|0|home|Canary|Inherit\n2|Page|0|open|Open|Anyone")
        .table("SiteConfig", "ID|ClassName|Title|CanViewType\n1|SiteConfig|Test|LoggedInUsers")
        .in_site();
    site.keeps_secret(&site.import_and_build(&[]).says(&["needs a login"]), "canary");
    assert_contains(&site.html("/open/"), &["Open"]);
}

#[test]
fn only_the_published_bytes_of_public_files_are_read() {
    let columns = "ID|ClassName|ParentID|Name|FileFilename|FileHash|CanViewType";
    let live = "1|Folder|0|Board|||LoggedInUsers
                2|File|1|a.txt|Board/a.txt||Inherit
                3|File|0|b.txt|b.txt||OnlyTheseUsers
                4|File|0|tides.txt|tides.txt|1111111111ff|Inherit
                6|File|0|kept.txt|kept.txt|6666666666ff|Inherit";
    let draft =
        live.replace("1111111111", "2222222222") + "\n5|File|0|new.txt|new.txt|5555555555ff";
    let links = [
        "Board/a.txt",
        "Board/unlisted.txt",
        "b__FitWzFd.txt",
        "B.txt",
        "new.txt",
        ".protected/2222222222/tides.txt",
    ];
    let links: String =
        links.iter().map(|link| format!("<a href=\"assets/{link}\">a</a>")).collect();
    let dump = Dump::with_pages(&format!("1|Page|0|home|Home|Inherit|<p>[file_link,id=2] [file_link,id=3] [file_link,id=4] [file_link,id=5] [file_link,id=6] {links}</p>"))
        .table("File_Live", &format!("{columns}\n{live}"))
        .table("File", &format!("{columns}\n{draft}"));
    let hidden = [
        "Board/a.txt",
        "Board/unlisted.txt",
        "b.txt",
        "b__FitWzFd.txt",
        "B.txt",
        "new.txt",
        "unused.txt",
        ".protected/6666666666/kept.txt",
    ];
    let names = hidden.map(|name| format!("assets/{name}"));
    let mut assets: Vec<(&str, &[u8])> =
        names.iter().map(|name| (&name[..], &b"canary"[..])).collect();
    assets.extend([
        ("assets/tides.txt", &b"published"[..]),
        ("assets/.protected/2222222222/tides.txt", b"preview"),
        ("assets/.protected/5555555555/new.txt", b"preview"),
    ]);
    let site = Site::empty();
    site.file("dump.sql", sspak(&dump, &assets)).import(&[]).succeeds();
    assert_eq!(
        Vec::from_iter(site.files("site/content/assets")),
        [("tides.txt".into(), b"published".into())]
    );
    site.import(&["--drafts"]).succeeds();
    let previews = ["new.txt", "tides.txt"].map(|name| (name.to_owned(), b"preview".to_vec()));
    assert_eq!(site.files("site/content/assets"), previews.into());
}

#[test]
fn accounts_submissions_and_private_fields_stay_out() {
    let site = Dump::with_pages("1|Page|0|home|Home\n2|UserDefinedForm|0|contact|Contact|Inherit|<p>Write</p><p>$UserDefinedForm</p>")
        .table("SiteConfig", "ID|ClassName|Title|MapsApiKey|AdminEmail|ContactEmail\n1|SiteConfig|Test|canary|canary|hello@example.com")
        .table("Page_Live", "ID|InternalNotes|EmailTo|OwnerID|_obsolete_Old\n1|canary|canary|1|canary")
        .table("UserDefinedForm_Live", "ID|OnCompleteMessage\n2|canary")
        .table("Member", "ID|ClassName|Surname|Password\n1|Member|canary|canary")
        .table("SubmittedForm", "ID|ClassName|PageID|Value\n1|SubmittedForm|1|canary")
        .table("Enquiry", "ID|ClassName|PageID|Text\n1|Enquiry|1|canary")
        .table("Guest", "ID|ClassName|Email|PageID\n1|Guest|canary|1")
        .table("Page_Guests", "ID|PageID|GuestID\n1|1|1")
        .table("Review", "ID|ClassName|PageID|Text|Approved:tinyint\n1|Review|1|Lovely|1\n2|Review|1|canary|0")
        .table("Person", "ID|ClassName|PageID|Email|Sort:int\n1|Person|1|team@example.com|1")
        .in_site();
    let import = site.import_and_build(&[]);
    site.keeps_secret(&import, "canary");
    site.never_mentions("public", "$UserDefinedForm");
    assert_contains(
        &import.stdout,
        &["the page /contact/: its form", "1 × Enquiry, 1 × Guest: it may hold personal"],
    );
    assert_contains(&site.read("site/site.yml"), &["hello@example.com"]);
    assert_eq!(site.yaml("records/Review")["review"]["text"], "Lovely");
    assert_eq!(site.yaml("records/Person")["person"]["email"], "team@example.com");

    for class in ["Member", "SubmittedForm"] {
        site.import(&["--record-type", class]).fails().says(&["always stay out"]);
    }
    site.import_and_build(&["--record-type", "Guest", "--keep-field", "Page.EmailTo"]);
    assert_eq!(site.yaml("pages/home")["email_to"], "canary");
    assert_eq!(site.yaml("pages/home")["guests"][0], "guest");
}

#[test]
fn a_public_record_does_not_vouch_for_the_records_of_hidden_pages() {
    let site = Dump::with_pages("1|Page|0|home|Home\n2|Page|0|staff|Staff|LoggedInUsers")
        .table("Page_Live", "ID|TopicID\n1|1")
        .table("Topic", "ID|ClassName|Title\n1|Topic|Birds\n2|Topic|canary")
        .table("Tip", "ID|ClassName|Title|Sort:int|TopicID|PageID\n1|Tip|Look up|1|1|1\n2|Tip|canary|2|1|2\n3|Tip|canary|3|1|3")
        .in_site();
    site.keeps_secret(&site.import_and_build(&[]), "canary");
    assert_eq!(site.yaml("records/Topic")["birds"]["tips"], serde_json::json!(["look-up"]));
}

#[test]
fn one_subsite_is_imported() {
    let site = Dump::with_pages("")
        .table("SiteTree_Live", "ID|ClassName|URLSegment|Title|SubsiteID\n1|Page|home|Hello|0\n2|Page|home|Canary shop|4")
        .table("Subsite", "ID|ClassName|Title\n4|Subsite|Shop")
        .in_site();
    site.keeps_secret(&site.import_and_build(&[]), "canary");
    assert_eq!(site.urls(), ["/"]);
    site.import_and_build(&["--subsite", "4"]);
    assert_contains(&site.html("/"), &["Canary shop"]);
    site.import(&["--subsite", "5"]).fails().says(&["no subsite 5", "`0`, `4`"]);
}

#[test]
fn a_shared_topic_does_not_bring_in_what_only_hidden_pages_list() {
    let site = Dump::with_pages("1|Page|0|home|Home\n2|Page|0|staff|Staff|LoggedInUsers")
        .table("Page_Live", "ID|TopicID\n1|1")
        .table("Topic", "ID|ClassName|Title\n1|Topic|Birds")
        .table("Album", "ID|ClassName|Title|Sort:int|PageID\n1|Album|canary|1|2")
        .table("Tip", "ID|ClassName|Title|Sort:int|TopicID|AlbumID\n1|Tip|Look up|1|1\n2|Tip|canary|2|1\n3|Tip|canary|3|1\n4|Tip|canary|4|1|1")
        .table("Page_Extras", "ID|PageID|TipID\n1|2|2\n2|9|3")
        .in_site();
    site.keeps_secret(&site.import_and_build(&[]), "canary");
    assert_eq!(site.yaml("records/Topic")["birds"]["tips"], serde_json::json!(["look-up"]));
}

#[test]
fn what_visitors_sent_in_stays_out_under_any_likely_name() {
    let site = Dump::with_pages("1|Page|0|home|Home")
        .table("Enquiries", "ID|ClassName|PageID|Name\n1|Enquiries|1|canary")
        .table("ContactFormData", "ID|ClassName|PageID|Name\n1|ContactFormData|1|canary")
        .table("Entry", "ID|ClassName|PageID|Message\n1|Entry|1|canary")
        .table("Candidate", "ID|ClassName|PageID|Email|Position\n1|Candidate|1|canary|Cook")
        .in_site();
    site.keeps_secret(&site.import_and_build(&[]), "canary");
}

#[test]
fn a_link_to_an_element_does_not_show_it() {
    let site = Dump::with_pages("1|Page|0|home|Home\n2|Page|0|staff|Staff|LoggedInUsers")
        .table("Page_Live", "ID|ElementalAreaID|BaseElementID\n1|1|2\n2|2")
        .table("ElementalArea_Live", "ID|ClassName\n1|ElementalArea\n2|ElementalArea")
        .table("Element_Live", "ID|ClassName|ParentID|Title\n1|Jump|1|Open\n2|BaseElement|2|canary")
        .table("Jump_Live", "ID|BaseElementID\n1|2")
        .in_site();
    site.keeps_secret(&site.import_and_build(&[]), "canary");
    assert_contains(&site.html("/"), &["Open"]);
}

/// A site with a page for each column, which has the value beside it.
fn page_for_each_column(columns: &[(&str, &str)], title: &str) -> Site {
    let mut pages = "1|Page|0|home|Home".to_owned();
    let names: Vec<&str> = columns.iter().map(|(name, _)| *name).collect();
    let mut table = format!("ID|{}", names.join("|"));
    for (position, (_, value)) in columns.iter().enumerate() {
        let id = position + 2;
        pages += &format!("\n{id}|CrewPage|0|page-{id}|{title}");
        table += &format!("\n{id}|{}{value}", "|".repeat(position));
    }
    Dump::with_pages(&pages).table("CrewPage_Live", &table).in_site()
}

#[test]
fn a_column_that_plainly_locks_a_page_keeps_it_out_until_it_is_kept_as_a_field() {
    let columns = [
        ("PasswordProtected", "1"),
        ("LoggedInOnly", "1"),
        ("IsPrivate", "1"),
        ("IsRestricted", "1"),
        ("RestrictToMembers", "1"),
        ("RequiresAuthentication", "1"),
        ("StaffOnly", "1"),
        ("HidePage", "1"),
        ("IsPublic", "0"),
        ("Visibility", "Members"),
        ("Passcode", "canary"),
        ("AccessCode", "canary"),
    ];
    let site = page_for_each_column(&columns, "Canary");
    let mut import = site.import_and_build(&[]);
    site.keeps_secret(&import, "canary");
    assert_eq!(site.urls(), ["/"]);

    let mut flags = Vec::new();
    for (column, _) in columns {
        import = import.says(&[&format!("--keep-field CrewPage.{column}")]);
        flags.extend(["--keep-field", column]);
    }
    site.import_and_build(&flags);
    assert_eq!(site.urls().len(), columns.len() + 1);
}

#[test]
fn a_column_about_something_else_or_of_another_type_locks_nothing() {
    let columns = [
        ("HideFromMenu", "1"),
        ("HideTitle", "1"),
        ("HideBlock", "1"),
        ("PrivateParking", "1"),
        ("RegistrationRequired", "1"),
        ("ShowLogin", "1"),
        ("IsPrivate", "0"),
        ("IsLive", "0"),
        ("Archived", "1"),
        ("AccessCode", "0"),
        ("PinCode", "560001"),
        ("Restricted", "No dogs in summer"),
        ("Access", "By the north gate"),
    ];
    let site = page_for_each_column(&columns, "Open");
    site.import_and_build(&["--strict"]);
    assert_eq!(site.urls().len(), columns.len() + 1);
}

#[test]
fn a_switch_hides_a_block_or_a_record_under_any_plain_name() {
    let blocks = "ID|ClassName|ParentID|Title|HideBlock:tinyint|HideTitle:tinyint
                  1|BaseElement|1|Open|0|1
                  2|BaseElement|1|Canary|1|0";
    let tips = "ID|ClassName|PageID|Title|IsLive:tinyint|HideTip:tinyint
                1|Tip|1|Look up|1|0
                2|Tip|1|Canary|0|0
                3|Tip|1|Canary|1|1";
    let site = Dump::with_pages("1|Page|0|home|Home")
        .table("Page_Live", "ID|ElementalAreaID\n1|1")
        .table("ElementalArea_Live", "ID|ClassName\n1|ElementalArea")
        .table("Element_Live", blocks)
        .table("Tip", tips)
        .in_site();
    let import = site.import_and_build(&[]).says(&["BaseElement.HideBlock", "Tip.IsLive"]);
    site.keeps_secret(&import, "canary");
    assert_contains(&site.read("site/content/pages/home.yml"), &["Open", "look-up"]);

    site.import_and_build(&["--keep-field", "HideBlock", "--keep-field", "Tip.IsLive"]);
    assert_contains(&site.read("site/content/pages/home.yml"), &["Canary", "canary"]);
}

#[test]
fn fixtures_and_replies_have_the_same_locks() {
    let fixture = "Page:\n  home: {Title: Home, URLSegment: home}\n  crew: {Title: Canary, LoggedInOnly: true}";
    let reply = r#"{"data": {"readPages": {"nodes": [{"id": "1", "urlSegment": "home", "title": "Home"},
        {"id": "2", "urlSegment": "crew", "title": "Canary", "loggedInOnly": true}]}}}"#;
    for export in [fixture, reply] {
        let site = Site::empty();
        site.file("dump.sql", export);
        site.keeps_secret(&site.import_and_build(&[]).says(&["is read as a lock"]), "canary");

        site.import_and_build(&["--keep-field", "LoggedInOnly"]);
        assert_eq!(site.urls().len(), 2);
    }
}

#[test]
fn a_page_that_search_engines_must_not_list_stays_out_of_the_sitemap() {
    let columns = [
        ("MetaRobots", "noindex, nofollow"),
        ("NoIndex", "1"),
        ("MetaRobotsNoIndex", "1"),
        ("RobotsIndex", "noindex"),
        ("HideFromSearchEngines", "1"),
        ("AllowIndexing", "0"),
        ("Robots", "index, follow"),
        ("SEONoIndex", "0"),
    ];
    let site = page_for_each_column(&columns, "Crew");
    site.import_and_build(&["--base-url", "https://example.com/"]);

    assert_contains(&site.html("/page-2/"), &["noindex, nofollow"]);
    let sitemap = site.read("public/sitemap.xml");
    let listed: Vec<usize> =
        (2..10).filter(|id| sitemap.contains(&format!("/page-{id}/"))).collect();
    assert_eq!(listed, [8, 9]);
}

#[test]
fn a_robots_tag_joins_the_other_tags_and_is_not_repeated() {
    let tag = r#"<meta name="robots" content="noindex">"#;
    let other = r#"<meta name="author" content="Ann">"#;
    let pages = format!(
        "ID|ClassName|URLSegment|Title|ExtraMeta:text\n1|Page|home|Home|{tag}\n2|Page|crew|Crew|{other}"
    );
    let site = Dump::with_pages("")
        .table("SiteTree_Live", &pages)
        .table("Page_Live", "ID|NoIndex:tinyint\n1|1\n2|1")
        .in_site();
    site.import_and_build(&[]);

    assert_eq!(site.yaml("pages/home")["extra_meta"], tag);
    assert_eq!(site.yaml("pages/crew")["extra_meta"], format!("{other}\n{tag}"));
}
