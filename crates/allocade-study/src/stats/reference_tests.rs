//! Holds the statistics to the values of statsmodels and SciPy, made by `reference/make_reference.py`.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use serde::de::DeserializeOwned;
use serde_json::Value;

use super::distributions::*;
use super::*;

static REFERENCE: LazyLock<Value> =
    LazyLock::new(|| serde_json::from_str(include_str!("../../reference/reference.json")).unwrap());
static FACTORS: LazyLock<Vec<Factor>> = LazyLock::new(|| {
    reference::<Vec<(String, usize)>>("/factors").iter().map(|(name, levels)| factor(name, *levels)).collect()
});

fn reference<T: DeserializeOwned>(path: &str) -> T {
    T::deserialize(REFERENCE.pointer(path).unwrap()).unwrap()
}

fn factor(name: &str, levels: usize) -> Factor {
    Factor { name: name.to_owned(), levels: (0..levels).map(|level| level.to_string()).collect() }
}

fn data() -> Vec<f64> {
    reference("/y")
}

fn experiment() -> Factorial<'static> {
    Factorial::new(&FACTORS, reference("/replications"), &data())
}

/// SciPy's studentized range is one less an integral, so it has no digits below this.
const RANGE_FLOOR: f64 = 1e-10;

#[track_caller]
fn assert_close(ours: &[f64], theirs: &[f64], floor: f64) {
    let close = |(ours, theirs): (&f64, &f64)| (ours - theirs).abs() <= 1e-7 * theirs.abs() + floor;
    assert!(ours.len() == theirs.len() && ours.iter().zip(theirs).all(close), "{ours:?} is not {theirs:?}");
}

#[track_caller]
fn assert_rows(ours: impl IntoIterator<Item = Vec<f64>>, path: &str, floor: f64) {
    let ours: Vec<f64> = ours.into_iter().flatten().collect();
    assert_close(&ours, &reference::<Vec<Vec<f64>>>(path).concat(), floor);
}

#[track_caller]
fn assert_named_rows(ours: BTreeMap<String, Vec<f64>>, path: &str) {
    let theirs: BTreeMap<String, Vec<f64>> = reference(path);
    assert!(ours.keys().eq(theirs.keys()), "{:?} is not {:?}", ours.keys(), theirs.keys());
    ours.values().zip(theirs.values()).for_each(|(ours, theirs)| assert_close(ours, theirs, 0.0));
}

#[test]
fn regressions_and_effect_sizes_match_statsmodels() {
    for (order, name) in [(1, "main_effects"), (2, "pairwise")] {
        let regression = experiment().regression(order);
        let coefficients = regression
            .coefficients
            .iter()
            .map(|c| (c.name(), vec![c.estimate, c.standard_error.unwrap(), c.t.unwrap(), c.p.unwrap()]));
        assert_named_rows(coefficients.collect(), &format!("/{name}/coefficients"));
        let effects = regression.effects.iter().map(|e| {
            let test = e.test.unwrap();
            (e.factors.join(":"), vec![e.df as f64, e.sum_of_squares, e.partial_eta_squared.unwrap(), test.f, test.p])
        });
        assert_named_rows(effects.collect(), &format!("/{name}/effects"));
    }
}

#[test]
fn models_up_to_sixth_order_match_statsmodels() {
    let experiment = experiment();
    let rows = (1..=6).map(|order| {
        let fit = experiment.model_fit(order);
        let mut row = vec![fit.parameters as f64, fit.residual_df as f64, fit.r2.unwrap(), fit.adjusted_r2.unwrap()];
        row.extend(fit.against_previous.iter().chain(&fit.against_full).flat_map(|t| [t.f, t.p, t.df as f64]));
        row
    });
    assert_rows(rows, "/models", 0.0);
}

#[test]
fn contrasts_in_the_full_model_match_statsmodels() {
    let row = |c: Contrast| vec![c.difference, c.test.unwrap().f, c.test.unwrap().p, c.bonferroni_p.unwrap()];
    assert_rows(experiment().contrasts().into_iter().map(row), "/contrasts", 0.0);
    let first_five: Vec<f64> = data().chunks(reference("/replications")).flat_map(|cell| cell[..5].to_vec()).collect();
    assert_rows(Factorial::new(&FACTORS, 5, &first_five).contrasts().into_iter().map(row), "/contrasts_of_five", 0.0);
}

