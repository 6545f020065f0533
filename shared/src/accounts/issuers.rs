//! The holders of the bank accounts that invoices name.

use domain::ids::{Id, IssuerId, LocationId};
use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use crate::access::Staff;
use crate::secrets::derived_id;
use crate::store::{Commit, Row, keys, listed, with_retries};
use crate::{App, Result};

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
    let keys = ids.iter().map(|id| keys::row::<Issuer>(location, id.as_str())).collect();
    Ok(app.store.get_many::<Row<Issuer>>(keys).await?.into_iter().map(|row| row.value.0).collect())
}

/// The account's holder, created under that name if the account is new.
pub async fn issuer_of(
    app: &App,
    staff: &Staff,
    account_number: &str,
    name: &str,
) -> Result<IssuerId> {
    let location = &staff.location.id;
    let id: IssuerId = derived_id(&[location.as_str(), account_number]);
    with_retries(|| async {
        if !issuers_by_id(app, location, std::slice::from_ref(&id)).await?.is_empty() {
            return Ok(());
        }
        let (name, account_number) = (name.into(), account_number.into());
        let issuer = Issuer {
            id: id.clone(),
            location: location.clone(),
            name,
            account_number,
            created: app.now(),
        };
        app.store.commit(Commit::of(|commit| commit.insert(&Row(issuer)))).await
    })
    .await?;
    Ok(id)
}
