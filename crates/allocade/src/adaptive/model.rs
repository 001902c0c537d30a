//! The adaptive policy's beliefs, open to questions.

use super::belief::{Belief, Change};
use super::interval::{Z_95, positive, symmetric};
use super::learn::{Kind, Learnt, Lesson, learn, mean_carry};
use super::{Adaptive, decide, totals};
use crate::error::{Error, Result};
use crate::estimate::Estimate;
use crate::history::{History, Period};
use crate::limits::Limits;
use crate::policy::Policy;
use crate::problem::Problem;
use crate::request::Request;
use crate::unit::{Unit, planned_units};

/// A unit's own data count as telling when they fix its elasticity to within this standard error.
const TELLING_ERROR: f64 = 0.15;

/// No true curve is exactly one of the candidates. That error, as a share of a gain, does not average out over units.
const MISFIT: f64 = 0.15;

/// What the adaptive policy believes about one unit. All intervals are 90% intervals.
///
/// In a [blank](Model::is_blank) model every estimate is zero and means nothing.
#[derive(Debug, Clone)]
pub struct UnitModel {
    name: String,
    margin: f64,
    spend_seen: Option<(f64, f64)>,
    latest_spend: f64,
    pub(super) belief: Option<Belief>,
}

impl UnitModel {
    /// The unit's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The contribution of one unit of its sales.
    pub fn margin(&self) -> f64 {
        self.margin
    }

    fn estimate(&self, of: impl FnOnce(&Belief) -> Estimate) -> Estimate {
        self.belief.as_ref().map(of).unwrap_or_default()
    }

    /// The curve: expected sales per period once this spend is kept up, at the planned period's demand.
    pub fn sales(&self, spend: f64) -> Estimate {
        self.estimate(|belief| positive(belief.sustained(spend.max(0.0)), Z_95, 1.0))
    }

    /// The sales that will be observed in the planned period at this spend, noise and all.
    pub fn forecast(&self, spend: f64) -> Estimate {
        self.estimate(|belief| {
            let mut sales = belief.next(spend.max(0.0)).blurred(belief.season.variance);
            sales.variance += belief.noise_variance(sales.mean);
            // Student's quantile to first order, widened for the outliers that will fall outside anyway.
            let z = Z_95 * (1.0 + 0.93 / belief.noise.freedom.max(2.0) + 2.5 * belief.outlier_rate);
            positive(sales, z, belief.noise.power.min(1.0))
        })
    }

    /// The sales that one more unit of spend brings, later periods included, before the margin.
    pub fn marginal_return(&self, spend: f64) -> Estimate {
        self.estimate(|belief| {
            let slope = belief.slope(spend.max(0.0));
            // Nearly all candidate curves rise, so a wide spread about a positive mean lies mostly upwards.
            let (rising, plain) = (positive(slope, Z_95, 1.0), symmetric(slope));
            if slope.mean > 0.6 * slope.variance.sqrt() { rising } else { plain }
        })
    }

    /// The least and the most that the unit has had in a period.
    pub fn spend_seen(&self) -> Option<(f64, f64)> {
        self.spend_seen
    }

    /// Whether its own spend has varied enough, for its noise, to show the effect of spend.
    ///
    /// If not, its curve rests mostly on the other units and on assumptions.
    pub fn is_informed(&self) -> bool {
        self.belief.as_ref().is_some_and(|belief| belief.elasticity_error < TELLING_ERROR)
    }

    /// The expected share of the effect of spend that comes in later periods.
    pub fn carry_over(&self) -> f64 {
        self.belief.as_ref().map_or(0.0, |belief| mean_carry(&belief.bank))
    }

    /// The sales of each of the unit's observations, with season, drift and sudden changes taken out.
    ///
    /// They scatter about [`UnitModel::sales`]. Empty in a blank model.
    pub fn adjusted_sales(&self) -> &[f64] {
        self.belief.as_ref().map_or(&[], |belief| &belief.adjusted_sales)
    }

    /// The sudden changes found, earliest first.
    pub fn changes(&self) -> &[Change] {
        self.belief.as_ref().map_or(&[], |belief| &belief.changes)
    }

    /// The periods whose sales were set aside as outliers or outages, earliest first.
    pub fn outliers(&self) -> &[Period] {
        self.belief.as_ref().map_or(&[], |belief| &belief.outliers)
    }
}

/// What the adaptive policy has learnt from a history.
#[derive(Debug, Clone)]
pub struct Model {
    units: Vec<UnitModel>,
    demand: Vec<f64>,
    demand_variance: f64,
    kinds: Vec<Kind>,
    has_losses: bool,
}

impl Model {
    /// Learns about the units that `request` plans, for the period after the history's last.
    ///
    /// It uses the request's adaptive settings, or the default ones if the request names another policy.
    ///
    /// # Errors
    /// If there is no unit or a setting is out of range.
    pub fn learn(history: &History, request: &Request) -> Result<Self> {
        Self::learn_for(history, request, history.next_period())
    }

    /// As [`Model::learn`], for any period after the history's last.
    ///
    /// # Errors
    /// Also if the period is not after the history's last.
    pub fn learn_for(history: &History, request: &Request, period: Period) -> Result<Self> {
        if let Some(last) = history.periods().last()
            && period != history.next_period()
            && (period <= *last || std::mem::discriminant(last) != std::mem::discriminant(&period))
        {
            return Err(Error::Setting(format!("the period to plan must come after {last}; {period} does not")));
        }
        let settings = if let Policy::Adaptive(settings) = request.policy { settings } else { Adaptive::new() };
        Self::of_units(history, &planned_units(history, &request.limits)?, period, request.budget, &settings)
    }

