//! What plug-ins and page builders hide, and what SEO plug-ins keep from search engines.

use super::{Post, build, export, import, item, page, post, with_export};
use crate::support::{Run, Site, assert_contains, zip};

/// Imports these posts beside a public one, and checks that nothing has the word "canary".
#[track_caller]
fn import_without_leaks(posts: &[Post]) -> (Site, Run) {
    let site = with_export(&[&[page(900, "/open/").content("Open to all")], posts].concat());
    let run = import_and_check(&site);
    (site, run)
}

#[track_caller]
fn import_and_check(site: &Site) -> Run {
    let run = import(site, &[]).succeeds();
    build(site);

    assert!(!format!("{}{}", run.stdout, run.stderr).to_lowercase().contains("canary"));
    site.never_mentions("site", "canary");
    site.never_mentions("public", "canary");
    run
}

fn secret(id: u32) -> Post {
    page(id, &format!("/canary-{id}/")).with("title", "Canary").content("Canary")
}

fn ultimate_member(is_custom: u8, access: u8) -> String {
    format!(
        "a:3:{{s:26:\"_um_custom_access_settings\";b:{is_custom};s:14:\"_um_accessible\";i:{access};\
         s:27:\"_um_restrict_custom_message\";s:8:\"Log\nin.\";}}"
    )
}

#[test]
fn a_post_that_a_custom_field_locks_stays_out() {
    let for_members = ultimate_member(1, 2);
    let fields = [
        ("_members_access_role", "subscriber"),
        ("_is_paid", "1"),
        ("rcp_subscription_level", "a:1:{i:0;s:1:\"2\";}"),
        ("rcp_user_level", "Subscriber"),
        ("um_content_restriction", &for_members),
        ("um_content_restriction", "a:3:{s:26:\"_um_cu"),
        ("_wpmem_block", "1"),
        ("pms-content-restrict-user-status", "loggedin"),
        ("arm_access_plan", "0"),
        ("groups-read", "3"),
        ("wp_protect_password_multiple_passwords", "a:1:{i:0;s:6:\"canary\";}"),
        ("passster_activate_protection", "1"),
        ("_issuem_leaky_paywall_visibility", "a:1:{s:15:\"visibility_type\";s:4:\"only\";}"),
        ("_jetpack_newsletter_access", "paid_subscribers"),
        ("ihc_mb_who", "reg,2"),
        ("wpf-settings", "a:1:{s:12:\"lock_content\";s:1:\"1\";}"),
        ("_edd_cr_restricted_to", "a:1:{i:0;a:1:{s:8:\"download\";s:1:\"3\";}}"),
        ("_edd_cr_restricted_to", "3"),
        ("urcr_meta_checkbox", "on"),
        ("_is4wp_access_tags", "12"),
        ("aam-post-access-visitor", "a:1:{s:13:\"frontend.read\";b:1;}"),
        ("pg_redirect", "a:1:{i:0;s:3:\"all\";}"),
        (
            "_fl_builder_data",
            "a:1:{s:1:\"n\";O:8:\"stdClass\":1:{s:8:\"settings\";O:8:\"stdClass\":1:\
             {s:18:\"visibility_display\";s:9:\"logged_in\";}}}",
        ),
    ];
    let posts: Vec<_> =
        (1..).zip(fields).map(|(id, (key, value))| secret(id).meta(key, value)).collect();

    let (_, run) = import_without_leaks(&posts);
    assert!(!run.stderr.contains("warning"), "{}", run.stderr);
    run.says(&["export.xml:5", "Members locks", "--keep-field _members_access_role"]);
}

