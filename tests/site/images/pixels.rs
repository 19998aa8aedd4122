//! Every kind of source, decoded again and compared with what it should look like.

use image::codecs::jpeg::JpegEncoder;
use image::codecs::png::PngEncoder;
use image::metadata::Orientation;
use image::{DynamicImage, GenericImageView, ImageEncoder, RgbImage, RgbaImage};
use moxcms::ColorProfile;

use super::{candidates, decode, difference, noise, photo, save, widest_variants};
use crate::support::Site;

fn show(site: &Site, formats: &str, names: &[&str]) {
    let images: String =
        names.iter().map(|name| format!("<img src='{name}' alt='{name}'>")).collect();
    site.config(&format!("images: {{widths: [60, 200, 400], formats: [{formats}]}}"))
        .home(&images)
        .build();
}

#[track_caller]
fn assert_looks_like(site: &Site, name: &str, expected: impl Into<DynamicImage>) {
    let expected = expected.into();
    for link in widest_variants(site, name) {
        let difference = difference(&decode(site, &link), &expected);
        assert!(difference < 4.0, "{link} is off by {difference}");
    }
}

pub(super) fn turned_jpeg(stored: &RgbImage, code: u8) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut encoder = JpegEncoder::new_with_quality(&mut bytes, 95);
    let exif = [&b"II*\0\x08\0\0\0\x01\0\x12\x01\x03\0\x01\0\0\0"[..], &[code], &[0; 7]].concat();
    encoder.set_exif_metadata(exif).unwrap();
    stored.write_with_encoder(encoder).unwrap();
    bytes
}

#[test]
fn every_orientation_is_upright_before_it_is_measured_or_cropped() {
    let site = Site::new();
    site.config("images: {formats: []}").home("").layout(
        "{{ picture(image='a.jpg', alt='all') }}{{ picture(image='a.jpg', alt='corner', crop=[30, 20], focus=[1, 0]) }}",
    );
    for code in 1..=8 {
        let mut upright = DynamicImage::from(photo(90, 60));
        site.file("content/assets/a.jpg", turned_jpeg(&photo(90, 60), code)).build();
        upright.apply_orientation(Orientation::from_exif(code).unwrap());
        assert_eq!(site.select("/", "img", "width")[0], upright.width().to_string());
        assert_looks_like(&site, "corner", upright.crop_imm(upright.width() - 30, 0, 30, 20));
        assert_looks_like(&site, "all", upright);
    }
}

#[test]
fn a_wide_gamut_picture_is_converted_to_srgb() {
    let (site, mut bytes) = (Site::new(), Vec::new());
    let mut encoder = PngEncoder::new(&mut bytes);
    encoder.set_icc_profile(ColorProfile::new_display_p3().encode().unwrap()).unwrap();
    // What sRGB's red is in Display P3.
    RgbImage::from_pixel(20, 20, [234, 51, 35].into()).write_with_encoder(encoder).unwrap();
    show(site.file("content/assets/p3.png", bytes), "webp", &["p3.png"]);
    assert_looks_like(&site, "p3.png", RgbImage::from_pixel(20, 20, [255, 0, 0].into()));
}

#[test]
fn inks_become_the_colour_that_they_print() {
    use jpeg_encoder::{ColorType, Encoder};
    let site = Site::new();
    for (name, model) in [("cmyk.jpg", ColorType::Cmyk), ("ycck.jpg", ColorType::CmykAsYcck)] {
        let mut bytes = Vec::new();
        Encoder::new(&mut bytes, 95)
            .encode(&[255, 0, 128, 51].repeat(32 * 32), 32, 32, model)
            .unwrap();
        show(site.file(&format!("content/assets/{name}"), bytes), "webp", &[name]);
        assert_looks_like(&site, name, RgbImage::from_pixel(32, 32, [0, 204, 102].into()));
    }
}

#[test]
fn a_jpeg_may_have_a_scan_for_each_channel_or_lack_its_end_mark_but_not_pixels() {
    let (site, source) = (Site::new(), photo(131, 77));
    for is_progressive in [false, true] {
        let mut bytes = Vec::new();
        let mut encoder = jpeg_encoder::Encoder::new(&mut bytes, 89);
        // With these, it writes one channel after the other.
        encoder.set_optimized_huffman_tables(true);
        encoder.set_progressive(is_progressive);
        encoder.encode(&source, 131, 77, jpeg_encoder::ColorType::Rgb).unwrap();
        for whole in [&bytes[..], &bytes[..bytes.len() - 2]] {
            show(site.file("content/assets/a.jpg", whole), "webp", &["a.jpg"]);
            for link in site.select("/", "source", "srcset") {
                let webp = decode(&site, candidates(&link).pop().unwrap().0);
                assert!(difference(&webp, &source.clone().into()) < 4.0);
            }
        }
        let (start, end) = (&bytes[..bytes.len() / 2], &bytes[bytes.len() - 2..]);
        for cut in [start.to_vec(), [start, end].concat()] {
            site.file("content/assets/a.jpg", cut).fails_with(&["`a.jpg`", "damaged or cut off"]);
        }
    }
}

