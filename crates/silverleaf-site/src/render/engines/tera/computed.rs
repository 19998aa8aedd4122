//! Evaluates the `computed` fields of types.yml, which are Tera expressions or templates.

use std::cell::RefCell;

use silverleaf_content::{Computed, TypeId};
use silverleaf_core::diagnostic::Result;
use tera::value::Key;
use tera::{Context, Kwargs, Map, State, Tera, Value};

use super::{engine, errors, stack};
use crate::render::context::{EvalMode, FieldOwner};
use crate::render::engines::scope::Scope;
use crate::render::fragments::OnMiss;

/// The variable that holds the arguments which a `.ss` template passes to a computed field.
const ARGUMENTS: &str = "args";
/// The function to which an expression hands its value, since Tera only renders text.
const KEEP: &str = "__keep";

thread_local! {
    static KEPT: RefCell<Option<Value>> = const { RefCell::new(None) };
}

/// Registers the function that the templates from [`as_template`] call.
pub(super) fn register(tera: &mut Tera) {
    tera.register_function(KEEP, |kwargs: Kwargs, _: &State| {
        KEPT.set(kwargs.iter().next().map(|(_, value)| value.clone()));
        Ok(Value::safe_string(""))
    });
}

/// The source of the template that evaluates a computed field.
pub(super) fn as_template(computed: &Computed) -> String {
    let source = &computed.source;
    if computed.is_template() {
        source.to_string()
    } else {
        format!("{{{{ {KEEP}(value=({source})) }}}}")
    }
}

impl Scope {
    /// Adds the owner's computed fields to its Tera value. Those that take arguments are left out,
    /// since a value has no way to pass any.
    pub(super) fn add_computed(&self, owner: FieldOwner, entries: &mut Map) {
        if !self.has_full_values() {
            return;
        }
        let Some(ty) = self.type_of(owner) else { return };
        let ty = &self.site().types[ty];

        for computed in ty.rules.computed.iter() {
            if ty.kind.reserves(&computed.name) || computed.mentions(ARGUMENTS) {
                continue;
            }
            let value = self.env.diagnostics.keep(self.compute(owner, computed, &[]));
            entries.insert(Key::String(computed.name.clone()), value.unwrap_or_else(Value::none));
        }
    }

    /// Evaluates one computed field of `owner`.
    pub(crate) fn compute(
        &self,
        owner: FieldOwner,
        computed: &Computed,
        arguments: &[Value],
    ) -> Result<Value> {
        let mode = self.mode.max(EvalMode::WithoutComputed);
        let scope = match owner {
            FieldOwner::Site | FieldOwner::Record(_) => {
                self.detached(None, mode, OnMiss::RenderOwn)
            }
            FieldOwner::Page(page) => self.detached(Some(page), mode, OnMiss::RenderOwn),
            FieldOwner::Block(page, route) => {
                self.detached(None, mode, OnMiss::RenderOwn).at(page, route)
            }
        };

        let mut context = variables(&scope, owner);
        // It sees only the computed fields above it, so that none can wait for itself.
        for other in self.computed_of(owner).iter().take_while(|other| other.name != computed.name)
        {
            if computed.mentions(&other.name) {
                context
                    .insert_value(other.name.to_string(), self.compute(owner, other, arguments)?);
            }
        }
        context.insert_value(ARGUMENTS, arguments.to_vec().into());

        let tera = self.engines.tera_state.computed.as_ref();
        let Some(tera) = tera.filter(|tera| tera.contains_template(&computed.source)) else {
            return Ok(Value::none());
        };
        let text = stack::enter(
            &scope,
            || tera.render(&computed.source, &context),
            errors::from_expression,
        )
        .map_err(|stop| stop.into_diagnostic().or_at(&computed.span).on_page(scope.page_path()))?;

        let kept = KEPT.take().filter(|value| !value.is_undefined()).unwrap_or_else(Value::none);
        Ok(if computed.is_template() { Value::safe_string(text.trim()) } else { kept })
    }

    fn type_of(&self, owner: FieldOwner) -> Option<TypeId> {
        let site = self.site();
        match owner {
            FieldOwner::Site => site.types.of_site(),
            FieldOwner::Page(page) => Some(site[page].shown_as),
            FieldOwner::Record(record) => Some(site.records[record.0].ty),
            FieldOwner::Block(page, route) => site[page].areas.follow(route).map(|block| block.ty),
        }
    }

    fn computed_of(&self, owner: FieldOwner) -> &[Computed] {
        self.type_of(owner).map_or(&[], |ty| &self.site().types[ty].rules.computed)
    }
}

/// The variables of a computed field: the usual ones, and each field of its owner by its bare name.
fn variables(scope: &Scope, owner: FieldOwner) -> Context {
    let owner_name = match owner {
        FieldOwner::Site => "site",
        FieldOwner::Page(_) => "page",
        FieldOwner::Record(_) => "record",
        FieldOwner::Block(..) => "block",
    };
    let mut globals = engine::globals(scope);
    if let FieldOwner::Record(record) = owner {
        globals.insert_value(owner_name, scope.record_value(record));
    }

    let mut context = Context::new();
    if let Some(fields) = globals.get(owner_name).and_then(Value::as_map) {
        for (name, value) in fields {
            context.insert_value(name.as_str().unwrap_or_default().to_owned(), value.clone());
        }
    }
    context.extend(globals);
    context
}