#[test]
fn the_same_fields_lock_nothing_when_they_are_off() {
    let [not_custom, for_all, for_visitors] =
        [(0, 2), (1, 0), (1, 1)].map(|(is_custom, access)| ultimate_member(is_custom, access));
    let fields = [
        ("_members_access_role", ""),
        ("_members_access_error", "Log in"),
        ("_role", "Treasurer"),
        ("_is_paid", "0"),
        ("rcp_user_level", "a:1:{i:0;s:3:\"All\";}"),
        ("rcp_access_level", "None"),
        ("um_content_restriction", &not_custom),
        ("um_content_restriction", &for_all),
        ("um_content_restriction", &for_visitors),
        ("_wpmem_block", "0"),
        ("memberful_acl", "a:0:{}"),
        ("_jetpack_newsletter_access", "everybody"),
        ("ihc_mb_who", "unreg,reg"),
        ("wpf-settings", "a:1:{s:12:\"lock_content\";i:0;}"),
        (
            "_edd_cr_restricted_to",
            "a:1:{i:0;a:2:{s:8:\"download\";s:0:\"\";s:8:\"price_id\";s:3:\"all\";}}",
        ),
        ("urcr_meta_checkbox", ""),
        ("aam-post-access-visitor", "a:2:{s:16:\"frontend.comment\";b:1;s:4:\"read\";b:0;}"),
        ("pg_redirect", "a:0:{}"),
        ("club_settings", "a:1:{s:12:\"members_only\";b:0;}"),
        ("_edit_lock", "1700000000:1"),
        ("members_only", "0"),
        ("wheelchair_access", "yes"),
        ("age_restriction", "18"),
    ];
    let posts: Vec<_> = (1..)
        .zip(fields)
        .map(|(id, (key, value))| page(id, &format!("/p{id}/")).meta(key, value))
        .collect();

    let run = import(&with_export(&posts), &["--strict"]).succeeds();
    assert_contains(&run.stdout, &[&format!("Imported {} pages", posts.len())]);
}

#[test]
fn an_unknown_field_that_looks_like_a_lock_is_one_until_a_flag_says_otherwise() {
    let (site, run) = import_without_leaks(&[
        secret(1).meta("_club_members_only", "yes"),
        secret(2).meta("allowedRoles", "a:1:{i:0;s:6:\"editor\";}"),
    ]);
    run.says(&["warning:", "--keep-field _club_members_only", "--keep-field allowedRoles"]);

    let flags = ["--strict", "--keep-field", "_club_members_only", "--keep-field", "allowedRoles"];
    assert_contains(&import(&site, &flags).succeeds().stdout, &["Imported 3 pages"]);
}

#[test]
fn a_lock_among_the_settings_of_an_unknown_field_is_a_warning() {
    let (_, run) = import_without_leaks(&[
        secret(1).meta("club_settings", "a:1:{s:12:\"members_only\";b:1;}"),
        secret(2).meta("club_page_restriction", "1"),
    ]);
    run.says(&["warning:", "--keep-field club_settings", "--keep-field club_page_restriction"]);
}

#[test]
fn a_list_of_blocked_audiences_locks_a_post_only_if_visitors_are_on_it() {
    let (site, _) = import_without_leaks(&[
        secret(1).meta("ihc_mb_type", "block").meta("ihc_mb_who", "unreg"),
        page(2, "/join/").meta("ihc_mb_type", "block").meta("ihc_mb_who", "reg"),
    ]);
    assert_contains(&site.html("/join/"), &["Title 2"]);
}

#[test]
fn a_lock_passes_down_only_where_its_plugin_passes_it() {
    let entry = |id: u32, title: &str| {
        item(id, "nav_menu_item", &format!("/{id}/"))
            .with("title", title)
            .term("nav_menu", "main")
            .meta("_menu_item_url", &format!("https://{title}.example/"))
    };
    let (site, _) = import_without_leaks(&[
        secret(1).meta("_members_access_role", "editor"),
        secret(2).with("wp:post_parent", "1"),
        secret(3).with("wp:post_parent", "2"),
        page(4, "/crew/").meta("_wpmem_block", "1").content("Canary"),
        page(5, "/crew/join/").with("wp:post_parent", "4"),
        entry(6, "canary").meta("_nav_menu_role", "in"),
        entry(7, "canary2").meta("_menu_item_menu_item_parent", "6"),
        entry(8, "signup").meta("_nav_menu_role", "out"),
        item(9, "sfwd-lessons", "/lessons/canary/"),
    ]);
    assert_contains(&site.html("/crew/join/"), &["Title 5", "signup.example"]);
}

