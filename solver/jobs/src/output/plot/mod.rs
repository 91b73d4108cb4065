//! Plots of tables, in SVG and PNG. The font is built in.

mod curves;
mod legend;
mod look;
mod panel;
mod ruler;
mod symbols;
mod title;

use std::io::{self, Write};

use plotters::coord::Shift;
use plotters::prelude::*;

use self::curves::Curves;
pub use self::curves::MOST_CURVES;
use self::look::OVERSAMPLING;
use self::panel::{Drawn, Labels, PanelDrawing, Stroke};
use self::symbols::{symbol, with_unit};
use crate::picture::{Picture, Scales};
use crate::table::Table;

/// The size of a plot of one panel.
const SINGLE_PANEL: Size = Size {
    width: 900,
    height: 560,
};
/// Several panels stand two abreast, in rows of this size, below a title of this height.
const ROW_OF_PANELS: Size = Size {
    width: 1300,
    height: 430,
};
const TITLE_HEIGHT: u32 = 40;
/// A pixel has a byte each for red, green and blue.
const CHANNELS: usize = 3;

/// A size in pixels.
#[derive(Clone, Copy)]
struct Size {
    width: u32,
    height: u32,
}

impl Size {
    fn oversampled(self) -> Self {
        Self {
            width: OVERSAMPLING * self.width,
            height: OVERSAMPLING * self.height,
        }
    }

    /// Returns the start of an SVG file of this size.
    fn svg_tag(self) -> String {
        format!("<svg width=\"{}\" height=\"{}\"", self.width, self.height)
    }

    fn bitmap_bytes(self) -> usize {
        CHANNELS * self.width as usize * self.height as usize
    }
}

/// A table's picture, with its panels laid out in a grid.
struct Page<'a> {
    table: &'a Table,
    picture: Picture,
    panels_down: usize,
    panels_across: usize,
    size: Size,
}

impl<'a> Page<'a> {
    fn new(table: &'a Table, scales: Option<Scales>) -> io::Result<Self> {
        let table = table.figure.as_deref().unwrap_or(table);
        let Some(mut picture) = table.picture.clone() else {
            return Err(io::Error::other("this result has no picture"));
        };
        if let Some(scales) = scales {
            picture = picture.with_scales(scales);
        }
        plotters::style::register_font(look::FONT, FontStyle::Normal, dejavu::sans::regular())
            .map_err(|_| io::Error::other("the built-in font is damaged"))?;

        let panels_across = picture.panels.len().min(2);
        let panels_down = picture.panels.len().div_ceil(panels_across);
        let size = if picture.panels.len() == 1 {
            SINGLE_PANEL
        } else {
            Size {
                width: ROW_OF_PANELS.width,
                height: TITLE_HEIGHT + ROW_OF_PANELS.height * panels_down as u32,
            }
        };
        Ok(Self {
            table,
            picture,
            panels_down,
            panels_across,
            size,
        })
    }

    fn draw<B: DrawingBackend>(&self, root: DrawingArea<B, Shift>, stroke: Stroke) -> Drawn<B> {
        root.fill(&WHITE)?;
        let mut below_title = root.margin(look::TITLE_MARGIN, 0, 0, 0);
        for line in title::lines(self.table, &self.picture, self.size.width) {
            below_title = below_title.titled(&line, look::TITLE_FONT)?;
        }
        let areas = below_title.split_evenly((self.panels_down, self.panels_across));
        for (area, panel) in areas.iter().zip(&self.picture.panels) {
            let curves = Curves::new(self.table, &self.picture, panel);
            let against = panel.path_against.as_ref().unwrap_or(&self.picture.against);
            let labels = Labels {
                bottom: self.label_of(against),
                side: self.label_of(&panel.label),
            };
            PanelDrawing::new(self.picture.style, labels, &curves).draw(area, stroke)?;
        }
        root.present()
    }

    /// Returns the symbol of a column, with its unit if it has one.
    fn label_of(&self, name: &str) -> String {
        if self.table.has_own_units {
            symbol(name)
        } else {
            with_unit(name)
        }
    }
}

pub fn write_svg(table: &Table, scales: Option<Scales>, out: &mut impl Write) -> io::Result<()> {
    let page = Page::new(table, scales)?;
    let large = page.size.oversampled();
    let mut text = String::new();
    let backend = SVGBackend::with_string(&mut text, (large.width, large.height));
    page.draw(backend.into_drawing_area(), Stroke::Whole)
        .map_err(io::Error::other)?;

    // The coordinates stay on the finer grid, and the viewer shows it at the usual size.
    let text = text.replacen(&large.svg_tag(), &page.size.svg_tag(), 1);
    out.write_all(text.as_bytes())
}

pub fn write_png(table: &Table, scales: Option<Scales>, out: &mut impl Write) -> io::Result<()> {
    let page = Page::new(table, scales)?;
    let large = page.size.oversampled();
    let mut bitmap = vec![0; large.bitmap_bytes()];
    let backend = BitMapBackend::with_buffer(&mut bitmap, (large.width, large.height));
    page.draw(backend.into_drawing_area(), Stroke::InSegments)
        .map_err(io::Error::other)?;

    let mut encoder = png::Encoder::new(out, page.size.width, page.size.height);
    encoder.set_color(png::ColorType::Rgb);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&scale_down(&bitmap, page.size))?;
    Ok(writer.finish()?)
}

/// Shrinks an oversampled `bitmap` to its final `size`, by averaging each square of pixels.
fn scale_down(bitmap: &[u8], size: Size) -> Vec<u8> {
    let side = OVERSAMPLING as usize;
    let large_width = side * size.width as usize;
    let mean = |x: usize, y: usize, channel: usize| {
        let mut sum = 0;
        for large_y in side * y..side * (y + 1) {
            for large_x in side * x..side * (x + 1) {
                sum += usize::from(bitmap[CHANNELS * (large_y * large_width + large_x) + channel]);
            }
        }
        (sum / (side * side)) as u8
    };

    let mut small = Vec::with_capacity(size.bitmap_bytes());
    for y in 0..size.height as usize {
        for x in 0..size.width as usize {
            small.extend((0..CHANNELS).map(|channel| mean(x, y, channel)));
        }
    }
    small
}
