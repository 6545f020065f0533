//! Steps that move money. Each gives `None` if it was refused, or had nothing to act on.

use jiff::civil::Date;

use super::history::{History, KnownInvoice, Payment};
use super::model::Movement;
use super::sums::{Cents, cents, rows, written};
use crate::support::*;

impl History {
    fn pick_payment(&mut self, is_wanted: impl Fn(&Payment) -> bool) -> Option<usize> {
        let places = (0..self.payments.len()).filter(|place| {
            let payment = &self.payments[*place];
            payment.left > 0 && is_wanted(payment)
        });
        self.dice.choice(Vec::from_iter(places))
    }

    /// Tells the model of money that came to the payment's invoice, or left it.
    async fn book(&mut self, payment: usize, day: Date, amount: Cents) {
        let payment = &mut self.payments[payment];
        payment.left += amount;
        let invoice = payment.invoice;
        let account = payment.account;
        let currency = text(&payment.record["currency"]);
        self.model.money.push(Movement { day, currency, invoice, account, amount });
        if self.is_closed(day) {
            self.report(format!("money moved on {day}, which is closed"));
        }
        if let Some(invoice) = invoice {
            // The end of a write-off or a late fee is dated with the payment. A new fee is not.
            let known = &self.invoices[invoice];
            let adds_fee = !known.is_deleted
                && cents(&known.bill.read("").await["late_fee_charged"])
                    > known.amount("late_fee_charged");
            self.read_again(invoice, if adds_fee { self.first_open_day() } else { day }).await;
        }
    }

    async fn add_payment(&mut self, payment: Payment, day: Date) {
        let amount = cents(&payment.record["transaction_amount"]);
        self.log.push(format!("  it is payment {}", self.payments.len()));
        self.payments.push(payment);
        self.book(self.payments.len() - 1, day, amount).await;
    }

    pub async fn record(&mut self, invoice: Option<usize>, amount: Cents, day: Date) -> Option<()> {
        let id = invoice.map(|place| &self.invoices[place].bill.id);
        let fields = json!({"quick_invoice_id": id, "effective_date": day});
        let reply = self.shop.try_cash(&written(amount), fields).await;
        let request = format!("record {amount} of {day} on invoice {invoice:?}");
        let record = self.outcome(request, reply, &[day])?;
        self.add_payment(Payment { record, invoice, account: "bank", left: 0 }, day).await;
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
        let payment = Payment { record, invoice: Some(place), account: "gateway", left: 0 };
        self.add_payment(payment, self.first_open_day()).await;
        Some(())
    }

    pub async fn refund(&mut self, with_credit: bool) -> Option<()> {
        let place = self.pick_payment(|payment| !with_credit || payment.invoice.is_some())?;
        let payment = &self.payments[place];
        let is_imported =
            payment.invoice.is_some_and(|place| self.invoices[place].opening.is_some());
        if with_credit && is_imported {
            return None;
        }
        let amount = if self.dice.bool() { payment.left } else { self.dice.i64(1..=payment.left) };
        let fields = json!({"credit_note": u8::from(with_credit)});
        // A gateway's refund counts when the gateway reports it.
        let day = if payment.account == "gateway" { self.first_open_day() } else { self.today() };
        let reply = self.shop.refund(&payment.record, &written(amount), fields.clone()).await;
        self.outcome(format!("refund {amount} of payment {place}: {fields}"), reply, &[])?;
        self.book(place, day, -amount).await;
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
        let place = self.pick_payment(|payment| payment.invoice.is_none())?;
        let currency = self.payments[place].record["currency"].clone();
        let invoice =
            self.pick_invoice(|known| known.counts() && known.record["currency"] == currency)?;
        self.move_payment(place, Some(invoice)).await
    }

    pub async fn unlink(&mut self) -> Option<()> {
        let place = self.pick_payment(|payment| payment.invoice.is_some())?;
        let invoice = self.payments[place].invoice?;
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
        let amount = self.payments[place].left;
        self.book(place, self.today(), -amount).await;
        self.payments[place].invoice = invoice;
        self.book(place, self.today(), amount).await;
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
