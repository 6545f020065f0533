//! Tax by rate: on the invoices dated in a period, less the credit notes dated in it.

use std::collections::{BTreeMap, HashSet};

use domain::credit_note::CreditNote;
use domain::ids::LocationId;
use domain::invoice::{Lifecycle, Summary};
use domain::money::{Currency, Money};
use domain::tax::Tax;
use domain::totals::{TaxTotal, totals};
use jiff::civil::Date;

use super::check_period;
use crate::{App, Error, Result};

pub struct TaxRow {
    pub currency: Currency,
    /// `None` for what carries no tax.
    pub tax: Option<Tax>,
    pub base: Money,
    pub amount: Money,
}

/// Drafts, void and deleted invoices are left out, with their credit notes.
pub async fn tax(app: &App, location: &LocationId, from: Date, to: Date) -> Result<Vec<TaxRow>> {
    check_period(from, to)?;
    let invoices = app.rows::<Summary>(location).await?;
    let notes = app.rows::<CreditNote>(location).await?;
    let is_in_period = |day: Date| (from..=to).contains(&day);
    let mut sums = Sums::default();
    let mut credited = HashSet::new();
    for invoice in invoices.iter() {
        let is_issued = matches!(invoice.lifecycle, Lifecycle::Open | Lifecycle::Closed);
        if invoice.deleted || !is_issued {
            continue;
        }
        if invoice.account.credited.is_positive() {
            credited.insert(&invoice.id);
        }
        if invoice.issued.is_some_and(is_in_period) {
            sums.add_document(invoice.currency, &invoice.taxes, invoice.untaxed, |amount| amount);
        }
    }
    for note in
        notes.iter().filter(|note| is_in_period(note.issued) && credited.contains(&note.invoice))
    {
        let totals = totals(&note.items, note.currency)
            .map_err(|error| Error::fault("a stored credit note", error))?;
        sums.add_document(note.currency, &totals.taxes, totals.untaxed(), |amount| -amount);
    }
    Ok(sums.0.into_values().collect())
}

#[derive(Default)]
struct Sums(BTreeMap<(Currency, Option<Tax>), TaxRow>);

impl Sums {
    fn add_document(
        &mut self,
        currency: Currency,
        taxes: &[TaxTotal],
        untaxed: Money,
        signed: fn(Money) -> Money,
    ) {
        for total in taxes {
            let row = self.row(currency, Some(total.tax.clone()));
            row.base += signed(total.base);
            row.amount += signed(total.amount);
        }
        if untaxed != Money::ZERO {
            self.row(currency, None).base += signed(untaxed);
        }
    }

    fn row(&mut self, currency: Currency, tax: Option<Tax>) -> &mut TaxRow {
        self.0.entry((currency, tax)).or_insert_with_key(|(_, tax)| TaxRow {
            currency,
            tax: tax.clone(),
            base: Money::ZERO,
            amount: Money::ZERO,
        })
    }
}
