//! Holds the columns that are read against their roles: spend that is left out, and what is added up but is no spend.

use super::roles::{Kind, Roles, Verdict};
use super::{Candidate, Layout, Part, Purpose};
use crate::header::Role;
use crate::text::{shell_word, some_of};

impl Candidate<'_> {
    pub(super) fn check_roles(&self, layout: &mut Layout) {
        let is_mix = !layout.details.channels.is_empty();
        let [block] = &layout.blocks[..] else { return };
        let (spend, left) = (&block.spend, layout.other_columns());
        let has_spare = || left.iter().any(|&column| !self.headers[column].is_known() && self.holds_numbers(column));
        let is_plain = spend.len() < 2 && (layout.is_export() && self.context.options.spend.is_empty() || !has_spare());
        let is_needed = match self.context.purpose {
            Purpose::Experiment => !left.is_empty(),
            Purpose::Join(Part::Sales) => false,
            _ => is_mix || !is_plain,
        };
        if layout.is_wide() || !is_needed {
            return;
        }
        let roles = Roles::of(self, layout);
        let names = |verdicts: &[&Verdict]| roles.scales.names(verdicts.iter().map(|one| one.column));
        let left = Vec::from_iter(left.iter().filter_map(|&column| roles.verdicts.get(column)));
        let used = Vec::from_iter(spend.iter().filter_map(|&column| roles.verdicts.get(column)));
        let remarks = &mut layout.remarks;
        if self.context.purpose == Purpose::Experiment {
            if left.iter().any(|one| one.may_be_spend()) {
                let remedy = "for the cost and the return, name it with --spend, or each with --channel";
                remarks.warn("spend_not_named", format!("no column was taken as the spend; {remedy}"));
            }
            return;
        }

        // Beside a column that is plainly the spend, only a header can speak for more of it.
        let is_whole = !is_mix && used.iter().all(|one| self.headers[one.column].is(Role::Spend));
        let is_in_doubt =
            remarks.0.iter().any(|remark| remark.code == "column_in_doubt" && remark.text.contains("--spend"));
        let is_overlooked = |one: &&Verdict| {
            let holds = |own: &&Verdict| {
                let (whole, part) = (roles.numbers(own.column), roles.numbers(one.column));
                own.linked.contains(&one.column) || is_whole && (whole.contains(part) || whole.goes_with(part))
            };
            let is_named = one.kind == Kind::Spend && one.words.suggest_spend() && !self.headers[one.column].is_known();
            // In allocade's own layout, `spend` is the channels' total, with only a part of any national one.
            let is_own_total = is_mix && self.headers[one.column].text == "spend" && self.has_header("period");
            one.may_be_spend() && !is_own_total && !used.iter().any(holds) && (!is_whole || is_named && !is_in_doubt)
        };
        let overlooked =
            left.iter().copied().filter(is_overlooked).filter(|one| !self.headers[one.column].text.is_empty());
        let (likely, possible): (Vec<_>, Vec<_>) = overlooked.partition(|one| one.kind == Kind::Spend);
        let flag = if is_mix { "--channel" } else { "--channel, or add them up with --spend" };
        if !likely.is_empty() {
            let text = format!(
                "what looks like spend in {} is not used, so other spend may get the credit for its sales; name every \
                 column of spend with {flag}",
                names(&likely)
            );
            remarks.warn("spend_not_used", text);
        }
        if !possible.is_empty() {
            let text = format!(
                "there may be more spend in {}, which is not used; if so, name it with {flag}",
                names(&possible)
            );
            remarks.warn("spend_not_used", text);
        }

        for one in used.iter().filter(|_| is_mix || used.len() > 1) {
            let (name, why) = (names(&[one]), &one.evidence);
            match one.kind {
                Kind::Sum | Kind::MaybeSpend if one.linked.iter().any(|part| spend.contains(part)) => remarks
                    .warn("spend_counted_twice", format!("{name} counts the same spend again, as {why}; leave it out")),
                Kind::Rival | Kind::Event => remarks.warn(
                    "not_own_spend",
                    format!(
                        "{name} is planned as your spend, but {why}; if it is not yours to set, give it with --control"
                    ),
                ),
                _ if one.kind == Kind::Exposure || !one.may_be_spend() && roles.numbers(one.column).is_percent => {
                    remarks.warn("not_money", not_money(&name, "it counts something else"))
                }
                _ if one.is_out_of_scale && used.len() > 1 => remarks
                    .warn("not_money", not_money(&name, "its amounts are of another size than the other channels'")),
                _ => continue,
            };
        }

        if is_mix {
            let flags = roles.further_flags(spend, |column| left.iter().any(|one| one.column == column));
            // A channel that looks national gets a warning once all rows are read.
            let flags = flags.into_iter().filter(|(flag, _)| *flag != "national");
            let flags = some_of(flags.map(|(flag, value)| format!("--{flag} {}", shell_word(&value))), 8);
            if !flags.is_empty() {
                remarks.note("columns_could_help", format!("more columns could help to explain the sales: {flags}"));
            }
            layout.roles = roles.table();
        }
    }
}

fn not_money(name: &str, why: &str) -> String {
    format!(
        "{name} is added into the budget as if it were money, but {why}; name its cost with --channel and give \
         --exposure CHANNEL=COL, or without a cost give it with --control"
    )
}
