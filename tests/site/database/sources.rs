//! The forms that an export comes in, and the ways in which it can be broken.

use super::{Dump, gzip, sspak, tar};
use crate::support::{Site, assert_contains};

pub(super) fn cafe() -> Dump {
    Dump::with_pages(
        r#"1|Page|0|home|Café ‘Zoë’|Inherit|<p>It's a \ and a ; <a href="assets/menu.txt">menu</a></p>
           2|App\EventPage|1|quiz|Quiz"#,
    )
    .table("App_EventPage_Live", "ID|Starts:date|Seats:int\n2|2026-05-01|40")
}

#[test]
fn every_spelling_of_an_export_gives_the_same_site() {
    let sql = cafe().sql();
    let hex = |cell: &str| {
        cell.bytes().fold("0x".to_owned(), |digits, byte| format!("{digits}{byte:02x}"))
    };
    let lower_case =
        Dump(cafe().0.into_iter().map(|(name, table)| (name.to_lowercase(), table)).collect());
    let latin1 = format!("SET NAMES latin1;\n{sql}");
    let spellings: [Vec<u8>; 14] = [
        format!("mysqldump: [Warning] Using a password can be insecure.\n{sql}").into(),
        format!("SET sql_mode = 'NO_BACKSLASH_ESCAPES';\nSET sql_mode = @saved;\n{sql}").into(),
        format!("-- phpMyAdmin SQL Dump\n-- version 3.2.5\n{}", &sql[..sql.rfind("/*").unwrap()])
            .into(),
        gzip(sql.as_bytes()),
        tar(&[("database.sql.gz", &gzip(sql.as_bytes()))]),
        gzip(&tar(&[("./database.sql.gz", &gzip(sql.as_bytes()))])),
        format!("\u{feff}{}", sql.replace('\n', "\r\n")).into(),
        format!("\u{feff}{sql}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        encoding_rs::WINDOWS_1252.encode(&latin1).0.into(),
        latin1.into(),
        cafe().statements('"', hex).into(),
        lower_case.sql().into(),
        format!("# Sequel Pro\n\nUSE a;\nCREATE TABLE Other (ID int);\nUSE b;\n{sql}").into(),
        format!("{sql}CREATE TABLE Added (ID int);\nINSERT INTO Added VALUES (1);").into(),
    ];
    let site = cafe().in_site();
    site.file("assets/menu.txt", "Soup").import_and_build(&["--assets", "assets", "--strict"]);
    assert_contains(&site.html("/"), &["Café ‘Zoë’", r"It's a \ and a ;", "/assets/menu.txt"]);
    assert_eq!(site.yaml("pages/home/quiz")["seats"], 40);
    let expected = site.files("site/content");
    for (number, spelling) in spellings.iter().enumerate() {
        site.remove("site").file("dump.sql", spelling).import(&["--assets", "assets"]).succeeds();
        assert_eq!(site.files("site/content"), expected, "spelling {number}");
    }
    site.remove("site").file("dump.sql", sspak(&cafe(), &[("assets/menu.txt", b"Soup")]));
    site.import(&["--strict"]).succeeds();
    assert_eq!(site.files("site/content"), expected);
}

#[test]
fn a_bad_export_is_refused_with_its_cause_and_the_folder_stays_as_it_was() {
    let dump = cafe().table("Member", "ID|Password\n1|hunter2");
    let sql = dump.sql();
    let up_to = |text: &str| sql.as_bytes()[..sql.find(text).unwrap()].to_vec();
    let without_end = |mut bytes: Vec<u8>, count: usize| {
        bytes.truncate(bytes.len() - count);
        bytes
    };
    let noise: Vec<u8> = (0..9000).map(|_| fastrand::u8(..)).collect();
    let ancient = Dump::default().table("SiteTree_Live", "ID|ClassName|URLSegment|Viewers");
    let cases: Vec<(Vec<u8>, &[&str])> = vec![
        (up_to("ter2"), &["cut off", "inside a string", "dump.sql:10"]),
        (up_to("CREATE TABLE `Member`"), &["cut off", "closing lines", "dump.sql:9"]),
        (without_end(gzip(sql.as_bytes()), 9), &["cut off", "dump.sql:"]),
        (without_end(sspak(&dump, &[("assets/a", &noise)]), 5000), &["archive is cut off"]),
        (without_end(tar(&[("database.sql", sql.as_bytes())]), 1024), &["archive is cut off"]),
        (format!("BEGIN;\n{sql}").into(), &["cut off"]),
        (
            format!("{sql}mysqldump: Error 2013: Lost connection\n").into(),
            &["printed an error", "dump.sql:12"],
        ),
        (Dump::with_pages("").sql().into(), &["no pages", "dump.sql:4"]),
        (tar(&[("readme.txt", b"hello")]), &["no export and no assets"]),
        (tar(&[("assets.tar.gz", &gzip(&tar(&[])))]), &["no database"]),
        (b"PK\x03\x04".into(), &["archive is damaged or cut off"]),
        (b"PGDMP".into(), &["pg_restore"]),
        (Dump::default().table("orders", "ID").sql().into(), &["not a Silverstripe", "dump.sql:2"]),
        (sql.replace("SiteTree_Live", "SiteTree").into(), &["no `SiteTree_Live`"]),
        (ancient.sql().into(), &["CMS 2.3 or older"]),
        (
            sql.replace(",'hunter2'", ",'hunter2',3").into(),
            &["3 values for 2 columns", "dump.sql:10"],
        ),
        (format!("{sql}hunter2;\n").into(), &["first word", "dump.sql:12"]),
        (
            format!("{sql}DELETE FROM SiteTree_Live WHERE ID = 2;\n").into(),
            &["not run", "dump.sql:12"],
        ),
        (
            format!("USE a;\n{sql}USE b;\n{sql}").into(),
            &["several Silverstripe databases: `a`, `b`"],
        ),
        (format!("SET NAMES sjis;\n{sql}").into(), &["sjis", "dump.sql:1"]),
    ];
    let site = cafe().in_site();
    site.import(&[]).succeeds();
    let before = site.files("site");
    for (bytes, expected) in cases {
        let run = site.file("dump.sql", bytes).import(&[]).fails().says(expected).says(&["hint"]);
        assert!(!run.stderr.contains("hunter2"), "{}", run.stderr);
        assert_eq!(site.files("site"), before);
    }
}

#[test]
fn no_name_in_an_archive_or_a_table_leaves_the_folder() {
    let outside = Site::empty();
    let secret = outside.file("secret.txt", "canary").path("secret.txt");
    let dump = Dump::with_pages(
        r#"1|Page|0|../../up|Home|Inherit|<p>[file_link,id=1] [file_link,id=2] [file_link,id=3] <a href="assets/../../up.txt">a</a></p>
           2|..\..\Up|0|other|Other"#,
    )
    .table("File_Live", &format!("ID|ClassName|FileFilename\n1|File|../../up.txt\n2|File|link.txt\n3|File|{}", secret.display()));
    let link = format!("->{}", secret.display());
    let site = Site::empty();
    site.file(
        "dump.sql",
        sspak(&dump, &[("assets/../../up.txt", b"canary"), ("assets/link.txt", link.as_bytes())]),
    );
    let import = site.run(&["import", "dump.sql", "--into", "a/b/site"]).succeeds();
    import.says(&["leaves the assets folder", "`link.txt` is used, but was not found"]);
    site.remove("dump.sql").never_mentions("", "canary");
    assert!(site.files("").keys().all(|path| path.starts_with("a/b/site/")));
}

#[test]
fn a_newer_export_changes_only_what_changed_and_keeps_the_settings_that_were_added() {
    let pages = "1|Page|0|home|Home\n2|Page|0|a|A\n3|Page|0|b|B";
    let settings =
        |tagline: &str| format!("ID|ClassName|Title|Tagline\n1|SiteConfig|Test|{tagline}");
    let site = Dump::with_pages(pages).table("SiteConfig", &settings("Old")).in_site();
    site.import(&[]).succeeds();
    site.file("site/site.yml", site.read("site/site.yml") + "\n# Ours\nminify: false\n");
    let before = site.files("site");
    assert_contains(&site.import(&["--strict"]).succeeds().stdout, &["0 written"]);
    assert_eq!(site.files("site"), before);

    let newer = Dump::with_pages(&pages.replace("|B", "|B|LoggedInUsers"));
    site.file("dump.sql", newer.clone().table("SiteConfig", &settings("New")).sql());
    site.import(&["--strict"]).succeeds();
    let after = site.files("site");
    let changed: Vec<&String> =
        before.keys().filter(|path| before.get(*path) != after.get(*path)).collect();
    assert_eq!(
        changed,
        [".silverleaf-import", ".silverleaf-import.yml", "content/pages/b.yml", "site.yml"]
    );
    assert_eq!(
        site.read("site/site.yml"),
        "title: Test\nfields:\n  tagline: New\n\n# Ours\nminify: false\n"
    );

    site.file("site/site.yml", site.read("site/site.yml").replace("New", "Mine"));
    site.file("dump.sql", newer.table("SiteConfig", &settings("Newest")).sql());
    site.import(&[]).succeeds().says(&["`tagline` has changed in the export"]);
    assert_contains(&site.read("site/site.yml"), &["tagline: Mine"]);
}

#[test]
fn redirects_added_by_hand_stay_while_the_exports_come_and_go() {
    let with_rule = |from: &str| {
        let table = format!("ID|ClassName|FromBase|To\n1|RedirectedURL|{from}|https://x.example/");
        cafe().table("RedirectedURL", &table).sql()
    };
    let site = Site::empty();
    site.file("dump.sql", with_rule("/first")).import(&[]).succeeds();
    site.file("site/site.yml", site.read("site/site.yml") + "# Ours\n- {from: /own, to: /}\n");
    site.file("dump.sql", with_rule("/second")).import(&[]).succeeds();
    let config: serde_json::Value = serde_yaml::from_str(&site.read("site/site.yml")).unwrap();
    let sources: Vec<_> =
        config["redirects"].as_array().unwrap().iter().map(|rule| &rule["from"]).collect();
    assert_eq!(sources, ["/own", "/second"]);
    assert_contains(&site.read("site/site.yml"), &["# Ours"]);
}

#[test]
fn an_id_stays_with_its_page_when_another_of_that_name_is_linked() {
    let site = Dump::with_pages(
        "1|Page|0|home|Home|Inherit|[sitetree_link,id=7]\n2|Page|0|team|A\n7|Page|2|team|B",
    )
    .in_site();
    site.import(&[]).succeeds();
    assert_eq!(site.yaml("pages/team/team")["id"], "team-7");
}
