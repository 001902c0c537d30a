//! The columns in which a table describes its campaigns.

use super::campaigns::BudgetKind;
use super::platform::AdPlatform;
use crate::cell::{Cell, cell_at};
use crate::container::Sheet;
use crate::header::{Header, Role, means};
use crate::history::Layout;
use crate::options::ReadOptions;
use crate::text::squash;

#[derive(Debug, Clone)]
pub(crate) struct CampaignColumns {
    /// Whether a header says that the units are campaigns. Under `unit` they only may be.
    pub(super) are_campaigns: bool,
    pub(super) name: Option<usize>,
    pub(super) id: Option<usize>,
    pub(super) platform: Option<usize>,
    /// The platform of the rows that name none.
    pub(super) table_platform: Option<AdPlatform>,
    pub(super) account_id: Option<usize>,
    /// Google's ID of an account. Microsoft's reports mean the account's owner by it.
    pub(super) customer_id: Option<usize>,
    pub(super) account_name: Option<usize>,
    pub(super) currency: Option<usize>,
    pub(super) statuses: Vec<usize>,
    /// Each with the kind that its header states. A row has an amount in one of them.
    pub(super) budgets: Vec<(usize, BudgetKind)>,
    pub(super) budget_type: Option<usize>,
    pub(super) budget_name: Option<usize>,
    pub(super) is_shared: Option<usize>,
    /// Whether `--planned` names a column of budgets.
    pub(super) plans_by_budget: bool,
}

/// `Campaign`, `Nom de la campagne` and `Kampagnen-ID`, but not `Campaign type` or `Campaign label`.
fn is_about_campaigns(header: &Header) -> bool {
    means(&header.subject(), Role::Campaign) && !squash(&header.text).ends_with("label")
}

fn is_id(header: &Header) -> bool {
    header.is_id() || squash(&header.text) == "campaignid"
}

impl CampaignColumns {
    /// `None` if the units are no campaigns, or only parts of them.
    pub fn find(file: &str, sheet: &Sheet, layout: &Layout, options: &ReadOptions) -> Option<Self> {
        let headers = &layout.headers;
        let first = |fits: &dyn Fn(&Header) -> bool| headers.iter().position(fits);
        let with = |role: Role| first(&|header| header.is_exactly(role));
        let rows: Vec<&[Cell]> = sheet.head[layout.rows_above..].iter().map(|row| &row.cells[..]).collect();
        let stated = |is_own: bool| {
            let mut stated = options.platform.iter().rev();
            stated.find(|one| if is_own { one.is_for(file) } else { one.file.is_none() }).map(|one| one.platform)
        };
        let known = stated(true).or_else(|| AdPlatform::of_report(headers, &rows)).or(stated(false));
        let names_platforms = |&column: &usize| {
            let names_one = |row: &&[Cell]| AdPlatform::named_in(&cell_at(row, column).text()).is_some();
            [Role::Platform, Role::Source].iter().any(|&role| headers[column].is_exactly(role))
                && rows.iter().any(names_one)
        };
        let platform = (0..headers.len()).find(names_platforms).or(with(Role::Platform).filter(|_| known.is_none()));
        let [account_id, customer_id, account_name] = [Role::AccountId, Role::CustomerId, Role::AccountName].map(with);
        // Joined to a campaign, these leave it whole. An ad group or a country would not.
        let holders = [platform, account_id, customer_id, account_name];
        let own = Vec::from_iter(layout.unit.iter().copied().filter(|&column| !holders.contains(&Some(column))));
        let are_campaigns = !own.is_empty() && own.iter().all(|&column| is_about_campaigns(&headers[column]));
        let is_plain = matches!(own[..], [column] if squash(&headers[column].text) == "unit");
        if layout.has_channels() || !(are_campaigns || is_plain) {
            return None;
        }
        let is_name = |header: &Header| !is_id(header) && !header.has_word(Role::Id);
        let kinds = [
            (Role::DailyBudget, BudgetKind::Daily),
            (Role::TotalBudget, BudgetKind::Total),
            (Role::BudgetAmount, BudgetKind::Unstated),
        ];
        let budgets = Vec::from_iter(kinds.into_iter().filter_map(|(role, kind)| Some((with(role)?, kind))));
        let by_name = || AdPlatform::named_in(file.rsplit(['/', '\\']).next().unwrap_or_default());
        Some(Self {
            are_campaigns,
            name: (own.iter().copied().find(|&column| is_name(&headers[column])))
                .or_else(|| first(&|header| is_about_campaigns(header) && is_name(header))),
            id: first(&|header| is_about_campaigns(header) && is_id(header)),
            platform,
            table_platform: known.or_else(by_name),
            account_id,
            customer_id,
            account_name,
            currency: first(&|header| header.is(Role::Currency)),
            statuses: layout.statuses.clone(),
            plans_by_budget: matches!(layout.details.planned[..], [(own, _)] if budgets.iter().any(|budget| budget.0 == own)),
            budgets,
            budget_type: with(Role::BudgetType),
            budget_name: with(Role::BudgetName),
            is_shared: with(Role::SharedBudget),
        })
    }

    /// Those that are read in each row. A plain history has none, and pays nothing.
    pub(super) fn all(&self) -> Vec<usize> {
        let holders = [self.id, self.platform, self.account_id, self.customer_id, self.account_name];
        let budget = [self.budget_type, self.budget_name, self.is_shared];
        let mut all =
            Vec::from_iter(holders.into_iter().chain(budget).flatten().chain(self.budgets.iter().map(|b| b.0)));
        all.extend(&self.statuses);
        if self.are_campaigns || !all.is_empty() {
            all.extend(self.name.into_iter().chain(self.currency));
        }
        all
    }
}
