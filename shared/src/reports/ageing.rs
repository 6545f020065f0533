//! What was owed at the end of a day, by how late it was.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use domain::ageing::Ageing;
use domain::customer_statement::Customer;
use domain::ids::InvoiceId;
use domain::invoice::Summary;
use domain::location::Location;
use domain::money::{Currency, Money};
use domain::transaction::Transaction;
use jiff::civil::Date;

use super::sources::each_invoice;
use crate::{App, Result};

pub struct AgeingRow {
    pub currency: Currency,
    pub customer: Option<Customer>,
    pub name: Option<String>,
    /// How many were owed.
    pub invoices: usize,
    pub ageing: Ageing,
}

/// A row for each currency in which something was owed or overpaid.
pub async fn ageing(app: &App, location: &Location, day: Date) -> Result<Vec<AgeingRow>> {
    tallied(app, location, AgeingTally::new(day)).await
}

/// In each currency, the largest debt first.
pub async fn ageing_by_customer(
    app: &App,
    location: &Location,
    day: Date,
) -> Result<Vec<AgeingRow>> {
    tallied(app, location, AgeingTally { is_by_customer: true, ..AgeingTally::new(day) }).await
}

async fn tallied(app: &App, location: &Location, mut tally: AgeingTally) -> Result<Vec<AgeingRow>> {
    each_invoice(app, &location.id, |invoice| tally.add(invoice)).await?;
    app.visit_rows(&location.id, |payment| tally.add_credit(payment)).await?;
    Ok(tally.rows())
}

pub(crate) struct AgeingTally {
    day: Date,
    is_by_customer: bool,
    sums: BTreeMap<(Currency, Option<Customer>), Sum>,
}

#[derive(Default)]
struct Sum {
    /// Invoices may name one customer differently. The lowest id decides, since they come in no order.
    name: Option<Reverse<(InvoiceId, String)>>,
    /// The same among payments, for a customer who has nothing but credit.
    payers_name: Option<Reverse<String>>,
    invoices: usize,
    ageing: Ageing,
}

impl AgeingTally {
    pub fn new(day: Date) -> Self {
        Self { day, is_by_customer: false, sums: BTreeMap::new() }
    }

    pub fn add(&mut self, invoice: &Summary) {
        let book = &invoice.account.book;
        let receivable = book.receivable_on(self.day);
        if receivable == Money::ZERO {
            return;
        }
        let label = self.is_by_customer.then(|| invoice.label_on(self.day));
        let (customer, name) = label.map(|label| (label.customer, label.customer_name)).unzip();
        let sum = self.sums.entry((invoice.currency, customer)).or_default();
        let name = name.flatten().map(|name| Reverse((invoice.id.clone(), name)));
        sum.name = sum.name.take().max(name);
        sum.invoices += usize::from(receivable.is_positive());
        sum.ageing.add(book, self.day);
    }

    /// What the payment had not allocated.
    pub fn add_credit(&mut self, payment: &Transaction) {
        let Some(split) = &payment.split else { return };
        let credit = split.credit_on(self.day);
        if credit == Money::ZERO {
            return;
        }
        let label = self.is_by_customer.then(|| split.label_on(self.day).clone());
        let (customer, name) = label.map(|label| (label.customer, label.customer_name)).unzip();
        let sum = self.sums.entry((payment.currency, customer)).or_default();
        sum.payers_name = sum.payers_name.take().max(name.flatten().map(Reverse));
        sum.ageing.credit += credit;
    }

    pub fn rows(self) -> Vec<AgeingRow> {
        let mut rows = Vec::new();
        for ((currency, customer), Sum { name, payers_name, invoices, ageing }) in self.sums {
            let name =
                name.map(|Reverse((_, name))| name).or(payers_name.map(|Reverse(name)| name));
            rows.push(AgeingRow { currency, customer, name, invoices, ageing });
        }
        rows.sort_by_cached_key(|row| {
            (row.currency, Reverse(row.ageing.total()), row.name.clone())
        });
        rows
    }
}
