//! Tax by rate: on the invoices dated in a period, less the credit notes dated in it.

use std::collections::{BTreeMap, HashSet};

use domain::credit_note::CreditNote;
use domain::ids::LocationId;
use domain::invoice::{Lifecycle, Summary};
use domain::items::Tax;
use domain::money::{Currency, Money};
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
    let mut sums = BTreeMap::<_, (Money, Money)>::new();
    let mut add = |currency: Currency, taxes: &[TaxTotal], untaxed: Money, sign: i64| {
        let untaxed = (untaxed != Money::ZERO).then_some((None, untaxed, Money::ZERO));
        for (tax, base, amount) in
            taxes.iter().map(|it| (Some(it.tax.clone()), it.base, it.amount)).chain(untaxed)
        {
            let sum = sums.entry((currency, tax)).or_default();
            *sum = (sum.0 + Money(sign * base.0), sum.1 + Money(sign * amount.0));
        }
    };
    let (invoices, notes) =
        (app.rows::<Summary>(location).await?, app.rows::<CreditNote>(location).await?);
    let mut credited = HashSet::new();
    for invoice in invoices
        .iter()
        .filter(|it| !it.deleted && matches!(it.lifecycle, Lifecycle::Open | Lifecycle::Closed))
    {
        credited.extend(invoice.account.credited.is_positive().then_some(&invoice.id));
        if invoice.details.issued.is_some_and(|day| (from..=to).contains(&day)) {
            add(invoice.currency, &invoice.taxes, invoice.untaxed, 1);
        }
    }
    for note in
        notes.iter().filter(|it| (from..=to).contains(&it.issued) && credited.contains(&it.invoice))
    {
        let totals = totals(&note.items, note.currency)
            .map_err(|error| Error::fault("a stored credit note", error))?;
        add(note.currency, &totals.taxes, totals.untaxed(), -1);
    }
    Ok(sums
        .into_iter()
        .map(|((currency, tax), (base, amount))| TaxRow { currency, tax, base, amount })
        .collect())
}
