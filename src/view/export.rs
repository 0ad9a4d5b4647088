//! From SVG to PDF and PNG, with the font that is built in.

use std::path::Path;

use anyhow::{Context, Result, anyhow, bail, ensure};
use resvg::tiny_skia::{Pixmap, Transform};
use resvg::usvg::{self, Group, Node};

use super::font;
use crate::warnings::quoted;

/// The units of an SVG in one inch.
const SVG_DPI: f32 = 96.0;
/// What journals ask of line drawings.
const PNG_DPI: f32 = 600.0;
/// A larger picture gets a lower resolution, but none below that of a screen.
const MAX_PIXELS: f32 = 40e6;

/// The kind of file that a picture is saved as.
#[derive(Clone, Copy, PartialEq)]
pub enum ImageFormat {
    Svg,
    Pdf,
    Png,
}

impl ImageFormat {
    /// By the file's ending. Without one, as for standard output, it is SVG.
    pub fn of(path: &Path) -> Result<ImageFormat> {
        let ending = path.extension().map(|ending| ending.to_ascii_lowercase());
        Ok(match ending.as_ref().map(|ending| ending.to_str()) {
            None | Some(Some("svg")) => ImageFormat::Svg,
            Some(Some("pdf")) => ImageFormat::Pdf,
            Some(Some("png")) => ImageFormat::Png,
            _ => bail!(
                "cannot write {}: a picture's file must end in .svg, .pdf or .png",
                path.display()
            ),
        })
    }

    pub fn convert(self, svg: String) -> Result<Vec<u8>> {
        match self {
            ImageFormat::Svg => Ok(svg.into_bytes()),
            ImageFormat::Pdf => pdf(&parse(&svg)?),
            ImageFormat::Png => Raster::of(&svg)?.png(),
        }
    }
}

fn parse(svg: &str) -> Result<usvg::Tree> {
    let mut options = usvg::Options::default();
    let fonts = options.fontdb_mut();
    font::FILES
        .iter()
        .for_each(|file| fonts.load_font_data(file.to_vec()));
    fonts.set_sans_serif_family(font::FAMILY);

    let tree =
        usvg::Tree::from_str(svg, &options).context("the picture is too large to convert")?;
    check_characters(tree.root())?;
    Ok(tree)
}

/// A character that the font lacks would be printed as a box. Groups are nested two deep.
fn check_characters(group: &Group) -> Result<()> {
    group.children().iter().try_for_each(|node| match node {
        Node::Group(inner) => check_characters(inner),
        Node::Text(text) => text.chunks().iter().try_for_each(|chunk| {
            match chunk.text().chars().find(|&character| !font::has(character)) {
                None => Ok(()),
                Some(lacking) => bail!(
                    "the font of PDF and PNG has Latin, Greek and Cyrillic letters, but not the {lacking} of {}; \
                     write SVG, or give other words with --names or --title",
                    quoted(chunk.text())
                ),
            }
        }),
        _ => Ok(()),
    })
}

fn pdf(tree: &usvg::Tree) -> Result<Vec<u8>> {
    let page = svg2pdf::PageOptions { dpi: SVG_DPI };
    svg2pdf::to_pdf(tree, svg2pdf::ConversionOptions::default(), page)
        .map_err(|error| anyhow!("cannot make the PDF: {error}"))
}

/// A picture as pixels, all opaque.
pub struct Raster {
    pub pixels: Pixmap,
    dpi: f32,
}

impl Raster {
    pub fn of(svg: &str) -> Result<Raster> {
        let tree = parse(svg)?;
        let (width, height) = (tree.size().width(), tree.size().height());

        let dpi = PNG_DPI.min(SVG_DPI * (MAX_PIXELS / (width * height)).sqrt());
        let too_large =
            "the picture is too large for pixels; write PDF or SVG, or give --circular or --clade";
        ensure!(dpi >= SVG_DPI, too_large);

        let scale = dpi / SVG_DPI;
        let [columns, rows] = [width, height].map(|side| (side * scale).round() as u32);
        let mut pixels = Pixmap::new(columns, rows).context(too_large)?;
        pixels.fill(resvg::tiny_skia::Color::WHITE);

        let transform = Transform::from_scale(scale, scale);
        resvg::render(&tree, transform, &mut pixels.as_mut());
        Ok(Raster { pixels, dpi })
    }

    /// The file holds its resolution, so that it is printed at the picture's width.
    fn png(&self) -> Result<Vec<u8>> {
        let mut file = Vec::new();
        let mut encoder = png::Encoder::new(&mut file, self.pixels.width(), self.pixels.height());

        let per_metre = (self.dpi / 0.0254).round() as u32;
        encoder.set_color(png::ColorType::Rgb);
        encoder.set_compression(png::Compression::Default);
        encoder.set_pixel_dims(Some(png::PixelDimensions {
            xppu: per_metre,
            yppu: per_metre,
            unit: png::Unit::Meter,
        }));

        let (pixels, _) = self.pixels.data().as_chunks::<4>();
        let rgb: Vec<[u8; 3]> = pixels.iter().map(|&[r, g, b, _]| [r, g, b]).collect();
        let mut writer = encoder.write_header()?;
        writer.write_image_data(rgb.as_flattened())?;
        writer.finish()?;
        Ok(file)
    }
}
