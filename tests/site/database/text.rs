//! Text comes through an import and a build as the database had it.

use fastrand::Rng;
use serde_json::{Value, json};

use super::Dump;
use crate::support::{Site, assert_contains};

const SOUND: &str = "Kōtuku – it’s a café";

/// What YAML gives a meaning, and each character that something takes for the end of a line.
const AWKWARD: [&str; 24] = [
    "\n", "\n\n", " ", "\t", "\u{85}", "\u{2028}", "\u{2029}", "\u{feff}", "\u{a0}", "&", "*",
    ": ", " #", "- ", "---", "'", "\"", "\\", "|", "~", "null", "1e3", "\u{7f}", "\u{fffe}",
];

fn random_text(random: &mut Rng) -> String {
    let mut text = String::new();
    for _ in 0..random.usize(1..12) {
        match random.u8(..3) {
            0 => text.push(random.char(' '..=char::MAX)),
            1 => text.push(random.char(' '..'\u{3000}')),
            _ => text += AWKWARD[random.usize(..AWKWARD.len())],
        }
    }
    text
}

#[test]
fn the_build_reads_back_any_text_that_the_import_wrote() {
    let random = &mut Rng::with_seed(7);
    let mut texts: Vec<String> = (0..400).map(|_| random_text(random)).collect();
    texts.retain(|text| !text.trim().is_empty());

    let mut sql = "CREATE TABLE SiteTree_Live \
        (ID int, ClassName text, URLSegment text, Title text, Remark text, Tail text);\n"
        .to_owned();
    for (id, text) in (1..).zip(&texts) {
        let hex: String = text.bytes().map(|byte| format!("{byte:02x}")).collect();
        sql +=
            &format!("INSERT INTO SiteTree_Live VALUES ({id},'Page','p{id}','T',0x{hex},'End');\n");
    }
    let site = Site::empty();
    site.file("dump.sql", sql).import(&["--show-all-fields"]).succeeds();

    let types =
        site.read("site/content/types.yml").replace("  Page:\n", "  Page:\n    outputs: json\n");
    site.file("site/content/types.yml", types)
        .run(&["build", "--root", "site", "--out", "public"])
        .succeeds();
    for (id, text) in (1..).zip(&texts) {
        let page: Value =
            serde_json::from_str(&site.read(&format!("public/p{id}/index.json"))).unwrap();
        assert_eq!([&page["remark"], &page["tail"]], [&json!(text), &json!("End")]);
    }
}

fn read_as_windows_1252(text: &str) -> String {
    encoding_rs::WINDOWS_1252.decode_without_bom_handling(text.as_bytes()).0.into_owned()
}

fn dump_with(content: &str) -> String {
    Dump::with_pages(&format!("1|Page|0|home|Home|Anyone|{content}")).sql()
}

#[test]
fn a_dump_that_was_read_in_the_wrong_code_page_is_repaired_with_a_warning() {
    let sound = dump_with(SOUND);
    let twice = read_as_windows_1252(&sound);
    let from_console = yore::code_pages::CP437.decode(sound.as_bytes()).replace('\n', "\r\n");
    let in_utf16 =
        format!("\u{feff}{from_console}").encode_utf16().flat_map(u16::to_le_bytes).collect();

    for garbled in [read_as_windows_1252(&twice).into_bytes(), twice.into_bytes(), in_utf16] {
        let site = Site::empty();
        site.file("dump.sql", garbled).import_and_build(&[]).says(&["warning:", "--result-file"]);
        assert_contains(&site.html("/"), &[SOUND]);
    }
}

#[test]
fn sound_text_is_left_alone_and_a_garbled_part_of_it_is_a_warning() {
    for sound in [SOUND, "NÃO É SÓ", "Straße «É»", "Съешь ещё", "╔══╗ ½"] {
        let site = Site::empty();
        site.file("dump.sql", dump_with(sound)).import_and_build(&["--strict"]);
        assert_contains(&site.html("/"), &[sound]);
    }

    let mixed = format!("湿地 {}", read_as_windows_1252(SOUND));
    let site = Site::empty();
    site.file("dump.sql", dump_with(&mixed)).import(&["--strict"]).fails().says(&["dump.sql:"]);
}
