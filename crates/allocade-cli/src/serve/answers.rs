//! The questions that the page asks, each answered by a [`Job`].

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use allocade::{Policy, UnitLimits};
use allocade_job::{Answer, Platform};
use allocade_tables::{Format, Histories, ReadOptions, Status, Table, Value as Cell};
use axum::Json;
use axum::http::StatusCode;
use axum::http::header::CONTENT_TYPE;
use axum::response::{IntoResponse, Response};
use serde_json::{Value, json};

use super::failure::Failure;
use super::form::Form;
use super::{TYPED_TABLES, UPLOAD_LIMIT, uploads};
use crate::{Job, Messages, Plans};

/// What the page builds its controls from.
pub async fn choices() -> Json<Value> {
    Json(
        json!({ "reading": ReadOptions::FLAGS, "policies": Policy::NAMES, "options": allocade_job::declarations(), "uploadLimit": UPLOAD_LIMIT }),
    )
}

pub fn answer(question: &str, form: &Form, stop: Arc<AtomicBool>) -> Result<Response, Failure> {
    let job = form.job()?.stop_when(stop);
    let html = |html: String| Json(json!({ "html": html })).into_response();
    let file = |bytes: Vec<u8>| ([(CONTENT_TYPE, "application/octet-stream")], bytes).into_response();
    let upload = |upload| Json(uploads::file(&upload)).into_response();
    Ok(match question {
        "read" => Json(read(&job, form)).into_response(),
        "limits" => Json(limits(&job, form)?).into_response(),
        "plan" => {
            let plans = plans(&job)?;
            let (html, step) = (plans.report().body(), plans.round_step());
            let changes = uploads::changes(&Answer::Plans(plans));
            Json(json!({ "html": html, "roundStep": step, "changes": changes })).into_response()
        }
        "what-if" => {
            let mut outlooks = job.what_if()?;
            outlooks.reading = Messages::default();
            html(outlooks.report().body())
        }
        "backtest" => {
            let mut backtests = job.backtest()?;
            backtests.messages.notes.clear();
            html(backtests.report().body())
        }
        "effects" => {
            let mut effects = job.effects()?;
            effects.reading = Messages::default();
            html(effects.report().body())
        }
        "effects.csv" => file(job.effects()?.rows().write(Format::Csv)?),
        "schedule" => {
            let mut schedules = job.schedule()?;
            schedules.reading = Messages::default();
            let html = schedules.report().body();
            Json(json!({ "html": html, "changes": uploads::changes(&Answer::Schedules(schedules)) })).into_response()
        }
        "schedule.xlsx" => file(job.schedule()?.write(Format::Xlsx)?),
        "design" => {
            let designs = job.design()?;
            let file = String::from_utf8_lossy(&designs.write(Format::Csv)?).into_owned();
            Json(json!({ "html": designs.report().body(), "file": file })).into_response()
        }
        "design.html" => file(job.design()?.report().page().into_bytes()),
        "lift" => html(job.lift()?.report().body()),
        "lift.csv" => file(job.lift()?.write(Format::Csv)?),
        "lift.html" => file(job.lift()?.report().page().into_bytes()),
        "tests.csv" => file(job.lift()?.tests(Format::Csv)?.0),
        "groups" => Json(groups(form)?).into_response(),
        "review" => {
            let mut reviews = job.review()?;
            reviews.messages.notes.clear();
            html(reviews.report().body())
        }
        "settings" => {
            let (name, content) =
                form.saved.as_ref().ok_or_else(|| Failure::new(StatusCode::BAD_REQUEST, "There are no settings."))?;
            Json(allocade_job::read_settings(name, content)?).into_response()
        }
        "google-ads" => upload(job.next_plans()?.prepare_upload(Platform::Google)?),
        "microsoft-ads" => upload(job.next_plans()?.prepare_upload(Platform::Microsoft)?),
        "schedule-google-ads" => upload(job.schedule()?.prepare_upload(Platform::Google)?),
        "schedule-microsoft-ads" => upload(job.schedule()?.prepare_upload(Platform::Microsoft)?),
        "schedule-plans.csv" => file(job.schedule()?.record(form.table("plans"))?),
        "plans.csv" => file(plans(&job)?.record(form.table("plans"))?),
        "plan.csv" => file(plans(&job)?.write(Format::Csv)?),
        "plan.xlsx" => file(plans(&job)?.write(Format::Xlsx)?),
        "history.xlsx" => file(plans(&job)?.fill_in_sheet(Format::Xlsx)?),
        "report.html" => file(uploads::report(&Answer::Plans(plans(&job)?))?.page().into_bytes()),
        "limits.csv" => file(limits(&job, form)?.write(Format::Csv)?),
        _ => return Err(Failure::new(StatusCode::NOT_FOUND, "There is no such question.")),
    })
}

/// The plans, without notes on how the page's own tables were read.
fn plans(job: &Job) -> Result<Plans, Failure> {
    let mut plans = job.next_plans()?;
    plans.reading.notes.retain(|note| !TYPED_TABLES.iter().any(|(_, table)| note.starts_with(table)));
    Ok(plans)
}

