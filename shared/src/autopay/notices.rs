//! What a mail says of automatic payment, and the record that a charge has been announced.

use domain::autopay::ChargeNotice;
use domain::contact::Contact;
use domain::invoice::Invoice;
use domain::location::Location;
use domain::template::MailKind;

use super::outlook::{Outlook, outlook};
use crate::invoices::find_wallet;
use crate::ports::AutopayNote;
use crate::{App, Result, Tx, Urls};

pub(crate) async fn is_notice_due(
    app: &App,
    location: &Location,
    invoice: &Invoice,
    contact: &Contact,
) -> Result<bool> {
    let Some(wallet) = find_wallet(app, &location.id, &contact.id).await? else { return Ok(false) };
    let outlook = outlook(app, location, invoice, contact, &wallet).await?;
    Ok(outlook.is_notice_due(location.zone.day(app.now())))
}

/// `None` for a mail that has nothing to say of it.
pub(crate) async fn autopay_note(
    app: &App,
    urls: &Urls,
    kind: MailKind,
    invoice: Option<&Invoice>,
    contact: &Contact,
) -> Result<Option<AutopayNote>> {
    let is_relevant = kind.is_about_autopay()
        || (contact.paying.is_automatic && !kind.is_for_merchant() && !kind.is_about_quote());
    if !is_relevant {
        return Ok(None);
    }
    let Some(wallet) = find_wallet(app, &contact.location, &contact.id).await? else {
        return Ok(None);
    };
    let Some(consent) = wallet.consents.last().cloned() else { return Ok(None) };
    let is_retry = invoice.is_some_and(|invoice| invoice.collection.was_declined());
    let stop_url = urls.stop_autopay(&wallet);
    let mut note = AutopayNote { consent, stop_url, charge: None, notice: None, is_retry };
    let Some(invoice) = invoice.filter(|_| kind.announces_charge()) else { return Ok(Some(note)) };

    let location = app.location(&contact.location).await?;
    let today = location.zone.day(app.now());
    let Outlook { notice: earlier, charge } =
        outlook(app, &location, invoice, contact, &wallet).await?;
    let is_refused = earlier.as_ref().is_some_and(|earlier| earlier.is_refused);
    // While the gateway refuses, a reminder must not say that there is nothing to do.
    note.charge = charge.filter(|_| !is_refused || kind == MailKind::AutopayNotice);
    note.notice = note.charge.map(|charge| ChargeNotice {
        invoice: invoice.id.clone(),
        consent: note.consent.id.clone(),
        round: invoice.collection.round,
        first_sent: earlier.map_or(today, |earlier| earlier.first_sent),
        last_sent: today,
        announced_for: charge.day,
        is_refused,
    });
    Ok(Some(note))
}

/// The mail has gone, so nothing may make this commit fail. A notice that overwrites a later one
/// holds for nothing, and the customer is then told again.
pub(crate) fn keep_notice(tx: &mut Tx, notice: &ChargeNotice) {
    tx.overwrite(notice, tx.now().as_millisecond().unsigned_abs());
}
