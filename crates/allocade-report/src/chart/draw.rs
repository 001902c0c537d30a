//! Turns a chart's data into HTML and SVG.

use std::collections::BTreeSet;
use std::fmt::{self, Display, Formatter};

use askama::filters::HtmlSafe;

use super::axis::Scale;
use super::series::Marks;
use super::{Chart, Color, Series, Spread};
use crate::words::escaped;

/// The side of the square that marks are drawn in. Whole coordinates in it are finer than a screen's pixels.
const SIDE: f64 = 1000.0;
/// The part of a category's slot that its bars fill, and the gap between two of them.
const SLOT_FILL: f64 = 0.7;
const SLOT_GAP: f64 = 0.036;

impl Display for Chart {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let plot = Plot::of(self);
        let slots = self.series.iter().filter(|series| series.is_slotted()).count();
        let rows = self.y.category_names().map(<[String]>::len);
        let height = rows.map_or(self.height as usize, |rows| rows * (20 + 8 * slots.max(1)));
        let gutter = plot.y.ticks.iter().map(|(_, label)| label.chars().count()).max().unwrap_or(0).min(28);
        let layout = if plot.sideways { " rows" } else { "" };
        write!(f, r#"<div class="chart{layout}" style="--height:{height}px;--gutter:{gutter}ch">"#)?;
        if self.legend {
            Legend(self).fmt(f)?;
        }
        write_title(f, "y-title", &self.y.title)?;
        write_ticks(f, "y-ticks", "top", &plot.y, |share| if plot.sideways { share } else { 1.0 - share })?;
        write!(f, r#"<svg viewBox="0 0 {SIDE} {SIDE}" preserveAspectRatio="none" role="img" "#)?;
        write!(f, r#"aria-label="{}">"#, escaped(&self.description))?;
        plot.write_grid(f)?;
        let mut slot = 0;
        for series in &self.series {
            for (class, path) in plot.paths(series, Slot::new(slot, slots)) {
                write_path(f, &format!("{class} {}", classes(series)), &path)?;
            }
            slot += usize::from(series.is_slotted());
        }
        f.write_str("</svg>")?;
        let ticks = match self.x.category_names() {
            Some(_) => "x-ticks slots",
            None if self.x.is_sequence() => "x-ticks sequence",
            None => "x-ticks",
        };
        write_ticks(f, ticks, "left", &plot.x, |share| share)?;
        write_title(f, "x-title", &self.x.title)?;
        f.write_str("</div>")
    }
}

pub(super) struct Legend<'a>(pub &'a Chart);

impl HtmlSafe for Legend<'_> {}

impl Display for Legend<'_> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let mut seen = BTreeSet::from([""]);
        f.write_str(r#"<div class="legend">"#)?;
        for series in self.0.series.iter().filter(|series| seen.insert(&series.name)) {
            let key = match series.marks {
                Marks::Line(_) | Marks::Horizontal(_) => "line",
                Marks::Vertical(_) => "rule",
                Marks::Points(_) | Marks::Intervals(_) => "dot",
                Marks::Band(_) | Marks::Zone(..) => "band",
                Marks::Bars(_) | Marks::Boxes(_) => "bar",
            };
            write!(f, r#"<span><i class="key-{key} {}"></i>{}</span>"#, classes(series), escaped(&series.name))?;
        }
        f.write_str("</div>")
    }
}

/// Where a series stands within each category, as offsets from the category's centre.
#[derive(Clone, Copy)]
struct Slot {
    start: f64,
    end: f64,
}

impl Slot {
    fn new(index: usize, count: usize) -> Self {
        let pitch = (SLOT_FILL + SLOT_GAP) / count.max(1) as f64;
        let start = index as f64 * pitch - SLOT_FILL / 2.0;
        Self { start, end: start + pitch - SLOT_GAP }
    }

    fn middle(self) -> f64 {
        (self.start + self.end) / 2.0
    }
}

struct Plot {
    x: Scale,
    y: Scale,
    sideways: bool,
}

impl Plot {
    fn of(chart: &Chart) -> Self {
        let sideways = chart.y.category_names().is_some();
        let (xs, ys): (Vec<_>, Vec<_>) = chart.series.iter().map(|series| series.reach(sideways)).unzip();
        Self { x: chart.x.scale(xs.into_iter().flatten()), y: chart.y.scale(ys.into_iter().flatten()), sideways }
    }

    fn left(&self, x: f64) -> f64 {
        self.x.share(x) * SIDE
    }

    fn top(&self, y: f64) -> f64 {
        SIDE * if self.sideways { self.y.share(y) } else { 1.0 - self.y.share(y) }
    }

    fn at(&self, (x, y): (f64, f64)) -> (f64, f64) {
        (self.left(x), self.top(y))
    }

    fn in_category(&self, category: usize, offset: f64, value: f64) -> (f64, f64) {
        let position = category as f64 + offset;
        self.at(if self.sideways { (value, position) } else { (position, value) })
    }

    fn vertical(&self, x: f64) -> String {
        line([(self.left(x), 0.0), (self.left(x), SIDE)])
    }

    fn horizontal(&self, y: f64) -> String {
        line([(0.0, self.top(y)), (SIDE, self.top(y))])
    }

    fn write_grid(&self, f: &mut Formatter) -> fmt::Result {
        let rule = |value: f64| if self.sideways { self.vertical(value) } else { self.horizontal(value) };
        let ticks = if self.sideways { &self.x.ticks } else { &self.y.ticks };
        write_path(f, "grid", &ticks.iter().map(|tick| rule(tick.0)).collect::<String>())?;
        write_path(f, "zero", &ticks.iter().filter(|tick| tick.0 == 0.0).map(|_| rule(0.0)).collect::<String>())
    }

