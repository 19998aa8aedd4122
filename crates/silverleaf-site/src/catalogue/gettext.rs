//! gettext's `.po`, and the `.mo` that is compiled from it.

use std::sync::Arc;

use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};
use silverleaf_core::diagnostic::{Diagnostic, Result};
use silverleaf_core::locale::{Message, PluralFormula};

use super::reader::{CatalogueFile, Entry, with_context};

/// The first word of a `.mo` file, which also shows its byte order.
const MO_MAGIC: u32 = 0x9504_12de;
// The offsets, in a `.mo` file's header, of the number of messages and of its two tables' offsets.
const MO_COUNT: usize = 8;
const MO_ORIGINALS: usize = 12;
const MO_TRANSLATIONS: usize = 16;
/// The size of a table's row: a string's length, and then its offset.
const MO_ROW_BYTES: usize = 8;

/// One message of a catalogue, with its translations.
#[derive(Default)]
struct Unit {
    context: Option<String>,
    id: Option<String>,
    plural_id: Option<String>,
    forms: Vec<String>,
    is_fuzzy: bool,
    /// The line of its `msgid`, or 0 in a compiled file.
    line: usize,
}

/// The value of a field in the text of a catalogue's header.
fn header<'a>(text: &'a str, name: &str) -> Option<&'a str> {
    let mut fields = text.lines().filter_map(|line| line.split_once(':'));
    fields.find(|(key, _)| key.trim().eq_ignore_ascii_case(name)).map(|(_, value)| value.trim())
}

/// The encoding that a file's header names, if `sample` is not UTF-8.
fn declared_encoding(file: &[u8], sample: &[u8]) -> Option<&'static Encoding> {
    let rest = &file[memchr::memmem::find(file, b"charset=")? + "charset=".len()..];
    let label = rest.split(|byte| !byte.is_ascii_alphanumeric() && !b"-_".contains(byte)).next()?;
    let encoding = Encoding::for_label(label)?;
    if encoding == UTF_8 || str::from_utf8(sample).is_ok() {
        return None;
    }
    Some(encoding)
}

/// Reads a `.po` file.
pub(super) fn read_po(catalogue: &mut CatalogueFile) -> Result<()> {
    let bytes = catalogue.file.bytes()?;
    let text = match declared_encoding(&bytes, &bytes) {
        Some(encoding) => encoding.decode(&bytes).0.into_owned(),
        None => catalogue.file.text()?,
    };
    let units = parse_po(&text, &bytes, catalogue)?;
    add_units(catalogue, &units)
}

/// Parses `text`, which was decoded from `bytes`.
fn parse_po(text: &str, bytes: &[u8], catalogue: &CatalogueFile) -> Result<Vec<Unit>> {
    let mut units = Vec::new();
    let mut unit = Unit::default();
    // The string that a line without a keyword continues. It is kept as bytes, since a character
    // that is written as escapes may go on in the next line.
    let mut open_keyword = "";
    let mut open_bytes = Vec::new();

    for (number, line) in (1..).zip(text.lines().map(str::trim)) {
        if line.is_empty() {
            continue;
        }
        let (keyword, quoted) = line.split_at(line.find('"').unwrap_or(line.len()));
        let keyword = keyword.trim_end();
        let is_comment = line.starts_with('#');
        if !unit.forms.is_empty() && (is_comment || ["msgctxt", "msgid"].contains(&keyword)) {
            units.push(std::mem::take(&mut unit));
            open_keyword = "";
        }
        if is_comment {
            unit.note_comment(line);
            continue;
        }

        let Some(value) = unquote(quoted) else {
            let hint = "write it in double quotes, with \\\" for a quote inside";
            return Err(catalogue.error_at(number, "this is not a string", hint));
        };
        if !keyword.is_empty() {
            if !unit.open(keyword, number) {
                return Err(misplaced(catalogue, number));
            }
            open_keyword = keyword;
            open_bytes.clear();
        }
        open_bytes.extend(value);
        let string = unit.string_mut(open_keyword).ok_or_else(|| misplaced(catalogue, number))?;
        *string = decode_escaped(&open_bytes, bytes);
    }

    if unit.id.is_some() && unit.forms.is_empty() {
        let message = "this `msgid` has no `msgstr`";
        return Err(catalogue.error_at(unit.line, message, "the file may be cut off"));
    }
    units.push(unit);
    Ok(units)
}

