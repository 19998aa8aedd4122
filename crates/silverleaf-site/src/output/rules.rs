//! Matches requests against a `_redirects` file as Netlify does, so that a theme's own rules work too.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::ops::Range;

use silverleaf_core::url;

const DEFAULT_STATUS: &str = "301";
const VALID_STATUSES: Range<u16> = 200..600;

/// The parsed rules of a `_redirects` file.
#[derive(Default)]
pub struct RedirectRules {
    rules: Vec<Rule>,
    /// The positions of the rules for one exact path, by that path without its outer slashes.
    exact: HashMap<String, Vec<usize>>,
    /// The positions of the rules with a placeholder or a splat.
    patterns: Vec<usize>,
}

/// What a rule answers to a request.
pub struct RedirectMatch {
    /// The target, with its placeholders filled in.
    pub to: String,
    /// The HTTP status. Outside 3xx, the target is served in place of the path.
    pub status: u16,
    /// Whether it applies although there is a file at the path.
    pub is_forced: bool,
}

/// One line: `/from name=value /to 301!`.
struct Rule {
    from: Vec<Matcher>,
    /// The parameters that a request must have.
    query: Vec<(String, Matcher)>,
    to: String,
    status: u16,
    is_forced: bool,
}

/// What a rule asks of one path segment, or of one parameter's value.
enum Matcher {
    /// This decoded text.
    Literal(String),
    /// Any text, which the target can use. The name has its colon.
    Placeholder(String),
    /// The rest of the path.
    Splat,
}

/// Placeholders' names, each with the text that it matched.
type Captures<'a> = Vec<(&'a str, String)>;

impl RedirectRules {
    /// Parses the text of a `_redirects` file, and skips the lines that it cannot use.
    pub fn parse(file: &str) -> Self {
        let mut rules = Self::default();
        for (position, rule) in file.lines().filter_map(Rule::parse).enumerate() {
            match rule.exact_path() {
                Some(path) => rules.exact.entry(path).or_default().push(position),
                None => rules.patterns.push(position),
            }
            rules.rules.push(rule);
        }
        rules
    }

    /// Applies the first rule that matches a request.
    ///
    /// `path` is decoded and includes the site's sub-path, and `query` is as it was sent.
    pub fn find(&self, path: &str, query: &str) -> Option<RedirectMatch> {
        let exact = self.exact.get(path.trim_matches('/')).map_or(&[][..], Vec::as_slice);
        let (_, first) = [exact, &self.patterns]
            .into_iter()
            .filter_map(|positions| self.first_match(positions, path, query))
            .min_by_key(|(position, _)| *position)?;
        Some(first)
    }

    fn first_match(
        &self,
        positions: &[usize],
        path: &str,
        query: &str,
    ) -> Option<(usize, RedirectMatch)> {
        positions.iter().find_map(|&at| Some((at, self.rules[at].apply(path, query)?)))
    }
}

impl Matcher {
    fn parse(text: &str) -> Self {
        if text == "*" {
            Self::Splat
        } else if text.starts_with(':') {
            Self::Placeholder(text.to_owned())
        } else {
            Self::Literal(url::decode(text).into_owned())
        }
    }
}

impl Rule {
    /// Parses a line. Gives `None` also for a rule that depends on a host, a country, a language or
    /// a role.
    fn parse(line: &str) -> Option<Self> {
        let mut fields =
            line.split_whitespace().take_while(|field| !field.starts_with('#')).peekable();
        let from = fields.next()?.strip_prefix('/')?;
        let segments = from.split('/').filter(|segment| !segment.is_empty());

        let mut query = Vec::new();
        while let Some(pair) =
            fields.next_if(|field| !field.starts_with('/') && !url::is_web(field))
        {
            let (name, value) = pair.split_once('=')?;
            query.push((decode_query(name), Matcher::parse(value)));
        }

        let to = url::encode_unsafe_characters(fields.next()?).into_owned();
        let status_field = fields.next().unwrap_or(DEFAULT_STATUS);
        let status = status_field.trim_end_matches('!').parse().ok()?;
        let has_conditions = fields.next().is_some();
        if has_conditions || !VALID_STATUSES.contains(&status) {
            return None;
        }

        let from = segments.map(Matcher::parse).collect();
        Some(Self { from, query, to, status, is_forced: status_field.ends_with('!') })
    }

    /// The one path that it matches, without outer slashes. `None` if it is a pattern.
    fn exact_path(&self) -> Option<String> {
        let mut segments = Vec::new();
        for matcher in &self.from {
            let Matcher::Literal(text) = matcher else { return None };
            segments.push(text.as_str());
        }
        Some(segments.join("/"))
    }

    fn apply(&self, path: &str, query: &str) -> Option<RedirectMatch> {
        let mut captures = self.match_path(path)?;
        captures.extend(self.match_query(query)?);

        // `:id` must not replace the start of `:identifier`.
        captures.sort_by_key(|(name, _)| Reverse(name.len()));
        let mut to = self.to.clone();
        for (name, value) in &captures {
            to = to.replace(name, &url::encode_path(value));
        }

        // The request's query is passed on, unless either end of the rule has one.
        if self.query.is_empty() && !query.is_empty() && !to.contains('?') {
            to.insert_str(to.find('#').unwrap_or(to.len()), &format!("?{query}"));
        }
        Some(RedirectMatch { to, status: self.status, is_forced: self.is_forced })
    }

