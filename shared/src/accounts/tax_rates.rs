//! Tax rates kept under a name. A line copies the rate, so deleting one changes no invoice.

use domain::ids::{LocationId, TaxRateId};
use jiff::Timestamp;
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use crate::access::Staff;
use crate::store::listed;
use crate::{App, Error, Missing, Result, Tx};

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
    Ok(app.store.row(location, id).await?.ok_or(Error::NotFound(Missing::Tax))?.value)
}

pub fn create_tax_rate(tx: &mut Tx, staff: &Staff, label: String, rate: Decimal) -> TaxRate {
    let location = staff.location.id.clone();
    let tax = TaxRate { id: tx.new_id(), location, label, rate, created: tx.now() };
    tx.insert_row(&tax);
    tax
}

pub async fn delete_tax_rate(tx: &mut Tx, staff: &Staff, id: &TaxRateId) -> Result<TaxRate> {
    let tax = find_tax_rate(tx, &staff.location.id, id).await?;
    tx.delete_row::<TaxRate>(&tax.location, id);
    Ok(tax)
}
