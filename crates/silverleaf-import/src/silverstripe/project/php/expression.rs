//! The value of a constant expression.

use tree_sitter::Node;

use super::{MAX_DEPTH, Scope, children};
use crate::silverstripe::project::Setting;

/// Constants that refer to each other could double a value at every step.
const CONSTANT_COST: usize = MAX_DEPTH / 5;

impl<'a> Scope<'a> {
    pub(super) fn evaluate(&self, node: Node<'a>, depth: usize) -> Setting {
        (depth < MAX_DEPTH)
            .then(|| self.try_evaluate(node, depth + 1))
            .flatten()
            .unwrap_or(Setting::Unknown)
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
                let (class, name) = (self.resolve(self.text(class)), self.text(name));
                if !name.eq_ignore_ascii_case("class") {
                    let constant = self.constants.get(name).filter(|_| class == self.class)?;
                    return Some(self.evaluate(*constant, depth + CONSTANT_COST));
                }
                class
            }
            ("name", _) if self.text(node) == "__CLASS__" => self.class.clone(),
            ("name", _) if self.text(node) == "__NAMESPACE__" => self.namespace.clone(),
            _ => return None,
        };
        Some(Setting::Text(text))
    }

    fn array(&self, elements: &[Node<'a>], depth: usize) -> Setting {
        let unknown = || vec![(None, Setting::Unknown)];
        let members = |element: &Node<'a>| match children(*element)[..] {
            [key, value] => match self.evaluate(key, depth) {
                Setting::Text(key) => vec![(Some(key), self.evaluate(value, depth))],
                _ => unknown(),
            },
            [spread] if spread.kind() == "variadic_unpacking" => {
                match spread.named_child(0).map(|array| self.evaluate(array, depth)) {
                    Some(Setting::Array(members)) => members,
                    _ => unknown(),
                }
            }
            [value] => vec![(None, self.evaluate(value, depth))],
            _ => unknown(),
        };
        Setting::Array(elements.iter().flat_map(members).collect())
    }

    /// `None` for a variable inside double quotes.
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
