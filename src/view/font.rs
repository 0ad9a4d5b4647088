//! The font that is built in, so that PDF and PNG need none on the machine: Noto Sans.

use std::sync::LazyLock;

pub const FAMILY: &str = "Noto Sans";

/// In the order of [`Face`].
pub const FILES: [&[u8]; 3] = [
    ttf_noto_sans::REGULAR,
    ttf_noto_sans::ITALIC,
    ttf_noto_sans::BOLD,
];

/// One style of the font.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Face {
    #[default]
    Regular,
    Italic,
    Bold,
}

static FACES: LazyLock<[ttf_parser::Face; 3]> = LazyLock::new(|| {
    FILES.map(|file| ttf_parser::Face::parse(file, 0).expect("the font is sound"))
});

/// Of the text at size 1. A character that the font lacks is taken to be square.
pub fn width(text: &str, face: Face) -> f64 {
    let face = &FACES[face as usize];
    let em = face.units_per_em();

    let advance = |character| face.glyph_hor_advance(face.glyph_index(character)?);
    let advances = text
        .chars()
        .map(|character| advance(character).unwrap_or(em));
    advances.map(f64::from).sum::<f64>() / f64::from(em)
}

pub fn has(character: char) -> bool {
    let face = &FACES[Face::Regular as usize];
    face.glyph_index(character).is_some()
}
