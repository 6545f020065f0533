//! Deleting a customer, after saying what that leaves behind.

use jiff::civil::Date;
use maud::html;
use shared::Tx;
use shared::accounts::contacts::delete_contact;
use shared::domain::contact::Contact;
use shared::domain::quote::QuoteStatus;
use shared::domain::recurring::Recurring;
use shared::quotes::quote_summaries;
use ui::components::{Button, Consequences, Notice};
use web::Json;

use super::{books, heading_under, name, named, path};
use crate::error::Answer;
use crate::notices::Outcome;
use crate::request::DashboardRequest;

pub async fn confirm(request: DashboardRequest) -> Answer {
    let contact = named(&request, "id").await?;
    let ageing = books(&request, &contact).await?.ageing(Date::MAX);
    let is_running = |series: &Recurring| {
        let is_theirs = series.template.parties.contact.as_ref() == Some(&contact.id);
        is_theirs && !series.deleted && !series.schedule.paused && !series.has_ended()
    };
    let all_series = request.app.rows::<Recurring>(request.location()).await?;
    let running = all_series.iter().filter(|series| is_running(series)).count();

    let quotes = quote_summaries(&request.app, &request.who.location).await?;
    let has_open_quote = quotes.iter().any(|quote| {
        quote.contact.as_ref() == Some(&contact.id) && quote.status == QuoteStatus::Open
    });

    let path = path(&contact.id);
    let buttons = html! {
        div.buttons {
            (Button::new("Delete customer").danger())
            (Button::link("Cancel", request.url(&path)).quiet())
        }
    };
    let content = html! {
        section.card.sheet {
            h2 { "What will happen" }
            @for (currency, ageing) in &ageing {
                @if ageing.total().is_positive() {
                    @let owed = request.money(currency.of(ageing.total()));
                    (Notice::warning(format!("They still owe {owed}. Deleting them does not write that off.")))
                }
                @if ageing.credit.is_positive() {
                    @let credit = request.money(currency.of(ageing.credit));
                    (Notice::warning(format!(
                        "They have {credit} of credit. Apply or refund it first, or it stays in your books."
                    )))
                }
            }
            @if contact.paying.has_saved_method { (Notice::warning("Their saved payment methods are removed.")) }
            @if has_open_quote { (Notice::warning("They have an open quote, which can then no longer be accepted.")) }
            (consequences(&request, &contact, running))
            p.aside.muted {
                "If they are in the list twice, "
                a href=(request.url(format_args!("{path}/merge"))) { "merge the two" } " instead."
            }
            (request.form(format!("{path}/delete"), Json::Null).around(buttons))
        }
    };
    let heading = heading_under(&contact, format!("Delete {}?", name(&contact)));
    request.page(heading, html! {}, content).await
}

/// `running` counts their recurring invoices.
fn consequences(request: &DashboardRequest, contact: &Contact, running: usize) -> Consequences {
    let series = match running {
        0 => String::new(),
        1 => "Their recurring invoice is paused. ".into(),
        _ => format!("Their {} are paused. ", request.count(running, "recurring invoice")),
    };
    let reminders = match contact.details.pause.holds_on(request.today()) {
        true => {
            "The pause on their account ends, so reminders and late fees start again. \
                 You can pause each invoice instead."
        }
        false => "Their open invoices can still be paid, and reminders for those go on.",
    };
    let told = match contact.paying.is_automatic {
        true => "The customer gets an email that automatic payment is off.",
        false => "The customer is not told.",
    };
    Consequences::new(
        format!("Their page and its notes are gone. {series}This cannot be undone."),
        format!("{told} {reminders}"),
        "Their invoices and payments stay in the reports, and still name them.",
    )
}

pub async fn delete(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    delete_contact(tx, &request.staff()?, &request.id("id")?).await?;
    request.done("/customers", Outcome::good("The customer is deleted."))
}
