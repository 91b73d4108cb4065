//! Plots of tables, in SVG and PNG. The font is built in.

mod look;
mod panel;
mod ruler;
mod series;

use std::io::{self, Write};

use plotters::coord::Shift;
use plotters::prelude::*;

use self::look::OVERSAMPLING;
use self::panel::{Drawn, PanelDrawing, Stroke};
use self::series::Curves;
pub use self::series::MOST_CURVES;
use crate::input::excerpt;
use crate::picture::Picture;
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

/// The title gives these parameters, and then each of these coordinates that has only one value.
const TITLE_PARAMETERS: [&str; 11] = [
    "potential",
    "spin",
    "p",
    "e",
    "energy",
    "angular_momentum",
    "speed",
    "impact",
    "angular_velocity",
    "r0",
    "l_max",
];
const TITLE_COORDINATES: [&str; 5] = ["l", "r0", "x0", "r", "x"];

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
    picture: &'a Picture,
    panels_down: usize,
    panels_across: usize,
    size: Size,
}

impl<'a> Page<'a> {
    fn new(table: &'a Table) -> io::Result<Self> {
        let table = table.figure.as_deref().unwrap_or(table);
        let Some(picture) = &table.picture else {
            return Err(io::Error::other("this result has no picture"));
        };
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
        let below_title = root
            .margin(look::TITLE_MARGIN, 0, 0, 0)
            .titled(&self.title(), look::TITLE_FONT)?;
        let areas = below_title.split_evenly((self.panels_down, self.panels_across));
        for (area, panel) in areas.iter().zip(&self.picture.panels) {
            let curves = Curves::new(self.table, self.picture, panel).shown();
            let bottom_label = panel.path_against.clone().unwrap_or(self.bottom_label());
            PanelDrawing::new(self.picture, panel, &bottom_label, curves).draw(area, stroke)?;
        }
        root.present()
    }

    /// Returns the name of the column along the bottom, with its unit.
    fn bottom_label(&self) -> String {
        let against = self.picture.against.as_str();
        let unit = match against {
            _ if self.table.has_own_units => "",
            "t" | "r" | "r0" | "x" => " / M",
            "omega" => " M",
            _ => "",
        };
        format!("{against}{unit}")
    }

    /// Returns the command, what all the curves have in common, and how many are left out.
    fn title(&self) -> String {
        let mut title = self.table.command.clone();
        for name in TITLE_PARAMETERS {
            if let Some(value) = self.table.parameters.get(name) {
                let text = value.to_string();
                title += &format!(
                    ",  {name} = {}",
                    excerpt(value.as_str().unwrap_or(text.trim_end_matches(".0")))
                );
            }
        }
        for name in TITLE_COORDINATES {
            if name != self.picture.against
                && let Some(column) = self.table.column(name)
                && let Some((first, rest)) = column.values.split_first()
                && rest.iter().all(|other| other == first)
            {
                title += &format!(",  {name} = {first}");
            }
        }
        if let Some(panel) = self.picture.panels.first() {
            let omitted = Curves::new(self.table, self.picture, panel).omitted();
            if omitted > 0 {
                title += &format!("  ({omitted} more curves not shown)");
            }
        }
        title
    }
}

pub fn write_svg(table: &Table, out: &mut impl Write) -> io::Result<()> {
    let page = Page::new(table)?;
    let large = page.size.oversampled();
    let mut text = String::new();
    let backend = SVGBackend::with_string(&mut text, (large.width, large.height));
    page.draw(backend.into_drawing_area(), Stroke::Whole)
        .map_err(io::Error::other)?;

    // The coordinates stay on the finer grid, and the viewer shows it at the usual size.
    let text = text.replacen(&large.svg_tag(), &page.size.svg_tag(), 1);
    out.write_all(text.as_bytes())
}

pub fn write_png(table: &Table, out: &mut impl Write) -> io::Result<()> {
    let page = Page::new(table)?;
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
