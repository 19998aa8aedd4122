//! What the names in a template come to.

use super::site;
use crate::support::{Site, assert_contains};

fn tree() -> Site {
    let site = site();
    site.page("a.yml", "{title: A & co, sort: 1}")
        .page("a/b.yml", "{title: B, menu_title: Bee}")
        .page("a/b/c.yml", "title: C")
        .page("a/hidden.yml", "{title: Hidden, show_in_menus: false}")
        .page("a/secret.yml", "{title: Canary, status: private}")
        .page("a/secret/open.yml", "{title: Open, status: published}");
    site
}

#[test]
fn menus_and_levels_follow_the_page() {
    let site = tree();
    for (source, expected) in [
        ("<% loop $Menu(1) %>$URLSegment:$LinkingMode,<% end_loop %>", "a:section,home:link,"),
        ("<% loop Menu(2) %>$MenuTitle:$LinkOrCurrent<% end_loop %>", "Bee:current"),
        ("<% if $Menu(5) %>deep<% end_if %>$Level(1).Title/$PageLevel", "A &amp; co/2"),
        ("$Parent.AllChildren.Count $Children.First.Link $Page(c).Title", "2 /a/b/c/ C"),
        ("$ChildrenOf('/a/').Count<% if $InSection(a) %> in<% end_if %>", "1 in"),
        ("$Link(print) $Page(home).Link $Page(home).Link(print)", "/a/b/print / /home/print"),
        (
            "$ClassName $SiteConfig.Title $ContentLocale [$Form$CurrentMember.Name]",
            "Page Test en []",
        ),
        ("<% if $Parent.ID == $ParentID %>same<% end_if %> $List(Page).Count", "same 6"),
        ("$Breadcrumbs", "<a class=\"breadcrumb-1\" href=\"/a/\">A &amp; co</a> &raquo; Bee"),
    ] {
        assert_eq!(site.prints("/a/b/", source).trim(), expected, "{source}");
    }
}

#[test]
fn a_private_page_is_in_no_list_trail_or_look_up() {
    let site = tree();
    site.ss("$Breadcrumbs $Parent.Title $Level(2).Title $Page(secret).Title $Page(a/secret).Title
        $NestedTitle <% loop $AllChildren %>$Title<% end_loop %> <% loop $List(SiteTree) %>$Title<% end_loop %>");
    site.build().never_mentions("public", "canary");
}

#[test]
fn a_cached_part_and_a_long_shared_list_give_each_page_its_own_text() {
    let site = site();
    (10..50)
        .for_each(|number| _ = site.page(&format!("p{number}.yml"), &format!("title: P{number}")));
    site.ss(
        "<% cached 'same' %>$Title<% end_cached %> $Menu(1).Filter('isCurrent', 1).First.Title \
        $Menu(1).Sort('Title', 'DESC').Limit(1).First.Title \
        <% loop $Menu(1).Limit(2, 1) %><% cached $CacheKey %>$Title<% end_cached %><% end_loop %>",
    );
    site.build();
    for number in 10..50 {
        assert_eq!(site.body(&format!("/p{number}/")), format!("P{number} P{number} P49 P10P11"));
    }
}

#[test]
fn fields_print_as_their_types_say() {
    let site = site();
    site.types(
        "pages: {Page: {fields: {price: Currency, share: Percentage, size: 'Decimal(9,3)', opens: Time,
          day: Date, note: Text, next: Page, ok: Boolean, more: SiteTreeLink}}}
        \nrecords: {SiteTreeLink: {fields: {page: Page, anchor: Text, link_text: Text}}}",
    );
    site.file("content/records/SiteTreeLink.yml", "one: {page: /, link_text: <Up>}").page(
        "a.yml",
        "{title: A, price: 1200.5, share: 0.25, size: 2, opens: '14:30:00', day: 2024-02-06,
          note: \"<b>\\nc\", ok: true, more: one, content: <h2>No id</h2>}",
    );
    let printed = site.prints(
        "/a/",
        "$Price.Nice $Share.Nice $Size $Opens.Format('H.mm') $Day.Long $Note $NextID $Ok.Nice $More $Content",
    );
    assert_eq!(
        printed,
        "$1,200.50 25.00% 2.000 14.30 February 6, 2024 &lt;b&gt;<br> c 0 Yes <a href=\"/\">&lt;Up&gt;</a><h2>No id</h2>"
    );
}

