//! The job that runs the simulation study and writes its folder.

use std::fs;
use std::io::{self, ErrorKind};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use allocade::Policy;
use allocade_study::{Design, NamedDesign, Outcome, Progress, Study};
use allocade_tables::{Source, check_output, save};

use crate::error::Error;
use crate::options::apply;
use crate::text_file;

const REPORT: &str = "report.html";
const DESIGN_USED: &str = "design-used.toml";

/// The options of `allocade study`. Those that are set win over the design's own values.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct StudyOptions {
    /// A design file, standard input (`-`) or a named design. The default is the paper's.
    pub design: Option<PathBuf>,
    /// The procedures.
    pub policies: Option<Vec<Policy>>,
    /// The runs of each procedure in each market.
    pub replications: Option<usize>,
    /// Decides all noise.
    pub seed: Option<u64>,
    /// The parts to leave out: `sweeps` or `claims`.
    pub skip: Vec<String>,
    /// The number of threads, which does not affect the results. The default is one for each core.
    pub threads: Option<usize>,
}

/// One run of `allocade study`.
#[derive(Clone, Debug)]
pub struct StudyJob {
    design: Design,
    threads: Option<usize>,
    design_file: Option<Source>,
}

impl StudyJob {
    /// Reads the design, applies the options and checks the result.
    pub fn new(options: StudyOptions) -> Result<Self, Error> {
        let (mut design, design_file) = options.design.as_deref().map(open).transpose()?.unwrap_or_default();
        design.seed = options.seed.unwrap_or(design.seed);
        design.replications = options.replications.unwrap_or(design.replications);
        design.policies = options.policies.unwrap_or(design.policies);
        for part in &options.skip {
            design = match part.as_str() {
                "sweeps" => design.without_sweeps(),
                "claims" => design.without_claims(),
                _ => return Err(Error::option("skip", format!("cannot use \"{part}\": choose sweeps or claims"))),
            };
        }
        design.validate().map_err(failure)?;
        Ok(Self { design, threads: options.threads, design_file })
    }

    /// The design, with the options applied.
    pub fn design(&self) -> &Design {
        &self.design
    }

    /// Creates the folder for the results. Call it first, to fail before the runs rather than after them.
    pub fn prepare(&self, folder: &Path) -> Result<(), Error> {
        let refuse = |cause| Error::option("output", format!("{} cannot be made a folder: {cause}", folder.display()));
        fs::create_dir_all(folder).map_err(refuse)?;
        Ok(check_output(folder.join(REPORT), self.design_file.as_slice())?)
    }

    /// Plays and analyses all runs. If `observer` breaks, the job ends with [`Error::Stopped`].
    pub fn run(&self, observer: impl Fn(Progress) -> ControlFlow<()> + Send + Sync) -> Result<Outcome, Error> {
        apply(Study::new(self.design.clone()).observer(observer), self.threads, Study::threads).run().map_err(failure)
    }

    /// Writes the report, the tables and the design into a prepared folder, and returns notes on what it wrote.
    pub fn save(&self, outcome: &Outcome, folder: &Path) -> Result<Vec<String>, Error> {
        let (inputs, tables) = (self.design_file.as_slice(), outcome.tables());
        let (report, design, count) = (folder.join(REPORT), folder.join(DESIGN_USED), tables.len());
        for table in tables {
            let (file, mut bytes) = (folder.join(format!("{}.csv", table.name)), Vec::new());
            table.write_csv(&mut bytes).map_err(|cause| Error::system(format!("write {}", file.display()), cause))?;
            save(file, &bytes, inputs)?;
        }
        save(&report, allocade_report::study::page(outcome).as_bytes(), inputs)?;
        let mut notes = Vec::new();
        match check_output(&design, inputs) {
            Ok(()) => save(design, outcome.design.to_toml().as_bytes(), inputs)?,
            Err(_) => notes.push(format!("{} is left as it is; the report has the design", design.display())),
        }
        notes.push(format!("wrote {} and {count} CSV files beside it", report.display()));
        Ok(notes)
    }
}

/// The design, and its file unless it is a named one.
fn open(design: &Path) -> Result<(Design, Option<Source>), Error> {
    if let Some(&named) = NamedDesign::ALL.iter().find(|named| design.as_os_str() == named.name()) {
        return Ok((named.into(), None));
    }
    let refuse = |problem: String| Error::option("design", format!("{}: {problem}", design.display()));
    let text = text_file::read(design).map_err(|cause| match cause.kind() {
        ErrorKind::NotFound => refuse(format!("there is no such file; the named designs are {}", design_names())),
        _ => refuse(cause.to_string()),
    })?;
    Ok((Design::from_toml(&text).map_err(|error| refuse(error.to_string()))?, Some(Source::argument(design))))
}

fn design_names() -> String {
    NamedDesign::ALL.iter().map(|named| named.name()).collect::<Vec<_>>().join(", ")
}

fn failure(error: allocade_study::Error) -> Error {
    match error {
        // A design file was checked when it was read, so a key that is wrong now is the flag of the same name.
        allocade_study::Error::Design { key, problem } => Error::option(&key, problem),
        allocade_study::Error::Engine { place, cause: cause @ allocade::Error::Policy(_) } => {
            Error::Engine { portfolio: Some(place), cause }
        }
        allocade_study::Error::Cancelled => Error::Stopped,
        other => Error::system("finish the study", io::Error::other(other)),
    }
}
