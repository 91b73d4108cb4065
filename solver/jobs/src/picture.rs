//! What the plot of a result shows. It names columns, and holds no numbers of its own.

use serde::{Deserialize, Serialize};

/// How values are spread along one side of a plot.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Scale {
    /// Values are placed as they are.
    Linear,
    /// The sizes of values are placed by their logarithms.
    Log,
}

/// The scales of both axes, as a user asks for them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scales {
    /// Both axes are linear.
    Linear,
    /// Only the vertical axis is logarithmic.
    Log,
    /// Both axes are logarithmic.
    LogLog,
}

nullcone::named!(
    Scales,
    "scale",
    Linear = "linear",
    Log = "log",
    LogLog = "log-log" | "loglog"
);

/// How the points of a curve are drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Style {
    /// Lines join them.
    Lines,
    /// Each stands alone.
    Scatter,
}

/// One or more panels that have the same column along the bottom.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Picture {
    /// The name of the column along the bottom.
    pub against: String,
    /// The scale along the bottom.
    pub scale: Scale,
    /// How points are drawn in every panel.
    pub style: Style,
    /// The panels, row by row.
    pub panels: Vec<Panel>,
}

impl Picture {
    /// Makes a picture of these `panels`, with the column `against` on a linear scale below them.
    pub fn new(against: &str, style: Style, panels: impl IntoIterator<Item = Panel>) -> Self {
        Self {
            against: against.to_owned(),
            scale: Scale::Linear,
            style,
            panels: panels.into_iter().collect(),
        }
    }

    /// Puts the column along the bottom on another `scale`.
    pub fn with_scale(self, scale: Scale) -> Self {
        Self { scale, ..self }
    }

    /// Puts every panel on these `scales`.
    pub fn with_scales(mut self, scales: Scales) -> Self {
        let (horizontal, vertical) = match scales {
            Scales::Linear => (Scale::Linear, Scale::Linear),
            Scales::Log => (Scale::Linear, Scale::Log),
            Scales::LogLog => (Scale::Log, Scale::Log),
        };
        for panel in &mut self.panels {
            panel.scale = vertical;
        }
        self.with_scale(horizontal)
    }
}

/// One frame of a picture, with its curves.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Panel {
    /// What it shows, in words or as the name of a column. It has no bars, even on a log scale.
    pub label: String,
    /// The names of the columns that it shows.
    pub columns: Vec<String>,
    /// The scale up its side.
    pub scale: Scale,
    /// If it shows a path in a plane, the column along its bottom. Its points then keep their
    /// order.
    pub path_against: Option<String>,
}

impl Panel {
    /// Makes a panel that shows the values of these `columns`.
    pub fn linear(label: &str, columns: &[impl AsRef<str>]) -> Self {
        Self {
            label: label.to_owned(),
            columns: columns
                .iter()
                .map(|name| name.as_ref().to_owned())
                .collect(),
            scale: Scale::Linear,
            path_against: None,
        }
    }

    /// Makes a panel that shows the path of which two columns are the coordinates.
    pub fn path(across: &str, up: &str) -> Self {
        Self {
            path_against: Some(across.to_owned()),
            ..Self::linear(up, &[up])
        }
    }

    /// Makes a panel that shows the sizes of these `columns` on a log scale.
    pub fn log(label: &str, columns: &[impl AsRef<str>]) -> Self {
        Self {
            scale: Scale::Log,
            ..Self::linear(label, columns)
        }
    }

    /// Makes a panel that shows the size of one `column` on a log scale.
    pub fn size_of(column: &str) -> Self {
        Self::log(column, &[column])
    }
}
