//! What names, arguments and conditions come to.

use std::cmp::Ordering;

use silverleaf_core::diagnostic::{Diagnostic, Result};

use crate::run::{Frame, Run};
use crate::syntax::{Argument, Call, Condition, Test, key_of};
use crate::value::numeric;
use crate::{Arguments, Host, List, Style, Value, methods};

/// From this length on, sorting or filtering a shared list is done once for all pages.
const LONG_LIST: usize = 16;

type Found<H> = Result<Option<Value<<H as Host>::Object>>>;

/// As in the CMS, a field's name has its case. One that Tera gave is in snake case instead.
fn is_called(name: &str, wanted: &str, key: &str) -> bool {
    name == wanted || (!name.contains(char::is_uppercase) && key_of(name) == key)
}

impl<H: Host> Run<'_, H> {
    pub(super) fn value(&self, argument: &Argument) -> Result<Value<H::Object>> {
        Ok(match argument {
            Argument::Lookup(lookup) => self.lookup(lookup)?,
            Argument::Text(text) => text.as_str().into(),
            Argument::Number(number) => Value::Number(*number, Style::Plain),
            Argument::Bool(flag) => Value::Bool(*flag),
            Argument::Null => Value::Null,
        })
    }

    pub(super) fn values(&self, arguments: &[Argument]) -> Result<Vec<Value<H::Object>>> {
        arguments.iter().map(|argument| self.value(argument)).collect()
    }

    pub(super) fn lookup(&self, mut steps: &[Call]) -> Result<Value<H::Object>> {
        let mut level = self.frames.len() - 1;
        while let [first, rest @ ..] = steps {
            level = match first.name.as_str() {
                "Top" => 0,
                "Up" => level.checked_sub(1).ok_or_else(|| {
                    Diagnostic::error("there is nothing above for `$Up` to mean")
                        .at(&self.template.span(first.text_range))
                        .hint("use it inside a `loop` or `with` of the same file")
                })?,
                _ => break,
            };
            steps = rest;
        }
        let Some((first, rest)) = steps.split_first() else {
            return Ok(self.frames[level].item.clone());
        };
        let mut value = self.step(first, |key, given| self.in_frame(level, first, key, given))?;
        for call in rest {
            if matches!(value, Value::Null) {
                break;
            }
            value = self.step(call, |key, given| self.member(&value, call, key, given))?;
        }
        Ok(value)
    }

    /// `getTitle` is `Title`.
    fn step(
        &self,
        call: &Call,
        find: impl Fn(&str, Arguments<H::Object>) -> Found<H>,
    ) -> Result<Value<H::Object>> {
        let arguments = self.values(&call.arguments)?;
        let find = |key| find(key, Arguments(&arguments)).map_err(self.located(call.text_range));
        let found = match (find(&call.key)?, call.key.strip_prefix("get")) {
            (None, Some(field)) => find(field)?,
            (found, _) => found,
        };
        self.template.note(call, found.is_some());
        Ok(found.unwrap_or(Value::Null))
    }

    fn in_frame(
        &self,
        level: usize,
        call: &Call,
        key: &str,
        given: Arguments<H::Object>,
    ) -> Found<H> {
        let mut arguments = self.arguments.iter().take_while(|_| level == 0);
        if let Some((_, value)) = arguments.find(|(name, _)| is_called(name, &call.name, key)) {
            return Ok(Some(value.clone()));
        }
        let frame = &self.frames[level];
        match self.member(&frame.item, call, key, given)?.or_else(|| frame.property(key, given)) {
            None => self.host.global(key, given),
            found => Ok(found),
        }
    }

    fn member(
        &self,
        value: &Value<H::Object>,
        call: &Call,
        key: &str,
        given: Arguments<H::Object>,
    ) -> Found<H> {
        let compute = || self.property(value, &call.name, key, given);
        let is_constant = |argument: &Argument| !matches!(argument, Argument::Lookup(_));
        match value {
            Value::List(List { items, is_shared: true })
                if items.len() >= LONG_LIST && call.arguments.iter().all(is_constant) =>
            {
                // The length tells `getX` from its retry as `X`.
                let span = std::ptr::from_ref(call).addr() + key.len();
                self.host.remember((items.as_ptr().addr(), span), &compute)
            }
            _ => compute(),
        }
    }

    fn property(
        &self,
        value: &Value<H::Object>,
        name: &str,
        key: &str,
        given: Arguments<H::Object>,
    ) -> Found<H> {
        let field = |item: &Value<H::Object>, name: &str| {
            Ok(self.property(item, name, &key_of(name), Arguments(&[]))?.unwrap_or(Value::Null))
        };
        let own = match value {
            Value::Null => None,
            Value::Map(entries) => {
                entries.iter().find(|(it, _)| is_called(it, name, key)).map(|(_, it)| it.clone())
            }
            Value::Object(object) => self.host.property(object, key, given)?,
            Value::List(_) => None,
            scalar => methods::of_scalar(scalar, key, given, self.host)?,
        };
        Ok(match key {
            _ if own.is_some() => own,
            "me" => Some(value.clone()),
            "exists" => Some(self.exists(value).into()),
            _ if !methods::lists::NAMES.contains(&key) => None,
            _ => match self.items(value) {
                Some(list) => Some(methods::lists::call(&list.items, key, given, &field)?),
                None => None,
            },
        })
    }

    pub(super) fn items(&self, value: &Value<H::Object>) -> Option<List<H::Object>> {
        match value {
            Value::List(list) => Some(list.clone()),
            Value::Object(object) => self.host.items(object),
            _ => None,
        }
    }

    pub(super) fn exists(&self, value: &Value<H::Object>) -> bool {
        match value {
            Value::Null => false,
            Value::Bool(flag) => *flag,
            Value::Number(number, _) => *number != 0.0,
            Value::Text(text) | Value::Html(text) => !text.is_empty(),
            _ => self.items(value).is_none_or(|list| !list.items.is_empty()),
        }
    }

    pub(super) fn holds(&self, condition: &Condition) -> Result<bool> {
        'groups: for group in condition {
            for test in group {
                let passes = match test {
                    Test::Exists(Argument::Text(text), answer) => is_true(text) == *answer,
                    Test::Exists(subject, answer) => self.exists(&self.value(subject)?) == *answer,
                    Test::Compare(left, orders, right) => {
                        orders.contains(&self.order(left, right)?)
                    }
                };
                if !passes {
                    continue 'groups;
                }
            }
            return Ok(true);
        }
        Ok(false)
    }

    /// PHP's loose comparison, of what each side would print.
    fn order(&self, left: &Argument, right: &Argument) -> Result<Ordering> {
        let (a, b) = (self.printed(left)?, self.printed(right)?);
        if [left, right].iter().any(|side| matches!(side, Argument::Bool(_))) {
            return Ok(is_true(&a).cmp(&is_true(&b)));
        }
        let numbers = numeric(&a).zip(numeric(&b));
        Ok(numbers.and_then(|(a, b)| a.partial_cmp(&b)).unwrap_or_else(|| a.cmp(&b)))
    }
}

