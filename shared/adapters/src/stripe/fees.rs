//! Stripe's fees. Each is the `fee` of a balance transaction, in the account's settlement currency.
//!
//! They have calls of their own. Stripe refuses a whole call if the key may not read what it
//! expands, so the calls that learn of money never expand a balance transaction.

use jiff::Timestamp;
use serde_json::Value;
use shared::domain::money::Currency;
use shared::ports::{FeeGap, FeeReport, FeeScope, ReportedFee};
use shared::{Error, Result};

use super::amounts::fee_from_stripe;
use super::client::{Account, Refused, form};
use super::is_id;
use super::objects::{
    BalanceTransaction, Dispute, IntentStatus, Object, PaymentIntent, Refund, RefundStatus,
};
use super::permissions::fee_problem;

/// What a charge or a refund has done to the balance. Each is null until Stripe has made it.
struct Entries<'a> {
    has_succeeded: bool,
    has_failed: bool,
    first: &'a Value,
    /// It takes the first one back.
    after_failure: &'a Value,
}

impl Entries<'_> {
    fn add_to(&self, report: &mut FeeReport) -> Result<()> {
        for entry in [self.first, self.after_failure] {
            if !entry.is_null() {
                report.fees.extend(fee_of(BalanceTransaction::read(entry))?);
            }
        }
        let awaits_first = self.has_succeeded && self.first.is_null();
        // What failed before it reached the bank has moved nothing, and gets neither.
        let is_to_be_taken_back = self.has_failed && !self.first.is_null();
        let awaits_second = is_to_be_taken_back && self.after_failure.is_null();
        if awaits_first || awaits_second {
            report.gap.get_or_insert(FeeGap::Late);
        }
        Ok(())
    }
}

/// `None` if it has cost nothing.
fn fee_of(entry: BalanceTransaction) -> Result<Option<ReportedFee>> {
    let unreadable = |part: &str| Error::fault("Stripe", format!("a fee's {part} is unreadable"));
    let units = entry.fee.ok_or_else(|| unreadable("amount"))?;
    if units == 0 {
        return Ok(None);
    }
    let id = entry.id.filter(|id| is_id(id)).ok_or_else(|| unreadable("id"))?;
    let at = Timestamp::from_second(entry.created).map_err(|_| unreadable("time"))?;
    let currency = Currency::from_code(&entry.currency.to_uppercase());
    let amount = currency.and_then(|currency| fee_from_stripe(units, currency));
    let amount = amount.ok_or_else(|| unreadable("currency"))?;
    Ok(Some(ReportedFee { id, at, amount }))
}

/// Only the merchant can mend a key. Any other refusal is a fault.
fn note_refusal(report: &mut FeeReport, refused: Refused) -> Result<()> {
    if !refused.is_about_the_key() {
        return Err(refused.into());
    }
    report.gap = Some(FeeGap::Refused(fee_problem(refused)));
    Ok(())
}

impl Account {
    pub(super) async fn fee_report(&self, payment: &str, scope: FeeScope) -> Result<FeeReport> {
        let mut report = FeeReport::default();
        self.add_charge_fees(payment, &mut report).await?;
        if scope == FeeScope::WithReversals {
            self.add_refund_fees(payment, &mut report).await?;
            self.add_dispute_fees(payment, &mut report).await?;
        }
        Ok(report)
    }

    async fn add_charge_fees(&self, payment: &str, report: &mut FeeReport) -> Result<()> {
        let path = format!("payment_intents/{payment}");
        let expand = form([
            ("expand[0]", &"latest_charge.balance_transaction"),
            ("expand[1]", &"latest_charge.failure_balance_transaction"),
        ]);
        let intent: PaymentIntent = match self.get(&path, &expand).await? {
            Ok(intent) => intent,
            // Test data can be deleted.
            Err(refused) if refused.code == "resource_missing" && !self.is_live() => return Ok(()),
            Err(refused) => return note_refusal(report, refused),
        };
        let entries = Entries {
            has_succeeded: intent.status == IntentStatus::Succeeded,
            has_failed: matches!(
                intent.status,
                IntentStatus::RequiresPaymentMethod | IntentStatus::Canceled
            ),
            first: &intent.latest_charge.balance_transaction,
            after_failure: &intent.latest_charge.failure_balance_transaction,
        };
        entries.add_to(report)
    }

    async fn add_refund_fees(&self, payment: &str, report: &mut FeeReport) -> Result<()> {
        let filter = form([
            ("payment_intent", &payment),
            ("expand[0]", &"data.balance_transaction"),
            ("expand[1]", &"data.failure_balance_transaction"),
        ]);
        let refunds: Vec<Refund> = match self.try_list("refunds", &filter).await? {
            Ok(refunds) => refunds,
            Err(refused) => return note_refusal(report, refused),
        };
        for refund in refunds {
            let entries = Entries {
                has_succeeded: refund.status == RefundStatus::Succeeded,
                has_failed: matches!(refund.status, RefundStatus::Failed | RefundStatus::Canceled),
                first: &refund.balance_transaction,
                after_failure: &refund.failure_balance_transaction,
            };
            entries.add_to(report)?;
        }
        Ok(())
    }

    /// A dispute holds its balance transactions, so these need no further permission.
    async fn add_dispute_fees(&self, payment: &str, report: &mut FeeReport) -> Result<()> {
        let filter = form([("payment_intent", &payment)]);
        for dispute in self.list::<Dispute>("disputes", &filter).await? {
            for entry in dispute.balance_transactions.into_iter().flatten() {
                report.fees.extend(fee_of(entry)?);
            }
        }
        Ok(())
    }
}
