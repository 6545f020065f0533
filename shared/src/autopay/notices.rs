//! What a mail says of automatic payment, and the record that a charge has been announced.

use domain::autopay::{ChargeNotice, PlannedCharge, Wallet};
use domain::contact::Contact;
use domain::invoice::Invoice;
use domain::location::Location;
use domain::template::MailKind;
use jiff::civil::Date;

use crate::invoices::{charge_notice, find_wallet};
use crate::payments::offer;
use crate::ports::AutopayNote;
use crate::records::keys;
use crate::{App, Result, Tx, Urls};

/// An invoice of a customer who pays automatically, as things stand.
pub(super) struct Outlook {
    pub notice: Option<ChargeNotice>,
    /// As it is if a customer who has not been told is told today. `None` also if the gateway could
    /// not take it.
    pub charge: Option<PlannedCharge>,
}

pub(super) async fn outlook(
    app: &App,
    location: &Location,
    invoice: &Invoice,
    contact: &Contact,
    wallet: &Wallet,
) -> Result<Outlook> {
    let today = location.zone.day(app.now());
    let notice = charge_notice(app, invoice, wallet).await?;
    let told = notice.as_ref().map_or(today, |notice| notice.first_sent);
    let is_possible = |charge: &PlannedCharge| {
        let both = offer(app, location, invoice).zip(wallet.consent());
        both.is_some_and(|(offer, consent)| {
            let amount = invoice.currency.of(charge.amount);
            offer.provider == consent.method.provider
                && offer.check(amount, consent.method.method).is_ok()
        })
    };
    let charge = wallet.plan(invoice, contact, told, today).filter(is_possible);
    Ok(Outlook { notice, charge })
}

impl Outlook {
    /// Whether the customer is to be told today, for the first time or once more.
    pub fn is_notice_due(&self, today: Date) -> bool {
        self.charge.is_some_and(|charge| match &self.notice {
            None => true,
            Some(notice) => {
                notice.repeat_on(charge).is_some_and(|day| (day..charge.day).contains(&today))
            }
        })
    }
}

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
    let mut charge = None;
    if let Some(invoice) = invoice.filter(|_| kind.announces_charge()) {
        let location = app.location(&contact.location).await?;
        let outlook = outlook(app, &location, invoice, contact, &wallet).await?;
        charge = outlook.charge.filter(|_| outlook.notice.is_none_or(|notice| !notice.is_refused));
    }
    let is_retry = invoice.is_some_and(|invoice| invoice.collection.declines > 0);
    Ok(Some(AutopayNote { consent, stop_url: urls.stop_autopay(&wallet), charge, is_retry }))
}

/// The record of a mail that is about to announce a charge to the customer themselves.
pub(crate) async fn notice_of(
    app: &App,
    invoice: &Invoice,
    note: &AutopayNote,
    today: Date,
) -> Result<Option<ChargeNotice>> {
    if note.charge.is_none() {
        return Ok(None);
    }
    let earlier = app.store.get::<ChargeNotice>(keys::charge_notice(&invoice.id)).await?;
    let is_the_same = |earlier: &ChargeNotice| {
        earlier.consent == note.consent.id && earlier.round == invoice.collection.round
    };
    let earlier = earlier.map(|stored| stored.value).filter(is_the_same);
    Ok(Some(ChargeNotice {
        invoice: invoice.id.clone(),
        consent: note.consent.id.clone(),
        round: invoice.collection.round,
        first_sent: earlier.map_or(today, |earlier| earlier.first_sent),
        last_sent: today,
        is_refused: false,
    }))
}

/// The mail has gone, so nothing may make this commit fail. A notice that overwrites a later one
/// holds for nothing, and the customer is then told again.
pub(crate) fn keep_notice(tx: &mut Tx, notice: &ChargeNotice) {
    tx.overwrite(notice, tx.now().as_millisecond().unsigned_abs());
}
