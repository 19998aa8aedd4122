//! What earlier deploys left in the bucket, kept in the bucket.
//!
//! A purge that is still due names a withdrawn page. So the record is encrypted, with a key that
//! comes from its own random name: only someone who may list the bucket can find it or read it.

use std::collections::BTreeMap;
use std::io::Write;

use ring::aead::{Aad, CHACHA20_POLY1305, LessSafeKey, NONCE_LEN, Nonce, UnboundKey};
use ring::rand::{self, SystemRandom};
use serde::{Deserialize, Serialize};
use silverleaf_core::diagnostic::{Diagnostic, Result};
use silverleaf_http::{Client, header};

use super::bucket::{Bucket, Listing};
use crate::purge::Purges;

const NAME_START: &str = ".silverleaf-deploy-";
/// On each object: which site it belongs to, and its digest.
const MARK: &str = "x-amz-meta-silverleaf";
/// The format's version, before the nonce and the sealed, gzipped JSON.
const HEADER: &[u8] = b"silverleaf deploy record 1\n";

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Record {
    pub objects: BTreeMap<String, Stored>,
    /// What is still due, by CDN.
    pub purges: BTreeMap<String, Purges>,
}

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Stored {
    /// `None` while an upload is under way, or was when a deploy stopped.
    pub digest: Option<String>,
    pub etag: String,
    pub is_file: bool,
    /// When a fingerprinted file left the site, in Unix seconds.
    pub retired: Option<i64>,
}

pub(super) struct Keeper<'a> {
    pub bucket: &'a Bucket<'a>,
    name: String,
    /// The records of first deploys that ran at the same time.
    rivals: Vec<String>,
    saved: Record,
}

fn key_of(name: &str) -> Option<LessSafeKey> {
    let key = blake3::derive_key("silverleaf deploy record 1", name.as_bytes());
    UnboundKey::new(&CHACHA20_POLY1305, &key).ok().map(LessSafeKey::new)
}

fn site_id(name: &str) -> String {
    silverleaf_http::hex(&blake3::derive_key("silverleaf site id 1", name.as_bytes())[..8]) + "-"
}

fn seal(record: &Record, name: &str) -> Option<Vec<u8>> {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packer.write_all(&serde_json::to_vec(record).ok()?).ok()?;
    let mut sealed = packer.finish().ok()?;
    let nonce: [u8; NONCE_LEN] = rand::generate(&SystemRandom::new()).ok()?.expose();
    let once = Nonce::assume_unique_for_key(nonce);
    key_of(name)?.seal_in_place_append_tag(once, Aad::from(HEADER), &mut sealed).ok()?;
    Some([HEADER, &nonce, &sealed].concat())
}

fn unseal(bytes: &[u8], name: &str) -> Option<Record> {
    let (nonce, sealed) = bytes.strip_prefix(HEADER)?.split_first_chunk()?;
    let (once, mut sealed) = (Nonce::assume_unique_for_key(*nonce), sealed.to_vec());
    let packed = key_of(name)?.open_in_place(once, Aad::from(HEADER), &mut sealed).ok()?;
    serde_json::from_reader(std::io::BufReader::new(flate2::read::GzDecoder::new(&*packed))).ok()
}

impl<'a> Keeper<'a> {
    /// Takes the record's own key out of the listing.
    pub(super) fn open(
        bucket: &'a Bucket,
        listing: &mut Listing,
        client: &Client,
    ) -> Result<(Self, Record)> {
        let found = listing.extract_if(.., |key, _| key.starts_with(NAME_START));
        let mut names: Vec<String> = found.map(|(key, _)| key).collect();
        let mut record = Record::default();
        for name in &names {
            client.conceal(name);
            let bytes = bucket.get(name, "read the record of earlier deploys")?;
            let read = unseal(&bytes, name).ok_or_else(unreadable)?;
            record.objects.extend(read.objects);
            for (cdn, purges) in read.purges {
                record.purges.entry(cdn).or_default().extend(purges);
            }
        }
        if names.len() > 1 {
            record.objects.values_mut().for_each(|stored| stored.digest = None);
        }
        let random = rand::generate::<[u8; 32]>(&SystemRandom::new());
        let random =
            random.map_err(|_| client.failure("start", "the system gives no random numbers"))?;
        let name =
            names.pop().unwrap_or(NAME_START.to_owned() + &silverleaf_http::hex(&random.expose()));
        client.conceal(&name);
        Ok((Self { bucket, name, rivals: names, saved: record.clone() }, record))
    }

    pub(super) fn mark(&self, digest: &str) -> (String, String) {
        header(MARK, &(site_id(&self.name) + digest))
    }

    /// `None` for an object that is someone else's, or another site's.
    pub(super) fn marked_digest(&self, key: &str) -> Result<Option<String>> {
        let mark = self.bucket.head(key, MARK)?.unwrap_or_default();
        let mut names = self.rivals.iter().chain([&self.name]);
        Ok(names.find_map(|name| mark.strip_prefix(&site_id(name))).map(str::to_owned))
    }

    /// It writes nothing if nothing has changed.
    pub(super) fn save(&mut self, record: &Record) -> Result<()> {
        if *record == self.saved {
            return Ok(());
        }
        let action = "write the record of this deploy";
        let sealed = seal(record, &self.name);
        let sealed = sealed.ok_or_else(|| Diagnostic::error(format!("could not {action}")))?;
        let headers = vec![
            header("Cache-Control", "private, no-store"),
            header("Content-Type", "application/octet-stream"),
        ];
        let headers = [headers, self.bucket.storage_headers.clone()].concat();
        self.bucket.put(&self.name, headers, &sealed, action)?;
        self.saved = record.clone();
        self.rivals.drain(..).try_for_each(|rival| self.bucket.delete(&rival, action))
    }
}

fn unreadable() -> Diagnostic {
    Diagnostic::error(
        "the bucket's record of earlier deploys is damaged, or from a newer silverleaf",
    )
    .hint(format!(
        "restore the object {NAME_START}…; or delete it, and then by hand each page that has \
             left the site since the last deploy"
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_record_opens_only_whole_and_under_its_name() {
        let purges = Purges::from([("/withdrawn/".to_owned(), true)]);
        let record = Record { purges: [("a".to_owned(), purges)].into(), ..Record::default() };
        let sealed = seal(&record, "one").unwrap();
        assert!(unseal(&sealed, "one") == Some(record));
        assert!(unseal(&sealed, "two").is_none());
        assert!((0..sealed.len()).all(|length| unseal(&sealed[..length], "one").is_none()));
    }
}
