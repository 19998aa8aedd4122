//! Deploys to S3, and to stores like it.
//!
//! 1. `objects` says what the bucket should hold, and `plan` what differs.
//! 2. The `record` gets the keys and purges to come, so that any later deploy can finish this one.
//! 3. Uploads follow, in stages; then deletions; then purges.

mod bucket;
mod objects;
mod plan;
mod record;

use std::collections::BTreeSet;
use std::sync::Mutex;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use rayon::prelude::*;
use silverleaf_content::config::targets::S3;
use silverleaf_core::diagnostic::{Diagnostic, Result};
use silverleaf_core::memo::lock;
use silverleaf_core::url;

use crate::aws::Aws;
use crate::purge::Cdn;
use crate::{Deploy, DeployReport};
use bucket::{Bucket, MAX_KEY_BYTES};
use objects::{Body, SiteObjects};
use plan::{Plan, Upload};
use record::{DeployRecord, ObjectState, StateStore};

/// A larger file is uploaded in parts.
const MAX_SINGLE_BYTES: u64 = 16 << 20;
/// One object that cannot be deleted must not keep the others online, but an outage ends the work.
const MAX_FAILED_DELETIONS: usize = 10;

/// Brings the bucket up to date with the site, or in a dry run reports what that would take.
pub(super) fn deploy(deploy: &Deploy, settings: &S3) -> Result<DeployReport> {
    let cdns = Cdn::all(deploy, settings)?;
    let prefix = key_prefix(deploy, settings);
    let mut objects = objects::for_site(deploy, settings);
    if prefix.is_empty() {
        // S3 has no empty key.
        objects.remove("");
    }
    check_key_lengths(&objects, &prefix)?;

    let aws = Aws::new(deploy.client, settings.region.as_deref())?;
    let bucket = Bucket::new(&aws, settings, prefix, objects::storage_headers(&objects));
    let mut listing = bucket.list()?;
    let (mut store, previous) = StateStore::open(&bucket, &mut listing, deploy.client)?;

    let plan = Plan::new(&objects, &listing, &previous.objects, &store, settings.grace_seconds)?;
    check_deletion_limit(&plan, deploy, settings)?;
    let mut record = record_of_intent(&plan, previous, &cdns, deploy);
    let report = report(&plan, &objects, &record);
    if deploy.options.dry_run {
        return Ok(report);
    }

    store.save(&record)?;
    // If this fails, the intent stands, and the next deploy looks at each object in it.
    upload_all(&plan, &store, &mut record, deploy)?;
    start_grace_periods(&plan, &mut record);
    delete_all(&plan, &bucket, &mut record, deploy);

    for cdn in &cdns {
        if let Some(pending) = record.purges.get_mut(cdn.name()) {
            deploy.diagnostics.keep(cdn.purge(pending, deploy, &aws));
        }
    }
    record.purges.retain(|_, pending| !pending.is_empty());
    store.save(&record)?;
    Ok(report)
}

/// What every key starts with. If the target has no prefix and the site a sub-path, that is noted.
fn key_prefix(deploy: &Deploy, settings: &S3) -> String {
    if let Some(prefix) = &settings.prefix {
        return prefix.clone();
    }

    let sub_path = deploy.site.base.prefix();
    if !sub_path.is_empty() {
        let message = format!("links start with {sub_path}/, but the files go to the bucket's top");
        let hint = format!(
            "set `prefix: {}`; or `prefix: /`, if a proxy takes that off",
            url::decode(sub_path)
        );
        deploy.diagnostics.push(Diagnostic::note(message).at(&deploy.target.span).hint(hint));
    }
    String::new()
}

fn check_key_lengths(objects: &SiteObjects, prefix: &str) -> Result<()> {
    if let Some(key) = objects.keys().find(|key| prefix.len() + key.len() > MAX_KEY_BYTES) {
        return Err(Diagnostic::error(format!("/{key} is too long a path for S3"))
            .hint(format!("shorten it to {MAX_KEY_BYTES} bytes, with the prefix")));
    }
    Ok(())
}

/// Refuses a plan that deletes more than `max_delete` allows. A dry run only gets a warning.
fn check_deletion_limit(plan: &Plan, deploy: &Deploy, settings: &S3) -> Result<()> {
    let deleted = plan.count_stable_files(plan.deletions.iter());
    let total = plan.count_stable_files(plan.owned.keys());
    let limit = settings.max_delete_percent as usize;
    let is_single_file = deleted == 1 && limit > 0;
    if deploy.options.force || is_single_file || deleted * 100 <= total * limit {
        return Ok(());
    }

    let message =
        format!("this would delete {deleted} of {total} files, which is more than {limit}%");
    if deploy.options.dry_run {
        deploy.diagnostics.push(Diagnostic::warning(message).hint("the deploy will need --force"));
        return Ok(());
    }
    Err(Diagnostic::error(message)
        .at(&deploy.target.span)
        .hint("if the build is right, add --force; --dry-run lists them"))
}

