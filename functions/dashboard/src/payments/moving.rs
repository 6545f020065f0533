//! Changes which invoices a payment is on, and whose account.

use maud::html;
use shared::accounts::contacts::surviving_contact;
use shared::domain::allocation::Allocation;
use shared::domain::contact::{Contact, ContactRef};
use shared::domain::ids::{ContactId, Id};
use shared::domain::invoice::Invoice;
use shared::domain::refusal::Refusal;
use shared::domain::transaction::{NotesPatch, Transaction};
use shared::payments::{EditTransaction, edit_transaction, find_transaction};
use shared::{App, Given, Tx};
use web::Json;

use super::split::Split;
use super::{
    carried, changed_since_seen, fingerprint, invoices_of, overpaid, path, split_view,
    unknown_customer,
};
use crate::customers::{self, choose};
use crate::error::{Answer, Result};
use crate::frame::Heading;
use crate::notices::Confirmation;
use crate::request::DashboardRequest;

/// A payment that is whole on an invoice is that invoice's customer's.
pub fn owner<'a>(payment: &'a Transaction, invoices: &'a [Invoice]) -> Option<&'a ContactId> {
    match invoices.first().filter(|_| payment.split.is_none()) {
        Some(invoice) => invoice.details.parties.contact.as_ref(),
        None => payment.notes.contact.as_ref(),
    }
}

struct Moving {
    payment: Transaction,
    contact: Contact,
    shares: Vec<Allocation>,
    split: Split,
}

impl Moving {
    async fn of(app: &App, request: &DashboardRequest) -> Result<Self> {
        let payment = find_transaction(app, request.location(), &request.id("id")?).await?.value;
        if !payment.net().is_positive() {
            return Err(Refusal::NotReceived.into());
        }
        payment.check_no_refund_under_way()?;
        let shares = payment.allocations().unwrap_or_default();
        // Only money that is on no invoice can go to another customer.
        let id = match carried(request, "contact_id").filter(|_| shares.is_empty()) {
            Some(chosen) => ContactId::parse(chosen),
            None if payment.split.is_some() => payment.notes.contact.clone(),
            None => owner(&payment, &invoices_of(request, &payment).await?).cloned(),
        };
        let contact = surviving_contact(app, request.location(), id.as_ref()).await?;
        let contact = contact.ok_or_else(unknown_customer)?;
        let books = customers::books(request, &contact).await?;
        let split = Split::new(request, &books, payment.currency, &shares);
        Ok(Self { payment, contact, shares, split })
    }

    /// The form starts with the present allocations. To apply credit, it offers that to the oldest invoices.
    fn preset(&mut self, applies_credit: bool) {
        for row in &mut self.split.rows {
            let kept = if applies_credit { row.share.min(row.owed) } else { row.share };
            row.is_ticked = applies_credit || kept.is_positive();
            if kept.is_positive() {
                row.typed = self.payment.currency.of(kept).decimal().to_string();
            }
        }
    }
}

pub async fn choose_customer(request: DashboardRequest) -> Answer {
    let payment = find_transaction(&request.app, request.location(), &request.id("id")?).await?;
    let path = path(&payment.id);
    let link = |contact: &Contact| format!("{path}/move?contact_id={}", contact.id);
    let question = format!("Whose is the payment of {}?", request.money(payment.sum()));
    let content = choose::card(&request, &question, None, link).await?;
    request.page(Heading::new("Choose a customer").under("Payment", &path), html! {}, content).await
}

pub async fn show(request: DashboardRequest) -> Answer {
    let mut moving = Moving::of(&request.app, &request).await?;
    let path = path(&moving.payment.id);
    let form = request.form(format!("{path}/move"), Json::Null).guarded();
    if !form.was_posted() {
        moving.preset(request.query.get("apply").is_some() || moving.shares.is_empty());
    }
    let Moving { payment, contact, mut split, .. } = moving;
    split.divide(Some(payment.net()));
    if let Some(preview) = split.preview(&request, &form) {
        return Ok(preview);
    }
    let overpaid = overpaid(&request, &payment).await?;
    let fields = html! {
        input type="hidden" name="contact_id" value=(contact.id);
        (form.seen_field(&fingerprint(&payment, overpaid)))
        (split.controls(&request, &form))
        (split_view::buttons("Save", &request.url(&path)))
    };
    let content = html! {
        section.card.sheet {
            h2 {
                (request.money(payment.currency.of(payment.net()))) " from " bdi { (customers::name(&contact)) }
                ", received " (request.day(payment.day(&request.who.location)))
            }
            p.small.muted {
                "Each invoice shows what it owes without this payment. \
                 A change counts from today, and sends no receipt."
            }
            (form.around(fields))
        }
    };
    request.page(Heading::new("Apply payment").under("Payment", &path), html! {}, content).await
}

pub async fn save(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    let staff = request.staff()?;
    let Moving { payment, contact, shares, mut split } = Moving::of(tx, request).await?;
    split.divide(Some(payment.net()));
    let allocate = split.allocate()?;
    let is_theirs = payment.notes.contact.as_ref() == Some(&contact.id) && payment.split.is_some();
    let is_as_it_stands = split.is_same_as(&shares) && (is_theirs || !shares.is_empty());
    if !is_as_it_stands {
        changed_since_seen(request, &payment).await?.finish_with(split.check_unchanged(request))?;
        let contact = Given::Is(ContactRef::Id(contact.id));
        let command = EditTransaction {
            notes: NotesPatch { contact, ..NotesPatch::default() },
            allocate: Some(allocate),
            ..EditTransaction::default()
        };
        let edited = edit_transaction(tx, &staff, &payment.id, &command).await;
        edited.map_err(|error| split.at_rows(request, error))?;
    }
    request.done(path(&payment.id), Confirmation::Saved)
}
