//! Summarises a method by the ways in which it can turn a visitor away. Nothing is run.

use tree_sitter::Node;

use super::scope::{Scope, children, descendants};
use super::view_check::ViewCheck;
use super::visitor::{Call, Inputs, Variables};

/// Deeper than any hand-written method, and shallow enough to walk by recursion.
const MAX_STATEMENT_DEPTH: usize = 150;
/// In lower case, as are the lists below.
const LOGIN_CALLS: [&str; 2] = ["permissionfailure", "requirelogin"];
const STATUS_CALLS: [&str; 5] =
    ["httperror", "setstatuscode", "http_response_code", "response_for", "jsonerror"];
const LEAVING_CALLS: [&str; 5] = ["redirect", "redirectback", "header", "die", "exit"];
/// What the address of a login has in it, and the names of the methods that give one.
const LOGIN_ADDRESSES: [&str; 5] = ["login", "log-in", "signin", "sign-in", "security/"];

/// What the access checks need to know of a method.
pub(in crate::silverstripe::project) struct Method {
    /// As it is written.
    pub name: String,
    pub line: usize,
    /// What it does, without the branches that an anonymous visitor cannot reach.
    pub steps: Vec<Step>,
    /// All that it reads.
    pub inputs: Inputs,
    /// How it would answer as a `canView()`.
    pub view_check: ViewCheck,
    /// What it returns to an anonymous visitor as a condition, if that is certain.
    pub result_for_anonymous: Option<bool>,
    /// The classes that it returns by name, as `getControllerName()` does.
    pub returned_classes: Vec<String>,
}

/// One thing that a method does, and what decides whether it does.
pub(in crate::silverstripe::project) struct Step {
    pub action: Action,
    /// `None` if it always happens.
    pub condition: Option<Inputs>,
}

/// What a step does about the visitor's request.
pub(in crate::silverstripe::project) enum Action {
    /// Asks for a login, or answers 401 or 403.
    DemandLogin,
    /// Answers with another error.
    Fail,
    /// Redirects, throws, exits, or replaces the page's content.
    Leave,
    ReturnValue,
    Call(Call),
}

impl<'a> Scope<'a> {
    /// Summarises a method's declaration. `None` if it has no body.
    pub(super) fn method(&self, declaration: Node<'a>) -> Option<Method> {
        let body = declaration.child_by_field_name("body")?;
        let variables = self.assignments(body);

        let mut walker =
            Walker { scope: self, variables: &variables, steps: Vec::new(), is_whole: true };
        walker.walk(body, &mut None, 0);

        // What the parser or the walk has missed is judged by its words.
        let text = self.text(body).to_lowercase();
        let is_unread = declaration.has_error() || !walker.is_whole;
        if is_unread && LOGIN_CALLS.iter().any(|name| text.contains(name)) {
            walker.steps.push(Step { action: Action::DemandLogin, condition: None });
        }

        let returned = descendants(body).filter(|node| node.kind() == "return_statement");
        let returned: Vec<Node> = returned.filter_map(|it| it.named_child(0)).collect();
        let result_for_anonymous = match returned[..] {
            [only] => self.for_anonymous(only, &variables, 0),
            _ => None,
        };

        Some(Method {
            name: self.field(declaration, "name").to_owned(),
            line: declaration.start_position().row + 1,
            steps: walker.steps,
            inputs: self.inputs(body, &Variables::new()),
            view_check: self.view_check(declaration, &variables),
            result_for_anonymous,
            returned_classes: returned
                .into_iter()
                .filter_map(|value| Some(self.evaluate(value, 0).text()?.to_owned()))
                .collect(),
        })
    }

