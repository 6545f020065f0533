//! Recurring invoices: their list, and the schedule around their editor.

use std::collections::BTreeSet;

use jiff::civil::Date;
use maud::{Markup, html};
use shared::accounts::contacts::contacts_by_id;
use shared::domain::email::Email;
use shared::domain::ids::ContactId;
use shared::domain::invoice::Content;
use shared::domain::language::Language;
use shared::domain::recurring::{Interval, Recurring, Schedule, SchedulePatch};
use shared::domain::user::Role;
use shared::query::Query;
use shared::recurring::{
    CreateRecurring, EditRecurring, create_recurring, delete_recurring, edit_recurring,
    find_recurring,
};
use shared::{App, Error, Given, Missing, Stored, Tx};
use ui::components::{Column, table};
use web::input::readers::{DAY, Flag, OneOf, Whole};
use web::output::ToCell;
use web::{Errors, Json, input, object};

use crate::editor::{Editor, OwnParts, Reading, Subject};
use crate::error::{Answer, DashboardError, Result};
use crate::frame::{day, empty, words};
use crate::notices::Confirmation;
use crate::request::DashboardRequest;
use crate::screens::Screens;

const CUSTOMER_DELETED: &str =
    "It is paused because its customer was deleted. Choose another customer, then resume it.";

pub fn screens(screens: Screens) -> Screens {
    screens
        .show("/dashboard/recurring", list)
        .edit("/dashboard/recurring/new", create, show_new)
        .edit("/dashboard/recurring/{id}", update, show_old)
        .act("/dashboard/recurring/{id}/{action}", change, list)
}

input! {
    struct ScheduleFields in "schedule" {
        interval: Interval = OneOf(&Interval::ALL, Interval::name), Required, CreateOnly;
        interval_count: u8 = Whole(1, 99), CreateOnly;
        start_date: Date = DAY, Required, CreateOnly;
        end_date: Date = DAY;
        days_until_due: i16 = Whole(0, 365), Required;
        send_email: bool = Flag;
    }
}

impl ScheduleFields {
    /// `None` if a field that it needs could not be read.
    fn new_schedule(&self) -> Option<Schedule> {
        Some(Schedule {
            interval: self.interval.value()?,
            count: self.interval_count.value().unwrap_or(1),
            start: self.start_date.value()?,
            end: self.end_date.value(),
            days_until_due: self.days_until_due.value()?,
            paused: false,
        })
    }
}

fn rhythm(schedule: &Schedule) -> String {
    match schedule.count {
        1 => format!("Every {}", schedule.interval.name()),
        count => format!("Every {count} {}s", schedule.interval.name()),
    }
}

async fn list(request: DashboardRequest) -> Answer {
    let mut query: Query<Recurring> = request.paged();
    query.sort(|series| series.stamps.created.at.cell(), true);
    let page = request.app.list(request.location(), &query).await?;
    let columns = [
        Column::text("Invoice"),
        Column::text("Repeats").wide_only(),
        Column::text("Next"),
        Column::figure("Total"),
        Column::figure("Action"),
    ];
    let deleted = deleted_customers(&request, page.rows.iter().map(|series| &**series)).await?;
    let rows = html! { @for series in &page.rows { (list_row(&request, series, &deleted)) } };
    let new_url = request.url("/recurring/new");
    let advice = html! {
        "For a retainer or a subscription, "
        a href=(new_url) { "write the invoice once" }
        ". It is then issued on each date."
    };
    let content = html! {
        section.card {
            @if page.total == 0 {
                (empty("Nothing recurs yet", advice))
            } @else {
                (table("Table of recurring invoices", &columns, rows))
            }
            (request.pager(page.total))
        }
    };
    let tools = html! {
        @if request.is_staff() { a.button.primary href=(new_url) { "New recurring invoice" } }
    };
    request.page("Recurring invoices", tools, content).await
}

/// Those of these series' customers that were deleted, and not by a merge.
async fn deleted_customers(
    request: &DashboardRequest,
    series: impl Iterator<Item = &Recurring>,
) -> Result<Vec<ContactId>> {
    let ids: BTreeSet<_> =
        series.filter_map(|series| series.template.parties.contact.clone()).collect();
    let mut contacts =
        contacts_by_id(&request.app, request.location(), &Vec::from_iter(ids)).await?;
    contacts.retain(|contact| contact.deleted && contact.merged_into.is_none());
    Ok(contacts.into_iter().map(|contact| contact.id).collect())
}

fn list_row(request: &DashboardRequest, series: &Recurring, deleted: &[ContactId]) -> Markup {
    let contact = series.template.parties.contact.as_ref();
    let lacks_customer = contact.is_some_and(|id| deleted.contains(id)) && !series.has_ended();
    let path = format!("/recurring/{}", series.id);
    let details = series.template.content().details;
    let address = details.delivery.email.as_ref().map(Email::as_str);
    let customer = details.customer_name().map(String::as_str).or(address);
    html! {
        tr {
            th scope="row" {
                a href=(request.url(&path)) { bdi { (details.name(Language::English)) } }
                div.small.muted { bdi { (customer.unwrap_or_default()) } }
                @if lacks_customer { div.small.wrong { "Paused: its customer was deleted." } }
            }
            td.wide { (rhythm(&series.schedule)) div.small.muted { (series.issued) " issued" } }
            td.whole {
                @match series.next_date() {
                    Some(next) => (day(next)),
                    None if series.has_ended() => span.badge { "Ended" },
                    None => span.badge { "Paused" },
                }
            }
            td.figure { (series.template.currency.of(series.total)) }
            td.figure {
                @if series.next_date().is_some() {
                    (request.button(Role::Staff, format!("{path}/pause"), "Pause"))
                } @else if !series.has_ended() && !lacks_customer {
                    (request.button(Role::Staff, format!("{path}/resume"), "Resume"))
                }
            }
        }
    }
}

