//! The table of known headers and labels, `vocabulary.tsv`.

use std::sync::LazyLock;

use foldhash::HashMap;

use super::spelled_out;
use crate::text::squash;

macro_rules! roles {
    ($($role:ident = $name:literal),* $(,)?) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        pub(crate) enum Role { $($role),* }

        impl Role {
            const ALL: &[Self] = &[$(Self::$role),*];

            pub fn name(self) -> &'static str {
                match self { $(Self::$role => $name),* }
            }
        }
    };
}

roles! {
    Period = "period", Day = "day", Date = "date", Week = "week", Month = "month", Quarter = "quarter", Year = "year",
    Time = "time", ReportStart = "report start", Start = "start", End = "end", ReportEnd = "report end", WeekEnd = "week end",
    Unit = "unit", Spend = "spend", Value = "value", Count = "count",
    WeekStart = "week start", Effort = "effort", Channel = "channel", Status = "status",
    Currency = "currency", Amount = "amount", RowNumber = "row number", Indicator = "indicator", PivotRows = "pivot rows",
    Min = "min", Max = "max", Margin = "margin", Group = "group",
    ElasticityLow = "elasticity low", ElasticityHigh = "elasticity high",
    ReturnLow = "return low", ReturnHigh = "return high", MinOn = "min on",
    UnitCost = "unit cost", PriceMin = "price min", PriceMax = "price max", From = "from", To = "to",
    Arm = "arm", Change = "change", Wait = "wait", Lift = "lift", LiftLow = "lift low", LiftHigh = "lift high",
    Platform = "platform", Source = "source", AccountId = "account id", CustomerId = "customer id", AccountName = "account name",
    BudgetAmount = "budget amount", DailyBudget = "daily budget", TotalBudget = "total budget", BudgetType = "budget type",
    BudgetName = "budget name", SharedBudget = "shared budget",
    Form = "form", A = "a", B = "b", Saturation = "saturation", H = "h", Phi = "phi", G = "g",
    Prefix = "prefix", Suffix = "suffix", Decoy = "decoy", Thousands = "thousands", Millions = "millions",
    Total = "total", TotalPhrase = "total phrase", All = "all", Average = "average", Statistic = "statistic", Remark = "remark",
    Marketing = "marketing", Paid = "paid", Budget = "budget", Broad = "broad", Earnings = "earnings", Either = "either",
    Quantity = "quantity", Number = "number", Traffic = "traffic", Derived = "derived", Harmless = "harmless",
    Aside = "aside", Tax = "tax", Including = "including", Local = "local", Hundredths = "hundredths", Billions = "billions",
    Id = "id", Name = "name",
    Medium = "medium", Exposure = "exposure", Response = "response", Rival = "rival", Context = "context", Occasion = "occasion",
    Computed = "computed", Overhead = "overhead",
    Yes = "yes", No = "no", Ended = "ended", Paused = "paused", Daily = "daily", Campaign = "campaign",
    GoogleName = "google name", MicrosoftName = "microsoft name", OtherName = "other name",
    GoogleHeader = "google header", MicrosoftHeader = "microsoft header", OtherHeader = "other header",
    Export = "export", Indicated = "indicated", CommonName = "common name", Alternatives = "alternatives",
}

impl Role {
    /// Columns that can hold the period, best first.
    pub const PERIODS: [Self; 10] = [
        Self::Period,
        Self::Day,
        Self::Date,
        Self::Week,
        Self::Month,
        Self::Quarter,
        Self::Time,
        Self::ReportStart,
        Self::Year,
        Self::Start,
    ];

    /// Whether only side files have such a column. In a history, `Target` or `Lift` may be anything.
    pub fn is_for_side_files(self) -> bool {
        self == Self::Channel || (Self::UnitCost as u8..=Self::LiftHigh as u8).contains(&(self as u8))
    }

    /// Whether such a column describes a campaign, and so has no say in a table's layout.
    pub fn describes_campaign(self) -> bool {
        (Self::Platform as u8..=Self::SharedBudget as u8).contains(&(self as u8))
    }

    /// Whether it is the role of a column, and not of a word in a header or a label.
    pub fn is_column(self) -> bool {
        (self as u8) < Self::Prefix as u8
    }
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Sense {
    pub role: Role,
    /// Lower is better.
    pub rank: u32,
    /// Whether its language writes decimal points, as English and Japanese do.
    pub has_points: bool,
}

static SENSES: LazyLock<HashMap<String, Vec<Sense>>> = LazyLock::new(|| {
    let mut senses: HashMap<String, Vec<Sense>> = HashMap::default();
    let mut rank = 0;
    for line in include_str!("vocabulary.tsv").lines().filter(|line| !line.is_empty() && !line.starts_with('#')) {
        let fields: Vec<&str> = line.split('\t').collect();
        let role = *Role::ALL.iter().find(|role| role.name() == fields[0]).expect("the vocabulary's roles are listed");
        for spelling in fields[2].split('|') {
            rank += 1;
            let sense = Sense { role, rank, has_points: matches!(fields[1], "en" | "ja") };
            senses.entry(squash(&spelled_out(spelling))).or_default().push(sense);
        }
    }
    senses
});

/// The senses of squashed text.
pub(crate) fn senses(key: &str) -> &'static [Sense] {
    SENSES.get(key).map_or(&[], Vec::as_slice)
}

pub(crate) fn means(key: &str, role: Role) -> bool {
    senses(key).iter().any(|sense| sense.role == role)
}
