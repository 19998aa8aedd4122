//! Visits the nodes and calls of a template, without running it.

use super::{Argument, Call, Condition, Node, Test};

/// Something that [`walk`] visits.
#[derive(Clone, Copy)]
pub enum Part<'a> {
    /// A node, before what is in it.
    Node(&'a Node),
    /// One name of a lookup, before its arguments.
    Call(&'a Call),
}

/// Calls `visit` for each node and each call in `nodes`, in the order of the source. A cache's key
/// is passed over, since an unknown name in it only turns caching off.
pub fn walk<'a>(nodes: &'a [Node], visit: &mut impl FnMut(Part<'a>)) {
    for node in nodes {
        visit(Part::Node(node));

        match node {
            Node::Text(_) => {}
            Node::Print(lookup) => walk_lookup(lookup, visit),
            Node::If { branches, otherwise } => {
                for (condition, body) in branches {
                    walk_condition(condition, visit);
                    walk(body, visit);
                }
                walk(otherwise, visit);
            }
            Node::Loop(lookup, body) | Node::With(lookup, body) => {
                walk_lookup(lookup, visit);
                walk(body, visit);
            }
            Node::Include { arguments: named, .. } => {
                walk_arguments(named.iter().map(|(_, value)| value), visit)
            }
            Node::Cached(_, body) => walk(body, visit),
            Node::Translate(translation) => {
                let named = translation.named.iter().map(|(_, value)| value);
                walk_arguments(named.chain(&translation.positional), visit)
            }
            Node::Require(call) => walk_arguments(&call.arguments, visit),
        }
    }
}

fn walk_condition<'a>(condition: &'a Condition, visit: &mut impl FnMut(Part<'a>)) {
    for test in condition.iter().flatten() {
        match test {
            Test::Exists(subject) | Test::Not(subject) => walk_arguments([subject], visit),
            Test::Compare(left, _, right) => walk_arguments([left, right], visit),
        }
    }
}

fn walk_lookup<'a>(lookup: &'a [Call], visit: &mut impl FnMut(Part<'a>)) {
    for call in lookup {
        visit(Part::Call(call));
        walk_arguments(&call.arguments, visit);
    }
}

fn walk_arguments<'a>(
    arguments: impl IntoIterator<Item = &'a Argument>,
    visit: &mut impl FnMut(Part<'a>),
) {
    for argument in arguments {
        if let Argument::Lookup(lookup) = argument {
            walk_lookup(lookup, visit);
        }
    }
}
