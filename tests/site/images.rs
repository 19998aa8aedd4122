//! Responsive images and their cache. These run with both AVIF encoders.

use image::{GenericImageView, ImageFormat};

use crate::support::{Site, assert_contains};

fn site() -> Site {
    let site = Site::new();
    site.config("images: {widths: [40, 80, 160]}").picture("my photo.jpg", 120, 60);
    site
}

fn decode(site: &Site, link: &str) -> image::DynamicImage {
    image::open(site.path(&format!("public{link}"))).unwrap()
}

fn candidates(srcset: &str) -> Vec<(&str, u32)> {
    srcset
        .split(", ")
        .map(|candidate| candidate.split_once(' ').unwrap())
        .map(|(link, width)| (link, width.trim_end_matches('w').parse().unwrap()))
        .collect()
}

#[test]
fn every_way_of_writing_an_image_becomes_a_picture() {
    let site = site();
    site.types("pages: {Page: {fields: {photo: Image}}}")
        .layout("{{ picture(image=page.photo, alt='\"A\" <b>') }}{{ page.content }}");
    site.page(
        "a.md",
        "\
---
title: A
photo: my photo.jpg
---
![m](<my photo.jpg>) <img src='/assets/my%20photo.jpg' alt=h class=left> <IMG SRC='assets/my photo.jpg'> [image src=\"/assets/my photo.jpg\" alt=s]",
    )
    .build();
    assert_eq!(
        site.select("/a/", "picture > img[width='120'][height='60']", "alt"),
        ["\"A\" <b>", "m", "h", "", "s"]
    );
    assert_eq!(site.select("/a/", "img.left", "alt"), ["h"]);
    assert_eq!(
        site.select("/a/", "picture:first-child > source", "type")[..2],
        ["image/avif", "image/webp"]
    );
    assert_eq!(site.files("public/media").len(), 9);
    assert!(
        !site.path("public/assets").exists(),
        "the original is not used, so it is not published"
    );
}

#[test]
fn each_candidate_has_its_format_its_width_and_the_sources_colours() {
    let site = site();
    site.home("<img src='/assets/my photo.jpg'>").build();
    for (srcset, format) in site.select("/", "source, img", "srcset").iter().zip([
        ImageFormat::Avif,
        ImageFormat::WebP,
        ImageFormat::Jpeg,
    ]) {
        assert_eq!(
            candidates(srcset).iter().map(|(_, width)| *width).collect::<Vec<_>>(),
            [40, 80, 120]
        );
        for (link, width) in candidates(srcset) {
            assert_eq!(
                image::guess_format(&std::fs::read(site.path(&format!("public{link}"))).unwrap())
                    .unwrap(),
                format
            );
            // Only a browser can decode the AVIFs; `browser.rs` does.
            if format != ImageFormat::Avif {
                let decoded = decode(&site, link);
                assert_eq!(decoded.dimensions(), (width, width / 2));
                assert!(
                    decoded.get_pixel(2, 2)[0] > 200 && decoded.get_pixel(width - 2, 2)[2] > 200,
                    "{link}"
                );
            }
        }
    }
}

#[test]
fn fill_crops_about_the_centre_to_exactly_that_size() {
    let site = site();
    site.config("images: {widths: [10], formats: []}").home("");
    site.layout(
        "{% set i = image(src='my photo.jpg', fill=[200, 300]) %}\
             <a href='{{ i.url }}' title='{{ i.width }}x{{ i.height }}'>\
             </a>{{ picture(image='my photo.jpg', fill=[30, 30]) }}",
    )
    .build();
    assert_eq!(site.select("/", "a", "title"), ["200x300"]);
    let filled = decode(&site, &site.select("/", "a", "href")[0]);
    assert_eq!(filled.dimensions(), (200, 300));
    assert!(filled.get_pixel(80, 0)[0] > 200 && filled.get_pixel(120, 299)[2] > 200);
    assert_eq!(
        decode(&site, &site.select("/", "img[width='30'][height='30']", "src")[0]).dimensions(),
        (30, 30)
    );
    assert!(site.select("/", "source", "type").is_empty());
}

#[test]
fn transparency_survives_and_vectors_and_animations_pass_through() {
    let site = site();
    image::GrayAlphaImage::from_fn(16, 16, |x, _| image::LumaA([200, if x < 8 { 0 } else { 255 }]))
        .save(site.path("content/assets/alpha.png"))
        .unwrap();
    site.picture("anim.gif", 6, 4)
        .file("content/assets/logo.svg", "<svg xmlns='http://www.w3.org/2000/svg'/>");
    site.home("<img src='alpha.png'><img src='anim.gif'><img src='logo.svg'><picture><img src='/assets/my photo.jpg'></picture><img src='https://x.example/a.png'>").build();
    for link in [
        &site.select("/", "img", "src")[0],
        candidates(&site.select("/", "source", "srcset")[1])[0].0,
    ] {
        let decoded = decode(&site, link);
        assert_eq!((decoded.get_pixel(1, 1)[3], decoded.get_pixel(14, 1)[3]), (0, 255));
    }
    assert_eq!(
        site.select("/", "img", "src")[1..],
        [
            "/assets/anim.gif",
            "/assets/logo.svg",
            "/assets/my%20photo.jpg",
            "https://x.example/a.png"
        ]
    );
    assert_eq!(site.files("public/assets").len(), 3);
}

#[test]
fn the_cache_goes_by_content_and_not_by_name_or_time() {
    let site = site();
    let counts = || {
        let report = site.report();
        (
            report["images"]["encoded"].as_u64().unwrap(),
            report["images"]["reused"].as_u64().unwrap(),
        )
    };
    site.picture("twin.jpg", 120, 60).home("<img src='my photo.jpg'><img src='twin.jpg'>");
    assert_eq!(counts(), (9, 9));
    site.remove("public").picture("twin.jpg", 120, 60);
    assert_eq!(counts(), (0, 18));
    site.picture("twin.jpg", 40, 20);
    assert_eq!(counts(), (3, 9));
    assert_eq!(site.files("public/media").len(), 12);
}

#[test]
fn the_number_of_threads_does_not_change_a_byte() {
    let site = site();
    site.picture("b.png", 90, 90)
        .page("a.yml", "title: A\ncontent: <img src='b.png'>")
        .home("<img src='my photo.jpg' width=50>");
    for jobs in ["1", "4"] {
        site.run(&[
            "build",
            "--jobs",
            jobs,
            "--out",
            &format!("out{jobs}"),
            "--cache-dir",
            &format!("cache{jobs}"),
        ])
        .succeeds();
    }
    assert!(site.files("out1").len() > 15 && site.files("out1") == site.files("out4"));
}

#[test]
fn a_damaged_image_is_named_with_its_page_and_nothing_is_written() {
    let site = site();
    site.picture("cut.png", 64, 64).page("a.yml", "title: A\ncontent: <img src='cut.png'>");
    let whole = std::fs::read(site.path("content/assets/cut.png")).unwrap();
    for damaged in [&whole[..whole.len() - 40], b"not an image"] {
        site.file("content/assets/cut.png", damaged)
            .fails_with(&["cannot use `cut.png`", "while rendering /a/"]);
        assert!(!site.path("public").exists());
    }
}

#[test]
fn a_missing_image_is_a_warning_at_its_line() {
    let site = site();
    site.page(
        "a.md",
        "---\ntitle: A\n---\nText\n\n![x](<my phot.jpg>)\n<img src='/assets/gone.png'>",
    )
    .warns_with(&["did you mean `my photo.jpg`?", "a.md:7", "`gone.png`"]);
    assert_contains(&site.body("/a/"), &["/assets/gone.png"]);
}
