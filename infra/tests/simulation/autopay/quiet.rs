//! Times without faults, and what must hold after them.

use std::collections::BTreeSet;

use anyhow::Result;
use jiff::SignedDuration;
use serde_json::{Value, json};

use super::record::{Ack, Change, Payment, Record};
use super::stripe::Habit;
use super::{Episode, kinds};
use crate::checks;
use crate::episode::LULL;
use crate::failure::{Failure, require};
use crate::http::{Request, cents, rows, text};
use crate::model::Cents;

/// Longer than any invoice's term, any promise, and the wait for any retry.
const LONG_LULL: SignedDuration = SignedDuration::from_hours(8 * 24);
const MOST_LONG_LULLS: usize = 24;
/// After so many on one invoice, a debit is not tried again.
const FEWEST_FAILURES: usize = 3;

impl Episode {
    pub(super) async fn lull(&self) -> Result<()> {
        self.rest(LULL).await?;
        self.check_consents().await
    }

    /// Afterwards duebook must know all that has happened at Stripe.
    async fn rest(&self, time: SignedDuration) -> Result<()> {
        self.installation.pass(time, "Lull");
        self.installation.catch_up(self.random.index(2)).await?;
        self.check_round().await?;
        let ack = Ack { at: self.now(), is_disturbed: false };
        for consent in &mut self.record.borrow_mut().consents {
            consent.is_known = true;
            consent.ended = consent.ended.or(consent.is_ending.then_some(ack));
        }
        Ok(())
    }

    /// The ids of the customers for whom duebook says that automatic payment is on.
    async fn automatic_customers(&self) -> Result<BTreeSet<String>> {
        let mut ids = BTreeSet::new();
        for merchant in 0..self.installation.merchants.len() {
            let contacts = self.list(merchant, "contacts").await?;
            ids.extend(
                contacts.iter().filter(|row| row["autopay"] == 1).map(|row| text(&row["id"])),
            );
        }
        Ok(ids)
    }

    async fn check_consents(&self) -> Result<()> {
        let automatic = self.automatic_customers().await?;
        let record = self.record.borrow();
        for (place, customer) in record.customers.iter().enumerate() {
            let consent = record.latest_consent(place).filter(|consent| consent.ended.is_none());
            let is_right = match consent {
                Some(consent) => automatic.contains(&customer.id) || consent.habit.runs_out(),
                None => !automatic.contains(&customer.id),
            };
            let habit = consent.map(|consent| consent.habit);
            require!(is_right, WrongAccount, "customer {place} is to have the consent {habit:?}");
        }
        Ok(())
    }

    /// Ends the series and the disputes, and lets time pass until nothing more is charged.
    pub(super) async fn wind_down(&self) -> Result<()> {
        let series = self.record.borrow().series.clone();
        for series in series {
            let merchant = &self.installation.merchants[self.customer(series.customer).merchant];
            let body = json!({"recurringinvoice": {"is_paused": 1}});
            let request = Request::put(format!("/v2/recurringinvoices/{}", series.id), body);
            self.installation.fetch(merchant, request).await?;
        }
        let disputes = self.record.borrow().disputes();
        for paused in disputes {
            self.lift(paused).await?;
        }
        // One may only announce what the next charges.
        let mut still = 0;
        for _ in 0..MOST_LONG_LULLS {
            let payments = self.record.borrow().payments.len();
            let have_banks_answered = self.let_banks_answer(100);
            self.rest(LONG_LULL).await?;
            let is_still = !have_banks_answered && self.record.borrow().payments.len() == payments;
            still = if is_still { still + 1 } else { 0 };
            if still == 2 {
                return self.check_consents().await;
            }
        }
        Err(Failure::TooManyRetries.because("the charges do not end"))
    }

