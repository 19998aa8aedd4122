//! What a dump says about itself, in its comments and `SET` statements.

use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};

use super::{Error, Result};

pub(super) struct Dialect {
    pub is_postgres: bool,
    pub is_sqlite: bool,
    pub backslash_escapes: bool,
    encoding: &'static Encoding,
    /// Dump tools save the server's settings at the start, and restore them at the very end.
    awaits_restoring: bool,
    /// Before version 4, phpMyAdmin often did not.
    may_not_restore: bool,
    /// A closing comment or setting, for tools that save no settings.
    awaits_footer: bool,
}

impl Default for Dialect {
    fn default() -> Self {
        Self {
            is_postgres: false,
            is_sqlite: false,
            backslash_escapes: true,
            encoding: UTF_8,
            awaits_restoring: false,
            may_not_restore: false,
            awaits_footer: false,
        }
    }
}

impl Dialect {
    pub(super) fn note_comment(&mut self, comment: &[u8]) {
        if let Some(rest) = comment.trim_ascii().strip_prefix(b"PostgreSQL database dump") {
            self.is_postgres = true;
            self.awaits_footer = rest.is_empty();
        }
        let starts = |start: &[u8]| comment.trim_ascii().starts_with(start);
        self.awaits_footer |=
            starts(b"Navicat Premium D") && comment.windows(7).any(|word| word == b": MySQL");
        self.may_not_restore |= starts(b"version 2.") || starts(b"version 3.");
    }

    /// Notes a statement that only SQLite's dumps have. A backslash in their strings is plain.
    pub(super) fn note_sqlite(&mut self) {
        if !self.is_postgres {
            self.is_sqlite = true;
            self.backslash_escapes = false;
        }
    }

    /// `setting` is what follows `SET`.
    pub(super) fn note_setting(&mut self, setting: &str, line: usize) -> Result<()> {
        let setting = setting.to_ascii_lowercase();
        let words: Vec<&str> = setting
            .split(|c: char| !c.is_ascii_alphanumeric() && !"_@-".contains(c))
            .filter(|word| !word.is_empty() && *word != "to")
            .collect();
        match words[..] {
            ["names", name, ..] => self.encoding = encoding_named(name, line)?,
            ["client_encoding", name] => {
                (self.is_postgres, self.encoding) = (true, encoding_named(name, line)?)
            }
            ["standard_conforming_strings", switch] => {
                (self.is_postgres, self.backslash_escapes) = (true, switch == "off")
            }
            ["foreign_key_checks", "1"] => self.awaits_footer = false,
            _ if words.contains(&"sql_mode") => {
                self.backslash_escapes = !words.contains(&"no_backslash_escapes")
            }
            _ => {}
        }
        // These two are saved and restored around a trigger or a table, in the middle of a dump.
        let is_saved = |word: &&str| {
            word.strip_prefix("@old_")
                .is_some_and(|name| !["sql_mode", "autocommit"].contains(&name))
        };
        match words.iter().position(is_saved) {
            Some(0) => self.awaits_restoring = true,
            Some(_) => self.awaits_restoring = false,
            None => {}
        }
        Ok(())
    }

    pub(super) fn lacks_footer(&self) -> bool {
        self.awaits_footer || (self.awaits_restoring && !self.may_not_restore)
    }

    /// Valid UTF-8 is taken as that whatever the dump says, since old sites often kept UTF-8 in
    /// latin1 tables, and other text is next to never valid UTF-8.
    pub(super) fn decode(&self, bytes: Vec<u8>) -> String {
        let text = String::from_utf8(bytes).unwrap_or_else(|error| {
            let legacy =
                |encoding: &'static Encoding, bytes| encoding.decode_without_bom_handling(bytes).0;
            if self.encoding != UTF_8 {
                return legacy(self.encoding, error.as_bytes()).into_owned();
            }
            let chunks = error.as_bytes().utf8_chunks();
            chunks
                .flat_map(|chunk| [chunk.valid().into(), legacy(WINDOWS_1252, chunk.invalid())])
                .collect()
        });
        if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text }
    }
}

fn encoding_named(name: &str, line: usize) -> Result<&'static Encoding> {
    let label = match name {
        "utf8mb3" | "utf8mb4" | "unicode" | "binary" | "sql_ascii" | "default" => "utf-8".into(),
        "koi8r" | "koi8u" => name.replace("koi8", "koi8-"),
        "latin9" => "l9".into(),
        _ => name
            .strip_prefix("win")
            .map_or(name.replace("iso_", "iso-").replace('_', "-"), |page| format!("cp{page}")),
    };
    // In the others, half of a letter can look like a quote or a backslash.
    let is_safe = |encoding: &&'static Encoding| *encoding == UTF_8 || encoding.is_single_byte();
    Encoding::for_label(label.as_bytes()).filter(is_safe).ok_or_else(|| Error {
        line,
        message: format!("the dump's character set, {name}, cannot be read"),
        hint: "export it again with --default-character-set=utf8mb4, or pg_dump's --encoding=UTF8",
    })
}
