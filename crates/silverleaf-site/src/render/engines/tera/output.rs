//! What a template prints, up to a limit that stops a runaway loop.

use std::cell::RefCell;
use std::io::{self, Write};

use silverleaf_core::diagnostic::Diagnostic;
use tera::Value;

use crate::render::marks::{self, PagePart};

const MAX_MEGABYTES: usize = 256;

/// The texts that are a page's content: the field's value, and what `anchors` has made of it.
pub(crate) type ContentForms = RefCell<Vec<Value>>;

/// Collects a template's output. Tera writes each printed value in one piece, so the page's content
/// is known when it comes, and gets its marks.
pub(super) struct LimitedOutput<'a> {
    bytes: Vec<u8>,
    page: usize,
    content_forms: &'a ContentForms,
    pub has_overflowed: bool,
}

impl<'a> LimitedOutput<'a> {
    /// An empty output for the page with the number `page`.
    pub(super) fn new(page: usize, content_forms: &'a ContentForms) -> Self {
        Self { bytes: Vec::with_capacity(1024), page, content_forms, has_overflowed: false }
    }

    /// Takes out what has been printed.
    pub(super) fn take_text(&mut self) -> tera::TeraResult<String> {
        String::from_utf8(std::mem::take(&mut self.bytes)).map_err(tera::Error::message)
    }

    /// The error for an output that has overflowed.
    pub(super) fn overflow_error() -> Diagnostic {
        Diagnostic::error(format!("this template prints more than {MAX_MEGABYTES} MB"))
            .hint("look for loops over long lists inside each other")
            .stopping_the_build()
    }
}

impl Write for LimitedOutput<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.bytes.len() + bytes.len() > MAX_MEGABYTES << 20 {
            self.has_overflowed = true;
            return Err(io::ErrorKind::FileTooLarge.into());
        }

        let forms = self.content_forms.borrow();
        match forms.iter().filter_map(Value::as_str).find(|form| form.as_bytes() == bytes) {
            Some(content) => {
                let mut marked = String::new();
                marks::wrap(PagePart::Content, self.page, content, &mut marked);
                self.bytes.extend_from_slice(marked.as_bytes());
            }
            None => self.bytes.extend_from_slice(bytes),
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
