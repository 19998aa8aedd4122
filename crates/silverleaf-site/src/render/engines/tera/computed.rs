//! The `computed` fields of types.yml.

use std::cell::RefCell;

use silverleaf_content::{Computed, PageId, RecordId, TypeId, Types};
use silverleaf_core::diagnostic::{Diagnostics, Result};
use tera::value::Key;
use tera::{Context, Kwargs, Map, State, Tera, Value};

use super::scope::{Scope, Sight, Step};
use super::{errors, templates};
use crate::render::fragments::OnMiss;

/// What a `.ss` template passes to one.
const ARGUMENTS: &str = "args";
/// Tera only renders text, so an expression hands its value to this function.
const KEEP: &str = "__keep";

thread_local! {
    static KEPT: RefCell<Option<Value>> = const { RefCell::new(None) };
}

#[derive(Clone, Copy)]
pub(in crate::render) enum Owner<'a> {
    Site,
    Page(PageId),
    Record(RecordId),
    Block(PageId, &'a [Step]),
}

/// Each is a template, named by its source. `None` if the site has none.
pub(super) fn compile(types: &Types, diagnostics: &Diagnostics) -> Option<Tera> {
    let mut all = types.iter().flat_map(|(_, ty)| &ty.rules.computed).peekable();
    let mut tera = all.peek().map(|_| templates::engine())?;
    tera.register_function(KEEP, |kwargs: Kwargs, _: &State| {
        KEPT.set(kwargs.iter().next().map(|(_, value)| value.clone()));
        Ok(Value::safe_string(""))
    });
    for computed in all {
        let Computed { source, span, .. } = computed;
        let text = match computed.is_template() {
            true => source.to_string(),
            false => format!("{{{{ {KEEP}(value=({source})) }}}}"),
        };
        let failure = tera.add_raw_template(source, &text).err();
        diagnostics.extend(failure.map(|error| errors::from_expression(&error).at(span)));
    }
    Some(tera)
}

impl Scope {
    fn type_of(&self, owner: Owner) -> Option<TypeId> {
        let site = self.site();
        match owner {
            Owner::Site => site.types.of_site(),
            Owner::Page(page) => Some(site[page].shown_as),
            Owner::Record(record) => Some(site.records[record.0].ty),
            Owner::Block(page, route) => site[page].areas.follow(route).map(|block| block.ty),
        }
    }

    fn computed_of(&self, owner: Owner) -> &[Computed] {
        self.type_of(owner).map_or(&[], |ty| &self.site().types[ty].rules.computed)
    }

    /// For a Tera value, which has no way to pass arguments.
    pub(super) fn add_computed(&self, owner: Owner, value: &mut Map) {
        let all = self.computed_of(owner).iter().filter(|_| self.sees_everything());
        let kind = self.type_of(owner).map(|ty| self.site().types[ty].kind);
        let is_free = |name: &str| kind.is_some_and(|kind| !kind.reserves(name));
        for computed in all.filter(|it| is_free(&it.name) && !it.mentions(ARGUMENTS)) {
            let found = self.renderer.diagnostics.keep(self.compute(owner, computed, &[]));
            value.insert(Key::String(computed.name.clone()), found.unwrap_or_else(Value::none));
        }
    }

    pub(in crate::render) fn compute(
        &self,
        owner: Owner,
        computed: &Computed,
        arguments: &[Value],
    ) -> Result<Value> {
        let sight = self.sight.max(Sight::WithoutComputed);
        let within = |page| Self { sight, ..Self::new(&self.renderer, page, OnMiss::RenderOwn) };
        let (scope, name) = match owner {
            Owner::Site => (within(None), "site"),
            Owner::Page(page) => (within(Some(page)), "page"),
            Owner::Record(_) => (within(None), "record"),
            Owner::Block(page, route) => (within(None).at(page, route), "block"),
        };
        let mut around = scope.context();
        if let Owner::Record(record) = owner {
            around.insert_value(name, scope.record_value(record));
        }
        let mut context = Context::new();
        for (field, value) in around.get(name).and_then(Value::as_map).into_iter().flatten() {
            context.insert_value(field.as_str().unwrap_or_default().to_owned(), value.clone());
        }
        context.extend(around);
        // Only those above it, so that none can wait for itself.
        let above = self.computed_of(owner).iter().take_while(|it| it.name != computed.name);
        for other in above.filter(|other| computed.mentions(&other.name)) {
            context.insert_value(other.name.to_string(), self.compute(owner, other, arguments)?);
        }
        context.insert_value(ARGUMENTS, arguments.to_vec().into());
        let engine = self.renderer.engine.computed.as_ref();
        let Some(tera) = engine.filter(|tera| tera.contains_template(&computed.source)) else {
            return Ok(Value::none());
        };
        let text =
            scope.within(|| tera.render(&computed.source, &context), errors::from_expression);
        let text = text
            .map_err(|stop| stop.into_problem().or_at(&computed.span).on_page(scope.page_path()))?;
        let kept = KEPT.take().filter(|value| !value.is_undefined()).unwrap_or_else(Value::none);
        Ok(if computed.is_template() { Value::safe_string(text.trim()) } else { kept })
    }
}