#[test]
fn a_blog_has_its_lists_without_templates_of_its_own() {
    let site = site();
    site.ss("$Title").page("log.yml", "{title: Log, type: Blog, paginate: 1}");
    for day in 1..=9 {
        let post = format!(
            "{{title: Post {day}, publish_date: 2024-03-0{day}, tags: [Rain], author_names: 'A, B'}}"
        );
        site.page(&format!("log/p{day}.yml"), &post);
    }
    site.build();
    let pages = site.select("/log/page/5/", ".pagination a", "href");
    let numbers: Vec<&str> =
        pages.iter().map(|link| link.split('/').nth_back(1).unwrap()).collect();
    assert_eq!(numbers, ["4", "log", "3", "4", "6", "7", "9", "6"]);
    assert_contains(
        &site.body("/log/tag/rain/"),
        &["Log: Rain", "Post 9", "&middot; A &middot; B"],
    );
    assert!(!site.path("public/log/archive/2024/3").exists());

    site.template(
        "Layout/BlogPost.ss",
        "<a href='$MonthlyArchiveLink'></a><a href='$getMonthlyArchiveLink(month)'></a>",
    )
    .template(
        "SilverStripe/Blog/Model/Layout/Blog_archive.ss",
        "$ArchiveDate.Long $PaginatedList.TotalItems",
    );
    let links = site.build().select("/log/p2/", "a", "href");
    assert_eq!(links, ["/log/archive/2024/3/2/", "/log/archive/2024/03/"]);
    assert_eq!(site.body(&links[0]), "March 2, 2024 1");
    assert_contains(&site.run(&["explain", &links[1]]).succeeds().stdout, &["Blog_archive.ss"]);
}

#[test]
fn elements_have_holders_and_strips_do_not() {
    let site = site();
    site.types("pages: {Page: {areas: [side_bar]}}\nblocks: {Banner: {is_element: false, layouts: [wide]}}")
        .page(
            "a.yml",
            "{title: A, areas: {side_bar: [{type: Text, title: S}]}, blocks: [{type: Text, title: T, class: x},
              {type: Banner, title: B, layout: wide, blocks: [{type: Text, title: Inner}]}]}",
        )
        .template("Text.ss", "$Title")
        .template("Text_SideBar.ss", "side")
        .template("Banner_wide.ss", "<p $ClassAttr$AnchorAttr>$CurrentPage.Title $Area</p>")
        .template("DNADesign/Elemental/Layout/ElementHolder.ss", "[$Anchor $ExtraClass $Element]");
    let printed = site
        .prints("/a/", "$ElementalArea<% loop $Strips %>$Me<% end_loop %>$SideBar $Area(side_bar)");
    assert_eq!(printed, "[t x T]<p class=\"banner wide\" id=\"b\">A Inner</p>[s side] side");
}

#[test]
fn messages_come_from_the_themes_catalogues_and_are_collected() {
    let site = site();
    site.config("locale: de_AT")
        .file(
            "themes/test/lang/de.yml",
            "de: {Shop: {ITEMS: {one: Ein Ding, other: '{count} Dinge'}}}",
        )
        .file("themes/test/lang/en.yml", "en: {Shop: {BYE: Bye}}");
    let source = "<%t Shop.ITEMS 'One|{count} things' count=2 %> <%t Shop.BYE 'Default' %> <%t Shop.NEW 'New' is 'A label' %>";
    assert_eq!(site.prints("/", source), "2 Dinge Bye New");
    site.run(&["i18n", "collect"]).succeeds();
    assert_contains(&site.read("lang/de_AT.yml"), &["NEW: New", "A label"]);
}

#[test]
fn a_filter_takes_a_list_of_values() {
    let site = site();
    site.page("all.yml", "[{title: A}, {title: B}, {title: C}]");
    let titles = |method: &str| {
        let list = format!("$Menu(1).{method}('Title', $Menu(1).Limit(2).Column('Title'))");
        site.prints("/", &format!("<% loop {list} %>$Title<% end_loop %>"))
    };
    assert_eq!([titles("Filter"), titles("Exclude")], ["AB", "CHome"]);
}
