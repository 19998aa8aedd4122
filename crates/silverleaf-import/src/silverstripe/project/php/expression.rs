//! The value of a constant expression.

use tree_sitter::Node;

use super::scope::{MAX_DEPTH, Scope, children};
use crate::silverstripe::project::setting::Setting;

/// Constants that refer to each other could double a value at every step.
const CONSTANT_COST: usize = MAX_DEPTH / 5;

impl<'a> Scope<'a> {
    /// The value of an expression, or `Unknown` if it is not constant.
    pub(super) fn evaluate(&self, node: Node<'a>, depth: usize) -> Setting {
        if depth >= MAX_DEPTH {
            return Setting::Unknown;
        }
        self.try_evaluate(node, depth + 1).unwrap_or(Setting::Unknown)
    }

    fn try_evaluate(&self, node: Node<'a>, depth: usize) -> Option<Setting> {
        let parts = children(node);
        let text = match (node.kind(), &parts[..]) {
            ("null", _) => return Some(Setting::Null),
            ("array_creation_expression", _) => return Some(self.array(&parts, depth)),
            ("parenthesized_expression", &[inner]) => return Some(self.evaluate(inner, depth)),
            ("boolean" | "integer" | "float", _) => self.text(node).to_lowercase(),
            ("string" | "encapsed_string", _) => {
                parts.iter().map(|&part| self.string_part(part)).collect::<Option<_>>()?
            }
            ("binary_expression", &[left, right]) if self.field(node, "operator") == "." => {
                [self.evaluate(left, depth).text()?, self.evaluate(right, depth).text()?].concat()
            }
            ("class_constant_access_expression", &[class, name]) => {
                return self.class_constant(self.text(class), self.text(name), depth);
            }
            ("name", _) if self.text(node) == "__CLASS__" => self.class.clone(),
            ("name", _) if self.text(node) == "__NAMESPACE__" => self.namespace.clone(),
            _ => return None,
        };
        Some(Setting::Text(text))
    }

    /// The value of `Class::NAME`, if it is `class` or a constant of the class that is being read.
    fn class_constant(&self, class: &str, name: &str, depth: usize) -> Option<Setting> {
        let class = self.resolve(class);
        if name.eq_ignore_ascii_case("class") {
            return Some(Setting::Text(class));
        }
        if class != self.class {
            return None;
        }
        Some(self.evaluate(*self.constants.get(name)?, depth + CONSTANT_COST))
    }

    fn array(&self, elements: &[Node<'a>], depth: usize) -> Setting {
        let mut members = Vec::new();
        for element in elements {
            match self.members(*element, depth) {
                Some(of_element) => members.extend(of_element),
                None => members.push((None, Setting::Unknown)),
            }
        }
        Setting::Array(members)
    }

    /// The members that one element of an array gives. `None` if even their keys are unknown.
    fn members(&self, element: Node<'a>, depth: usize) -> Option<Vec<(Option<String>, Setting)>> {
        match children(element)[..] {
            [key, value] => {
                let key = self.evaluate(key, depth).text()?.to_owned();
                Some(vec![(Some(key), self.evaluate(value, depth))])
            }
            [spread] if spread.kind() == "variadic_unpacking" => {
                match self.evaluate(spread.named_child(0)?, depth) {
                    Setting::Array(members) => Some(members),
                    _ => None,
                }
            }
            [value] => Some(vec![(None, self.evaluate(value, depth))]),
            _ => None,
        }
    }

    /// The text of one part of a string. `None` for a variable inside double quotes.
    fn string_part(&self, part: Node) -> Option<&'a str> {
        let text = self.text(part);
        match part.kind() {
            "string_content" => Some(text),
            "escape_sequence" if matches!(text, "\\\\" | "\\'" | "\\\"" | "\\$") => text.get(1..),
            "escape_sequence" => Some(text),
            _ => None,
        }
    }
}
