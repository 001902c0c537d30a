//! `allocade study`

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use allocade::Policy;
use allocade_study::{Design, NamedDesign, Outcome};
use allocade_tables::{Source, check_output, save, terminal_text};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueEnum, ValueHint, value_parser};
use indicatif::{ProgressBar, ProgressStyle};

use crate::{Error, terminal};

const EXAMPLES: &str = "\
Examples:
  allocade study --output results
  allocade study --output results --design fixed-g
  allocade study --output results --policies gahler-hruschka,equal,adaptive --replications 5 --skip sweeps,claims
  allocade study --print-design > mine.toml
  allocade study --output results --design mine.toml";

const REPORT: &str = "report.html";
const DESIGN_USED: &str = "design-used.toml";
const LARGEST_DESIGN_FILE: u64 = 4 << 20;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Part {
    /// The sweeps of the switch period and of beta
    Sweeps,
    /// The paper's claims under the named designs
    Claims,
}

/// Compare policies in the simulated markets of Gahler and Hruschka (2022)
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Study {
    /// The folder for report.html and the CSV files; it is created if need be
    #[arg(long, short, value_name = "DIR", value_hint = ValueHint::DirPath, required_unless_present = "print_design")]
    output: Option<PathBuf>,
    #[arg(long, value_name = "FILE|NAME", value_hint = ValueHint::FilePath, help = design_help())]
    design: Option<PathBuf>,
    /// The procedures; the first is the reference of the tests [default: the paper's four]
    #[arg(long, value_name = "A,B,...", value_delimiter = ',', value_parser = policy_parser())]
    policies: Vec<Policy>,
    /// Runs of each procedure in each market [default: 20]
    #[arg(long, value_name = "N")]
    replications: Option<usize>,
    /// Decides all noise [default: 1]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Leave parts of the study out
    #[arg(long, value_name = "PART,...", value_delimiter = ',', value_enum)]
    skip: Vec<Part>,
    /// The results are the same at any number [default: one for each core]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// Print the design with every key, as a file to edit, and run nothing
    #[arg(long, conflicts_with = "output")]
    print_design: bool,
}

fn design_names() -> String {
    NamedDesign::ALL.iter().map(|named| named.name()).collect::<Vec<_>>().join(", ")
}

fn design_help() -> String {
    format!("A TOML file that changes the design, - for standard input, or a named design: {}", design_names())
}

fn policy_parser() -> impl TypedValueParser<Value = Policy> {
    PossibleValuesParser::new(Policy::NAMES).try_map(|name| name.parse::<Policy>())
}

impl Study {
    pub fn run(self) -> Result<(), Error> {
        let design = self.design()?;
        let Some(folder) = &self.output else { return terminal::print(design.to_toml().as_bytes()) };
        let inputs: Vec<Source> = self.design.iter().map(Source::argument).collect();
        prepare(folder, &inputs)?;
        let outcome = self.simulate(design)?;
        outcome.notes.iter().for_each(|note| terminal::tell("note", note));
        write_files(&outcome, folder, &inputs)?;
        terminal::print(allocade_report::study::text(&outcome, terminal_text).as_bytes())
    }

    /// The file's design, or the named one, with the flags' changes.
    fn design(&self) -> Result<Design, Error> {
        let mut design = self.design.as_deref().map_or_else(|| Ok(Design::default()), read_design)?;
        design.seed = self.seed.unwrap_or(design.seed);
        design.replications = self.replications.unwrap_or(design.replications);
        if !self.policies.is_empty() {
            design.policies.clone_from(&self.policies);
        }
        if self.skip.contains(&Part::Sweeps) {
            design = design.without_sweeps();
        }
        if self.skip.contains(&Part::Claims) {
            design = design.without_claims();
        }
        design.validate().map_err(failure)?;
        Ok(design)
    }

    fn simulate(&self, design: Design) -> Result<Outcome, Error> {
        // The bar draws itself on a terminal only.
        let style = ProgressStyle::with_template("{wide_bar} {human_pos} of {human_len} runs, {elapsed}");
        let bar = ProgressBar::no_length().with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
        let mut study = allocade_study::Study::new(design).observer(|progress| {
            if progress.done == 0 {
                bar.set_length(progress.total as u64);
            } else {
                bar.inc(1);
            }
            ControlFlow::Continue(())
        });
        if let Some(threads) = self.threads {
            study = study.threads(threads.into());
        }
        let outcome = study.run();
        bar.finish_and_clear();
        outcome.map_err(failure)
    }
}

/// A design file was checked when it was read, so a key that is wrong now is the flag of the same name.
fn failure(error: allocade_study::Error) -> Error {
    match error {
        allocade_study::Error::Design { key, problem } => Error::option(&key, problem),
        other => Error::system("finish the study", io::Error::other(other)),
    }
}

fn read_design(path: &Path) -> Result<Design, Error> {
    if let Some(&named) = NamedDesign::ALL.iter().find(|named| path.as_os_str() == named.name()) {
        return Ok(named.into());
    }
    let refuse = |problem: String| Error::option("design", format!("{}: {problem}", path.display()));
    let text = read_text(path).map_err(|cause| match cause.kind() {
        ErrorKind::NotFound => refuse(format!("there is no such file; the named designs are {}", design_names())),
        _ => refuse(cause.to_string()),
    })?;
    Design::from_toml(&text).map_err(|error| refuse(error.to_string()))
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

/// Fails before the runs, rather than after them, if the folder cannot take the results.
fn prepare(folder: &Path, inputs: &[Source]) -> Result<(), Error> {
    let refuse =
        |cause: io::Error| Error::option("output", format!("{} cannot be made a folder: {cause}", folder.display()));
    fs::create_dir_all(folder).map_err(refuse)?;
    Ok(check_output(folder.join(REPORT), inputs)?)
}

fn write_files(outcome: &Outcome, folder: &Path, inputs: &[Source]) -> Result<(), Error> {
    let tables = outcome.tables();
    let count = tables.len();
    for table in tables {
        let (file, mut bytes) = (folder.join(format!("{}.csv", table.name)), Vec::new());
        table.write_csv(&mut bytes).map_err(|cause| Error::system(format!("write {}", file.display()), cause))?;
        save(file, &bytes, inputs)?;
    }
    let (report, design) = (folder.join(REPORT), folder.join(DESIGN_USED));
    save(&report, allocade_report::study::page(outcome).as_bytes(), inputs)?;
    match check_output(&design, inputs) {
        Ok(()) => save(design, outcome.design.to_toml().as_bytes(), inputs)?,
        Err(_) => terminal::tell("note", &format!("{} is left as it is; the report has the design", design.display())),
    }
    terminal::tell("note", &format!("wrote {} and {count} CSV files beside it", report.display()));
    Ok(())
}
