//! `area()`, which renders blocks.

use std::cell::OnceCell;
use std::rc::Rc;

use silverleaf_content::{MAIN_AREA, PageId, Types};
use silverleaf_core::diagnostic::{Diagnostic, nearest};
use silverleaf_core::source::keys;
use tera::Value;

use super::arguments::Arguments;
use super::entries::keyed;
use super::functions::Outcome;
use super::scope::{CurrentBlock, Scope, Step};
use super::values::area_names;
use super::{Owner, Rendered};
use crate::render::fragments::Stop;
use crate::render::marks::{self, PagePart};

pub(super) fn area(arguments: &Arguments) -> Outcome {
    let scope = arguments.scope;
    let areas = scope.areas()?;
    let name = arguments.text("name")?.unwrap_or(MAIN_AREA);
    let Some(area) = areas.position(name) else {
        check_area_name(name, &scope.site().types)?;
        return Ok(Value::safe_string(""));
    };
    let (mut markup, mut first_failure) = (String::new(), None);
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
                scope.renderer.diagnostics.push(diagnostic.on_page(scope.page_path()))
            }
            Err(Stop::Failed(diagnostic)) => first_failure = Some(diagnostic),
            Err(waits) => return Err(waits),
        }
    }
    first_failure
        .map_or_else(|| Ok(Value::safe_string(&markup)), |diagnostic| Err(diagnostic.into()))
}

pub(super) fn main_area(scope: &Scope) -> Option<String> {
    let areas = scope.areas().ok()?;
    let area = areas.position(MAIN_AREA)?;
    let render = |position| render_block(scope, (area, position)).ok();
    Some((0..areas.at(area).len()).filter_map(render).collect())
}

/// A theme may well print an area that this site does not use, but not one that it nearly has.
fn check_area_name(name: &str, types: &Types) -> Result<(), Diagnostic> {
    let declared =
        || types.iter().flat_map(|(_, ty)| &ty.rules.areas).map(String::as_str).chain([MAIN_AREA]);
    if declared().any(|area| keys::same(area, name)) {
        return Ok(());
    }
    nearest(name, declared()).map_or(Ok(()), |meant| {
        Err(Diagnostic::error(format!("no type has an area `{name}`"))
            .hint(format!("did you mean `{meant}`?")))
    })
}

fn render_block(scope: &Scope, step: Step) -> Rendered {
    let inner = scope.inside(step);
    let route = inner.block.as_ref().map_or(&[][..], |block| &block.route);
    inner.show(&scope.renderer.block_template(scope.current_page()?, route)?, &[])
}

impl Scope {
    fn inside(&self, step: Step) -> Self {
        let outer = self.block.clone();
        let route = outer.iter().flat_map(|outer| &*outer.route).copied().chain([step]).collect();
        let block = CurrentBlock { route, outer, value: OnceCell::new() };
        Self { block: Some(Rc::new(block)), ..self.clone() }
    }

    /// For a block of any page.
    pub(in crate::render) fn at(&self, page: PageId, route: &[Step]) -> Self {
        let part = self.part.clone().filter(|_| self.page == Some(page));
        let top = Self { page: Some(page), part, block: None, ..self.clone() };
        route.iter().fold(top, |scope, step| scope.inside(*step))
    }

    pub(in crate::render) fn block_value(&self) -> Value {
        let (Some(page), Some(current)) = (self.page, &self.block) else { return Value::none() };
        let build = || {
            let (outer, site) =
                (Self { block: current.outer.clone(), ..self.clone() }, self.site());
            let (area, position) = current.route[current.route.len() - 1];
            let row = outer.current_block().map_or(&site[page].areas, |it| &it.areas).at(area);
            let (block, pos) = (&row[position], position + 1);
            let mut value = self.block_fields(&block.fields);
            value.extend(keyed([
                ("type", site.types[block.ty].short_name().into()),
                ("areas", area_names(&block.areas)),
                ("outer", outer.block_value()),
                ("pos", pos.into()),
                ("first", (pos == 1).into()),
                ("last", (pos == row.len()).into()),
                ("middle", (pos != 1 && pos != row.len()).into()),
                ("even", pos.is_multiple_of(2).into()),
                ("odd", (!pos.is_multiple_of(2)).into()),
            ]));
            self.add_computed(Owner::Block(page, &current.route), &mut value);
            value.into()
        };
        current.value.get_or_init(build).clone()
    }
}
