//! An invoice's lines and sums as rows of a label and an amount. The rows always add up.

use shared::domain::invoice::Invoice;
use shared::domain::money::{Amount, Money};
use shared::{Error, Result};

pub type Row = (String, Amount);

pub struct Statement {
    pub lines: Vec<Row>,
    /// Discounts, charges and taxes, the total, and what has happened to it since. The last row is
    /// the one to stress.
    pub sums: Vec<Row>,
}

impl Statement {
    pub fn of(invoice: &Invoice) -> Result<Self> {
        let totals = invoice.totals().map_err(|error| Error::fault("a stored invoice", error))?;
        let (items, account) = (&invoice.items, &invoice.account);
        let row = |label: &str, money: Money| (label.to_owned(), invoice.currency.of(money));
        let unless_zero =
            |(label, money): (&str, Money)| (money != Money::ZERO).then(|| row(label, money));

        let mut sums = Vec::from_iter(unless_zero(("Discount", -totals.discount)));
        sums.extend(
            items
                .adjustments
                .iter()
                .map(|it| row(it.description.as_deref().unwrap_or("Adjustment"), it.signed())),
        );
        sums.extend(unless_zero(("Tax", totals.tax)).filter(|_| !items.tax_included));
        sums.push(row("Total", totals.total));
        let since =
            [("Late fee", account.fees), ("Credited", -account.forgiven), ("Paid", -account.paid)];
        sums.extend(since.into_iter().filter_map(unless_zero));
        if account.overpaid().is_positive() {
            sums.push(row("Overpaid", account.overpaid()));
        } else if account.remaining() != totals.total {
            sums.push(row("Amount due", account.remaining()));
        }
        let lines =
            items.lines.iter().zip(totals.lines).map(|(line, money)| row(&line.description, money));
        Ok(Self { lines: lines.collect(), sums })
    }
}
