//! `area()`, which renders blocks, and the `block` variable.

use silverleaf_content::{MAIN_AREA, PageId, Types};
use silverleaf_core::diagnostic::{Diagnostic, nearest};
use silverleaf_core::source::keys;
use tera::Value;

use super::arguments::Arguments;
use super::entries::keyed;
use super::stack::CallResult;
use super::values::area_names;
use crate::render::context::FieldOwner;
use crate::render::engines::scope::{CurrentBlock, Rendered, Scope};
use crate::render::fragments::Stop;
use crate::render::marks::{self, PagePart};
use crate::render::template_cache::RouteStep;

/// `area()`: renders the blocks in one area of the current block, or else of the page.
pub(super) fn area(arguments: &Arguments) -> CallResult {
    let scope = arguments.scope;
    let areas = scope.areas()?;
    let name = arguments.text("name")?.unwrap_or(MAIN_AREA);
    let Some(area) = areas.position(name) else {
        check_area_name(name, &scope.site().types)?;
        return Ok(Value::safe_string(""));
    };

    let mut markup = String::new();
    let mut first_failure = None;
    for position in 0..areas.at(area).len() {
        match render_block(scope, (area, position)) {
            Ok(rendered) => match scope.page {
                Some(page) if scope.block.is_none() => {
                    marks::wrap(PagePart::of_area(areas, area), page.0, &rendered, &mut markup);
                }
                _ => markup += &rendered,
            },
            // The other blocks may have problems of their own.
            Err(Stop::Failed(diagnostic)) if first_failure.is_some() => {
                scope.env.diagnostics.push(diagnostic.on_page(scope.page_path()));
            }
            Err(Stop::Failed(diagnostic)) => first_failure = Some(diagnostic),
            Err(waits) => return Err(waits),
        }
    }

    match first_failure {
        Some(diagnostic) => Err(diagnostic.into()),
        None => Ok(Value::safe_string(&markup)),
    }
}

/// Fails for a name that is nearly that of an area. A theme may well print an area that this site
/// does not use.
fn check_area_name(name: &str, types: &Types) -> Result<(), Diagnostic> {
    if declared_areas(types).any(|area| keys::same(area, name)) {
        return Ok(());
    }
    let Some(meant) = nearest(name, declared_areas(types)) else { return Ok(()) };
    Err(Diagnostic::error(format!("no type has an area `{name}`"))
        .hint(format!("did you mean `{meant}`?")))
}

fn declared_areas(types: &Types) -> impl Iterator<Item = &str> {
    types.iter().flat_map(|(_, ty)| &ty.rules.areas).map(String::as_str).chain([MAIN_AREA])
}

fn render_block(scope: &Scope, step: RouteStep) -> Rendered {
    let env = &scope.env;
    let inner = scope.inside(step);
    let route = inner.route.as_deref().unwrap_or_default();
    let template =
        env.template_cache.block_template(&env.site, &env.themes, scope.current_page()?, route)?;
    inner.render(&template, &[])
}

impl Scope {
    /// Renders the blocks of the main area, but for any that cannot be rendered. `None` if there is
    /// no such area.
    pub(crate) fn main_area_html(&self) -> Option<String> {
        let areas = self.areas().ok()?;
        let area = areas.position(MAIN_AREA)?;
        let positions = 0..areas.at(area).len();
        Some(positions.filter_map(|position| render_block(self, (area, position)).ok()).collect())
    }

    /// The current block as a Tera value, or none outside a block.
    pub(crate) fn block_value(&self) -> Value {
        let (Some(page), Some(current)) = (self.page, &self.block) else { return Value::none() };
        current.value.get_or_init(|| self.build_block_value(page, current)).clone()
    }

    fn build_block_value(&self, page: PageId, current: &CurrentBlock) -> Value {
        let site = self.site();
        let outer = self.with_block(current.outer.clone());
        let (area, position) = current.route[current.route.len() - 1];
        let siblings =
            outer.current_block().map_or(&site[page].areas, |block| &block.areas).at(area);
        let block = &siblings[position];
        let number = position + 1;

        let mut entries = self.block_fields(&block.fields);
        entries.extend(keyed([
            ("type", site.types[block.ty].short_name().into()),
            ("areas", area_names(&block.areas)),
            ("outer", outer.block_value()),
            ("pos", number.into()),
            ("first", (number == 1).into()),
            ("last", (number == siblings.len()).into()),
            ("middle", (number != 1 && number != siblings.len()).into()),
            ("even", number.is_multiple_of(2).into()),
            ("odd", (!number.is_multiple_of(2)).into()),
        ]));
        self.add_computed(FieldOwner::Block(page, &current.route), &mut entries);
        entries.into()
    }
}
