//! Applying a customer's credit. It moves a share of a payment, and is never new cash.

use domain::allocation::Move;
use domain::amount_text::RawAmount;
use domain::audit::Audit;
use domain::contact::Contact;
use domain::customer_statement::Customer;
use domain::ids::{ContactId, InvoiceId, TransactionId};
use domain::invoice::Invoice;
use domain::location::Location;
use domain::money::{Currency, Money};
use domain::refusal::{Field, Refusal};
use domain::transaction::Transaction;
use jiff::civil::Date;

use super::transactions::save_transaction;
use super::{find_transaction, transactions_by_id};
use crate::access::Staff;
use crate::invoices::credit_sources::{AppliesCredit, CreditHolder, credit_sources};
use crate::invoices::{
    contact_of_invoice, customer_books, find_invoice, load_invoice, location_for_entries,
};
use crate::records::keys;
use crate::{App, Result, Tx, TxFuture};

/// What one payment can give to another invoice, or be refunded.
#[derive(Clone, Debug)]
pub struct Credit {
    pub payment: Transaction,
    /// The invoice that it has overpaid. `None` for what it has not allocated.
    pub on_invoice: Option<InvoiceId>,
    pub amount: Money,
}

#[derive(Clone, Debug, Default)]
pub struct ApplyCredit {
    /// By default as much as fits.
    pub amount: Option<RawAmount>,
}

/// In all currencies, the oldest payment's first.
pub async fn credits_of(
    app: &App,
    location: &Location,
    contact: &ContactId,
) -> Result<Vec<Credit>> {
    let mut holders = credit_sources(app, &location.id, contact).await?;
    if location.is_being_upgraded() {
        let books = customer_books(app, &location.id, &Customer::Contact(contact.clone())).await?;
        for invoice in books.own_invoices().filter(|invoice| invoice.account.excess().is_positive())
        {
            let holder = CreditHolder::Invoice(invoice.id.clone());
            if !holders.contains(&holder) {
                holders.push(holder);
            }
        }
    }

    let mut credits = Vec::new();
    for holder in holders {
        match holder {
            CreditHolder::Payment(id) => {
                credits.extend(unallocated(find_transaction(app, &location.id, &id).await?.value));
            }
            CreditHolder::Invoice(id) => {
                credits.extend(overpaid(app, &load_invoice(app, &id).await?.value).await?);
            }
        }
    }
    credits.sort_by_key(|credit| (credit.payment.received_at(), credit.payment.stamps.created.at));
    Ok(credits)
}

fn unallocated(payment: Transaction) -> Option<Credit> {
    let amount = payment.split.as_ref()?.free_credit();
    let can_give = amount.is_positive() && payment.can_give_credit();
    can_give.then_some(Credit { payment, on_invoice: None, amount })
}

/// The excess is that of the latest payments. What is being refunded is no longer part of it.
pub async fn overpaid(app: &App, invoice: &Invoice) -> Result<Vec<Credit>> {
    if !invoice.account.excess().is_positive() {
        return Ok(Vec::new());
    }
    let payments =
        transactions_by_id(app, &invoice.location, &invoice.account.transactions).await?;
    let being_refunded: Money =
        payments.iter().map(|payment| payment.net() - payment.refundable()).sum();
    let mut left = invoice.account.excess() - being_refunded;
    let mut credits = Vec::new();
    for payment in payments.into_iter().rev().filter(Transaction::can_give_credit) {
        let amount = left.min(payment.share_of(&invoice.id));
        if amount.is_positive() {
            left += -amount;
            credits.push(Credit { payment, on_invoice: Some(invoice.id.clone()), amount });
        }
    }
    Ok(credits)
}

/// The part of those invoices' excess that is this payment's.
pub async fn overpaid_by(
    app: &App,
    payment: &TransactionId,
    invoices: &[Invoice],
) -> Result<Money> {
    let mut sum = Money::ZERO;
    for invoice in invoices {
        let credits = overpaid(app, invoice).await?;
        let own = credits.iter().filter(|credit| credit.payment.id == *payment);
        sum += own.map(|credit| credit.amount).sum::<Money>();
    }
    Ok(sum)
}

/// What those credits come to in that currency.
pub fn usable_credit(credits: &[Credit], currency: Currency) -> Money {
    let usable = credits.iter().filter(|credit| credit.payment.currency == currency);
    usable.map(|credit| credit.amount).sum()
}

