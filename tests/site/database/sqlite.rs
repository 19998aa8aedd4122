//! SQLite databases, as files and as dumps.

use rusqlite::Connection;

use super::{Dump, gzip};
use crate::support::{Site, assert_contains, zip};

/// With the types that the CMS's SQLite module gives its columns.
const TABLES: &str = r#"
CREATE TABLE "SQLiteEnums" ("TableColumn" TEXT PRIMARY KEY, "EnumList" TEXT);
INSERT INTO SQLiteEnums VALUES('App_EventPage_Live.Size','small,large');
CREATE TABLE IF NOT EXISTS "SiteConfig" ("ID" INTEGER PRIMARY KEY AUTOINCREMENT, "ClassName" TEXT, "Title" VARCHAR(255) COLLATE NOCASE, "CanViewType" TEXT);
INSERT INTO SiteConfig VALUES(1,'SiteConfig','Test','Anyone');
CREATE TABLE "SiteTree_Live" ("ID" INTEGER PRIMARY KEY AUTOINCREMENT, "ClassName" TEXT, "ParentID" INTEGER(11) NOT NULL DEFAULT 0, "URLSegment" VARCHAR(255), "Title" VARCHAR(255), "CanViewType" TEXT, "Content" TEXT);
INSERT INTO SiteTree_Live VALUES(1,'Page',0,'home','Café','Inherit',CONTENT);
INSERT INTO SiteTree_Live VALUES(2,'App\EventPage',1,'quiz','Quiz',NULL,NULL);
INSERT INTO SiteTree_Live VALUES(3,'Page',0,'crew','canary','LoggedInUsers',NULL);
CREATE TABLE "App_EventPage_Live" ("ID" INTEGER PRIMARY KEY, "Starts" TEXT, "Size" TEXT, "Price" REAL, "Free" BOOL NOT NULL DEFAULT 0);
INSERT INTO App_EventPage_Live VALUES(2,'2026-05-01','large',2.5,1);
CREATE TRIGGER touch AFTER UPDATE ON SiteConfig BEGIN INSERT INTO SiteConfig VALUES(2,'a','b','c'); DELETE FROM SiteTree_Live; END;
CREATE VIEW Everything AS SELECT * FROM SiteTree_Live;
"#;
const PLAIN_CONTENT: &str = "'<p>It''s a \\</p>\r\n<p>Two</p>'";

fn database(site: &Site) -> Connection {
    let connection = Connection::open(site.path("dump.sql")).unwrap();
    connection.execute_batch(&TABLES.replace("CONTENT", PLAIN_CONTENT)).unwrap();
    connection
}

#[test]
fn every_form_of_it_gives_the_site_that_mysql_would() {
    let pages = "1|Page|0|home|Café|Inherit|<p>It's a \\</p>~<p>Two</p>\n2|App\\EventPage|1|quiz|Quiz\n3|Page|0|crew|canary|LoggedInUsers";
    let events = "ID|Starts:date|Size:enum('small','large')|Price:float|Free:tinyint\n2|2026-05-01|large|2.5|1";
    let site = Site::empty();
    site.file(
        "dump.sql",
        Dump::with_pages(pages).table("App_EventPage_Live", events).sql().replace('~', "\\n"),
    );
    site.import(&["--strict"]).succeeds();
    let expected = site.files("site");

    drop(database(site.remove("dump.sql")));
    let file = std::fs::read(site.path("dump.sql")).unwrap();
    let dump = |start: &str, content: &str| {
        let sequence =
            "DELETE FROM sqlite_sequence;\nINSERT INTO sqlite_sequence VALUES('SiteConfig',1);";
        format!(
            "{start}BEGIN TRANSACTION;{}{sequence}\nCOMMIT;\n",
            TABLES.replace("CONTENT", content)
        )
    };
    let forms: [Vec<u8>; 6] = [
        gzip(&file),
        zip(&[("site.sqlite", &file)]),
        file,
        dump("", PLAIN_CONTENT).into(),
        dump(
            "PRAGMA foreign_keys=OFF;\n",
            r"replace(replace('<p>It''s a \</p>\r\n<p>Two</p>','\r',char(13)),'\n',char(10))",
        )
        .into(),
        dump("PRAGMA foreign_keys=OFF;\n", r"unistr('<p>It''s a \\</p>\u000d\u000a<p>Two</p>')")
            .into(),
    ];
    for (number, form) in forms.iter().enumerate() {
        site.remove("site").file("dump.sql", form).import(&["--strict"]).succeeds();
        assert_eq!(site.files("site"), expected, "form {number}");
    }
    site.never_mentions("site", "canary");
}

#[test]
fn a_change_that_is_still_in_the_journal_counts_and_the_files_stay_as_they_were() {
    let site = Site::empty();
    let open = database(&site);
    open.execute_batch(
        "PRAGMA journal_mode=WAL; UPDATE SiteTree_Live SET CanViewType='LoggedInUsers' WHERE ID=2",
    )
    .unwrap();
    let before = site.files("");

    assert_contains(&site.import(&[]).succeeds().stdout, &["Imported 1 page"]);
    assert_eq!(site.remove("site").files(""), before);

    let copy = Site::empty();
    copy.file(
        "dump.sql",
        zip(&[("a.db", &before["dump.sql"]), ("a.db-wal", &before["dump.sql-wal"])]),
    );
    assert_contains(&copy.import(&[]).succeeds().stdout, &["Imported 1 page"]);
}

#[test]
fn a_damaged_or_foreign_database_is_refused() {
    let site = Site::empty();
    drop(database(&site));
    let file = std::fs::read(site.path("dump.sql")).unwrap();
    site.file("dump.sql", &file[..file.len() / 2])
        .import(&[])
        .fails()
        .says(&["damaged or cut off", "hint"]);

    let other = Connection::open(site.remove("dump.sql").path("dump.sql")).unwrap();
    other.execute_batch("CREATE TABLE orders (id INTEGER)").unwrap();
    site.import(&[]).fails().says(&["not a Silverstripe CMS database"]);
}
