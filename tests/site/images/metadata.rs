//! No published image says where it was taken, or with what.

use std::process::Command;

use image::{AnimationDecoder, ImageDecoder};

use super::pixels::turned_jpeg;
use super::{animated_gif, decode, photo, save, site};
use crate::support::{Run, Site};

#[test]
fn an_original_loses_its_metadata_but_not_its_pixels_or_its_orientation() {
    let (site, jpeg, gif) = (Site::new(), turned_jpeg(&photo(40, 30), 6), animated_gif());
    let segments = b"\xff\xe1\0\x08canary\xff\xed\0\x08canary\xff\xfe\0\x08canary";
    let with_metadata = [&jpeg[..2], segments, &jpeg[2..], b"canary video"].concat();
    site.file("content/assets/a.jpg", &with_metadata)
        .file("content/assets/a.download", &with_metadata)
        .file("themes/test/static/b.jpg", &with_metadata)
        .file("themes/test/assets/c.jpg", &with_metadata)
        .file("content/assets/a.gif", [&gif[..gif.len() - 1], b"\x21\xfe\x06canary\0;"].concat())
        .layout("{{ asset(path='c.jpg') }}{{ page.content }}")
        .home("<a href='/assets/a.jpg'><img src='a.jpg' alt></a><a href='/assets/a.download'><img src='a.gif' alt></a>")
        .build()
        .never_mentions("public", "canary");
    assert_eq!(decode(&site, "/assets/a.jpg"), image::load_from_memory(&jpeg).unwrap());
    let open = |name: &str| std::io::Cursor::new(std::fs::read(site.path(name)).unwrap());
    let mut published = image::codecs::jpeg::JpegDecoder::new(open("public/assets/a.jpg")).unwrap();
    assert_eq!(published.orientation().unwrap().to_exif(), 6);
    let frames =
        image::codecs::gif::GifDecoder::new(open("public/assets/a.gif")).unwrap().into_frames();
    assert_eq!(frames.count(), 2);
}

#[test]
#[ignore = "needs exiftool and avifdec"]
fn exiftool_finds_nothing_that_it_wrote_in_any_format() {
    let site = site();
    site.home("<img src='my photo.jpg' alt>").build();
    let avif =
        site.files("public/media").into_iter().find(|(name, _)| name.ends_with(".avif")).unwrap().1;
    let tags = [(256, 1), (257, 1), (258, 8), (259, 1), (262, 1), (273, 98), (279, 1)];
    let entries = tags.map(|(tag, value): (u16, u8)| {
        [&tag.to_le_bytes()[..], &[3, 0, 1, 0, 0, 0, value, 0, 0, 0]].concat()
    });
    site.file(
        "content/assets/a.tif",
        [b"II*\0\x08\0\0\0\x07\0", &entries.concat()[..], b"\0\0\0\0\xab"].concat(),
    );
    site.file("content/assets/a.avif", avif).file("content/assets/a.gif", animated_gif());
    ["a.jpg", "a.png", "a.webp"].into_iter().for_each(|name| save(&site, name, photo(40, 30)));
    let names = ["a.jpg", "a.png", "a.webp", "a.avif", "a.gif", "a.tif"];
    let links = names.map(|name| format!("<a href='/assets/{name}'></a>")).concat();
    site.home(&links).build();
    let before: Vec<_> =
        names[..5].iter().map(|name| decode(&site, &format!("/assets/{name}"))).collect();

    let exiftool = |folder: &str, arguments: &str| {
        Run::of(Command::new("exiftool").args(arguments.split(' ')).arg(site.path(folder)))
            .succeeds()
            .stdout
    };
    let private =
        "-GPSLatitude=41.29 -Make=canary -SerialNumber=canary -XMP:City=canary -Comment=canary";
    exiftool("content/assets", &format!("-overwrite_original {private}"));
    assert!(exiftool("content/assets", "-gps:all").matches("GPS Latitude").count() >= 5);
    site.build().never_mentions("public/assets", "canary");
    assert_eq!(exiftool("public/assets", "-q -gps:all -make -xmp:all -error"), "");
    for (name, before) in names.iter().zip(before) {
        assert_eq!(decode(&site, &format!("/assets/{name}")).to_rgb8(), before.to_rgb8(), "{name}");
    }
    assert_eq!(exiftool("public/assets/a.tif", "-s3 -ImageSize -StripByteCounts"), "1x1\n1\n");
}

#[test]
fn animations_and_rarer_formats_lose_their_tags_too() {
    let boxed = |name: &[u8], contents: &[u8]| {
        [&(contents.len() as u32 + 8).to_be_bytes(), name, contents].concat()
    };
    let movie = boxed(
        b"moov",
        &[boxed(b"udta", b"canary"), boxed(b"trak", &boxed(b"meta", b"\0\0\0\0canary"))].concat(),
    );
    let make = [&[15, 1, 2, 0][..], &7_u64.to_le_bytes(), b"canary\0\0"].concat();
    let site = Site::new();
    site.file("themes/test/static/a.avif", [boxed(b"ftyp", b"avis\0\0\0\0"), movie].concat())
        .file(
            "themes/test/static/a.jp2",
            [boxed(b"jP  ", b"\r\n\x87\n"), boxed(b"uuid", b"canary")].concat(),
        )
        .file(
            "themes/test/static/a.tif",
            [&b"II+\0\x08\0\0\0"[..], &16_u64.to_le_bytes(), &1_u64.to_le_bytes(), &make, &[0; 8]]
                .concat(),
        );
    site.home("").build().never_mentions("public", "canary");
}

#[test]
fn a_raw_file_stays_whole_with_a_warning_and_a_map_keeps_its_grid() {
    let tiff = |tag: u16| {
        [&b"II*\0\x08\0\0\0\x01\0"[..], &tag.to_le_bytes(), b"\x02\0\x04\0\0\0abc\0\0\0\0\0"]
            .concat()
    };
    let site = Site::new();
    site.file("themes/test/static/a.DNG", tiff(50_706))
        .file("themes/test/static/b.tif", tiff(34_737));
    let built = site.home("").warns_with(&["a.DNG", "with its camera data"]).files("public");
    assert_eq!([&built["a.DNG"], &built["b.tif"]], [&tiff(50_706), &tiff(34_737)]);
}
