//! S3, and stores like it.
//!
//! 1. `objects` says what the bucket should hold, and `plan` what differs.
//! 2. The `record` gets the keys and purges to come, so that any later deploy can finish this one.
//! 3. Uploads follow, in stages; then deletions; then purges.

mod bucket;
mod objects;
mod plan;
mod record;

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
use crate::{Deploy, Report};
use bucket::{Bucket, MAX_KEY_BYTES};
use objects::{Body, Objects};
use plan::{Plan, Upload};
use record::{Keeper, Record, Stored};

/// A larger file goes in parts.
const MAX_SINGLE_BYTES: u64 = 16 << 20;
/// One object that cannot be deleted must not keep the others online, but an outage ends the work.
const MAX_FAILED_DELETIONS: usize = 10;

pub(super) fn deploy(deploy: &Deploy, settings: &S3) -> Result<Report> {
    let cdns = Cdn::all(deploy, settings)?;
    let (prefix, sub_path) = (settings.prefix.clone(), deploy.built.base.prefix());
    deploy.diagnostics.extend((prefix.is_none() && !sub_path.is_empty()).then(|| {
        Diagnostic::note(format!(
            "links start with {sub_path}/, but the files go to the bucket's top"
        ))
        .at(&deploy.target.span)
        .hint(format!(
            "set `prefix: {}`; or `prefix: /`, if a proxy takes that off",
            url::decode(sub_path)
        ))
    }));
    let prefix = prefix.unwrap_or_default();
    let mut wanted = objects::of_site(deploy, settings);
    wanted.retain(|key, _| !(prefix.is_empty() && key.is_empty()));
    if let Some(key) = wanted.keys().find(|key| prefix.len() + key.len() > MAX_KEY_BYTES) {
        return Err(Diagnostic::error(format!("/{key} is too long a path for S3"))
            .hint(format!("shorten it to {MAX_KEY_BYTES} bytes, with the prefix")));
    }
    let aws = Aws::new(deploy.client, settings.region.as_deref())?;
    let bucket = Bucket::new(&aws, settings, prefix, objects::storage_headers(&wanted));

    let mut listing = bucket.list()?;
    let (mut keeper, earlier) = Keeper::open(&bucket, &mut listing, deploy.client)?;
    let plan = Plan::new(&wanted, &listing, &earlier.objects, &keeper, settings.grace_seconds)?;
    guard_deletions(&plan, deploy, settings)?;
    let mut record = intent(&plan, earlier, &cdns, deploy);
    let report = report(&plan, &wanted, &record);
    if deploy.deploy_options.dry_run {
        return Ok(report);
    }

    keeper.save(&record)?;
    // If this fails, the intent stands, and the next deploy looks at each object in it.
    upload_all(&plan, &keeper, &mut record, deploy)?;
    delete_all(&plan, &bucket, &mut record, deploy);
    for cdn in &cdns {
        if let Some(waiting) = record.purges.get_mut(cdn.name()) {
            deploy.diagnostics.keep(cdn.purge(waiting, deploy, &aws));
        }
    }
    record.purges.retain(|_, waiting| !waiting.is_empty());
    keeper.save(&record).map(|()| report)
}

fn guard_deletions(plan: &Plan, deploy: &Deploy, settings: &S3) -> Result<()> {
    let ((deleted, all), most) = (plan.deleted_share(), settings.max_delete_percent as usize);
    let is_lone = deleted == 1 && most > 0;
    if deploy.deploy_options.force || is_lone || deleted * 100 <= all * most {
        return Ok(());
    }
    let message = format!("this would delete {deleted} of {all} files, which is more than {most}%");
    let hint = "if the build is right, add --force; --dry-run lists them";
    if !deploy.deploy_options.dry_run {
        return Err(Diagnostic::error(message).at(&deploy.target.span).hint(hint));
    }
    deploy.diagnostics.push(Diagnostic::warning(message).hint("the deploy will need --force"));
    Ok(())
}

