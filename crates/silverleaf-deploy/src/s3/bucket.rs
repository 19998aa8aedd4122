//! The few calls of the S3 API that a deploy needs. Keys are without the prefix.

use std::collections::BTreeMap;
use std::ops::Range;

use percent_encoding::percent_decode_str;
use rayon::prelude::*;
use silverleaf_content::config::targets::S3;
use silverleaf_core::diagnostic::Result;
use silverleaf_core::url;
use silverleaf_http::{Headers, Reply, Request, header};

use crate::aws::Aws;

pub(super) const MAX_KEY_BYTES: usize = 1024;
pub(super) const REDIRECT: &str = "x-amz-website-redirect-location";
const PART_BYTES: u64 = 8 << 20;
const MAX_PARTS: u64 = 10_000;

/// Each key's ETag, which some stores leave empty.
pub(super) type Listing = BTreeMap<String, String>;

pub(super) struct Bucket<'a> {
    aws: &'a Aws<'a>,
    address: String,
    prefix: String,
    pub storage_headers: Headers,
}

fn unquoted(tag: Option<&str>) -> String {
    tag.unwrap_or_default().trim_start_matches("W/").trim_matches('"').to_owned()
}

impl<'a> Bucket<'a> {
    pub(super) fn new(
        aws: &'a Aws,
        settings: &S3,
        prefix: String,
        storage_headers: Headers,
    ) -> Self {
        let (name, region) = (&settings.bucket, &aws.region);
        let domain = if region.starts_with("cn-") { "amazonaws.com.cn" } else { "amazonaws.com" };
        let address = match settings.endpoint.as_ref().or(aws.endpoint.as_ref()) {
            Some(endpoint) => format!("{}/{name}", endpoint.trim_end_matches('/')),
            // AWS's certificate covers only one label.
            None if name.contains('.') => format!("https://s3.{region}.{domain}/{name}"),
            None => format!("https://{name}.s3.{region}.{domain}"),
        };
        Self { aws, address, prefix, storage_headers }
    }

    fn url(&self, key: &str) -> String {
        format!("{}/{}", self.address, url::encode_path(&[&self.prefix, key].concat()))
    }

    fn ask(&self, request: &Request) -> Result<Reply> {
        self.aws.client.ask(request, &|request| self.aws.sign("s3", &self.aws.region, request))
    }

    fn send(
        &self,
        method: &'static str,
        url: String,
        headers: Headers,
        body: &[u8],
        action: &str,
    ) -> Result<Reply> {
        let mut request = Request { method, url, headers, body, action };
        let mut reply = self.ask(&request)?;
        // Some stores have no website redirects. The object is a refresh page anyway.
        if reply.status == 501 && request.headers.iter().any(|(name, _)| name == REDIRECT) {
            request.headers.retain(|(name, _)| name != REDIRECT);
            reply = self.ask(&request)?;
        }
        let is_gone = reply.status == 404 && matches!(method, "HEAD" | "DELETE");
        let has_error = method == "POST" && reply.element("Code").is_some();
        match (200..300).contains(&reply.status) && !has_error || is_gone {
            true => Ok(reply),
            false => Err(self.aws.client.refusal(action, &reply)),
        }
    }

    pub(super) fn list(&self) -> Result<Listing> {
        let (mut listing, mut more, action) = (Listing::new(), String::new(), "list the bucket");
        loop {
            let prefix = url::encode_component(&self.prefix);
            let url =
                format!("{}/?{more}encoding-type=url&list-type=2&prefix={prefix}", self.address);
            let reply = self.send("GET", url, Vec::new(), &[], action)?;
            let unreadable = || self.aws.client.failure(action, "the reply is not a whole listing");
            match self.read_listing(&reply, &mut listing).ok_or_else(unreadable)? {
                Some(token) => {
                    more = format!("continuation-token={}&", url::encode_component(&token))
                }
                None => return Ok(listing),
            }
        }
    }

    /// Gives the token for the next part, if there is one.
    fn read_listing(&self, reply: &Reply, listing: &mut Listing) -> Option<Option<String>> {
        fn child<'d>(node: roxmltree::Node<'d, '_>, name: &str) -> Option<&'d str> {
            node.children().find(|child| child.tag_name().name() == name)?.text()
        }
        let document = roxmltree::Document::parse(str::from_utf8(&reply.body).ok()?.trim()).ok()?;
        let top = document.root_element();
        let is_encoded = child(top, "EncodingType").is_some();
        for object in top.children().filter(|node| node.tag_name().name() == "Contents") {
            let mut key = child(object, "Key")?.to_owned();
            if is_encoded {
                key = percent_decode_str(&key.replace('+', " ")).decode_utf8_lossy().into_owned();
            }
            let key = key.strip_prefix(&self.prefix)?.to_owned();
            listing.insert(key, unquoted(child(object, "ETag")));
        }
        match child(top, "IsTruncated")? {
            "true" => child(top, "NextContinuationToken").map(|token| Some(token.to_owned())),
            _ => Some(None),
        }
    }

    pub(super) fn get(&self, key: &str, action: &str) -> Result<Vec<u8>> {
        Ok(self.send("GET", self.url(key), Vec::new(), &[], action)?.body)
    }

    /// One header of an object.
    pub(super) fn head(&self, key: &str, name: &str) -> Result<Option<String>> {
        let reply =
            self.send("HEAD", self.url(key), Vec::new(), &[], &format!("look at /{key}"))?;
        Ok(reply.header(name).map(str::to_owned))
    }

    /// Gives the ETag.
    pub(super) fn put(
        &self,
        key: &str,
        headers: Headers,
        body: &[u8],
        action: &str,
    ) -> Result<String> {
        Ok(unquoted(self.send("PUT", self.url(key), headers, body, action)?.header("etag")))
    }

    /// The same for a file too large to send at once.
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
        let no_id = || self.aws.client.failure(action, "the reply names no upload");
        let id = url::encode_component(&begun.element("UploadId").ok_or_else(no_id)?);
        let address = |more: &str| format!("{}?{more}uploadId={id}", self.url(key));
        let length = PART_BYTES.max(size.div_ceil(MAX_PARTS));
        let parts = (1..=size.div_ceil(length)).into_par_iter().map(|number| {
            let bytes = read((number - 1) * length..size.min(number * length))?;
            let url = address(&format!("partNumber={number}&"));
            let tag = unquoted(self.send("PUT", url, Vec::new(), &bytes, action)?.header("etag"));
            let tag = html_escape::encode_text(&tag);
            Ok(format!("<Part><PartNumber>{number}</PartNumber><ETag>\"{tag}\"</ETag></Part>"))
        });
        let joined = parts.collect::<Result<String>>().and_then(|parts| {
            check_unchanged()?;
            let body = format!("<CompleteMultipartUpload>{parts}</CompleteMultipartUpload>");
            let headers = vec![header("Content-Type", "application/xml")];
            self.send("POST", address(""), headers, body.as_bytes(), action)
        });
        // Parts that are left behind are charged for.
        let abort = |_: &_| _ = self.send("DELETE", address(""), Vec::new(), &[], action);
        Ok(unquoted(joined.inspect_err(abort)?.element("ETag").as_deref()))
    }

    pub(super) fn delete(&self, key: &str, action: &str) -> Result<()> {
        self.send("DELETE", self.url(key), Vec::new(), &[], action).map(drop)
    }
}
