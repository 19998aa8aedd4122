//! What a dump says about itself, in its comments and `SET` statements.

use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};

use super::escapes::Backslash;
use super::{Error, Result};

/// The kind of SQL that a dump is in, and what its end must have to be whole.
pub(super) struct Dialect {
    pub is_postgres: bool,
    pub is_sqlite: bool,
    pub backslash: Backslash,
    encoding: &'static Encoding,
    /// Dump tools save the server's settings at the start, and restore them at the very end.
    awaits_restoring: bool,
    /// Before version 4, phpMyAdmin often did not restore them.
    may_not_restore: bool,
    /// Whether a closing comment or setting is due, for tools that save no settings.
    awaits_footer: bool,
}

impl Default for Dialect {
    fn default() -> Self {
        Self {
            is_postgres: false,
            is_sqlite: false,
            backslash: Backslash::Escapes,
            encoding: UTF_8,
            awaits_restoring: false,
            may_not_restore: false,
            awaits_footer: false,
        }
    }
}

impl Dialect {
    /// Notes what a comment says about the tool that wrote the dump.
    pub(super) fn note_comment(&mut self, comment: &[u8]) {
        let comment = comment.trim_ascii();
        if let Some(rest) = comment.strip_prefix(b"PostgreSQL database dump") {
            self.is_postgres = true;
            self.awaits_footer = rest.is_empty();
        }
        if comment.starts_with(b"Navicat Premium D")
            && memchr::memmem::find(comment, b": MySQL").is_some()
        {
            self.awaits_footer = true;
        }
        if comment.starts_with(b"version 2.") || comment.starts_with(b"version 3.") {
            self.may_not_restore = true;
        }
    }

    /// Notes a statement that only SQLite's dumps have. A backslash in their strings is plain.
    pub(super) fn note_sqlite(&mut self) {
        if !self.is_postgres {
            self.is_sqlite = true;
            self.backslash = Backslash::Literal;
        }
    }

    /// Notes a `SET` statement. `setting` is what follows that word.
    pub(super) fn note_setting(&mut self, setting: &str, line: usize) -> Result<()> {
        let setting = setting.to_ascii_lowercase();
        let words: Vec<&str> = setting
            .split(|c: char| !c.is_ascii_alphanumeric() && !"_@-".contains(c))
            .filter(|word| !word.is_empty() && *word != "to")
            .collect();

        match words[..] {
            ["names", name, ..] => self.encoding = encoding_named(name, line)?,
            ["client_encoding", name] => {
                self.encoding = encoding_named(name, line)?;
                self.is_postgres = true;
            }
            ["standard_conforming_strings", switch] => {
                self.backslash =
                    if switch == "off" { Backslash::Escapes } else { Backslash::Literal };
                self.is_postgres = true;
            }
            ["foreign_key_checks", "1"] => self.awaits_footer = false,
            _ if words.contains(&"sql_mode") => {
                let is_literal = words.contains(&"no_backslash_escapes");
                self.backslash = if is_literal { Backslash::Literal } else { Backslash::Escapes };
            }
            _ => {}
        }

        // `SET @old_x = x` saves a setting, and `SET x = @old_x` restores it.
        if let Some(position) = words.iter().position(|word| is_saved_until_the_end(word)) {
            self.awaits_restoring = position == 0;
        }
        Ok(())
    }

    /// Whether the closing lines that the dump's tool writes are still to come.
    pub(super) fn lacks_footer(&self) -> bool {
        self.awaits_footer || (self.awaits_restoring && !self.may_not_restore)
    }

    /// Decodes a string of the dump, and makes its line ends uniform.
    ///
    /// Valid UTF-8 is taken as that whatever the dump says, since old sites often kept UTF-8 in
    /// latin1 tables, and other text is next to never valid UTF-8.
    pub(super) fn decode(&self, bytes: Vec<u8>) -> String {
        let text =
            String::from_utf8(bytes).unwrap_or_else(|error| self.decode_legacy(error.as_bytes()));
        if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text }
    }

    /// Decodes what is not valid UTF-8. In a dump that claims to be, stray bytes are Windows-1252.
    fn decode_legacy(&self, bytes: &[u8]) -> String {
        if self.encoding != UTF_8 {
            return self.encoding.decode_without_bom_handling(bytes).0.into_owned();
        }

        let mut text = String::new();
        for chunk in bytes.utf8_chunks() {
            text += chunk.valid();
            text += &WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0;
        }
        text
    }
}

/// Whether `word` is a variable that keeps a setting of the server for the whole dump. Two settings
/// are saved and restored around a trigger or a table, in the middle of a dump.
fn is_saved_until_the_end(word: &str) -> bool {
    word.strip_prefix("@old_").is_some_and(|name| !["sql_mode", "autocommit"].contains(&name))
}

/// The encoding that MySQL or PostgreSQL knows by this name.
fn encoding_named(name: &str, line: usize) -> Result<&'static Encoding> {
    let label = match name {
        "utf8mb3" | "utf8mb4" | "unicode" | "binary" | "sql_ascii" | "default" => "utf-8".into(),
        "koi8r" | "koi8u" => name.replace("koi8", "koi8-"),
        "latin9" => "l9".into(),
        _ => match name.strip_prefix("win") {
            Some(code_page) => format!("cp{code_page}"),
            None => name.replace('_', "-"),
        },
    };

    match Encoding::for_label(label.as_bytes()) {
        // In the others, half of a letter can look like a quote or a backslash.
        Some(encoding) if encoding == UTF_8 || encoding.is_single_byte() => Ok(encoding),
        _ => Err(Error {
            line,
            message: format!("the dump's character set, {name}, cannot be read"),
            hint: "export it again with --default-character-set=utf8mb4, or pg_dump's --encoding=UTF8",
        }),
    }
}
