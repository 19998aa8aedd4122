//! Embargo and expiry columns.

use super::Dump;
use crate::support::Site;

const PAGES: &str =
    "1|Page|0|home|Home\n2|OfferPage|0|soon|Soon\n3|OfferPage|0|over|Over\n4|OfferPage|0|now|Now";

fn urls_at(site: &Site, time: &str) -> Vec<String> {
    site.run(&["build", "--root", "site", "--out", "public", "--at", time]).succeeds();
    site.urls()
}

#[test]
fn each_modules_columns_give_the_time_in_public() {
    for [start, end] in [
        ["Embargo", "Expiry"],
        ["EmbargoDate", "ExpiryDate"],
        ["PublishOnDate", "UnPublishOnDate"],
        ["ScheduleEmbargoDateTime", "ScheduleExpiryDateTime"],
        ["ShowFrom", "ShowTo"],
        ["StartPublishing", "StopPublishing"],
        ["HiddenUntil", "ExpiredAt"],
        ["DisplayStartDate", "DisplayEndDate"],
    ] {
        let rows = "2|2040-01-01 00:00:00|\n3|0000-00-00 00:00:00|2020-01-01 00:00:00\n4|2020-01-01 00:00:00|2040-01-01 00:00:00";
        let table = format!("ID|{start}:datetime|{end}:datetime\n{rows}");
        let site = Dump::with_pages(PAGES).table("OfferPage_Live", &table).in_site();
        site.import(&["--strict"]).succeeds();

        assert_eq!(urls_at(&site, "2030-01-01"), ["/", "/now/"], "{start}");
        assert_eq!(urls_at(&site, "2050-01-01"), ["/", "/soon/"], "{start}");
    }
}

#[test]
fn a_date_that_is_only_for_showing_is_noted_and_can_be_kept_as_a_field() {
    let table = "ID|ExpiryDate:date|Expiry\n3|2020-01-01|When stocks run out";
    let site = Dump::with_pages(PAGES).table("OfferPage_Live", table).in_site();
    site.import(&[]).succeeds().says(&["--keep-field OfferPage.ExpiryDate"]);
    assert_eq!(urls_at(&site, "2030-01-01"), ["/", "/now/", "/soon/"]);

    site.import(&["--keep-field", "OfferPage.ExpiryDate"]).succeeds();
    assert_eq!(urls_at(&site, "2030-01-01").len(), 4);
}

#[test]
fn an_expiry_that_only_the_draft_has_counts() {
    let draft =
        "ID|ClassName|URLSegment|UnPublishOnDate:datetime\n3|OfferPage|over|2035-01-01 00:00:00";
    let site = Dump::with_pages(PAGES).table("SiteTree", draft).in_site();
    site.import(&[]).succeeds();
    assert_eq!(site.yaml("pages/over")["expire_at"], "2035-01-01 00:00:00");
}

#[test]
fn fixtures_and_replies_have_the_same_columns() {
    let reply = r#"{"data": {"readPages": {"nodes": [{"id": "1", "urlSegment": "home", "title": "Home", "embargo": "2040-01-01 00:00:00"}]}}}"#;
    for export in
        ["Page:\n  home: {Title: Home, URLSegment: home, Embargo: '2040-01-01 00:00:00'}", reply]
    {
        let site = Site::empty();
        site.file("dump.sql", export).import(&[]).succeeds();
        assert_eq!(site.yaml("pages/home")["publish_at"], "2040-01-01 00:00:00");
    }
}