    fn match_path(&self, path: &str) -> Option<Captures<'_>> {
        let mut rest = path.trim_start_matches('/');
        let mut captures = Captures::new();
        for matcher in &self.from {
            let (segment, after) = rest.split_once('/').unwrap_or((rest, ""));
            match matcher {
                Matcher::Splat => captures.push((":splat", std::mem::take(&mut rest).to_owned())),
                Matcher::Literal(text) if text == segment => rest = after,
                Matcher::Placeholder(name) if !segment.is_empty() => {
                    captures.push((name, segment.to_owned()));
                    rest = after;
                }
                _ => return None,
            }
        }
        if rest.is_empty() { Some(captures) } else { None }
    }

    fn match_query(&self, query: &str) -> Option<Captures<'_>> {
        let mut captures = Captures::new();
        for (name, matcher) in &self.query {
            let mut pairs = query.split('&').filter_map(|pair| pair.split_once('='));
            let (_, value) = pairs.find(|(key, _)| decode_query(key) == *name)?;
            let value = decode_query(value);
            match matcher {
                Matcher::Literal(text) if *text != value => return None,
                Matcher::Placeholder(name) => {
                    captures.push((name, value.trim_start_matches('/').to_owned()));
                }
                _ => {}
            }
        }
        Some(captures)
    }
}

fn decode_query(part: &str) -> String {
    url::decode(&part.replace('+', " ")).into_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Checks rows of a `_redirects` file, a request, and the answer as `target status`.
    fn check(cases: &[(&str, &str, Option<&str>)]) {
        for &(file, request, expected) in cases {
            let (path, query) = request.split_once('?').unwrap_or((request, ""));
            let answer = RedirectRules::parse(file).find(path, query).map(|answer| {
                let force = if answer.is_forced { "!" } else { "" };
                format!("{} {}{force}", answer.to, answer.status)
            });
            assert_eq!(answer.as_deref(), expected, "{request} under {file:?}");
        }
    }

    #[test]
    fn paths_match_by_segment() {
        check(&[
            ("/a /b", "/a", Some("/b 301")),
            ("/a /b", "/a/", Some("/b 301")),
            ("/a/ /b 302!", "/a", Some("/b 302!")),
            ("/a /b", "/ab", None),
            ("/a /b", "/a/c", None),
            ("/ /b", "/", Some("/b 301")),
            ("/caf%C3%A9 /b", "/café", Some("/b 301")),
            ("/a/* /b/:splat", "/a/c/d/", Some("/b/c/d/ 301")),
            ("/a/* /b/:splat", "/a", Some("/b/ 301")),
            ("/a/* /b/:splat", "/a/c d", Some("/b/c%20d 301")),
            ("/a/* /b", "/ab", None),
            ("/:year/:slug /:slug/:year", "/2020/x", Some("/x/2020 301")),
            ("/a/:id /b/:id", "/a/", None),
            ("/a/:id /b/:id", "/a/1/2", None),
            ("/:id/:identifier /:identifier/:id", "/1/2", Some("/2/1 301")),
        ]);
    }

    #[test]
    fn a_query_is_matched_or_passed_on() {
        check(&[
            ("/a p=1 /b", "/a?x=2&p=1", Some("/b 301")),
            ("/a p=1 /b", "/a?p=2", None),
            ("/a p=1 /b", "/a", None),
            ("/a p=1 q=2 /b", "/a?p=1", None),
            ("/a q=x%20y /b", "/a?q=x+y", Some("/b 301")),
            ("/a p=:page /:page", "/a?p=%2F%2Fc", Some("/c 301")),
            ("/a /b", "/a?x=1", Some("/b?x=1 301")),
            ("/a /b#top", "/a?x=1", Some("/b?x=1#top 301")),
            ("/a /b?y=2", "/a?x=1", Some("/b?y=2 301")),
        ]);
    }

    #[test]
    fn the_first_rule_that_matches_wins() {
        check(&[
            ("/a /first\n/a /second", "/a", Some("/first 301")),
            ("/* /first\n/a /second", "/a", Some("/first 301")),
            ("/a /first\n/* /second", "/a", Some("/first 301")),
            ("/a p=1 /first\n/a /second", "/a", Some("/second 301")),
        ]);
    }

    #[test]
    fn lines_that_cannot_be_used_are_skipped() {
        check(&[
            ("# /a /b", "/a", None),
            ("/a", "/a", None),
            ("a /b", "/a", None),
            ("/a /b moved", "/a", None),
            ("/a /b 199", "/a", None),
            ("/a /b 600", "/a", None),
            ("/a /b 302 Country=nz", "/a", None),
            ("https://example.com/a /b", "/a", None),
            ("/a\n\n/a /b 200 # a rewrite", "/a", Some("/b 200")),
        ]);
    }
}