#[test]
#[ignore = "needs avifdec"]
fn every_colour_type_comes_out_right_up_to_its_edges() {
    let (site, source) = (Site::new(), DynamicImage::from(photo(131, 77)));
    let kinds = [
        ("grey.jpg", source.to_luma8().into()),
        ("grey-alpha.png", source.to_luma_alpha16().into()),
        ("deep.png", source.to_rgb16().into()),
        ("opaque.png", source.to_rgba8().into()),
        ("lossless.webp", source.clone()),
    ];
    kinds.iter().for_each(|(name, pixels): &(_, DynamicImage)| save(&site, name, pixels.clone()));
    show(&site, "avif, webp", &kinds.each_ref().map(|(name, _)| *name));
    for (name, pixels) in kinds {
        let links = widest_variants(&site, name);
        assert!(links[0].ends_with(".avif") && links[2].ends_with(".jpg"), "{links:?}");
        for (x, y, width, height) in [(0, 0, 131, 77), (127, 0, 4, 77), (0, 73, 131, 4)] {
            let part = |image: &DynamicImage| image.crop_imm(x, y, width, height);
            assert!(
                links
                    .iter()
                    .all(|link| difference(&part(&decode(&site, link)), &part(&pixels)) < 4.0),
                "{name}"
            );
        }
    }
}

#[test]
#[ignore = "needs avifdec"]
fn transparency_is_kept_in_every_format_without_a_dark_fringe() {
    let site = Site::new();
    let disc = RgbaImage::from_fn(150, 150, |x, y| {
        match x.abs_diff(75).pow(2) + y.abs_diff(75).pow(2) < 3600 {
            true => [248 + noise(x, y), 248 + noise(y, x), 250, 255].into(),
            false => [0; 4].into(),
        }
    });
    save(site.file("content/assets.yml", "disc.png: {lossless: no}"), "disc.png", disc);
    show(&site, "avif, webp", &["disc.png"]);
    let srcsets = site.select("/", "source, img", "srcset");
    assert!(srcsets.len() == 3 && srcsets[2].contains(".png"));
    for (link, _) in srcsets.iter().flat_map(|srcset| candidates(srcset)) {
        let pixels = decode(&site, link).into_rgba8();
        // AVIF's alpha is lossy, so the ground is clear to within what no eye can see.
        let half = pixels.width() / 2;
        let is_ground =
            |x: u32, y: u32| x.abs_diff(half).pow(2) + y.abs_diff(half).pow(2) > half.pow(2);
        let ground = pixels.enumerate_pixels().filter(|(x, y, _)| is_ground(*x, *y));
        let veil = ground.map(|(.., pixel)| pixel[3]).max().unwrap();
        assert!(veil <= 6, "{link}: {veil}");
        assert!(pixels.pixels().all(|pixel| pixel[3] < 40 || pixel[0] > 225), "{link}");
    }
    site.layout("{{ image(src='disc.png', format='jpeg') }}");
    site.fails_with(&["is see-through"]);
}

#[test]
fn a_screenshot_stays_exact_and_no_candidate_outgrows_it() {
    let site = Site::new();
    // Rows of letters from an alphabet of eight.
    let screenshot = RgbImage::from_fn(500, 300, |x, y| {
        let is_ink = y % 14 < 9
            && x % 7 < 5
            && noise(x % 7 + 7 * u32::from(noise(x / 7, y / 14)), y % 14) < 3;
        if is_ink { [20, 40, 160] } else { [250, 250, 245] }.into()
    });
    let mut bytes = Vec::new();
    let encoder = PngEncoder::new_with_quality(
        &mut bytes,
        image::codecs::png::CompressionType::Best,
        Default::default(),
    );
    screenshot.write_with_encoder(encoder).unwrap();
    show(site.file("content/assets/shot.png", &bytes), "avif, webp", &["shot.png"]);
    assert_eq!(site.select("/", "source", "type"), ["image/webp"]);
    for link in widest_variants(&site, "shot.png") {
        assert!(decode(&site, &link).to_rgb8() == screenshot, "{link}");
    }
    let variants = site.files("public/media");
    assert!(variants.len() >= 2);
    for (name, variant) in variants {
        assert!(variant.len() <= bytes.len(), "{name} has {} of {}", variant.len(), bytes.len());
    }
}

#[test]
fn a_source_of_low_quality_does_not_grow() {
    let (site, mut bytes) = (Site::new(), Vec::new());
    let grain = RgbImage::from_fn(200, 200, |x, y| [noise(x / 2, y / 2) * 30; 3].into());
    grain.write_with_encoder(JpegEncoder::new_with_quality(&mut bytes, 15)).unwrap();
    show(site.file("content/assets/a.jpg", &bytes), "", &["a.jpg"]);
    assert!(site.files("public/media").values().all(|variant| variant.len() <= bytes.len()));
    assert_eq!(decode(&site, &widest_variants(&site, "a.jpg")[0]).dimensions(), (200, 200));
}

#[test]
fn plain_ground_makes_neither_a_photograph_a_graphic_nor_a_tiny_file_larger() {
    let (site, mut code) = (Site::new(), Vec::new());
    let mut product = RgbImage::from_pixel(400, 400, [255; 3].into());
    image::imageops::replace(&mut product, &photo(176, 176), 112, 112);
    save(&site, "product.png", product);
    let squares = RgbImage::from_fn(900, 900, |x, y| [noise(x / 30, y / 30) / 4 * 255; 3].into());
    let encoder = PngEncoder::new_with_quality(
        &mut code,
        image::codecs::png::CompressionType::Best,
        Default::default(),
    );
    DynamicImage::from(squares).to_luma8().write_with_encoder(encoder).unwrap();
    show(site.file("content/assets/code.png", &code), "webp", &["product.png", "code.png"]);
    assert!(widest_variants(&site, "product.png")[1].ends_with(".jpg"));
    assert!(
        site.files("public/media")
            .iter()
            .all(|(name, file)| !name.starts_with("code") || file.len() <= code.len())
    );
}
