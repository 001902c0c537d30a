//! A plan as bulk edits of campaigns' daily budgets. `docs/routine.md` has the platforms' rules and their sources.

use std::collections::{BTreeMap, BTreeSet};

use allocade::{Basis, History, Period, Remark, UnitPlan};
use allocade_tables::{Format, Histories, Source, Table, Value, read_history};

use crate::error::Error;
use crate::plans::{PlannedPortfolio, Plans};

/// Google Ads takes every month to have this many days.
const GOOGLE_MONTH: f64 = 30.4;
const WITHOUT_CENTS: [&str; 4] = ["JPY", "KRW", "¥", "₩"];
/// A file whose name has one of these words is taken for that platform's download.
const OTHER_PLATFORMS: [&str; 7] = ["meta", "facebook", "instagram", "tiktok", "linkedin", "amazon", "pinterest"];
const MOST_NAMED: usize = 8;

/// Where a file of bulk edits goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Platform {
    /// Google Ads Editor.
    Google,
    /// Microsoft Advertising.
    Microsoft,
}

impl Platform {
    fn option(self) -> &'static str {
        if self == Self::Google { "google-ads" } else { "microsoft-ads" }
    }

    fn words(self) -> &'static [&'static str] {
        if self == Self::Google { &["google", "adwords"] } else { &["microsoft", "bing"] }
    }

    /// What the planned period's amount is divided by.
    fn days(self, history: &History) -> Option<f64> {
        let ([.., _, Period::Date(last)], Period::Date(next)) = (history.periods(), history.next_period()) else {
            return None;
        };
        let months = i32::from(next.year() - last.year()) * 12 + i32::from(next.month() - last.month());
        let are_months =
            months > 0 && (next.day() == last.day() || next == next.last_of_month() && *last == last.last_of_month());
        let mut month = next.first_of_month();
        let calendar_days = (0..months).map(|_| {
            let days = f64::from(month.days_in_month());
            month = month.last_of_month().tomorrow().unwrap_or(month);
            days
        });
        Some(match self {
            _ if !are_months => (next.duration_since(*last).as_hours() / 24) as f64,
            Self::Google => f64::from(months) * GOOGLE_MONTH,
            Self::Microsoft => calendar_days.sum(),
        })
    }

    fn table(self, edits: &[Edit], account: Option<u64>) -> Table {
        let cells = |edit: &Edit| -> [Value; 4] {
            let is_on = edit.daily.number() > Some(0.0);
            let budget = if is_on { edit.daily.clone() } else { Value::Empty };
            [edit.name.into(), edit.id.into(), budget, (!is_on).then_some("Paused").into()]
        };
        if self == Self::Google {
            let mut table = Table::new(["Campaign", "Campaign ID", "Campaign daily budget", "Campaign status"]);
            edits.iter().for_each(|edit| table.push(cells(edit)));
            return table;
        }
        let mut table = Table::new(["Type", "Name", "Parent Id", "Campaign", "Id", "Budget", "Status"]);
        table.push(["Format Version".into(), "6.0".into()]);
        edits.iter().for_each(|edit| {
            table.push(
                ["Campaign".into(), Value::Empty, account.map(|id| id.to_string()).into()]
                    .into_iter()
                    .chain(cells(edit)),
            )
        });
        table
    }
}

/// One campaign's new budget.
struct Edit<'a> {
    name: Option<&'a str>,
    id: Option<&'a str>,
    daily: Value,
}

/// What the history's column of units holds.
#[derive(Clone, Copy, PartialEq)]
enum Units {
    Campaigns,
    CampaignIds,
    /// The header is `unit`, as in allocade's own files.
    Unknown,
}

impl Units {
    fn of(read: &Histories) -> Option<Self> {
        let [header] = &read.headers.unit[..] else { return None };
        let words = words(header);
        let is_campaign = words.iter().any(|word| word.starts_with("campa") || word.starts_with("kampagne"));
        match words.last()?.as_str() {
            "unit" => Some(Self::Unknown),
            "type" | "group" | "status" | "subtype" | "kampagnentyp" => None,
            "id" | "campaignid" if is_campaign => Some(Self::CampaignIds),
            _ => is_campaign.then_some(Self::Campaigns),
        }
    }
}

fn words(text: &str) -> Vec<String> {
    text.to_lowercase().split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty()).map(str::to_owned).collect()
}

