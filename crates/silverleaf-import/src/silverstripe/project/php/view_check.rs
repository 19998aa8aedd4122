//! Whether a `canView()` only allows or defers, or may also refuse.

use tree_sitter::Node;

use super::scope::{MAX_DEPTH, Scope, children, descendants};
use super::visitor::Receiver;
use super::visitor::Variables;

/// The most that a method may do as a `canView()`. Later variants do more than earlier ones.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::silverstripe::project) enum ViewCheck {
    /// It returns true, or what its parent class or the extensions say.
    AllowsOrDefers,
    /// It may also ask another record, as a block asks its page.
    AsksAnotherRecord,
    /// It may also return nothing. From an extension that is no opinion, and from a class a refusal.
    Abstains,
    Decides,
}

impl<'a> Scope<'a> {
    pub(super) fn view_check(&self, method: Node<'a>, variables: &Variables<'a>) -> ViewCheck {
        let Some(body) = method.child_by_field_name("body") else { return ViewCheck::Decides };
        if method.has_error() {
            return ViewCheck::Decides;
        }

        let mut check =
            if always_returns(body, 0) { ViewCheck::AllowsOrDefers } else { ViewCheck::Abstains };
        for statement in descendants(body).filter(|node| node.kind() == "return_statement") {
            let returned = children(statement).pop();
            let of_statement = returned.map(|value| self.answer(value, variables, 0));
            check = check.max(of_statement.unwrap_or(ViewCheck::Abstains));
        }
        check
    }

    /// What returning this expression amounts to.
    fn answer(&self, value: Node<'a>, variables: &Variables<'a>, depth: usize) -> ViewCheck {
        if depth > MAX_DEPTH {
            return ViewCheck::Decides;
        }
        let of = |node: Option<Node<'a>>| {
            node.map_or(ViewCheck::Decides, |node| self.answer(node, variables, depth + 1))
        };
        let part = |name: &str| of(value.child_by_field_name(name));
        let operator = self.field(value, "operator").to_lowercase();

        match (value.kind(), operator.as_str()) {
            ("null", _) => ViewCheck::Abstains,
            ("boolean" | "integer", _) => match self.text(value).to_lowercase().as_str() {
                "true" | "1" => ViewCheck::AllowsOrDefers,
                _ => ViewCheck::Decides,
            },
            ("parenthesized_expression", _) => of(children(value).pop()),
            // A cast turns no opinion into a refusal.
            ("cast_expression", _) => match part("value") {
                ViewCheck::Abstains => ViewCheck::Decides,
                check => check,
            },
            ("binary_expression", "||" | "or") => match part("left").min(part("right")) {
                ViewCheck::Abstains => ViewCheck::Decides,
                check => check,
            },
            ("binary_expression", "&&" | "and" | "??") => part("left").max(part("right")),
            ("conditional_expression", _) => match value.child_by_field_name("body") {
                Some(body) => of(Some(body)).max(part("alternative")),
                None => part("alternative"),
            },
            ("variable_name", _) => {
                let values = variables.get(self.text(value)).into_iter().flatten();
                let checks = values.map(|it| self.answer(*it, variables, depth + MAX_DEPTH / 3));
                checks.max().unwrap_or(ViewCheck::Decides)
            }
            _ => self.answer_of_call(value),
        }
    }

    fn answer_of_call(&self, node: Node<'a>) -> ViewCheck {
        let Some(call) = self.call(node) else { return ViewCheck::Decides };

        // `extendedCan('canEdit')` would be about someone else's rights.
        let arguments = self.field(node, "arguments").to_lowercase();
        let is_about_viewing = arguments.contains("canview") || arguments.contains("__function__");
        match (call.receiver, call.name.as_str()) {
            (Receiver::Parent, "canview" | "canviewpages") => ViewCheck::AllowsOrDefers,
            (Receiver::This, "extendedcan") if is_about_viewing => ViewCheck::AllowsOrDefers,
            (Receiver::Object, "canview") if is_holder(self.field(node, "object")) => {
                ViewCheck::AsksAnotherRecord
            }
            _ => ViewCheck::Decides,
        }
    }
}

/// Whether an object, as it is written, is the page or the area that a block is in.
fn is_holder(object: &str) -> bool {
    let last = object.rsplit("->").next().unwrap_or(object);
    ["$page", "getPage()", "Parent()"].contains(&last)
}

/// Whether every way through a statement ends in a `return`.
fn always_returns(statement: Node, depth: usize) -> bool {
    let returns = |node: Node| depth < MAX_DEPTH && always_returns(node, depth + 1);
    let parts = children(statement);

    match statement.kind() {
        "return_statement" => true,
        "compound_statement" | "colon_block" => parts.into_iter().any(returns),
        "else_clause" | "else_if_clause" => {
            statement.child_by_field_name("body").is_some_and(returns)
        }
        "if_statement" => {
            parts.last().is_some_and(|last| last.kind() == "else_clause")
                && parts.into_iter().skip(1).all(returns)
        }
        _ => false,
    }
}
