//! Closing the books through a day, reopening them, and the log of both.

use jiff::civil::Date;
use maud::{Markup, html};
use shared::access::Owner;
use shared::accounts::closings::ClosingEvent;
use shared::accounts::locations::{edit_location, find_location};
use shared::accounts::users::authors_by_id;
use shared::domain::calendar::add_days;
use shared::domain::location::LocationPatch;
use shared::domain::user::Role;
use shared::query::{Cell, Query};
use shared::reports::Period;
use shared::{Given, Tx};
use web::input::Mode;
use web::input::readers::DAY;
use web::{Json, input, object};

use super::{PATH, chosen_month};
use crate::error::{Answer, DashboardError, FormErrors, Result, Spot};
use crate::frame::{byline, day};
use crate::notices::Confirmation;
use crate::reports::for_period;
use crate::request::DashboardRequest;

/// The latest closings and reopenings that the log shows.
const EVENTS: usize = 24;

pub async fn card(request: &DashboardRequest, period: Period) -> Result<Markup> {
    // The request's own copy of the settings may be half a minute old.
    let through = find_location(&request.app, request.location()).await?.closing.through;
    let has_open_days = through.is_none_or(|through| through < period.to);
    let closed_into_period = through.filter(|through| *through >= period.from);
    let log = log(request).await?;
    Ok(html! {
        section.card {
            div.heading {
                h2 { "Closing" }
                @match (has_open_days, closed_into_period) {
                    (false, _) => span.badge.good { "Closed" },
                    (true, Some(_)) => span.badge.warn { "Partly closed" },
                    (true, None) => span.badge { "Open" },
                }
            }
            p.aside { (state_in_words(through)) }
            @if request.owner().is_err() {
                p.small.muted { "Only an owner can close or reopen them." }
            } @else if has_open_days && period.to > request.today() {
                p.small.muted { "These days can be closed once they are over." }
            } @else if has_open_days {
                (close_form(request, period, through))
            }
            @if let Some(through) = closed_into_period { (reopen_form(request, period, through)) }
            (log)
        }
    })
}

fn state_in_words(through: Option<Date>) -> String {
    match through {
        Some(through) => format!("The books are closed through {}.", day(through)),
        None => "The books are not closed.".into(),
    }
}

/// The closing date that a form was shown with. A form from before someone else's change is refused.
fn seen_input(through: Option<Date>) -> Markup {
    html! { input type="hidden" name="seen" value=[through]; }
}

fn close_form(request: &DashboardRequest, period: Period, through: Option<Date>) -> Markup {
    let action = for_period("/reports/month/close", period, &[]);
    let form = request.form(action, Json::Null).open_to(Role::Owner);
    let last_day = day(period.to);
    let fields = html! {
        (seen_input(through))
        input type="hidden" name="through" value=(period.to);
        p {
            "No invoice or payment can then be dated " (last_day) " or earlier, and the reports of those days "
            "stay as they are. You can still credit or void an old invoice, which counts on the day you do it."
            @if period.to == request.today() { strong { " That includes today: nothing more can be entered." } }
        }
        button.primary { "Close the books" }
    };
    form.folded(&format!("Close through {last_day}"), fields)
}

fn reopen_form(request: &DashboardRequest, period: Period, through: Date) -> Markup {
    let action = for_period("/reports/month/reopen", period, &[]);
    let values = object! {"through": Json::text(period.day_before())};
    let form = request.form(action, values).open_to(Role::Owner);
    let fields = html! {
        (seen_input(Some(through)))
        p {
            "Every day after this date is opened again, up to " (day(through)) ". Invoices and payments can then "
            "be dated in them, so reports that you have filed may change. This is logged with your name."
        }
        (form.input("date", "through", "Keep closed through").hint("Left empty, all days are reopened."))
        button.danger { "Reopen the books" }
    };
    form.folded("Reopen", fields)
}

async fn log(request: &DashboardRequest) -> Result<Markup> {
    let mut query = Query::<ClosingEvent>::default();
    query.sort(|event| Cell::Number(event.number.into()), true);
    query.take = EVENTS;
    let events = request.app.list(request.location(), &query).await?;
    let user_ids: Vec<_> =
        events.rows.iter().filter_map(|event| event.audit.by.user().cloned()).collect();
    let users = authors_by_id(&request.app, request.location(), &user_ids).await?;
    Ok(html! {
        @if events.total > 0 {
            ol.timeline {
                @for event in &events.rows { li { (event_in_words(event)) (byline(request, &event.audit, &users)) } }
            }
        }
        @if events.total > EVENTS { p.small.muted { "These are the latest " (EVENTS) ". The API has them all." } }
    })
}

fn event_in_words(event: &ClosingEvent) -> String {
    match event.after {
        None => "Reopened all days".into(),
        Some(through) if event.is_reopening() => {
            format!("Reopened from {}", day(add_days(through, 1)))
        }
        Some(through) => format!("Closed through {}", day(through)),
    }
}

input! {
    struct ClosingFields in "closing" {
        seen: Date = DAY;
        through: Date = DAY;
    }
}

/// A move of the closing date that an owner has asked for.
struct Move {
    before: Option<Date>,
    after: Option<Date>,
}

async fn posted_move(tx: &mut Tx, request: &DashboardRequest) -> Result<Move> {
    let fields = request.read(ClosingFields::within, Mode::Create)?;
    let before = find_location(tx, request.location()).await?.closing.through;
    if fields.seen.value() != before {
        let state = state_in_words(before);
        let message =
            format!("Someone changed the closing date since you opened this page. {state}");
        return Err(refusal(Spot::Form, message));
    }
    Ok(Move { before, after: fields.through.value() })
}

fn refusal(spot: impl Into<Spot>, message: String) -> DashboardError {
    let mut errors = FormErrors::default();
    errors.add(spot, message);
    DashboardError::Invalid(errors)
}

pub async fn close(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    let owner = request.owner()?;
    let Move { before, after } = posted_move(tx, request).await?;
    if after <= before {
        let message = format!("{} Choose a later day to close.", state_in_words(before));
        return Err(refusal(Spot::Form, message));
    }
    set_closing_date(tx, &owner, after).await?;
    done(request, Confirmation::BooksClosed)
}

pub async fn reopen(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    let owner = request.owner()?;
    let Move { before, after } = posted_move(tx, request).await?;
    if after >= before {
        let message = format!("{} Choose an earlier day to reopen.", state_in_words(before));
        return Err(refusal("through", message));
    }
    set_closing_date(tx, &owner, after).await?;
    done(request, Confirmation::BooksReopened)
}

async fn set_closing_date(tx: &mut Tx, owner: &Owner, through: Option<Date>) -> Result<()> {
    let books_closed_through = through.map_or(Given::Null, Given::Is);
    let patch = LocationPatch { books_closed_through, ..LocationPatch::default() };
    edit_location(tx, owner, &patch).await?;
    Ok(())
}

fn done(request: &DashboardRequest, what: Confirmation) -> Answer {
    request.done(for_period(PATH, chosen_month(request)?, &[]), what)
}
