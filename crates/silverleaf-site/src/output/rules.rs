//! A `_redirects` file, read as Netlify reads it, so that a theme's own rules work too.

use std::collections::HashMap;

use silverleaf_core::url;

struct Rule {
    /// Decoded, unless it is a placeholder.
    from: Vec<Part>,
    query: Vec<(String, Part)>,
    to: String,
    status: u16,
    is_forced: bool,
}

enum Part {
    Text(String),
    Placeholder(String),
    Splat,
}

pub struct Match {
    pub to: String,
    pub status: u16,
    /// Whether it applies although there is a file at the path.
    pub is_forced: bool,
}

#[derive(Default)]
pub struct Rules {
    all: Vec<Rule>,
    /// The positions of the rules without a pattern, by path; those with one are under `None`.
    by_path: HashMap<Option<String>, Vec<usize>>,
}

fn segments(path: &str) -> impl Iterator<Item = &str> {
    path.split('/').filter(|segment| !segment.is_empty())
}

fn decode_query(part: &str) -> String {
    url::decode(&part.replace('+', " ")).into_owned()
}

impl Part {
    fn new(written: &str) -> Self {
        match written {
            "*" => Self::Splat,
            _ if written.starts_with(':') => Self::Placeholder(written.to_owned()),
            _ => Self::Text(url::decode(written).into_owned()),
        }
    }
}

impl Rule {
    /// `None` also for a rule that depends on a host, a country, a language or a role.
    fn parse(line: &str) -> Option<Self> {
        let mut fields =
            line.split_whitespace().take_while(|field| !field.starts_with('#')).peekable();
        let from = fields.next().filter(|from| from.starts_with('/'))?;
        let is_pair = |field: &&str| !field.starts_with('/') && !url::is_web(field);
        let pair = |pair: &str| {
            pair.split_once('=').map(|(name, value)| (decode_query(name), Part::new(value)))
        };
        let query =
            std::iter::from_fn(|| fields.next_if(is_pair)).map(pair).collect::<Option<_>>()?;
        let (to, status) = (url::tidy(fields.next()?).into_owned(), fields.next().unwrap_or("301"));
        fields.next().is_none().then_some(Self {
            from: segments(from).map(Part::new).collect(),
            query,
            to,
            status: status
                .trim_end_matches('!')
                .parse()
                .ok()
                .filter(|status| (200..600).contains(status))?,
            is_forced: status.ends_with('!'),
        })
    }

    fn exact_path(&self) -> Option<String> {
        let texts = self.from.iter().map(|part| match part {
            Part::Text(text) => Some(text.as_str()),
            _ => None,
        });
        Some(texts.collect::<Option<Vec<_>>>()?.join("/"))
    }

    fn apply(&self, path: &str, query: &str) -> Option<Match> {
        let (mut rest, mut values) = (path.trim_start_matches('/'), Vec::new());
        for part in &self.from {
            let (segment, after) = rest.split_once('/').unwrap_or((rest, ""));
            match part {
                Part::Splat => values.push((":splat", std::mem::take(&mut rest).to_owned())),
                Part::Text(text) if text == segment => rest = after,
                Part::Placeholder(name) if !segment.is_empty() => {
                    values.push((name, segment.to_owned()));
                    rest = after;
                }
                _ => return None,
            }
        }
        for (name, wanted) in &self.query {
            let mut pairs = query.split('&').filter_map(|pair| pair.split_once('='));
            let given = decode_query(pairs.find(|(key, _)| decode_query(key) == *name)?.1);
            match wanted {
                Part::Text(text) if *text != given => return None,
                Part::Placeholder(name) => {
                    values.push((name, given.trim_start_matches('/').to_owned()))
                }
                _ => {}
            }
        }
        // `:id` must not replace the start of `:identifier`.
        values.sort_by_key(|(name, _)| std::cmp::Reverse(name.len()));
        let mut to = values
            .iter()
            .fold(self.to.clone(), |to, (name, value)| to.replace(name, &url::encode_path(value)));
        if self.query.is_empty() && !query.is_empty() && !to.contains('?') {
            to.insert_str(to.find('#').unwrap_or(to.len()), &format!("?{query}"));
        }
        rest.is_empty().then_some(Match { to, status: self.status, is_forced: self.is_forced })
    }
}

impl Rules {
    pub fn parse(file: &str) -> Self {
        let mut rules =
            Self { all: file.lines().filter_map(Rule::parse).collect(), ..Self::default() };
        for (position, rule) in rules.all.iter().enumerate() {
            rules.by_path.entry(rule.exact_path()).or_default().push(position);
        }
        rules
    }

    /// The first rule that matches a decoded path, with its sub-path, and a query as it was sent.
    pub fn find(&self, path: &str, query: &str) -> Option<Match> {
        let first_under = |key: Option<String>| {
            self.by_path
                .get(&key)?
                .iter()
                .find_map(|&position| Some((position, self.all[position].apply(path, query)?)))
        };
        let found =
            [Some(path.trim_matches('/').to_owned()), None].into_iter().filter_map(first_under);
        found.min_by_key(|(position, _)| *position).map(|(_, found)| found)
    }
}