    /// Once the workers have caught up, and no debit is under way.
    pub(super) async fn check_books(&self) -> Result<()> {
        self.check_all_is_charged().await?;
        let mut held = 0;
        for merchant in 0..self.installation.merchants.len() {
            let transactions = self.list(merchant, "transactions").await?;
            self.check_transfers(merchant, &transactions).await?;
            held += self.check_gateway_account(merchant, &transactions).await?;
        }
        let (at_stripe, called_off) = {
            let books = self.installation.world.stripe.books();
            let at_stripe: Cents =
                books.all("txn_").filter_map(|entry| entry["net"].as_i64()).sum();
            let payments = &self.record.borrow().payments;
            let seen = payments.iter().filter(|payment| payment.consent.is_some()).count();
            let made = books.charged().len();
            anyhow::ensure!(
                seen == made,
                "Stripe has made {made} charges, and {seen} were checked"
            );
            let is_unused = |intent: &&String| books.statuses(intent).len() == 2;
            (at_stripe, books.ids("pi_", "canceled").iter().filter(is_unused).count())
        };
        require!(
            held == at_stripe,
            WrongGatewayAccount,
            "{held} cents, and Stripe has {at_stripe}"
        );
        (0..called_off).for_each(|_| self.count(kinds::CALLED_OFF));
        let bills = self.record.borrow().bills.len();
        checks::soundness(&self.installation, bills, 0).await
    }

    async fn check_all_is_charged(&self) -> Result<()> {
        self.read_bills().await?;
        let automatic = self.automatic_customers().await?;
        let record = self.record.borrow();
        for (place, bill) in record.bills.iter().enumerate() {
            let is_automatic = automatic.contains(&record.customers[bill.customer].id);
            require!(
                bill.payable <= 0 || !is_automatic || is_left_to_payer(&record, place),
                NotCharged,
                "{bill:?}"
            );
        }
        Ok(())
    }

    /// Returns the balance of the journal's account, which is after Stripe's fees.
    async fn check_gateway_account(
        &self,
        merchant: usize,
        transactions: &[Value],
    ) -> Result<Cents> {
        let own = &self.installation.merchants[merchant];
        let path = format!("/v2/reports/journal?from=2031-01-01&to={}", self.today(merchant));
        let journal = self.installation.fetch(own, Request::get(path)).await?;
        let balance = |account: &str| -> Result<Cents> {
            let postings =
                rows(&journal["journal"])?.iter().filter(|row| row["account"] == account);
            postings.map(|row| Ok(cents(&row["debit"])? - cents(&row["credit"])?)).sum()
        };
        let (held, fees) = (balance("gateway")?, balance("gateway_fees")?);

        let record = self.record.borrow();
        let books = self.installation.world.stripe.books();
        let mut taken = 0;
        for payment in &record.payments {
            if record.merchant_of(payment.shares[0].0) != merchant {
                continue;
            }
            taken += books.net(&payment.intent);
            let is_it = |row: &&Value| {
                row["previous_transaction_id"].is_null()
                    && row["gateway_payment_id"] == payment.intent
            };
            let booked = transactions.iter().filter(is_it).count();
            require!(booked <= 1, PaymentBookedTwice, "{payment:?}");
        }
        require!(
            held + fees == taken,
            WrongGatewayAccount,
            "{} holds {held} cents after {fees} in fees, and Stripe has taken {taken}",
            own.name
        );
        Ok(held)
    }
}

fn is_left_to_payer(record: &Record, place: usize) -> bool {
    let bill = &record.bills[place];
    let charges = || record.payments_for(place).filter_map(|own| Some((own, own.consent?)));
    // What a returned debit overpaid may have been spent on any of its customer's invoices.
    let is_returned = |payment: &Payment| {
        payment.is_returned && record.bills[payment.shares[0].0].customer == bill.customer
    };
    bill.has_refund()
        || record.payments.iter().any(is_returned)
        || bill.facts.iter().any(|fact| fact.change == Change::Voided)
        || charges().any(|(_, consent)| record.consents[consent].habit == Habit::NeedsPayer)
        || charges().filter(|(charge, _)| charge.failed.is_some()).count() >= FEWEST_FAILURES
}
