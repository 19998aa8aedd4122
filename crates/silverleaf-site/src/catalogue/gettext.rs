//! gettext's `.po`, and the `.mo` that is compiled from it.

use std::sync::Arc;

use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};
use silverleaf_core::diagnostic::{Diagnostic, Result};
use silverleaf_core::locale::{Message, PluralFormula};

use super::{Entry, Sheet, with_context};

const MAGIC: u32 = 0x9504_12de;

#[derive(Default)]
struct Unit {
    context: Option<String>,
    id: Option<String>,
    plural_id: Option<String>,
    forms: Vec<String>,
    is_fuzzy: bool,
    /// 0 in a compiled file.
    line: usize,
}

fn header<'a>(text: &'a str, name: &str) -> Option<&'a str> {
    let mut fields = text.lines().filter_map(|line| line.split_once(':'));
    fields.find(|(key, _)| key.trim().eq_ignore_ascii_case(name)).map(|(_, value)| value.trim())
}

/// What the header names, if the sample is not UTF-8.
fn declared_encoding(bytes: &[u8], sample: &[u8]) -> Option<&'static Encoding> {
    let rest = &bytes[memchr::memmem::find(bytes, b"charset=")? + "charset=".len()..];
    let label = rest.split(|byte| !byte.is_ascii_alphanumeric() && !b"-_".contains(byte)).next()?;
    Encoding::for_label(label).filter(|it| *it != UTF_8 && str::from_utf8(sample).is_err())
}

pub(super) fn read_text(sheet: &mut Sheet) -> Result<()> {
    let bytes = sheet.file.bytes()?;
    let text = match declared_encoding(&bytes, &bytes) {
        Some(encoding) => encoding.decode(&bytes).0.into_owned(),
        None => sheet.file.text()?,
    };
    let (mut units, mut unit, mut last) = (Vec::new(), Unit::default(), "");
    let mut part_bytes = Vec::new();
    for (number, line) in (1..).zip(text.lines().map(str::trim)).filter(|(_, it)| !it.is_empty()) {
        let (keyword, quoted) = line.split_at(line.find('"').unwrap_or(line.len()));
        let keyword = keyword.trim_end();
        if !unit.forms.is_empty()
            && (line.starts_with('#') || ["msgctxt", "msgid"].contains(&keyword))
        {
            units.push(std::mem::take(&mut unit));
            last = "";
        }
        if line.starts_with('#') {
            // The flags above an obsolete entry are its own.
            unit.is_fuzzy &= !line.starts_with("#~");
            unit.is_fuzzy |= line.starts_with("#,") && line.contains("fuzzy");
            continue;
        }
        let hint = "write it in double quotes, with \\\" for a quote inside";
        let value =
            unquote(quoted).ok_or_else(|| sheet.broken(number, "this is not a string", hint))?;
        let misplaced = || {
            let hint = "an entry is `msgid` and `msgstr`; or `msgid`, `msgid_plural`, `msgstr[0]`…";
            sheet.broken(number, "this line cannot stand here", hint)
        };
        unit.open(keyword, number).ok_or_else(misplaced)?;
        last = if keyword.is_empty() { last } else { keyword };

        // A character that is written as escapes may go on in the next line.
        if !keyword.is_empty() {
            part_bytes.clear();
        }
        part_bytes.extend(value);
        *unit.part(last).ok_or_else(misplaced)? = decode_escaped(&part_bytes, &bytes);
    }
    if unit.id.is_some() && unit.forms.is_empty() {
        return Err(sheet.broken(
            unit.line,
            "this `msgid` has no `msgstr`",
            "the file may be cut off",
        ));
    }
    units.push(unit);
    add_units(sheet, units)
}

impl Unit {
    /// `None` if the keyword is out of place.
    fn open(&mut self, keyword: &str, line: usize) -> Option<()> {
        let has_only_id = self.id.is_some() && self.plural_id.is_none() && self.forms.is_empty();
        match keyword {
            "" => {}
            "msgctxt" if self.id.is_none() => self.context = Some(String::new()),
            "msgid" if self.id.is_none() => (self.id, self.line) = (Some(String::new()), line),
            "msgid_plural" if has_only_id => self.plural_id = Some(String::new()),
            "msgstr" if has_only_id => self.forms.push(String::new()),
            _ if self.plural_id.is_some() && keyword == format!("msgstr[{}]", self.forms.len()) => {
                self.forms.push(String::new())
            }
            _ => return None,
        }
        Some(())
    }