fn misplaced(catalogue: &CatalogueFile, line: usize) -> Diagnostic {
    let hint = "an entry is `msgid` and `msgstr`; or `msgid`, `msgid_plural`, `msgstr[0]`…";
    catalogue.error_at(line, "this line cannot stand here", hint)
}

impl Unit {
    fn note_comment(&mut self, line: &str) {
        if line.starts_with("#~") {
            // The flags above an obsolete entry are its own.
            self.is_fuzzy = false;
        } else if line.starts_with("#,") && line.contains("fuzzy") {
            self.is_fuzzy = true;
        }
    }

    /// Starts the string for a keyword. Returns false if the keyword is out of place.
    fn open(&mut self, keyword: &str, line: usize) -> bool {
        let has_only_id = self.id.is_some() && self.plural_id.is_none() && self.forms.is_empty();
        match keyword {
            "msgctxt" if self.id.is_none() => self.context = Some(String::new()),
            "msgid" if self.id.is_none() => {
                self.id = Some(String::new());
                self.line = line;
            }
            "msgid_plural" if has_only_id => self.plural_id = Some(String::new()),
            "msgstr" if has_only_id => self.forms.push(String::new()),
            _ if self.plural_id.is_some() && keyword == format!("msgstr[{}]", self.forms.len()) => {
                self.forms.push(String::new())
            }
            _ => return false,
        }
        true
    }

    /// The translation, unless a form of it is missing.
    fn message(&self, formula: Option<&Arc<PluralFormula>>) -> Option<Message> {
        let mut forms = self.forms.clone();
        // Translators often leave out the last form, which is for fractions.
        while forms.pop_if(|form| form.is_empty()).is_some() {}
        if forms.is_empty() || forms.iter().any(String::is_empty) {
            return None;
        }

        match &forms[..] {
            [text] if self.plural_id.is_none() => Some(Message::Text(text.clone())),
            _ => Some(Message::Numbered(forms, formula.cloned())),
        }
    }

    /// The string that `keyword` has started.
    fn string_mut(&mut self, keyword: &str) -> Option<&mut String> {
        match keyword {
            "msgctxt" => self.context.as_mut(),
            "msgid" => self.id.as_mut(),
            "msgid_plural" => self.plural_id.as_mut(),
            _ => self.forms.last_mut(),
        }
    }
}

/// The bytes of a string in C's notation. `None` if it is not one.
fn unquote(quoted: &str) -> Option<Vec<u8>> {
    let mut rest = quoted.strip_prefix('"')?.strip_suffix('"')?.as_bytes();
    let mut bytes = Vec::new();
    loop {
        let (byte, length) = match rest {
            [] => return Some(bytes),
            [b'"', ..] | [b'\\'] => return None,
            [b'\\', b'x', digits @ ..] => {
                let (byte, digit_count) = leading_number(digits, 16, 2)?;
                (byte, "\\x".len() + digit_count)
            }
            [b'\\', b'0'..=b'7', ..] => {
                let (byte, digit_count) = leading_number(&rest[1..], 8, 3)?;
                (byte, "\\".len() + digit_count)
            }
            [b'\\', letter, ..] => (escaped_byte(*letter), 2),
            [plain, ..] => (*plain, 1),
        };
        bytes.push(byte);
        rest = &rest[length..];
    }
}

fn escaped_byte(letter: u8) -> u8 {
    match letter {
        b'a' => 0x07,
        b'b' => 0x08,
        b'f' => 0x0c,
        b'n' => b'\n',
        b'r' => b'\r',
        b't' => b'\t',
        b'v' => 0x0b,
        other => other,
    }
}

/// The byte that the first digits give, and how many of them there are.
fn leading_number(bytes: &[u8], radix: u32, max_digits: usize) -> Option<(u8, usize)> {
    let digits =
        bytes.iter().take(max_digits).take_while(|byte| char::from(**byte).is_digit(radix));
    let length = digits.count();
    Some((u8::from_str_radix(str::from_utf8(&bytes[..length]).ok()?, radix).ok()?, length))
}

/// Bytes as text. Those from escapes that are not UTF-8 are in the encoding that the file declares.
fn decode_escaped(bytes: &[u8], whole_file: &[u8]) -> String {
    let mut text = String::new();
    for chunk in bytes.utf8_chunks() {
        text += chunk.valid();
        if !chunk.invalid().is_empty() {
            let encoding = declared_encoding(whole_file, bytes).unwrap_or(WINDOWS_1252);
            text += &encoding.decode_without_bom_handling(chunk.invalid()).0;
        }
    }
    text
}

