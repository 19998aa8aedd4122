//! The search index: files that a browser fetches a few of, for the words that are typed.
//!
//! `words-N.json` maps each word to pairs of a page's number (as a step from the one before) and a
//! score. `pages-N.json` has the link, title and text of some pages. `index.json` says which words
//! are in which file.

mod words;

use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use serde_json::json;
use silverleaf_content::{PageId, Value, routes};
use silverleaf_core::html::searchable_text;

use super::Deliver;
use crate::render::Renderer;
use crate::theme::assets::script;

const PAGES_PER_FILE: usize = 8;
const WORDS_FILE_BYTES: usize = 24_000;
/// All of a page can be found, but an excerpt comes from this much of it.
const KEPT_TEXT_BYTES: usize = 12_000;
/// A word in the title counts as this many in the text, which no text has.
const IN_TITLE: u32 = 1 << 20;
/// Of a score of up to 99.
const TITLE_POINTS: u32 = 45;
/// BM25's usual constants.
const SATURATION: f32 = 1.2;
const LENGTH_WEIGHT: f32 = 0.75;

/// Each word, with the pages that have it, and how often.
type Postings = FxHashMap<String, Vec<(u32, u32)>>;

struct Part {
    file: String,
    postings: Postings,
    lengths: Vec<u32>,
}

fn text_of(renderer: &Arc<Renderer>, id: PageId) -> String {
    let (site, page) = (&renderer.site, &renderer.site[id]);
    let declared =
        site.types[page.ty].rules.outputs.searchable_fields.iter().map(|field| field.name.as_str());
    let values = ["teaser", "summary", "intro"]
        .into_iter()
        .filter(|name| !declared.clone().any(|other| other == *name))
        .chain(declared.clone());
    let values = values
        .filter(|name| {
            !["title", "content"].contains(name) && !site.types[page.shown_as].hides(name)
        })
        .flat_map(|name| page.fields.get(name).items());
    let fields = values.filter_map(|value| match value {
        Value::Text(text) => Some(text.to_string()),
        Value::Int(number) => Some(number.to_string()),
        Value::Page(other) => Some(site[*other].title().to_owned()),
        Value::Record(record) => {
            Some(["title", "name"].map(|name| site.records[record.0].fields.text(name)).join(" "))
        }
        _ => renderer.markup_of(value, Some(id)).map(|html| searchable_text(&html)),
    });
    let parts: Vec<String> =
        fields.chain([renderer.search_text(id)]).filter(|text| !text.is_empty()).collect();
    parts.join(" ")
}

fn read(renderer: &Arc<Renderer>, first: usize, pages: &[PageId]) -> Part {
    let (site, mut postings, mut lengths, mut rows) =
        (&renderer.site, Postings::default(), Vec::new(), Vec::new());
    for (number, &id) in (first as u32..).zip(pages) {
        let (title, text, mut length) = (site[id].title(), text_of(renderer, id), 0);
        for (source, weight) in
            [(title, IN_TITLE), (site[id].fields.text("meta_description"), 1), (&text, 1)]
        {
            words::each(source, |word| {
                length += 1;
                match postings.get_mut(word) {
                    None => _ = postings.insert(word.to_owned(), vec![(number, weight)]),
                    Some(pages) => match pages.last_mut().filter(|(last, _)| *last == number) {
                        Some((_, count)) => *count = count.saturating_add(weight),
                        None => pages.push((number, weight)),
                    },
                }
            });
        }
        lengths.push(length);
        rows.push(json!([
            site[id].link(&site.config),
            title,
            text[..text.floor_char_boundary(KEPT_TEXT_BYTES)]
        ]));
    }
    Part { file: json!(rows).to_string(), postings, lengths }
}

pub fn write(renderer: &Arc<Renderer>, deliver: Deliver) {
    let (site, folder) = (&renderer.site, routes::search_folder(&renderer.site));
    if !renderer.searchable.is_on() {
        return;
    }
    let pages: Vec<PageId> = site
        .in_tree_order()
        .filter(|&page| site.has_html(page) && site.is_findable(page))
        .collect();
    let parts: Vec<(blake3::Hash, Part)> = pages
        .par_chunks(PAGES_PER_FILE)
        .enumerate()
        .map(|(number, pages)| {
            let mut part = read(renderer, number * PAGES_PER_FILE, pages);
            let hash = blake3::hash(part.file.as_bytes());
            deliver(&format!("{folder}pages-{number}.json"), std::mem::take(&mut part.file), None);
            (hash, part)
        })
        .collect();
    let (mut version, mut postings, mut lengths) =
        (blake3::Hasher::new(), Postings::default(), Vec::new());
    for (hash, part) in parts {
        version.update(hash.as_bytes());
        lengths.extend(part.lengths);
        part.postings
            .into_iter()
            .for_each(|(word, pages)| postings.entry(word).or_default().extend(pages));
    }
    let mut first_words = Vec::new();
    for (number, (first, file)) in word_files(postings, &lengths).into_iter().enumerate() {
        version.update(file.as_bytes());
        first_words.push(first);
        deliver(&format!("{folder}words-{number}.json"), file, None);
    }
    let index = json!({ "version": version.finalize().to_hex()[..12], "pages": pages.len(), "pagesPerFile": PAGES_PER_FILE, "firstWords": first_words });
    deliver(&format!("{folder}index.json"), index.to_string(), None);
    let source = include_str!("search.js");
    deliver(
        &routes::search_script_path(site),
        script::minify(source).unwrap_or_else(|| source.to_owned()),
        None,
    );
}

/// Each file with its first word.
fn word_files(postings: Postings, lengths: &[u32]) -> Vec<(String, String)> {
    let mean_length = (lengths.iter().map(|&length| u64::from(length)).sum::<u64>() as f32
        / lengths.len() as f32)
        .max(1.0);
    let entry = |(word, pages): (String, Vec<(u32, u32)>)| {
        let mut before = 0;
        let numbers = pages.into_iter().flat_map(|(page, count)| {
            let length =
                1.0 - LENGTH_WEIGHT + LENGTH_WEIGHT * lengths[page as usize] as f32 / mean_length;
            let (points, count) =
                ((count / IN_TITLE).min(1) * TITLE_POINTS, (count % IN_TITLE + 1) as f32);
            let share = count / (count + SATURATION * length);
            [
                page - std::mem::replace(&mut before, page),
                points + ((share * (99 - TITLE_POINTS) as f32) as u32).max(1),
            ]
        });
        let entry = format!(
            "{}:{}",
            json!(word),
            serde_json::to_string(&numbers.collect::<Vec<_>>()).unwrap_or_default()
        );
        (word, entry)
    };
    let mut entries: Vec<(String, String)> = postings.into_par_iter().map(entry).collect();
    // The order in which JavaScript compares strings.
    entries.par_sort_unstable_by(|a, b| a.0.encode_utf16().cmp(b.0.encode_utf16()));
    let mut files: Vec<(String, String)> = Vec::new();
    for (word, entry) in entries {
        match files.last_mut().filter(|(_, file)| file.len() + entry.len() <= WORDS_FILE_BYTES) {
            Some((_, file)) => file.extend([",", &entry]),
            None => files.push((word, entry)),
        }
    }
    files.into_iter().map(|(first, entries)| (first, format!("{{{entries}}}"))).collect()
}
