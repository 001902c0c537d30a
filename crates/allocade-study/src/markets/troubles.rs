//! What real accounts add to a market: spend that is not the plan, events, and late reports.

use allocade::{Control, Details, Error, Future, History, Lag, Period, Request};
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::scenario::Scenario::{self, *};
use super::unit::{Unit, normal};

const PROMOTION: &str = "promotion";

/// One unit's period, as it turned out.
#[derive(Debug, Clone, Copy)]
pub(super) struct Row {
    pub planned: f64,
    pub spend: f64,
    pub sales: f64,
}

/// Tables are by unit and then period, and empty without the trouble.
#[derive(Debug, Clone, Default)]
pub(super) struct Troubles {
    /// The factor that the platform puts on a planned amount.
    pacing: Vec<Vec<f64>>,
    promotions: Vec<Vec<bool>>,
    /// The mean lag that the user states, and each unit's true one.
    lags: Option<(f64, Vec<f64>)>,
    keeps_plans: bool,
}

impl Troubles {
    /// Also puts them into the units' demand and ceilings, and into the past splits.
    pub fn draw(scenario: Scenario, units: &mut [Unit], past: &mut [Vec<f64>], rng: &mut ChaCha8Rng) -> Self {
        let mut has = |trouble: Scenario| scenario == trouble || scenario == Troubled && rng.random_bool(0.5);
        let [ceilings, chases, paces, promotes, is_late] = [Ceilings, Chasing, Pacing, Promotions, Late].map(&mut has);
        let (swing, keep, following) =
            (rng.random_range(0.07..0.2), rng.random_range(0.0..0.7), rng.random_range(0.4..1.3));
        let mut troubles = Self { keeps_plans: ceilings || paces, ..Self::default() };
        for (index, unit) in units.iter_mut().enumerate() {
            if ceilings && rng.random_bool(0.4) {
                unit.ceiling = unit.usual_spend * rng.random_range(0.85..1.8);
            }
            let (lift, mut own) = (rng.random_range(0.1..0.8), 0.0);
            let (mut pacing, mut promotions) = (Vec::new(), Vec::new());
            for (period, demand) in unit.demand.iter_mut().enumerate() {
                let surprise = if chases || paces { swing * normal(rng) } else { 0.0 };
                own = keep * own + surprise;
                let is_promoted = promotes && rng.random_bool(0.12);
                *demand *= f64::exp(own + lift * f64::from(is_promoted));
                if let Some(split) = past.get_mut(period) {
                    split[index] *= f64::exp(following * (f64::from(chases) * own + 0.4 * f64::from(is_promoted)));
                }
                pacing.push(f64::exp(following * surprise));
                promotions.push(is_promoted);
            }
            troubles.pacing.extend(paces.then_some(pacing));
            troubles.promotions.extend(promotes.then_some(promotions));
        }
        let stated = rng.random_range(0.5..2.0);
        troubles.lags = is_late.then(|| (stated, units.iter().map(|_| stated * (0.35 * normal(rng)).exp()).collect()));
        troubles
    }

    /// What the platform tries to spend of a planned amount.
    pub fn paced(&self, unit: usize, period: usize, planned: f64) -> f64 {
        planned * self.pacing.get(unit).map_or(1.0, |pacing| pacing[period])
    }

    /// What the user knows after these periods: the history, and a request with the lag and the coming promotions.
    pub fn known(&self, periods: &[Vec<Row>]) -> Result<(History, Request), Error> {
        let (mut history, mut future) = (History::builder(), Future::new());
        history.controls((!self.promotions.is_empty()).then(|| Control::switch(PROMOTION)));
        let number = |period: usize| Period::Number(period as i64 + 1);
        for unit in 0..periods[0].len() {
            let name = format!("{unit:03}");
            let (key, promoted) =
                (history.unit(&name), |period: usize| Some(f64::from(self.promotions.get(unit)?[period])));
            let late = self.lags.as_ref().map_or(0.0, |(_, lags)| lags[unit] / (1.0 + lags[unit]));
            for (period, rows) in periods.iter().enumerate() {
                let Row { planned, spend, sales } = rows[unit];
                let planned = Vec::from_iter(self.keeps_plans.then_some(Some(planned)));
                let controls = Vec::from_iter(promoted(period).map(Some));
                let reported = sales * (1.0 - late.powi((periods.len() - period) as i32));
                history.add_with(
                    key,
                    number(period),
                    spend,
                    reported,
                    &Details::new().planned(&planned).controls(&controls),
                )?;
            }
            if let Some(value) = promoted(periods.len()) {
                future.set(number(periods.len()), Some(&name), PROMOTION, value);
            }
        }
        let mut request = Request::new().future(future);
        request.lag = self.lags.as_ref().map(|lags| Lag::Periods(lags.0));
        Ok((history.build()?, request))
    }
}
