//! Tax rates kept under a name. A line copies the rate, so deleting one changes no invoice.

use domain::Given;
use domain::ids::{LocationId, TaxRateId};
use domain::limits;
use domain::location::LocationPatch;
use domain::refusal::Refusal;
use domain::tax::Tax;
use jiff::Timestamp;
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use super::locations::{edit_location, find_location};
use crate::access::{Owner, Staff};
use crate::secrets::derived_id;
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

impl TaxRate {
    /// As a line has it.
    pub fn tax(&self) -> Tax {
        Tax::at_rate(self.rate, Some(self.label.clone()))
    }

    /// Whether it has this name, in any case, and this percentage.
    pub fn is(&self, label: &str, rate: Decimal) -> bool {
        self.rate == rate && self.label.to_lowercase() == label.to_lowercase()
    }
}

/// By name, and then by percentage.
pub async fn saved_tax_rates(app: &App, location: &LocationId) -> Result<Vec<TaxRate>> {
    let rows = app.rows::<TaxRate>(location).await?;
    let mut rates: Vec<TaxRate> = rows.iter().map(|row| TaxRate::clone(row)).collect();
    rates.sort_by_cached_key(|saved| (saved.label.to_lowercase(), saved.rate));
    Ok(rates)
}

/// One name may have several percentages, as VAT does.
pub async fn save_tax_rate(
    tx: &mut Tx,
    owner: &Owner,
    label: &str,
    rate: Decimal,
) -> Result<TaxRate> {
    let location = owner.location.id.clone();
    let saved = saved_tax_rates(tx, &location).await?;
    if saved.iter().any(|other| other.is(label, rate)) {
        return Err(Refusal::TaxRateTwice.into());
    }
    if saved.len() >= limits::TAX_RATES {
        return Err(Refusal::TooManyTaxRates.into());
    }
    let rate = rate.normalize();
    // No commit is conditional on a list, so it is the id that keeps two from saving it at once.
    let id = derived_id(&[&location.to_string(), &label.to_lowercase(), &rate.to_string()]);
    let tax = TaxRate { id, location, label: label.into(), rate, created: tx.now() };
    tx.insert_row(&tax);
    Ok(tax)
}

/// The tax that new invoices start with. A rate takes the place of a reason for charging none.
pub async fn set_default_tax(tx: &mut Tx, owner: &Owner, rate: Option<&TaxRate>) -> Result<()> {
    let mut patch = LocationPatch::default();
    patch.customers.defaults.tax = Given::from(rate.map(TaxRate::tax));
    if rate.is_some_and(|rate| !rate.rate.is_zero()) {
        patch.customers.defaults.tax_exemption = Given::Null;
    }
    edit_location(tx, owner, &patch).await.map(drop)
}

/// Another default, which someone has chosen meanwhile, stays. Returns whether it was this one.
pub async fn stop_using_by_default(tx: &mut Tx, owner: &Owner, rate: &TaxRate) -> Result<bool> {
    let is_default =
        find_location(tx, &owner.location.id).await?.customers.defaults.tax == Some(rate.tax());
    if is_default {
        set_default_tax(tx, owner, None).await?;
    }
    Ok(is_default)
}

/// Deletes it. If new invoices started with it, they now start with no tax.
pub async fn retire_tax_rate(tx: &mut Tx, owner: &Owner, id: &TaxRateId) -> Result<TaxRate> {
    let rate = find_tax_rate(tx, &owner.location.id, id).await?;
    stop_using_by_default(tx, owner, &rate).await?;
    tx.delete_row::<TaxRate>(&rate.location, id);
    Ok(rate)
}

pub async fn find_tax_rate(app: &App, location: &LocationId, id: &TaxRateId) -> Result<TaxRate> {
    Ok(app.store.row(location, id).await?.ok_or(Error::NotFound(Missing::Tax))?.value)
}

/// For Simplify's API, which allows any number of them, and repeats.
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