fn is_true(text: &str) -> bool {
    !matches!(text, "" | "0")
}

impl<O> Frame<O> {
    /// What a loop tells of its item.
    fn property(&self, key: &str, given: Arguments<O>) -> Option<Value<O>> {
        let (is_first, is_last) = (self.position == 0, self.position + 1 == self.count);
        let start = |at: usize| given.number(at).unwrap_or(1.0).trunc();
        let pos = |at: usize| self.position as f64 + start(at);
        let remainder =
            || given.number(0).filter(|it| it.abs() >= 1.0).map(|it| pos(1) % it.trunc());
        let whole = |number: f64| Value::Number(number, Style::Int);
        Some(match key {
            "isfirst" | "first" => is_first.into(),
            "islast" | "last" => is_last.into(),
            "middle" => (!is_first && !is_last).into(),
            "middlestring" => (!is_first && !is_last).then_some("middle").into(),
            "firstlast" => match (is_first, is_last) {
                (true, true) => "first last".into(),
                _ => is_first.then_some("first").or(is_last.then_some("last")).into(),
            },
            "even" => (pos(0) % 2.0 == 0.0).into(),
            "odd" => (pos(0) % 2.0 != 0.0).into(),
            "evenodd" => if pos(0) % 2.0 == 0.0 { "even" } else { "odd" }.into(),
            // An imported list is in the order of its many-many's sort field.
            "pos" | "sortorder" => whole(pos(0)),
            "fromend" => whole((self.count - self.position - 1) as f64 + start(0)),
            "totalitems" => self.count.into(),
            "modulus" => remainder().map(whole).into(),
            "multipleof" => (remainder() == Some(0.0)).into(),
            _ => return None,
        })
    }
}
