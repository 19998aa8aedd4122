// Searches the index that lies beside this file. `search` gives results, and `attach` shows them
// below an input. Words are split as in words.rs.

/** @typedef {{version: string, pages: number, pagesPerFile: number, firstWords: string[]}} Index */
/** @typedef {{text: string, isMatch: boolean}} Piece */
/** @typedef {{link: string, title: string, excerpt: Piece[]}} Result */

const UNSPACED =
  "\\u0e00-\\u0eff\\u1000-\\u109f\\u1780-\\u17ff\\u3040-\\u9fff\\u{20000}-\\u{3ffff}";
const LETTER = "[\\p{Alphabetic}\\p{N}\\p{M}]";
const WORD = new RegExp(`((?:(?=${LETTER})[${UNSPACED}])+)|(?:(?![${UNSPACED}])${LETTER})+`, "gu");
const DROPPED = /[\u0300-\u036f\u0591-\u05bd\u064b-\u0652\u00ad]/g;
/** @type {Record<string, string>} */
const BASE_LETTERS = { ς: "σ", ø: "o", ł: "l", đ: "d", ı: "i", ß: "ss" };
const ENGLISH_ENDING = /(?<=^[a-z]{3,})(?:ies|ied|es|s|ing|ed|e|y)$/;
const DOUBLED_CONSONANT = /(?<=^[a-z]{2,}([b-df-hj-np-tv-z]))\1$/;
// A short start of a word could otherwise fetch much of the index.
const MAX_WORD_FILES = 4;
const EXCERPT_CHARACTERS = 170;
const RESULTS_AT_ONCE = 8;

/** @type {Map<string, Promise<any>>} */
const files = new Map();

/**
 * @param {string} name
 * @returns {Promise<any>}
 */
function load(name) {
  const cache = name.includes("?") ? "default" : "no-cache";
  const url = new URL(name, import.meta.url);
  const file = files.get(name) ?? fetch(url, { cache }).then((reply) => reply.json());
  files.set(name, file);
  file.catch(() => files.delete(name));
  return file;
}

/**
 * @param {string} text
 * @returns {string}
 */
function fold(text) {
  const plain = text.normalize("NFKD").toLowerCase().replace(DROPPED, "");
  return plain.replace(/[ςøłđıß]/g, (letter) => BASE_LETTERS[letter]).normalize("NFC");
}

/**
 * @param {string} query
 * @returns {string[]}
 */
function termsOf(query) {
  return [...fold(query).matchAll(WORD)].flatMap(([word, unspaced]) => {
    const characters = [...word];
    if (!unspaced || characters.length === 1) return [word];
    return characters.slice(1).map((second, at) => characters[at] + second);
  });
}

/**
 * A term finds the words that start with it, or with it less an English ending.
 * @param {string} term
 * @returns {string}
 */
function stemOf(term) {
  return term.replace(ENGLISH_ENDING, "").replace(DOUBLED_CONSONANT, "");
}

/**
 * @param {string} term
 * @param {Index} index
 * @returns {Promise<Map<number, number>>} The score of each page that has it.
 */
async function pagesWith(term, { firstWords, pages, version }) {
  const stem = stemOf(term);
  const fileOf = (/** @type {string} */ word) =>
    firstWords.filter((first) => first <= word).length - 1;
  const following = firstWords.flatMap((first, at) => (first.startsWith(stem) ? [at] : []));
  const numbers = new Set([fileOf(term), fileOf(stem), ...following.slice(0, MAX_WORD_FILES)]);
  numbers.delete(-1);
  /** @type {Record<string, number[]>[]} */
  const found = await Promise.all([...numbers].map((at) => load(`words-${at}.json?${version}`)));
  /** @type {Map<number, number>} */
  const scores = new Map();
  for (const [word, postings] of found.flatMap(Object.entries)) {
    const isInflection = stemOf(word) === stem;
    if (!word.startsWith(term) && !isInflection) continue;
    const likeness = word === term ? 1 : isInflection ? 0.85 : (0.5 * term.length) / word.length;
    for (let at = 0, page = 0; at < postings.length; at += 2) {
      page += postings[at];
      scores.set(page, Math.max(scores.get(page) ?? 0, postings[at + 1] * likeness));
    }
  }
  const rarity = Math.log(1 + pages / scores.size);
  return new Map([...scores].map(([page, score]) => [page, score * rarity]));
}

/**
 * @param {string} text
 * @param {string[]} terms
 * @returns {Piece[]}
 */
