//! The frame of a chart, as inline SVG. Its colours come from the page's style sheet.
//!
//! Places are percentages of the frame, so that a chart fits any width while its text keeps its size.

use std::fmt::{self, Formatter};

use super::axis::Axis;

/// A mark is at least this share of the frame wide and high, so that a single result shows.
const SMALLEST_MARK: f64 = 0.01;

pub struct Plot {
    pub x: Axis,
    pub y: Axis,
}

impl Plot {
    /// Draws the grid, the labels and the titles, and has `marks` draw on them.
    pub fn draw(&self, out: &mut Formatter, marks: impl FnOnce(&mut Formatter) -> fmt::Result) -> fmt::Result {
        let x_title = &self.x.title;
        let y_title = &self.y.title;
        writeln!(out, r#"<div class="plot"><svg role="img" aria-label="{y_title} by {x_title}">"#)?;
        for tick in self.y.ticks() {
            let y = 100.0 * (1.0 - tick.fraction);
            write!(out, r#"<line class="grid" x2="100%" y1="{y:.2}%" y2="{y:.2}%"/>"#)?;
            writeln!(out, r#"<text class="y" x="-6" y="{y:.2}%">{}</text>"#, tick.label)?;
        }
        marks(out)?;
        for tick in self.x.ticks() {
            let x = 100.0 * tick.fraction;
            write!(out, r#"<line x1="{x:.2}%" x2="{x:.2}%" y1="100%" y2="102.5%"/>"#)?;
            writeln!(out, r#"<text x="{x:.2}%" y="100%" dy="18">{}</text>"#, tick.label)?;
        }
        write!(out, r#"<line x2="100%" y1="100%" y2="100%"/><text x="50%" y="100%" dy="36">{x_title}</text>"#)?;
        writeln!(out, r#"</svg><span>{y_title}</span></div>"#)
    }

    /// Draws a cell of a heat map. Its `tip`, which is HTML, shows where it is pointed at.
    pub fn cell(&self, out: &mut Formatter, x: [f64; 2], y: [f64; 2], opacity: f64, tip: &str) -> fmt::Result {
        let visible = |[low, high]: [f64; 2]| {
            let growth = (SMALLEST_MARK - (high - low)).max(0.0) / 2.0;
            [low - growth, high + growth]
        };
        let sides = visible(x.map(|edge| self.x.fraction(edge)));
        let ends = visible(y.map(|edge| self.y.fraction(edge)));
        rectangle(out, sides, ends, &format!(r#"opacity="{opacity:.2}""#), tip)
    }

    /// Draws a bar, a little apart from its neighbours. Its `class` gives it its colour.
    pub fn bar(&self, out: &mut Formatter, x: [f64; 2], height: f64, class: &str, tip: &str) -> fmt::Result {
        let [left, right] = x.map(|edge| self.x.fraction(edge));
        let inset = (right - left) * 0.07;
        let top = self.y.fraction(height).max(SMALLEST_MARK);
        rectangle(out, [left + inset, right - inset], [0.0, top], &format!(r#"class="{class}""#), tip)
    }
}

/// The edges are shares of the frame, from its lower left corner.
fn rectangle(
    out: &mut Formatter,
    [left, right]: [f64; 2],
    [bottom, top]: [f64; 2],
    look: &str,
    tip: &str,
) -> fmt::Result {
    let [x, y, width, height] = [left, 1.0 - top, right - left, top - bottom].map(|share| 100.0 * share);
    write!(out, r#"<rect x="{x:.2}%" y="{y:.2}%" width="{width:.2}%" height="{height:.2}%" {look}>"#)?;
    writeln!(out, "<title>{tip}</title></rect>")
}
