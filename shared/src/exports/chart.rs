//! A location's chart of accounts.

use std::collections::BTreeSet;

use domain::calendar::add_days;
use domain::chart_of_accounts::{ChartOfAccounts, ChartPatch, NO_TAX, tax_label};
use domain::ids::LocationId;
use domain::journal::LedgerAccount;
use domain::location::Location;

use crate::access::Owner;
use crate::records::keys;
use crate::reports::{self, Period};
use crate::store::record;
use crate::{App, Result, Tx};

const SETTING: &str = "chart_of_accounts";
/// How far from today a tax counts as being in use: a tax year, and the time to file it.
const DAYS_IN_USE: i16 = 730;

record!(ChartOfAccounts, "chart_of_accounts", |chart| keys::setting(&chart.location, SETTING));

pub async fn chart_of_accounts(app: &App, location: &LocationId) -> Result<ChartOfAccounts> {
    let stored = app.store.get(keys::setting(location, SETTING)).await?;
    Ok(stored.map_or_else(|| ChartOfAccounts::new(location.clone()), |stored| stored.value))
}

pub async fn edit_chart_of_accounts(
    tx: &mut Tx,
    owner: &Owner,
    patch: &ChartPatch,
) -> Result<ChartOfAccounts> {
    let before = chart_of_accounts(tx, &owner.location.id).await?;
    let chart = before.edit(patch)?;
    if chart != before {
        tx.save(&chart);
    }
    Ok(chart)
}

/// The taxes that recent sales carry, which are those that need a tax type in Xero.
pub async fn tax_labels_in_use(app: &App, location: &Location) -> Result<BTreeSet<String>> {
    let today = location.zone.day(app.now());
    let period = Period { from: add_days(today, -DAYS_IN_USE), to: add_days(today, DAYS_IN_USE) };
    let entries = reports::journal(app, location, period).await?;
    let postings = entries.iter().flat_map(|entry| &entry.postings);
    let sales = postings.filter(|posting| posting.account == LedgerAccount::Sales);
    let mut labels = BTreeSet::from([NO_TAX.to_owned()]);
    labels.extend(sales.map(|posting| tax_label(&posting.taxes)));
    Ok(labels)
}