    fn paths(&self, series: &Series, slot: Slot) -> Vec<(&'static str, String)> {
        match &series.marks {
            Marks::Line(points) => vec![("line", line(points.iter().map(|&point| self.at(point))))],
            Marks::Points(points) => vec![("dot", dots(points.iter().map(|&point| self.at(point))))],
            Marks::Band(points) => {
                let known = || points.iter().filter(|(x, low, high)| (x + low + high).is_finite());
                let outline = known().map(|point| (point.0, point.2)).chain(known().rev().map(|p| (p.0, p.1)));
                vec![("band", shape(outline.map(|point| self.at(point))))]
            }
            Marks::Bars(values) => {
                vec![("bar", values.iter().enumerate().map(|(n, &value)| self.block(n, slot, 0.0, value)).collect())]
            }
            Marks::Boxes(boxes) => self.box_paths(boxes, slot),
            Marks::Intervals(values) => {
                let whiskers = values.iter().enumerate().map(|(n, value)| self.whisker(n, slot, value.0, value.2));
                let middles = values.iter().enumerate().map(|(n, value)| self.in_category(n, slot.middle(), value.1));
                vec![("whisker", whiskers.collect()), ("dot large", dots(middles))]
            }
            Marks::Vertical(x) => vec![("rule", self.vertical(*x))],
            Marks::Horizontal(y) => vec![("rule", self.horizontal(*y))],
            Marks::Zone(from, to) => {
                let [from, to] = [from, to].map(|x| self.left(*x).clamp(0.0, SIDE));
                vec![("band", shape([(from, 0.0), (to, 0.0), (to, SIDE), (from, SIDE)]))]
            }
        }
    }

    fn box_paths(&self, boxes: &[Spread], slot: Slot) -> Vec<(&'static str, String)> {
        let [mut bodies, mut whiskers, mut medians, mut outliers] = [const { String::new() }; 4];
        for (n, spread) in boxes.iter().enumerate() {
            bodies += &self.block(n, slot, spread.lower_quartile, spread.upper_quartile);
            whiskers += &self.whisker(n, slot, spread.low, spread.lower_quartile);
            whiskers += &self.whisker(n, slot, spread.upper_quartile, spread.high);
            medians += &line([slot.start, slot.end].map(|offset| self.in_category(n, offset, spread.median)));
            outliers += &dots(spread.outliers.iter().map(|&value| self.in_category(n, slot.middle(), value)));
        }
        vec![("box", bodies), ("rule", whiskers), ("line", medians), ("dot small", outliers)]
    }

    fn block(&self, category: usize, slot: Slot, from: f64, to: f64) -> String {
        let corners = [(slot.start, from), (slot.start, to), (slot.end, to), (slot.end, from)];
        shape(corners.map(|(offset, value)| self.in_category(category, offset, value)))
    }

    fn whisker(&self, category: usize, slot: Slot, from: f64, to: f64) -> String {
        line([from, to].map(|value| self.in_category(category, slot.middle(), value)))
    }
}

fn rounded((x, y): (f64, f64)) -> Option<(i32, i32)> {
    let whole = |value: f64| value.round().clamp(-1e6, 1e6) as i32;
    (x.is_finite() && y.is_finite()).then(|| (whole(x), whole(y)))
}

/// Joins the points, lifting the pen at any that is unknown.
fn line(points: impl IntoIterator<Item = (f64, f64)>) -> String {
    let mut path = String::new();
    let mut pen_down = false;
    for point in points.into_iter().map(rounded) {
        if let Some((x, y)) = point {
            path += &format!("{}{x} {y}", if pen_down { 'L' } else { 'M' });
        }
        pen_down = point.is_some();
    }
    path
}

fn shape(corners: impl IntoIterator<Item = (f64, f64)>) -> String {
    let outline = line(corners);
    if outline.is_empty() { outline } else { outline + "Z" }
}

/// A stroke of no length with round caps is a circle however the chart is stretched.
fn dots(points: impl IntoIterator<Item = (f64, f64)>) -> String {
    let distinct: BTreeSet<_> = points.into_iter().filter_map(rounded).collect();
    distinct.into_iter().map(|(x, y)| format!("M{x} {y}h.01")).collect()
}

fn classes(series: &Series) -> String {
    let color = match series.color {
        Color::Nth(index) => format!("c{}", index % 8),
        Color::Muted => "c-muted".to_owned(),
        Color::Ink => "c-ink".to_owned(),
    };
    let marks = [(series.dashed, " dashed"), (series.large, " large"), (series.faint, " faint")];
    marks.into_iter().filter(|(is_set, _)| *is_set).fold(color, |classes, (_, class)| classes + class)
}

fn write_path(f: &mut Formatter, class: &str, path: &str) -> fmt::Result {
    if path.is_empty() { Ok(()) } else { write!(f, r#"<path class="{class}" d="{path}"/>"#) }
}

fn write_title(f: &mut Formatter, class: &str, title: &str) -> fmt::Result {
    if title.is_empty() { Ok(()) } else { write!(f, r#"<div class="{class}">{}</div>"#, escaped(title)) }
}

fn write_ticks(f: &mut Formatter, class: &str, side: &str, scale: &Scale, place: impl Fn(f64) -> f64) -> fmt::Result {
    write!(f, r#"<div class="{class}" aria-hidden="true">"#)?;
    for (value, label) in &scale.ticks {
        let label = if scale.has_names { format!("<bdi>{}</bdi>", escaped(label)) } else { escaped(label).to_string() };
        write!(f, r#"<span style="{side}:{:.1}%">{label}</span>"#, 100.0 * place(scale.share(*value)))?;
    }
    f.write_str("</div>")
}
