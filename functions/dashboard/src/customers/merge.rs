//! Merging a duplicate into a customer: choosing it, and saying what will happen.

use maud::{Markup, html};
use shared::Tx;
use shared::customers::merge_contacts;
use shared::domain::contact::Contact;
use shared::domain::refusal::Refusal;
use web::Json;

use super::{books, choose, history, name, named, path};
use crate::error::{Answer, Result};
use crate::notices::Confirmation;
use crate::request::DashboardRequest;

fn merge_path(kept: &Contact, duplicate: &Contact) -> String {
    format!("{}/merge/{}", path(&kept.id), duplicate.id)
}

pub async fn choose_duplicate(request: DashboardRequest) -> Answer {
    let kept = named(&request, "id").await?;
    let question = format!("Which customer is a duplicate of {}?", name(&kept));
    let link = |duplicate: &Contact| merge_path(&kept, duplicate);
    let content = choose::card(&request, &question, Some(kept.id.clone()), link).await?;
    let tools = html! { a.button href=(request.url(path(&kept.id))) { "Cancel" } };
    request.page("Merge customers", tools, content).await
}

pub async fn confirm(request: DashboardRequest) -> Answer {
    let kept = named(&request, "id").await?;
    let duplicate = named(&request, "duplicate").await?;
    if kept.id == duplicate.id {
        return Err(Refusal::MergeWithItself.into());
    }
    let kept_card = side(&request, "Stays", &kept).await?;
    let duplicate_card = side(&request, "Is merged and deleted", &duplicate).await?;
    let kept_name = html! { bdi { (name(&kept)) } };
    let duplicate_name = html! { bdi { (name(&duplicate)) } };
    let address = kept.details.email.as_ref().or(duplicate.details.email.as_ref());
    let is_paused = kept.details.pause.or(duplicate.details.pause).holds_on(request.today());
    let buttons = html! {
        p.buttons {
            button.danger { "Merge them" }
            a.button href=(request.url(merge_path(&duplicate, &kept))) { "Keep the other instead" }
            a.button href=(request.url(path(&kept.id))) { "Cancel" }
        }
    };
    let content = html! {
        div.halves { (kept_card) (duplicate_card) }
        section.card {
            h2 { "What will happen" }
            ul.consequences {
                li { "The invoices, payments, credit, recurring invoices, notes and mail of " (duplicate_name) " move to " (kept_name) "." }
                li { (kept_name) " keeps its own details, and takes those that it lacks." }
                @if let Some(address) = address {
                    li { "Mail goes to " (address) ", unless an invoice has an address of its own." }
                }
                @if is_paused { li { "Reminders are paused for one of them, and so will be for all the invoices." } }
                li { "Invoices that were issued still print the name that they had, and closed months do not change." }
                li { strong { "It cannot be undone." } }
            }
            (request.form(merge_path(&kept, &duplicate), Json::Null).around(buttons))
        }
    };
    request.page("Merge customers", html! {}, content).await
}

async fn side(request: &DashboardRequest, fate: &str, contact: &Contact) -> Result<Markup> {
    let location = &request.who.location;
    let books = books(request, contact).await?;
    let accounts = books.accounts_today(contact, location, request.app.now());
    Ok(html! {
        section.card {
            h2 { (fate) ": " bdi { (name(contact)) } }
            dl.facts {
                @if let Some(address) = &contact.details.email { dt { "Email" } dd { (address) } }
                dt { "Invoices" } dd { (history::invoices_of(&books, request.today()).len()) }
                dt { "Payments" } dd { (history::payments_of(&books, location).len()) }
                dt { "Balance" }
                dd { @for account in accounts { div { (account.currency.of(account.ageing.net())) } } }
            }
        }
    })
}

pub async fn merge(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    let staff = request.staff()?;
    let kept = merge_contacts(tx, &staff, &request.id("id")?, &request.id("duplicate")?).await?;
    request.done(path(&kept.id), Confirmation::Merged)
}