#[test]
fn tukeys_tests_match_scipy() {
    let row = |t: TukeyTest| vec![t.difference, t.interval.unwrap().0, t.interval.unwrap().1, t.p.unwrap()];
    assert_rows(experiment().tukey(2).into_iter().map(row), "/tukey", RANGE_FLOOR);
    let one_way = Factorial::new(&FACTORS[..1], data().len() / 4, &data());
    assert_rows(one_way.tukey(1).into_iter().map(row), "/one_way_tukey", RANGE_FLOOR);
}

#[test]
fn summaries_match_pandas_statsmodels_and_numpy() {
    assert_close(&experiment().marginal_means(&[1, 5]), &reference::<Vec<f64>>("/form_by_budget"), 0.0);
    let data = data();
    let procedures: Vec<&[f64]> = data.chunks(data.len() / 4).collect();
    let paired = Mean::paired(procedures[0], procedures[1], reference("/replications"));
    let (low, high) = paired.interval().unwrap();
    assert_close(&[paired.value, low, high], &reference::<Vec<f64>>("/paired"), 0.0);
    let b = BoxPlot::of(&data);
    let the_box = [b.lower_whisker, b.lower_quartile, b.median, b.upper_quartile, b.upper_whisker];
    let beyond = [b.outliers.len() as f64, b.minimum(), b.maximum()];
    assert_close(&[&the_box[..], &beyond].concat(), &reference::<Vec<f64>>("/box_plot"), 0.0);
}

#[test]
fn distributions_match_scipy() {
    for (q, groups, df, tail) in reference::<Vec<(f64, usize, usize, f64)>>("/range_tail") {
        assert_close(&[studentized_range_tail(q, groups, df)], &[tail], RANGE_FLOOR);
    }
    for (groups, df, q) in reference::<Vec<(usize, usize, f64)>>("/range_critical") {
        assert_close(&[studentized_range_critical(0.95, groups, df)], &[q], 0.0);
    }
    for (f, df, residual_df, tail) in reference::<Vec<(f64, usize, usize, f64)>>("/f_tail") {
        assert_close(&[f_tail(f, df, residual_df)], &[tail], 0.0);
    }
    for (df, t) in reference::<Vec<(usize, f64)>>("/t_critical") {
        assert_close(&[t_critical(0.95, df)], &[t], 0.0);
    }
}

#[test]
fn the_range_of_two_means_is_a_t_test_far_into_the_tail() {
    for (t, df) in [(0.0, 5), (10.0, 7610), (25.0, 7610), (50.0, 20), (1000.0, 3)] {
        assert_close(&[studentized_range_tail(t * 2_f64.sqrt(), 2, df)], &[t_two_tails(t, df)], 0.0);
    }
}

#[test]
fn a_factor_with_one_level_changes_nothing() {
    let mut factors = FACTORS.clone();
    factors.insert(2, factor("constant", 1));
    let padded = Factorial::new(&factors, reference("/replications"), &data());
    assert_eq!(padded.full_order(), 6);
    assert_eq!(padded.regression(2), experiment().regression(2));
}

#[test]
fn without_residual_variance_there_are_estimates_but_no_tests() {
    let factors = [factor("procedure", 2), factor("form", 2)];
    for (replications, values) in
        [(1, vec![0.1, 0.2, 0.3, 0.7]), (3, [[0.1; 3], [0.2; 3], [0.3; 3], [0.7; 3]].concat())]
    {
        let experiment = Factorial::new(&factors, replications, &values);
        let interaction = experiment.regression(2).coefficients.pop().unwrap();
        assert_close(&[interaction.estimate], &[0.3], 0.0);
        assert_eq!((interaction.p, experiment.tukey(2)[0].p, experiment.contrasts()[0].test), (None, None, None));
    }
}
