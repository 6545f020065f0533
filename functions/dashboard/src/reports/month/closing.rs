//! Closing the books through a day, reopening them, and the log of both.

use std::sync::Arc;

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
use ui::components::{Button, Consequences, Dialog, Tone, Weight, disclosure, status_badge};
use web::input::Mode;
use web::input::readers::DAY;
use web::{Json, input, object};

use super::{PATH, chosen_month};
use crate::error::{Answer, DashboardError, Result};
use crate::frame::byline;
use crate::notices::Confirmation;
use crate::reports::for_period;
use crate::request::DashboardRequest;

/// The latest closings and reopenings that the log shows.
const EVENTS: usize = 24;

/// Of those, the ones that are in sight at once.
const IN_SIGHT: usize = 3;

pub async fn card(request: &DashboardRequest, period: Period) -> Result<Markup> {
    // The request's own copy of the settings may be half a minute old.
    let through = find_location(&request.app, request.location()).await?.closing.through;
    let has_open_days = through.is_none_or(|through| through < period.to);
    let closed_into_period = through.filter(|through| *through >= period.from);
    let can_close = has_open_days && period.to <= request.today();
    let actions = html! {
        @if can_close { (close_dialog(request, period, through)) }
        @if let Some(through) = closed_into_period { (reopen_dialog(request, period, through)) }
    };
    let log = log(request).await?;
    Ok(html! {
        section.card {
            div.heading {
                h2 { "Close the books" }
                @match (has_open_days, closed_into_period) {
                    (false, _) => (status_badge(Tone::Good, "Closed")),
                    (true, Some(_)) => (status_badge(Tone::Warn, "Partly closed")),
                    (true, None) => (status_badge(Tone::Neutral, "Open")),
                }
            }
            p.aside { (state_in_words(request, through)) }
            @if request.owner().is_err() {
                p.small.muted { "Only an owner can close or reopen them." }
            } @else if has_open_days && period.to > request.today() {
                p.small.muted { "This period can be closed once it is over." }
            }
            @if !actions.0.is_empty() { div.buttons { (actions) } }
            (log)
        }
    })
}

fn state_in_words(request: &DashboardRequest, through: Option<Date>) -> String {
    match through {
        Some(through) => format!("The books are closed through {}.", request.day(through)),
        None => "The books are not closed.".into(),
    }
}

/// The closing date that a form was shown with. A form from before someone else's change is refused.
fn seen_input(through: Option<Date>) -> Markup {
    html! { input type="hidden" name="seen" value=[through]; }
}

fn close_dialog(request: &DashboardRequest, period: Period, through: Option<Date>) -> Dialog {
    let action = for_period("/reports/month/close", period, &[]);
    let form = request.form(action, Json::Null).open_to(Role::Owner);
    let last_day = request.day(period.to);
    let today = match period.to == request.today() {
        true => " That includes today: nothing more can be entered.",
        false => "",
    };
    let consequences = Consequences::new(
        format!("No invoice or payment can then be dated {last_day} or earlier.{today}"),
        "It holds for everyone on your team, until an owner reopens the books. Customers are not told.",
        "The reports of those days stay as they are. You can still credit or void an old invoice, \
         which counts on the day you do it.",
    );
    let fields = html! {
        (seen_input(through))
        input type="hidden" name="through" value=(period.to);
        (consequences)
    };
    let weight = if period.to < request.today() { Weight::Primary } else { Weight::Secondary };
    let label = format!("Close through {last_day}");
    form.dialog(&label, &Button::new("Close the books").primary(), fields).weight(weight)
}

fn reopen_dialog(request: &DashboardRequest, period: Period, through: Date) -> Dialog {
    let action = for_period("/reports/month/reopen", period, &[]);
    let values = object! {"through": Json::text(period.day_before())};
    let form = request.form(action, values).open_to(Role::Owner);
    let consequences = Consequences::new(
        format!(
            "Every day after this date is opened again, up to {}. Invoices and payments can then be \
             dated in them.",
            request.day(through)
        ),
        "This is logged with your name. Customers are not told.",
        "Reports that you have filed for those days may change.",
    );
    let fields = html! {
        (seen_input(Some(through)))
        (form.input("date", "through", "New closing date").hint("Leave it empty to reopen all days."))
        (consequences)
    };
    form.dialog("Reopen", &Button::new("Reopen the books").danger(), fields)
        .title("Reopen the books?")
}

async fn log(request: &DashboardRequest) -> Result<Markup> {
    let mut query = Query::<ClosingEvent>::default();
    query.sort(|event| Cell::Number(event.number.into()), true);
    query.take = EVENTS;
    let events = request.app.list(request.location(), &query).await?;
    let user_ids: Vec<_> =
        events.rows.iter().filter_map(|event| event.audit.by.user().cloned()).collect();
    let users = authors_by_id(&request.app, request.location(), &user_ids).await?;
    let timeline = |events: &[Arc<ClosingEvent>]| {
        html! {
            ol.timeline {
                @for event in events { li { (event_in_words(request, event)) (byline(request, &event.audit, &users)) } }
            }
        }
    };
    let (latest, earlier) = events.rows.split_at(events.rows.len().min(IN_SIGHT));
    let more = html! {
        (timeline(earlier))
        @if events.total > EVENTS { p.small.muted { "These are the latest " (EVENTS) "." } }
    };
    Ok(html! {
        @if !latest.is_empty() { (timeline(latest)) }
        @if !earlier.is_empty() { div.spaced { (disclosure("Earlier closings", "", false, more)) } }
    })
}

fn event_in_words(request: &DashboardRequest, event: &ClosingEvent) -> String {
    match event.after {
        None => "Reopened all days".into(),
        Some(through) if event.is_reopening() => {
            format!("Reopened from {}", request.day(add_days(through, 1)))
        }
        Some(through) => format!("Closed through {}", request.day(through)),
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
        let state = state_in_words(request, before);
        let message =
            format!("Someone changed the closing date since you opened this page. {state}");
        return Err(DashboardError::about_form(message));
    }
    Ok(Move { before, after: fields.through.value() })
}

pub async fn close(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    let owner = request.owner()?;
    let Move { before, after } = posted_move(tx, request).await?;
    if after <= before {
        let message = format!("{} Choose a later day to close.", state_in_words(request, before));
        return Err(DashboardError::about_form(message));
    }
    set_closing_date(tx, &owner, after).await?;
    done(request, Confirmation::BooksClosed)
}

pub async fn reopen(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    let owner = request.owner()?;
    let Move { before, after } = posted_move(tx, request).await?;
    if after >= before {
        let message =
            format!("{} Choose an earlier day to reopen.", state_in_words(request, before));
        return Err(DashboardError::at("through", message));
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
