//! The description of a result's plot, which refers to columns by name and holds no data.

use serde::{Deserialize, Serialize};

/// The scale of one axis of a plot.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Scale {
    /// A linear axis.
    Linear,
    /// A logarithmic axis, which shows absolute values.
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
    /// Lines join the points.
    Lines,
    /// The points are drawn as separate markers.
    Scatter,
}

/// A plot of one or more panels that share the column on the horizontal axis.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Picture {
    /// The name of the column on the horizontal axis.
    pub against: String,
    /// The scale of the horizontal axis.
    pub scale: Scale,
    /// How points are drawn in every panel.
    pub style: Style,
    /// The panels, row by row.
    pub panels: Vec<Panel>,
}

impl Picture {
    /// Makes a plot of these `panels`, with the column `against` on a linear horizontal axis.
    pub fn new(against: &str, style: Style, panels: impl IntoIterator<Item = Panel>) -> Self {
        Self {
            against: against.to_owned(),
            scale: Scale::Linear,
            style,
            panels: panels.into_iter().collect(),
        }
    }

    /// Sets the `scale` of the horizontal axis.
    pub fn with_scale(self, scale: Scale) -> Self {
        Self { scale, ..self }
    }

    /// Sets the horizontal and vertical `scales` of every panel.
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

/// One frame of a plot, with its curves.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Panel {
    /// The label of the vertical axis, as words or a column name. It has no absolute-value bars,
    /// even on a log scale.
    pub label: String,
    /// The names of the columns that the panel shows.
    pub columns: Vec<String>,
    /// The scale of the vertical axis.
    pub scale: Scale,
    /// For a panel that shows a path in a plane, the column on the horizontal axis. The points of a
    /// path are drawn in their stored order.
    pub path_against: Option<String>,
    /// Whether a unit has the same length on both axes.
    pub is_to_scale: bool,
    /// How points are drawn, if that differs from the other panels.
    pub style: Option<Style>,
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
            is_to_scale: false,
            style: None,
        }
    }

    /// Makes a panel that shows a path in a plane, with the columns `across` and `up` as
    /// coordinates.
    pub fn path(across: &str, up: &str) -> Self {
        Self {
            is_to_scale: true,
            ..Self::plane(across, up, None)
        }
    }

    /// Makes a panel like [`path`](Self::path), whose two axes have their own ranges, and which may
    /// have its own `style`.
    pub fn plane(across: &str, up: &str, style: Option<Style>) -> Self {
        Self {
            path_against: Some(across.to_owned()),
            style,
            ..Self::linear(up, &[up])
        }
    }

    /// Makes a panel that shows the absolute values of these `columns` on a log scale.
    pub fn log(label: &str, columns: &[impl AsRef<str>]) -> Self {
        Self {
            scale: Scale::Log,
            ..Self::linear(label, columns)
        }
    }

    /// Makes a panel that shows the absolute value of one `column` on a log scale.
    pub fn size_of(column: &str) -> Self {
        Self::log(column, &[column])
    }
}
