//! Reads the product's invoices and payments in the model's terms.

use anyhow::{Context, Result};
use serde_json::Value;

use super::Accounts;
use super::plan::{LINE, PAYMENT_PREFIX};
use crate::failure::require;
use crate::http::{Request, cents, lifecycle, rows, text};
use crate::model::accounts::{InvoiceView, Name, PaymentView, Share, View};
use crate::setup::Installation;

fn place_in(ids: &[String], id: &Value) -> Result<usize> {
    let place = ids.iter().position(|known| id == known);
    place.with_context(|| format!("{id} does not belong to the accounts"))
}

impl Accounts {
    pub(super) async fn get(&self, installation: &Installation, path: String) -> Result<Value> {
        installation.fetch(&installation.merchants[self.merchant], Request::get(path)).await
    }

    /// Also learns the ids of new payments.
    pub(super) async fn read_view(&mut self, installation: &Installation) -> Result<View> {
        let mut view = View::default();
        let path = format!("/v2/quickinvoices?page_size=1000&item_list={LINE}");
        for row in rows(&self.get(installation, path).await?["quickinvoices"])? {
            view.invoices.insert(place_in(&self.invoices, &row["id"])?, self.invoice_view(row)?);
        }
        let list = self.get(installation, "/v2/transactions?page_size=1000".into()).await?;
        for row in rows(&list["transactions"])? {
            let Some(name) = self.payment_name(row) else { continue };
            let earlier = view.payments.insert(name.clone(), self.payment_view(row)?);
            require!(earlier.is_none(), PaymentBookedTwice, "{name}");
            self.transactions.insert(name, text(&row["id"]));
        }
        Ok(view)
    }

    /// `None` for a refund, and for what does not belong to the accounts.
    fn payment_name(&self, record: &Value) -> Option<Name> {
        let description = Some(text(&record["description"]));
        let card = Some(text(&record["gateway_payment_id"]));
        let name = description
            .filter(|description| description.starts_with(PAYMENT_PREFIX))
            .or(card.filter(|card| self.cards.contains_key(card)))?;
        record["previous_transaction_id"].is_null().then(|| name.into())
    }

    fn invoice_view(&self, record: &Value) -> Result<InvoiceView> {
        Ok(InvoiceView {
            customer: place_in(&self.customers, &record["contact_id"])?,
            lifecycle: lifecycle(record)?,
            paid: cents(&record["paid_amount"])?,
            credited: cents(&record["credited_amount"])?,
            written_off: cents(&record["written_off_amount"])?,
            remaining: cents(&record["remaining_balance"])?,
            overpaid: cents(&record["overpaid_amount"])?,
        })
    }

    pub(super) fn payment_view(&self, record: &Value) -> Result<PaymentView> {
        let share = |row: &Value| {
            let invoice = place_in(&self.invoices, &row["quick_invoice_id"])?;
            Ok(Share { invoice, amount: cents(&row["amount"])? })
        };
        Ok(PaymentView {
            customer: place_in(&self.customers, &record["contact_id"])?,
            allocations: rows(&record["allocations"])?.iter().map(share).collect::<Result<_>>()?,
            unallocated: cents(&record["unallocated_amount"])?,
        })
    }
}