#[test]
fn a_locked_term_or_a_memberpress_rule_locks_its_posts() {
    let rule = |id: u32, kind: &str, subject: &str| {
        item(id, "memberpressrule", &format!("/?post_type=memberpressrule&p={id}"))
            .meta("_mepr_rules_type", kind)
            .meta("_mepr_rules_content", subject)
    };
    let posts = [
        post(1, "canary-1").term("category", "canary-club"),
        post(2, "canary-2").term("category", "canary-paid"),
        post(3, "free").term("category", "news"),
        secret(4),
        page(5, "/course/"),
        secret(6).with("wp:post_parent", "5"),
        page(7, "/vault/canary/"),
        item(8, "recipe", "/recipe/canary/"),
        item(9, "recipe", "/recipe/toast/"),
        rule(20, "category", "12"),
        rule(21, "single_page", "4"),
        rule(22, "parent_page", "5"),
        rule(23, "custom", "/vault/"),
        rule(24, "all_recipe", "9"),
        rule(25, "all", "").with("wp:status", "trash"),
    ];
    let category = |id: u32, slug: &str, more: &str| {
        format!(
            "<wp:category><wp:term_id>{id}</wp:term_id><wp:category_nicename>{slug}\
             </wp:category_nicename><wp:cat_name>{slug}</wp:cat_name>{more}</wp:category>"
        )
    };
    let restriction = format!(
        "<wp:termmeta><wp:meta_key>um_content_restriction</wp:meta_key>\
         <wp:meta_value>{}</wp:meta_value></wp:termmeta>",
        ultimate_member(1, 2)
    );
    let terms = [
        category(11, "canary-club", &restriction),
        category(12, "canary-paid", ""),
        category(13, "news", ""),
    ];

    let site = Site::empty();
    site.file("export.xml", export(&posts).replacen("<item>", &(terms.concat() + "<item>"), 1));
    import_and_check(&site).says(&["5 items that MemberPress locks"]);
    for path in ["/blog/free/", "/course/", "/recipe/toast/"] {
        assert_contains(&site.html(path), &["Title"]);
    }
}

#[test]
fn a_plugin_whose_rules_no_export_has_is_a_warning() {
    let site = with_export(&[page(1, "/account/").content("[pmpro_account]")]);
    import(&site, &["--strict"]).fails().says(&["export.xml:4", "Paid Memberships Pro", "URL"]);
}

