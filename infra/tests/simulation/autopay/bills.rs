//! Invoices, schedules and series are made.

use anyhow::{Context, Result};
use jiff::ToSpan;
use jiff::civil::Date;
use serde_json::{Value, json};

use super::Episode;
use super::record::{Bill, Series};
use crate::http::{Request, cents, dollars, text};
use crate::model::Cents;

pub fn lines(total: Cents) -> Value {
    json!([{"description": "Work", "unit_price": dollars(total)}])
}

fn bill_from(row: &Value, customer: usize, parts: Vec<(Date, Cents)>) -> Bill {
    Bill {
        id: text(&row["id"]),
        reference: text(&row["payment_reference"]),
        customer,
        payable: parts.iter().map(|(_, amount)| amount).sum(),
        parts,
        ..Bill::default()
    }
}

impl Episode {
    pub(super) fn bill(&self, place: usize) -> Bill {
        self.record.borrow().bills[place].clone()
    }

    /// In whole dollars, so that no rest is too small for Stripe.
    pub(super) fn draw_amount(&self) -> Cents {
        self.random.between(50, 250) * 100
    }

    /// Each part is due so many days from today.
    pub(super) async fn issue(&self, place: usize, days: &[i64], is_sent: bool) -> Result<usize> {
        let customer = self.customer(place);
        let kind = if days.len() > 1 { "autopay: issue a schedule" } else { "autopay: issue" };
        let caller = self.begin(customer.merchant, kind, format_args!("to {place}"));
        let today = self.today(customer.merchant);
        let parts =
            Vec::from_iter(days.iter().map(|days| (today + days.days(), self.draw_amount())));
        let mut fields = json!({
            "location_id": self.installation.merchants[customer.merchant].location,
            "contact_id": customer.id,
            "title": "Work",
            "lines": lines(parts.iter().map(|(_, amount)| amount).sum()),
            "send_email": u8::from(is_sent),
        });
        let part =
            |(due, amount): &(Date, Cents)| json!({"due_date": due, "amount": dollars(*amount)});
        match parts.as_slice() {
            [(due, _)] => fields["due_date"] = json!(due),
            several => fields["installments"] = several.iter().map(part).collect(),
        }
        let request = Request::post("/v2/quickinvoices", json!({"quickinvoice": fields}))
            .with_idempotency_key(caller.operation);
        let made = self.installation.send_until_accepted(caller, request).await?;
        let bills = &mut self.record.borrow_mut().bills;
        bills.push(bill_from(&made["quickinvoice"], place, parts));
        Ok(bills.len() - 1)
    }

    pub(super) async fn start_series(&self, place: usize) -> Result<()> {
        let customer = self.customer(place);
        let caller = self.begin(customer.merchant, "autopay: start a series", place);
        let amount = self.draw_amount();
        let fields = json!({
            "interval": "week",
            "start_date": self.today(customer.merchant),
            "days_until_due": self.random.between(0, 2),
            "quickinvoice": {"title": "Rent", "contact_id": customer.id, "lines": lines(amount)},
        });
        let request = Request::post("/v2/recurringinvoices", json!({"recurringinvoice": fields}))
            .with_idempotency_key(caller.operation);
        let made = self.installation.send_until_accepted(caller, request).await?;
        let id = text(&made["recurringinvoice"]["id"]);
        self.record.borrow_mut().series.push(Series { id, customer: place, amount });
        Ok(())
    }

    /// Finds the invoices that series have made, and what each invoice asks for.
    pub(super) async fn read_bills(&self) -> Result<()> {
        for merchant in 0..self.installation.merchants.len() {
            for row in self.list(merchant, "quickinvoices").await? {
                let record = &mut *self.record.borrow_mut();
                if record.bills.iter().all(|bill| row["id"] != bill.id) {
                    let series =
                        record.series.iter().find(|own| row["recurring_invoice_id"] == own.id);
                    let series = series.with_context(|| format!("nobody made {row}"))?;
                    let parts = vec![(text(&row["due_date"]).parse()?, series.amount)];
                    let bill = bill_from(&row, series.customer, parts);
                    record.bills.push(Bill { is_of_series: true, ..bill });
                }
                if let Some(bill) = record.bills.iter_mut().find(|bill| row["id"] == bill.id) {
                    bill.payable =
                        cents(&row["remaining_balance"])? - cents(&row["pending_amount"])?;
                }
            }
        }
        Ok(())
    }
}
