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

/// How the key of a record starts. The rest is random.
const NAME_PREFIX: &str = ".silverleaf-deploy-";
/// The header on each object that says which site it belongs to, and gives its digest.
const OWNERSHIP_HEADER: &str = "x-amz-meta-silverleaf";
/// How a record starts, with the format's version. The nonce and the encrypted, gzipped JSON
/// follow.
const MAGIC: &[u8] = b"silverleaf deploy record 1\n";

/// What the deploys of a site have put in the bucket, and which purges they still owe. The names of
/// its fields are part of the stored format.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct DeployRecord {
    /// The state of each object, by its key.
    pub objects: BTreeMap<String, ObjectState>,
    /// The purges that are still due, by the CDN's name.
    pub purges: BTreeMap<String, Purges>,
}

impl DeployRecord {
    fn merge(&mut self, other: Self) {
        self.objects.extend(other.objects);
        for (cdn, purges) in other.purges {
            self.purges.entry(cdn).or_default().extend(purges);
        }
    }
}

/// What is known of one object that a deploy uploaded.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct ObjectState {
    /// The digest of its body and headers. `None` while an upload is under way, or was when a
    /// deploy stopped.
    pub digest: Option<String>,
    /// The ETag that the store gave it, which shows whether anyone has replaced it.
    pub etag: String,
    /// Whether it is a file of the site, and not an alias or a generated redirect.
    pub is_file: bool,
    /// When a fingerprinted file left the site, in Unix seconds.
    pub retired: Option<i64>,
}

/// Reads and writes a bucket's `DeployRecord`, and tells which objects belong to its site.
pub(super) struct StateStore<'a> {
    pub bucket: &'a Bucket<'a>,
    /// The record's key, which is a secret.
    name: String,
    /// The keys of further records, from first deploys that ran at the same time.
    duplicates: Vec<String>,
    /// What the bucket has now.
    saved: DeployRecord,
}

fn encryption_key(name: &str) -> Option<LessSafeKey> {
    let key = blake3::derive_key("silverleaf deploy record 1", name.as_bytes());
    UnboundKey::new(&CHACHA20_POLY1305, &key).ok().map(LessSafeKey::new)
}

/// The start of the site's ownership headers. It does not reveal the record's name.
fn site_id(name: &str) -> String {
    silverleaf_http::hex(&blake3::derive_key("silverleaf site id 1", name.as_bytes())[..8]) + "-"
}

/// Compresses and encrypts a record.
fn seal(record: &DeployRecord, name: &str) -> Option<Vec<u8>> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(&serde_json::to_vec(record).ok()?).ok()?;
    let mut sealed = encoder.finish().ok()?;

    let nonce: [u8; NONCE_LEN] = rand::generate(&SystemRandom::new()).ok()?.expose();
    let unique_nonce = Nonce::assume_unique_for_key(nonce);
    encryption_key(name)?
        .seal_in_place_append_tag(unique_nonce, Aad::from(MAGIC), &mut sealed)
        .ok()?;
    Some([MAGIC, &nonce, &sealed].concat())
}

/// Reads what `seal` wrote under this name. `None` if it is damaged, or in another format.
fn unseal(bytes: &[u8], name: &str) -> Option<DeployRecord> {
    let (nonce, sealed) = bytes.strip_prefix(MAGIC)?.split_first_chunk()?;
    let nonce = Nonce::assume_unique_for_key(*nonce);
    let mut sealed = sealed.to_vec();

    let compressed =
        encryption_key(name)?.open_in_place(nonce, Aad::from(MAGIC), &mut sealed).ok()?;
    serde_json::from_reader(std::io::BufReader::new(flate2::read::GzDecoder::new(&*compressed)))
        .ok()
}

impl<'a> StateStore<'a> {
    /// Reads the bucket's record, which is empty before the first deploy, and takes its key out of
    /// `listing`.
    pub(super) fn open(
        bucket: &'a Bucket,
        listing: &mut Listing,
        client: &Client,
    ) -> Result<(Self, DeployRecord)> {
        let records = listing.extract_if(.., |key, _| key.starts_with(NAME_PREFIX));
        let mut names: Vec<String> = records.map(|(key, _)| key).collect();

        let mut record = DeployRecord::default();
        for name in &names {
            client.conceal(name);
            let bytes = bucket.get(name, "read the record of earlier deploys")?;
            record.merge(unseal(&bytes, name).ok_or_else(unreadable_record)?);
        }
        if names.len() > 1 {
            // Any of those deploys may have written an object last, so each must be looked at.
            for state in record.objects.values_mut() {
                state.digest = None;
            }
        }

        let name = names.pop().unwrap_or(random_name(client)?);
        client.conceal(&name);
        Ok((Self { bucket, name, duplicates: names, saved: record.clone() }, record))
    }

    /// The header that marks an object with this digest as belonging to this site.
    pub(super) fn ownership_header(&self, digest: &str) -> (String, String) {
        header(OWNERSHIP_HEADER, &(site_id(&self.name) + digest))
    }

    /// Asks the bucket for the digest in an object's ownership header. `None` for an object that is
    /// someone else's, or another site's.
    pub(super) fn read_digest(&self, key: &str) -> Result<Option<String>> {
        let value = self.bucket.head(key, OWNERSHIP_HEADER)?.unwrap_or_default();
        let mut names = self.duplicates.iter().chain([&self.name]);
        Ok(names.find_map(|name| value.strip_prefix(&site_id(name))).map(str::to_owned))
    }

    /// Writes `record` to the bucket if it has changed, and then deletes any duplicates.
    pub(super) fn save(&mut self, record: &DeployRecord) -> Result<()> {
        if *record == self.saved {
            return Ok(());
        }

        let action = "write the record of this deploy";
        let Some(sealed) = seal(record, &self.name) else {
            return Err(Diagnostic::error(format!("could not {action}")));
        };
        let mut headers = vec![
            header("Cache-Control", "private, no-store"),
            header("Content-Type", "application/octet-stream"),
        ];
        headers.extend_from_slice(&self.bucket.storage_headers);
        self.bucket.put(&self.name, headers, &sealed, action)?;
        self.saved = record.clone();

        for name in self.duplicates.drain(..) {
            self.bucket.delete(&name, action)?;
        }
        Ok(())
    }
}

fn random_name(client: &Client) -> Result<String> {
    let random = rand::generate::<[u8; 32]>(&SystemRandom::new())
        .map_err(|_| client.failure("start", "the system gives no random numbers"))?;
    Ok(NAME_PREFIX.to_owned() + &silverleaf_http::hex(&random.expose()))
}

fn unreadable_record() -> Diagnostic {
    let message = "the bucket's record of earlier deploys is damaged, or from a newer silverleaf";
    Diagnostic::error(message).hint(format!(
        "restore the object {NAME_PREFIX}…; or delete it, and then by hand each page that has \
         left the site since the last deploy"
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_record_opens_only_whole_and_under_its_name() {
        let purges = Purges::from([("/withdrawn/".to_owned(), true)]);
        let record =
            DeployRecord { purges: [("a".to_owned(), purges)].into(), ..DeployRecord::default() };
        let sealed = seal(&record, "one").unwrap();
        assert!(unseal(&sealed, "one") == Some(record));
        assert!(unseal(&sealed, "two").is_none());
        assert!((0..sealed.len()).all(|length| unseal(&sealed[..length], "one").is_none()));
    }
}
