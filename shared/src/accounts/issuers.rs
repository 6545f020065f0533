//! The holders of the bank accounts that invoices name.

use domain::ids::{Id, IssuerId, LocationId};
use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use crate::access::Staff;
use crate::secrets::derived_id;
use crate::store::listed;
use crate::{App, Result, Tx};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Issuer {
    pub id: IssuerId,
    pub location: LocationId,
    pub name: String,
    pub account_number: String,
    pub created: Timestamp,
}
listed!(Issuer, "issuers");

pub async fn issuers_by_id(
    app: &App,
    location: &LocationId,
    ids: &[IssuerId],
) -> Result<Vec<Issuer>> {
    app.store.rows_by_id(location, ids).await
}

/// The account's holder, created under that name if the account is new.
pub async fn issuer_of(
    tx: &mut Tx,
    staff: &Staff,
    account_number: &str,
    name: &str,
) -> Result<IssuerId> {
    let location = &staff.location.id;
    let id: IssuerId = derived_id(&[location.as_str(), account_number]);
    if tx.store.row::<Issuer>(location, &id).await?.is_none() {
        let issuer = Issuer {
            id: id.clone(),
            location: location.clone(),
            name: name.into(),
            account_number: account_number.into(),
            created: tx.now(),
        };
        tx.insert_row(&issuer);
    }
    Ok(id)
}
