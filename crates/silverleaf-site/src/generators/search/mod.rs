//! The search index, split into small files so that a browser fetches only what a query needs.
//!
//! `words-N.json` maps each word to pairs of a page's number (less the previous pair's) and a
//! score. `pages-N.json` has the link, title and text of some pages. `index.json` says which words
//! are in which file.

mod words;

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use serde_json::json;
use silverleaf_content::{PageId, Value, conventional, routes};
use silverleaf_core::html::searchable_text;

use super::Deliver;
use crate::render::Renderer;
use crate::theme::assets::script;

const PAGES_PER_FILE: usize = 8;
const WORDS_FILE_BYTES: usize = 24_000;
/// All of a page can be found, but an excerpt comes from this much of it.
const KEPT_TEXT_BYTES: usize = 12_000;
/// The fields that are searched although a type does not list them.
const USUAL_FIELDS: [&str; 3] = [conventional::TEASER, conventional::SUMMARY, conventional::INTRO];
/// What a word in the title adds to its count. No text has a word this many times, so [`score`] can
/// tell the two apart: `count >= IN_TITLE` flags the title, and `count % IN_TITLE` is the rest.
const IN_TITLE: u32 = 1 << 20;
const MAX_SCORE: u32 = 99;
/// The part of the score that is for being in the title.
const TITLE_POINTS: u32 = 45;
/// BM25's `k1`, at its usual value.
const SATURATION: f32 = 1.2;
/// BM25's `b`, at its usual value.
const LENGTH_WEIGHT: f32 = 0.75;
/// The number of hexadecimal digits in the index's version.
const VERSION_LENGTH: usize = 12;

/// How often one page has a word.
struct Posting {
    page_number: u32,
    /// The occurrences outside the title, plus [`IN_TITLE`] for each one in it.
    count: u32,
}

/// An inverted index of consecutive pages.
#[derive(Default)]
struct WordIndex {
    /// The pages that have each word, in order.
    postings: FxHashMap<String, Vec<Posting>>,
    /// The number of words in each page.
    lengths: Vec<u32>,
}

/// One `words-N.json`.
struct WordsFile {
    first_word: String,
    /// The `"word":[…]` members of its JSON object, joined by commas, without the braces.
    members: String,
}

/// Generates one locale's search index and the script that reads it, if search is on.
pub(crate) fn write(renderer: &Renderer, deliver: Deliver) {
    if !renderer.searchable.is_on() {
        return;
    }
    let site = &renderer.site;
    let folder = routes::search_folder(site);
    let pages: Vec<PageId> = site
        .in_tree_order()
        .filter(|&page| site.has_html(page) && site.is_findable(page))
        .collect();

    let chunks: Vec<(blake3::Hash, WordIndex)> = pages
        .par_chunks(PAGES_PER_FILE)
        .enumerate()
        .map(|(number, pages)| {
            let (json, index) = index_pages(renderer, number * PAGES_PER_FILE, pages);
            let hash = blake3::hash(json.as_bytes());
            deliver(&format!("{folder}pages-{number}.json"), json, None);
            (hash, index)
        })
        .collect();

    let mut version = blake3::Hasher::new();
    let mut index = WordIndex::default();
    for (hash, chunk) in chunks {
        version.update(hash.as_bytes());
        index.append(chunk);
    }

    let mut first_words = Vec::new();
    for (number, file) in index.into_files().into_iter().enumerate() {
        let json = format!("{{{}}}", file.members);
        version.update(json.as_bytes());
        first_words.push(file.first_word);
        deliver(&format!("{folder}words-{number}.json"), json, None);
    }

    let contents = json!({
        "version": version.finalize().to_hex()[..VERSION_LENGTH],
        "pages": pages.len(),
        "pagesPerFile": PAGES_PER_FILE,
        "firstWords": first_words,
    });
    deliver(&format!("{folder}index.json"), contents.to_string(), None);
    deliver(&routes::search_script_path(site), script::minify(include_str!("search.js")), None);
}

/// The text of one `pages-N.json`, and the words of its pages, which are numbered from `first`.
fn index_pages(renderer: &Renderer, first: usize, pages: &[PageId]) -> (String, WordIndex) {
    let site = &renderer.site;
    let mut index = WordIndex::default();
    let mut rows = Vec::new();

    for (number, &id) in (first as u32..).zip(pages) {
        let page = &site[id];
        let text = page_text(renderer, id);
        let length = index.add_words(number, page.title(), IN_TITLE)
            + index.add_words(number, page.fields.text("meta_description"), 1)
            + index.add_words(number, &text, 1);
        index.lengths.push(length);

        let kept_text = &text[..text.floor_char_boundary(KEPT_TEXT_BYTES)];
        rows.push(json!([page.link(&site.config), page.title(), kept_text]));
    }
    (json!(rows).to_string(), index)
}

