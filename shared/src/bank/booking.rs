//! Makes payments of a statement's entry, or ties it to the one that was entered by hand.

use domain::allocation::{Allocate, AllocationRow};
use domain::audit::Audit;
use domain::bank::imported::{BankEntry, EntryStatus, Match};
use domain::ids::{BankEntryId, ContactId, Id, InvoiceId, TransactionId};
use domain::invoice::Invoice;
use domain::limits;
use domain::location::Location;
use domain::money::Money;
use domain::refusal::{AllocationField, Field, Refusal};
use domain::transaction::{Means, Method, Transaction, TransactionNotes};

use crate::accounts::contacts::surviving_contact;
use crate::invoices::{find_invoice, save_change};
use crate::payments::{find_transaction, put_on_account, save_transaction};
use crate::store::ClaimSpace;
use crate::{App, Result, Tx};

/// A payment is the money of one entry only.
pub(super) const MATCHED_PAYMENTS: ClaimSpace<BankEntryId> = ClaimSpace::new("bank entry");

/// The most that `/v2` takes in a transaction's description, its payer's name and its reference.
const NOTE_CHARS: usize = 64;

pub(super) struct Booking<'a> {
    pub entry: &'a BankEntry,
    pub location: &'a Location,
    pub audit: &'a Audit,
    pub is_automatic: bool,
}