#[test]
fn a_hidden_part_stays_out_and_the_parts_beside_it_stay() {
    let shortcodes = [
        "[ppwp passwords=\"canary\"]Canary[/ppwp]",
        "[passster area=\"7\"]Canary[/passster]",
        "[vault title=\"Crew\" access_pin=canary]Canary[/vault]",
        "[vault pw='can]ary' /]",
        "<code>[vault password=\"canary\"]</code>",
        "[is_paid]Canary[/is_paid]",
        "[um_show_content roles='a']Canary[/um_show_content]",
        "[et_pb_row disabled=\"on\"][et_pb_row_inner]Canary[/et_pb_row_inner][/et_pb_row]",
        "[et_pb_row disabled_on=\"on|on|on\"]Canary[/et_pb_row]",
        "[et_pb_row display_conditions=\"W3siY29uZGl0aW9uIjoibG9nZ2VkSW5TdGF0dXMifV0=\"]Canary[/et_pb_row]",
        "[vc_row disable_element=\"yes\"]Canary[/vc_row]",
        "[fusion_builder_container status=\"draft\"]Canary[/fusion_builder_container]",
        "[row visibility=\"hidden\"][row]Canary[/row]Canary[/row]",
        "[vc_column offset=\"vc_hidden-lg vc_hidden-md vc_hidden-sm vc_hidden-xs\"]Canary[/vc_column]",
        "[av_hr av-desktop-hide='aviaTBav-desktop-hide' av-medium-hide='aviaTBav-medium-hide' \
         av-small-hide='aviaTBav-small-hide' av-mini-hide='aviaTBav-mini-hide']Canary[/av_hr]",
        "[vc_row desktop_visibility=yes medium_visibility=yes mobile_visibility=yes]Canary[/vc_row]",
        "[vc_row hide_on_states=\"default,laptops,tablets,mobiles\"]Canary[/vc_row]",
    ];
    let block_settings = [
        r#"{"blockPermissionsUserStatus":"logged-in"}"#,
        r#"{"mepr_protection_rule":4}"#,
        r#"{"otterConditions":[[{"type":"loggedInUser","visibility":true}]]}"#,
        r#"{"displayCondition":{"conditions":[{"type":"login-status"}]}}"#,
        r#"{"wickedBlockConditions":{"action":"show","conditions":[{"type":"user_is_logged_in"}]}}"#,
        r#"{"kadenceConditional":{"conditionalData":{"enable":true,"rules":[{"field":"user"}]}}}"#,
        r#"{"loggedOut":true}"#,
        r#"{"UAGHideDesktop":true,"UAGHideTab":true,"UAGHideMob":true}"#,
        r#"{"vsdesk":true,"vstablet":true,"vsmobile":true}"#,
        r#"{"um_is_restrict":true,"um_who_access":"1"}"#,
        r#"{"pmsContentRestriction":{"display_to":""}}"#,
        r#"{"blockVisibility":{"hideBlock":true}}"#,
        r#"{"blockVisibility":{"controlSets":[{"controls":{"userRole":{"visibilityByRole":"logged-in"}}}]}}"#,
    ];
    let blocks = block_settings.map(|it| format!("<!-- wp:group {it} -->Canary<!-- /wp:group -->"));
    let pair = "<!-- wp:wppb/content-restriction-start /-->Canary\
                <!-- wp:wppb/content-restriction-end /-->";

    let parts = shortcodes.into_iter().chain(blocks.iter().map(String::as_str)).chain([pair]);
    let posts: Vec<_> = (1..)
        .zip(parts)
        .map(|(id, part)| {
            let content = format!("Before. {part}[et_pb_row]After.[/et_pb_row]");
            page(id, &format!("/p{id}/")).content(&content)
        })
        .collect();

    let (site, run) = import_without_leaks(&posts);
    assert_contains(&run.stdout, &["[ppwp], which is left out with its content"]);
    for id in 1..=posts.len() {
        assert_contains(&site.html(&format!("/p{id}/")), &["Before.", "After."]);
    }
}

#[test]
fn a_part_that_some_visitor_sees_stays() {
    let parts = [
        "[et_pb_text disabled=\"off\" disabled_on=\"on|on|off\"]Shown[/et_pb_text]",
        "[et_pb_text display_conditions=\"W10=\"]Shown[/et_pb_text]",
        "[button disabled=\"on\" pin=\"true\"]Shown[/button]",
        "[um_loggedout]Shown[/um_loggedout]",
        "[vc_column offset=\"vc_hidden-lg vc_hidden-md vc_hidden-xs\"]Shown[/vc_column]",
        "[vc_row hide_on_states=\"default,tablets,mobiles\"]Shown[/vc_row]",
        "[fusion_text hide_on_mobile=\"small-visibility,medium-visibility,large-visibility\"]Shown[/fusion_text]",
        r#"<!-- wp:group {"UAGHideTab":true,"UAGHideMob":true} -->Shown<!-- /wp:group -->"#,
        r#"<!-- wp:group {"otterConditions":[[{}]]} -->Shown<!-- /wp:group -->"#,
        r#"<!-- wp:group {"wickedBlockConditions":{"action":"show","conditions":[]}} -->Shown<!-- /wp:group -->"#,
        r#"<!-- wp:group {"pmsContentRestriction":{"display_to":"all"}} -->Shown<!-- /wp:group -->"#,
    ];
    let (site, _) = import_without_leaks(&[
        page(1, "/all/").content(&parts.join(" ")),
        page(2, "/story/").content("Teaser [paywall] Canary"),
        secret(3).content("[pp-redirect-non-logged-in-users] Canary"),
    ]);
    assert_eq!(site.body("/all/").matches("Shown").count(), parts.len());
    assert_contains(&site.body("/story/"), &["Teaser"]);
}

