//! A document that takes back some or all of an invoice.

use jiff::civil::Date;
use serde::{Deserialize, Serialize};
use serde_with::skip_serializing_none;

use crate::ids::{CreditNoteId, InvoiceId, LocationId};
use crate::items::{Items, Line};
use crate::money::{Currency, Money};
use crate::occasion::Stamps;
use crate::totals::{Totals, TotalsError, apportion};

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
    (items, totals): (&Items, &Totals),
    currency: Currency,
) -> Result<Items, TotalsError> {
    if amount == totals.total {
        return Ok(items.clone());
    }
    let weights =
        totals.groups.iter().map(|it| it.gross(currency)).collect::<Result<Vec<_>, _>>()?;
    let shares = totals.groups.iter().zip(apportion(amount, &weights));
    let lines = shares.filter(|(_, share)| *share != Money::ZERO).map(|(group, share)| Line {
        taxes: group.taxes.clone(),
        ..Line::flat(description.to_owned(), currency.of(share).decimal())
    });
    Ok(Items { lines: lines.collect(), tax_included: true, ..Items::default() })
}
