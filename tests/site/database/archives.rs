//! Exports that come compressed, or in an archive.

use std::io::{Cursor, Write};

use zip::write::SimpleFileOptions;

use super::sources::cafe;
use super::{Dump, gzip, sspak, tar};
use crate::support::{Site, assert_contains, zip};

fn bzip2(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::best());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn xz(bytes: &[u8]) -> Vec<u8> {
    let mut encoder =
        lzma_rust2::XzWriter::new(Vec::new(), lzma_rust2::XzOptions::with_preset(1)).unwrap();
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn every_packing_gives_the_site_of_the_plain_dump() {
    let sql = cafe().sql().into_bytes();
    let (start, end) = sql.split_at(200);
    let packings = [
        bzip2(&sql),
        [bzip2(start), bzip2(end)].concat(),
        xz(&sql),
        [xz(start), xz(end)].concat(),
        zip(&[("backup.sql", &sql)]),
        zip(&[("dump", &sql), ("notes.txt", b"From the host"), ("site.css", b"/* a */")]),
        zip(&[("backup.sql.gz", &gzip(&sql))]),
        zip(&[("Backup/db.sql", &sql), ("__MACOSX/Backup/._db.sql", b"\0\x05\x16\x07")]),
        gzip(&tar(&[("./._backup.sql", b"\0\x05\x16\x07"), ("./backup.sql", &sql)])),
        bzip2(&tar(&[("backup.sql", &sql), ("vendor/a/b/test.sql", b"CREATE TABLE a (b int);")])),
        xz(&tar(&[("backup.sql.bz2", &bzip2(&sql))])),
    ];

    let site = cafe().in_site();
    site.file("assets/menu.txt", "Soup").import(&["--assets", "assets"]).succeeds();
    let expected = site.files("site");
    for (number, packing) in packings.iter().enumerate() {
        site.remove("site").file("dump.sql", packing);
        site.import(&["--strict", "--assets", "assets"]).succeeds();
        assert_eq!(site.files("site"), expected, "packing {number}");
    }
}

#[test]
fn the_assets_come_from_the_same_archive_or_from_one_beside_it() {
    let sql = cafe().sql().into_bytes();
    let backups = [
        zip(&[
            ("www/db.sql", &sql),
            ("www/public/assets/menu.txt", b"Soup"),
            ("www/public/assets/a.sql", &sql),
        ]),
        zip(&[("db.sql", &sql), ("assets\\menu.txt", b"Soup")]),
        zip(&[("site.sspak", &sspak(&cafe(), &[("assets/menu.txt", b"Soup")]))]),
        gzip(&tar(&[
            ("db.sql", &sql),
            ("themes/one/assets/menu.txt", b"No"),
            ("assets/menu.txt", b"Soup"),
        ])),
    ];
    for backup in backups {
        let site = Site::empty();
        site.file("dump.sql", backup).import(&["--strict"]).succeeds();
        assert_eq!(site.read("site/content/assets/menu.txt"), "Soup");
    }

    let site = cafe().in_site();
    site.file("assets.zip", zip(&[("assets/menu.txt", b"Soup")]));
    site.import(&["--assets", "assets.zip"]).fails().says(&["beside the export"]);
    site.import(&["assets.zip", "--strict"]).succeeds();
    assert_eq!(site.read("site/content/assets/menu.txt"), "Soup");
}

#[test]
fn a_bad_archive_is_refused_with_its_cause() {
    let sql = cafe().sql().into_bytes();
    let half = |bytes: Vec<u8>| bytes[..bytes.len() / 2].to_vec();
    let mut locked = zip(&[("a.sql", &sql)]);
    let directory = locked.windows(4).position(|bytes| bytes == b"PK\x01\x02").unwrap();
    locked[directory + 8] |= 1;
    let nested = (0..3).fold(sql.clone(), |inner, _| zip(&[("a.zip", &inner)]));

    let cases: [(Vec<u8>, &[&str]); 9] = [
        (zip(&[("monday.sql", &sql), ("tuesday.sql", &sql)]), &["`monday.sql`, `tuesday.sql`"]),
        (zip(&[("readme.txt", b"Hello"), ("app/config.yml", b"a: b")]), &["no export"]),
        (zip(&[("a.sql", &half(sql.clone()))]), &["cut off", "dump.sql/a.sql:"]),
        (half(zip(&[("a.sql", &sql)])), &["cut off"]),
        (half(bzip2(&sql)), &["cut off"]),
        (half(xz(&sql)), &["cut off"]),
        (locked, &["needs a password"]),
        (nested, &["inside too many others"]),
        (b"\x28\xb5\x2f\xfd".into(), &["zstd"]),
    ];
    for (bytes, expected) in cases {
        let site = Site::empty();
        site.file("dump.sql", bytes).import(&[]).fails().says(expected).says(&["hint"]);
        assert!(!site.path("site").exists());
    }
}

#[test]
fn no_packing_gets_around_the_limit_on_unpacking() {
    let start = b"CREATE TABLE `SiteTree` (`ID` int);\n";
    let spaces = vec![b' '; 1 << 20];
    let bomb = |pack: fn(&[u8]) -> Vec<u8>| [pack(start), pack(&spaces).repeat(100)].concat();

    // Each layer of the last one stays below the limit by itself.
    let mut layered = zip::ZipWriter::new(Cursor::new(Vec::new()));
    layered.start_file("a.sql.gz", SimpleFileOptions::default()).unwrap();
    layered.write_all(&gzip(start)).unwrap();
    layered.write_all(&gzip(&spaces[..8192]).repeat(10_000)).unwrap();

    for bytes in [bomb(bzip2), bomb(xz), layered.finish().unwrap().into_inner()] {
        Site::empty().file("dump.sql", bytes).import(&[]).fails().says(&["400 times its size"]);
    }
}

#[test]
fn a_prefix_on_the_tables_is_read() {
    let dump = cafe()
        .table("Tag", "ID|ClassName|Title\n1|Tag|Music")
        .table("App_EventPage_Tags", "ID|App_EventPageID|TagID\n1|2|1");
    let with_prefix = |prefix: &str| {
        let tables = dump.0.iter().map(|(name, table)| {
            let table = table.replace(
                "|App_EventPageID|TagID",
                &format!("|{prefix}App_EventPageID|{prefix}TagID"),
            );
            (format!("{prefix}{name}"), table)
        });
        Dump(tables.collect())
    };

    let site = dump.in_site();
    site.import(&[]).succeeds();
    assert_contains(&site.read("site/content/records/Tag.yml"), &["Music"]);
    let expected = site.files("site");

    let foreign = "ID|ClassName|Title|CanViewType\n1|SiteConfig|Another site|LoggedInUsers";
    site.remove("site").file("dump.sql", with_prefix("ss_").table("SiteConfig", foreign).sql());
    site.import(&[]).succeeds();
    assert_eq!(site.files("site"), expected);

    site.file("dump.sql", Dump([with_prefix("a_").0, with_prefix("b_").0].concat()).sql());
    site.import(&[]).fails().says(&["table prefixes `a_`, `b_`", "dump only the tables"]);
}

#[test]
fn a_file_in_another_letter_case_is_used_unless_it_is_another_file() {
    let links = ["Docs/Tides.txt", "Docs/Rota.txt", "Docs/Map.txt"]
        .map(|it| format!("<a href=\"assets/{it}\">a</a>"));
    let dump = Dump::with_pages(&format!("1|Page|0|home|Home|Inherit|<p>{} [file_link,id=1]</p>", links[0].clone() + &links[2]))
        .table("File_Live", "ID|ClassName|FileFilename|CanViewType\n1|File|Docs/Rota.txt|Anyone\n2|File|Docs/rota.txt|LoggedInUsers");
    let stored: [(&str, &[u8]); 4] = [
        ("assets/docs/tides.TXT", b"High water"),
        ("assets/Docs/rota.txt", b"canary"),
        ("assets/Docs/map.txt", b"One"),
        ("assets/Docs/MAP.txt", b"Two"),
    ];

    let site = Site::empty();
    site.file("dump.sql", sspak(&dump, &stored));
    let import = site.import(&[]).succeeds();
    import.says(&[
        "could be any of `Docs/MAP.txt`, `Docs/map.txt`",
        "`Docs/Rota.txt` is used, but was not found",
    ]);
    assert_eq!(site.read("site/content/assets/Docs/Tides.txt"), "High water");
    site.never_mentions("site", "canary");

    let site = dump.in_site();
    site.file(stored[0].0, stored[0].1).import(&["--assets", "assets"]).succeeds();
    assert_eq!(site.read("site/content/assets/Docs/Tides.txt"), "High water");
}

#[test]
fn the_report_suggests_only_flags_that_a_database_takes() {
    let site = cafe().table("Kite", "ID|ClassName|Title\n1|Kite|Delta").in_site();
    let report = site.import(&[]).succeeds().stdout;
    assert_contains(&report, &["Kite", "--record-type"]);
    assert!(!report.contains("--page-type"), "{report}");
    site.import(&["--record-type", "Kite"]).succeeds();
}

/// A zip whose one entry is `packed`, and is said to unpack to `plain` by this method.
fn zip_with_method(method: u16, packed: &[u8], plain: &[u8]) -> Vec<u8> {
    let mut writer = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let stored = SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    writer.start_file("a.sql", stored).unwrap();
    writer.write_all(packed).unwrap();
    let mut bytes = writer.finish().unwrap().into_inner();

    let mut checksum = flate2::Crc::new();
    checksum.update(plain);
    let directory = bytes.windows(4).rposition(|bytes| bytes == b"PK\x01\x02").unwrap();
    // The entry's own header, and the one in the directory.
    for at in [8, directory + 10] {
        bytes[at..at + 2].copy_from_slice(&method.to_le_bytes());
        bytes[at + 6..at + 10].copy_from_slice(&checksum.sum().to_le_bytes());
        bytes[at + 14..at + 18].copy_from_slice(&(plain.len() as u32).to_le_bytes());
    }
    bytes
}

#[test]
fn a_zip_entry_is_read_or_its_method_is_named() {
    let sql = cafe().sql().into_bytes();
    let site = cafe().in_site();
    site.import(&[]).succeeds();
    let expected = site.files("site");

    let mut packings = vec![(12, bzip2(&sql)), (95, xz(&sql))];
    for has_end_marker in [true, false] {
        let options = lzma_rust2::LzmaOptions::with_preset(1);
        let header = [&[9, 4, 5, 0, options.get_props()][..], &options.dict_size.to_le_bytes()];
        let mut encoder =
            lzma_rust2::LzmaWriter::new_no_header(header.concat(), &options, has_end_marker)
                .unwrap();
        encoder.write_all(&sql).unwrap();
        packings.push((14, encoder.finish().unwrap()));
    }
    for (method, packed) in packings {
        site.remove("site").file("dump.sql", zip_with_method(method, &packed, &sql));
        site.import(&[]).succeeds();
        assert_eq!(site.files("site"), expected, "method {method}");
    }

    let other_bytes = sql.to_ascii_uppercase();
    site.file("dump.sql", zip_with_method(12, &bzip2(&sql), &other_bytes));
    site.import(&[]).fails();

    for (method, name) in [(93, "with zstd"), (98, "with PPMd"), (97, "a rare method")] {
        site.file("dump.sql", zip_with_method(method, &sql, &sql));
        site.import(&[]).fails().says(&[name, "unpack it yourself"]);
    }

    let mut encrypted = zip_with_method(12, &bzip2(&sql), &sql);
    let directory = encrypted.windows(4).rposition(|bytes| bytes == b"PK\x01\x02").unwrap();
    encrypted[directory + 8] |= 1;
    site.file("dump.sql", encrypted).import(&[]).fails().says(&["encrypted", "unpack it yourself"]);
}
