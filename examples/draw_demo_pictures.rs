//! Draws the demo site's landscapes: `cargo run --release --example draw_demo_pictures`.

use jpeg_encoder::{ColorType, Encoder};

const WIDTH: u16 = 1800;
const HEIGHT: u16 = 1100;
const RIDGES: u32 = 6;

type Color = [f32; 3];

/// Positions and heights are fractions of the picture, from its top left corner.
struct Scene {
    name: &'static str,
    /// Zenith, horizon, sun, farthest ridge, nearest ridge.
    palette: [u32; 5],
    sun: (f32, f32),
    /// From 0 for smooth dunes to 1 for broken rock.
    roughness: f32,
    /// Where water starts, if there is any.
    shore: Option<f32>,
    has_stars: bool,
}

#[rustfmt::skip]
const SCENES: [Scene; 6] = [
    Scene { name: "dawn-range", palette: [0x47628f, 0xffcf9e, 0xfff3d6, 0xc48f9b, 0x14282e], sun: (0.72, 0.36), roughness: 0.95, shore: None, has_stars: false },
    Scene { name: "mirror-lake", palette: [0x5f9fd0, 0xe6f1ee, 0xffffff, 0x9dbbd0, 0x16403f], sun: (0.22, 0.17), roughness: 1.0, shore: Some(0.62), has_stars: false },
    Scene { name: "lantern-head", palette: [0x5b4478, 0xffa45c, 0xffedb8, 0xc96f62, 0x2a1d38], sun: (0.63, 0.33), roughness: 0.7, shore: Some(0.58), has_stars: false },
    Scene { name: "copper-dunes", palette: [0x86b6c9, 0xfdebcf, 0xfffdf2, 0xf0c28e, 0x9a441d], sun: (0.3, 0.24), roughness: 0.2, shore: None, has_stars: false },
    Scene { name: "mist-valley", palette: [0xa9c7bd, 0xf0f5e6, 0xffffff, 0xb4cfbd, 0x0f3526], sun: (0.55, 0.22), roughness: 0.8, shore: None, has_stars: false },
    Scene { name: "night-ridge", palette: [0x070d26, 0x39558a, 0xf2f4ff, 0x364f80, 0x050a18], sun: (0.78, 0.27), roughness: 0.65, shore: None, has_stars: true },
];

fn color(hex: u32) -> Color {
    [16, 8, 0].map(|shift| ((hex >> shift) & 0xff) as f32)
}

fn mix(from: Color, to: Color, share: f32) -> Color {
    std::array::from_fn(|channel| {
        from[channel] + (to[channel] - from[channel]) * share.clamp(0.0, 1.0)
    })
}

/// A repeatable number from 0 to 1.
fn random(seed: u32, index: u32) -> f32 {
    let mixed = (seed.wrapping_mul(0x9e37_79b9) ^ index).wrapping_mul(0x85eb_ca6b);
    let mixed = (mixed ^ (mixed >> 15)).wrapping_mul(0xc2b2_ae35);
    ((mixed ^ (mixed >> 13)) >> 8) as f32 / (1 << 24) as f32
}

/// From -0.5 to 0.5. `sharpness` turns rounded hills into peaks.
fn noise(seed: u32, x: f32, sharpness: f32) -> f32 {
    let (cell, along) = (x as u32, x.fract());
    let eased = along * sharpness + along * along * (3.0 - 2.0 * along) * (1.0 - sharpness);
    random(seed, cell) * (1.0 - eased) + random(seed, cell + 1) * eased - 0.5
}

impl Scene {
    fn crests(&self, x: f32) -> [f32; RIDGES as usize] {
        let seed: u32 = self.name.bytes().map(u32::from).sum();
        let lowest = self.shore.map_or(0.9, |shore| shore - 0.015);
        std::array::from_fn(|ridge| {
            let nearness = ridge as f32 / (RIDGES - 1) as f32;
            let octave = |octave: u32| {
                noise(
                    seed + ridge as u32 * 31 + octave,
                    (x * (4.2 - 2.0 * nearness) + 7.0) * 2.1_f32.powi(octave as i32),
                    self.roughness,
                ) * (self.roughness * 0.48).powi(octave as i32)
            };
            let height = if self.shore.is_some() { 0.24 - 0.17 * nearness } else { 0.2 };
            0.42 + (lowest - 0.42) * nearness + (0..7).map(octave).sum::<f32>() * height
        })
    }

    fn sky(&self, x: f32, y: f32) -> Color {
        let [zenith, horizon, sun, ..] = self.palette.map(color);
        let distance =
            ((x - self.sun.0) * f32::from(WIDTH) / f32::from(HEIGHT)).hypot(y - self.sun.1);
        let glow =
            mix(mix(zenith, horizon, (y / 0.5).powf(1.4)), sun, 0.6 * (-distance * 7.0).exp());
        let is_star = self.has_stars && random((x * 900.0) as u32, (y * 550.0) as u32) > 0.9985;
        mix(glow, sun, if is_star { 0.9 - y * 1.6 } else { (0.045 - distance) * f32::from(HEIGHT) })
    }

    fn land(&self, x: f32, y: f32, crests: &[f32]) -> Color {
        let [_, horizon, _, far, near] = self.palette.map(color);
        crests.iter().enumerate().fold(self.sky(x, y), |behind, (ridge, crest)| {
            let nearness = ridge as f32 / (RIDGES - 1) as f32;
            let with_haze = mix(
                mix(far, near, nearness),
                horizon,
                ((y - crest) * 1.8).min(0.5) * (1.0 - nearness),
            );
            mix(behind, with_haze, (y - crest) * f32::from(HEIGHT))
        })
    }

    fn pixel(&self, x: f32, y: f32, crests: &[f32]) -> Color {
        let Some(shore) = self.shore.filter(|shore| y > *shore) else {
            return self.land(x, y, crests);
        };
        let depth = y - shore;
        let ripple = noise(5, depth.sqrt() * 150.0 + noise(9, x * 6.0, 0.0), 0.0) * depth * 0.07;
        mix(
            self.land(x + ripple * 0.5, shore - depth + ripple, crests),
            color(self.palette[4]),
            0.18 + depth * 0.8,
        )
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let fraction = |position: u16, whole: u16| f32::from(position) / f32::from(whole);
    for scene in &SCENES {
        let columns: Vec<_> =
            (0..WIDTH).map(|x| fraction(x, WIDTH)).map(|x| (x, scene.crests(x))).collect();
        let row = |y: u16| {
            columns.iter().flat_map(move |(x, crests)| {
                scene.pixel(*x, fraction(y, HEIGHT), crests).map(|channel| channel.round() as u8)
            })
        };
        let pixels: Vec<u8> = (0..HEIGHT).flat_map(row).collect();
        let path =
            format!("{}/content/assets/pictures/{}.jpg", env!("CARGO_MANIFEST_DIR"), scene.name);
        Encoder::new_file(path, 92)?.encode(&pixels, WIDTH, HEIGHT, ColorType::Rgb)?;
    }
    Ok(())
}
