//! Balance transactions, and the fees that they carry.

use serde_json::{Value, json};

use super::Books;

/// What the account pays, in the minor units of its settlement currency.
pub struct Pricing {
    /// Without it, each payment settles in its own currency.
    pub settlement: Option<Settlement>,
    /// A charge or a refund gets its balance transactions only from [`Books::report_late_fees`].
    pub is_late: bool,
    /// It comes back if the refund fails.
    pub refund: i64,
    pub failed_debit: i64,
    pub dispute: i64,
    pub returns_dispute_fee: bool,
}

impl Default for Pricing {
    fn default() -> Self {
        Self {
            settlement: None,
            is_late: false,
            refund: 0,
            failed_debit: 400,
            dispute: 1_500,
            returns_dispute_fee: false,
        }
    }
}

#[derive(Clone, Copy)]
pub struct Settlement {
    pub currency: &'static str,
    /// How many of its minor units a hundred of the payment's make.
    pub per_hundred: i64,
}

/// A balance transaction that its charge or refund does not name yet.
pub(super) struct LateEntry {
    /// A payment or a refund.
    owner: String,
    field: &'static str,
    amount: i64,
    currency: Value,
    fee: i64,
}

const FIRST: &str = "balance_transaction";
const AFTER_FAILURE: &str = "failure_balance_transaction";

/// 2.9% and 30 for a card. 0.8% and at most 500 for a debit.
fn charge_fee(amount: i64, is_card: bool) -> i64 {
    if is_card { (amount * 29 + 500) / 1_000 + 30 } else { ((amount * 8 + 500) / 1_000).min(500) }
}

impl Books {
    /// They are dated now. No event that duebook asks for tells of this.
    pub fn report_late_fees(&mut self) {
        for late in std::mem::take(&mut self.late_entries) {
            let entry = self.add_entry(late.amount, late.currency, late.fee);
            let Some(owner) = self.objects.get_mut(&late.owner) else { continue };
            let is_payment = late.owner.starts_with("pi_");
            let holder = if is_payment { &mut owner["latest_charge"] } else { owner };
            holder[late.field] = entry["id"].clone();
        }
    }

    /// Its ids are counted apart, so that those in the recorded release's answers stay the same.
    pub(super) fn add_entry(&mut self, amount: i64, currency: Value, fee: i64) -> Value {
        let id = format!("txn_{:08}", self.entries);
        self.entries += 1;
        let entry = json!({
            "id": id,
            "created": self.now(),
            "amount": amount,
            "currency": currency,
            "fee": fee,
            "net": amount - fee,
        });
        self.objects.insert(id, entry.clone());
        entry
    }

    /// A debit gets it when it goes to the bank, days before it succeeds or fails.
    pub(super) fn enter_charge(&mut self, payment: &str) {
        let amount = self.settled_amount(payment);
        let fee = charge_fee(amount, self.get(payment)["method"] == "card");
        self.enter(payment, FIRST, amount, fee);
    }

    /// The debit's own fee comes back, and that of a failure is taken.
    pub(super) fn enter_failed_debit(&mut self, payment: &str) {
        let amount = self.settled_amount(payment);
        let fee = self.account.pricing.failed_debit - charge_fee(amount, false);
        self.enter(payment, AFTER_FAILURE, -amount, fee);
    }

    pub(super) fn enter_refund(&mut self, refund: &str) {
        self.enter(refund, FIRST, -self.settled_amount(refund), self.account.pricing.refund);
    }

    pub(super) fn enter_failed_refund(&mut self, refund: &str) {
        let fee = -self.account.pricing.refund;
        self.enter(refund, AFTER_FAILURE, self.settled_amount(refund), fee);
    }

    fn settled_amount(&self, owner: &str) -> i64 {
        let amount = self.get(owner)["amount"].as_i64().unwrap_or_default();
        let settlement = self.account.pricing.settlement;
        settlement.map_or(amount, |settlement| amount * settlement.per_hundred / 100)
    }

    fn enter(&mut self, owner: &str, field: &'static str, amount: i64, fee: i64) {
        let currency = match self.account.pricing.settlement {
            Some(settlement) => settlement.currency.into(),
            None => self.get(owner)["currency"].clone(),
        };
        self.late_entries.push(LateEntry { owner: owner.into(), field, amount, currency, fee });
        if !self.account.pricing.is_late {
            self.report_late_fees();
        }
    }
}
