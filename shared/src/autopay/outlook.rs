//! Whether an invoice is going to be charged as things stand, and whether its customer has been told.

use domain::autopay::{ChargeNotice, PlannedCharge, Wallet};
use domain::contact::Contact;
use domain::invoice::Invoice;
use domain::location::Location;
use jiff::civil::Date;

use crate::accounts::blacklist::is_blocked;
use crate::invoices::charge_notice;
use crate::payments::offer;
use crate::{App, Result};

pub(super) struct Outlook {
    /// The one that still holds.
    pub notice: Option<ChargeNotice>,
    /// As it is if a customer who has not been told is told today. `None` also if the gateway could
    /// not take it, or the customer cannot be mailed.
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
    let plan = |told: Date| wallet.plan(invoice, contact, told, today);
    // A promise that is taken back, for one, brings the charge forward.
    let is_still_true =
        |notice: &ChargeNotice| plan(notice.first_sent).is_none_or(|charge| notice.allows(charge));
    let notice = charge_notice(app, invoice, wallet).await?.filter(is_still_true);
    let is_possible = |charge: &PlannedCharge| {
        let both = offer(app, location, invoice).zip(wallet.consent());
        both.is_some_and(|(offer, consent)| {
            let amount = invoice.currency.of(charge.amount);
            offer.provider == consent.method.provider
                && offer.check(amount, consent.method.method).is_ok()
        })
    };
    let mut charge =
        plan(notice.as_ref().map_or(today, |notice| notice.first_sent)).filter(is_possible);
    if charge.is_some() && !can_be_mailed(&app.committed(), invoice, contact).await? {
        charge = None;
    }
    Ok(Outlook { notice, charge })
}

/// An address that has bounced for good is blocked too.
async fn can_be_mailed(app: &App, invoice: &Invoice, contact: &Contact) -> Result<bool> {
    match contact.details.email.as_ref().or(invoice.details.delivery.email.as_ref()) {
        Some(address) => Ok(!is_blocked(app, &invoice.location, address).await?),
        None => Ok(false),
    }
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
