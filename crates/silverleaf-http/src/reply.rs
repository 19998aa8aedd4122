//! A server's response, and ways to read its body.

use ureq::http::HeaderMap;

/// The elements in which an XML API explains an error.
const XML_ERROR_ELEMENTS: [&str; 2] = ["Code", "Message"];
/// The keys under which a JSON API explains an error.
const JSON_ERROR_KEYS: [&str; 4] = ["message", "msg", "detail", "errors"];

/// An HTTP response, with its whole body.
pub struct Response {
    /// The status code. It is 413 too for a body that is longer than the settings allow.
    pub status: u16,
    pub(crate) headers: HeaderMap,
    /// The body, which is empty if it was too long.
    pub body: Vec<u8>,
}

impl Response {
    /// The value of the first header of that name, if it is ASCII.
    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers.get(name)?.to_str().ok()
    }

    /// The text of the first XML element of that name in the body.
    pub fn xml_element(&self, name: &str) -> Option<String> {
        let xml = str::from_utf8(&self.body).ok()?.trim();
        let document = roxmltree::Document::parse(xml).ok()?;
        let element = document.descendants().find(|node| node.tag_name().name() == name)?;
        element.text().map(str::to_owned)
    }

    /// The body as JSON. It is null if the body is anything else.
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_slice(&self.body).unwrap_or_default()
    }

    /// The status and the server's reasons for it. Only the parts of the body that are meant for
    /// people are taken, since the rest may echo the request.
    pub(crate) fn explanation(&self) -> String {
        let mut parts = vec![format!("status {}", self.status)];
        parts.extend(XML_ERROR_ELEMENTS.iter().filter_map(|name| self.xml_element(name)));

        let json = self.json();
        let reasons = JSON_ERROR_KEYS.iter().filter_map(|key| json[key].as_str());
        parts.extend(reasons.map(str::to_owned));
        parts.join(": ")
    }
}
