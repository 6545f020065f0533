//! Checks the allocations that a merchant asks for against their invoices, and plans their moves.

use std::sync::Arc;

use domain::allocation::{Allocate, AllocationRow, Allocator, Cause, Move};
use domain::audit::Audit;
use domain::contact::Contact;
use domain::customer_books::oldest_first;
use domain::customer_statement::Customer;
use domain::ids::{InvoiceId, LocationId};
use domain::invoice::{Invoice, Summary};
use domain::limits;
use domain::location::Location;
use domain::receipt::ReceiptLine;
use domain::refusal::{Field, Refusal};
use domain::reversal::Kind;
use domain::transaction::Transaction;
use jiff::civil::Date;

use crate::accounts::contacts::surviving_contact;
use crate::invoices::{customer_books, invoices_by_id, load_invoice, with_book};
use crate::{App, Result, Tx};

/// Invoices of a list that the first commit depends on. A later step reads its own again.
const IN_FIRST_COMMIT: usize = 15;

/// After so many runs a list that differs from its invoices is taken as it is. The amounts are the
/// invoices' own either way.
const MOST_NEW_LISTS: usize = 5;

/// The invoice at that place of a list, also a deleted one. `None` if the location has no such invoice.
pub(super) async fn listed_invoice(
    tx: &Tx,
    location: &LocationId,
    id: &InvoiceId,
    place: usize,
) -> Result<Option<Invoice>> {
    let reader: App = if place < IN_FIRST_COMMIT { App::clone(tx) } else { tx.preview() };
    match invoices_by_id(&reader, location, std::slice::from_ref(id)).await?.pop() {
        Some(invoice) => with_book(&reader, invoice).await.map(Some),
        None => Ok(None),
    }
}

/// The one that says whose the payment is and in which currency, unless the command does.
pub(super) async fn first_invoice(
    tx: &Tx,
    location: &LocationId,
    allocate: &Allocate,
) -> Result<Option<Invoice>> {
    match allocate {
        Allocate::Rows(rows) if !rows.is_empty() => {
            listed_invoice(tx, location, &rows[0].invoice, 0).await
        }
        Allocate::Rows(_) | Allocate::OldestFirst => Ok(None),
    }
}

pub(super) struct Allocating<'a> {
    pub allocate: &'a Allocate,
    pub contact: &'a Contact,
    pub location: &'a Location,
    pub audit: &'a Audit,
    pub day: Date,
    pub cause: Cause,
}

