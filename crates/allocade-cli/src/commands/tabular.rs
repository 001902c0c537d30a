//! Carries out any command that reads tables, and prints or saves its results.

use std::path::Path;

use allocade_job::{Answer, Command, Run, Value};
use allocade_report::text::MOSTLY_ASSUMED;
use allocade_tables::terminal_text;

use crate::progress::shown;
use crate::{Error, Plans, terminal};

const AFTER_UPLOAD: &str =
    "check the daily budgets, and import them on the platform. After the period, download the report and run again.";

const AFTER_DESIGN: &str = "give the file as --design to `next` while the test runs, and to `lift` to measure it.";

pub fn run(command: Command, given: Vec<(String, Value)>) -> Result<(), Error> {
    let run = Run::new(command, given)?;
    let (output, inputs) = (run.file("output"), run.inputs());
    if let Some(file) = output.filter(|_| run.overrides_format()) {
        terminal::tell("warning", &format!("the ending of {} overrides --format", file.display()));
    }
    let save = |file: &Path, bytes: &[u8]| -> Result<(), Error> {
        allocade_tables::save(file, bytes, &inputs)?;
        terminal::tell("done", &format!("wrote {}", file.display()));
        Ok(())
    };
    let answer = shown(run.progress(), || run.answer())?;
    let messages = answer.messages();
    run.progress().begin("writing", 0);
    let written = shown(run.progress(), || run.write_other_files(&answer));
    let (files, on_files): (Vec<_>, Vec<_>) =
        written.iter().flatten().cloned().partition(|remark| remark.code == "file_written");
    terminal::tell_digest(&messages.digest(&on_files, run.is_verbose()));
    written?;
    files.iter().for_each(|remark| terminal::tell("done", &remark.text));

    // Aligned text on the terminal ends with the changes. Any other result must stay as it is.
    let uploads = answer.uploads();
    if output.is_some() || run.format()?.is_some() {
        uploads.iter().for_each(|upload| terminal::show(&upload.table(None)));
    }
    // A design's file has only its units, so what it can detect is said beside it.
    if matches!(answer, Answer::Designs(_)) && output.is_some() && run.format()?.is_some() {
        terminal::show(&answer.text(None));
    }
    let step = match &answer {
        Answer::Designs(_) if output.is_some() => Some(AFTER_DESIGN.to_owned()),
        Answer::Designs(_) => Some(format!("save it with --output design.csv; {AFTER_DESIGN}")),
        Answer::Plans(_) if !uploads.is_empty() => Some(AFTER_UPLOAD.to_owned()),
        Answer::Plans(plans) if command == Command::Next => Some(next_step(plans, run.file("fill-in"))),
        _ => None,
    };
    let bytes = match run.format()? {
        None => {
            let ending = step.as_ref().map(|step| format!("\nNext: {}\n", terminal_text(step)));
            let width = terminal::width().filter(|_| output.is_none());
            let text = answer.text(width) + &ending.unwrap_or_default();
            // On a terminal the warning has just said so. A file or a pipe gets the text alone.
            text.strip_prefix(MOSTLY_ASSUMED).filter(|_| width.is_some()).unwrap_or(&text).into()
        }
        format => shown(run.progress(), || answer.write(format))?,
    };
    output.map_or_else(|| terminal::print(&bytes), |file| save(file, &bytes))?;
    if let Some(step) = step.filter(|_| output.is_some()) {
        terminal::tell("next", &step);
    }
    match messages.failed.as_slice() {
        [] => Ok(()),
        failed => Err(Error::Missing(format!("there is no result for {}; the others are done", failed.join(", ")))),
    }
}

fn next_step(plans: &Plans, sheet: Option<&Path>) -> String {
    let is_new = plans.portfolios.iter().all(|one| one.history.periods().is_empty());
    let step = match sheet {
        Some(file) => format!("fill in the period's sales in {}, and run again on that file", file.display()),
        None if is_new => {
            "enter the period's results in a file (--fill-in FILE writes one), and run again on it".into()
        }
        None => "add the period's spend and sales to the history, and run again".into(),
    };
    let rounding = plans.round_step().map(|size| format!(" For round amounts, add --step {size}."));
    format!("spend the planned amounts, {step}.{}", rounding.unwrap_or_default())
}
