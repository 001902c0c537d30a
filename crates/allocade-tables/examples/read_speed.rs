//! Times `read_history` on generated files, beside a loop that only splits the lines and parses two numbers.
//!
//! `cargo run --release -p allocade-tables --example read_speed [ROWS]`

use std::error::Error;
use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use allocade_tables::{ReadOptions, Source, read_history};
use jiff::ToSpan;
use jiff::civil::date;

const PERIODS: u64 = 1000;
/// A prime, so that multiplying by it visits every row once.
const STRIDE: u64 = 2_654_435_761;

type Outcome = Result<(), Box<dyn Error>>;

fn main() -> Outcome {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    if let [mode, path] = &arguments[..] {
        return measure(mode, Path::new(path));
    }
    let rows: u64 = arguments.first().map_or(Ok(10_000_000), |rows| rows.parse())?;
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("history.csv");
    println!("{:<10}{:>10}{:>9}{:>32}{:>32}", "file", "rows", "MB", "baseline", "read_history");
    for (kind, rows) in [("clean", rows / 10), ("clean", rows), ("shuffled", rows), ("german", rows)] {
        generate(&path, kind, rows)?;
        print!("{kind:<10}{rows:>10}{:>9}", fs::metadata(&path)?.len() / 1_000_000);
        // Each in a process of its own, which has a peak of memory of its own.
        for mode in ["baseline", "read"] {
            let done = Command::new(std::env::current_exe()?).arg(mode).arg(&path).output()?;
            if !done.status.success() {
                return Err(String::from_utf8_lossy(&done.stderr).into());
            }
            let report = String::from_utf8(done.stdout)?;
            let (rows_read, figures) = report.split_once(' ').ok_or("no report")?;
            assert_eq!(rows_read.parse::<u64>()?, rows);
            print!("{:>32}", figures.trim());
        }
        println!();
    }
    Ok(())
}

fn generate(path: &Path, kind: &str, rows: u64) -> Outcome {
    let mut out = BufWriter::new(File::create(path)?);
    let is_german = kind == "german";
    let format = if is_german { "%d.%m.%Y" } else { "%Y-%m-%d" };
    let days: Vec<String> =
        (0..=PERIODS as i64).map(|day| (date(2023, 1, 1) + day.days()).strftime(format).to_string()).collect();
    let units = rows.div_ceil(PERIODS);
    writeln!(out, "{}", if is_german { "Datum;Kampagne;Kosten;Umsatz" } else { "period,unit,spend,sales" })?;
    for row in 0..rows {
        let row = if kind == "shuffled" { row * STRIDE % rows } else { row };
        let (day, unit, noise) = (&days[(row / units) as usize], row % units, row * STRIDE % 1_000_003);
        let (spend, sales, cents) = (noise % 997, noise % 991, noise % 100);
        if is_german {
            writeln!(out, "{day};Köln {unit};{spend},{cents:02} €;2.{sales:03},{cents:02} €")?;
        } else {
            writeln!(out, "{day},Unit {unit},{spend}.{cents:02},2{sales:03}.{cents:02}")?;
        }
    }
    Ok(out.flush()?)
}

fn measure(mode: &str, path: &Path) -> Outcome {
    let start = Instant::now();
    let rows = if mode == "read" {
        let read = read_history(&[Source::path(path)], &ReadOptions::new())?;
        read.portfolios[0].history.units().iter().map(|unit| unit.observations().len()).sum()
    } else {
        baseline(&fs::read_to_string(path)?)?
    };
    let seconds = start.elapsed().as_secs_f64();
    println!("{rows} {seconds:.2} s{}", usage().unwrap_or_default());
    Ok(())
}

/// Keeps nothing and checks nothing: no reader can do with less.
fn baseline(text: &str) -> Result<usize, Box<dyn Error>> {
    let separator = if text.starts_with("Datum") { ';' } else { ',' };
    let mut rows = 0;
    for line in text.lines().skip(1) {
        for cell in line.split(separator).skip(2) {
            let number: f64 = match cell.strip_suffix(" €") {
                Some(german) => german.replace('.', "").replace(',', ".").parse()?,
                None => cell.parse()?,
            };
            std::hint::black_box(number);
        }
        rows += 1;
    }
    Ok(rows)
}

/// Processor time and peak memory, on Linux.
fn usage() -> Option<String> {
    let stat = fs::read_to_string("/proc/self/stat").ok()?;
    let hundredths: f64 = stat.rsplit_once(") ")?.1.split(' ').skip(11).take(2).flat_map(str::parse::<f64>).sum();
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let kibibytes: u64 = status.split_once("VmHWM:")?.1.split_whitespace().next()?.parse().ok()?;
    Some(format!(", {:.2} s CPU, {} MB", hundredths / 100.0, kibibytes * 1024 / 1_000_000))
}
