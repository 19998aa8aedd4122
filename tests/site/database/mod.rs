//! Importing a database: each test writes a small one, and runs `import` on its dump.

mod archives;
mod fluent;
mod guards;
mod hidden_fields;
mod htaccess;
mod model;
mod old_urls;
mod privacy;
mod project;
mod report;
mod schedules;
#[cfg(unix)]
mod servers;
mod sources;
mod sqlite;
mod text;
mod theme;

use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;

use crate::support::{Run, Site};

/// A dump as mysqldump writes one. A table is given as a header and rows, with `|` between cells.
/// A column is `Name` or `Name:type`, and an empty cell is `NULL`.
#[derive(Clone, Default)]
struct Dump(Vec<(String, String)>);

const PAGE_COLUMNS: &str = "ID|ClassName|ParentID|URLSegment|Title|CanViewType|Content:text";

impl Dump {
    /// With these published pages, in the columns of `PAGE_COLUMNS`.
    fn with_pages(rows: &str) -> Self {
        Self::default()
            .table("SiteConfig", "ID|ClassName|Title|CanViewType\n1|SiteConfig|Test|Anyone")
            .table("SiteTree_Live", &format!("{PAGE_COLUMNS}\n{rows}"))
    }

    /// Replaces any table of that name.
    fn table(mut self, name: &str, table: &str) -> Self {
        self.0.retain(|(other, _)| other != name);
        self.0.push((name.to_owned(), table.to_owned()));
        self
    }

    /// `quote` goes around names, and `literal` writes a value.
    fn statements(&self, quote: char, literal: impl Fn(&str) -> String) -> String {
        let mut sql = String::new();
        for (name, table) in &self.0 {
            let mut lines = table.lines().map(str::trim).filter(|line| !line.is_empty());
            let define = |column: &str| {
                let default = if column.ends_with("ID") { "int" } else { "varchar(255)" };
                let (name, ty) = column.split_once(':').unwrap_or((column, default));
                format!("{quote}{name}{quote} {ty}")
            };
            let columns: Vec<String> = lines.next().unwrap().split('|').map(define).collect();
            sql += &format!("CREATE TABLE {quote}{name}{quote} ({});\n", columns.join(", "));
            for line in lines {
                let cells = line.split('|').chain(std::iter::repeat("")).take(columns.len());
                let values = cells
                    .map(|cell| if cell.is_empty() { "NULL".to_owned() } else { literal(cell) });
                let values = values.collect::<Vec<_>>().join(",");
                sql += &format!("INSERT INTO {quote}{name}{quote} VALUES ({values});\n");
            }
        }
        sql
    }

    fn sql(&self) -> String {
        let literal = |cell: &str| format!("'{}'", cell.replace('\\', "\\\\").replace('\'', "\\'"));
        let body = self.statements('`', literal);
        format!("/*!40101 SET @OLD_A=@@sql_notes */;\n{body}/*!40101 SET sql_notes=@OLD_A */;\n")
    }

    fn in_site(&self) -> Site {
        let site = Site::empty();
        site.file("dump.sql", self.sql());
        site
    }
}

impl Site {
    /// Adds a project whose theme prints each page's title, content and blocks.
    fn with_project(self) -> Self {
        self.file("project/app/src/Page.php", "<?php class Page extends SiteTree {}").file(
            "project/themes/one/templates/Page.ss",
            "<body>$Title $Content $ElementalArea</body>",
        );
        self
    }

    fn import(&self, more: &[&str]) -> Run {
        self.run(&[&["import", "dump.sql", "--into", "site"], more].concat())
    }

    /// Imports into `site/`, and builds that into `public/` without a warning.
    #[track_caller]
    fn import_and_build(&self, more: &[&str]) -> Run {
        let import = self.import(more).succeeds();
        self.run(&["build", "--strict", "--root", "site", "--out", "public"]).succeeds();
        import
    }

    #[track_caller]
    fn yaml(&self, path: &str) -> serde_json::Value {
        serde_yaml::from_str(&self.read(&format!("site/content/{path}.yml"))).unwrap()
    }

    /// The word is in no file that was written, and in nothing that was printed.
    #[track_caller]
    fn keeps_secret(&self, import: &Run, word: &str) {
        self.never_mentions("site", word);
        self.never_mentions("public", word);
        let printed = [&import.stdout[..], &import.stderr].concat();
        assert!(!printed.to_lowercase().contains(word), "`{word}` is in {printed}");
    }
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

/// Names are written as they are given. Contents that start with `->` make a link.
fn tar(entries: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = tar::Builder::new(Vec::new());
    for &(name, mut contents) in entries {
        let mut header = tar::Header::new_ustar();
        header.as_old_mut().name[..name.len()].copy_from_slice(name.as_bytes());
        if let Some(target) = contents.strip_prefix(b"->") {
            header.set_entry_type(tar::EntryType::Symlink);
            header.set_link_name_literal(target).unwrap();
            contents = b"";
        }
        header.set_size(contents.len() as u64);
        header.set_cksum();
        archive.append(&header, contents).unwrap();
    }
    archive.into_inner().unwrap()
}

fn sspak(dump: &Dump, assets: &[(&str, &[u8])]) -> Vec<u8> {
    tar(&[
        ("database.sql.gz", &gzip(dump.sql().as_bytes())),
        ("assets.tar.gz", &gzip(&tar(assets))),
    ])
}
