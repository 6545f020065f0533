//! Makes customers and their invoices before a round, and draws the round's operations on them.

use anyhow::Result;
use jiff::ToSpan;
use serde_json::{Value, json};

use super::{Accounts, address_of};
use crate::http::{Request, dollars, text};
use crate::model::accounts::Invoice;
use crate::model::{Cents, Lifecycle};
use crate::plan::Planner;

/// The description of each invoice's one line, by which the list finds them.
pub(super) const LINE: &str = "on-account";
pub(super) const PAYMENT_PREFIX: &str = "on-account-";

const CUSTOMERS: usize = 3;
/// Each customer gets a new invoice when fewer than these are owed.
const OWED_INVOICES: usize = 2;
/// More than one commit holds.
const WHOLESALE_INVOICES: usize = 32;
const WHOLESALE_PRICE: Cents = 2_000;
/// So far ahead that they bring no reminders.
const WHOLESALE_DAYS: i64 = 300;

impl Planner<'_> {
    pub(super) fn accounts(&self) -> &Accounts {
        &self.records.accounts
    }

    /// No fault is injected yet. The model of one invoice covers creates that meet them.
    pub async fn stock_accounts(&mut self) -> Result<()> {
        while self.accounts().live_customers().len() < CUSTOMERS {
            self.add_customer().await?;
        }
        let accounts = self.accounts();
        let today = self.installation.local_time(accounts.merchant).date();
        let mut new = Vec::new();
        for customer in accounts.live_customers() {
            let invoices = &accounts.ledger().invoices;
            let is_owed = |invoice: &&Invoice| invoice.customer == customer && invoice.owed() > 0;
            let owed = invoices.iter().filter(is_owed).count();
            if customer == 0 && invoices.is_empty() {
                let due = today + WHOLESALE_DAYS.days();
                let invoice = Invoice::new(customer, Lifecycle::Open, WHOLESALE_PRICE, due);
                new.extend(vec![invoice; WHOLESALE_INVOICES]);
            } else if owed < OWED_INVOICES {
                let lifecycle =
                    self.random.weighted(&[(9, Lifecycle::Open), (1, Lifecycle::Draft)]);
                let due = today + self.random.between(0, 4).days();
                new.push(Invoice::new(customer, lifecycle, self.tens_of_dollars(5), due));
            }
        }
        self.add_invoices(new).await
    }

    async fn create(&self, kind: &str, mut fields: Value) -> Result<String> {
        let merchant = &self.installation.merchants[self.accounts().merchant];
        fields["location_id"] = json!(merchant.location);
        let request = Request::post(format!("/v2/{kind}s"), json!({kind: fields}));
        Ok(text(&self.installation.fetch(merchant, request).await?[kind]["id"]))
    }

    async fn add_customer(&mut self) -> Result<()> {
        let place = self.accounts().customers.len();
        let fields = json!({"last_name": format!("Customer {place}"), "email": address_of(place)});
        let id = self.create("contact", fields).await?;
        self.installation.world.log.line(format!("Customer {place} is {id}"));
        self.records.accounts.customers.push(id);
        Ok(())
    }

    /// Of invoices that are made in the same second, the one with the lowest id counts as the oldest.
    async fn add_invoices(&mut self, invoices: Vec<Invoice>) -> Result<()> {
        let mut made = Vec::new();
        for invoice in invoices {
            let fields = json!({
                "contact_id": self.accounts().customers[invoice.customer],
                "title": "On account",
                "lines": [{"description": LINE, "unit_price": dollars(invoice.total)}],
                "due_date": invoice.due,
                "draft": u8::from(invoice.lifecycle == Lifecycle::Draft),
                "send_email": 0,
                "allow_overpayment": 1,
            });
            made.push((self.create("quickinvoice", fields).await?, invoice));
        }
        made.sort_by_key(|(id, _)| id.clone());
        let accounts = &mut self.records.accounts;
        for (id, invoice) in made {
            let place = accounts.invoices.len();
            let line = format!("Invoice {place} of the accounts is {id}: {invoice:?}");
            self.installation.world.log.line(line);
            accounts.invoices.push(id);
            accounts.candidates.iter_mut().for_each(|ledger| ledger.invoices.push(invoice.clone()));
        }
        Ok(())
    }
}
