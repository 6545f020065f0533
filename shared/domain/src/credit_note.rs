//! A document that takes back some or all of an invoice.

use jiff::civil::Date;
use serde::{Deserialize, Serialize};
use serde_with::skip_serializing_none;

use crate::audit::Stamps;
use crate::ids::{CreditNoteId, InvoiceId, LocationId};
use crate::invoice::Invoice;
use crate::items::{Items, Line};
use crate::money::{Currency, Money};
use crate::totals::{TotalsError, apportion};

#[skip_serializing_none]
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct CreditNote {
    pub id: CreditNoteId,
    pub location: LocationId,
    pub invoice: InvoiceId,
    pub number: String,
    pub issued: Date,
    pub reason: Option<String>,
    pub currency: Currency,
    /// What is credited, in positive amounts.
    pub items: Items,
    pub total: Money,
    pub stamps: Stamps,
}

/// Lines for an amount that includes tax. It is spread over the invoice's tax rates in proportion,
/// so that each gives back its share. The whole amount repeats the invoice's own lines.
pub fn items_for(
    amount: Money,
    description: &str,
    invoice: &Invoice,
) -> Result<Items, TotalsError> {
    let totals = invoice.totals()?;
    if amount == totals.total {
        return Ok(invoice.items.clone());
    }
    let currency = invoice.currency;
    let weights = totals.groups.iter().map(|group| group.gross(currency));
    let shares = apportion(amount, &weights.collect::<Result<Vec<_>, _>>()?);
    let mut lines = Vec::new();
    for (group, share) in totals.groups.into_iter().zip(shares) {
        if share != Money::ZERO {
            let line = Line::flat(description.to_owned(), currency.of(share).decimal());
            lines.push(Line { taxes: group.taxes, ..line });
        }
    }
    let mut items = Items::of(lines);
    items.tax_included = true;
    Ok(items)
}
