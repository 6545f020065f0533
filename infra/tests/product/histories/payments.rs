//! Steps that move money. Each gives `None` if it was refused, or had nothing to act on.

use jiff::civil::Date;

use super::history::{History, KnownInvoice};
use super::holdings::Payment;
use super::model::Holder;
use super::sums::{Cents, cents, rows, written};
use crate::support::*;

impl History {
    pub async fn record(&mut self, invoice: Option<usize>, amount: Cents, day: Date) -> Option<()> {
        let id = invoice.map(|place| &self.invoices[place].bill.id);
        let fields = json!({"quick_invoice_id": id, "effective_date": day});
        let reply = self.shop.try_cash(&written(amount), fields).await;
        let request = format!("record {amount} of {day} on invoice {invoice:?}");
        let record = self.outcome(request, reply, &[day])?;
        let place = self.add_payment(record, "bank", day).await;
        self.expect_holdings(place, &[(invoice.map_or(Holder::Nobody, Holder::Invoice), amount)]);
        Some(())
    }

    pub async fn pay_dated(&mut self, earliest: i64, latest: i64) -> Option<()> {
        let is_owed = |known: &KnownInvoice| known.amount("remaining_balance") > 0;
        let place = self.pick_invoice(|known| known.counts() && is_owed(known))?;
        let owed = self.invoices[place].amount("remaining_balance");
        let amount = if self.dice.u8(..4) == 0 { owed } else { self.dice.i64(1..=owed) };
        let day = self.day_within(earliest, latest);
        self.record(Some(place), amount, day).await
    }

    pub async fn overpay(&mut self) -> Option<()> {
        let place = self.pick_invoice(KnownInvoice::counts)?;
        let amount = self.invoices[place].amount("remaining_balance") + self.dice.i64(1..9_000);
        let day = self.day_within(-2, 0);
        self.record(Some(place), amount, day).await
    }

    pub async fn pay_without_invoice(&mut self) -> Option<()> {
        let amount = self.dice.i64(1..9_000);
        let day = self.day_within(-2, 0);
        self.record(None, amount, day).await
    }

    /// A closed day does not stop a payer.
    pub async fn pay_by_card(&mut self) -> Option<()> {
        let is_owed = |known: &KnownInvoice| known.amount("remaining_balance") >= 200;
        let place = self.pick_invoice(|known| known.is("open") && is_owed(known))?;
        let known = &self.invoices[place];
        let owed = known.amount("remaining_balance");
        let takes_part = known.record["allow_partial_pay"] == 1;
        let amount = if takes_part { self.dice.i64(100..=owed) } else { owed };
        self.log.push(format!("  pay {amount} by card on invoice {place}"));
        let return_page = known.bill.pay(&written(amount)).await;
        self.shop.payer.get(&return_page).await;
        let transactions = known.bill.transactions().await;
        let record = rows(&transactions).last().expect("the card payment is booked").clone();
        assert_eq!(cents(&record["transaction_amount"]), amount);
        let payment = self.add_payment(record, "gateway", self.first_open_day()).await;
        self.expect_holdings(payment, &[(Holder::Invoice(place), amount)]);
        Some(())
    }

    pub async fn refund(&mut self, with_credit: bool) -> Option<()> {
        let is_on_invoice = |payment: &Payment| payment.invoices().next().is_some();
        let place = self.pick_payment(|payment| !with_credit || is_on_invoice(payment))?;
        self.refund_payment(place, with_credit).await
    }

    pub async fn refund_split_payment(&mut self) -> Option<()> {
        let place = self.pick_payment(|payment| payment.holdings.len() > 1)?;
        let with_credit = self.dice.u8(..3) == 0;
        self.refund_payment(place, with_credit).await
    }

    async fn refund_payment(&mut self, place: usize, with_credit: bool) -> Option<()> {
        let payment = &self.payments[place];
        let credit = payment.held_by(Holder::Credit(place));
        let is_beyond_model = |place: usize| {
            self.invoices[place].opening.is_some() || self.invoices[place].schedule.is_some()
        };
        if with_credit && payment.invoices().any(is_beyond_model) {
            return None;
        }
        let amount = if self.dice.bool() { payment.left } else { self.dice.i64(1..=payment.left) };
        let fields = json!({"credit_note": u8::from(with_credit)});
        // A gateway's refund counts when the gateway reports it.
        let day = if payment.account == "gateway" { self.first_open_day() } else { self.today() };
        let reply = self.shop.refund(&payment.record, &written(amount), fields.clone()).await;
        self.outcome(format!("refund {amount} of payment {place}: {fields}"), reply, &[])?;
        self.book(place, day, -amount).await;
        let kept = self.payments[place].held_by(Holder::Credit(place));
        if kept != (credit - amount).max(0) {
            self.report(format!("a refund of {amount} left {kept} of a credit of {credit}"));
        }
        Some(())
    }

    pub async fn void_payment(&mut self) -> Option<()> {
        let is_whole =
            |payment: &Payment| payment.left == cents(&payment.record["transaction_amount"]);
        let place = self.pick_payment(|payment| payment.account == "bank" && is_whole(payment))?;
        let id = &self.payments[place].record["id"];
        let reply = self.shop.change("transaction", id, json!({"action": "void"})).await;
        self.outcome(format!("void payment {place}"), reply, &[])?;
        self.book(place, self.today(), -self.payments[place].left).await;
        Some(())
    }

    pub async fn link(&mut self) -> Option<()> {
        let place = self.pick_payment(|payment| payment.held_by(Holder::Nobody) > 0)?;
        let currency = self.payments[place].record["currency"].clone();
        let invoice =
            self.pick_invoice(|known| known.counts() && known.record["currency"] == currency)?;
        self.move_payment(place, Some(invoice)).await
    }

    pub async fn unlink(&mut self) -> Option<()> {
        let place =
            self.pick_payment(|payment| !payment.is_split && payment.invoices().count() == 1)?;
        let invoice = self.payments[place].invoices().next()?;
        if self.invoices[invoice].is_deleted {
            return None;
        }
        self.move_payment(place, None).await
    }

    /// Straight from one invoice to another, or to or from none.
    async fn move_payment(&mut self, place: usize, invoice: Option<usize>) -> Option<()> {
        let id = invoice.map(|invoice| &self.invoices[invoice].bill.id);
        let fields = json!({"quick_invoice_id": id});
        let reply =
            self.shop.change("transaction", &self.payments[place].record["id"], fields).await;
        self.outcome(format!("move payment {place} to invoice {invoice:?}"), reply, &[])?;
        self.book(place, self.today(), 0).await;
        let holder = invoice.map_or(Holder::Nobody, Holder::Invoice);
        self.expect_holdings(place, &[(holder, self.payments[place].left)]);
        Some(())
    }

    /// Moves past every issue date, and pays whatever is owed, closed or written off.
    pub async fn pay_everything(&mut self) {
        self.pass_days(7).await;
        for place in 0..self.invoices.len() {
            if self.invoices[place].is("closed") {
                self.edit(place, json!({"status_id": 1}), &[]).await.expect("it reopens");
            }
            let known = &self.invoices[place];
            let unpaid = known.amount("remaining_balance") + known.amount("written_off_amount");
            if known.counts() && unpaid > 0 {
                self.record(Some(place), unpaid, self.today()).await.expect("it takes a payment");
            }
        }
    }
}
