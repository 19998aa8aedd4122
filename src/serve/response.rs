//! An answer as an HTTP response: validators, ranges, and files too large to hold.

use std::io::{self, SeekFrom};
use std::ops::Range;

use axum::body::{Body, Bytes};
use axum::http::response::Builder;
use axum::http::{HeaderMap, HeaderName, StatusCode, header};
use axum::response::{IntoResponse, Response};
use http_range::{HttpRange, HttpRangeParseError};
use silverleaf_core::source::SourceFile;
use tokio::io::{AsyncReadExt, AsyncSeekExt};
use tokio_util::io::ReaderStream;

use super::message::Answer;

const ETAG_DIGITS: usize = 20;
const CHUNK_BYTES: usize = 1 << 16;

/// Turns an answer into a response, as far as the request's headers ask for it.
pub(super) async fn send(answer: Answer, request: &HeaderMap) -> io::Result<Response> {
    // A browser would otherwise remember a permanent redirect long after it has been edited.
    let response = Response::builder().header(header::CACHE_CONTROL, "no-cache");
    match answer {
        Answer::Redirect { status, to } => {
            without_body(response.status(status).header(header::LOCATION, to))
        }
        Answer::Bytes { status, content_type, bytes } => {
            Payload::from_bytes(bytes).send(response, status, content_type, request).await
        }
        Answer::File { status, content_type, file } => {
            Payload::open(&file).await?.send(response, status, content_type, request).await
        }
    }
}

/// A response in plain text to a request that is not served.
pub(super) fn refusal(status: StatusCode, reason: &str) -> Response {
    (status, [(header::ALLOW, "GET, HEAD")], format!("{reason}\n")).into_response()
}

fn without_body(response: Builder) -> io::Result<Response> {
    response.body(Body::empty()).map_err(io::Error::other)
}

/// The bytes to send, with their length and validator.
struct Payload {
    storage: Storage,
    length: u64,
    etag: String,
}

enum Storage {
    Memory(Bytes),
    Disk(tokio::fs::File),
}

/// Which part of a payload a request gets.
enum Extent {
    Whole,
    Part(Range<u64>),
    /// Nothing, since the browser has it.
    NotModified,
    /// Nothing, since the range is beyond its end.
    Unsatisfiable,
}

impl Payload {
    fn from_bytes(bytes: Vec<u8>) -> Self {
        Self {
            length: bytes.len() as u64,
            etag: etag(&bytes),
            storage: Storage::Memory(bytes.into()),
        }
    }

    /// Opens a file without reading it. Its validator comes from its size and time.
    async fn open(source: &SourceFile) -> io::Result<Self> {
        let file = tokio::fs::File::open(source.path().ok_or(io::ErrorKind::NotFound)?).await?;
        let metadata = file.metadata().await?;
        let version = format!("{} {:?}", metadata.len(), metadata.modified()?);
        Ok(Self {
            storage: Storage::Disk(file),
            length: metadata.len(),
            etag: etag(version.as_bytes()),
        })
    }

    async fn send(
        self,
        response: Builder,
        status: u16,
        content_type: &str,
        request: &HeaderMap,
    ) -> io::Result<Response> {
        let length = self.length;
        let mut response =
            response.header(header::ETAG, &self.etag).header(header::ACCEPT_RANGES, "bytes");

        // An error page is always sent whole.
        let extent = if status == 200 { self.extent(request) } else { Extent::Whole };
        let part = match extent {
            Extent::NotModified => return without_body(response.status(StatusCode::NOT_MODIFIED)),
            Extent::Unsatisfiable => {
                let response = response.status(StatusCode::RANGE_NOT_SATISFIABLE);
                return without_body(
                    response.header(header::CONTENT_RANGE, format!("bytes */{length}")),
                );
            }
            Extent::Part(part) => Some(part),
            Extent::Whole => None,
        };

        response = response
            .status(status)
            .header(header::CONTENT_TYPE, content_type)
            .header(header::X_CONTENT_TYPE_OPTIONS, "nosniff");
        if let Some(part) = &part {
            let range = format!("bytes {}-{}/{length}", part.start, part.end - 1);
            response =
                response.status(StatusCode::PARTIAL_CONTENT).header(header::CONTENT_RANGE, range);
        }

        let part = part.unwrap_or(0..length);
        response = response.header(header::CONTENT_LENGTH, part.end - part.start);
        response.body(self.storage.body(part).await?).map_err(io::Error::other)
    }

    /// Applies `If-None-Match`, `If-Range` and `Range`. Several ranges get the whole payload.
    fn extent(&self, request: &HeaderMap) -> Extent {
        if let Some(tags) = header_text(request, header::IF_NONE_MATCH) {
            let mut tags = tags.split(',').map(|tag| tag.trim().trim_start_matches("W/"));
            if tags.any(|tag| tag == "*" || tag == self.etag) {
                return Extent::NotModified;
            }
        }

        let Some(range) = header_text(request, header::RANGE) else { return Extent::Whole };
        if header_text(request, header::IF_RANGE).is_some_and(|tag| tag != self.etag) {
            return Extent::Whole;
        }
        match HttpRange::parse(range, self.length).as_deref() {
            Ok([range]) if range.length > 0 => {
                Extent::Part(range.start..range.start + range.length)
            }
            Err(HttpRangeParseError::NoOverlap) => Extent::Unsatisfiable,
            _ => Extent::Whole,
        }
    }
}

impl Storage {
    async fn body(self, part: Range<u64>) -> io::Result<Body> {
        match self {
            Self::Memory(bytes) => Ok(bytes.slice(part.start as usize..part.end as usize).into()),
            Self::Disk(mut file) => {
                file.seek(SeekFrom::Start(part.start)).await?;
                let reader = file.take(part.end - part.start);
                Ok(Body::from_stream(ReaderStream::with_capacity(reader, CHUNK_BYTES)))
            }
        }
    }
}

fn etag(bytes: &[u8]) -> String {
    format!("\"{}\"", &blake3::hash(bytes).to_hex()[..ETAG_DIGITS])
}

/// The value of a header, if it is there and is text.
pub(super) fn header_text(headers: &HeaderMap, name: HeaderName) -> Option<&str> {
    headers.get(name)?.to_str().ok()
}
