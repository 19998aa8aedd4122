//! Who is let in: `Require` in Apache 2.4, and `Order`, `Allow`, `Deny` and `Satisfy` in 2.2.

use std::collections::HashMap;

use super::request::{Case, Request, Truth};
use super::sections::Scope;
use super::syntax::Directive;
use super::{AppliedFile, Denial};

const REQUIRE_DIRECTIVES: [&str; 4] = ["require", "<requireall", "<requireany", "<requirenone"];
const HOST_DIRECTIVES: [&str; 4] = ["order", "allow", "deny", "satisfy"];
const EVERY_ADDRESS: [&str; 3] = ["all", "0.0.0.0/0", "::/0"];

/// Whether a match lets the visitor in or keeps them out.
#[derive(Clone, Copy, PartialEq)]
enum Effect {
    Grants,
    Refuses,
}

impl Effect {
    fn opposite(self) -> Self {
        if self == Self::Grants { Self::Refuses } else { Self::Grants }
    }
}

/// Whether an environment variable is set.
#[derive(Clone, Copy)]
enum Variable {
    Set(Truth),
    /// By the page that the visitor came from. That keeps other sites out, but no visitor.
    ByReferer,
}

/// The outcome of one group of directives, which a later scope with any of them replaces.
#[derive(Clone, Copy)]
struct Verdict {
    is_allowed: Truth,
    file: usize,
    line: usize,
}

struct Evaluator<'a> {
    request: &'a Request<'a>,
    /// By name in lower case.
    variables: HashMap<String, Variable>,
}

/// Why the request is refused, if it is or may be. `files` go from the outermost folder inwards.
pub(super) fn denial(files: &[AppliedFile], request: &Request) -> Option<Denial> {
    let mut scopes: Vec<(usize, &Scope)> = Vec::new();
    for (position, file) in files.iter().enumerate() {
        scopes.extend(file.scopes.iter().map(|scope| (position, scope)));
    }
    scopes.sort_by_key(|(_, scope)| scope.stage);

    let mut evaluator = Evaluator { request, variables: HashMap::new() };
    for (_, scope) in &scopes {
        evaluator.set_variables(scope);
    }

    let mut by_require = None;
    let mut by_host = None;
    let mut is_either_enough = false;
    for (file, scope) in scopes {
        let requirements = scope.named(&REQUIRE_DIRECTIVES);
        if let Some(first) = requirements.first() {
            let is_allowed = evaluator.any_of(requirements.iter().copied(), Effect::Grants);
            replace(&mut by_require, Verdict { is_allowed, file, line: first.line }, scope);
        }

        let host_rules = scope.named(&HOST_DIRECTIVES);
        if let Some(first) = host_rules.first() {
            let is_allowed = evaluator.host_rules(&host_rules);
            replace(&mut by_host, Verdict { is_allowed, file, line: first.line }, scope);
            is_either_enough = scope.applies == Truth::True
                && host_rules.iter().any(|it| it.name == "satisfy" && it.has_argument("any"));
        }
    }

    let verdicts = [by_require, by_host].into_iter().flatten();
    let verdict = if is_either_enough {
        verdicts.max_by_key(|verdict| verdict.is_allowed)?
    } else {
        verdicts.min_by_key(|verdict| verdict.is_allowed)?
    };
    Denial::unless(verdict.is_allowed, verdict.file, verdict.line)
}

/// Lets a scope's verdict replace the earlier one. A scope that only may apply cannot open anything.
fn replace(earlier: &mut Option<Verdict>, later: Verdict, scope: &Scope) {
    if scope.applies == Truth::True {
        *earlier = Some(later);
        return;
    }

    let was_allowed = earlier.is_none_or(|verdict| verdict.is_allowed == Truth::True);
    if was_allowed && later.is_allowed != Truth::True {
        *earlier = Some(Verdict { is_allowed: Truth::Unknown, ..later });
    }
}

