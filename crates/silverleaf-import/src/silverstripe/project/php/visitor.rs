//! What an expression has to do with who the visitor is.

use std::collections::{BTreeSet, HashMap, HashSet};

use silverleaf_core::source::keys;
use tree_sitter::Node;

use super::scope::{MAX_DEPTH, Scope, children, descendants};

/// The methods that give the member who is logged in. In lower case, as are the lists below.
const MEMBER_CALLS: [&str; 5] =
    ["currentuser", "currentuserid", "getcurrentuser", "currentmember", "logged_in_session_exists"];
const VISITOR_CALLS: [&str; 9] = [
    "getsession",
    "getip",
    "ingroup",
    "ingroups",
    "can",
    "canview",
    "canedit",
    "isloggedin",
    "isauthenticated",
];
const VISITOR_CLASSES: [&str; 3] = ["permission", "session", "cookie"];
const VISITOR_KEYS: [&str; 4] =
    ["REMOTE_ADDR", "PHP_AUTH", "HTTP_X_FORWARDED_FOR", "Authorization"];

/// The calls that give a setting of the site or of its server.
const SETTING_CALLS: [&str; 3] = ["current_site_config", "getenv", "defined"];

/// Every value that a method assigns, by the variable or property as it is written.
pub(super) type Variables<'a> = HashMap<&'a str, Vec<Node<'a>>>;

/// A call of a method or a function.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::silverstripe::project) struct Call {
    pub receiver: Receiver,
    /// In lower case.
    pub name: String,
}

/// What a method is called on.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::silverstripe::project) enum Receiver {
    /// The controller or its page, also as an extension's owner.
    This,
    Parent,
    Class(String),
    /// An object whose class only running the code would tell.
    Object,
    /// It is a plain function.
    Nothing,
}

/// What a value depends on.
#[derive(Clone, Default)]
pub(in crate::silverstripe::project) struct Inputs {
    /// The member, a permission, the session, a cookie or the visitor's address.
    pub reads_visitor: bool,
    /// A database field of the page, or a setting of the site.
    pub reads_field: bool,
    /// Whether, as a condition, it has no known outcome for an anonymous visitor of the live site.
    pub is_uncertain: bool,
    /// The calls that may read either.
    pub calls: BTreeSet<Call>,
}

impl Inputs {
    /// Adds what another value depends on.
    pub(in crate::silverstripe::project) fn add(&mut self, other: Self) {
        self.reads_visitor |= other.reads_visitor;
        self.reads_field |= other.reads_field;
        self.is_uncertain |= other.is_uncertain;
        self.calls.extend(other.calls);
    }
}

impl Call {
    fn is_on(&self, short_name: &str) -> bool {
        let Receiver::Class(class) = &self.receiver else { return false };
        keys::short_name(class).eq_ignore_ascii_case(short_name)
    }

    fn reads_visitor(&self) -> bool {
        MEMBER_CALLS.contains(&self.name.as_str())
            || VISITOR_CALLS.contains(&self.name.as_str())
            || VISITOR_CLASSES.iter().any(|class| self.is_on(class))
    }
}

/// Whether an object, as it is written, is the controller or its page.
fn is_this(object: &str) -> bool {
    let Some(rest) = object.strip_prefix("$this") else { return false };
    let mut steps = rest.split("->").skip(1);
    (rest.is_empty() || rest.starts_with("->"))
        && steps.all(|step| ["owner", "getOwner()", "data()", "dataRecord"].contains(&step))
}

impl<'a> Scope<'a> {
    /// `None` if the node is no call.
    pub(super) fn call(&self, node: Node<'a>) -> Option<Call> {
        let receiver = match node.kind() {
            "function_call_expression" => {
                let name = keys::short_name(self.field(node, "function")).to_lowercase();
                return Some(Call { receiver: Receiver::Nothing, name });
            }
            "scoped_call_expression" => match self.field(node, "scope") {
                "parent" => Receiver::Parent,
                "self" | "static" => Receiver::This,
                class => Receiver::Class(self.resolve(class)),
            },
            "member_call_expression" | "nullsafe_member_call_expression" => {
                if is_this(self.field(node, "object")) { Receiver::This } else { Receiver::Object }
            }
            _ => return None,
        };
        Some(Call { receiver, name: self.field(node, "name").to_lowercase() })
    }

    /// What the code in `root` reads, also through the variables that it names.
    pub(super) fn inputs(&self, root: Node<'a>, variables: &Variables<'a>) -> Inputs {
        let mut inputs = Inputs::default();
        let mut followed = HashSet::new();
        let mut waiting = vec![root];

        while let Some(expression) = waiting.pop() {
            for node in descendants(expression) {
                let text = self.text(node);
                match node.kind() {
                    "variable_name" => {
                        inputs.reads_visitor |= ["$_SESSION", "$_COOKIE"].contains(&text);
                    }
                    "string_content" => {
                        inputs.reads_visitor |=
                            VISITOR_KEYS.iter().any(|key| text.starts_with(key));
                    }
                    "member_access_expression" => {
                        inputs.reads_field |= is_this(self.field(node, "object"))
                            && self.field(node, "name").starts_with(char::is_uppercase);
                    }
                    _ => {
                        let Some(call) = self.call(node) else { continue };
                        inputs.reads_visitor |= call.reads_visitor();
                        inputs.reads_field |= SETTING_CALLS.contains(&call.name.as_str());
                        inputs.calls.insert(call);
                        continue;
                    }
                }

                if let Some(values) = variables.get(text)
                    && followed.insert(text)
                {
                    waiting.extend(values);
                }
            }
        }
        inputs
    }

    /// Whether a test holds for an anonymous visitor of the live site, if that is certain.
    pub(super) fn for_anonymous(
        &self,
        test: Node<'a>,
        variables: &Variables<'a>,
        depth: usize,
    ) -> Option<bool> {
        if depth > MAX_DEPTH {
            return None;
        }
        let evaluate = |node: Node<'a>| self.for_anonymous(node, variables, depth + 1);
        let part = |name: &str| evaluate(test.child_by_field_name(name)?);
        let operator = self.field(test, "operator").to_lowercase();

        match (test.kind(), operator.as_str()) {
            ("parenthesized_expression" | "cast_expression", _) => evaluate(children(test).pop()?),
            ("assignment_expression", _) => part("right"),
            ("unary_op_expression", "!") => evaluate(children(test).pop()?).map(|value| !value),
            ("binary_expression", "&&" | "and") => match [part("left"), part("right")] {
                [Some(false), _] | [_, Some(false)] => Some(false),
                [left, right] => left.and(right),
            },
            ("binary_expression", "||" | "or") => match [part("left"), part("right")] {
                [Some(true), _] | [_, Some(true)] => Some(true),
                [left, right] => left.and(right),
            },
            ("variable_name", _) => match variables.get(self.text(test))?[..] {
                // A test may name a variable many times, so a chain of them is followed only a little.
                [only] => self.for_anonymous(only, variables, depth + MAX_DEPTH / 4),
                _ => None,
            },
            _ => self.call_for_anonymous(test),
        }
    }

    fn call_for_anonymous(&self, node: Node<'a>) -> Option<bool> {
        let call = self.call(node)?;
        let argument_count = children(node.child_by_field_name("arguments")?).len();
        match call.name.as_str() {
            name if MEMBER_CALLS.contains(&name) => Some(false),
            "check" if call.is_on("Permission") && argument_count == 1 => Some(false),
            "isdev" | "istest" if call.is_on("Director") => Some(false),
            "islive" if call.is_on("Director") => Some(true),
            _ => None,
        }
    }
}
