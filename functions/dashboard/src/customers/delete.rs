//! Deleting a customer, after saying what that leaves behind.

use jiff::civil::Date;
use maud::html;
use shared::Tx;
use shared::accounts::contacts::delete_contact;
use shared::domain::recurring::Recurring;
use web::Json;

use super::{books, name, named, path};
use crate::error::Answer;
use crate::notices::Confirmation;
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

    let path = path(&contact.id);
    let buttons = html! {
        p.buttons { button.danger { "Delete the customer" } a.button href=(request.url(&path)) { "Cancel" } }
    };
    let content = html! {
        section.card.sheet {
            h2 { "What will happen" }
            @for (currency, ageing) in &ageing {
                @if ageing.total().is_positive() {
                    p.warning {
                        "They still owe " (currency.of(ageing.total())) ". Deleting them does not write that off."
                    }
                }
                @if ageing.credit.is_positive() {
                    p.warning {
                        "They have " (currency.of(ageing.credit)) " of credit. Apply or refund it first, or it stays in your books."
                    }
                }
            }
            ul.consequences {
                @match running {
                    0 => {}
                    1 => li { "Their recurring invoice is paused." },
                    _ => li { "Their " (running) " recurring invoices are paused." },
                }
                @if contact.details.pause.holds_on(request.today()) {
                    li { "The pause on their account ends, so reminders and late fees start again. You can pause each invoice instead." }
                }
                li { "Their invoices and payments stay in the reports, and still name them." }
                li { "Their page and its notes are gone. It cannot be undone." }
                li {
                    "If they are in the list twice, "
                    a href=(request.url(format_args!("{path}/merge"))) { "merge the two" } " instead."
                }
            }
            (request.form(format!("{path}/delete"), Json::Null).around(buttons))
        }
    };
    request.page(&format!("Delete {}?", name(&contact)), html! {}, content).await
}

pub async fn delete(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    delete_contact(tx, &request.staff()?, &request.id("id")?).await?;
    request.done("/customers", Confirmation::Deleted)
}