impl Booking<'_> {
    /// One payment for the invoices of one customer, whose credit any rest is. Other invoices get a
    /// payment each, and the last of them any rest.
    pub async fn pay(
        &self,
        tx: &mut Tx,
        rows: &[AllocationRow],
        contact: Option<&ContactId>,
    ) -> Result<EntryStatus> {
        if rows.len() > limits::ALLOCATIONS {
            return Err(Refusal::TooManyAllocations.into());
        }
        let mut customers = Vec::new();
        for (place, row) in rows.iter().enumerate() {
            customers.push(self.invoice(&tx.preview(), row, place).await?.details.parties.contact);
        }
        customers.dedup();
        let is_whole_for_one = matches!(rows, [only] if self.is_all_for(only));
        let customer = match (contact, customers.as_slice()) {
            (None, []) => return Err(Refusal::EntryPaysNothing.into()),
            (None, [_]) if is_whole_for_one => None,
            (Some(named), [Some(own)]) if is_whole_for_one && named == own => None,
            (Some(named), _) => Some(named.clone()),
            (None, [own]) => own.clone(),
            (None, _) => None,
        };
        let payments = match &customer {
            Some(contact) => vec![self.pay_on_account(tx, rows, contact).await?],
            None => self.pay_each(tx, rows).await?,
        };
        for payment in &payments {
            tx.insert(&MATCHED_PAYMENTS.claim(&self.location.id, payment.as_str(), &self.entry.id));
        }
        let only_customer = if let [only] = customers.as_slice() { only.clone() } else { None };
        Ok(EntryStatus::Booked(Match {
            payments,
            invoices: rows.iter().map(|row| row.invoice.clone()).collect(),
            contact: customer.or(only_customer),
            is_automatic: self.is_automatic,
        }))
    }

    fn is_all_for(&self, row: &AllocationRow) -> bool {
        let entry = &self.entry.entry;
        let read = |raw| Transaction::checked_amount(raw, entry.currency);
        row.amount.as_ref().is_none_or(|raw| read(raw) == Ok(entry.amount))
    }

    async fn invoice(&self, app: &App, row: &AllocationRow, place: usize) -> Result<Invoice> {
        let found = find_invoice(app, &self.location.id, &row.invoice).await;
        let field = Field::Allocation(place, AllocationField::Invoice);
        Ok(found.map_err(|error| error.not_found_as(Refusal::UnknownInvoice).at(field))?.value)
    }

    fn new_payment(&self, tx: &Tx, amount: Money, contact: Option<ContactId>) -> Transaction {
        let Self { location, audit, .. } = *self;
        let entry = &self.entry.entry;
        let today = location.zone.day(audit.at);
        let short = |text: &String| text.chars().take(NOTE_CHARS).collect::<String>();
        let notes = TransactionNotes {
            contact,
            means: Some(Means::WireTransfer),
            payer_name: entry.payer.as_ref().map(short),
            description: Some(&entry.text).filter(|text| !text.is_empty()).map(short),
            reference: entry.bank_id.as_ref().or(entry.references.first()).map(short),
            ..TransactionNotes::default()
        };
        Transaction {
            received: (entry.date < today).then(|| location.zone.start_of(entry.date)),
            booked: Some(self.entry.booking_day(location, today)),
            notes,
            ..Transaction::new(
                tx.new_id(),
                location,
                Method::Cash,
                entry.currency.of(amount),
                audit,
            )
        }
    }

    async fn pay_on_account(
        &self,
        tx: &mut Tx,
        rows: &[AllocationRow],
        contact: &ContactId,
    ) -> Result<TransactionId> {
        let found = surviving_contact(tx, &self.location.id, Some(contact)).await?;
        let is_known = found.is_some_and(|contact| !contact.deleted || !rows.is_empty());
        if !is_known {
            return Err(Refusal::UnknownContact.into());
        }
        let payment = self.new_payment(tx, self.entry.entry.amount, Some(contact.clone()));
        let allocate = Allocate::Rows(rows.to_vec());
        Ok(put_on_account(tx, payment, &allocate, self.location, self.audit).await?.id)
    }

    async fn pay_each(&self, tx: &mut Tx, rows: &[AllocationRow]) -> Result<Vec<TransactionId>> {
        if rows.len() > limits::PAYMENTS_PER_TRANSFER {
            return Err(Refusal::TooManyPayers.into());
        }
        let currency = self.entry.entry.currency;
        let mut left = self.entry.entry.amount;
        let mut payments = Vec::new();
        for (place, row) in rows.iter().enumerate() {
            let about =
                |within| move |refusal: Refusal| refusal.at(Field::Allocation(place, within));
            if rows[..place].iter().any(|earlier| earlier.invoice == row.invoice) {
                return Err(about(AllocationField::Invoice)(Refusal::AllocatedTwice).into());
            }
            let invoice = self.invoice(tx, row, place).await?;
            let is_last = place + 1 == rows.len();
            let amount = match &row.amount {
                Some(raw) => Transaction::checked_amount(raw, currency),
                None if is_last => Ok(left),
                None => Ok(invoice.payable().money.min(left)),
            };
            let amount = amount.and_then(|amount| match amount {
                _ if amount > left || !left.is_positive() => {
                    Err(Refusal::BeyondPayment(currency.of(left)))
                }
                _ if !amount.is_positive() => Err(Refusal::BeyondBalance(invoice.payable())),
                _ if is_last && amount < left => {
                    Err(Refusal::EntryLeftOver(currency.of(left - amount)))
                }
                _ => Ok(amount),
            });
            let amount = amount.map_err(about(AllocationField::Amount))?;
            left += -amount;

            let mut payment = self.new_payment(tx, amount, invoice.details.parties.contact.clone());
            payment.invoice = Some(invoice.id.clone());
            let change = match row.write_off {
                true => invoice.record_and_write_off(&payment, self.location, self.audit),
                false => invoice.record(&payment, self.location, self.audit),
            };
            let change = change.map_err(about(AllocationField::Invoice))?;
            let paid = save_change(tx, Some(&invoice), change).await?;
            self.spare_late_fees(tx, &paid, &payment).await?;
            payments.push(save_transaction(tx, None, payment, Some(&invoice)).await?.id);
        }
        Ok(payments)
    }

    /// A payer whose money came in time owes no late fee, on whatever day it has to be booked.
    async fn spare_late_fees(
        &self,
        tx: &mut Tx,
        invoice: &Invoice,
        payment: &Transaction,
    ) -> Result<()> {
        let came = self.entry.entry.date;
        if payment.day(self.location) > came
            && let Some(change) =
                invoice.undo_late_fees_after(came, payment.amount, self.location, self.audit)
        {
            save_change(tx, Some(invoice), change).await?;
        }
        Ok(())
    }

    /// Books nothing.
    pub async fn recognise(&self, tx: &mut Tx, id: &TransactionId) -> Result<EntryStatus> {
        let location = &self.location.id;
        let found = find_transaction(tx, location, id).await;
        let payment = found.map_err(|error| error.not_found_as(Refusal::UnknownTransaction))?;
        if !payment.could_record(&self.entry.entry) {
            return Err(Refusal::NotThatTransfer(self.entry.entry.sum()).into());
        }
        if MATCHED_PAYMENTS.holder(tx, location, id.as_str()).await?.is_some() {
            return Err(Refusal::PaymentMatched.into());
        }
        tx.insert(&MATCHED_PAYMENTS.claim(location, id.as_str(), &self.entry.id));
        let shares = payment.allocations().unwrap_or_default();
        Ok(EntryStatus::Recorded(Match {
            payments: vec![id.clone()],
            invoices: shares.into_iter().map(|share| share.invoice).collect::<Vec<InvoiceId>>(),
            contact: payment.notes.contact.clone(),
            is_automatic: self.is_automatic,
        }))
    }
}
