//! The data of a chart: series of marks, each with a name and a colour.

/// A colour of the page's palette, which has a light and a dark form of each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Color {
    /// One of eight colours that tell series apart; 0 is the page's accent. Higher numbers wrap around.
    Nth(usize),
    /// Grey, for what is there to compare with.
    Muted,
    /// The colour of the text.
    Ink,
}

/// The five numbers of a box plot, and the values beyond its whiskers.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Spread {
    /// The lowest value within 1.5 box lengths of the box.
    pub low: f64,
    /// The first quartile.
    pub lower_quartile: f64,
    /// The median.
    pub median: f64,
    /// The third quartile.
    pub upper_quartile: f64,
    /// The highest value within 1.5 box lengths of the box.
    pub high: f64,
    /// The values beyond the whiskers.
    pub outliers: Vec<f64>,
}

impl Spread {
    /// Tukey's summary of the finite values, with interpolated quartiles. With no values, nothing is drawn.
    pub fn of(values: &[f64]) -> Self {
        let mut sorted: Vec<f64> = values.iter().copied().filter(|value| value.is_finite()).collect();
        sorted.sort_by(f64::total_cmp);
        let at = |index: f64| sorted.get(index as usize).copied().unwrap_or(f64::NAN);
        let [lower_quartile, median, upper_quartile] = [0.25, 0.5, 0.75].map(|share| {
            let position = share * (sorted.len() as f64 - 1.0);
            at(position) + position.fract() * (at(position.ceil()) - at(position))
        });
        let reach = 1.5 * (upper_quartile - lower_quartile);
        let (inside, outliers): (Vec<f64>, Vec<f64>) =
            sorted.iter().partition(|&&value| value >= lower_quartile - reach && value <= upper_quartile + reach);
        let [low, high] = [inside.first(), inside.last()].map(|end| end.copied().unwrap_or(f64::NAN));
        Self { low, lower_quartile, median, upper_quartile, high, outliers }
    }
}

#[derive(Clone, Debug)]
pub(super) enum Marks {
    Line(Vec<(f64, f64)>),
    Points(Vec<(f64, f64)>),
    Band(Vec<(f64, f64, f64)>),
    Bars(Vec<f64>),
    Boxes(Vec<Spread>),
    Intervals(Vec<(f64, f64, f64)>),
    Vertical(f64),
    Horizontal(f64),
    Zone(f64, f64),
}

/// Marks of one kind and colour. A series with an empty name stays out of the legend; values that are not finite
/// are left out of the drawing.
#[derive(Clone, Debug)]
pub struct Series {
    pub(super) name: String,
    pub(super) marks: Marks,
    pub(super) color: Color,
    pub(super) dashed: bool,
    pub(super) large: bool,
    pub(super) faint: bool,
}

impl Series {
    /// A line through `(x, y)` points, in the order given.
    pub fn line(name: impl Into<String>, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self::new(name, Marks::Line(points.into_iter().collect()))
    }

    /// A dot at each `(x, y)`.
    pub fn points(name: impl Into<String>, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self::new(name, Marks::Points(points.into_iter().collect()))
    }

    /// A shaded band through `(x, low, high)`.
    pub fn band(name: impl Into<String>, points: impl IntoIterator<Item = (f64, f64, f64)>) -> Self {
        Self::new(name, Marks::Band(points.into_iter().collect()))
    }

    /// A bar from zero for each category. Several series of bars, boxes or intervals stand side by side.
    pub fn bars(name: impl Into<String>, values: impl IntoIterator<Item = f64>) -> Self {
        Self::new(name, Marks::Bars(values.into_iter().collect()))
    }

    /// A box plot for each category.
    pub fn boxes(name: impl Into<String>, spreads: impl IntoIterator<Item = Spread>) -> Self {
        Self::new(name, Marks::Boxes(spreads.into_iter().collect()))
    }

    /// A dot on a whisker, `(low, middle, high)`, for each category.
    pub fn intervals(name: impl Into<String>, values: impl IntoIterator<Item = (f64, f64, f64)>) -> Self {
        Self::new(name, Marks::Intervals(values.into_iter().collect()))
    }

    /// A rule from bottom to top at `x`.
    pub fn vertical(name: impl Into<String>, x: f64) -> Self {
        Self::new(name, Marks::Vertical(x))
    }

    /// A rule from left to right at `y`.
    pub fn horizontal(name: impl Into<String>, y: f64) -> Self {
        Self::new(name, Marks::Horizontal(y))
    }

    /// Shades the chart from bottom to top between two values of x. It does not widen the axis.
    pub fn zone(name: impl Into<String>, from: f64, to: f64) -> Self {
        Self::new(name, Marks::Zone(from, to)).color(Color::Muted)
    }

    /// Sets the colour. The default is the accent.
    pub fn color(mut self, color: Color) -> Self {
        self.color = color;
        self
    }

    /// Dashes a line or a rule.
    pub fn dashed(mut self) -> Self {
        self.dashed = true;
        self
    }

    /// Makes points large and solid, to single them out; and a band strong enough to be a layer of a stack.
    pub fn large(mut self) -> Self {
        self.large = true;
        self
    }

    /// Thins a line that is one of many.
    pub fn faint(mut self) -> Self {
        self.faint = true;
        self
    }

    fn new(name: impl Into<String>, marks: Marks) -> Self {
        Self { name: name.into(), marks, color: Color::Nth(0), dashed: false, large: false, faint: false }
    }

    /// Whether the series takes a slot in each category.
    pub(super) fn is_slotted(&self) -> bool {
        matches!(self.marks, Marks::Bars(_) | Marks::Boxes(_) | Marks::Intervals(_))
    }

    /// The values that the x axis and the y axis must reach.
    pub(super) fn reach(&self, sideways: bool) -> (Vec<f64>, Vec<f64>) {
        let along = |values: Vec<f64>| if sideways { (values, Vec::new()) } else { (Vec::new(), values) };
        match &self.marks {
            Marks::Line(points) | Marks::Points(points) => points.iter().copied().unzip(),
            Marks::Band(points) => points.iter().flat_map(|&(x, low, high)| [(x, low), (x, high)]).unzip(),
            Marks::Bars(values) => along(values.iter().copied().chain([0.0]).collect()),
            Marks::Boxes(boxes) => {
                along(boxes.iter().flat_map(|one| one.outliers.iter().copied().chain([one.low, one.high])).collect())
            }
            Marks::Intervals(values) => along(values.iter().flat_map(|&(low, mid, high)| [low, mid, high]).collect()),
            Marks::Vertical(x) => (vec![*x], Vec::new()),
            Marks::Horizontal(y) => (Vec::new(), vec![*y]),
            Marks::Zone(..) => Default::default(),
        }
    }
}
