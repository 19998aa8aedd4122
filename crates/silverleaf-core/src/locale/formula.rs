//! The C expression in a gettext header that picks a plural form.

/// The binary operators, from the loosest binding to the tightest. Within a level, the longer come
/// first.
const OPERATORS: [&[&str]; 6] =
    [&["||"], &["&&"], &["==", "!="], &["<=", ">=", "<", ">"], &["+", "-"], &["*", "/", "%"]];
/// Several times the length of the longest real formula. It also bounds the recursion.
const MAX_BYTES: usize = 1000;

/// The `plural=` expression of a gettext catalogue, such as `n != 1`.
#[derive(PartialEq)]
pub struct PluralFormula(String);

impl PluralFormula {
    /// Takes a formula. `None` if it is too long, or cannot be evaluated.
    pub fn new(text: &str) -> Option<Self> {
        let formula = Self(text.split_whitespace().collect());
        if formula.0.len() > MAX_BYTES || formula.index(1).is_none() {
            return None;
        }
        Some(formula)
    }

    /// The index of the form that goes with the count `n`. `None` after a division by zero.
    pub fn index(&self, n: u64) -> Option<usize> {
        let mut evaluator = Evaluator { rest: &self.0, n };
        let value = evaluator.conditional()?;
        if !evaluator.rest.is_empty() {
            return None;
        }
        value.try_into().ok()
    }
}

/// Evaluates a formula without white space while it parses it, by recursive descent.
struct Evaluator<'a> {
    rest: &'a str,
    n: u64,
}

impl Evaluator<'_> {
    /// Consumes `token` if it comes next, and says whether it did.
    fn eat(&mut self, token: &str) -> bool {
        let Some(rest) = self.rest.strip_prefix(token) else { return false };
        self.rest = rest;
        true
    }

    /// Evaluates `a ? b : c`, or anything that binds more tightly.
    fn conditional(&mut self) -> Option<u64> {
        let condition = self.binary(0)?;
        if !self.eat("?") {
            return Some(condition);
        }

        let if_true = self.conditional()?;
        if !self.eat(":") {
            return None;
        }
        let if_false = self.conditional()?;
        Some(if condition != 0 { if_true } else { if_false })
    }

    /// Evaluates a chain of the operators at this level of [`OPERATORS`].
    fn binary(&mut self, level: usize) -> Option<u64> {
        let Some(operators) = OPERATORS.get(level) else { return self.operand() };

        let mut left = self.binary(level + 1)?;
        while let Some(operator) = operators.iter().find(|operator| self.eat(operator)) {
            let right = self.binary(level + 1)?;
            left = apply(operator, left, right)?;
        }
        Some(left)
    }

    fn operand(&mut self) -> Option<u64> {
        if self.eat("n") {
            return Some(self.n);
        }
        if self.eat("!") {
            return Some(u64::from(self.operand()? == 0));
        }
        if self.eat("(") {
            let value = self.conditional()?;
            return if self.eat(")") { Some(value) } else { None };
        }

        let length = self.rest.bytes().take_while(u8::is_ascii_digit).count();
        let (digits, rest) = self.rest.split_at(length);
        self.rest = rest;
        digits.parse().ok()
    }
}

fn apply(operator: &str, a: u64, b: u64) -> Option<u64> {
    Some(match operator {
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
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_formula_picks_a_form_or_is_refused() {
        let polish = "n==1 ? 0 : n%10>=2 && n%10<=4 && !(n%100>=10 && n%100<20) ? 1 : 2";
        let formula = PluralFormula::new(polish).unwrap();
        assert_eq!([1, 2, 5, 12, 22].map(|n| formula.index(n).unwrap()), [0, 1, 2, 2, 1]);

        for text in ["", "n ? 1", "(n", "n)", "n / 0", "m"] {
            assert!(PluralFormula::new(text).is_none(), "{text}");
        }
    }
}
