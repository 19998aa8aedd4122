//! The rewrites and redirects that refuse a request, or hand it to a script that decides.

use super::request::{Case, Request, Resource, Truth};
use super::sections::Scope;
use super::syntax::Directive;
use super::{AppliedFile, Denial};

const REWRITE_DIRECTIVES: [&str; 3] = ["rewriteengine", "rewritecond", "rewriterule"];
/// The variables by which a rule tells a member or an office from anyone else.
const IDENTITY_VARIABLES: [&str; 5] =
    ["COOKIE", "REMOTE_USER", "REMOTE_ADDR", "REMOTE_HOST", "AUTHORIZATION"];

/// Why the request is refused, if it is or may be. `files` go from the outermost folder inwards.
///
/// Apache runs only the innermost file's rewrites. A refusal in an outer one counts here too, since
/// its author meant it to.
pub(super) fn denial(files: &[AppliedFile], request: &Request) -> Option<Denial> {
    let has_rewrites = |file: &AppliedFile| {
        file.scopes.iter().any(|scope| !scope.named(&REWRITE_DIRECTIVES).is_empty())
    };
    let innermost = files.iter().rposition(has_rewrites);

    for (position, file) in files.iter().enumerate() {
        let rules = Rules {
            request,
            relative_path: request.path.get(file.folder.len()..).unwrap_or_default(),
            is_innermost: innermost == Some(position),
        };
        for scope in &file.scopes {
            let refusal = refusing_redirect(scope, request)
                .or_else(|| retiring_redirect(scope, request))
                .or_else(|| rules.refusal(scope));
            if let Some((is_refused, line)) = refusal {
                return Denial::unless(!is_refused.and(scope.applies), position, line);
            }
        }
    }
    None
}

fn is_refusing_status(status: &str) -> bool {
    status.eq_ignore_ascii_case("gone") || status.parse::<u16>().is_ok_and(|code| code >= 400)
}

/// The first `Redirect` or `RedirectMatch` with an error's status that matches or may, with its line.
fn refusing_redirect(scope: &Scope, request: &Request) -> Option<(Truth, usize)> {
    for redirect in scope.named(&["redirect", "redirectmatch"]) {
        if !is_refusing_status(redirect.argument(0)) {
            continue;
        }

        let pattern = redirect.argument(1);
        let is_match = match redirect.name.as_str() {
            "redirectmatch" => request.matches(pattern, Case::Sensitive, request.path),
            _ => Truth::from(is_at_or_below(request.path, pattern)),
        };
        if is_match != Truth::False {
            return Some((is_match, redirect.line));
        }
    }
    None
}

/// The first `Redirect` that leads visitors away from a page, with its line.
///
/// The result is never certain, so that the owner is warned and can add the redirect to site.yml.
fn retiring_redirect(scope: &Scope, request: &Request) -> Option<(Truth, usize)> {
    if request.resource != Resource::Page {
        return None;
    }

    for redirect in scope.named(&["redirect", "redirectpermanent", "redirecttemp"]) {
        let Some(from) = redirect.arguments.iter().take(2).find(|it| it.starts_with('/')) else {
            continue;
        };
        if from != "/" && is_at_or_below(request.path, from) {
            return Some((Truth::Unknown, redirect.line));
        }
    }
    None
}

fn is_at_or_below(path: &str, start: &str) -> bool {
    let Some(rest) = path.strip_prefix(start) else { return false };
    rest.is_empty() || rest.starts_with('/') || start.ends_with('/')
}

/// The flags in brackets after a rule or a condition, in lower case.
struct Flags(Vec<String>);

impl Flags {
    fn of(directive: &Directive) -> Self {
        let written = directive.arguments.get(2..).unwrap_or_default().concat().to_lowercase();
        let inside = written.trim_start_matches('[').split(']').next().unwrap_or_default();
        Self(inside.split(',').map(str::to_owned).collect())
    }

    fn has(&self, names: &[&str]) -> bool {
        self.0.iter().any(|flag| names.contains(&flag.as_str()))
    }

    fn value(&self, names: &[&str]) -> Option<&str> {
        let mut pairs = self.0.iter().filter_map(|flag| flag.split_once('='));
        pairs.find(|(name, _)| names.contains(name)).map(|(_, value)| value)
    }

    fn case(&self) -> Case {
        if self.has(&["nc", "nocase"]) { Case::Insensitive } else { Case::Sensitive }
    }
}

/// Runs the rewrite rules of one file.
struct Rules<'a> {
    request: &'a Request<'a>,
    /// What the rules' patterns see: the path below the file's folder.
    relative_path: &'a str,
    is_innermost: bool,
}

