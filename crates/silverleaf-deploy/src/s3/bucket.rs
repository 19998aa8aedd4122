//! The few calls of the S3 API that a deploy needs. Keys are without the prefix.

use std::collections::BTreeMap;
use std::ops::Range;

use percent_encoding::percent_decode_str;
use rayon::prelude::*;
use silverleaf_content::config::targets::S3;
use silverleaf_core::diagnostic::Result;
use silverleaf_core::url;
use silverleaf_http::{Headers, Request, Response, header};

use crate::aws::Aws;

/// S3's limit on the length of a key, with the prefix.
pub(super) const MAX_KEY_BYTES: usize = 1024;
/// The header that makes S3's website endpoint redirect.
pub(super) const REDIRECT_HEADER: &str = "x-amz-website-redirect-location";
/// The size of a part of a multipart upload, unless that would make more than `MAX_PARTS`.
const PART_BYTES: u64 = 8 << 20;
const MAX_PARTS: u64 = 10_000;

/// The keys in a bucket, each with its ETag, which some stores leave empty.
pub(super) type Listing = BTreeMap<String, String>;

/// The objects under one prefix of a bucket. A method's `action` says what a request is for, in an
/// error message.
pub(super) struct Bucket<'a> {
    aws: &'a Aws<'a>,
    /// The URL of the bucket, without a slash at the end.
    base_url: String,
    prefix: String,
    /// The headers that the bucket's policy may demand of every object.
    pub storage_headers: Headers,
}

/// An ETag without its quotes and any mark of weakness.
fn bare_etag(etag: Option<&str>) -> String {
    etag.unwrap_or_default().trim_start_matches("W/").trim_matches('"').to_owned()
}

/// The text of the first child element with this name.
fn child_text<'a>(node: roxmltree::Node<'a, '_>, name: &str) -> Option<&'a str> {
    node.children().find(|child| child.tag_name().name() == name)?.text()
}

/// What follows one page of a listing.
enum NextPage {
    Token(String),
    End,
}

impl<'a> Bucket<'a> {
    /// The bucket that `settings` name, at a custom endpoint or else at AWS.
    pub(super) fn new(
        aws: &'a Aws,
        settings: &S3,
        prefix: String,
        storage_headers: Headers,
    ) -> Self {
        let name = &settings.bucket;
        let region = &aws.region;
        let domain = if region.starts_with("cn-") { "amazonaws.com.cn" } else { "amazonaws.com" };

        let base_url = match settings.endpoint.as_ref().or(aws.endpoint.as_ref()) {
            Some(endpoint) => format!("{}/{name}", endpoint.trim_end_matches('/')),
            // AWS's certificate covers only one label.
            None if name.contains('.') => format!("https://s3.{region}.{domain}/{name}"),
            None => format!("https://{name}.s3.{region}.{domain}"),
        };
        Self { aws, base_url, prefix, storage_headers }
    }

    fn url(&self, key: &str) -> String {
        format!("{}/{}", self.base_url, url::encode_path(&[&self.prefix, key].concat()))
    }

    fn send_signed(&self, request: &Request) -> Result<Response> {
        self.aws.client.send_allowing_refusal(request, &|request| {
            self.aws.sign("s3", &self.aws.region, request)
        })
    }

    /// Sends a request, and turns a refusal into an error.
    fn send(
        &self,
        method: &'static str,
        url: String,
        headers: Headers,
        body: &[u8],
        action: &str,
    ) -> Result<Response> {
        let mut request = Request { method, url, headers, body, action };
        let mut reply = self.send_signed(&request)?;

        // Some stores have no website redirects. The object is a refresh page anyway.
        if reply.status == 501 && request.headers.iter().any(|(name, _)| name == REDIRECT_HEADER) {
            request.headers.retain(|(name, _)| name != REDIRECT_HEADER);
            reply = self.send_signed(&request)?;
        }

        let is_absent = reply.status == 404 && matches!(method, "HEAD" | "DELETE");
        // The reply to a POST can have an error in its body, and still the status 200.
        let has_error = method == "POST" && reply.xml_element("Code").is_some();
        let is_success = (200..300).contains(&reply.status) && !has_error;
        if is_success || is_absent {
            return Ok(reply);
        }
        Err(self.aws.client.refusal(action, &reply))
    }

    /// Lists every object under the prefix.
    pub(super) fn list(&self) -> Result<Listing> {
        let action = "list the bucket";
        let prefix = url::encode_component(&self.prefix);
        let query = format!("encoding-type=url&list-type=2&prefix={prefix}");

        let mut listing = Listing::new();
        let mut url = format!("{}/?{query}", self.base_url);
        loop {
            let reply = self.send("GET", url, Vec::new(), &[], action)?;
            let token = match self.read_listing(&reply, &mut listing) {
                Some(NextPage::Token(token)) => url::encode_component(&token),
                Some(NextPage::End) => return Ok(listing),
                None => {
                    return Err(self
                        .aws
                        .client
                        .failure(action, "the reply is not a whole listing"));
                }
            };
            url = format!("{}/?continuation-token={token}&{query}", self.base_url);
        }
    }

