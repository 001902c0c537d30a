//! The job that runs the simulation study and writes its folder.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read};
use std::ops::ControlFlow;
use std::path::Path;

use allocade_study::{Design, NamedDesign, Outcome, Progress, Study};
use allocade_tables::{Source, check_output, save};

use super::settings::apply;
use crate::Error;

const REPORT: &str = "report.html";
const DESIGN_USED: &str = "design-used.toml";
const LARGEST_DESIGN_FILE: u64 = 4 << 20;

/// One run of `allocade study`. The default is the paper's design on all cores.
#[derive(Clone, Debug, Default)]
pub struct StudyJob {
    /// What is simulated.
    pub design: Design,
    /// The number of threads, which does not affect the results.
    pub threads: Option<usize>,
    design_file: Option<Source>,
}

impl StudyJob {
    /// The study of a design file, of standard input (`-`), or of a named design.
    pub fn open(design: &Path) -> Result<Self, Error> {
        if let Some(&named) = NamedDesign::ALL.iter().find(|named| design.as_os_str() == named.name()) {
            return Ok(Self { design: named.into(), ..Self::default() });
        }
        let refuse = |problem: String| Error::option("design", format!("{}: {problem}", design.display()));
        let text = read_text(design).map_err(|cause| match cause.kind() {
            ErrorKind::NotFound => refuse(format!("there is no such file; the named designs are {}", design_names())),
            _ => refuse(cause.to_string()),
        })?;
        let read = Design::from_toml(&text).map_err(|error| refuse(error.to_string()))?;
        Ok(Self { design: read, threads: None, design_file: Some(Source::argument(design)) })
    }

    /// Leaves out the `sweeps` or the `claims`.
    pub fn skip(&mut self, part: &str) -> Result<(), Error> {
        self.design = match part {
            "sweeps" => self.design.clone().without_sweeps(),
            "claims" => self.design.clone().without_claims(),
            _ => return Err(Error::option("skip", format!("cannot use \"{part}\": choose sweeps or claims"))),
        };
        Ok(())
    }

    /// Checks the design as it now stands.
    pub fn validate(&self) -> Result<(), Error> {
        self.design.validate().map_err(failure)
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

pub fn design_names() -> String {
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

/// Takes UTF-16 too, which is what `>` writes in Windows PowerShell, and comments in any encoding.
fn read_text(path: &Path) -> io::Result<String> {
    let source: Box<dyn Read> =
        if path.as_os_str() == "-" { Box::new(io::stdin()) } else { Box::new(File::open(path)?) };
    let mut bytes = Vec::new();
    if source.take(LARGEST_DESIGN_FILE + 1).read_to_end(&mut bytes)? as u64 > LARGEST_DESIGN_FILE {
        return Err(io::Error::other(format!("a design file has at most {} MB", LARGEST_DESIGN_FILE >> 20)));
    }
    let utf16 = |rest: &[u8], unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&rest.as_chunks().0.iter().copied().map(unit).collect::<Vec<_>>())
    };
    let text = match &bytes[..] {
        [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes),
        all => String::from_utf8_lossy(all).into_owned(),
    };
    Ok(text.replace("\r\n", "\n").replace('\r', "\n"))
}
