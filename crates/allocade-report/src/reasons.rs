//! A plan's reasons with their numbers, in the words and the currency of its history.

use allocade::{Basis, Period, Plan, PlannedTest, Trade, UnitPlan};

use crate::number::{estimate, trim_zeros};
use crate::returns::NEGLIGIBLE;
use crate::terms::Terms;
use crate::words::about_whole;

/// How the engine says that a move is also a test.
const ALSO_A_TEST: &str = " as a test";

impl Terms {
    /// Puts figures into a plan's reasons: what moved money brings here and elsewhere, and what a test asks and costs.
    pub fn reword(&self, plan: &mut Plan) {
        if let Some(stage) = plan.stage.strip_suffix(" units") {
            plan.stage = format!("{stage} {}", self.units);
        }
        let has_margins = plan.has_margins;
        plan.units.iter_mut().for_each(|row| self.reword_row(row, has_margins));
    }

    pub(crate) fn reword_row(&self, row: &mut UnitPlan, has_margins: bool) {
        let Some(heading) = row.basis.heading() else { return };
        let test = || row.test.map(|test| self.test(row.spend, test, has_margins));
        let reworded = |(place, clause): (usize, &str)| {
            let figures = match place {
                0 if row.basis == Basis::Test && row.test.is_some_and(|test| test.best_guess != row.spend) => test(),
                0 => row.trade.and_then(|trade| self.trade(trade, row.basis, has_margins)),
                _ => test().filter(|_| clause.ends_with(ALSO_A_TEST)).map(|test| format!("also a test: {test}")),
            };
            figures.unwrap_or_else(|| clause.to_owned())
        };
        let detail = Vec::from_iter(row.detail.split("; ").enumerate().map(reworded)).join("; ");
        if detail != row.detail {
            (row.reason, row.detail) = (format!("{heading}: {detail}"), detail);
        }
    }

    /// Only what the data back is said without a "may".
    fn trade(&self, Trade { here, elsewhere, .. }: Trade, basis: Basis, has_margins: bool) -> Option<String> {
        let verb = |verb: &str| if basis == Basis::Evidence { format!("{verb}s") } else { format!("may {verb}") };
        // Two digits are all that these are good for.
        let rounded = |value: f64| -> f64 { format!("{value:.1e}").parse().unwrap_or(value) };
        let figure = |own: f64| {
            let is_some = own > NEGLIGIBLE * here.max(elsewhere);
            match Some(own).filter(|_| is_some)? {
                own if has_margins => Some(self.money(estimate(rounded(own)))),
                own if self.sales_are_money => Some(trim_zeros(estimate(rounded(own)))),
                own => self.rate(rounded(own.recip()).recip()),
            }
        };
        let [here, elsewhere] = [here, elsewhere].map(figure);
        if here == elsewhere {
            return None;
        }
        if has_margins || self.sales_are_money {
            let [here, elsewhere] = [here, elsewhere].map(|figure| figure.unwrap_or_else(|| "next to nothing".into()));
            let subject = if has_margins {
                format!("each {} moved {}", self.money("1".into()), verb("contribute"))
            } else {
                format!("the money moved {} a ROAS of", verb("earn"))
            };
            return Some(format!("{subject} {here} here, and {elsewhere} elsewhere"));
        }
        let cost = format!("an extra {} {} about", self.sale(), verb("cost"));
        Some(match (here, elsewhere) {
            (Some(here), Some(elsewhere)) => format!("{cost} {here} here, and {elsewhere} elsewhere"),
            (Some(here), None) => format!("{cost} {here} here, and far more elsewhere"),
            (_, elsewhere) => format!("{cost} {} elsewhere, and far more here", elsewhere?),
        })
    }

    fn test(
        &self,
        planned: f64,
        PlannedTest { best_guess, cost, until, .. }: PlannedTest,
        has_margins: bool,
    ) -> String {
        let best = format!("the best guess of {}", self.money(about_whole(best_guess)));
        let question = if planned > best_guess {
            format!("does more than {best} pay?")
        } else {
            format!("would less than {best} do?")
        };
        let until = match until {
            Period::Date(day) => day.strftime("%-d %B").to_string(),
            period => format!("period {period}"),
        };
        let cost = match cost {
            ..0.05 => "next to nothing".to_owned(),
            ..10.0 => format!("about {}", self.gained(format!("{cost:.1}"), has_margins)),
            _ => format!("about {}", self.gained(about_whole(cost), has_margins)),
        };
        format!("{question} It runs at least until {until}, and should cost {cost}")
    }
}