#[test]
fn a_shortcode_with_a_condition_on_the_visitor_or_the_time_withholds_its_content() {
    let conditional = [
        ("eyesonly", "logged=\"in\""),
        ("if", "is_user_logged_in"),
        ("opmIf", "current_user_can(access_optimizemember_level1)"),
        ("wpv-conditional", "if=\"('[wpv-current-user info=role]' eq 'administrator')\""),
        ("wpf", "tag=\"Buyer\""),
        ("memb_has_any_tag", "tagid=1"),
        ("am4show", "have=\"p1\""),
        ("timed-content-server", "show=\"2099-01-01 00:00\""),
        ("su_scheduler", "date=\"2099/01/01\""),
        ("schedule", "on=\"2099-01-01\""),
        ("expires", "date=\"2020-01-01\""),
        ("box", "logged=\"in\""),
        ("box", "for=\"logged-in\""),
        ("box", "roles=\"editor,subscriber\""),
        ("box", "capability=\"edit_posts\""),
        ("box", "hide_until=\"1 May 2099\""),
    ];
    let unconditional = [
        ("person", "role=\"Editor\""),
        ("event", "date=\"2099-01-01\" start=\"2099-01-01 10:00\""),
        ("schedule", "title=\"Monday\""),
        ("box", "logged=\"out\""),
        ("compare", "before=\"/2020/01/1.jpg\""),
        ("fusion_builder_container", "status=\"published\" publish_date=\"2020-01-01 00:00:00\""),
    ];
    let mut content = "Bring a coat [if you like].".to_owned();
    for (name, arguments) in unconditional {
        content += &format!(" [{name} {arguments}]Shown[/{name}]");
    }

    let mut posts = vec![page(99, "/all/").content(&content)];
    for (id, (name, arguments)) in (1..).zip(conditional) {
        let content = format!("Before. [{name} {arguments}]Canary[/{name}] After.");
        posts.push(page(id, &format!("/p{id}/")).content(&content));
    }

    let (site, run) = import_without_leaks(&posts);
    assert_contains(&run.stdout, &["[box], which is left out with its content"]);
    assert_contains(&site.body("/all/"), &["if you like"]);
    assert_eq!(site.body("/all/").matches("Shown").count(), unconditional.len());
    for id in 1..=conditional.len() {
        assert_contains(&site.body(&format!("/p{id}/")), &["Before.", "After."]);
    }
}

#[test]
fn an_elementor_page_is_without_its_hidden_widgets() {
    let data = serde_json::json!([
        {"settings": {"hide_desktop": "hidden-desktop", "hide_tablet": "hidden-tablet", "hide_mobile": "hidden-mobile"},
         "elements": [{"widgetType": "heading", "settings": {"title": "Canary"}}]},
        {"settings": {"hide_mobile": "hidden-mobile"}, "elements": [
            {"widgetType": "heading", "settings": {"title": "Fares"}},
            {"widgetType": "text-editor", "settings": {"editor": "Canary", "e_display_conditions": ["[[{}]]"]}},
            {"widgetType": "text-editor", "settings": {"editor": "Canary", "pmpro_require_membership": ["1"]}},
            {"widgetType": "text-editor", "settings": {"editor": "Canary", "club_conditions_enable": "yes"}},
            {"widgetType": "text-editor", "settings": {"editor": "<p>Two pounds</p>", "club_conditions": [{"is": "user"}]}},
        ]},
    ]);
    let (site, run) = import_without_leaks(&[page(1, "/fares/")
        .content("<h2>Canary</h2><h2>Fares</h2>Canary<p>Two pounds</p>")
        .meta("_elementor_data", &format!("<![CDATA[{data}]]>"))]);

    assert_contains(&site.body("/fares/"), &["Fares", "Two pounds"]);
    assert_contains(&run.stdout, &["a hidden Elementor element"]);
    run.says(&["the site uses Paid Memberships Pro"]);
}

