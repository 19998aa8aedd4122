//! The request that the rules are tried on: a first visit with a browser, and without a login.

use std::cell::RefCell;
use std::collections::HashMap;
use std::ops::Not;

use fancy_regex::Regex;

const DOCUMENT_ROOT: &str = "/document-root";
/// From a range that is reserved for documentation, so no real rule names it.
const VISITOR_ADDRESS: &str = "203.0.113.7";
const BROWSER: &str = "Mozilla/5.0 (Windows NT 10.0; Win64; x64) AppleWebKit/537.36 \
                       (KHTML, like Gecko) Chrome/140.0.0.0 Safari/537.36";

/// The value of a condition that may depend on what only the server knows.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Truth {
    False,
    Unknown,
    True,
}

impl Truth {
    pub(super) fn and(self, other: Self) -> Self {
        self.min(other)
    }

    pub(super) fn or(self, other: Self) -> Self {
        self.max(other)
    }
}

impl From<bool> for Truth {
    fn from(value: bool) -> Self {
        if value { Self::True } else { Self::False }
    }
}

impl Not for Truth {
    type Output = Self;

    fn not(self) -> Self {
        match self {
            Self::False => Self::True,
            Self::Unknown => Self::Unknown,
            Self::True => Self::False,
        }
    }
}

/// What a URL leads to.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Resource {
    /// A file on disk.
    File,
    /// A page, which the CMS answers for.
    Page,
}

/// Whether a regular expression tells capital letters from small ones.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Case {
    Sensitive,
    Insensitive,
}

/// Compiled regular expressions, by their source. `None` is for one that does not compile.
pub(super) type RegexCache = RefCell<HashMap<String, Option<Regex>>>;

/// A request for one page or file.
pub(super) struct Request<'a> {
    /// The site's host, if `--base-url` gives it.
    pub host: Option<&'a str>,
    /// Decoded, with its leading slash.
    pub path: &'a str,
    pub resource: Resource,
    pub regexes: &'a RegexCache,
}

impl Request<'_> {
    /// The name that `<Files>` is compared with. For a page, Apache takes the first segment.
    pub(super) fn file_name(&self) -> &str {
        let mut segments = self.path.split('/').skip(1);
        match self.resource {
            Resource::File => segments.last().unwrap_or_default(),
            Resource::Page => segments.next().unwrap_or_default(),
        }
    }

    pub(super) fn disk_path(&self) -> String {
        format!("{DOCUMENT_ROOT}{}", self.path)
    }

    /// A server variable or a header, unless it is not known.
    pub(super) fn variable(&self, name: &str) -> Option<String> {
        let name = name.to_uppercase().replace('-', "_");
        let value = match name.trim_start_matches("LA_U:") {
            "REQUEST_URI" | "DOCUMENT_URI" => self.path,
            "REQUEST_FILENAME" | "SCRIPT_FILENAME" => return Some(self.disk_path()),
            "THE_REQUEST" => return Some(format!("GET {} HTTP/1.1", self.path)),
            "DOCUMENT_ROOT" => DOCUMENT_ROOT,
            "REQUEST_METHOD" => "GET",
            "REQUEST_SCHEME" | "HTTP:X_FORWARDED_PROTO" => "https",
            "HTTPS" => "on",
            "SERVER_PORT" => "443",
            "SERVER_PROTOCOL" => "HTTP/1.1",
            "REMOTE_ADDR" | "REMOTE_HOST" | "CONN_REMOTE_ADDR" => VISITOR_ADDRESS,
            "HTTP_USER_AGENT" | "HTTP:USER_AGENT" | "USER_AGENT" => BROWSER,
            "HTTP_ACCEPT" | "HTTP:ACCEPT" | "ACCEPT" => "*/*",
            "QUERY_STRING"
            | "HTTP_COOKIE"
            | "COOKIE"
            | "AUTHORIZATION"
            | "REMOTE_USER"
            | "ENV:REDIRECT_STATUS" => "",
            "HTTP:HOST" | "HOST" | "HTTP_HOST" | "SERVER_NAME" => self.host?,
            header if header.starts_with("HTTP:") || header.starts_with("X_") => "",
            _ => return None,
        };
        Some(value.to_owned())
    }

    /// Whether a regular expression matches somewhere in the text.
    pub(super) fn matches(&self, pattern: &str, case: Case, text: &str) -> Truth {
        let flags = if case == Case::Insensitive { "(?i)" } else { "" };
        let mut regexes = self.regexes.borrow_mut();
        let regex = regexes
            .entry(format!("{flags}{pattern}"))
            .or_insert_with_key(|source| Regex::new(source).ok());

        match regex.as_ref().map(|regex| regex.is_match(text)) {
            Some(Ok(is_match)) => is_match.into(),
            // Lists of robots and of hostile queries are long, and not always valid here.
            None if text.is_empty() || text == BROWSER => Truth::False,
            _ => Truth::Unknown,
        }
    }

    /// Evaluates an expression of `<If>` or `Require expr`, if it is a single comparison.
    pub(super) fn evaluate(&self, expression: &str) -> Truth {
        self.compare(expression.trim()).unwrap_or(Truth::Unknown)
    }

    fn compare(&self, expression: &str) -> Option<Truth> {
        if expression.contains("&&") || expression.contains("||") {
            return None;
        }
        let (name, rest) = expression.strip_prefix("%{")?.split_once('}')?;
        let value = self.variable(name)?;
        let (operator, operand) = rest.trim_start().split_at_checked(2)?;
        let operand = operand.trim();

        let truth = match operator {
            "==" | "!=" => Truth::from(operand.strip_prefix('\'')?.strip_suffix('\'')? == value),
            "=~" | "!~" => {
                let delimited = operand.strip_prefix('m').unwrap_or(operand);
                let delimiter = delimited.chars().next().filter(char::is_ascii_punctuation)?;
                let (pattern, flags) = delimited[1..].rsplit_once(delimiter)?;
                let case = match flags {
                    "" => Case::Sensitive,
                    "i" => Case::Insensitive,
                    _ => return None,
                };
                self.matches(pattern, case, &value)
            }
            _ => return None,
        };
        Some(if operator.starts_with('!') { !truth } else { truth })
    }
}
