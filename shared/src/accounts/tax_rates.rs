//! Tax rates kept under a name. A line copies the rate, so deleting one changes no invoice.

use domain::ids::{Id, LocationId, TaxRateId};
use jiff::Timestamp;
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use crate::access::Staff;
use crate::secrets::new_id;
use crate::store::{Commit, Row, keys, listed};
use crate::{App, Error, Result};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct TaxRate {
    pub id: TaxRateId,
    pub location: LocationId,
    pub label: String,
    /// A percentage.
    pub rate: Decimal,
    pub created: Timestamp,
}
listed!(TaxRate, "tax_rates");

pub async fn find_tax_rate(app: &App, location: &LocationId, id: &TaxRateId) -> Result<TaxRate> {
    let found = app.store.get::<Row<TaxRate>>(keys::row::<TaxRate>(location, id.as_str())).await?;
    Ok(found.ok_or(Error::NotFound("Tax"))?.value.0)
}

pub async fn create_tax_rate(
    app: &App,
    staff: &Staff,
    label: String,
    rate: Decimal,
) -> Result<TaxRate> {
    let tax = TaxRate {
        id: new_id(),
        location: staff.location.id.clone(),
        label,
        rate,
        created: app.now(),
    };
    app.store.insist(Commit::of(|commit| commit.insert(&Row(tax.clone())))).await.map(|()| tax)
}

pub async fn delete_tax_rate(app: &App, staff: &Staff, id: &TaxRateId) -> Result<TaxRate> {
    let tax = find_tax_rate(app, &staff.location.id, id).await?;
    let key = keys::row::<TaxRate>(&tax.location, id.as_str());
    app.store.insist(Commit::of(|commit| commit.delete(key))).await.map(|()| tax)
}
