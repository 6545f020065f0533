//! Where transfers go. The accounts are in the location, which is cached, so issuing an invoice
//! takes no further read. Only an owner can change them, since that redirects money.

use domain::bank::account::{BankAccount, BankAccountPatch};
use domain::ids::{BankAccountId, Id, InvoiceId, LocationId};
use domain::invoice::Summary;
use domain::location::Location;

use super::locations::{find_location, save_location};
use crate::access::Owner;
use crate::query::Queryable;
use crate::{App, Error, Missing, Result, Tx};

impl Queryable for BankAccount {
    fn id(&self) -> &str {
        self.id.as_str()
    }
}

fn place_of(location: &Location, id: &BankAccountId) -> Result<usize> {
    let place = location.bank_accounts.iter().position(|account| account.id == *id);
    place.ok_or(Error::NotFound(Missing::BankAccount))
}

pub async fn find_bank_account(
    app: &App,
    location: &LocationId,
    id: &BankAccountId,
) -> Result<BankAccount> {
    let location = find_location(app, location).await?;
    Ok(location.bank_accounts[place_of(&location, id)?].clone())
}

pub async fn create_bank_account(
    tx: &mut Tx,
    owner: &Owner,
    patch: &BankAccountPatch,
) -> Result<BankAccount> {
    let mut location = find_location(tx, &owner.location.id).await?;
    let account = BankAccount::create(tx.new_id(), patch, &location, &owner.audit(tx))?;
    location.bank_accounts.push(account.clone());
    save_location(tx, owner, location).await?;
    Ok(account)
}

/// Issued invoices keep the account as it was, until they are refreshed.
pub async fn edit_bank_account(
    tx: &mut Tx,
    owner: &Owner,
    id: &BankAccountId,
    patch: &BankAccountPatch,
) -> Result<BankAccount> {
    let mut location = find_location(tx, &owner.location.id).await?;
    let place = place_of(&location, id)?;
    let account = location.bank_accounts[place].edited(patch, &location, &owner.audit(tx))?;
    location.bank_accounts[place] = account.clone();
    save_location(tx, owner, location).await?;
    Ok(account)
}

/// Likewise.
pub async fn delete_bank_account(tx: &mut Tx, owner: &Owner, id: &BankAccountId) -> Result<()> {
    let mut location = find_location(tx, &owner.location.id).await?;
    let place = place_of(&location, id)?;
    location.bank_accounts.remove(place);
    save_location(tx, owner, location).await.map(drop)
}

/// The unpaid invoices that print another account than a new one would, or none.
pub async fn invoices_with_outdated_account(
    app: &App,
    location: &Location,
) -> Result<Vec<InvoiceId>> {
    let rows = app.rows::<Summary>(&location.id).await?;
    let outdated = rows.iter().filter(|invoice| invoice.has_outdated_bank_account(location));
    Ok(outdated.map(|invoice| invoice.id.clone()).collect())
}