impl Rules<'_> {
    /// The first rule that refuses the request or may, with its line.
    fn refusal(&self, scope: &Scope) -> Option<(Truth, usize)> {
        if scope.named(&["rewriteengine"]).last().is_some_and(|it| it.has_argument("off")) {
            return None;
        }

        let mut pending_conditions = Vec::new();
        let mut rules_to_skip = 0;
        for directive in scope.named(&["rewritecond", "rewriterule"]) {
            if directive.name == "rewritecond" {
                pending_conditions.push(directive);
                continue;
            }
            let conditions = std::mem::take(&mut pending_conditions);
            if rules_to_skip > 0 {
                rules_to_skip -= 1;
                continue;
            }

            let flags = Flags::of(directive);
            let is_match = self.test(directive.argument(0), flags.case(), self.relative_path);
            let applies = is_match.and(self.all_hold(&conditions));
            let is_refused = applies.and(self.refuses(directive, &flags, &conditions));
            if is_refused != Truth::False {
                return Some((is_refused, directive.line));
            }

            if applies == Truth::True {
                if flags.has(&["l", "last", "end"]) || directive.argument(1) != "-" {
                    return None;
                }
                rules_to_skip =
                    flags.value(&["s", "skip"]).and_then(|it| it.parse().ok()).unwrap_or(0);
            }
        }
        None
    }

    /// Whether a rule, once it applies, keeps the visitor from what they asked for.
    fn refuses(&self, rule: &Directive, flags: &Flags, conditions: &[&Directive]) -> Truth {
        let status = flags.value(&["r", "redirect"]);
        if flags.has(&["f", "forbidden", "g", "gone"]) || status.is_some_and(is_refusing_status) {
            return Truth::True;
        }

        let target = rule.argument(1);
        if target == "-" {
            return Truth::False;
        }

        // Such a rule sends strangers to a login, or has a script check each download.
        let is_for_strangers = conditions.iter().any(|condition| {
            let variable = condition.argument(0).to_uppercase();
            IDENTITY_VARIABLES.iter().any(|name| variable.contains(name))
        });
        let is_script = target.split(['?', '/']).any(|part| part.ends_with(".php"));
        let guards_file = is_script && self.is_innermost && self.request.resource == Resource::File;
        if is_for_strangers || guards_file { Truth::Unknown } else { Truth::False }
    }

    /// Whether a rule's conditions hold. `[OR]` binds more tightly than the implied "and".
    fn all_hold(&self, conditions: &[&Directive]) -> Truth {
        let is_joined = |condition: &&Directive| Flags::of(condition).has(&["or", "ornext"]);
        conditions
            .chunk_by(|first, _| is_joined(first))
            .map(|group| group.iter().map(|it| self.holds(it)).fold(Truth::False, Truth::or))
            .fold(Truth::True, Truth::and)
    }

    fn holds(&self, condition: &Directive) -> Truth {
        let template = condition.argument(0);
        let test = condition.argument(1);
        if template.eq_ignore_ascii_case("expr") {
            return self.request.evaluate(test);
        }
        // A rule about the referring page keeps other sites out, but no visitor.
        if template.to_uppercase().contains("REFERER") {
            return Truth::False;
        }

        let value = self.expand(template);
        let positive_test = test.trim_start_matches('!');
        let truth = match (positive_test, &value) {
            ("-f" | "-F" | "-s", _) => Truth::from(
                self.request.resource == Resource::File && value == Some(self.request.disk_path()),
            ),
            ("-d" | "-l" | "-L" | "-h" | "-x", _) => Truth::False,
            (_, None) => Truth::Unknown,
            (_, Some(value)) => match positive_test.strip_prefix('=') {
                Some(text) => text.trim_matches('"').eq_ignore_ascii_case(value).into(),
                None => self.request.matches(positive_test, Flags::of(condition).case(), value),
            },
        };
        if test.starts_with('!') { !truth } else { truth }
    }

    /// Matches a rule's pattern, which a leading `!` negates.
    fn test(&self, pattern: &str, case: Case, text: &str) -> Truth {
        match pattern.strip_prefix('!') {
            Some(pattern) => !self.request.matches(pattern, case, text),
            None => self.request.matches(pattern, case, text),
        }
    }

    /// Fills in each `%{VARIABLE}`. `None` if one is unknown, or if there is a back-reference.
    fn expand(&self, template: &str) -> Option<String> {
        let mut pieces = template.split("%{");
        let mut text = literal(pieces.next()?)?.to_owned();
        for piece in pieces {
            let (name, rest) = piece.split_once('}')?;
            text += &self.request.variable(name)?;
            text += literal(rest)?;
        }
        Some(text)
    }
}

/// The text, unless it refers to a group of an earlier match.
fn literal(text: &str) -> Option<&str> {
    if text.contains(['$', '%']) { None } else { Some(text) }
}