fn intent(plan: &Plan, mut earlier: Record, cdns: &[Cdn], deploy: &Deploy) -> Record {
    let mut record = Record { objects: plan.ours.clone(), ..Record::default() };
    for upload in &plan.uploads {
        let stored = Stored { is_file: upload.object.is_file, ..Stored::default() };
        record.objects.insert(upload.key.to_owned(), stored);
    }
    for cdn in cdns {
        let mut waiting = earlier.purges.remove(cdn.name()).unwrap_or_default();
        for (link, is_hard) in plan.purges(&deploy.built.base) {
            *waiting.entry(link).or_default() |= is_hard;
        }
        record.purges.extend((!waiting.is_empty()).then(|| (cdn.name().to_owned(), waiting)));
    }
    record
}

/// It counts files, and not a page's further keys.
fn report(plan: &Plan, wanted: &Objects, record: &Record) -> Report {
    let is_own = |key: &str| {
        let page = format!("{}/index.html", key.trim_end_matches('/'));
        let page = page.trim_start_matches('/');
        !wanted.contains_key(page) && !plan.ours.contains_key(page)
    };
    let paths = |keys: &mut dyn Iterator<Item = &str>| -> Vec<String> {
        keys.filter(|key| is_own(key)).map(|key| format!("/{key}")).collect()
    };
    let uploaded = paths(&mut plan.uploads.iter().map(|upload| upload.key));
    let mut purged: Vec<String> =
        record.purges.values().flat_map(|it| it.keys().cloned()).collect();
    purged.sort();
    purged.dedup();
    Report {
        unchanged: wanted.keys().filter(|key| is_own(key)).count() - uploaded.len(),
        uploaded,
        bytes: plan.uploads.iter().map(|upload| upload.object.size()).sum(),
        deleted: Some(paths(&mut plan.deletions.iter().map(String::as_str))),
        kept: paths(&mut plan.kept.iter().map(String::as_str)),
        purged,
        url: None,
    }
}

fn upload_all(plan: &Plan, keeper: &Keeper, record: &mut Record, deploy: &Deploy) -> Result<()> {
    if !plan.uploads.is_empty() {
        deploy.progress.begin("Uploading", plan.uploads.len());
    }
    let objects = Mutex::new(&mut record.objects);
    plan.uploads.chunk_by(|a, b| a.stage() == b.stage()).try_for_each(|stage| {
        stage.par_iter().with_max_len(1).try_for_each(|upload| {
            let stored = send(upload, keeper, deploy)?;
            lock(&objects).insert(upload.key.to_owned(), stored);
            deploy.progress.step();
            Ok(())
        })
    })
}

fn send(&Upload { key, object, .. }: &Upload, keeper: &Keeper, deploy: &Deploy) -> Result<Stored> {
    let (bucket, digest, action) = (keeper.bucket, object.digest(), &format!("upload /{key}"));
    let headers = object.headers.iter().cloned().chain([keeper.mark(&digest)]).collect();
    let etag = match object.body {
        Body::Text(ref text) => bucket.put(key, headers, text.as_bytes(), action),
        Body::File(file, entry) if entry.size > MAX_SINGLE_BYTES => {
            let read = |part| deploy.built.read_part(file, part);
            bucket.put_in_parts(key, headers, entry.size, read, || deploy.built.check(file), action)
        }
        Body::File(file, _) => bucket.put(key, headers, &deploy.built.read(file)?, action),
    }?;
    Ok(Stored { digest: Some(digest), etag, is_file: object.is_file, retired: None })
}

/// A grace period starts here, when no page in the bucket names the file any more.
fn delete_all(plan: &Plan, bucket: &Bucket, record: &mut Record, deploy: &Deploy) {
    let now = jiff::Timestamp::now().as_second();
    for key in &plan.kept {
        record
            .objects
            .entry(key.clone())
            .and_modify(|stored| _ = stored.retired.get_or_insert(now));
    }
    if !plan.deletions.is_empty() {
        deploy.progress.begin("Deleting", plan.deletions.len());
    }
    let failures = AtomicUsize::new(0);
    let delete = |key: &&String| {
        let deleted = deploy.diagnostics.keep(bucket.delete(key, &format!("delete /{key}")));
        failures.fetch_add(usize::from(deleted.is_none()), Relaxed);
        deleted.map(|()| deploy.progress.step()).is_some()
    };
    let tried = plan.deletions.par_iter().filter(|_| failures.load(Relaxed) < MAX_FAILED_DELETIONS);
    for key in tried.filter(delete).collect::<Vec<_>>() {
        record.objects.remove(key);
    }
}
