//! Tera's own filters and tests that measure or cut text, made to pass over [marks].

use silverleaf_core::html;
use tera::{Kwargs, State, Tera, TeraResult, Value};

use crate::render::marks::{self, Mark};

/// Replaces Tera's `length`, `truncate`, `starting_with` and `ending_with`.
pub(super) fn register(tera: &mut Tera) {
    tera.register_filter("length", length);
    tera.register_filter("truncate", truncate);
    tera.register_test("starting_with", |text: &str, kwargs: Kwargs, _: &State| {
        TeraResult::Ok(marks::remove_all(text).starts_with(kwargs.must_get::<&str>("pat")?))
    });
    tera.register_test("ending_with", |text: &str, kwargs: Kwargs, _: &State| {
        TeraResult::Ok(marks::remove_all(text).ends_with(kwargs.must_get::<&str>("pat")?))
    });
}

fn length(value: Value, _: Kwargs, _: &State) -> TeraResult<usize> {
    if let Some(text) = value.as_str() {
        return Ok(marks::remove_all(text).chars().count());
    }
    value.len().ok_or_else(|| {
        tera::Error::message(format!("Value of type {} has no length", value.name()))
    })
}

/// Cuts text after `length` characters. Markup is never cut inside a tag, and its open elements are
/// closed, so that what the template prints next is not swallowed.
fn truncate(value: Value, kwargs: Kwargs, _: &State) -> TeraResult<String> {
    let length = kwargs.must_get::<usize>("length")?;
    let ending = kwargs.get::<&str>("end")?.unwrap_or("…");
    let Some(text) = value.as_str() else {
        return Err(tera::Error::message(format!(
            "`truncate` needs text, but got {}",
            value.name()
        )));
    };

    let Some(cut) = offset_after(text, length) else { return Ok(text.to_owned()) };
    if !value.is_safe() {
        return Ok([&text[..cut], ending].concat());
    }

    let (kept, end_tags) = html::cut_at(text, cut);
    let later_marks = marks::find_all(&text[kept.len()..]).filter_map(|(_, mark)| mark);
    let later_marks: String = later_marks.map(|mark| Mark::encode(&mark)).collect();
    Ok([kept, ending, &end_tags, &later_marks].concat())
}

/// Where the character after the first `count` starts, not counting marks. `None` if there is none.
fn offset_after(text: &str, count: usize) -> Option<usize> {
    let mut all_marks = marks::find_all(text).map(|(range, _)| range).peekable();
    let mut outside_marks = text.char_indices().map(|(offset, _)| offset).filter(|offset| {
        while all_marks.next_if(|mark| mark.end <= *offset).is_some() {}
        !all_marks.peek().is_some_and(|mark| mark.contains(offset))
    });
    outside_marks.nth(count)
}
