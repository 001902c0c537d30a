//! Reads a design file. Every error names its key.

use allocade::Policy;
use toml::{Table, Value};

use super::validate::{UNITS, within};
use super::{Design, Keyword, Level, Levels, NamedDesign};
use crate::error::{Error, Result};

/// On one line, since a terminal shows a line break in a message as an escape.
fn syntax_error(text: &str, error: &toml::de::Error) -> Error {
    let Some(before) = error.span().and_then(|span| text.get(..span.start)) else {
        return Error::Syntax(error.message().to_owned());
    };
    let index = before.matches('\n').count();
    let line: String = text.lines().nth(index).unwrap_or_default().trim().chars().take(80).collect();
    Error::Syntax(format!("line {}, `{line}`: {}", index + 1, error.message()))
}

impl Design {
    /// The default design with the changes that this TOML text makes. [`Design::to_toml`] shows every key.
    ///
    /// # Errors
    /// If the text is not TOML, a key is unknown, or a value cannot be used.
    pub fn from_toml(text: &str) -> Result<Self> {
        let table = text.parse::<Table>().map_err(|error| syntax_error(text, &error))?;
        let mut file = Section { prefix: String::new(), table, known: Vec::new() };
        let mut base = NamedDesign::Default;
        file.read("base", &mut base)?;
        let mut design = Self::from(base);
        file.read("seed", &mut design.seed)?;
        file.read("units", &mut design.units)?;
        file.read("horizon", &mut design.horizon)?;
        file.read("replications", &mut design.replications)?;
        file.read("policies", &mut design.policies)?;
        within("units", design.units, UNITS)?;
        design.levels = Levels::for_units(design.units);
        design.read_sections(&mut file)?;
        file.finish()?;
        design.validate()?;
        Ok(design)
    }

    fn read_sections(&mut self, file: &mut Section) -> Result<()> {
        let Self { levels, assumptions, algorithm, sweeps, claims, .. } = self;
        file.section("levels", |section| {
            section.read("forms", &mut levels.forms)?;
            section.read("r2", &mut levels.r2)?;
            section.read("budgets", &mut levels.budgets)?;
            section.levels("elasticities", &mut levels.elasticities)?;
            section.levels("saturations", &mut levels.saturations)
        })?;
        file.section("assumptions", |section| {
            section.read("phi_concave", &mut assumptions.phi_concave)?;
            section.read("phi_s", &mut assumptions.phi_s)?;
            section.read("g_budget", &mut assumptions.g_budget)?;
            section.read("noise", &mut assumptions.noise)?;
            section.read("noise_scale", &mut assumptions.noise_scale)?;
            section.read("floor", &mut assumptions.floor)?;
            section.read("optimality", &mut assumptions.optimality)?;
            section.read("sales", &mut assumptions.sales)?;
            section.read("sales_scale", &mut assumptions.sales_scale)?;
            section.read("score_from", &mut assumptions.score_from)
        })?;
        file.section("algorithm", |section| {
            section.read("switch", &mut algorithm.switch)?;
            section.read("beta", &mut algorithm.beta)?;
            section.read("elasticity", &mut algorithm.elasticity)?;
            section.read("window", &mut algorithm.window)
        })?;
        file.section("sweeps", |section| {
            section.read("switch", &mut sweeps.switch)?;
            section.read("beta", &mut sweeps.beta)?;
            section.read("replications", &mut sweeps.replications)
        })?;
        file.section("claims", |section| {
            section.read("designs", &mut claims.designs)?;
            section.read("replications", &mut claims.replications)
        })
    }
}

/// A table whose keys are taken out as they are read, so that what is left is unknown.
struct Section {
    prefix: String,
    table: Table,
    known: Vec<&'static str>,
}

impl Section {
    fn take<T: FromValue>(&mut self, key: &'static str) -> Result<Option<T>> {
        self.known.push(key);
        self.table.remove(key).map(|value| parse(format!("{}{key}", self.prefix), &value)).transpose()
    }

    fn read<T: FromValue>(&mut self, key: &'static str, field: &mut T) -> Result<()> {
        if let Some(value) = self.take(key)? {
            *field = value;
        }
        Ok(())
    }

