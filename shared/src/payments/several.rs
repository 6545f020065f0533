//! Books a gateway's payment for several invoices. Once its money has arrived, it is a payment on the
//! customer's account like one that the merchant enters.

use domain::allocation::{Cause, Move};
use domain::attempt::Attempt;
use domain::audit::Actor;
use domain::invoice::Invoice;
use domain::location::Location;
use domain::money::Money;
use domain::receipt::{AccountReceipt, ReceiptLine};
use domain::template::MailKind;
use domain::transaction::{Status, Transaction};

use super::transactions::{payers_address, save_transaction};
use crate::accounts::contacts::surviving_contact;
use crate::invoices::{load_invoice, save_change};
use crate::tasks::{MailOrder, Task};
use crate::{Error, Missing, Result, Tx};

/// `before` is the payment as it was stored while it was pending.
pub(super) async fn book_on_several(
    tx: &mut Tx,
    location: &Location,
    attempt: &Attempt,
    before: Option<&Transaction>,
    mut payment: Transaction,
) -> Result<()> {
    let audit = tx.audit(Actor::Payer);
    let mut invoices = Vec::new();
    for share in &attempt.shares {
        let invoice = load_invoice(tx, &share.invoice).await?;
        let change = invoice.receive(&payment, attempt, location, &audit);
        invoices.push(save_change(tx, Some(&invoice), change).await?);
    }
    match payment.status {
        Status::Settled => put_on_account(tx, location, attempt, &invoices, &mut payment).await?,
        Status::Pending => mail_payer(tx, MailKind::PaymentPending, &payment).await?,
        Status::Failed | Status::Voided => {
            mail_payer(tx, MailKind::PaymentFailed, &payment).await?;
            mail_merchant(tx, location, MailKind::TroubleNotice, &payment);
        }
    }
    save_transaction(tx, before, payment, None).await.map(drop)
}

/// What an invoice no longer asks for is the customer's credit, and the merchant is told.
async fn put_on_account(
    tx: &mut Tx,
    location: &Location,
    attempt: &Attempt,
    invoices: &[Invoice],
    payment: &mut Transaction,
) -> Result<()> {
    let audit = tx.audit(Actor::Payer);
    let contact = surviving_contact(tx, &location.id, attempt.visitor.as_ref()).await?;
    let contact = contact.ok_or(Error::NotFound(Missing::Contact))?;
    let day = payment.day(location);
    payment.meant_for.clear();
    payment.start_on_account(&contact, day);

    let mut lines = Vec::new();
    let mut left = payment.amount;
    for invoice in invoices {
        let takes_it = invoice.is_billed_to(&contact) && invoice.is_owed();
        let most = if takes_it { invoice.payable_without(&payment.id) } else { Money::ZERO };
        let amount = attempt.share_of(&invoice.id).min(most).min(left);
        left += -amount;
        // A move of nothing still ends the invoice's wait for this payment.
        let planned =
            Move { cause: Cause::Payment, ..Move::of_credit(invoice.id.clone(), amount, day) };
        if amount.is_positive() {
            let afterwards = invoice.allocate(payment, &planned, location, &audit).invoice;
            lines.push(ReceiptLine::new(&afterwards, amount));
        }
        if let Some(split) = &mut payment.split {
            split.plan(planned);
        }
    }
    tx.insert(&AccountReceipt::new(payment, &contact, lines, invoices.first(), location));
    if left.is_positive() {
        mail_merchant(tx, location, MailKind::OverpaidNotice, payment);
    }
    Ok(())
}

fn about(payment: &Transaction, kind: MailKind) -> MailOrder {
    MailOrder { payment: Some(payment.id.clone()), ..MailOrder::new(kind, None) }
}

async fn mail_payer(tx: &mut Tx, kind: MailKind, payment: &Transaction) -> Result<()> {
    if let Some(address) = payers_address(&tx.preview(), payment).await? {
        let order = about(payment, kind).for_payer(address);
        tx.enqueue(&payment.location, tx.now(), Task::Mail(order));
    }
    Ok(())
}

fn mail_merchant(tx: &mut Tx, location: &Location, kind: MailKind, payment: &Transaction) {
    let order = MailOrder { to: Some(location.email.clone()), ..about(payment, kind) };
    tx.enqueue(&location.id, tx.now(), Task::Mail(order));
}