impl Allocating<'_> {
    /// Queues the moves in a payment that is on the contact's account. Returns what a receipt says of them.
    pub async fn plan(&self, tx: &mut Tx, payment: &mut Transaction) -> Result<Vec<ReceiptLine>> {
        let is_oldest_first = matches!(self.allocate, Allocate::OldestFirst);
        let mut listed = Vec::new();
        let rows = match self.allocate {
            Allocate::Rows(rows) if rows.len() > limits::ALLOCATIONS => {
                return Err(Refusal::TooManyAllocations.into());
            }
            Allocate::Rows(rows) => rows.clone(),
            Allocate::OldestFirst => {
                listed = self.oldest_first(tx, payment).await?;
                listed.iter().map(|invoice| AllocationRow::new(invoice.id.clone())).collect()
            }
        };

        let mut allocator =
            Allocator::new(payment, self.contact, self.location, self.day, self.cause.clone());
        let summaries: Vec<&Summary> = listed.iter().map(|invoice| &**invoice).collect();
        let by_date = oldest_first(&summaries, |_| allocator.new_money());
        let mut lines = Vec::new();
        for (place, row) in rows.iter().enumerate() {
            if is_oldest_first && allocator.is_used_up() {
                break;
            }
            let invoice = listed_invoice(tx, &self.location.id, &row.invoice, place).await?;
            // What has changed this invoice since the list was read may have reopened an older one.
            if let Some((invoice, listed)) = invoice.as_ref().zip(listed.get(place))
                && invoice.account.balance() != listed.account.balance()
                && tx.earlier_runs() < MOST_NEW_LISTS
            {
                return Err(tx.start_over());
            }
            let wanted = match &invoice {
                Some(invoice) if is_oldest_first => {
                    allocator.add_if_it_fits(invoice, by_date[place])
                }
                invoice => allocator.add(row, invoice.as_ref()),
            };
            if let Some((wanted, invoice)) = wanted.zip(invoice) {
                lines.push(self.receipt_line(payment, wanted, &invoice));
            }
        }
        let moves = allocator.finish()?;
        if let Some(split) = &mut payment.split {
            moves.into_iter().for_each(|planned| split.plan(planned));
        }
        Ok(lines)
    }

    fn receipt_line(&self, payment: &Transaction, wanted: &Move, invoice: &Invoice) -> ReceiptLine {
        let afterwards = invoice.allocate(payment, wanted, self.location, self.audit).invoice;
        ReceiptLine::new(&afterwards, wanted.amount)
    }

    /// The customer's open invoices, and those that this payment is on now.
    async fn oldest_first(&self, tx: &Tx, payment: &Transaction) -> Result<Vec<Arc<Summary>>> {
        let customer = Customer::Contact(self.contact.id.clone());
        let books = customer_books(&tx.preview(), &self.location.id, &customer).await?;
        let today = self.location.zone.day(self.audit.at);
        let mut invoices = books.own_invoices().collect::<Vec<_>>();
        invoices.retain(|invoice| {
            let has_share = !invoice.deleted && payment.share_of(&invoice.id).is_positive();
            invoice.currency == payment.currency && (invoice.standing(today).is_open() || has_share)
        });
        invoices.sort_by_key(|invoice| invoice.age_order());
        invoices.truncate(limits::ALLOCATIONS);
        Ok(invoices.into_iter().cloned().collect())
    }
}

/// Plans new allocations for an earlier payment, from today. `before` is that payment as it is stored.
pub(super) async fn reallocate(
    tx: &mut Tx,
    before: &Transaction,
    payment: &mut Transaction,
    allocate: &Allocate,
    location: &Location,
    audit: &Audit,
) -> Result<()> {
    if !payment.is_received() || payment.reversed_by(Kind::Void).is_some() {
        return Err(Refusal::NotReceived.at(Field::Allocations).into());
    }
    payment.check_no_refund_under_way().map_err(|refusal| refusal.at(Field::Allocations))?;
    let today = location.zone.day(audit.at);
    location.check_open(today)?;

    let contact = payer(tx, before, payment, allocate).await?;
    payment.put_on_account(&contact, today).check_room()?;
    payment.give_to(&contact, location);
    let cause = Cause::Credit;
    let allocating = Allocating { allocate, contact: &contact, location, audit, day: today, cause };
    allocating.plan(tx, payment).await?;

    let planned = payment.split.as_ref().map(|split| split.planned()).unwrap_or_default();
    payment.invoice.take_if(|id| planned.iter().all(|allocation| allocation.invoice != *id));
    Ok(())
}

/// The contact that the command names, or else that of the invoice which holds the payment whole, or
/// else the payment's own, or else that of the first row.
async fn payer(
    tx: &Tx,
    before: &Transaction,
    payment: &Transaction,
    allocate: &Allocate,
) -> Result<Contact> {
    let mut id = payment.notes.contact.clone();
    if let Some(invoice) = payment.invoice.as_ref().filter(|_| payment.split.is_none())
        && id == before.notes.contact
    {
        id = load_invoice(tx, invoice).await?.value.details.parties.contact.or(id);
    }
    if id.is_none() {
        let first = first_invoice(tx, &payment.location, allocate).await?;
        id = first.and_then(|invoice| invoice.details.parties.contact);
    }
    Ok(surviving_contact(tx, &payment.location, id.as_ref()).await?.ok_or(Refusal::NoContact)?)
}