    fn part(&mut self, keyword: &str) -> Option<&mut String> {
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
                leading_number(digits, 16, 2).map(|(it, length)| (it, length + 2))?
            }
            [b'\\', b'0'..=b'7', ..] => {
                leading_number(&rest[1..], 8, 3).map(|(it, length)| (it, length + 1))?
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
    let digits = bytes.iter().take(max_digits).take_while(|it| char::from(**it).is_digit(radix));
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

pub(super) fn read_compiled(sheet: &mut Sheet) -> Result<()> {
    let units = compiled_units(&sheet.file.bytes()?).ok_or_else(|| {
        Diagnostic::error("this is not a whole .mo file")
            .at(&sheet.file.whole())
            .hint("compile it again, or put its .po here instead")
    })?;
    add_units(sheet, units)
}

fn compiled_units(bytes: &[u8]) -> Option<Vec<Unit>> {
    let word = |at: usize| bytes.get(at..)?.first_chunk().copied();
    let orders = [u32::from_le_bytes, u32::from_be_bytes];
    let order = orders.into_iter().find(|order| word(0).map(order) == Some(MAGIC))?;
    let number = |at: usize| word(at).map(|word| order(word) as usize);
    let string = |table: usize, index: usize| {
        let at = number(table)? + index * 8;
        let raw = bytes.get(number(at + 4)?..)?.get(..number(at)?)?;
        let encoding = str::from_utf8(raw).err().and_then(|_| declared_encoding(bytes, raw));
        Some(encoding.unwrap_or(UTF_8).decode(raw).0.into_owned())
    };
    let unit = |index: usize| {
        let (source, target) = (string(12, index)?, string(16, index)?);
        // The id has its context in front already.
        let mut ids = source.split('\0').map(str::to_owned);
        let forms = target.split('\0').map(str::to_owned).collect();
        Some(Unit { id: ids.next(), plural_id: ids.next(), forms, ..Unit::default() })
    };
    (0..number(8)?).map(unit).collect()
}

fn add_units(sheet: &mut Sheet, units: Vec<Unit>) -> Result<()> {
    let head = units.iter().find(|unit| unit.id.as_deref() == Some("") && unit.context.is_none());
    let field = |name: &str| header(head?.forms.first()?, name);
    let locale = sheet.one_locale(field("Language"))?;
    let written = field("Plural-Forms").and_then(|forms| forms.split_once(';')?.1.split_once('='));
    // A template's header has a placeholder there.
    let written = written.map(|(_, it)| it.trim_end_matches(';')).filter(|it| *it != "EXPRESSION");
    let unreadable = || {
        Diagnostic::error("the formula in `Plural-Forms` cannot be read")
            .at(&sheet.file.whole().narrowed_to("Plural-Forms"))
            .hint("write it as `nplurals=2; plural=(n != 1);`")
    };
    let formula = written.map(|it| PluralFormula::new(it).map(Arc::new).ok_or_else(unreadable));
    let formula = formula.transpose()?;
    for unit in units.iter().filter(|unit| !unit.is_fuzzy) {
        let Some(id) = unit.id.as_deref().filter(|id| !id.is_empty()) else { continue };
        let mut forms = unit.forms.clone();
        // Translators often leave out the last form, which is for fractions.
        while forms.pop_if(|form| form.is_empty()).is_some() {}
        let message = match &forms[..] {
            _ if forms.is_empty() || forms.iter().any(String::is_empty) => continue,
            [text] if unit.plural_id.is_none() => Message::Text(text.clone()),
            _ => Message::Numbered(forms, formula.clone()),
        };
        let entry = Entry { message, span: sheet.line(unit.line), is_alias: false };
        sheet.add(&locale, &with_context(id, unit.context.as_deref()), entry);
    }
    Ok(())
}