/// The record to save before anything changes. It lists each upload as unfinished, and the purges
/// to come along with those that `previous` still owes.
fn record_of_intent(
    plan: &Plan,
    mut previous: DeployRecord,
    cdns: &[Cdn],
    deploy: &Deploy,
) -> DeployRecord {
    let mut record = DeployRecord { objects: plan.owned.clone(), ..DeployRecord::default() };
    for upload in &plan.uploads {
        let unfinished = ObjectState { is_file: upload.object.is_file, ..ObjectState::default() };
        record.objects.insert(upload.key.to_owned(), unfinished);
    }

    for cdn in cdns {
        let mut pending = previous.purges.remove(cdn.name()).unwrap_or_default();
        for (link, is_hard) in plan.purges(&deploy.site.base) {
            *pending.entry(link).or_default() |= is_hard;
        }
        if !pending.is_empty() {
            record.purges.insert(cdn.name().to_owned(), pending);
        }
    }
    record
}

/// Summarizes a plan. It counts files, and not the aliases of a page.
fn report(plan: &Plan, objects: &SiteObjects, record: &DeployRecord) -> DeployReport {
    let uploaded = file_paths(plan.uploads.iter().map(|upload| upload.key), plan, objects);
    let file_count = objects.keys().filter(|key| !is_alias(key, plan, objects)).count();
    let purged: BTreeSet<&String> = record.purges.values().flat_map(|links| links.keys()).collect();

    DeployReport {
        unchanged: file_count - uploaded.len(),
        uploaded,
        bytes: plan.uploads.iter().map(|upload| upload.object.size()).sum(),
        deleted: Some(file_paths(plan.deletions.iter().map(String::as_str), plan, objects)),
        kept: file_paths(plan.kept.iter().map(String::as_str), plan, objects),
        purged: purged.into_iter().cloned().collect(),
        url: None,
    }
}

/// Whether a key such as `a` or `a/` stands for a page `a/index.html`, in the site or the bucket.
fn is_alias(key: &str, plan: &Plan, objects: &SiteObjects) -> bool {
    let page = format!("{}/index.html", key.trim_end_matches('/'));
    let page = page.trim_start_matches('/');
    objects.contains_key(page) || plan.owned.contains_key(page)
}

/// The path of each of `keys` that is not an alias.
fn file_paths<'a>(
    keys: impl Iterator<Item = &'a str>,
    plan: &Plan,
    objects: &SiteObjects,
) -> Vec<String> {
    keys.filter(|key| !is_alias(key, plan, objects)).map(|key| format!("/{key}")).collect()
}

/// Uploads one stage after the other, each in parallel, and records each object that has arrived.
fn upload_all(
    plan: &Plan,
    store: &StateStore,
    record: &mut DeployRecord,
    deploy: &Deploy,
) -> Result<()> {
    if !plan.uploads.is_empty() {
        deploy.progress.begin("Uploading", plan.uploads.len());
    }

    let states = Mutex::new(&mut record.objects);
    for stage in plan.uploads.chunk_by(|a, b| a.stage() == b.stage()) {
        stage.par_iter().with_max_len(1).try_for_each(|upload| -> Result<()> {
            let state = upload_one(upload, store, deploy)?;
            lock(&states).insert(upload.key.to_owned(), state);
            deploy.progress.step();
            Ok(())
        })?;
    }
    Ok(())
}

fn upload_one(upload: &Upload, store: &StateStore, deploy: &Deploy) -> Result<ObjectState> {
    let &Upload { key, object, .. } = upload;
    let digest = object.digest();
    let action = &format!("upload /{key}");
    let mut headers = object.headers.clone();
    headers.push(store.ownership_header(&digest));

    let etag = match object.body {
        Body::Text(ref text) => store.bucket.put(key, headers, text.as_bytes(), action)?,
        Body::File(file, entry) if entry.size > MAX_SINGLE_BYTES => store.bucket.put_in_parts(
            key,
            headers,
            entry.size,
            |range| deploy.site.read_part(file, range),
            || deploy.site.verify_file(file),
            action,
        )?,
        Body::File(file, _) => store.bucket.put(key, headers, &deploy.site.read(file)?, action)?,
    };
    Ok(ObjectState { digest: Some(digest), etag, is_file: object.is_file, retired: None })
}

/// Starts the grace period of each kept file that has none yet. This follows the uploads, when no
/// page in the bucket names those files any more.
fn start_grace_periods(plan: &Plan, record: &mut DeployRecord) {
    let now = jiff::Timestamp::now().as_second();
    for key in &plan.kept {
        if let Some(state) = record.objects.get_mut(key) {
            state.retired.get_or_insert(now);
        }
    }
}

/// Deletes in parallel. An object that cannot be deleted is reported, and stays in the record.
fn delete_all(plan: &Plan, bucket: &Bucket, record: &mut DeployRecord, deploy: &Deploy) {
    if !plan.deletions.is_empty() {
        deploy.progress.begin("Deleting", plan.deletions.len());
    }

    let failures = AtomicUsize::new(0);
    let states = Mutex::new(&mut record.objects);
    plan.deletions.par_iter().for_each(|key| {
        if failures.load(Relaxed) >= MAX_FAILED_DELETIONS {
            return;
        }

        let result = bucket.delete(key, &format!("delete /{key}"));
        if deploy.diagnostics.keep(result).is_some() {
            lock(&states).remove(key);
            deploy.progress.step();
        } else {
            failures.fetch_add(1, Relaxed);
        }
    });
}
