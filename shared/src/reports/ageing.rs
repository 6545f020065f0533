//! What was owed at the end of a day, by how late it was.

use std::collections::HashMap;

use domain::customer_statement::Customer;
use domain::ids::LocationId;
use domain::invoice::Summary;
use domain::money::Currency;
use domain::statement::Ageing;
use jiff::civil::Date;

use crate::{App, Result};

pub struct AgeingRow {
    pub currency: Currency,
    pub customer: Option<Customer>,
    pub name: Option<String>,
    pub invoices: usize,
    pub ageing: Ageing,
}

/// A row for each currency in which something was owed.
pub async fn ageing(app: &App, location: &LocationId, day: Date) -> Result<Vec<AgeingRow>> {
    grouped(app, location, day, |_| None).await
}

/// In each currency, the largest debt first.
pub async fn ageing_by_customer(
    app: &App,
    location: &LocationId,
    day: Date,
) -> Result<Vec<AgeingRow>> {
    grouped(app, location, day, |invoice| Some(Customer::of(invoice))).await
}

async fn grouped(
    app: &App,
    location: &LocationId,
    day: Date,
    customer: fn(&Summary) -> Option<Customer>,
) -> Result<Vec<AgeingRow>> {
    let mut rows = HashMap::new();
    let invoices = app.rows::<Summary>(location).await?;
    for invoice in invoices.iter().filter(|invoice| invoice.account.owed_on(day).is_positive()) {
        let currency = invoice.currency;
        let row = rows.entry((currency, customer(invoice))).or_insert_with_key(|(_, customer)| {
            let address = || invoice.delivery.email.as_ref().map(ToString::to_string);
            let name =
                customer.as_ref().and_then(|_| invoice.customer_name.clone().or_else(address));
            AgeingRow {
                currency,
                customer: customer.clone(),
                name,
                invoices: 0,
                ageing: Ageing::default(),
            }
        });
        row.invoices += 1;
        row.ageing.add(&invoice.account, day);
    }
    let mut rows = Vec::from_iter(rows.into_values());
    rows.sort_by(|a, b| {
        (a.currency, b.ageing.total(), &a.name).cmp(&(b.currency, a.ageing.total(), &b.name))
    });
    Ok(rows)
}
