//! Recurring invoices.

use maud::html;
use paya::Answer;
use paya::fields::recurring::RecurringFields;
use paya::records::recurring::{json, status};
use shared::domain::email::Email;
use shared::domain::language::Language;
use shared::domain::recurring::{Interval, Recurring, Schedule};
use shared::domain::user::Role;
use shared::invoices::InvoiceForm;
use shared::listing::Query;
use shared::recurring::{RecurringEdit, delete_recurring, edit_recurring, find_recurring};
use web::input::Mode;
use web::output::ToCell;
use web::{Errors, Json, object};

use crate::editor::{EditTarget, Editor};
use crate::frame::{Confirmation, day, empty, words};
use crate::request::DashboardRequest;
use crate::screens::Screens;
use crate::table::table;

pub fn screens(screens: Screens) -> Screens {
    screens
        .show("/dashboard/recurring", list)
        .edit("/dashboard/recurring/new", save, show)
        .edit("/dashboard/recurring/{id}", save, show)
        .act("/dashboard/recurring/{id}/{action}", change, list)
}

fn rhythm(schedule: &Schedule) -> String {
    match schedule.count {
        1 => format!("Every {}", schedule.interval.name()),
        count => format!("Every {count} {}s", schedule.interval.name()),
    }
}

async fn list(request: DashboardRequest) -> Answer {
    let mut query: Query<Recurring> = request.paged();
    query.sort(|it| it.stamps.created.at.cell(), true);
    let page = request.app.list(request.location(), &query).await?;
    let rows = html! {
        @for it in &page.rows {
            @let path = format!("/recurring/{}", it.id);
            tr {
                th scope="row" {
                    a href=(request.url(&path)) { bdi { (it.details.name(Language::English)) } }
                    div.small.muted { bdi { (it.details.customer_name.as_deref().or(it.details.email.as_ref().map(Email::as_str)).unwrap_or_default()) } }
                }
                td.wide { (rhythm(&it.schedule)) div.small.muted { (it.issued) " issued" } }
                td.whole { @match it.next_date().filter(|_| status(it) == "active") { Some(next) => (day(next)), None => span.badge { (words(status(it))) } } }
                td.figure { (it.currency.of(it.total)) }
                td.figure {
                    @match status(it) {
                        "active" => (request.button(Role::Staff, format!("{path}/pause"), "Pause")),
                        "paused" => (request.button(Role::Staff, format!("{path}/resume"), "Resume")),
                        _ => {}
                    }
                }
            }
        }
    };
    let new = request.url("/recurring/new");
    let content = html! {
        section.card {
            @if page.total == 0 {
                (empty("Nothing recurs yet", html! { "For a retainer or a subscription, " a href=(new) { "write the invoice once" } ". It is then issued on each date." }))
            } @else { (table("Table of recurring invoices", &["Invoice", "~Rhythm", "Next", ">Total", ">Action"], rows)) }
            (request.pager(page.total))
        }
    };
    request.page(
        "Recurring invoices",
        html! { @if request.is_staff() { a.button.primary href=(new) { "New recurring invoice" } } },
        content,
    )
    .await
}

async fn open(request: &DashboardRequest) -> shared::Result<(Editor<'_>, Option<Recurring>)> {
    if request.variable("id").is_empty() {
        let own = object! {"interval": "month", "interval_count": "1", "start_date": Json::text(request.today()), "days_until_due": "14", "send_email": true};
        return Ok((Editor::blank(request, "/recurring/new", own), None));
    }
    let series =
        find_recurring(&request.app, request.location(), &request.id("id")?).await?.value.0;
    let whole = json(&series, &request.who.location, &request.urls);
    let mut current = whole.get("quickinvoice").cloned().unwrap_or_default();
    for name in ["end_date", "days_until_due"] {
        current.set(name, whole.get(name).cloned());
    }
    let subject = EditTarget {
        details: series.details.clone(),
        items: series.items.clone(),
        currency: series.currency,
    };
    Ok((Editor::of(request, format!("/recurring/{}", series.id), subject, current), Some(series)))
}

async fn show(request: DashboardRequest) -> Answer {
    let (editor, series) = open(&request).await?;
    let form = &editor.form;
    let schedule = html! {
        @if let Some(series) = &series {
            p.muted { (rhythm(&series.schedule)) " from " (day(series.schedule.start)) ". Changes apply to the invoices to come." }
        } @else {
            div.row {
                (form.text("interval_count", "Every"))
                (form.select("interval", "Period", Interval::ALL.map(|it| (it.name(), format!("{}s", words(it.name()))))))
                (form.input("date", "start_date", "First invoice").required(true))
            }
        }
        div.row { (form.text("days_until_due", "Days to pay").required(true)) (form.input("date", "end_date", "End date")) }
        (form.check("send_email", "Mail each invoice"))
    };
    let ending = html! {
        p.buttons {
            button.primary { "Save" }
            @if let Some(series) = &series {
                button.danger formaction=(request.url(format_args!("/recurring/{}/delete", series.id))) formnovalidate { "Stop and remove" }
            }
        }
    };
    editor
        .show(
            if series.is_some() { "Recurring invoice" } else { "New recurring invoice" },
            [schedule, html! {}],
            ending,
        )
        .await
}

async fn save(request: DashboardRequest) -> Answer {
    let (authed, mut errors) = (request.acting()?, Errors::default());
    let (editor, series) = open(&request).await?;
    let mut submitted = editor.to_save(&mut errors).await?;
    if request.field("send_email") == "1" {
        editor.require_address(&mut errors).await?;
    }
    submitted.set("quickinvoice", submitted.clone());
    let fields = RecurringFields::within(
        &submitted,
        if series.is_some() { Mode::Update } else { Mode::Create },
        &mut errors,
    );
    fields.save(&authed, series.as_ref(), true, errors).await?;
    request.done("/recurring", Confirmation::Saved)
}

async fn change(request: DashboardRequest) -> Answer {
    let (staff, id) = (request.staff()?, request.id("id")?);
    let paused = match request.variable("action") {
        "pause" => true,
        "resume" => false,
        "delete" => {
            delete_recurring(&request.app, &staff, &id).await?;
            return request.done("/recurring", Confirmation::Deleted);
        }
        _ => return Err(shared::Error::NotFound("Action").into()),
    };
    let edit = RecurringEdit {
        invoice: InvoiceForm::new(&|_| {}),
        send: None,
        schedule: &|it| it.paused = paused,
    };
    edit_recurring(&request.app, &staff, &id, &edit).await?;
    request.done("/recurring", Confirmation::Saved)
}
