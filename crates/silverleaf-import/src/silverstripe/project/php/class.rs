//! A class or a trait, with the static properties that configure it and a summary of each method.

use silverleaf_core::source::SourceFile;
use tree_sitter::Node;

use super::method::Method;
use super::scope::{Scope, children, line_of};
use crate::silverstripe::project::setting::Setting;

/// A class or a trait. Names are fully qualified.
pub(in super::super) struct Class {
    pub name: String,
    pub parent: Option<String>,
    pub traits: Vec<String>,
    pub statics: Vec<(String, Setting)>,
    pub methods: Vec<Method>,
    /// The file that declares it. Messages do not show its lines.
    pub file: SourceFile,
    pub line: usize,
    /// Whether it comes with an installed module, and is not the site's own.
    pub is_in_module: bool,
}

impl Class {
    /// The methods that have one of these names, in any letter case.
    pub(in super::super) fn methods_named(&self, names: &[&str]) -> Vec<&Method> {
        self.methods
            .iter()
            .filter(|method| names.iter().any(|name| method.name.eq_ignore_ascii_case(name)))
            .collect()
    }
}

/// The children of those among `nodes` that are of one kind.
fn children_of_kind<'a>(nodes: &[Node<'a>], kind: &str) -> Vec<Node<'a>> {
    nodes.iter().filter(|node| node.kind() == kind).flat_map(|node| children(*node)).collect()
}

impl<'a> Scope<'a> {
    /// Reads the declaration of a class or a trait.
    pub(super) fn class(&mut self, declaration: Node<'a>) -> Class {
        self.class = self.qualified(self.field(declaration, "name"));
        let members = declaration.child_by_field_name("body").map(children).unwrap_or_default();
        self.read_constants(&members);

        let mut statics = self.static_properties(&members);
        statics.extend(members.iter().flat_map(|&member| self.returned_statics(member)));
        statics.extend(members.iter().filter_map(|&member| self.requirements(member)));

        let methods = members.iter().filter(|member| member.kind() == "method_declaration");
        Class {
            name: self.class.clone(),
            parent: self.class_names(&children(declaration), "base_clause").pop(),
            traits: self.class_names(&members, "use_declaration"),
            statics,
            methods: methods.filter_map(|&method| self.method(method)).collect(),
            file: self.file.clone(),
            line: line_of(declaration),
            is_in_module: false,
        }
    }

    fn read_constants(&mut self, members: &[Node<'a>]) {
        self.constants.clear();
        for element in children_of_kind(members, "const_declaration") {
            if element.kind() == "const_element"
                && let Some(name) = element.named_child(0)
                && let Some(value) = children(element).pop()
            {
                self.constants.insert(self.text(name), value);
            }
        }
    }

    /// The classes that the clauses of one kind name, such as `extends` or a trait's `use`.
    fn class_names(&self, nodes: &[Node<'a>], clause_kind: &str) -> Vec<String> {
        let parts = children_of_kind(nodes, clause_kind).into_iter();
        let names = parts.filter(|part| part.kind().ends_with("name"));
        names.map(|name| self.resolve(self.text(name))).collect()
    }

    fn static_properties(&self, members: &[Node<'a>]) -> Vec<(String, Setting)> {
        let mut statics = Vec::new();
        for property in members.iter().filter(|member| member.kind() == "property_declaration") {
            let parts = children(*property);
            if !parts.iter().any(|part| part.kind() == "static_modifier") {
                continue;
            }

            for element in parts {
                let Some(value) = element.child_by_field_name("default_value") else { continue };
                let name = self.field(element, "name").trim_start_matches('$');
                statics.push((name.to_owned(), self.evaluate(value, 0)));
            }
        }
        statics
    }

    /// The settings that an extension adds through a method. Unless that only returns an array,
    /// there may be more fields than can be read.
    fn returned_statics(&self, method: Node<'a>) -> Vec<(String, Setting)> {
        if !["extraStatics", "get_extra_config"].contains(&self.field(method, "name")) {
            return Vec::new();
        }

        let statements = method.child_by_field_name("body").map(children).unwrap_or_default();
        let returned = match statements[..] {
            [only] if only.kind() == "return_statement" => {
                only.named_child(0).map(|value| self.evaluate(value, 0))
            }
            _ => None,
        };

        match returned.filter(Setting::is_whole) {
            Some(statics) => {
                statics.entries().map(|(name, value)| (name.to_owned(), value.clone())).collect()
            }
            None => vec![("db".to_owned(), Setting::list_of(Setting::Unknown))],
        }
    }
}