#[test]
fn a_beaver_builder_page_stays_out_if_it_has_the_text_of_a_row_that_never_shows() {
    let nodes = "a:2:{s:1:\"r\";a:2:{s:4:\"type\";s:3:\"row\";\
                 s:8:\"settings\";a:1:{s:18:\"visibility_display\";s:1:\"0\";}}\
                 s:1:\"m\";a:2:{s:6:\"parent\";s:1:\"r\";\
                 s:8:\"settings\";a:1:{s:4:\"text\";s:6:\"Canary\";}}}";
    let (site, run) = import_without_leaks(&[
        secret(1).meta("_fl_builder_data", nodes),
        page(2, "/fares/").content("Two pounds").meta("_fl_builder_data", nodes),
    ]);

    run.says(&["1 item that Beaver Builder locks"]);
    assert_contains(&site.body("/fares/"), &["Two pounds"]);
}

#[test]
fn a_post_that_a_plugin_takes_down_expires() {
    let site = with_export(&[
        page(1, "/past/").meta("_expiration-date", "1600000000"),
        page(2, "/future/").meta("_expiration-date", "32503680000"),
        page(3, "/moved/")
            .meta("_expiration-date", "1600000000")
            .meta("_expiration-date-type", "category-add"),
    ]);
    import(&site, &[]).succeeds();
    build(&site);

    let is_built = |name: &str| site.path(&format!("public/{name}/index.html")).exists();
    assert_eq!(["past", "future", "moved"].map(is_built), [false, true, true]);
}

#[test]
fn an_seo_plugins_noindex_is_kept() {
    let fields = [
        ("_yoast_wpseo_meta-robots-noindex", "1", true),
        ("_yoast_wpseo_meta-robots-noindex", "2", false),
        ("rank_math_robots", "a:2:{i:0;s:8:\"nofollow\";i:1;s:7:\"noindex\";}", true),
        ("rank_math_robots", "a:2:{i:0;s:5:\"index\";i:1;s:12:\"noimageindex\";}", false),
        ("_seopress_robots_index", "yes", true),
        ("_genesis_noindex", "-1", false),
        ("slim_seo", "a:1:{s:7:\"noindex\";i:1;}", true),
        ("_yoast_wpseo_title", "Another title", false),
    ];
    let posts: Vec<_> = (1..)
        .zip(fields)
        .map(|(id, (key, value, _))| page(id, &format!("/p{id}/")).meta(key, value))
        .collect();
    let (site, run) = import_without_leaks(&[&[page(99, "/")], &posts[..]].concat());
    run.says(&["the title that Yoast SEO gives to 1 page is not imported"]);

    let sitemap = site.read("public/sitemap.xml");
    for (id, (key, _, is_noindex)) in (1..).zip(fields) {
        let path = format!("/p{id}/");
        assert_eq!(site.html(&path).contains("noindex"), is_noindex, "{key}");
        assert_eq!(sitemap.contains(&path), !is_noindex, "{key}");
    }
}

#[test]
fn an_export_in_a_zip_is_read_like_the_plain_file() {
    let xml = export(&[page(1, "/tides/").content("High water")]);
    let site = Site::empty();
    site.file("export.zip", zip(&[("fen/export.xml", xml.as_bytes())]));

    site.run(&["import", "export.zip", "--into", "site"]).succeeds();
    build(&site);
    assert_contains(&site.html("/tides/"), &["High water"]);
}