    fn section(&mut self, key: &'static str, read: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        let Some(table) = self.take(key)? else { return Ok(()) };
        let mut section = Self { prefix: format!("{key}."), table, known: Vec::new() };
        read(&mut section)?;
        section.finish()
    }

    fn levels(&mut self, key: &'static str, field: &mut Vec<Level>) -> Result<()> {
        let Some(table) = self.take::<Table>(key)? else { return Ok(()) };
        let level = |(name, values): (&String, &Value)| {
            Ok(Level::new(name, parse::<Vec<f64>>(format!("{}{key}.{name}", self.prefix), values)?))
        };
        *field = table.iter().map(level).collect::<Result<_>>()?;
        Ok(())
    }

    fn finish(self) -> Result<()> {
        let Some(unknown) = self.table.keys().next() else { return Ok(()) };
        let problem = format!("is not a key of a design; the keys in its place are {}", self.known.join(", "));
        Err(Error::design(format!("{}{unknown}", self.prefix), problem))
    }
}

fn parse<T: FromValue>(key: String, value: &Value) -> Result<T> {
    T::from_value(value).map_err(|problem| Error::design(key, problem))
}

type Parsed<T> = std::result::Result<T, String>;

trait FromValue: Sized {
    fn from_value(value: &Value) -> Parsed<Self>;
}

fn expect<T>(parsed: Option<T>, wanted: &str, value: &Value) -> Parsed<T> {
    parsed.ok_or_else(|| {
        let found = match value {
            Value::String(text) => format!("{text:?}"),
            Value::Integer(number) => number.to_string(),
            Value::Float(number) => format!("{number:?}"),
            Value::Boolean(truth) => truth.to_string(),
            Value::Datetime(_) => "a date".to_owned(),
            Value::Array(items) => format!("a list of {}", items.len()),
            Value::Table(_) => "a table".to_owned(),
        };
        format!("takes {wanted}, not {found}")
    })
}

fn whole<T: TryFrom<i64>>(value: &Value) -> Parsed<T> {
    expect(value.as_integer().and_then(|number| number.try_into().ok()), "a whole number, 0 or more", value)
}

impl FromValue for u64 {
    fn from_value(value: &Value) -> Parsed<Self> {
        whole(value)
    }
}

impl FromValue for usize {
    fn from_value(value: &Value) -> Parsed<Self> {
        whole(value)
    }
}

impl FromValue for Option<usize> {
    fn from_value(value: &Value) -> Parsed<Self> {
        whole(value).map(Some)
    }
}

impl FromValue for f64 {
    fn from_value(value: &Value) -> Parsed<Self> {
        expect(value.as_float().or(value.as_integer().map(|number| number as f64)), "a number", value)
    }
}

impl FromValue for bool {
    fn from_value(value: &Value) -> Parsed<Self> {
        expect(value.as_bool(), "true or false", value)
    }
}

impl FromValue for Table {
    fn from_value(value: &Value) -> Parsed<Self> {
        expect(value.as_table().cloned(), "a table of `name = value` lines", value)
    }
}

impl FromValue for (f64, f64) {
    fn from_value(value: &Value) -> Parsed<Self> {
        let pair = Vec::from_value(value).ok().and_then(|numbers| <[f64; 2]>::try_from(numbers).ok());
        expect(pair.map(Self::from), "two numbers, [low, high]", value)
    }
}

impl FromValue for Policy {
    fn from_value(value: &Value) -> Parsed<Self> {
        let wanted = format!("one of {}", Self::NAMES.join(", "));
        expect(value.as_str().and_then(|name| name.parse().ok()), &wanted, value)
    }
}

impl<T: Keyword> FromValue for T {
    fn from_value(value: &Value) -> Parsed<Self> {
        let words: Vec<&str> = T::WORDS.iter().map(|(word, _)| *word).collect();
        let found = T::WORDS.iter().find(|(word, _)| Some(*word) == value.as_str());
        expect(found.map(|(_, variant)| *variant), &format!("one of {}", words.join(", ")), value)
    }
}

/// A single value counts as a list of one.
impl<T: FromValue> FromValue for Vec<T> {
    fn from_value(value: &Value) -> Parsed<Self> {
        value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice).iter().map(T::from_value).collect()
    }
}