/// Each file's columns, even if the whole cannot be read yet; then the units, or else the problem.
fn read(job: &Job, form: &Form) -> Value {
    let previews: Vec<_> =
        form.files.iter().map(|file| allocade_tables::inspect(file, job.read_options()).ok()).collect();
    match job.read() {
        Ok(histories) => json!({ "previews": previews, "history": summary(&histories) }),
        Err(error) => json!({ "previews": previews, "problem": Failure::from(error) }),
    }
}

fn summary(histories: &Histories) -> Value {
    let units = histories.portfolios.iter().flat_map(|portfolio| {
        let (periods, download) = (portfolio.history.periods().len(), histories.download(portfolio.name.as_deref()));
        portfolio.history.units().iter().map(move |series| {
            let last = series.observations().last().filter(|row| row.period + 1 == periods).map(|row| row.spend);
            let campaign = download.campaign(series.name()).filter(|campaign| campaign.is_certain);
            let is_paused = campaign.is_some_and(|campaign| campaign.status == Some(Status::Paused));
            json!({ "portfolio": portfolio.name, "unit": series.name(), "last": last, "isPaused": is_paused })
        })
    });
    let periods = || histories.portfolios.iter().map(|portfolio| portfolio.history.periods());
    json!({
        "by": histories.by,
        "units": Vec::from_iter(units),
        "channels": histories.portfolios.first().map(|portfolio| portfolio.history.channels()),
        "hasPrices": histories.portfolios.iter().any(|portfolio| portfolio.history.has_prices()),
        "hasPlanned": histories.portfolios.iter().any(|portfolio| portfolio.history.has_planned()),
        "hasBudgets": histories.portfolios.iter().any(|portfolio| {
            histories.download(portfolio.name.as_deref()).campaigns.iter().any(|campaign| campaign.budget.is_some())
        }),
        "dailyDownload": uploads::daily_download(histories),
        "periods": periods().map(<[_]>::len).max(),
        "first": periods().filter_map(<[_]>::first).min().map(ToString::to_string),
        "last": periods().filter_map(<[_]>::last).max().map(ToString::to_string),
        "notes": histories.notes,
        "warnings": histories.warnings,
    })
}

/// The limits on groups in an uploaded file.
fn groups(form: &Form) -> Result<Value, Failure> {
    let source =
        form.limits_file.as_ref().ok_or_else(|| Failure::new(StatusCode::BAD_REQUEST, "There are no limits."))?;
    let (groups, _) = allocade_tables::read_groups(source, &ReadOptions::new())?.resolve(None, &[]);
    let text = |amount: Option<f64>| amount.map(|amount| amount.to_string());
    Ok(groups
        .iter()
        .map(|group| json!({ "group": group.name, "min": text(group.min), "max": text(group.max) }))
        .collect())
}

/// The limits of an uploaded file, or else those typed, in the columns of `--units`.
fn limits(job: &Job, form: &Form) -> Result<Table, Failure> {
    let source = form.limits_file.as_ref().or(form.table("units"));
    let source = source.ok_or_else(|| Failure::new(StatusCode::BAD_REQUEST, "There are no limits."))?;
    let units = allocade_tables::read_units(source, job.read_options())?;
    let named = units.portfolios();
    let portfolios = if named.is_empty() { vec![None] } else { named.into_iter().map(Some).collect() };
    // Only the history can tell a channel's name from a unit's.
    let history = job.read().ok().and_then(|read| read.portfolios.into_iter().next()).unwrap_or_default().history;
    let of = |portfolio| units.resolve(portfolio, &history).0.into_iter().map(move |unit| (portfolio, unit));
    let rows: Vec<_> = portfolios.into_iter().flat_map(of).collect();
    let columns = ["unit", "group", "min", "max", "margin", "elasticity_low", "elasticity_high"];
    let has_more =
        |unit: &UnitLimits| unit.channel.is_some() || unit.unit_cost.or(unit.price_min).or(unit.price_max).is_some();
    let (has_more, has_returns) =
        (rows.iter().any(|(_, unit)| has_more(unit)), rows.iter().any(|(_, unit)| unit.returns.is_some()));
    let further = ["unit_cost", "price_min", "price_max", "channel"].into_iter().filter(|_| has_more);
    let further = further.chain(["return_low", "return_high"].into_iter().filter(|_| has_returns));
    let has_flights = rows.iter().any(|(_, unit)| unit.min_on.is_some());
    let further = further.chain(has_flights.then_some("min_on"));
    let row = |unit: UnitLimits| -> Vec<Cell> {
        let ((low, high), (least, most)) = (unit.elasticity.unzip(), unit.returns.unzip());
        let numbers = [unit.min, unit.max, unit.margin, low, high].map(Cell::from);
        let more =
            [unit.unit_cost, unit.price_min, unit.price_max].map(Cell::from).into_iter().chain([unit.channel.into()]);
        let returns = [least, most].map(Cell::from).into_iter().filter(|_| has_returns);
        [unit.name.into(), unit.group.into()]
            .into_iter()
            .chain(numbers)
            .chain(more.filter(|_| has_more))
            .chain(returns)
            .chain(has_flights.then(|| unit.min_on.into()))
            .collect()
    };
    let by = units.by().map(|header| if columns.contains(&header) { "portfolio" } else { header });
    let mut table = Table::new(by.into_iter().chain(columns).chain(further));
    for (portfolio, unit) in rows {
        table.push(by.map(|_| portfolio.into()).into_iter().chain(row(unit)));
    }
    Ok(table)
}
