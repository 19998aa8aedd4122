//! Parses `<% cached %>` and `<% uncached %>`.

use super::parser::{ParseResult, Parser};
use super::tags::{CACHE_TAGS, Caching};
use super::{Argument, CacheTag, Node};

const END_TAGS: [&str; 3] = ["end_cached", "end_uncached", "end_cacheblock"];

impl Parser<'_> {
    /// Reads the cache tag at `start` and its body, and adds them to `nodes`. The runs of text
    /// between the cache tags that are nested in it are each cached on their own.
    pub(super) fn cached_block(
        &mut self,
        name: &str,
        start: usize,
        nodes: &mut Vec<Node>,
    ) -> ParseResult<()> {
        let cache = self.cache_settings(start)?;

        self.nested(|parser| {
            loop {
                let boundary = if name == "uncached" {
                    parser.nodes(nodes, Caching::Outside)?
                } else {
                    let run = CacheTag { start: parser.offset, ..cache.clone() };
                    let mut body = Vec::new();
                    let boundary = parser.nodes(&mut body, Caching::DirectlyInside)?;
                    nodes.push(Node::Cached(run, body));
                    boundary
                };

                match boundary {
                    Some(tag) if CACHE_TAGS.contains(&tag.name) => {
                        parser.cached_block(tag.name, tag.start, nodes)?
                    }
                    _ => return parser.end_block(boundary, &END_TAGS, start),
                }
            }
        })
    }

    /// Reads the rest of a cache tag: the parts of its key, and then any condition.
    fn cache_settings(&mut self, start: usize) -> ParseResult<CacheTag> {
        let mut cache = CacheTag { key: Vec::new(), condition: None, start };
        while cache.condition.is_none() {
            self.eat_spaced(",");
            self.skip_space();

            if self.eat("if ") {
                cache.condition = Some((self.condition(start)?, true));
            } else if self.eat("unless ") {
                cache.condition = Some((self.condition(start)?, false));
            } else if let Some(text) = self.quoted() {
                cache.key.push(Argument::Text(text));
            } else {
                self.eat("$");
                let Some(lookup) = self.lookup()? else { break };
                cache.key.push(Argument::Lookup(lookup));
            }
        }

        self.close_tag(start, "write `<% cached 'name', $LastEdited unless $Condition %>`")?;
        Ok(cache)
    }
}