    fn assignments(&self, body: Node<'a>) -> Variables<'a> {
        let mut variables = Variables::new();
        for node in descendants(body).filter(|node| node.kind().ends_with("assignment_expression"))
        {
            // `$a &= $b` depends on more than its right side, so the whole of it is kept.
            let value = match node.kind() {
                "assignment_expression" => node.child_by_field_name("right").unwrap_or(node),
                _ => node,
            };
            variables.entry(self.field(node, "left")).or_default().push(value);
        }
        variables
    }
}

struct Walker<'s, 'a> {
    scope: &'s Scope<'a>,
    variables: &'s Variables<'a>,
    steps: Vec<Step>,
    is_whole: bool,
}

impl<'a> Walker<'_, 'a> {
    /// Adds the steps in `node`. A conditional `return` adds to `condition`, for all that follows.
    fn walk(&mut self, node: Node<'a>, condition: &mut Option<Inputs>, depth: usize) {
        if depth > MAX_STATEMENT_DEPTH {
            self.is_whole = false;
            return;
        }

        let operator = self.scope.field(node, "operator").to_lowercase();
        let test = match node.kind() {
            "binary_expression" if ["&&", "||", "and", "or", "??"].contains(&operator.as_str()) => {
                node.child_by_field_name("left")
            }
            "foreach_statement" => node.named_child(0),
            _ => node.child_by_field_name("condition"),
        };
        if let Some(test) = test {
            return self.walk_branches(node, test, condition, depth);
        }

        if let Some(action) = self.action(node) {
            self.steps.push(Step { action, condition: condition.clone() });
        }
        for child in children(node) {
            self.walk(child, condition, depth + 1);
        }
    }

    /// Walks an `if`, a loop or the like, whose other parts depend on `test`.
    fn walk_branches(
        &mut self,
        node: Node<'a>,
        test: Node<'a>,
        condition: &mut Option<Inputs>,
        depth: usize,
    ) {
        self.walk(test, condition, depth + 1);

        let is_if = matches!(node.kind(), "if_statement" | "else_if_clause");
        let outcome = if is_if { self.scope.for_anonymous(test, self.variables, 0) } else { None };

        let mut inner = condition.clone().unwrap_or_default();
        inner.add(self.scope.inputs(test, self.variables));
        inner.is_uncertain |= outcome.is_none();

        let body = node.child_by_field_name("body");
        for branch in children(node).into_iter().filter(|child| *child != test) {
            let returns = descendants(branch).any(|it| it.kind() == "return_statement");
            if outcome.is_some_and(|is_true| is_true != (Some(branch) == body)) {
                // A member or a developer leaves here, so what follows is only for everyone else.
                if returns {
                    condition.get_or_insert_default().add(inner.clone());
                }
                continue;
            }

            // An `elseif`'s test also decides about the branches after it.
            let mut of_branch = Some(inner.clone());
            self.walk(branch, &mut of_branch, depth + 1);
            if let Some(own_test) = branch.child_by_field_name("condition") {
                inner.add(self.scope.inputs(own_test, self.variables));
                inner.is_uncertain = true;
            }

            if returns {
                condition.get_or_insert_default().add(of_branch.unwrap_or_default());
            }
        }
    }

    fn action(&self, node: Node<'a>) -> Option<Action> {
        let scope = self.scope;
        match node.kind() {
            "return_statement" => node.named_child(0).map(|_| Action::ReturnValue),
            "throw_expression" | "exit_statement" => Some(Action::Leave),
            "assignment_expression" if scope.field(node, "left").ends_with("->Content") => {
                Some(Action::Leave)
            }
            "object_creation_expression" if scope.text(node).contains("HTTPResponse") => {
                self.by_status(node)
            }
            "name" if ["die", "exit"].contains(&scope.text(node)) => Some(Action::Leave),
            _ => Some(self.call_action(node, scope.call(node)?)),
        }
    }

    fn call_action(&self, node: Node<'a>, call: Call) -> Action {
        let name = call.name.as_str();
        let arguments = self.scope.field(node, "arguments").to_lowercase();

        if LOGIN_CALLS.contains(&name) || (name == "protect_entire_site" && arguments != "(false)")
        {
            return Action::DemandLogin;
        }
        if STATUS_CALLS.contains(&name) {
            return self.by_status(node).unwrap_or(Action::Leave);
        }
        if !LEAVING_CALLS.contains(&name) {
            return Action::Call(call);
        }

        let asks_for_password = name == "header" && arguments.contains("www-authenticate");
        if asks_for_password || LOGIN_ADDRESSES.iter().any(|word| arguments.contains(word)) {
            return Action::DemandLogin;
        }
        Action::Leave
    }

    /// What a call does that has an error's status among its arguments.
    fn by_status(&self, call: Node<'a>) -> Option<Action> {
        let arguments = children(call).into_iter().find(|child| child.kind() == "arguments")?;
        let mut numbers = children(arguments).into_iter().filter_map(|argument| {
            self.scope.text(argument).trim_matches(['\'', '"']).parse().ok()
        });

        match numbers.find(|status: &u16| *status >= 400)? {
            401 | 403 => Some(Action::DemandLogin),
            _ => Some(Action::Fail),
        }
    }
}
