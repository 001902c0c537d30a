//! Writes a design as the file that gives it back.

use std::fmt::Display;

use super::{Assumptions, Design, Level};

impl Design {
    /// A design file with every key and a comment on each. A custom policy appears by its name, which
    /// [`Design::from_toml`] does not know.
    pub fn to_toml(&self) -> String {
        let Self { seed, units, horizon, replications, levels, algorithm, sweeps, claims, .. } = self;
        let Assumptions { phi_concave, phi_s, noise_scale, floor, score_from, .. } = self.assumptions;
        let (low, high) = algorithm.elasticity;
        format!(
            r#"# A design for `allocade study --design FILE`. A key that is left out keeps its default.
seed = {seed}
units = {units}
horizon = {horizon}  # periods in a run
replications = {replications}
policies = {policies}  # the first is the reference

# Every combination of levels is a market. The first level of each factor is its reference.
[levels]
forms = {forms}
r2 = {r2}  # 1 means no noise
budgets = {budgets}

[levels.elasticities]  # at an equal split; one value for each unit
{elasticities}
[levels.saturations]  # one value for each unit
{saturations}
[assumptions]
phi_concave = {phi_concave}
phi_s = {phi_s}
g_budget = "{g_budget}"  # ADBUDG's G is set at the market's "own" budget or at the "highest"
noise = "{noise}"  # "regression": Var(f) (1 - R2) / R2; "example": Var(f) (1 - R2)
noise_scale = {noise_scale}  # multiplies its standard deviation
floor = {floor}  # observed sales are never negative
optimality = "{optimality}"  # "expected" or "observed" sales
sales = "{sales}"  # "expected" or "observed" sales
sales_scale = "{sales_scale}"  # Sales is divided by the best run of the "optimum", or by the "best-run" of any procedure
score_from = {score_from}  # the first period that counts

[algorithm]  # the settings of gahler-hruschka
switch = {switch}  # periods of exploration
beta = {beta}
elasticity = [{low}, {high}]
{window}  # estimate from this many recent periods only

[sweeps]  # empty lists skip them
switch = {switches}
beta = {betas}
replications = {sweep_replications}

[claims]  # an empty list skips them
designs = {designs}
replications = {claim_replications}
"#,
            policies = words(self.policies.iter().map(|policy| policy.name())),
            forms = words(levels.forms.iter().map(|form| form.name())),
            r2 = list(&levels.r2),
            budgets = list(&levels.budgets),
            elasticities = unit_values(&levels.elasticities),
            saturations = unit_values(&levels.saturations),
            g_budget = self.assumptions.g_budget.name(),
            noise = self.assumptions.noise.name(),
            optimality = self.assumptions.optimality.name(),
            sales = self.assumptions.sales.name(),
            sales_scale = self.assumptions.sales_scale.name(),
            switch = algorithm.switch,
            beta = algorithm.beta,
            window = algorithm.window.map_or("# window = 20".to_owned(), |periods| format!("window = {periods}")),
            switches = list(&sweeps.switch),
            betas = list(&sweeps.beta),
            sweep_replications = sweeps.replications,
            designs = words(claims.designs.iter().map(|named| named.name())),
            claim_replications = claims.replications,
        )
    }
}

fn list(items: impl IntoIterator<Item = impl Display>) -> String {
    format!("[{}]", items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", "))
}

fn words<'a>(words: impl Iterator<Item = &'a str>) -> String {
    list(words.map(|word| format!("\"{word}\"")))
}

fn unit_values(levels: &[Level]) -> String {
    let line = |Level { name, values }: &Level| {
        let quote = if name.chars().all(|c| c.is_ascii_alphanumeric() || "-_".contains(c)) { "" } else { "\"" };
        format!("{quote}{name}{quote} = {}\n", list(values))
    };
    levels.iter().map(line).collect()
}
