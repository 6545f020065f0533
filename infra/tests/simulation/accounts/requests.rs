//! Each command on an account as a request.

use serde_json::{Value, json};

use super::Accounts;
use crate::http::{Request, dollars};
use crate::model::Door;
use crate::model::accounts::{Allocate, Command, Name, Row};

impl Accounts {
    pub(super) fn request(&self, command: &Command, location: &str, operation: usize) -> Request {
        let transact = |mut fields: Value| {
            fields["location_id"] = json!(location);
            Request::post("/v2/transactions", json!({"transaction": fields}))
                .with_idempotency_key(operation)
        };
        let act = |invoice: &usize, action: &str, body: Value| {
            Request::post(format!("/v2/quickinvoices/{}/{action}", self.invoices[*invoice]), body)
                .with_idempotency_key(operation)
        };
        match command {
            Command::PayInvoice { payment, invoice, amount } => {
                let fields = json!({"quick_invoice_id": self.invoices[*invoice]});
                transact(sale(payment, dollars(*amount), fields))
            }
            Command::PayOnAccount { payment, customer, amount, allocate } => {
                let mut fields = self.allocation_fields(allocate);
                fields["contact_id"] = json!(self.customers[*customer]);
                transact(sale(payment, dollars(*amount), fields))
            }
            Command::Reallocate { payment, allocate } => {
                self.update(payment, self.allocation_fields(allocate))
            }
            Command::ApplyCredit { invoice, amount: None } => {
                act(invoice, "applycredit", json!({"credit": {}}))
            }
            Command::ApplyCredit { invoice, amount: Some(amount) } => {
                act(invoice, "applycredit", json!({"credit": {"amount": dollars(*amount)}}))
            }
            Command::CreditNote { invoice, amount } => {
                act(invoice, "creditnotes", json!({"creditnote": {"amount": dollars(*amount)}}))
            }
            Command::VoidInvoice { invoice } => act(invoice, "void", json!({})),
            Command::Refund { payment, amount, .. } => transact(json!({
                "action": "refund",
                "previous_transaction_id": self.transactions[payment],
                "transaction_amount": dollars(*amount),
            })),
            Command::VoidPayment { payment } => self.update(payment, json!({"action": "void"})),
            Command::Merge { kept, duplicate } => {
                let body = json!({"merge": {"contact_id": self.customers[*duplicate]}});
                Request::post(format!("/v2/contacts/{}/merge", self.customers[*kept]), body)
                    .repeatable()
            }
            Command::StartCardPayment { invoice, amount } => {
                let body = json!({"amount": dollars(*amount), "method": "cc"});
                Request::post(format!("/quickinvoice/{}/pay", self.invoices[*invoice]), body)
                    .through(Door::PayPage)
            }
            Command::Return { .. } => unreachable!("Stripe gives the address of a return"),
        }
    }

    fn update(&self, payment: &Name, fields: Value) -> Request {
        let path = format!("/v2/transactions/{}", self.transactions[payment]);
        Request::put(path, json!({"transaction": fields}))
    }

    fn allocation_fields(&self, allocate: &Allocate) -> Value {
        let fields_of = |row: &Row| {
            let mut fields = json!({"quick_invoice_id": self.invoices[row.invoice]});
            if let Some(amount) = row.amount {
                fields["amount"] = json!(dollars(amount));
            }
            if row.write_off {
                fields["write_off"] = json!(1);
            }
            fields
        };
        match allocate {
            Allocate::Rows(rows) => {
                json!({"allocations": Vec::from_iter(rows.iter().map(fields_of))})
            }
            Allocate::OldestFirst => json!({"allocate": "oldest_first"}),
        }
    }
}

/// Its description is its name in the model, so that the list shows whatever was stored.
fn sale(name: &str, amount: String, mut fields: Value) -> Value {
    fields["action"] = json!("sale");
    fields["payment_method"] = json!("cash");
    fields["transaction_amount"] = json!(amount);
    fields["description"] = json!(name);
    fields
}
