//! Keeps a credit note within what is left of its invoice at each tax rate.
//!
//! Each document rounds its own tax, so several credit notes could give back a cent more or less than
//! the invoice charged. The note that uses up a rate therefore takes exactly the tax that is left.

use std::fmt;

use crate::breakdown::{Breakdown, Part};
use crate::invoice::Invoice;
use crate::items::Items;
use crate::money::{Currency, Money};
use crate::refusal::Refusal;
use crate::tax::Tax;
use crate::totals::totals;

/// Rates that a refusal lists.
const MOST_LISTED: usize = 12;

/// Sets the note's tax where its own rounding would pass what is left, or leave a cent behind.
pub(super) fn fit(items: &mut Items, invoice: &Invoice) -> Result<(), Refusal> {
    let currency = invoice.currency;
    let left = invoice.account.book.left_to_credit();
    let asked = totals(items, currency).map_err(Refusal::Totals)?.breakdown();
    for part in asked.parts() {
        let fitted = left.part_like(part).and_then(|left| fitted(part, left, items.tax_included));
        let Some(taxes) = fitted else {
            return Err(Refusal::CreditExceedsRate(LeftToCredit { left, currency }));
        };
        if taxes != part.taxes {
            items.exact_taxes.push(taxes);
        }
    }
    Ok(())
}

/// What the part's prices add up to.
pub(super) fn priced(part: &Part, is_tax_included: bool) -> Money {
    if is_tax_included { part.gross() } else { part.net }
}

/// The part's taxes. `None` if its prices are more than is left.
fn fitted(asked: &Part, left: &Part, is_tax_included: bool) -> Option<Vec<(Tax, Money)>> {
    let asked_price = priced(asked, is_tax_included);
    let left_price = priced(left, is_tax_included);
    if asked_price == left_price {
        return Some(left.taxes.clone());
    }
    if asked_price != at_most(asked_price, left_price) {
        return None;
    }
    let mut taxes = asked.taxes.clone();
    for ((_, amount), (_, most)) in taxes.iter_mut().zip(&left.taxes) {
        *amount = at_most(*amount, *most);
    }
    if is_tax_included {
        // What is not tax is net, and that has its bound too.
        let net = asked_price - taxes.iter().map(|(_, amount)| *amount).sum();
        let mut excess = net - at_most(net, left.net);
        for ((_, amount), (_, most)) in taxes.iter_mut().zip(&left.taxes) {
            let raised = at_most(*amount + excess, *most);
            excess = excess - (raised - *amount);
            *amount = raised;
        }
    }
    Some(taxes)
}

/// The nearest amount between zero and `most`, which is negative for a discount's rate.
fn at_most(amount: Money, most: Money) -> Money {
    amount.clamp(most.min(Money::ZERO), most.max(Money::ZERO))
}

/// It displays as `$100.00 plus $19.00 tax at 19%; $5.00 without tax`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LeftToCredit {
    pub left: Breakdown,
    pub currency: Currency,
}

impl LeftToCredit {
    fn describe(&self, part: &Part) -> String {
        let net = self.currency.of(part.net);
        if part.taxes.is_empty() {
            return format!("{net} without tax");
        }
        let taxes = part.taxes.iter().map(|(tax, amount)| {
            let name = tax.name.as_deref().unwrap_or("tax");
            let words = format!("{} {name} at {}%", self.currency.of(*amount), tax.rate);
            if tax.rate.is_zero() { format!("{words} in category {}", tax.category) } else { words }
        });
        format!("{net} plus {}", taxes.collect::<Vec<_>>().join(" and "))
    }
}

impl fmt::Display for LeftToCredit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parts = self.left.parts();
        let mut listed: Vec<String> =
            parts.iter().take(MOST_LISTED).map(|part| self.describe(part)).collect();
        if parts.len() > MOST_LISTED {
            listed.push(format!("and {} more rates", parts.len() - MOST_LISTED));
        }
        if listed.is_empty() { f.write_str("nothing") } else { f.write_str(&listed.join("; ")) }
    }
}
