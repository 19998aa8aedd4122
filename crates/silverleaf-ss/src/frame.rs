//! The scopes of a running template, and what a loop tells about its item.

use crate::{Arguments, NumberCast, Value};

/// A scope: the item that names are looked up on, and its place in a loop.
#[derive(Clone)]
pub struct ScopeFrame<O> {
    /// The value of `$Me`.
    pub item: Value<O>,
    /// The item's index in its loop, counted from 0.
    pub position: usize,
    /// How many items the loop has.
    pub count: usize,
}

impl<O> ScopeFrame<O> {
    /// The scope of an item that is in no loop.
    pub fn new(item: Value<O>) -> Self {
        Self { item, position: 0, count: 1 }
    }

    /// Looks up a loop variable such as `$Pos` or `$IsFirst`.
    pub(crate) fn loop_variable(&self, key: &str, arguments: Arguments<O>) -> Option<Value<O>> {
        let is_first = self.position == 0;
        let is_last = self.position + 1 == self.count;
        let is_middle = !is_first && !is_last;

        Some(match key {
            "isfirst" | "first" => is_first.into(),
            "islast" | "last" => is_last.into(),
            "middle" => is_middle.into(),
            "middlestring" if is_middle => "middle".into(),
            "firstlast" if is_first && is_last => "first last".into(),
            "firstlast" if is_first => "first".into(),
            "firstlast" if is_last => "last".into(),
            "middlestring" | "firstlast" => Value::Null,
            "even" => self.is_even(arguments).into(),
            "odd" => (!self.is_even(arguments)).into(),
            "evenodd" if self.is_even(arguments) => "even".into(),
            "evenodd" => "odd".into(),
            // An imported list is in the order of its many-many's sort field.
            "pos" | "sortorder" => integer(counted_from(arguments.number(0), self.position)),
            "fromend" => integer(counted_from(arguments.number(0), self.count - self.position - 1)),
            "totalitems" => self.count.into(),
            "modulus" => self.remainder(arguments).map(integer).into(),
            "multipleof" => (self.remainder(arguments) == Some(0.0)).into(),
            _ => return None,
        })
    }

    fn is_even(&self, arguments: Arguments<O>) -> bool {
        counted_from(arguments.number(0), self.position) % 2.0 == 0.0
    }

    /// The position modulo the first argument, counted from the second.
    fn remainder(&self, arguments: Arguments<O>) -> Option<f64> {
        let divisor = arguments.number(0).filter(|divisor| divisor.abs() >= 1.0)?;
        Some(counted_from(arguments.number(1), self.position) % divisor.trunc())
    }
}

/// The number of the item at `index`, if the first one is `start`, which is 1 by default.
fn counted_from(start: Option<f64>, index: usize) -> f64 {
    index as f64 + start.unwrap_or(1.0).trunc()
}

fn integer<O>(number: f64) -> Value<O> {
    Value::Number(number, NumberCast::Int)
}