/// Names by the remark that they share.
type Doubts = BTreeMap<(&'static str, &'static str), Vec<(String, Value)>>;

impl Plans {
    /// The plans as a CSV file of daily budgets for a platform, and what to check before it is uploaded.
    ///
    /// # Errors
    /// If the units are not campaigns, or the length of a period is not known.
    pub fn upload(&self, platform: Platform) -> Result<(Vec<u8>, Vec<Remark>), Error> {
        let refuse = |problem: String| Error::option(platform.option(), problem);
        let read = &self.origin.read;
        let has_channels = self.portfolios.iter().any(|one| !one.history.channels().is_empty());
        let units = Units::of(read).filter(|_| !has_channels).ok_or_else(|| {
            let what = match &read.headers.unit[..] {
                _ if has_channels => "channels".to_owned(),
                [] => "units that no column of campaigns names".to_owned(),
                headers => format!("the units of \"{}\"", headers.join(" / ")),
            };
            refuse(format!("a daily budget belongs to one campaign, and this plan is for {what}; plan with --unit naming the campaigns' column"))
        })?;
        let mut remarks = Vec::new();
        if units == Units::Unknown {
            let text = "The history does not say that its units are campaigns. Check that each name is one, as a platform may create a campaign for a name that it does not know.";
            remarks.push(Remark::warning("upload_names_unchecked", text));
        }
        let account = self.origin.microsoft_account;
        if platform == Platform::Microsoft && account.is_none() {
            let text = "Microsoft Advertising asks for the account's ID in the column \"Parent Id\"; give it with --microsoft-account.";
            remarks.push(Remark::warning("upload_without_account", text));
        }
        let own = self.origin.units_of(platform, &mut remarks)?;
        let decimals =
            if read.currency.as_deref().is_some_and(|currency| WITHOUT_CENTS.contains(&currency)) { 0 } else { 2 };
        let mut uses: BTreeMap<&str, usize> = BTreeMap::new();
        self.portfolios.iter().flat_map(|one| &one.plan.units).for_each(|row| *uses.entry(&row.unit).or_default() += 1);

        let (mut edits, mut doubts, mut divisors) = (Vec::new(), Doubts::new(), BTreeSet::new());
        for one in &self.portfolios {
            let days = platform.days(&one.history).ok_or_else(|| {
                refuse("a daily budget needs a history with two or more dates, to tell how long a period is".into())
            })?;
            divisors.insert(days.to_string());
            let is_own = |row: &&UnitPlan| {
                one.history.unit(&row.unit).is_none() || own.as_ref().is_none_or(|own| own.contains(&row.unit))
            };
            for row in one.plan.units.iter().filter(is_own).filter(|row| row.basis != Basis::Ended) {
                let daily = Value::Fixed(row.spend / days, decimals);
                let mut doubt = |kind| doubts.entry(kind).or_default().push((row.unit.clone(), daily.clone()));
                match identify(read, one, row, units, uses[row.unit.as_str()] > 1) {
                    Ok((name, id)) => {
                        if row.spend > 0.0 && row.last_spend.is_none_or(|last| last == 0.0) {
                            doubt((
                                "upload_may_be_paused",
                                "These spent nothing last period; the file does not start a paused campaign",
                            ));
                        }
                        edits.push(Edit { name, id, daily });
                    }
                    Err(kind) => doubt(kind),
                }
            }
        }
        remarks.extend(doubts.into_iter().map(|((code, cause), rows)| doubt_remark(code, cause, rows)));
        let paused = edits.iter().filter(|edit| edit.daily.number() <= Some(0.0)).count();
        let divisor = Vec::from_iter(divisors).join(" or ");
        let text = format!(
            "--{}: {} daily budgets, each the plan's amount over {divisor} days; {paused} paused. Review the changes on the platform before you post them.",
            platform.option(),
            edits.len() - paused
        );
        remarks.push(Remark::note("upload_written", text));
        // Without the mark, a program on Windows reads the names in its own code page.
        Ok((["\u{feff}".as_bytes(), &platform.table(&edits, account).write(Format::Csv)?].concat(), remarks))
    }
}

/// The name and the ID by which a platform finds the campaign; or else a code, and why there is none.
type Identity<'a> = Result<(Option<&'a str>, Option<&'a str>), (&'static str, &'static str)>;

