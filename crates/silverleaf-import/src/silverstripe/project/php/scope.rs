//! Helpers for walking a PHP syntax tree, and what names mean at one point in a file.

use std::collections::HashMap;

use silverleaf_core::source::{SourceFile, keys};
use tree_sitter::Node;

/// Deeper than any `if` around a class or array in a setting.
pub(super) const MAX_DEPTH: usize = 40;

/// The named children of a node, without comments.
pub(super) fn children(node: Node) -> Vec<Node> {
    node.named_children(&mut node.walk()).filter(|child| child.kind() != "comment").collect()
}

/// The node and all named nodes within it, in the order of the source.
pub(super) fn descendants(root: Node) -> impl Iterator<Item = Node> {
    let mut waiting = vec![root];
    std::iter::from_fn(move || {
        let node = waiting.pop()?;
        waiting.extend(children(node).into_iter().rev());
        Some(node)
    })
}

/// The expressions that a call passes, without the names of named arguments.
pub(super) fn arguments(call: Node) -> Vec<Node> {
    let arguments = call.child_by_field_name("arguments").map(children).unwrap_or_default();
    arguments.into_iter().filter_map(|argument| children(argument).pop()).collect()
}

/// The line that a node starts on, from 1.
pub(super) fn line_of(node: Node) -> usize {
    node.start_position().row + 1
}

/// What names mean at one point in a file.
pub(super) struct Scope<'a> {
    source: &'a str,
    pub file: SourceFile,
    pub namespace: String,
    /// Full names, by alias in lower case.
    imports: HashMap<String, String>,
    /// The full name of the class that is being read.
    pub class: String,
    /// The value of each constant of that class.
    pub constants: HashMap<&'a str, Node<'a>>,
    /// The lines of the `Requirements` calls that could not be read.
    pub unread_lines: Vec<usize>,
}

impl<'a> Scope<'a> {
    /// The scope at the top of a file.
    pub(super) fn new(source: &'a str, file: SourceFile) -> Self {
        Self {
            source,
            file,
            namespace: String::new(),
            imports: HashMap::new(),
            class: String::new(),
            constants: HashMap::new(),
            unread_lines: Vec::new(),
        }
    }

    /// The source of a node.
    pub(super) fn text(&self, node: Node) -> &'a str {
        self.source.get(node.byte_range()).unwrap_or_default()
    }

    /// The source of the child that the grammar calls `name`, or the empty string.
    pub(super) fn field(&self, node: Node, name: &str) -> &'a str {
        node.child_by_field_name(name).map_or("", |child| self.text(child))
    }

    /// Starts a `namespace`, in which earlier imports do not count.
    pub(super) fn enter_namespace(&mut self, definition: Node) {
        self.namespace = self.field(definition, "name").to_owned();
        self.imports.clear();
    }

    /// A name with the current namespace before it.
    pub(super) fn qualified(&self, name: &str) -> String {
        if self.namespace.is_empty() {
            return name.to_owned();
        }
        format!("{}\\{name}", self.namespace)
    }

    /// The full name of a class, from the way it is written here.
    pub(super) fn resolve(&self, written: &str) -> String {
        let (first, rest) = written.split_at(written.find('\\').unwrap_or(written.len()));
        match first.to_lowercase().as_str() {
            "" => rest.trim_start_matches('\\').to_owned(),
            "self" | "static" => self.class.clone(),
            "namespace" => self.qualified(rest.trim_start_matches('\\')),
            alias => match self.imports.get(alias) {
                Some(full_name) => format!("{full_name}{rest}"),
                None => self.qualified(written),
            },
        }
    }

    /// Notes the classes of a `use` declaration. `prefix` is what stands before a group of them.
    pub(super) fn import(&mut self, declaration: Node, prefix: &str) {
        let mut prefix = prefix.to_owned();
        for node in children(declaration) {
            match node.kind() {
                "namespace_name" => prefix = format!("{}\\", self.text(node)),
                "namespace_use_group" => self.import(node, &prefix),
                "namespace_use_clause" if node.child_by_field_name("type").is_none() => {
                    let name = node.named_child(0).map_or("", |name| self.text(name));
                    let alias = match self.field(node, "alias") {
                        "" => keys::short_name(name),
                        alias => alias,
                    };

                    let full_name = format!("{prefix}{name}").trim_start_matches('\\').to_owned();
                    self.imports.insert(alias.to_lowercase(), full_name);
                }
                _ => {}
            }
        }
    }
}
