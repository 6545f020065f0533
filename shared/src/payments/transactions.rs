//! Reading and writing transactions.

use std::collections::HashSet;

use domain::contact::PayersAddress;
use domain::ids::{LocationId, TransactionId};
use domain::invoice::Invoice;
use domain::limits;
use domain::refusal::Refusal;
use domain::template::MailKind;
use domain::transaction::{Status, Transaction};

use super::posting::post_moves;
use super::receipts::add_receipt;
use crate::accounts::contacts::contact_of;
use crate::hooks::{HookEvent, RecordChange, announce};
use crate::invoices::credit_sources::{CreditSource, replace_source};
use crate::invoices::load_invoice;
use crate::records::keys;
use crate::store::ClaimSpace;
use crate::tasks::{MailOrder, Task};
use crate::{App, Error, Missing, Result, Stored, Tx};

const OWN_KEYS: ClaimSpace<TransactionId> = ClaimSpace::new("transaction");

pub async fn find_transaction(
    app: &App,
    location: &LocationId,
    id: &TransactionId,
) -> Result<Stored<Transaction>> {
    let found = app.store.get(keys::transaction(location, id)).await?;
    found.ok_or(Error::NotFound(Missing::Transaction))
}

/// By the merchant's own key.
pub async fn transaction_with_key(
    app: &App,
    location: &LocationId,
    key: &str,
) -> Result<Option<TransactionId>> {
    OWN_KEYS.holder(app, location, key).await
}

pub(super) async fn claim_own_key(
    tx: &mut Tx,
    location: &LocationId,
    id: &TransactionId,
    key: Option<&str>,
) -> Result<()> {
    OWN_KEYS.change(tx, location, id, None, key, Refusal::TransactionKeyTaken).await
}

pub async fn transactions_by_id(
    app: &App,
    location: &LocationId,
    ids: &[TransactionId],
) -> Result<Vec<Transaction>> {
    app.store.get_many(ids.iter().map(|id| keys::transaction(location, id)).collect()).await
}

/// The invoices' payments, their bank debits under way, and the refunds of those payments, oldest first.
pub async fn transactions_of(
    app: &App,
    location: &LocationId,
    invoices: &[Invoice],
) -> Result<Vec<Transaction>> {
    let mut ids = Vec::new();
    for invoice in invoices {
        ids.extend(invoice.account.transactions.iter().cloned());
        ids.extend(invoice.pending.iter().map(|(debit, _)| debit.clone()));
    }
    // One that came in on an invoice goes on naming it after all its money has been applied elsewhere.
    let receipts = invoices.iter().flat_map(|invoice| invoice.account.book.receipts());
    let listed: HashSet<TransactionId> = ids.iter().cloned().collect();
    ids.extend(receipts.map(|receipt| receipt.payment).filter(|id| !listed.contains(id)).cloned());
    let mut all = transactions_by_id(app, location, &ids).await?;
    all.retain(|payment| {
        listed.contains(&payment.id) || invoices.iter().any(|invoice| payment.is_on(&invoice.id))
    });
    let refunds: Vec<_> = all.iter().flat_map(Transaction::refund_ids).cloned().collect();
    all.extend(transactions_by_id(app, location, &refunds).await?);
    all.sort_by_key(|transaction| transaction.stamps.created.at);
    Ok(all)
}

/// Of those, the ones that this invoice lists, [as it does](Transaction::as_on).
pub fn transactions_on(invoice: &Invoice, all: &[Transaction]) -> Vec<Transaction> {
    let is_split =
        |id: &TransactionId| all.iter().any(|each| each.id == *id && each.split.is_some());
    let is_netted = |refund: &&Transaction| refund.refund_of.as_ref().is_some_and(is_split);
    all.iter().filter(|each| !is_netted(each)).filter_map(|each| each.as_on(&invoice.id)).collect()
}

/// Stages a new or changed transaction, with its receipts, postbacks and planned moves.
/// `paid` is the invoice that it has just been put towards whole.
pub(crate) async fn save_transaction(
    tx: &mut Tx,
    before: Option<&Transaction>,
    mut payment: Transaction,
    paid: Option<&Invoice>,
) -> Result<Transaction> {
    let location = payment.location.clone();
    let paid = paid.filter(|_| payment.split.is_none());
    let has_just_come = before.is_none_or(|before| before.status == Status::Pending);
    for address in receipt_addresses(tx, &payment, has_just_come, paid).await? {
        if payment.note_receipt(&address.email) {
            let order =
                MailOrder::new(MailKind::Receipt, payment.invoice.clone()).for_payer(address);
            let order = MailOrder { payment: Some(payment.id.clone()), ..order };
            tx.enqueue(&location, tx.now(), Task::Mail(order));
        }
    }
    if let Some(invoice) = paid.filter(|_| payment.is_received()) {
        add_receipt(tx, &invoice.id, &payment).await?;
    }
    if before.is_some_and(|before| before.invoice != payment.invoice) {
        move_refunds(tx, &payment).await?;
    }
    let change = match before {
        Some(_) => {
            tx.save_listed(&payment);
            RecordChange::Update
        }
        None => {
            tx.insert_listed(&payment);
            RecordChange::Create
        }
    };
    let event = HookEvent::Transaction(change, payment.id.clone(), payment.product.clone());
    announce(tx, &location, event).await?;
    replace_source(
        tx,
        before.and_then(CreditSource::of_payment),
        CreditSource::of_payment(&payment),
    );
    post_moves(tx, payment).await
}

async fn receipt_addresses(
    app: &App,
    payment: &Transaction,
    has_just_come: bool,
    paid: Option<&Invoice>,
) -> Result<Vec<PayersAddress>> {
    if !payment.is_received() || !payment.net().is_positive() {
        return Ok(Vec::new());
    }
    let named = payment.notes.receipt_email.clone();
    let mut addresses =
        Vec::from_iter(named.map(|email| PayersAddress { email, of_contact: None }));
    match paid {
        Some(invoice) => addresses.extend(invoice.payers_address()),
        None if has_just_come && payment.split.is_some() => {
            addresses.extend(payers_address(app, payment).await?)
        }
        None if has_just_come => {
            let contact =
                contact_of(app, &payment.location, payment.notes.contact.as_ref()).await?;
            let contact = contact.filter(|contact| contact.details.wants_receipts);
            addresses.extend(contact.and_then(|contact| contact.payers_address()));
        }
        None => {}
    }
    Ok(addresses)
}

/// Of a payment on a customer's account: the contact's, or else that of its first invoice.
pub(super) async fn payers_address(
    app: &App,
    payment: &Transaction,
) -> Result<Option<PayersAddress>> {
    let contact = contact_of(app, &payment.location, payment.notes.contact.as_ref()).await?;
    if let Some(address) = contact.and_then(|contact| contact.payers_address()) {
        return Ok(Some(address));
    }
    let planned = payment.split.as_ref().map(|split| split.planned()).unwrap_or_default();
    let Some(first) = planned.first().or(payment.meant_for.first()) else { return Ok(None) };
    Ok(load_invoice(app, &first.invoice).await?.payers_address())
}

/// A refund is listed under the invoice of its payment.
async fn move_refunds(tx: &mut Tx, payment: &Transaction) -> Result<()> {
    let ids: Vec<_> = payment.refund_ids().take(limits::REFUNDS_PER_PAYMENT).cloned().collect();
    for refund in transactions_by_id(tx, &payment.location, &ids).await? {
        tx.save_listed(&Transaction { invoice: payment.invoice.clone(), ..refund });
    }
    Ok(())
}