    pub(super) fn of_units(
        history: &History,
        units: &[Unit<'_>],
        period: Period,
        budget: Option<f64>,
        settings: &Adaptive,
    ) -> Result<Self> {
        settings.validate()?;
        let learnt = learn(&Lesson { history, units, period, budget, elasticity: settings.elasticity });
        let blank = || Learnt { demand: vec![1.0; history.periods().len()], ..Learnt::default() };
        let Learnt { beliefs, demand, demand_variance, kinds } = learnt.unwrap_or_else(blank);
        let mut beliefs = beliefs.into_iter();
        let unit = |unit: &Unit<'_>| UnitModel {
            name: unit.name.to_owned(),
            margin: unit.margin(),
            spend_seen: unit
                .observations
                .iter()
                .map(|o| (o.spend, o.spend))
                .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))),
            latest_spend: unit.observations.last().map_or(0.0, |latest| latest.spend),
            belief: beliefs.next(),
        };
        let has_losses = units.iter().any(Unit::often_loses);
        Ok(Self { units: units.iter().map(unit).collect(), demand, demand_variance, kinds, has_losses })
    }

    /// Whether no unit has sold anything yet. The model then knows nothing.
    pub fn is_blank(&self) -> bool {
        self.units.iter().all(|unit| unit.belief.is_none())
    }

    /// Whether some unit's sales are often negative. No curve is, so totals and gains are then unsound.
    pub fn has_losses(&self) -> bool {
        self.has_losses
    }

    /// The planned units, sorted by name as in a plan.
    pub fn units(&self) -> &[UnitModel] {
        &self.units
    }

    /// The unit of exactly this name.
    pub fn unit(&self, name: &str) -> Option<&UnitModel> {
        self.units.binary_search_by_key(&name, |unit| unit.name()).ok().map(|index| &self.units[index])
    }

    /// The season and trend that the units share: a factor for each period of the history, 1 being the planned one.
    pub fn demand(&self) -> &[f64] {
        &self.demand
    }

    /// The best guess at the best split of this budget, with no tests. `history` is the one learnt from.
    ///
    /// # Errors
    /// If the limits cannot be met at this budget, or name other units than the model has.
    pub fn best_split(&self, history: &History, budget: f64, limits: &Limits) -> Result<Vec<f64>> {
        let problem = Problem::new(history, Some(budget), limits)?;
        if !problem.units.iter().map(|unit| unit.name).eq(self.units.iter().map(UnitModel::name)) {
            return Err(Error::Setting("the limits name other units than the model was learnt for".into()));
        }
        Ok(decide::best_guess(self, &problem).into_iter().map(|steps| problem.step.amount(steps)).collect())
    }

    /// The total of [`UnitModel::sales`] at one amount per unit.
    pub fn total_sales(&self, split: &[f64]) -> Estimate {
        self.total(split, |_| 1.0)
    }

    /// The same, with each unit's sales times its margin.
    pub fn total_contribution(&self, split: &[f64]) -> Estimate {
        self.total(split, UnitModel::margin)
    }

    /// The mean of [`Model::total_sales`], without the work of its interval.
    pub(crate) fn expected_sales(&self, split: &[f64]) -> f64 {
        self.expected_total(split, |_| 1.0)
    }

    /// The same for [`Model::total_contribution`].
    pub(crate) fn expected_contribution(&self, split: &[f64]) -> f64 {
        self.expected_total(split, UnitModel::margin)
    }

    fn expected_total(&self, split: &[f64], weight: impl Fn(&UnitModel) -> f64) -> f64 {
        let term = |(unit, spend): (&UnitModel, &f64)| {
            Some(unit.belief.as_ref()?.sustained(spend.max(0.0)).mean * weight(unit))
        };
        self.units.iter().zip(split).filter_map(term).sum::<f64>().max(0.0)
    }

    /// What going from one split to another, and staying there, adds to the total contribution per period.
    pub fn gain(&self, from: &[f64], to: &[f64]) -> Estimate {
        let term = |index: usize| {
            let (unit, belief) = (&self.units[index], self.units[index].belief.as_ref()?);
            Some((belief, belief.difference_row(from.get(index)?.max(0.0), to.get(index)?.max(0.0)), unit.margin))
        };
        symmetric(totals::total(self.units.len(), &self.kinds, MISFIT, term))
    }

    fn total(&self, split: &[f64], weight: impl Fn(&UnitModel) -> f64 + Sync) -> Estimate {
        let term = |index: usize| {
            let belief = self.units[index].belief.as_ref()?;
            Some((belief, belief.row(split.get(index)?.max(0.0)), weight(&self.units[index])))
        };
        let change = |(unit, spend): (&UnitModel, &f64)| {
            Some(weight(unit) * unit.belief.as_ref()?.difference(unit.latest_spend, spend.max(0.0)).mean)
        };
        let change: f64 = self.units.iter().zip(split).filter_map(change).sum();
        let mut total = totals::total(self.units.len(), &self.kinds, 0.0, term);
        total.variance += (MISFIT * change).powi(2);
        positive(total.blurred(self.demand_variance), Z_95, 1.0)
    }
}
