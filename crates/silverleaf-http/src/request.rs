//! A request, and how it is signed.

use silverleaf_core::diagnostic::Result;

/// The names and values of headers, in the order in which they are sent.
pub type Headers = Vec<(String, String)>;

/// An HTTP request, without the headers that authenticate it.
pub struct Request<'a> {
    /// The method, in upper case.
    pub method: &'static str,
    /// The absolute URL.
    pub url: String,
    /// The headers that are the same in every attempt.
    pub headers: Headers,
    /// The body, which is sent only with `PUT` and `POST`.
    pub body: &'a [u8],
    /// What the request is for. In an error, it completes "could not …".
    pub action: &'a str,
}

/// A function that gives the headers which authenticate a request, anew for each attempt.
pub type Sign<'a> = &'a dyn Fn(&Request) -> Result<Headers>;

/// Makes one item of [`Headers`].
pub fn header(name: &str, value: &str) -> (String, String) {
    (name.to_owned(), value.to_owned())
}

/// Spells bytes in lower-case hexadecimal, as APIs take a digest.
pub fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}