/// Reads a `.mo` file.
pub(super) fn read_mo(catalogue: &mut CatalogueFile) -> Result<()> {
    let bytes = catalogue.file.bytes()?;
    let Some(units) = MoFile::new(&bytes).and_then(|file| file.units()) else {
        return Err(Diagnostic::error("this is not a whole .mo file")
            .at(&catalogue.file.whole())
            .hint("compile it again, or put its .po here instead"));
    };
    add_units(catalogue, &units)
}

/// A compiled catalogue. Its methods give `None` where it is cut off.
struct MoFile<'a> {
    bytes: &'a [u8],
    /// Reads a number in the file's byte order.
    decode: fn([u8; 4]) -> u32,
}

impl<'a> MoFile<'a> {
    fn new(bytes: &'a [u8]) -> Option<Self> {
        let magic = *bytes.first_chunk()?;
        let byte_orders = [u32::from_le_bytes, u32::from_be_bytes];
        let decode = byte_orders.into_iter().find(|decode| decode(magic) == MO_MAGIC)?;
        Some(Self { bytes, decode })
    }

    fn number(&self, offset: usize) -> Option<usize> {
        let word = *self.bytes.get(offset..)?.first_chunk()?;
        Some((self.decode)(word) as usize)
    }

    fn string(&self, table: usize, index: usize) -> Option<String> {
        let row = self.number(table)? + index * MO_ROW_BYTES;
        let length = self.number(row)?;
        let offset = self.number(row + size_of::<u32>())?;
        let raw = self.bytes.get(offset..)?.get(..length)?;

        let encoding = match str::from_utf8(raw) {
            Ok(_) => UTF_8,
            Err(_) => declared_encoding(self.bytes, raw).unwrap_or(UTF_8),
        };
        Some(encoding.decode(raw).0.into_owned())
    }

    fn units(&self) -> Option<Vec<Unit>> {
        let mut units = Vec::new();
        for index in 0..self.number(MO_COUNT)? {
            let original = self.string(MO_ORIGINALS, index)?;
            let translation = self.string(MO_TRANSLATIONS, index)?;
            // The id has its context in front already.
            let mut ids = original.split('\0').map(str::to_owned);
            let forms = translation.split('\0').map(str::to_owned).collect();
            units.push(Unit { id: ids.next(), plural_id: ids.next(), forms, ..Unit::default() });
        }
        Some(units)
    }
}

/// Adds the finished translations, in the locale and with the plural formula of the header.
fn add_units(catalogue: &mut CatalogueFile, units: &[Unit]) -> Result<()> {
    let head = units.iter().find(|unit| unit.id.as_deref() == Some("") && unit.context.is_none());
    let head = head.and_then(|unit| unit.forms.first()).map_or("", String::as_str);
    let locale = catalogue.single_locale(header(head, "Language"))?;
    let formula = plural_formula(head, catalogue)?;

    for unit in units {
        let id = unit.id.as_deref().unwrap_or_default();
        if unit.is_fuzzy || id.is_empty() {
            continue;
        }
        let Some(message) = unit.message(formula.as_ref()) else { continue };
        let entry = Entry { message, span: catalogue.line(unit.line), is_alias: false };
        catalogue.add(&locale, &with_context(id, unit.context.as_deref()), entry);
    }
    Ok(())
}

/// The formula in the header's `Plural-Forms`, if it has one.
fn plural_formula(head: &str, catalogue: &CatalogueFile) -> Result<Option<Arc<PluralFormula>>> {
    let field = header(head, "Plural-Forms").unwrap_or_default();
    let Some((_, assignment)) = field.split_once(';') else { return Ok(None) };
    let Some((_, expression)) = assignment.split_once('=') else { return Ok(None) };
    let expression = expression.trim_end_matches(';');
    // A template's header has a placeholder there.
    if expression == "EXPRESSION" {
        return Ok(None);
    }

    match PluralFormula::new(expression) {
        Some(formula) => Ok(Some(Arc::new(formula))),
        None => Err(Diagnostic::error("the formula in `Plural-Forms` cannot be read")
            .at(&catalogue.file.whole().narrowed_to("Plural-Forms"))
            .hint("write it as `nplurals=2; plural=(n != 1);`")),
    }
}
