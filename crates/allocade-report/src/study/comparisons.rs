//! Tests of the differences between procedures.

use allocade_study::stats::Contrast;
use allocade_study::{Measure, Outcome, published};

use super::blocks::{Block, Entry, Grid, Section};
use crate::number::{count, fixed};

pub fn section(outcome: &Outcome) -> Section {
    let lead = "A positive difference favours the procedure that is named first. As in the paper, these tests treat \
                runs as independent and equally noisy. Here procedures share their noise and differ in spread, so the \
                p-values are approximate.";
    let mut blocks = Vec::new();
    let rivals = outcome.design.policies.len() - 1;
    if rivals > 0 {
        blocks.extend([
            Block::heading("Tukey's tests, in the model with pairwise interactions", "Table 9"),
            Block::Grid(tukey(outcome)),
        ]);
        for (set, contrasts) in outcome.analysis(Measure::Optimality).contrasts.chunks(rivals).enumerate() {
            let replications = count(contrasts[0].replications, "replication");
            let has_published =
                set == 0 && outcome.design.has_paper_layout() && contrasts[0].reference == published::RANKING[0];
            let title = match set {
                0 => format!("Each procedure against {} in the full model", contrasts[0].reference),
                _ => format!("The same with the first {replications}"),
            };
            blocks.extend([
                Block::heading(title, "Section 6.2"),
                Block::Grid(contrast_table(outcome, contrasts, set, has_published)),
            ]);
            let sign = "An F has no sign. In the paper every difference is positive, in the algorithm's favour.";
            blocks.extend(has_published.then(|| Block::Remark(sign.to_owned())));
        }
        blocks.push(Block::Remark(format!(
            "A difference is the mean over all markets. Bonferroni's p is corrected for {}.",
            count(rivals, "comparison")
        )));
    }
    Section { id: "tests", link: "Tests", title: "Do the procedures differ?", lead: lead.to_owned(), blocks }
}

fn pair(first: &str, second: &str) -> Entry {
    Entry::text(format!("{first} − {second}")).class("name")
}

fn tukey(outcome: &Outcome) -> Grid {
    let labels = outcome.analysis(Measure::Optimality).tukey.iter().map(|test| pair(&test.first, &test.second));
    Grid::by_measure("Pair", labels, &["Difference", "95% interval", "p"], |measure, row| {
        let test = &outcome.analysis(measure).tukey[row];
        let interval =
            test.interval.map_or("–".to_owned(), |(low, high)| format!("{} to {}", fixed(low, 4), fixed(high, 4)));
        vec![Entry::decimals(test.difference, 4), Entry::number(interval), Entry::p(test.p)]
    })
}

fn contrast_table(outcome: &Outcome, contrasts: &[Contrast], set: usize, has_published: bool) -> Grid {
    let columns = &["Difference", "F", "Bonferroni's p", "Published F"][..if has_published { 4 } else { 3 }];
    let labels = contrasts.iter().map(|contrast| pair(&contrast.reference, &contrast.other));
    Grid::by_measure("Pair", labels, columns, |measure, row| {
        let contrast = &outcome.analysis(measure).contrasts[set * contrasts.len() + row];
        let entries = [
            Entry::decimals(contrast.difference, 4),
            Entry::decimals(contrast.test.map(|test| test.f), 1),
            Entry::p(contrast.bonferroni_p),
            Entry::decimals(published::contrast_f(&contrast.other, measure), 1),
        ];
        entries[..columns.len()].to_vec()
    })
}