async fn blank_editor<'a>(app: &App, request: &'a DashboardRequest) -> Result<Editor<'a>> {
    let own_values = object! {
        "interval": Interval::Month.name(),
        "interval_count": "1",
        "start_date": Json::text(request.today()),
        "send_email": "1",
    };
    let content = Content::defaults(&request.who.location);
    Editor::open(app, request, Subject::NewSeries, content, own_values).await
}

async fn editor_of<'a>(
    app: &App,
    request: &'a DashboardRequest,
    series: &Stored<Recurring>,
) -> Result<Editor<'a>> {
    let own_values = object! {
        "end_date": series.schedule.end.map(Json::text),
        "days_until_due": Json::text(series.schedule.days_until_due),
        "send_email": Json::text(u8::from(series.send)),
    };
    let subject = Subject::Series { id: series.id.clone(), version: series.version };
    Editor::open(app, request, subject, series.template.content(), own_values).await
}

async fn show_new(request: DashboardRequest) -> Answer {
    let editor = blank_editor(&request.app, &request).await?;
    let form = &editor.form;
    let periods = Interval::ALL.map(|interval| (interval.name(), words(interval.name()) + "s"));
    let own = OwnParts {
        heading: "New recurring invoice".into(),
        fields: html! {
            div.row {
                (form.text("interval_count", "Every"))
                (form.select("interval", "Period", periods))
                (form.input("date", "start_date", "First invoice").required(true))
            }
            (changeable_fields(&editor))
        },
        options: html! {},
        warnings: html! {},
        ending: html! { p.buttons { button.primary { "Save" } } },
    };
    editor.show(own).await
}

async fn show_old(request: DashboardRequest) -> Answer {
    let series = find_recurring(&request.app, request.location(), &request.id("id")?).await?;
    let editor = editor_of(&request.app, &request, &series).await?;
    let deleted = deleted_customers(&request, [&series.value].into_iter()).await?;
    let delete_url = request.url(format!("/recurring/{}/delete", series.id));
    let own = OwnParts {
        heading: "Recurring invoice".into(),
        fields: html! {
            p.muted {
                (rhythm(&series.schedule)) " from " (day(series.schedule.start))
                ". Changes apply to the invoices to come."
            }
            (changeable_fields(&editor))
            @if !deleted.is_empty() && !series.has_ended() { p.warning { (CUSTOMER_DELETED) } }
        },
        options: html! {},
        warnings: html! {},
        ending: html! {
            p.buttons {
                button.primary { "Save" }
                button.danger formaction=(delete_url) formnovalidate { "Stop and remove" }
            }
        },
    };
    editor.show(own).await
}

/// The part of the schedule that can change after the start.
fn changeable_fields(editor: &Editor<'_>) -> Markup {
    let form = &editor.form;
    html! {
        div.row {
            (form.text("days_until_due", "Days to pay").required(true))
            (form.input("date", "end_date", "End date"))
        }
        (form.check("send_email", "Mail each invoice"))
    }
}

/// Adds what is wrong with it to the reading's errors.
fn read_schedule(editor: &Editor<'_>, reading: &mut Reading) -> ScheduleFields {
    let mut errors = Errors::default();
    let fields = editor.read_table(ScheduleFields::within, &mut errors);
    reading.errors.adopt(errors);
    if editor.form.value("send_email") == "1" {
        reading.require_address();
    }
    fields
}

async fn create(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    let staff = request.staff()?;
    let editor = blank_editor(tx, request).await?;
    let mut reading = editor.read(tx).await?;
    let fields = read_schedule(&editor, &mut reading);
    let Some(schedule) = fields.new_schedule() else {
        return Err(DashboardError::Invalid(reading.errors));
    };
    let send = fields.send_email.value().unwrap_or(true);
    let command = CreateRecurring { schedule, invoice: reading.patch, send };
    reading.errors.finish_with(create_recurring(tx, &staff, &command).await)?;
    request.done("/recurring", Confirmation::Saved)
}

async fn update(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    let staff = request.staff()?;
    let series = find_recurring(tx, request.location(), &request.id("id")?).await?;
    let editor = editor_of(tx, request, &series).await?;
    let mut reading = editor.read(tx).await?;
    let fields = read_schedule(&editor, &mut reading);
    let command = EditRecurring {
        schedule: SchedulePatch {
            end: fields.end_date,
            days_until_due: fields.days_until_due,
            paused: Given::Absent,
        },
        invoice: reading.patch,
        send: fields.send_email.value(),
        seen_version: editor.seen_version(),
    };
    reading.errors.finish_with(edit_recurring(tx, &staff, &series.id, &command).await)?;
    request.done("/recurring", Confirmation::Saved)
}

async fn change(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    let staff = request.staff()?;
    let id = request.id("id")?;
    let paused = match request.variable("action") {
        "pause" => true,
        "resume" => false,
        "delete" => {
            delete_recurring(tx, &staff, &id).await?;
            return request.done("/recurring", Confirmation::Deleted);
        }
        _ => return Err(Error::NotFound(Missing::Action).into()),
    };
    let mut command = EditRecurring::default();
    command.schedule.paused = Given::Is(paused);
    edit_recurring(tx, &staff, &id, &command).await?;
    request.done("/recurring", Confirmation::Saved)
}