/// The text by which a page is found, other than its title: its searchable fields, then its body.
fn page_text(renderer: &Renderer, id: PageId) -> String {
    let site = &renderer.site;
    let page = &site[id];
    let declared = &site.types[page.ty].rules.outputs.searchable_fields;
    let usual =
        USUAL_FIELDS.into_iter().filter(|name| !declared.iter().any(|field| field.name == *name));

    let mut parts = Vec::new();
    for name in usual.chain(declared.iter().map(|field| field.name.as_str())) {
        if ["title", "content"].contains(&name) || site.types[page.shown_as].hides(name) {
            continue;
        }
        for value in page.fields.get(name).items() {
            parts.extend(value_text(renderer, value, id));
        }
    }
    parts.push(renderer.search_text(id));

    parts.retain(|text| !text.is_empty());
    parts.join(" ")
}

fn value_text(renderer: &Renderer, value: &Value, page: PageId) -> Option<String> {
    let site = &renderer.site;
    match value {
        Value::Text(text) => Some(text.to_string()),
        Value::Int(number) => Some(number.to_string()),
        Value::Page(other) => Some(site[*other].title().to_owned()),
        Value::Record(record) => {
            let fields = &site.records[record.0].fields;
            Some([fields.text("title"), fields.text("name")].join(" "))
        }
        _ => renderer.markup_of(value, Some(page)).map(|html| searchable_text(&html)),
    }
}

impl WordIndex {
    /// Counts each word of `text` `weight` times for a page. Returns the number of words.
    fn add_words(&mut self, page_number: u32, text: &str, weight: u32) -> u32 {
        let mut length = 0;
        words::for_each(text, |word| {
            length += 1;
            let posting = Posting { page_number, count: weight };
            let Some(postings) = self.postings.get_mut(word) else {
                self.postings.insert(word.to_owned(), vec![posting]);
                return;
            };
            match postings.last_mut() {
                Some(last) if last.page_number == page_number => {
                    last.count = last.count.saturating_add(weight);
                }
                _ => postings.push(posting),
            }
        });
        length
    }

    /// Adds the index of the pages that follow.
    fn append(&mut self, next: Self) {
        self.lengths.extend(next.lengths);
        for (word, postings) in next.postings {
            self.postings.entry(word).or_default().extend(postings);
        }
    }

    /// Scores each posting, and splits the sorted words into files.
    fn into_files(self) -> Vec<WordsFile> {
        let Self { postings, lengths } = self;
        let total_length: u64 = lengths.iter().map(|&length| u64::from(length)).sum();
        let mean_length = (total_length as f32 / lengths.len() as f32).max(1.0);

        let mut members: Vec<(String, String)> = postings
            .into_par_iter()
            .map(|(word, postings)| {
                let numbers = encode_postings(&postings, &lengths, mean_length);
                let member = format!("{}:{numbers}", json!(word));
                (word, member)
            })
            .collect();
        // The order in which JavaScript compares strings.
        members.par_sort_unstable_by(|(a, _), (b, _)| a.encode_utf16().cmp(b.encode_utf16()));

        let mut files: Vec<WordsFile> = Vec::new();
        for (word, member) in members {
            match files.last_mut() {
                Some(file) if file.members.len() + member.len() <= WORDS_FILE_BYTES => {
                    file.members.extend([",", &member]);
                }
                _ => files.push(WordsFile { first_word: word, members: member }),
            }
        }
        files
    }
}

/// A JSON array with two numbers for each page: its number less the previous one's, and the score.
fn encode_postings(postings: &[Posting], lengths: &[u32], mean_length: f32) -> String {
    let mut numbers = Vec::with_capacity(postings.len() * 2);
    let mut previous = 0;
    for &Posting { page_number, count } in postings {
        numbers.push(page_number - previous);
        numbers.push(score(count, lengths[page_number as usize], mean_length));
        previous = page_number;
    }
    serde_json::to_string(&numbers).unwrap_or_default()
}

/// Scores a word in a page of `length` words by BM25, with extra points if it is in the title.
fn score(count: u32, length: u32, mean_length: f32) -> u32 {
    let title_points = if count >= IN_TITLE { TITLE_POINTS } else { 0 };
    let frequency = (count % IN_TITLE + 1) as f32;
    let length_factor = 1.0 - LENGTH_WEIGHT + LENGTH_WEIGHT * length as f32 / mean_length;
    let share = frequency / (frequency + SATURATION * length_factor);
    title_points + ((share * (MAX_SCORE - TITLE_POINTS) as f32) as u32).max(1)
}
