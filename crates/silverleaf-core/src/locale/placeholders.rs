//! Values in a message, in the spellings of the catalogue formats.

/// What opens and closes a name. The longer openings come first.
const NAMED: [(&str, &str); 6] =
    [("{{", "}}"), ("{", "}"), ("%{", "}"), ("%(", ")s"), ("%(", ")d"), ("%", "%")];

/// Gives HTML. A message may hold markup; in one that does not, a quote must not end an attribute.
/// Values are HTML already, and a placeholder without one stays as it is.
pub fn fill(message: &str, named: &[(&str, String)], in_order: &[String]) -> String {
    let mut after_brackets = message.split('<').skip(1);
    let has_markup =
        after_brackets.any(|rest| rest.starts_with(char::is_alphabetic) && rest.contains('>'));
    fill_in(message, has_markup, named, in_order)
}

/// For a message that is markup whatever it holds, as the CMS's are.
pub fn fill_markup(message: &str, named: &[(&str, String)], in_order: &[String]) -> String {
    fill_in(message, true, named, in_order)
}

fn fill_in(
    message: &str,
    has_markup: bool,
    named: &[(&str, String)],
    in_order: &[String],
) -> String {
    let (mut filled, mut rest, mut next) = (String::new(), message, in_order.iter());
    while let Some(character) = rest.chars().next() {
        let found = matches!(character, '{' | '%')
            .then(|| by_name(rest, named).or_else(|| by_position(rest, in_order, &mut next)));
        let (text, after) = found.flatten().unwrap_or_else(|| match character {
            '"' if !has_markup => ("&quot;", &rest[1..]),
            '<' if !has_markup => ("&lt;", &rest[1..]),
            _ => rest.split_at(character.len_utf8()),
        });
        filled += text;
        rest = after;
    }
    filled
}

/// The value for the placeholder that `text` starts with, and what follows it.
fn by_name<'a>(text: &'a str, named: &'a [(&str, String)]) -> Option<(&'a str, &'a str)> {
    NAMED.iter().find_map(|(opening, closing)| {
        let (name, after) = text.strip_prefix(opening)?.split_once(closing)?;
        named.iter().find(|(known, _)| *known == name.trim()).map(|(_, value)| (&**value, after))
    })
}

fn by_position<'a>(
    text: &'a str,
    all: &'a [String],
    next: &mut impl Iterator<Item = &'a String>,
) -> Option<(&'a str, &'a str)> {
    let rest = text.strip_prefix('%').filter(|_| !all.is_empty())?;
    if let Some(after) = rest.strip_prefix(['s', 'd']) {
        return Some((next.next()?, after));
    }
    let numbered = || {
        let (number, after) = rest.split_once('$')?;
        let value = all.get(number.parse::<usize>().ok()?.checked_sub(1)?)?;
        Some((value.as_str(), after.strip_prefix(['s', 'd'])?))
    };
    rest.strip_prefix('%').map(|after| ("%", after)).or_else(numbered)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_is_filled_once() {
        let (named, in_order) =
            ([("a", "{b}".to_owned()), ("b", "B".to_owned())], ["1".into(), "%s".into()]);
        let filled = |message| fill(message, &named, &in_order);
        assert_eq!(filled("{a} {{ b }} %{b} %(b)s %b% {c} {"), "{b} B B B B {c} {");
        assert_eq!(filled("%s %2$s %d %s 5%% é%"), "1 %s %s %s 5% é%");
        assert_eq!(
            [filled("\"1 < 2\""), filled("<a href=\"{b}\">")],
            ["&quot;1 &lt; 2&quot;", "<a href=\"B\">"]
        );
    }
}
