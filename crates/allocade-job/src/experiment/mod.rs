//! The jobs that design and measure experiments, and what a design means for the other jobs.

mod design;
mod lift;

use allocade::{History, Remark, Request};
use allocade_tables::PlanTable;
pub use design::Designs;
pub use lift::Lifts;

/// Tells the model that the experiment's spend was assigned, and drops lift tests that would count it a second time.
pub fn learn_from_design(history: &mut History, request: &mut Request) -> Result<Vec<Remark>, allocade::Error> {
    let Some(design) = &request.design else { return Ok(Vec::new()) };
    let (assigned, tests) = (design.assigned(history)?, request.tests.len());
    let mut remarks = PlanTable::set_planned(&assigned, history)?;
    request.tests.retain(|test| !design.holds(test));
    if request.tests.len() < tests {
        let text = "A lift test covers the design's own units and time. The history holds that experiment, so the test \
            is not counted a second time.";
        remarks.push(Remark::warning("test_counted_once", text));
    }
    Ok(remarks)
}
