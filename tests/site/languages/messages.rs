//! `t()`, dates and numbers.

use super::{for_counts, printing, trilingual};

#[test]
fn a_message_comes_from_the_nearest_locale_and_else_with_a_warning() {
    let site = trilingual("");
    site.layout(
        "{{ t(key='x.a') }} {{ t(key='x.b') }}\n{{ t(key='x.c') }} {{ t(key='x.d', default='D') }}",
    )
    .file("lang/de_AT.yml", "x: {a: at}")
    .file("themes/test/lang/de-AT.yml", "x: {a: theme}")
    .file("themes/test/lang/de.yml", "x: {a: de, b: de}")
    .file("themes/test/lang/en.yml", "x: {a: en, b: en, c: en}")
    .warns_with(&[
        "`x.c` has no message in de_AT",
        "`x.d` has no message in de,",
        "Page.html:2",
    ]);
    assert_eq!(site.body("/at/"), "at de en D");
}

#[test]
fn a_missing_message_with_a_computed_key_has_its_call() {
    trilingual("")
        .layout("\n\n{{ t(key='kinds.' ~ page.type, default='A') }}")
        .warns_with(&["`kinds.Page` has no message in de", "Layout/Page.html:3"]);
}

#[test]
fn values_are_escaped_and_messages_may_hold_markup() {
    let site = printing(
        "en",
        "{{ t(key='a', who='<i>{who}') }} {{ t(key='b', args=['&', 2]) }} {{ t(key='<x> y') }}",
    );
    site.file("lang/en.yml", "a: '<b>{who}</b>'\nb: '%s and %s'");
    assert_eq!(site.build().body("/"), "<b>&lt;i&gt;{who}</b> &amp; and 2 &lt;x&gt; y");
}

#[test]
fn counts_pick_their_form() {
    for (locale, message, expected) in [
        ("en", "'one|{count} more'", "0 more;one;2 more;5 more;12 more;22 more;100 more;"),
        ("fr", "'a|b'", "a;a;b;b;b;b;b;"),
        ("pl", "{one: o, few: f, many: m, other: x}", "m;o;f;m;m;f;m;"),
        ("ru", "'o|f|m'", "m;o;f;m;m;f;m;"),
        ("ar", "{zero: z, one: o, two: t, few: f, many: m, other: x}", "z;o;t;f;m;m;x;"),
    ] {
        let site = printing(locale, &for_counts("key='n'"));
        site.file(&format!("lang/{locale}.yml"), format!("n: {message}"));
        assert_eq!(site.build().body("/"), expected, "{locale}");
    }
}

#[test]
fn dates_and_numbers_are_in_the_locale() {
    for (locale, expression, expected) in [
        ("de_AT", "'2026-01-05' | date", "5. Jänner 2026"),
        ("de", "'2026-01-05' | date(format='EEEE, d. MMMM y')", "Montag, 5. Januar 2026"),
        ("de", "'2026-03-05' | date(format='%-d %B')", "5 März"),
        ("en_US", "'2026-01-05' | date", "January 5, 2026"),
        ("en", "'2026-01-05 14:30' | date(format=\"d MMM 'at' HH:mm\")", "5 Jan at 14:30"),
        ("de", "1234567.891 | number(format='#,##0.00')", "1.234.567,89"),
        ("en_IN", "1234567 | number", "12,34,567"),
        ("en", "0.256 | number(format='0.#%')", "25.6%"),
    ] {
        assert_eq!(
            printing(locale, &format!("{{{{ {expression} }}}}")).build().body("/"),
            expected
        );
    }
    printing("en", "{{ '2026-01-05' | date(format='bogus') }}")
        .fails_with(&["d MMMM y", "Page.html:1"]);
    printing("en", "{{ 'a' | number }}").fails_with(&["is not a number"]);
}

#[test]
fn a_default_is_markup_only_where_a_template_spells_it_out() {
    let site = crate::support::Site::new();
    site.page("home.yml", "title: <i>a</i>")
        .layout("{{ t(key='a', default=page.title) }} {{ t(key='b', default='<b>\\'b</b>') }}");
    assert_eq!(site.build().body("/"), "&lt;i&gt;a&lt;/i&gt; <b>'b</b>");
}
