//! What a page gets for an image.

use image::{GenericImageView, ImageFormat};

use super::{animated_gif, candidates, decode, noise, save, site};
use crate::support::assert_contains;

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
![m](<my photo.jpg>) <img src='/assets/my%20photo.jpg' alt=h class=left> <IMG SRC='assets/my photo.jpg' ALT> [image src=\"/assets/my photo.jpg\" alt=s]",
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
    site.home("<img src='/assets/my photo.jpg' alt>").build();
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
             </a>{{ picture(image='my photo.jpg', fill=[30, 30], alt='') }}",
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
    site.file("content/assets/anim.gif", animated_gif())
        .file("content/assets/logo.svg", "<svg xmlns='http://www.w3.org/2000/svg'/>");
    site.home("<img src='alpha.png' alt><img src='anim.gif' alt><img src='logo.svg' alt><picture><img src='/assets/my photo.jpg' alt></picture><img src='https://x.example/a.png' alt>").build();
    for link in [
        &site.select("/", "img", "src")[0],
        candidates(&site.select("/", "source", "srcset")[0])[0].0,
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
fn a_name_with_spaces_accents_or_the_wrong_extension_gives_clean_candidates() {
    let site = site();
    let jpeg = std::fs::read(site.path("content/assets/my photo.jpg")).unwrap();
    site.file("content/assets/Café, 1.PNG", &jpeg).file("content/assets/湿 地.JPG", &jpeg);
    site.home("<img src='Café, 1.PNG' alt><img src='湿 地.JPG' alt>").build();
    for srcset in site.select("/", "img", "srcset") {
        assert_eq!(candidates(&srcset).len(), 3);
        for (link, width) in candidates(&srcset) {
            assert!(link.is_ascii() && !link.contains(',') && link.ends_with(".jpg"), "{link}");
            assert_eq!(decode(&site, link).width(), width);
        }
    }
}

#[test]
fn the_first_of_the_sites_images_is_urgent_and_the_rest_are_lazy() {
    let site = site();
    site.layout(
        "<img src='https://x.example/logo.png' alt>{{ picture(image='my photo.jpg', alt='') }}{{ page.content }}",
    );
    site.home("<img src='my photo.jpg' alt><img src='my photo.jpg' alt loading=eager>").build();
    assert_eq!(site.select("/", "img", "loading"), ["eager", "lazy", "eager"]);
    assert_eq!(site.select("/", "picture:first-of-type img", "fetchpriority"), ["high"]);
    assert_eq!(site.select("/", "img", "fetchpriority").len(), 1);
}

#[test]
fn every_image_has_a_size_and_the_authors_attributes_stay() {
    let site = site();
    site.file(
        "content/assets/a.svg",
        "<?xml version='1.0'?><svg width='1in' viewBox='0,0 40 10'/>",
    )
    .file("content/assets/a.gif", animated_gif());
    site.home(
        "<img src='my photo.jpg' alt=a title=t class=c width=60><img src='a.svg' alt>
         <img src='a.gif' alt data-image='fill(5, 5)'><img src='my photo.jpg' alt data-image=original>",
    )
    .build();
    assert_eq!(site.select("/", "img", "width"), ["60", "96", "5", "120"]);
    assert_eq!(site.select("/", "img", "height"), ["30", "24", "5", "60"]);
    assert_eq!(site.select("/", "picture img.c[title=t]", "alt"), ["a"]);
    assert_eq!(site.select("/", "img", "style"), ["object-fit:cover;aspect-ratio:5/5"]);
    assert_eq!(site.select("/", "body > img", "src")[2], "/assets/my%20photo.jpg");
    assert!(!site.html("/").contains("data-image"));
}

#[test]
fn a_missing_alt_is_a_warning_unless_the_file_has_a_title() {
    let site = site();
    site.page("home.md", "---\ntitle: A\n---\n\n<img src='my photo.jpg'>");
    site.warns_with(&["`my photo.jpg` has no `alt`", "home.md:5"]);
    site.home("").remove("content/pages/home.md").layout("{{ picture(image='my photo.jpg') }}");
    site.warns_with(&["has no `alt`"]);
    site.file("content/assets.yml", "my photo.jpg: {title: Red & blue}").build();
    assert_eq!(site.select("/", "img", "alt"), ["Red & blue"]);
}

#[test]
fn a_placeholder_is_a_background_and_never_shows_through() {
    let site = site();
    save(
        &site,
        "clear.png",
        image::RgbaImage::from_fn(80, 80, |x, y| [noise(x, y), 0, 0, x as u8].into()),
    );
    site.config("images: {widths: [40], placeholder: color}").layout(
        "{{ picture(image='my photo.jpg', alt='', fill=[10, 30], focus=[1, 0], style='margin:0') }}
         {{ picture(image='my photo.jpg', alt='', placeholder='blur') }}{{ picture(image='clear.png', alt='') }}",
    );
    let styles = site.home("").build().select("/", "img", "style");
    assert_eq!(styles.len(), 2);
    let blue = u8::from_str_radix(&styles[0]["background:#rrgg".len()..][..2], 16).unwrap();
    assert!(blue > 200 && styles[0].ends_with(";margin:0"), "{styles:?}");
    let data = styles[1].split(['(', ',', ')']).nth(2).unwrap();
    let blur =
        image::load_from_memory(&base64_simd::STANDARD.decode_to_vec(data).unwrap()).unwrap();
    assert!(data.len() < 300 && blur.get_pixel(0, 0)[0] > 180 && blur.get_pixel(11, 5)[2] > 180);
}

#[test]
fn a_damaged_image_is_named_with_its_page_and_nothing_is_written() {
    let site = site();
    site.picture("cut.png", 64, 64).page("a.yml", "title: A\ncontent: <img src='cut.png' alt>");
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
        "---\ntitle: A\n---\nText\n\n![x](<my phot.jpg>)\n<img src='/assets/gone.png' alt>",
    )
    .warns_with(&["did you mean `my photo.jpg`?", "a.md:7", "`gone.png`"]);
    assert_contains(&site.body("/a/"), &["/assets/gone.png"]);
}

#[test]
fn a_file_that_is_cut_off_unsupported_or_too_large_is_refused_by_name() {
    let site = site();
    save(&site, "whole.jpg", super::photo(200, 200));
    let jpeg = std::fs::read(site.path("content/assets/whole.jpg")).unwrap();
    let mut huge = jpeg.clone();
    let frame = huge.windows(2).position(|marker| marker == [0xff, 0xc0]).unwrap();
    huge[frame + 5..frame + 9].fill(0xf0);
    site.home("<img src='a.jpg' alt>");
    for (bytes, reason) in [
        (&jpeg[..jpeg.len() / 2], "cannot use `a.jpg`"),
        (b"\0\0\0\x18ftypheic\0\0\0\0mif1heic", "it is a HEIC file"),
        (&huge, "the limit is 250 megapixels"),
    ] {
        site.file("content/assets/a.jpg", bytes).fails_with(&[reason, "while rendering /"]);
        assert!(!site.path("public").exists());
    }
    site.file("content/assets/a.jpg", &jpeg[..jpeg.len() - 2]).build();
}

#[test]
fn an_authors_style_fragment_and_srcset_keep_their_meaning() {
    let site = site();
    site.picture("a,b.jpg", 8, 8)
        .file("content/assets/s.svg", "<svg viewBox='0 0 1 1'/>")
        .file("content/assets.yml", "a,b.jpg: {alt: Boats}");
    site.home("<img src='my photo.jpg' style='height:9px' alt><img src='s.svg#b' alt><img src='a,b.jpg' srcset='a,b.jpg 1x,a,b.jpg 2x'>").build();
    assert_eq!(site.select("/", "img", "style"), ["width:auto;height:9px"]);
    assert_eq!(site.select("/", "img", "src")[1], "/assets/s.svg#b");
    assert_eq!(
        site.select("/", "img[alt=Boats]", "srcset"),
        ["/assets/a%2Cb.jpg 1x,/assets/a%2Cb.jpg 2x"]
    );
}
