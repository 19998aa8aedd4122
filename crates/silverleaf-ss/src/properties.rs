//! Seeded tests of the parser, on templates that are made up at random.

use fastrand::Rng;
use serde_json::json;

use crate::cases::run;

const SEEDS: u64 = 1500;
const TEXTS: [&str; 10] = ["a", " ", "\n", "ā🦆", "<b>", "50% ", "{ ", "} ", "$5 ", "%>"];
const SPACES: [&str; 4] = [" ", "  ", "\n", "\t"];
const FRAGMENTS: [&str; 16] =
    ["<%", "%>", "$", "{", "}", "(", ")", "'", "\\", ".", ",", "é", "--", "=", " else ", "not "];

/// A template, and what it prints for an item whose `Name` is `x` and whose `Rows` are two such.
fn generate(random: &mut Rng, depth: usize) -> (String, String) {
    let mut source = String::new();
    let mut expected = String::new();
    for _ in 0..random.usize(..5) {
        let space = SPACES[random.usize(..SPACES.len())];
        let tag = |words: &str| format!("<% {words} %>").replace(' ', space);
        let kind = random.usize(..if depth == 0 { 5 } else { 9 });
        let text = TEXTS[random.usize(..TEXTS.len())];

        let (written, printed) = match kind {
            0 => (text.to_owned(), text.to_owned()),
            1 => ("{$Name.LimitCharacters(3, ', )')}".to_owned(), "x".to_owned()),
            2 => ("\\$Name".to_owned(), "$Name".to_owned()),
            3 => (format!("<%-- <% if {text} --%>"), String::new()),
            4 => (tag("t A.B '{a}!' a=$Top.Name"), "x!".to_owned()),
            5 | 6 => {
                let (then_body, then_printed) = generate(random, depth - 1);
                let (else_body, else_printed) = generate(random, depth - 1);
                let test = if kind == 5 { "if $None || Name == x" } else { "if $Name && not Rows" };
                let parts = [tag(test), then_body, tag("else"), else_body, tag("end_if")];
                (parts.concat(), if kind == 5 { then_printed } else { else_printed })
            }
            7 => {
                let (body, printed) = generate(random, depth - 1);
                (tag("loop $Top.Rows") + &body + &tag("end_loop"), printed.repeat(2))
            }
            _ => {
                let (body, printed) = generate(random, depth - 1);
                (tag("with Top") + &body + &tag("end_with"), printed)
            }
        };

        source += &written;
        expected += &printed;
    }
    (source, expected)
}

fn case(template: &str) -> serde_json::Value {
    let row = json!({ "Name": "x", "Rows": [1] });
    json!({ "template": template, "data": { "Name": "x", "Rows": [row, row] } })
}

#[test]
fn a_sound_template_prints_what_it_was_made_to() {
    for seed in 0..SEEDS {
        let (source, expected) = generate(&mut Rng::with_seed(seed), 3);
        assert_eq!(run(&case(&source)).ok(), Some(expected), "seed {seed}: {source}");
    }
}

#[test]
fn a_damaged_template_prints_or_has_a_span_in_its_file() {
    let mut refused = 0;
    for seed in 0..SEEDS {
        let random = &mut Rng::with_seed(seed);
        let mut source = generate(random, 3).0;
        for _ in 0..random.usize(1..4) {
            let start = source.floor_char_boundary(random.usize(..=source.len()));
            let end = source.floor_char_boundary(start + random.usize(..4));
            source.replace_range(start..end, FRAGMENTS[random.usize(..FRAGMENTS.len())]);
        }

        if let Err(diagnostic) = run(&case(&source)) {
            let line = diagnostic.span.as_ref().map_or(0, |span| span.line as usize);
            assert!((1..=source.split('\n').count()).contains(&line), "seed {seed}: {source}");
            assert!(diagnostic.hint.is_some(), "seed {seed}: {source}");
            refused += 1;
        }
    }
    assert!(refused > SEEDS / 4);
}
