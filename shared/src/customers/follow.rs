//! Keeps a contact's records in step with it: after a change of its addresses, and after a merge.

use domain::audit::{Actor, Audit};
use domain::contact::Contact;
use domain::customer_statement::Customer;
use domain::ids::{ContactId, LocationId};
use domain::invoice::{Lifecycle, Summary};
use domain::recurring::Recurring;

use crate::accounts::contacts::{FollowsContacts, change_series_of, contact_of, surviving_contact};
use crate::invoices::{customer_books, load_invoice, location_for_entries, save_change};
use crate::payments::{find_transaction, save_transaction};
use crate::quotes::move_quotes;
use crate::tasks::Task;
use crate::{App, Result, Tx, TxFuture};

impl FollowsContacts for App {
    fn follow_contact(self, location: LocationId, id: ContactId) -> TxFuture<'static, ()> {
        Box::pin(async move {
            while self.transact(|tx| Box::pin(take_step(tx, &location, &id))).await? {}
            Ok(())
        })
    }
}

/// The job.
pub(crate) async fn follow_contact(
    tx: &mut Tx,
    location: &LocationId,
    id: &ContactId,
) -> Result<()> {
    if take_step(tx, location, id).await? {
        tx.enqueue(location, tx.now(), Task::FollowContact(id.clone()));
    }
    Ok(())
}

/// Says whether more may be left.
async fn take_step(tx: &mut Tx, location: &LocationId, id: &ContactId) -> Result<bool> {
    let named = contact_of(tx, location, Some(id)).await?;
    let survivor = surviving_contact(tx, location, Some(id)).await?;
    let Some((named, survivor)) = named.zip(survivor) else { return Ok(false) };
    follow_some(tx, &named, &survivor, &tx.audit(Actor::System)).await?;
    Ok(!tx.has_room())
}

/// Changes the records that name one contact to follow the other, while the commit has room.
pub(super) async fn follow_some(
    tx: &mut Tx,
    named: &Contact,
    survivor: &Contact,
    audit: &Audit,
) -> Result<()> {
    let location = &*location_for_entries(tx, &named.location).await?;
    let is_merge = named.id != survivor.id;
    let customer = Customer::Contact(named.id.clone());
    let books = customer_books(&tx.preview(), &location.id, &customer).await?;

    for listed in books.own_invoices() {
        if (is_merge || is_out_of_step(listed, survivor)) && tx.has_room() {
            let invoice = load_invoice(tx, &listed.id).await?;
            if invoice.details.parties.contact.as_ref() == Some(&named.id)
                && let Some(change) = invoice.follow(survivor, location, audit)
            {
                save_change(tx, Some(&invoice), change).await?;
            }
        }
    }
    if !is_merge {
        return Ok(());
    }

    for listed in &books.payments {
        if listed.notes.contact.as_ref() == Some(&named.id) && tx.has_room() {
            let before = find_transaction(tx, &location.id, &listed.id).await?.value;
            if before.notes.contact == listed.notes.contact {
                let mut payment = before.clone();
                payment.give_to(survivor, location);
                payment.stamps.touch(audit);
                save_transaction(tx, Some(&before), payment, None).await?;
            }
        }
    }
    move_quotes(tx, named, survivor, audit).await?;
    let readdress =
        |series: &mut Recurring| series.template.parties.contact = Some(survivor.id.clone());
    change_series_of(tx, named, audit, readdress).await
}

/// A settled invoice is left as it is. Any later mail about it looks the address up by itself.
fn is_out_of_step(invoice: &Summary, contact: &Contact) -> bool {
    let is_settled =
        invoice.lifecycle != Lifecycle::Draft && !invoice.account.balance().is_positive();
    let mut delivery = invoice.delivery.clone();
    delivery.follow(contact);
    !invoice.deleted && !is_settled && delivery != invoice.delivery
}
