//! Plots of tables, in SVG and PNG. The library `kuva` draws them, with its built-in font.

mod axis;
mod curves;
mod panel;
mod symbols;
mod title;

use std::io::{self, Write};

use kuva::backend::png::PngBackend;
use kuva::backend::svg::SvgBackend;
use kuva::render::figure::Figure;
use kuva::render::render::{Primitive, Scene, TextAnchor};

use serde_json::{Value, json};

pub use self::curves::MOST_CURVES;
use self::curves::{Curve, Curves};
use self::panel::panel;
use self::symbols::{symbol, with_unit};
use crate::picture::{Panel, Picture, Scales};
use crate::table::Table;

/// The width and height, in pixels, of a plot's only panel.
const SINGLE_PANEL: (f64, f64) = (900.0, 520.0);
/// The width and height, in pixels, of each of several plot panels, which are laid out in two
/// columns.
const ONE_OF_SEVERAL: (f64, f64) = (680.0, 420.0);
/// The font size of a plot's title, its average letter width, and its line height, in pixels.
const TITLE_SIZE: u32 = 18;
const TITLE_LETTER_WIDTH: f64 = 11.0;
const TITLE_LINE_HEIGHT: f64 = 26.0;

/// The user's overrides of a plot's default axis scales and title.
#[derive(Default)]
pub struct Look {
    /// The scales of the axes.
    pub scales: Option<Scales>,
    /// The user's title for the plot, which may have several lines or none.
    pub title: Option<String>,
}

pub fn write_svg(table: &Table, look: &Look, out: &mut impl Write) -> io::Result<()> {
    out.write_all(SvgBackend.render_scene(&scene(table, look)?).as_bytes())
}

pub fn write_png(table: &Table, look: &Look, out: &mut impl Write) -> io::Result<()> {
    let png = PngBackend::new()
        .with_scale(1.0)
        .render_scene(&scene(table, look)?);
    out.write_all(&png.map_err(io::Error::other)?)
}

/// Returns the table that is drawn for a result's `table`, and its picture.
fn subject<'a>(table: &'a Table, look: &Look) -> io::Result<(&'a Table, Picture)> {
    let table = table.figure.as_deref().unwrap_or(table);
    let picture = table
        .picture
        .clone()
        .ok_or_else(|| io::Error::other("this result has no picture"))?;
    Ok((
        table,
        look.scales.into_iter().fold(picture, Picture::with_scales),
    ))
}

/// Returns the labels of the horizontal and the vertical axis of a `panel`, which has these
/// `curves`.
fn labels(table: &Table, picture: &Picture, panel: &Panel, curves: &Curves) -> [String; 2] {
    let label_of = if table.has_own_units {
        symbol
    } else {
        with_unit
    };
    let (horizontal, vertical) = (
        panel.path_against.as_ref().unwrap_or(&picture.against),
        label_of(&panel.label),
    );
    [
        label_of(horizontal),
        if curves.has_lost_signs() {
            format!("|{vertical}|")
        } else {
            vertical
        },
    ]
}

fn title_lines(table: &Table, picture: &Picture, look: &Look, width: f64) -> Vec<String> {
    match &look.title {
        Some(title) => title.lines().map(str::to_owned).collect(),
        None => title::lines(table, picture, (width / TITLE_LETTER_WIDTH) as usize),
    }
}

/// Returns the title, the labels and the curves of a `table`'s plot, for another library to draw. A
/// value that is not finite is null.
pub fn describe(table: &Table, look: &Look) -> io::Result<Value> {
    let (table, picture) = subject(table, look)?;
    let curve = |curve: Curve| {
        let (x, y): (Vec<f64>, Vec<f64>) = curve
            .points
            .iter()
            .map(|point| (point.horizontal, point.vertical))
            .unzip();
        json!({"label": curve.label, "x": x, "y": y})
    };
    let panel = |own: &Panel| {
        let curves = Curves::new(table, &picture, own);
        json!({
            "labels": labels(table, &picture, own, &curves),
            "scales": [curves.scales().horizontal, curves.scales().vertical],
            "style": own.style.unwrap_or(picture.style),
            "is_to_scale": own.is_to_scale,
            "curves": Value::from_iter(curves.shown().into_iter().map(curve)),
        })
    };
    let title = title_lines(table, &picture, look, SINGLE_PANEL.0).join("\n");
    Ok(json!({"title": title, "panels": Value::from_iter(picture.panels.iter().map(panel))}))
}

/// Lays out the panels of a `table`'s plot below its title.
fn scene(table: &Table, look: &Look) -> io::Result<Scene> {
    let (table, picture) = subject(table, look)?;
    let drawn = picture.panels.iter().map(|own| {
        let curves = Curves::new(table, &picture, own);
        panel(
            &curves,
            own.style.unwrap_or(picture.style),
            labels(table, &picture, own, &curves),
        )
    });
    let (layouts, plots): (Vec<_>, Vec<_>) = drawn.unzip();
    let count = layouts.len();
    let (width, height) = if count == 1 {
        SINGLE_PANEL
    } else {
        ONE_OF_SEVERAL
    };
    // Three panels stand in one row, so that no place is left empty.
    let across = if count == 3 { 3 } else { count.min(2) };
    let mut scene = Figure::new(count.div_ceil(across), across)
        .with_structure((0..count).map(|index| vec![index]).collect())
        .with_cell_size(width, height)
        .with_layouts(layouts)
        .with_plots(plots)
        .render();
    let lines = title_lines(table, &picture, look, scene.width);
    add_title(&mut scene, &lines);
    tidy(&mut scene);
    Ok(scene)
}

/// Shifts the drawing in a `scene` down, and writes the title's `lines` above it. The plotting
/// library's own title allows only one line.
fn add_title(scene: &mut Scene, lines: &[String]) {
    let height = TITLE_LINE_HEIGHT * lines.len() as f64;
    let moved = Primitive::GroupStart {
        transform: Some(format!("translate(0,{height})")),
        title: None,
        extra_attrs: None,
    };
    scene.elements.insert(0, moved);
    scene.add(Primitive::GroupEnd);
    scene.height += height;
    for (number, line) in (1..).zip(lines) {
        scene.add(Primitive::Text {
            x: scene.width / 2.0,
            y: TITLE_LINE_HEIGHT * f64::from(number),
            content: plain(line),
            size: TITLE_SIZE,
            anchor: TextAnchor::Middle,
            rotate: None,
            bold: false,
            color: None,
        });
    }
}

/// Drops the empty labels of a `scene`, and names each clipping rectangle after its own
/// coordinates.
///
/// The plotting library `kuva` numbers those rectangles with one counter for the whole process, so
/// equal plots would give unequal files.
fn tidy(scene: &mut Scene) {
    scene.elements.retain(
        |element| !matches!(element, Primitive::Text { content, .. } if content.is_empty()),
    );
    for element in &mut scene.elements {
        if let Primitive::ClipStart {
            x,
            y,
            width,
            height,
            id,
        } = element
        {
            let name = format!("clip-{x:.2}-{y:.2}-{width:.2}-{height:.2}");
            for definition in &mut scene.defs {
                *definition = definition.replace(&format!("\"{id}\""), &format!("\"{name}\""));
            }
            *id = name;
        }
    }
    scene.defs.sort();
    scene.defs.dedup();
}

/// Escapes a `text`, so that `kuva` does not take any part of it for mathematical markup. A control
/// character, which XML forbids, becomes a space.
fn plain(text: &str) -> String {
    text.replace(char::is_control, " ").replace('$', "\\$")
}
