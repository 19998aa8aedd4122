//! Evaluates lookups, arguments and conditions.

use std::cmp::Ordering;

use silverleaf_core::diagnostic::{Diagnostic, Result};

use super::Interpreter;
use crate::syntax::{Argument, Call, Condition, Test, key_of};
use crate::template::Resolution;
use crate::value::parse_number;
use crate::{Arguments, Host, List, NumberCast, Value, methods};

/// From this length on, sorting or filtering a shared list is done once for all pages.
const LONG_LIST: usize = 16;

/// The value of a name, or `None` if the name is unknown.
type LookupResult<H> = Result<Option<Value<<H as Host>::Object>>>;

/// Whether a template that writes `name`, whose key is `key`, means the field `field`. As in the
/// CMS, the case must match. A field that Tera gave is in snake case instead.
fn names_field(field: &str, name: &str, key: &str) -> bool {
    field == name || (!field.contains(char::is_uppercase) && key_of(field) == key)
}

/// Whether PHP takes a text for true.
fn is_truthy(text: &str) -> bool {
    !matches!(text, "" | "0")
}

impl<H: Host> Interpreter<'_, H> {
    /// The value of an argument.
    pub(super) fn evaluate(&self, argument: &Argument) -> Result<Value<H::Object>> {
        Ok(match argument {
            Argument::Lookup(lookup) => self.lookup(lookup)?,
            Argument::Text(text) => text.as_str().into(),
            Argument::Number(number) => Value::Number(*number, NumberCast::Plain),
            Argument::Bool(flag) => Value::Bool(*flag),
            Argument::Null => Value::Null,
        })
    }

    /// The value of each argument.
    pub(super) fn evaluate_all(&self, arguments: &[Argument]) -> Result<Vec<Value<H::Object>>> {
        arguments.iter().map(|argument| self.evaluate(argument)).collect()
    }

    /// The value of a path such as `$Up.Parent.Title`. An unknown name gives null.
    pub(super) fn lookup(&self, mut calls: &[Call]) -> Result<Value<H::Object>> {
        // `Top` and `Up` at the start choose the scope.
        let mut level = self.frames.len() - 1;
        while let [first, rest @ ..] = calls {
            match first.name.as_str() {
                "Top" => level = 0,
                "Up" if level > 0 => level -= 1,
                "Up" => {
                    return Err(Diagnostic::error("there is nothing above for `$Up` to mean")
                        .at(&self.template.span(first.text_range))
                        .hint("use it inside a `loop` or `with` of the same file"));
                }
                _ => break,
            }
            calls = rest;
        }

        let Some((first, rest)) = calls.split_first() else {
            return Ok(self.frames[level].item.clone());
        };
        let mut value =
            self.resolve(first, |key, arguments| self.find_in_frame(level, first, key, arguments))?;

        for call in rest {
            if matches!(value, Value::Null) {
                break;
            }
            value =
                self.resolve(call, |key, arguments| self.member(&value, call, key, arguments))?;
        }
        Ok(value)
    }

    /// Evaluates one call through `find`, and records whether its name was known. An unknown
    /// `getTitle` is tried again as `Title`.
    fn resolve(
        &self,
        call: &Call,
        find: impl Fn(&str, Arguments<H::Object>) -> LookupResult<H>,
    ) -> Result<Value<H::Object>> {
        let values = self.evaluate_all(&call.arguments)?;
        let arguments = Arguments(&values);

        let mut value = find(&call.key, arguments).map_err(self.locate(call.text_range))?;
        if value.is_none()
            && let Some(field) = call.key.strip_prefix("get")
        {
            value = find(field, arguments).map_err(self.locate(call.text_range))?;
        }

        let resolution = if value.is_some() { Resolution::Resolved } else { Resolution::Missed };
        self.template.record(call, resolution);
        Ok(value.unwrap_or(Value::Null))
    }

    /// Finds the first name of a path: among the include's arguments, then the item's members, the
    /// loop variables and the globals.
    fn find_in_frame(
        &self,
        level: usize,
        call: &Call,
        key: &str,
        arguments: Arguments<H::Object>,
    ) -> LookupResult<H> {
        if level == 0
            && let Some((_, value)) =
                self.arguments.iter().find(|(field, _)| names_field(field, &call.name, key))
        {
            return Ok(Some(value.clone()));
        }

        let frame = &self.frames[level];
        if let Some(value) = self.member(&frame.item, call, key, arguments)? {
            return Ok(Some(value));
        }
        if let Some(value) = frame.loop_variable(key, arguments) {
            return Ok(Some(value));
        }
        self.host.global(key, arguments)
    }

    /// Finds a property of `value`. On a long list that all pages share, a call with only literal
    /// arguments is memoized.
    fn member(
        &self,
        value: &Value<H::Object>,
        call: &Call,
        key: &str,
        arguments: Arguments<H::Object>,
    ) -> LookupResult<H> {
        if let Value::List(List { items, is_shared: true }) = value
            && items.len() >= LONG_LIST
            && !call.arguments.iter().any(|argument| matches!(argument, Argument::Lookup(_)))
        {
            // The key's length tells `getX` from its retry as `X`.
            let call_id = std::ptr::from_ref(call).addr() + key.len();
            let memo_key = (items.as_ptr().addr(), call_id);
            return self
                .host
                .memoize(memo_key, &|| self.property(value, &call.name, key, arguments));
        }

        self.property(value, &call.name, key, arguments)
    }

    /// Finds a field or method of `value`: one of its own, then one that all values or lists have.
    fn property(
        &self,
        value: &Value<H::Object>,
        name: &str,
        key: &str,
        arguments: Arguments<H::Object>,
    ) -> LookupResult<H> {
        let own_property = match value {
            Value::Null | Value::List(_) => None,
            Value::Map(entries) => {
                let entry = entries.iter().find(|(field, _)| names_field(field, name, key));
                entry.map(|(_, value)| value.clone())
            }
            Value::Object(object) => self.host.property(object, key, arguments)?,
            scalar => methods::call_on_scalar(scalar, key, arguments, self.host)?,
        };
        if own_property.is_some() {
            return Ok(own_property);
        }

        match key {
            "me" => Ok(Some(value.clone())),
            "exists" => Ok(Some(self.exists(value).into())),
            _ if methods::lists::NAMES.contains(&key) => {
                let Some(list) = self.items(value) else { return Ok(None) };
                methods::lists::call(&list.items, key, arguments, &|item, name| {
                    self.field(item, name)
                })
                .map(Some)
            }
            _ => Ok(None),
        }
    }

    /// The field of a list's item by which the list is sorted or filtered. Null if it is unknown.
    fn field(&self, item: &Value<H::Object>, name: &str) -> Result<Value<H::Object>> {
        Ok(self.property(item, name, &key_of(name), Arguments(&[]))?.unwrap_or(Value::Null))
    }

    /// The items of `value`, if it is a kind of list.
    pub(super) fn items(&self, value: &Value<H::Object>) -> Option<List<H::Object>> {
        match value {
            Value::List(list) => Some(list.clone()),
            Value::Object(object) => self.host.items(object),
            _ => None,
        }
    }

    /// Whether `<% if $Value %>` passes.
    pub(super) fn exists(&self, value: &Value<H::Object>) -> bool {
        match value {
            Value::Null => false,
            Value::Bool(flag) => *flag,
            Value::Number(number, _) => *number != 0.0,
            Value::Text(text) | Value::Html(text) => !text.is_empty(),
            _ => self.items(value).is_none_or(|list| !list.items.is_empty()),
        }
    }

    /// Whether a condition is true. Evaluation stops as soon as that is known.
    pub(super) fn holds(&self, condition: &Condition) -> Result<bool> {
        'groups: for group in condition {
            for test in group {
                if !self.passes(test)? {
                    continue 'groups;
                }
            }
            return Ok(true);
        }
        Ok(false)
    }

    fn passes(&self, test: &Test) -> Result<bool> {
        Ok(match test {
            Test::Exists(Argument::Text(text)) => is_truthy(text),
            Test::Not(Argument::Text(text)) => !is_truthy(text),
            Test::Exists(subject) => self.exists(&self.evaluate(subject)?),
            Test::Not(subject) => !self.exists(&self.evaluate(subject)?),
            Test::Compare(left, orderings, right) => {
                orderings.contains(&self.compare(left, right)?)
            }
        })
    }

    /// PHP's loose comparison, of what each side would print.
    fn compare(&self, left: &Argument, right: &Argument) -> Result<Ordering> {
        let left_text = self.printed(left)?;
        let right_text = self.printed(right)?;

        if matches!(left, Argument::Bool(_)) || matches!(right, Argument::Bool(_)) {
            return Ok(is_truthy(&left_text).cmp(&is_truthy(&right_text)));
        }
        if let Some(left_number) = parse_number(&left_text)
            && let Some(right_number) = parse_number(&right_text)
            && let Some(ordering) = left_number.partial_cmp(&right_number)
        {
            return Ok(ordering);
        }
        Ok(left_text.cmp(&right_text))
    }
}
