//! What an invoice knows of its customer's automatic payment. The module `autopay` does the charging.

use domain::autopay::{ChargeNotice, PlannedCharge, Wallet};
use domain::contact::Contact;
use domain::ids::{ContactId, LocationId};
use domain::invoice::Invoice;
use jiff::SignedDuration;
use jiff::civil::Date;

use super::contact_of_invoice;
use crate::records::keys;
use crate::tasks::{CollectOrder, Task};
use crate::{App, Result, Tx};

/// An invoice's own mail announces its charge. A notice follows only if that has not gone by then.
const TIME_FOR_MAIL: SignedDuration = SignedDuration::from_mins(15);

/// `None` for a customer who has never saved a method.
pub async fn find_wallet(
    app: &App,
    location: &LocationId,
    contact: &ContactId,
) -> Result<Option<Wallet>> {
    Ok(app.store.get(keys::wallet(location, contact)).await?.map(|stored| stored.value))
}

/// It costs no read for a customer who does not pay automatically.
async fn automatic_wallet(app: &App, contact: &Contact) -> Result<Option<Wallet>> {
    if !contact.paying.is_automatic {
        return Ok(None);
    }
    find_wallet(app, &contact.location, &contact.id).await
}

/// The one that still holds, if there is one.
pub(crate) async fn charge_notice(
    app: &App,
    invoice: &Invoice,
    wallet: &Wallet,
) -> Result<Option<ChargeNotice>> {
    let found = app.store.get::<ChargeNotice>(keys::charge_notice(&invoice.id)).await?;
    Ok(found.map(|stored| stored.value).filter(|notice| notice.holds_for(invoice, wallet)))
}

/// The invoice's next charge, if its customer has been told of it.
pub async fn announced_charge(
    app: &App,
    invoice: &Invoice,
    contact: &Contact,
    today: Date,
) -> Result<Option<(PlannedCharge, Wallet)>> {
    let Some(wallet) = automatic_wallet(app, contact).await? else { return Ok(None) };
    let notice = charge_notice(app, invoice, &wallet).await?.filter(|notice| !notice.is_refused);
    let charge = notice.and_then(|notice| {
        let charge = wallet.plan(invoice, contact, notice.first_sent, today)?;
        Some(charge).filter(|charge| notice.allows(*charge))
    });
    Ok(charge.map(|charge| (charge, wallet)))
}

/// Whether it is going to pay itself, so that a reminder or a late fee would be unfair.
pub(crate) async fn awaits_charge(
    app: &App,
    invoice: &Invoice,
    contact: &Contact,
    today: Date,
) -> Result<bool> {
    let announced = announced_charge(app, invoice, contact, today).await?;
    let was_declined = invoice.collection.was_declined();
    Ok(announced.is_some_and(|(_, wallet)| !(was_declined && wallet.is_in_trouble(today))))
}

/// The commit depends on the contact and the wallet. So a consent that is given at the same moment
/// either is seen here, or finds this invoice in the list.
pub(super) async fn plan_collection(tx: &mut Tx, invoice: &Invoice, is_mailed: bool) -> Result<()> {
    let Some(contact) = contact_of_invoice(tx, invoice).await? else { return Ok(()) };
    let wallet = automatic_wallet(tx, &contact).await?;
    let Some(consent) = wallet.as_ref().and_then(Wallet::consent) else { return Ok(()) };
    let is_mailed_to_them = is_mailed
        && invoice.details.delivery.email.as_ref().is_some_and(|to| contact.is_told_at(to));
    let first_look = if is_mailed_to_them { tx.now() + TIME_FOR_MAIL } else { tx.now() };
    let order = CollectOrder {
        invoice: invoice.id.clone(),
        round: invoice.collection.round,
        contact: contact.id,
        consent: consent.id.clone(),
    };
    tx.enqueue(&invoice.location, first_look, Task::Collect(order));
    Ok(())
}
