//! Everything that a template has, without running it.

use super::{Argument, Call, Node, Test};

#[derive(Clone, Copy)]
pub enum Part<'a> {
    Node(&'a Node),
    Call(&'a Call),
}

/// A cache's key is passed over, since an unknown name in it only turns caching off.
pub fn walk<'a>(nodes: &'a [Node], visit: &mut impl FnMut(Part<'a>)) {
    for node in nodes {
        visit(Part::Node(node));
        match node {
            Node::Text(_) => {}
            Node::Print(lookup) => calls(lookup, visit),
            Node::If { branches, otherwise } => {
                for (condition, body) in branches {
                    for test in condition.iter().flatten() {
                        match test {
                            Test::Exists(subject, _) => arguments([subject], visit),
                            Test::Compare(left, _, right) => arguments([left, right], visit),
                        }
                    }
                    walk(body, visit);
                }
                walk(otherwise, visit);
            }
            Node::Loop(lookup, body) | Node::With(lookup, body) => {
                calls(lookup, visit);
                walk(body, visit);
            }
            Node::Include { arguments: named, .. } => {
                arguments(named.iter().map(|(_, value)| value), visit)
            }
            Node::Cached(_, body) => walk(body, visit),
            Node::Translate(translation) => {
                let named = translation.named.iter().map(|(_, value)| value);
                arguments(named.chain(&translation.in_order), visit)
            }
            Node::Require(call) => arguments(&call.arguments, visit),
        }
    }
}

fn calls<'a>(lookup: &'a [Call], visit: &mut impl FnMut(Part<'a>)) {
    for call in lookup {
        visit(Part::Call(call));
        arguments(&call.arguments, visit);
    }
}

fn arguments<'a>(all: impl IntoIterator<Item = &'a Argument>, visit: &mut impl FnMut(Part<'a>)) {
    for argument in all {
        if let Argument::Lookup(lookup) = argument {
            calls(lookup, visit);
        }
    }
}