pub async fn apply_credit(
    tx: &mut Tx,
    staff: &Staff,
    id: &InvoiceId,
    command: &ApplyCredit,
) -> Result<Invoice> {
    let location = &*location_for_entries(tx, &staff.location.id).await?;
    let invoice = find_invoice(tx, &location.id, id).await?.value;
    // A merge may move it and its customer's credit to another contact before that credit is read.
    tx.confirm_before_failing(keys::invoice(id));
    let audit = staff.audit(tx);
    let today = location.zone.day(audit.at);
    location.check_open(today)?;
    invoice.check_credit(location, today)?;

    let currency = invoice.currency;
    let wanted = command.amount.as_ref().map(|raw| Transaction::checked_amount(raw, currency));
    let wanted = wanted.transpose().map_err(|refusal| refusal.at(Field::CreditAmount))?;
    let owed = invoice.payable();
    if wanted.is_some_and(|wanted| wanted > owed.money) {
        return Err(Refusal::BeyondBalance(owed).into());
    }
    let applied = apply_up_to(tx, &invoice, wanted.unwrap_or(owed.money), location, &audit).await?;
    if !applied.is_positive() {
        return Err(Refusal::NoCredit(currency).into());
    }
    if wanted.is_some_and(|wanted| applied < wanted) {
        return Err(Refusal::BeyondCredit(currency.of(applied)).into());
    }
    Ok(load_invoice(tx, id).await?.value)
}

impl AppliesCredit for Tx {
    fn apply_credit_at_issue(&mut self, invoice: Invoice) -> TxFuture<'_, Invoice> {
        Box::pin(async move {
            let location = &*location_for_entries(self, &invoice.location).await?;
            let audit = invoice.stamps.modified.clone();
            let applies = location.customers.apply_credit_at_issue
                && !invoice.account.book.is_imported()
                && invoice.check_credit(location, location.booking_day(audit.at)).is_ok();
            if !applies {
                return Ok(invoice);
            }
            let today = location.zone.day(audit.at);
            let free = credit_for_new(&self.preview(), &invoice, location, today).await?;
            apply_up_to(self, &invoice, invoice.payable().money.min(free), location, &audit)
                .await?;
            Ok(load_invoice(self, &invoice.id).await?.value)
        })
    }
}

/// What a new invoice can take without bringing back an older debt that the credit was to pay.
async fn credit_for_new(
    app: &App,
    invoice: &Invoice,
    location: &Location,
    today: Date,
) -> Result<Money> {
    let Some(contact) = contact_of_invoice(app, invoice).await? else { return Ok(Money::ZERO) };
    let usable = usable_credit(&credits_of(app, location, &contact.id).await?, invoice.currency);
    if !usable.is_positive() {
        return Ok(Money::ZERO);
    }
    let mut books = customer_books(app, &location.id, &Customer::Contact(contact.id)).await?;
    books.invoices.retain(|other| other.id != invoice.id);
    Ok((usable - books.credit_spoken_for(invoice.currency, today)).or_zero_if_negative())
}

/// Returns how much it has applied. It stops early if the commit has no room for another payment.
pub(crate) async fn apply_up_to(
    tx: &mut Tx,
    invoice: &Invoice,
    most: Money,
    location: &Location,
    audit: &Audit,
) -> Result<Money> {
    let contact = contact_of_invoice(tx, invoice).await?;
    let Some(contact) = contact.filter(|_| most.is_positive()) else { return Ok(Money::ZERO) };
    let day = location.booking_day(audit.at);
    let mut applied = Money::ZERO;
    for found in credits_of(&tx.preview(), location, &contact.id).await? {
        if found.payment.currency != invoice.currency || applied == most || !tx.has_room() {
            continue;
        }
        let Some(credit) = confirm(tx, &contact, &found.payment.id, found.on_invoice).await? else {
            continue;
        };
        let amount = credit.amount.min(most - applied);
        let mut payment = credit.payment.clone();
        let split = payment.put_on_account(&contact, day);
        if let Some(source) = credit.on_invoice {
            split.plan(Move::of_credit(source, -amount, day));
        }
        split.plan(Move::of_credit(invoice.id.clone(), amount, day));
        payment.stamps.touch(audit);
        save_transaction(tx, Some(&credit.payment), payment, None).await?;
        applied += amount;
    }
    Ok(applied)
}

/// Reads the credit again through the transaction, so that two people cannot both spend it.
async fn confirm(
    tx: &mut Tx,
    contact: &Contact,
    payment: &TransactionId,
    on_invoice: Option<InvoiceId>,
) -> Result<Option<Credit>> {
    let payment = find_transaction(tx, &contact.location, payment).await?.value;
    let is_theirs = payment.split.as_ref().is_none_or(|split| split.contact() == Some(&contact.id));
    if !is_theirs || !payment.can_give_credit() {
        return Ok(None);
    }
    let Some(id) = on_invoice else { return Ok(unallocated(payment)) };
    let source = load_invoice(tx, &id).await?;
    // The commit depends on the invoice, which changes with any of its payments' shares.
    let amount = overpaid_by(&tx.preview(), &payment.id, std::slice::from_ref(&source)).await?;
    let is_there =
        amount.is_positive() && source.check_payer(&contact.id, payment.currency).is_ok();
    Ok(is_there.then_some(Credit { payment, on_invoice: Some(id), amount }))
}
