//! Merging a duplicate into a customer: choosing it, and saying what will happen.

use maud::{Markup, html};
use shared::Tx;
use shared::customers::merge_contacts;
use shared::domain::contact::Contact;
use shared::domain::refusal::Refusal;
use ui::components::{Button, Consequences};
use web::Json;

use super::{books, choose, heading_under, history, name, named, path};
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
    request.page(heading_under(&kept, "Merge customers"), html! {}, content).await
}

pub async fn confirm(request: DashboardRequest) -> Answer {
    let kept = named(&request, "id").await?;
    let duplicate = named(&request, "duplicate").await?;
    if kept.id == duplicate.id {
        return Err(Refusal::MergeWithItself.into());
    }
    let kept_card = side(&request, "Keep", &kept).await?;
    let duplicate_card = side(&request, "Merge and delete", &duplicate).await?;
    let buttons = html! {
        div.buttons {
            (Button::new("Merge customers").danger())
            (Button::link("Keep the other instead", request.url(merge_path(&duplicate, &kept))))
            (Button::link("Cancel", request.url(path(&kept.id))).quiet())
        }
    };
    let content = html! {
        div.halves { (kept_card) (duplicate_card) }
        section.card {
            h2 { "What will happen" }
            (consequences(&request, &kept, &duplicate))
            (request.form(merge_path(&kept, &duplicate), Json::Null).around(buttons))
        }
    };
    request.page(heading_under(&kept, "Merge customers"), html! {}, content).await
}

fn consequences(request: &DashboardRequest, kept: &Contact, duplicate: &Contact) -> Consequences {
    let kept_name = name(kept);
    let what = format!(
        "The invoices, payments, credit, recurring invoices, notes and emails of {} move to \
         {kept_name}, who keeps their own details and takes those that they lack. \
         This cannot be undone.",
        name(duplicate)
    );
    let mut whom = vec!["The customer is not told of the merge.".to_owned()];
    if duplicate.paying.has_saved_method {
        let duplicate_name = name(duplicate);
        whom.push(format!("The saved payment methods of {duplicate_name} are removed, and any automatic payment with them ends."));
    }
    if kept.paying.is_automatic {
        whom.push(format!(
            "The open invoices that move are charged to {kept_name} automatically, after an email."
        ));
    }
    if let Some(address) = kept.details.email.as_ref().or(duplicate.details.email.as_ref()) {
        whom.push(format!("Emails go to {address}, unless an invoice has an address of its own."));
    }
    if kept.details.pause.or(duplicate.details.pause).holds_on(request.today()) {
        whom.push(
            "Reminders are paused for one of them, and so will be for all the invoices.".into(),
        );
    }
    let reports = "Reports show one customer with both balances. Invoices that were issued still \
        print the name that they had, and closed months do not change.";
    Consequences::new(what, whom.join(" "), reports)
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
                dd { @for account in accounts { div { (request.money(account.currency.of(account.ageing.net()))) } } }
            }
        }
    })
}

pub async fn merge(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    let staff = request.staff()?;
    let kept = merge_contacts(tx, &staff, &request.id("id")?, &request.id("duplicate")?).await?;
    request.done(path(&kept.id), Confirmation::Merged)
}