fn identify<'a>(
    read: &'a Histories,
    one: &PlannedPortfolio,
    row: &'a UnitPlan,
    units: Units,
    is_shared: bool,
) -> Identity<'a> {
    // Microsoft's reports put IDs in brackets.
    let bare = |id: &'a str| id.trim_matches(['[', ']']);
    match read.ids(one.name.as_deref(), &row.unit) {
        _ if one.history.unit(&row.unit).is_none() => {
            Err(("upload_new_unit", "Left out, as the history has no such campaign; create each by hand"))
        }
        _ if units == Units::CampaignIds => Ok((None, Some(bare(&row.unit)))),
        [_, _, ..] => Err((
            "upload_several_campaigns",
            "Left out, as each stands for several campaigns; share out the amount by hand",
        )),
        [] if is_shared => {
            Err(("upload_several_campaigns", "Left out, as several portfolios have the name; set each by hand"))
        }
        // The mark that keeps such a name from running in a spreadsheet would make it another campaign's.
        _ if row.unit.starts_with(['=', '+', '-', '@']) => Err((
            "upload_formula_name",
            "Left out, as a spreadsheet would take the name for a formula; set each by hand",
        )),
        ids => Ok((Some(&row.unit), ids.first().map(|id| bare(id)))),
    }
}

fn doubt_remark(code: &'static str, cause: &str, rows: Vec<(String, Value)>) -> Remark {
    let named = rows
        .iter()
        .take(MOST_NAMED)
        .map(|(name, daily)| format!("\"{name}\" ({} a day)", daily.number().unwrap_or(0.0)));
    let more = (rows.len() > MOST_NAMED).then(|| format!("{} more", rows.len() - MOST_NAMED));
    Remark::warning(code, format!("{cause}: {}.", Vec::from_iter(named.chain(more)).join(", ")))
        .about(rows.into_iter().map(|(name, _)| name))
}

impl crate::prepare::Origin {
    /// The units in the platform's own downloads, told by the files' names. `None` if that is all of them.
    fn units_of(&self, platform: Platform, remarks: &mut Vec<Remark>) -> Result<Option<BTreeSet<String>>, Error> {
        let is_named = |source: &Source, names: &[&str]| {
            let name = source.name().rsplit(['/', '\\']).next().unwrap_or_default();
            words(name).iter().any(|word| names.iter().any(|name| word == name || *word == format!("{name}ads")))
        };
        let rival = if platform == Platform::Google { Platform::Microsoft } else { Platform::Google };
        let mut files: Vec<Source> =
            self.files.iter().filter(|file| is_named(file, platform.words())).cloned().collect();
        if files.is_empty() {
            files.extend(
                self.files
                    .iter()
                    .filter(|file| !is_named(file, rival.words()) && !is_named(file, &OTHER_PLATFORMS))
                    .cloned(),
            );
            let advice = format!("put \"{}\" in the names of its downloads", platform.words()[0]);
            if files.is_empty() {
                return Err(Error::option(
                    platform.option(),
                    format!("by their names, the history's files are all from other platforms; {advice}"),
                ));
            }
            if files.len() > 1 {
                let text = format!(
                    "The campaigns of {} files are taken to be on this platform. If some are not, {advice}.",
                    files.len()
                );
                remarks.push(Remark::warning("upload_platform_unknown", text));
            }
        }
        if files.len() == self.files.len() {
            return Ok(None);
        }
        let names = |files: &[Source]| -> Result<BTreeSet<String>, Error> {
            let read = read_history(files, &self.reading)?;
            Ok(read.portfolios.iter().flat_map(|one| one.history.units()).map(|unit| unit.name().to_owned()).collect())
        };
        let others: Vec<Source> =
            self.files.iter().filter(|file| files.iter().all(|own| own.name() != file.name())).cloned().collect();
        let (own, elsewhere) = (names(&files)?, names(&others)?);
        let both: Vec<&String> = own.intersection(&elsewhere).collect();
        if let Some(first) = both.first() {
            let text = format!(
                "Left out, as other files have the same names: \"{first}\" and {} more. Set each by hand.",
                both.len() - 1
            );
            remarks.push(Remark::warning("upload_several_campaigns", text).about(both));
        }
        Ok(Some(&own - &elsewhere))
    }
}
