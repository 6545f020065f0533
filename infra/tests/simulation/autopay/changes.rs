//! What a merchant does to an invoice.

use anyhow::Result;
use jiff::ToSpan;
use serde_json::{Value, json};

use super::bills::lines;
use super::record::{Change, Fact};
use super::{Episode, Exchange, kinds};
use crate::http::{Caller, Request, dollars, text};
use crate::model::Cents;

const SOME: Cents = 1_000;

impl Episode {
    pub(super) fn begin_on(&self, bill: usize, name: &str) -> Caller {
        let merchant = self.record.borrow().merchant_of(bill);
        self.begin(merchant, name, self.bill(bill).id)
    }

    pub(super) fn transaction(&self, caller: Caller, mut fields: Value) -> Request {
        fields["location_id"] = json!(self.installation.merchants[caller.merchant].location);
        Request::post("/v2/transactions", json!({"transaction": fields}))
            .with_idempotency_key(caller.operation)
    }

    /// All that the invoice asks for, or some of it.
    pub(super) fn draw_share(&self, bill: usize) -> Cents {
        if self.random.percent(50) { self.bill(bill).payable.max(SOME) } else { SOME }
    }

    /// It may be refused.
    async fn change(
        &self,
        caller: Caller,
        bill: usize,
        change: Change,
        request: Request,
    ) -> Result<()> {
        let Exchange { sent, acked, is_void, .. } = self.exchange(caller, request).await?;
        if !is_void {
            self.record.borrow_mut().bills[bill].facts.push(Fact { change, sent, acked });
        }
        Ok(())
    }

    fn action(&self, caller: Caller, bill: usize, name: &str, body: Value) -> Request {
        Request::post(format!("/v2/quickinvoices/{}/{name}", self.bill(bill).id), body)
            .with_idempotency_key(caller.operation)
    }

    pub(super) async fn record_cash(&self, bill: usize, amount: Cents) -> Result<()> {
        let caller = self.begin_on(bill, kinds::CASH);
        let fields = json!({
            "action": "sale",
            "payment_method": "cash",
            "transaction_amount": dollars(amount),
            "quick_invoice_id": self.bill(bill).id,
        });
        self.change(caller, bill, Change::Paid(amount), self.transaction(caller, fields)).await
    }

    pub(super) async fn add_credit_note(&self, bill: usize) -> Result<()> {
        let caller = self.begin_on(bill, kinds::CREDIT_NOTE);
        let amount = self.draw_share(bill);
        let body = json!({"creditnote": {"amount": dollars(amount)}});
        let request = self.action(caller, bill, "creditnotes", body);
        self.change(caller, bill, Change::Lowered(amount), request).await
    }

    pub(super) async fn apply_credit(&self, bill: usize) -> Result<()> {
        self.prepay(self.bill(bill).customer).await?;
        let caller = self.begin_on(bill, kinds::APPLY_CREDIT);
        let body = json!({"credit": {"amount": dollars(SOME)}});
        let request = self.action(caller, bill, "applycredit", body);
        self.change(caller, bill, Change::Paid(SOME), request).await
    }

    pub(super) async fn void(&self, bill: usize) -> Result<()> {
        let caller = self.begin_on(bill, kinds::VOID);
        let request = self.action(caller, bill, "void", json!({}));
        self.change(caller, bill, Change::Voided, request).await
    }

    /// Of an invoice without a schedule.
    pub(super) async fn edit(&self, place: usize) -> Result<()> {
        let bill = self.bill(place);
        let ([(due, total)], false) = (bill.parts.as_slice(), bill.is_edited) else {
            return Ok(());
        };
        self.record.borrow_mut().bills[place].is_edited = true;
        let caller = self.begin_on(place, kinds::EDIT);
        let later = self.today(caller.merchant).max(*due) + 2.days();
        let (change, fields) = match self.random.index(3) {
            0 => (Change::Postponed(later), json!({"due_date": later})),
            // What was paid beyond the old price may have become credit, which the record does not follow.
            1 if bill.facts.is_empty() => {
                (Change::Raised(SOME), json!({"lines": lines(total + SOME)}))
            }
            _ => (Change::Lowered(SOME), json!({"lines": lines(total - SOME)})),
        };
        let path = format!("/v2/quickinvoices/{}", bill.id);
        self.change(caller, place, change, Request::put(path, json!({"quickinvoice": fields})))
            .await
    }

    /// Of one of its payments.
    pub(super) async fn refund(&self, bill: usize) -> Result<()> {
        if self.record.borrow().is_untouched(bill) {
            self.record_cash(bill, SOME).await?;
        }
        let merchant = self.record.borrow().merchant_of(bill);
        let path = format!("/v2/quickinvoices/{}?expand=transactions", self.bill(bill).id);
        let request = Request::get(path).unlogged();
        let read = self.installation.send_until_accepted(self.reader(merchant), request).await?;
        let all = read["quickinvoice"]["transactions"].as_array().into_iter().flatten();
        let is_its_own = |row: &&Value| {
            row["previous_transaction_id"].is_null()
                && row["quick_invoice_id"] == read["quickinvoice"]["id"]
        };
        let Some(payment) = self.random.pick(&Vec::from_iter(all.filter(is_its_own))) else {
            return Ok(());
        };
        let caller = self.begin_on(bill, kinds::REFUND);
        let amount = SOME / 2;
        let fields = json!({
            "action": "refund",
            "previous_transaction_id": payment["id"],
            "transaction_amount": dollars(amount),
        });
        let is_at_once = text(&payment["payment_method"]) != "ach";
        let change = Change::Refunded { amount, is_at_once };
        self.change(caller, bill, change, self.transaction(caller, fields)).await
    }
}
