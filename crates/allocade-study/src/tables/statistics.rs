//! The tables of section 6. Each has the measure in its first column.

use super::{Table, Value, row};
use crate::analysis::Analysis;
use crate::measure::Measure;
use crate::outcome::Outcome;
use crate::stats::{FTest, Regression};

type Rows = Vec<Vec<Value>>;

pub(super) fn tables<'a>(outcome: &'a Outcome) -> Vec<Table<'a>> {
    let table = |name, header, rows: &dyn Fn(&Analysis) -> Rows| {
        let with_measure = |&measure: &Measure| {
            rows(outcome.analysis(measure)).into_iter().map(move |row| [row![measure.name()], row].concat())
        };
        Table::new(name, header, Measure::ALL.iter().flat_map(with_measure).collect::<Rows>().into_iter())
    };
    vec![
        table("coefficients", "measure,model,term,estimate,standard_error,t,p", &coefficients),
        table("effects", "measure,model,term,sum_of_squares,partial_eta_squared,size,f,df,p", &effects),
        table("tukey", "measure,first,second,difference,low,high,p", &tukey),
        table(
            "models",
            "measure,order,parameters,residual_df,r2,adjusted_r2,\
             f_against_previous,df_against_previous,p_against_previous,f_against_full,df_against_full,p_against_full",
            &models,
        ),
        table(
            "contrasts",
            "measure,replications,reference,other,difference,f,df,p,residual_df,bonferroni_p",
            &contrasts,
        ),
        table("interactions", "measure,first_factor,first_level,second_factor,second_level,mean", &interactions),
        table(
            "box_plots",
            "measure,procedure,minimum,lower_whisker,lower_quartile,median,upper_quartile,upper_whisker,maximum,outliers",
            &|analysis| box_plots(analysis, &outcome.procedures()),
        ),
    ]
}

fn regressions(analysis: &Analysis) -> impl Iterator<Item = (&'static str, &Regression)> {
    [("main-effects", &analysis.main_effects), ("pairwise", &analysis.pairwise)].into_iter()
}

fn f_test(test: Option<FTest>) -> Vec<Value> {
    row![test.map(|test| test.f), test.map(|test| test.df), test.map(|test| test.p)]
}

fn coefficients(analysis: &Analysis) -> Rows {
    let rows = regressions(analysis).flat_map(|(model, regression)| {
        regression.coefficients.iter().map(move |c| row![model, &*c.name(), c.estimate, c.standard_error, c.t, c.p])
    });
    rows.collect()
}

fn effects(analysis: &Analysis) -> Rows {
    let rows = regressions(analysis).flat_map(|(model, regression)| {
        regression.effects.iter().map(move |e| {
            [row![model, &*e.factors.join(":"), e.sum_of_squares, e.partial_eta_squared, e.size()], f_test(e.test)]
                .concat()
        })
    });
    rows.collect()
}

fn tukey(analysis: &Analysis) -> Rows {
    let rows = analysis.tukey.iter().map(|test| {
        let (low, high) = test.interval.unzip();
        row![&*test.first, &*test.second, test.difference, low, high, test.p]
    });
    rows.collect()
}

fn models(analysis: &Analysis) -> Rows {
    let rows = analysis.models.iter().map(|fit| {
        let summary = row![fit.order, fit.parameters, fit.residual_df, fit.r2, fit.adjusted_r2];
        [summary, f_test(fit.against_previous), f_test(fit.against_full)].concat()
    });
    rows.collect()
}

fn contrasts(analysis: &Analysis) -> Rows {
    let rows = analysis.contrasts.iter().map(|c| {
        let compared = row![c.replications, &*c.reference, &*c.other, c.difference];
        [compared, f_test(c.test), row![c.test.map(|test| test.residual_df), c.bonferroni_p]].concat()
    });
    rows.collect()
}

fn interactions(analysis: &Analysis) -> Rows {
    let mut rows = Rows::new();
    for pair in &analysis.interactions {
        for (first, means) in pair.first.levels.iter().zip(&pair.means) {
            for (second, &mean) in pair.second.levels.iter().zip(means) {
                rows.push(row![&*pair.first.name, &**first, &*pair.second.name, &**second, mean]);
            }
        }
    }
    rows
}

fn box_plots(analysis: &Analysis, procedures: &[&str]) -> Rows {
    let rows = procedures.iter().zip(&analysis.box_plots).map(|(&name, b)| {
        let the_box = row![b.lower_whisker, b.lower_quartile, b.median, b.upper_quartile, b.upper_whisker];
        [row![name, b.minimum()], the_box, row![b.maximum(), b.outliers.len()]].concat()
    });
    rows.collect()
}
