//! A document that takes back some or all of an invoice. It never changes.

mod bounds;
mod lines;
#[cfg(test)]
mod tests;

use jiff::civil::Date;
use serde::{Deserialize, Serialize};
use serde_with::skip_serializing_none;

pub use self::bounds::LeftToCredit;
pub use self::lines::LineCredit;
use crate::audit::Stamps;
use crate::ids::{CreditNoteId, InvoiceId, LocationId};
use crate::invoice::Invoice;
use crate::items::{Items, Line};
use crate::letterhead::Letterhead;
use crate::money::{Currency, Money};
use crate::refusal::Refusal;

#[skip_serializing_none]
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct CreditNote {
    pub id: CreditNoteId,
    pub location: LocationId,
    pub invoice: InvoiceId,
    /// The revision that it names the buyer and the invoice from.
    pub invoice_revision: u32,
    /// `None` for a note of format 1, which has the location's at the upgrade.
    pub letterhead: Option<Letterhead>,
    pub number: String,
    pub issued: Date,
    pub reason: Option<String>,
    pub currency: Currency,
    /// What is credited, in positive amounts.
    pub items: Items,
    pub total: Money,
    pub stamps: Stamps,
}

/// What a credit note is to be for.
#[derive(Clone, Debug)]
pub enum Credited {
    /// With its tax. It is spread over what is left at each rate.
    Amount(Money),
    /// Lines of the invoice, for what was really charged for them.
    Lines(Vec<LineCredit>),
    /// Lines of its own.
    Items(Items),
}

impl Invoice {
    /// The items of a credit note that gives back no more, at any rate, than is left of it.
    /// `description` is for the lines of an amount.
    pub fn items_to_credit(&self, what: &Credited, description: &str) -> Result<Items, Refusal> {
        let mut items = match what {
            Credited::Amount(amount) => self.items_for_amount(*amount, description)?,
            Credited::Lines(lines) => lines::items_for(lines, self)?,
            Credited::Items(items) => {
                let mut items = items.clone();
                items.name_taxes_as_in(&self.items);
                items
            }
        };
        items.checked_total(self.currency)?;
        bounds::fit(&mut items, self)?;
        Ok(items)
    }

    /// The whole amount repeats the invoice's own lines.
    fn items_for_amount(&self, amount: Money, description: &str) -> Result<Items, Refusal> {
        self.check_credit_amount(amount)?;
        if amount == self.account.total {
            return Ok(self.items.clone());
        }
        let shares = self.account.book.left_to_credit().scaled_to(amount);
        let lines = shares.parts().iter().map(|share| Line {
            taxes: share.rates().cloned().collect(),
            ..Line::flat(description.to_owned(), self.currency.of(share.gross()).decimal())
        });
        let mut items = Items::of(lines.collect());
        items.tax_included = true;
        Ok(items)
    }
}
