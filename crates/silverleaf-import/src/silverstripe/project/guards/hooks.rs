//! Judges the methods that the CMS calls while it serves a page, with the methods that they call.

use std::collections::HashSet;

use super::guard::Guard;
use super::parts::Part;
use crate::silverstripe::project::Project;
use crate::silverstripe::project::php::{Action, Call, Class, Inputs, Method, Receiver};

/// The hooks whose result is what the visitor gets. In lower case, as below.
const RESPONDING_HOOKS: [&str; 7] = [
    "index",
    "defaultaction",
    "handlerequest",
    "handleaction",
    "beforecallactionhandler",
    "process",
    "prerequest",
];

/// What decides whether a step happens.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Dependence {
    is_conditional: bool,
    /// Whether some condition has no known outcome on the live site.
    is_uncertain: bool,
    on_visitor: bool,
    on_field: bool,
}

/// A method that has been followed under some dependence. Its address tells it from any other.
type Visited = HashSet<(*const Method, Dependence)>;

/// Follows the methods of the classes that serve one kind of item.
pub(super) struct Hooks<'a> {
    project: &'a Project,
    /// Where `$this` has its methods.
    classes: Vec<&'a Class>,
}

impl<'a> Hooks<'a> {
    /// `parts` are the classes whose methods `$this` has.
    pub(super) fn new(project: &'a Project, parts: impl Iterator<Item = &'a Part<'a>>) -> Self {
        Self { project, classes: parts.filter_map(|part| part.code).collect() }
    }

    /// The methods of these names that may turn an anonymous visitor away.
    pub(super) fn guards(&self, parts: &[Part], names: &[&str]) -> Vec<Guard> {
        let mut guards = Vec::new();
        for class in parts.iter().filter_map(|part| part.code) {
            for method in class.methods_named(names) {
                if self.turns_away(class, method) || self.answers_by_visitor(class, method) {
                    guards.push(Guard::in_method(class, method));
                }
            }
        }
        guards
    }

    /// Whether a hook gives a member another page than it gives anyone else.
    fn answers_by_visitor(&self, class: &Class, method: &Method) -> bool {
        let name = method.name.to_lowercase();
        if !RESPONDING_HOOKS.contains(&name.as_str()) {
            return false;
        }

        let returns = method.steps.iter().filter(|step| matches!(step.action, Action::ReturnValue));
        let mut conditions = returns.filter_map(|step| step.condition.as_ref());
        conditions.any(|condition| self.reads_visitor(Some(class), condition))
    }

    /// Whether a method, or one that it calls, demands a login or refuses some visitors or pages.
    fn turns_away(&self, class: &'a Class, method: &'a Method) -> bool {
        let mut visited = Visited::new();
        let mut waiting = vec![(class, method, Dependence::default())];

        while let Some((class, method, outer)) = waiting.pop() {
            if !visited.insert((std::ptr::from_ref(method), outer)) {
                continue;
            }
            for step in &method.steps {
                let own =
                    step.condition.as_ref().map(|inputs| self.dependence(Some(class), inputs));
                let dependence = own.map_or(outer, |own| own.with(outer));

                let is_refusal = match &step.action {
                    Action::DemandLogin => true,
                    Action::Fail => {
                        dependence.on_visitor || dependence.on_field || !dependence.is_uncertain
                    }
                    // A redirect that always happens is how a holder leads to its first child.
                    Action::Leave => {
                        dependence.on_visitor
                            || (dependence.is_conditional && !dependence.is_uncertain)
                    }
                    Action::ReturnValue => false,
                    Action::Call(call) => {
                        let called = self.resolve(Some(class), call).into_iter();
                        waiting.extend(called.map(|(class, method)| (class, method, dependence)));
                        false
                    }
                };
                if is_refusal {
                    return true;
                }
            }
        }
        false
    }

    /// Whether a value depends on who the visitor is. `class` has the code that works it out.
    pub(super) fn reads_visitor(&self, class: Option<&'a Class>, inputs: &'a Inputs) -> bool {
        self.dependence(class, inputs).on_visitor
    }

    /// What a condition depends on, also through the methods that it calls.
    fn dependence(&self, class: Option<&'a Class>, inputs: &'a Inputs) -> Dependence {
        let mut dependence = Dependence {
            is_conditional: true,
            is_uncertain: inputs.is_uncertain,
            ..Dependence::default()
        };
        let mut visited = HashSet::new();
        let mut waiting = vec![(class, inputs)];

        while let Some((class, inputs)) = waiting.pop() {
            dependence.on_visitor |= inputs.reads_visitor;
            dependence.on_field |= inputs.reads_field;

            // A test on some other object would lead into every method of that name.
            let calls = inputs.calls.iter().filter(|call| call.receiver != Receiver::Object);
            for (class, method) in calls.flat_map(|call| self.resolve(class, call)) {
                if visited.insert(std::ptr::from_ref(method)) {
                    waiting.push((Some(class), &method.inputs));
                }
            }
        }
        dependence
    }

    /// The methods that a call from within `caller` may reach.
    fn resolve(&self, caller: Option<&'a Class>, call: &Call) -> Vec<(&'a Class, &'a Method)> {
        let project = self.project;
        let with_ancestors = |class: &str| -> Vec<&'a Class> {
            let parts = project.ancestry(class).into_iter().flat_map(|it| project.with_traits(it));
            parts.filter_map(|key| project.code.get(&key)).filter(|it| !it.is_in_module).collect()
        };

        let classes = match &call.receiver {
            Receiver::This => {
                let of_caller = caller.map(|class| with_ancestors(&class.name));
                [self.classes.clone(), of_caller.unwrap_or_default()].concat()
            }
            Receiver::Class(class) => with_ancestors(class),
            Receiver::Object => project.code.values().filter(|class| !class.is_in_module).collect(),
            // A hook's parent is judged as a hook of its own.
            Receiver::Parent | Receiver::Nothing => Vec::new(),
        };

        let names = [call.name.as_str()];
        let mut methods = Vec::new();
        for class in classes {
            methods.extend(class.methods_named(&names).into_iter().map(|method| (class, method)));
        }
        methods
    }
}

impl Dependence {
    fn with(self, other: Self) -> Self {
        Self {
            is_conditional: self.is_conditional || other.is_conditional,
            is_uncertain: self.is_uncertain || other.is_uncertain,
            on_visitor: self.on_visitor || other.on_visitor,
            on_field: self.on_field || other.on_field,
        }
    }
}
