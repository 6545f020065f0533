//! What the bank's statements say of invoices.

use std::collections::HashSet;

use domain::bank::imported::BankEntry;
use domain::bank::matching::{Lists, Matcher};
use domain::contact::Contact;
use domain::ids::{InvoiceId, LocationId};
use domain::invoice::Summary;
use domain::location::Location;
use domain::transaction::Transaction;
use jiff::civil::Date;

use crate::snapshots::Rows;
use crate::{App, Result};

/// It reads three lists whole, so one serves a whole page of entries. `entries` is the fourth.
pub async fn matcher(app: &App, location: &Location, entries: &Rows<BankEntry>) -> Result<Matcher> {
    // The invoices come first. So a payment that the next list lacks makes its invoice differ.
    let invoices = app.rows::<Summary>(&location.id).await?;
    let payments = app.rows::<Transaction>(&location.id).await?;
    let contacts = app.rows::<Contact>(&location.id).await?;
    let lists = Lists {
        invoices: invoices.iter(),
        payments: payments.iter(),
        contacts: contacts.iter(),
        entries: entries.iter(),
    };
    Ok(Matcher::new(lists, location, location.zone.day(app.now())))
}

/// The invoices that a waiting transfer most likely pays. Nobody is reminded of them, or charged.
pub(crate) async fn probably_paid(
    app: &App,
    location: &LocationId,
    today: Date,
) -> Result<HashSet<InvoiceId>> {
    let app = &app.committed();
    let entries = app.rows::<BankEntry>(location).await?;
    let location = app.location(location).await?;
    let holds = |entry: &BankEntry| entry.holds_chasing(&location, today);
    if !entries.iter().any(|entry| holds(entry)) {
        return Ok(HashSet::new());
    }
    let matcher = matcher(app, &location, &entries).await?;
    let waiting = entries.iter().filter(|entry| holds(entry));
    Ok(waiting.flat_map(|entry| matcher.probably_paid_by(&entry.entry)).collect())
}
