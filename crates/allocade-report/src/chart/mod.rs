//! Charts that need no script and fit any width.
//!
//! A [`Chart`] holds data only; printing it gives its HTML, which [`crate::STYLE`] lays out. The marks are SVG
//! that stretches with the page, and the text is HTML that keeps its size, so one drawing serves phone and paper.
//!
//! ```
//! use allocade_report::chart::{Axis, Chart, Series};
//!
//! let chart = Chart::new("Sales by spend", Axis::numbers("Spend").with_zero(), Axis::numbers("Sales"))
//!     .with(Series::line("Learnt curve", [(0.0, 0.0), (50.0, 70.0), (100.0, 100.0)]));
//! assert!(chart.to_string().contains("Learnt curve"));
//! ```

mod axis;
mod draw;
mod series;

pub use axis::Axis;
pub use series::{Color, Series, Spread};

/// Two axes and the series drawn between them.
#[derive(Clone, Debug)]
pub struct Chart {
    description: String,
    x: Axis,
    y: Axis,
    series: Vec<Series>,
    height: u32,
    legend: bool,
}

impl Chart {
    /// An empty chart. Screen readers speak the description; it is not shown.
    pub fn new(description: impl Into<String>, x: Axis, y: Axis) -> Self {
        Self { description: description.into(), x, y, series: Vec::new(), height: 240, legend: true }
    }

    /// Draws a series over the earlier ones.
    pub fn with(mut self, series: Series) -> Self {
        self.series.push(series);
        self
    }

    /// Draws several series over the earlier ones.
    pub fn with_all(mut self, series: impl IntoIterator<Item = Series>) -> Self {
        self.series.extend(series);
        self
    }

    /// The plot's height in pixels. With categories down the side, their count sets the height instead.
    pub fn height(mut self, pixels: u32) -> Self {
        self.height = pixels;
        self
    }

    /// Leaves the legend out, for small charts that share one.
    pub fn without_legend(mut self) -> Self {
        self.legend = false;
        self
    }

    /// The legend's HTML alone.
    pub fn legend(&self) -> impl askama::filters::HtmlSafe {
        draw::Legend(self)
    }
}

impl askama::filters::HtmlSafe for Chart {}

#[cfg(test)]
mod tests {
    use super::*;

    fn plain(series: Series) -> String {
        Chart::new("", Axis::numbers("").range(0.0, 10.0), Axis::numbers("").range(0.0, 10.0)).with(series).to_string()
    }

    #[test]
    fn a_line_lands_on_its_values_and_breaks_at_a_gap() {
        let html = plain(Series::line("", [(0.0, 0.0), (5.0, 10.0), (6.0, f64::NAN), (8.0, 2.0), (10.0, 5.0)]));
        assert!(html.contains(r#"d="M0 1000L500 0M800 800L1000 500""#), "{html}");
    }

    #[test]
    fn bars_share_their_category_and_start_at_zero() {
        let chart = Chart::new("", Axis::numbers(""), Axis::categories("", ["a"]));
        let html = chart.with(Series::bars("x", [50.0])).with(Series::bars("y", [100.0])).to_string();
        assert!(html.contains("M0 150L500 150L500 482L0 482Z"), "{html}");
        assert!(html.contains("M0 518L1000 518L1000 850L0 850Z"), "{html}");
    }

    #[test]
    fn every_text_is_escaped() {
        let text = r#""><script>"#;
        let chart = Chart::new(text, Axis::numbers(text), Axis::categories(text, [text]));
        assert!(!chart.with(Series::bars(text, [1.0])).to_string().contains("<script"));
    }

    #[test]
    fn empty_flat_and_extreme_data_still_draw() {
        for values in [vec![], vec![0.0], vec![f64::NAN], vec![1e300, -1e300], vec![1e-300, 2e-300], vec![7.0, 7.0]] {
            let chart = Chart::new("", Axis::numbers(""), Axis::numbers(""));
            let html = chart.with(Series::points("", values.iter().map(|&value| (value, value)))).to_string();
            assert!(!html.contains("NaN") && !html.contains("inf"), "{html}");
        }
    }

    #[test]
    fn a_box_holds_the_quartiles_and_its_whiskers_stop_before_outliers() {
        let spread = Spread::of(&[1.0, 2.0, 3.0, 4.0, 100.0]);
        assert_eq!([spread.low, spread.lower_quartile, spread.median], [1.0, 2.0, 3.0]);
        assert_eq!([spread.upper_quartile, spread.high], [4.0, 4.0]);
        assert_eq!(spread.outliers, [100.0]);
    }
}
