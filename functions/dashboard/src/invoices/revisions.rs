//! An issued invoice as it was printed each time, and bringing its names and addresses up to date.

use maud::{Markup, html};
use shared::accounts::contacts::contact_of;
use shared::domain::invoice::{Action, Invoice};
use shared::domain::user::Role;
use shared::invoices::revisions::revisions_of;

use super::page::path;
use crate::error::Result;
use crate::request::DashboardRequest;
use crate::sheet::RevisionEntry;

pub async fn card(request: &DashboardRequest, invoice: &Invoice) -> Result<Markup> {
    let revisions = revisions_of(&request.app, invoice).await?;
    if revisions.is_empty() {
        return Ok(html! {});
    }
    let location = &request.who.location;
    let contact_id = invoice.details.parties.contact.as_ref();
    let contact = contact_of(&request.app, &location.id, contact_id).await?;
    let may_refresh = invoice.allows(Action::Refresh, location, request.today());
    let offers_refresh = may_refresh && invoice.is_outdated(contact.as_ref(), location);
    if revisions.len() == 1 && !offers_refresh {
        return Ok(html! {});
    }
    let pdf = format!("/documents/{}/invoice.pdf", invoice.id);
    let entries = revisions.iter().rev().map(|revision| RevisionEntry {
        number: revision.number,
        made_at: revision.made.at,
        total: revision.total,
        is_current: revision.number == invoice.revision,
    });
    Ok(html! {
        section.card {
            h2 { "Revisions" }
            @if offers_refresh { (refresh_offer(request, invoice)) }
            @for entry in entries { (entry.markup(request, &pdf)) }
        }
    })
}

fn refresh_offer(request: &DashboardRequest, invoice: &Invoice) -> Markup {
    html! {
        p.small.muted {
            "Your details or the customer's have changed since this invoice was issued. "
            "It shows the old ones until you update them, which makes a new revision."
        }
        div.buttons {
            (request.button(Role::Staff, path(invoice, "refresh"), "Update your and the customer's details"))
        }
    }
}