    /// Adds one page of results to `listing`. `None` if the reply is malformed.
    fn read_listing(&self, reply: &Response, listing: &mut Listing) -> Option<NextPage> {
        let document = roxmltree::Document::parse(str::from_utf8(&reply.body).ok()?.trim()).ok()?;
        let root = document.root_element();
        let is_encoded = child_text(root, "EncodingType").is_some();

        for object in root.children().filter(|node| node.tag_name().name() == "Contents") {
            let mut key = child_text(object, "Key")?.to_owned();
            if is_encoded {
                key = percent_decode_str(&key.replace('+', " ")).decode_utf8_lossy().into_owned();
            }
            let key = key.strip_prefix(&self.prefix)?.to_owned();
            listing.insert(key, bare_etag(child_text(object, "ETag")));
        }

        if child_text(root, "IsTruncated")? != "true" {
            return Some(NextPage::End);
        }
        Some(NextPage::Token(child_text(root, "NextContinuationToken")?.to_owned()))
    }

    /// Downloads an object.
    pub(super) fn get(&self, key: &str, action: &str) -> Result<Vec<u8>> {
        Ok(self.send("GET", self.url(key), Vec::new(), &[], action)?.body)
    }

    /// The header `name` of an object, if the object exists and has it.
    pub(super) fn head(&self, key: &str, name: &str) -> Result<Option<String>> {
        let reply =
            self.send("HEAD", self.url(key), Vec::new(), &[], &format!("look at /{key}"))?;
        Ok(reply.header(name).map(str::to_owned))
    }

    /// Uploads an object, and returns its ETag.
    pub(super) fn put(
        &self,
        key: &str,
        headers: Headers,
        body: &[u8],
        action: &str,
    ) -> Result<String> {
        self.put_to(self.url(key), headers, body, action)
    }

    fn put_to(&self, url: String, headers: Headers, body: &[u8], action: &str) -> Result<String> {
        let reply = self.send("PUT", url, headers, body, action)?;
        Ok(bare_etag(reply.header("etag")))
    }

    /// Uploads a file that is too large to send at once, and returns its ETag. `read` gives a range
    /// of its bytes, and `check_unchanged` runs before the parts are joined.
    pub(super) fn put_in_parts(
        &self,
        key: &str,
        headers: Headers,
        size: u64,
        read: impl Fn(Range<u64>) -> Result<Vec<u8>> + Sync,
        check_unchanged: impl Fn() -> Result<()>,
        action: &str,
    ) -> Result<String> {
        let begun = self.send("POST", self.url(key) + "?uploads=", headers, &[], action)?;
        let Some(id) = begun.xml_element("UploadId") else {
            return Err(self.aws.client.failure(action, "the reply names no upload"));
        };
        let upload_query = format!("uploadId={}", url::encode_component(&id));
        let upload_url = format!("{}?{upload_query}", self.url(key));

        let part_bytes = PART_BYTES.max(size.div_ceil(MAX_PARTS));
        let parts = (1..=size.div_ceil(part_bytes)).into_par_iter().map(|number| {
            let bytes = read((number - 1) * part_bytes..size.min(number * part_bytes))?;
            let url = format!("{}?partNumber={number}&{upload_query}", self.url(key));
            let etag = self.put_to(url, Vec::new(), &bytes, action)?;
            let etag = html_escape::encode_text(&etag);
            Ok(format!("<Part><PartNumber>{number}</PartNumber><ETag>\"{etag}\"</ETag></Part>"))
        });

        let completed = parts.collect::<Result<String>>().and_then(|parts| {
            check_unchanged()?;
            let body = format!("<CompleteMultipartUpload>{parts}</CompleteMultipartUpload>");
            let headers = vec![header("Content-Type", "application/xml")];
            self.send("POST", upload_url.clone(), headers, body.as_bytes(), action)
        });
        if completed.is_err() {
            // Parts that are left behind are charged for.
            _ = self.send("DELETE", upload_url, Vec::new(), &[], action);
        }
        Ok(bare_etag(completed?.xml_element("ETag").as_deref()))
    }

    /// Deletes an object. It is no error if there is none.
    pub(super) fn delete(&self, key: &str, action: &str) -> Result<()> {
        self.send("DELETE", self.url(key), Vec::new(), &[], action)?;
        Ok(())
    }
}