impl Evaluator<'_> {
    /// Runs `SetEnvIf` and its relatives.
    fn set_variables(&mut self, scope: &Scope) {
        for directive in &scope.directives {
            let (attribute, rest) = match (directive.name.as_str(), &directive.arguments[..]) {
                ("setenvif" | "setenvifnocase", [attribute, rest @ ..]) => {
                    (attribute.as_str(), rest)
                }
                ("browsermatch" | "browsermatchnocase", rest) => ("User-Agent", rest),
                ("setenvifexpr", rest) => ("", rest),
                _ => continue,
            };
            let Some((test, assignments)) = rest.split_first() else { continue };

            let case = if directive.name.ends_with("nocase") {
                Case::Insensitive
            } else {
                Case::Sensitive
            };
            let is_match = match self.request.variable(attribute) {
                Some(value) => self.request.matches(test, case, &value),
                None if attribute.is_empty() => self.request.evaluate(test),
                None => Truth::Unknown,
            };
            for assignment in assignments {
                self.assign(assignment, attribute, is_match.and(scope.applies));
            }
        }
    }

    /// Applies `NAME`, `NAME=value` or `!NAME`, if the test before it matched.
    fn assign(&mut self, assignment: &str, attribute: &str, is_match: Truth) {
        let name = assignment.trim_start_matches('!').split('=').next().unwrap_or_default();
        let variable =
            self.variables.entry(name.to_lowercase()).or_insert(Variable::Set(Truth::False));

        *variable = match *variable {
            _ if attribute.eq_ignore_ascii_case("referer") => Variable::ByReferer,
            Variable::Set(was_set) if assignment.starts_with('!') => {
                Variable::Set(was_set.and(!is_match))
            }
            Variable::Set(was_set) => Variable::Set(was_set.or(is_match)),
            Variable::ByReferer => Variable::ByReferer,
        };
    }

    /// Evaluates `NAME` or `!NAME`.
    fn is_set(&self, name: &str, effect: Effect) -> Truth {
        if let Some(name) = name.strip_prefix('!') {
            return !self.is_set(name, effect.opposite());
        }
        match self.variables.get(&name.to_lowercase()) {
            Some(Variable::Set(is_set)) => *is_set,
            Some(Variable::ByReferer) => (effect == Effect::Grants).into(),
            None => Truth::False,
        }
    }

    fn any_of<'d>(&self, rules: impl Iterator<Item = &'d Directive>, effect: Effect) -> Truth {
        rules.filter_map(|rule| self.requirement(rule, effect)).max().unwrap_or(Truth::False)
    }

    /// Whether the visitor meets a `Require` or a group of them. `None` for any other directive.
    fn requirement(&self, rule: &Directive, effect: Effect) -> Option<Truth> {
        let children = rule.children.iter();
        match rule.name.as_str() {
            "<requireany" => Some(self.any_of(children, effect)),
            "<requirenone" => Some(!self.any_of(children, effect.opposite())),
            "<requireall" => children.filter_map(|child| self.requirement(child, effect)).min(),
            "require" if rule.argument(0).eq_ignore_ascii_case("not") => {
                Some(!self.provider(&rule.arguments[1..], effect.opposite()))
            }
            "require" => Some(self.provider(&rule.arguments, effect)),
            name if name.starts_with('<') => Some(Truth::Unknown),
            _ => None,
        }
    }

    /// Evaluates the words after `Require`. A visitor has no account and no special address.
    fn provider(&self, words: &[String], effect: Effect) -> Truth {
        let Some((provider, values)) = words.split_first() else { return Truth::Unknown };
        let has = |word: &str| values.iter().any(|value| value.eq_ignore_ascii_case(word));

        match provider.to_lowercase().as_str() {
            "all" => has("granted").into(),
            "method" => has("GET").into(),
            "ip" => EVERY_ADDRESS.into_iter().any(has).into(),
            "env" => {
                values.iter().map(|name| self.is_set(name, effect)).fold(Truth::False, Truth::or)
            }
            "expr" => self.request.evaluate(&values.join(" ")),
            _ => Truth::False,
        }
    }

    /// Evaluates `Order`, `Allow` and `Deny` together.
    fn host_rules(&self, rules: &[&Directive]) -> Truth {
        let is_allowed = self.host_match(rules, "allow", Effect::Grants);
        let is_denied = self.host_match(rules, "deny", Effect::Refuses);

        let order = rules.iter().rfind(|rule| rule.name == "order");
        if order.is_none_or(|order| order.argument(0).to_lowercase().starts_with("deny")) {
            return is_allowed.or(!is_denied);
        }
        is_allowed.and(!is_denied)
    }

    /// Whether any `Allow from` or any `Deny from` names the visitor.
    fn host_match(&self, rules: &[&Directive], name: &str, effect: Effect) -> Truth {
        let hosts = rules.iter().filter(|rule| rule.name == name).flat_map(|rule| &rule.arguments);
        let matches = hosts.map(|host| match host.to_lowercase().strip_prefix("env=") {
            Some(variable) => self.is_set(variable, effect),
            None => EVERY_ADDRESS.contains(&host.to_lowercase().as_str()).into(),
        });
        matches.fold(Truth::False, Truth::or)
    }
}