function excerptOf(text, terms) {
  const spans = [...text.matchAll(WORD)].flatMap(({ 0: word, 1: unspaced, index }) => {
    if (!unspaced) {
      const isMatch = terms.some((term) => fold(word).startsWith(stemOf(term)));
      return isMatch ? [[index, index + word.length]] : [];
    }
    const places = terms.map((term) => [word.indexOf(term), term.length]).filter(([at]) => at >= 0);
    return places
      .map(([at, length]) => [index + at, index + at + length])
      .sort((a, b) => a[0] - b[0]);
  });
  const wanted = Math.max(0, (spans[0]?.[0] ?? 0) - EXCERPT_CHARACTERS / 4) | 0;
  const start = Math.max(text.lastIndexOf(" ", wanted) + 1, wanted - 20);
  const limit = start + EXCERPT_CHARACTERS;
  const end =
    limit < text.length ? Math.max(text.lastIndexOf(" ", limit), limit - 20) : text.length;
  const pieces = [{ text: start > 0 ? "…" : "", isMatch: false }];
  let done = start;
  for (const [from, to] of spans.filter(([, to]) => to <= end)) {
    pieces.push({ text: text.slice(done, from), isMatch: false });
    pieces.push({ text: text.slice(Math.max(from, done), to), isMatch: true });
    done = Math.max(done, to);
  }
  const rest = text.slice(done, end) + (end < text.length ? "…" : "");
  return [...pieces, { text: rest, isMatch: false }];
}

/**
 * The pages that have every word, the best first.
 * @param {string} query
 * @param {number} limit
 * @returns {Promise<{total: number, results: Result[]}>}
 */
export async function search(query, limit = RESULTS_AT_ONCE) {
  /** @type {Index} */
  const index = await load("index.json");
  const terms = termsOf(query);
  const found = await Promise.all(terms.map((term) => pagesWith(term, index)));
  const ranked = [...(found[0]?.keys() ?? [])]
    .filter((page) => found.every((scores) => scores.has(page)))
    .map((page) => [page, found.reduce((sum, scores) => sum + (scores.get(page) ?? 0), 0)])
    .sort((a, b) => b[1] - a[1] || a[0] - b[0]);
  const results = ranked.slice(0, limit).map(async ([page]) => {
    const file = await load(`pages-${Math.floor(page / index.pagesPerFile)}.json?${index.version}`);
    const [link, title, text] = file[page % index.pagesPerFile];
    return { link, title, excerpt: excerptOf(text, terms) };
  });
  return { total: ranked.length, results: await Promise.all(results) };
}

/**
 * @param {string} name
 * @param {...(Node | string)} children
 * @returns {HTMLElement}
 */
function element(name, ...children) {
  const made = document.createElement(name);
  made.append(...children);
  return made;
}

/**
 * @param {Result} result
 * @returns {HTMLElement}
 */
function show({ link, title, excerpt }) {
  const pieces = excerpt.map(({ text, isMatch }) => (isMatch ? element("mark", text) : text));
  const anchor = element("a", element("strong", title), " ", element("span", ...pieces));
  anchor.setAttribute("href", link);
  return element("li", anchor);
}

/** @type {WeakSet<HTMLInputElement>} */
const attached = new WeakSet();

/**
 * Adds a `.search-results` after the input. Its words come from the input's `data-none`,
 * `data-one`, `data-many` (with `{count}`), `data-more` and `data-failed`.
 * @param {HTMLInputElement} input
 * @returns {void}
 */
export function attach(input) {
  if (attached.has(input)) return;
  attached.add(input);
  const { none = "No results", one = "1 result", many = "{count} results" } = input.dataset;
  const { more = "More results", failed = "Search is not available" } = input.dataset;
  const [status, list, button] = [element("p"), element("ol"), element("button", more)];
  const panel = element("div", status, list, button);
  Object.assign(panel, { className: "search-results", hidden: true, tabIndex: -1 });
  status.setAttribute("role", "status");
  button.setAttribute("type", "button");
  input.after(panel);

  const update = async (limit = RESULTS_AT_ONCE) => {
    const query = input.value;
    const found = await search(query, limit).catch(() => null);
    if (query !== input.value) return;
    const { total = 0, results = [] } = found ?? {};
    const count = [none, one][total] ?? many.replace("{count}", String(total));
    status.textContent = found ? count : failed;
    list.replaceChildren(...results.map(show));
    button.hidden = results.length === total;
    panel.hidden = !query.trim();
  };
  button.addEventListener("click", async () => {
    const shown = list.children.length;
    await update(shown + RESULTS_AT_ONCE);
    list.children[shown]?.querySelector("a")?.focus();
  });
  const onKey = (/** @type {KeyboardEvent} */ event) => {
    const stops = [input, ...list.querySelectorAll("a")];
    const at = stops.findIndex((stop) => stop === document.activeElement);
    if (event.isComposing) return;
    if (event.key === "ArrowDown") stops[at + 1]?.focus();
    else if (event.key === "ArrowUp") stops[at - 1]?.focus();
    else if (event.key === "Enter" && at === 0) stops[1]?.focus();
    else if (event.key === "Escape" && !panel.hidden) close(true);
    else return;
    event.preventDefault();
  };
  const close = (/** @type {boolean} */ returnsFocus) => {
    if (returnsFocus) input.focus();
    panel.hidden = true;
  };
  for (const part of [input, panel]) part.addEventListener("keydown", onKey);
  for (const type of ["input", "click"]) input.addEventListener(type, () => update());
  for (const type of ["pointerdown", "focusin"]) {
    document.addEventListener(type, (event) => {
      if (!event.composedPath().some((part) => part === input || part === panel)) close(false);
    });
  }
  update();
}
