//! The C expression in a gettext header that picks a plural form.

/// By how tightly they bind. Within a level, the longer come first.
const OPERATORS: [&[&str]; 6] =
    [&["||"], &["&&"], &["==", "!="], &["<=", ">=", "<", ">"], &["+", "-"], &["*", "/", "%"]];
/// Several times the longest real one, which also bounds the recursion.
const MAX_BYTES: usize = 1000;

#[derive(PartialEq)]
pub struct PluralFormula(String);

impl PluralFormula {
    pub fn new(text: &str) -> Option<Self> {
        let formula = Self(text.split_whitespace().collect());
        (formula.0.len() <= MAX_BYTES && formula.index(1).is_some()).then_some(formula)
    }

    pub fn index(&self, n: u64) -> Option<usize> {
        let mut reader = Reader { rest: &self.0, n };
        reader.choice().filter(|_| reader.rest.is_empty())?.try_into().ok()
    }
}

struct Reader<'a> {
    rest: &'a str,
    n: u64,
}

impl Reader<'_> {
    fn takes(&mut self, token: &str) -> bool {
        self.rest.strip_prefix(token).map(|rest| self.rest = rest).is_some()
    }

    fn choice(&mut self) -> Option<u64> {
        let condition = self.operation(0)?;
        if !self.takes("?") {
            return Some(condition);
        }
        let first = self.choice().filter(|_| self.takes(":"))?;
        self.choice().map(|second| if condition != 0 { first } else { second })
    }

    fn operation(&mut self, level: usize) -> Option<u64> {
        let Some(operators) = OPERATORS.get(level) else { return self.operand() };
        let mut a = self.operation(level + 1)?;
        while let Some(&operator) = operators.iter().find(|operator| self.takes(operator)) {
            let b = self.operation(level + 1)?;
            a = match operator {
                "||" => (a != 0 || b != 0).into(),
                "&&" => (a != 0 && b != 0).into(),
                "==" => (a == b).into(),
                "!=" => (a != b).into(),
                "<=" => (a <= b).into(),
                ">=" => (a >= b).into(),
                "<" => (a < b).into(),
                ">" => (a > b).into(),
                "+" => a.wrapping_add(b),
                "-" => a.wrapping_sub(b),
                "*" => a.wrapping_mul(b),
                "/" => a.checked_div(b)?,
                _ => a.checked_rem(b)?,
            };
        }
        Some(a)
    }

    fn operand(&mut self) -> Option<u64> {
        if self.takes("n") {
            Some(self.n)
        } else if self.takes("!") {
            self.operand().map(|value| (value == 0).into())
        } else if self.takes("(") {
            self.choice().filter(|_| self.takes(")"))
        } else {
            let after = self.rest.trim_start_matches(|c: char| c.is_ascii_digit());
            let whole = std::mem::replace(&mut self.rest, after);
            whole[..whole.len() - after.len()].parse().ok()
        }
    }
}
