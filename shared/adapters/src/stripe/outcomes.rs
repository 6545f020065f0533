//! What has become of a payment, and of an automatic charge, which is a payment without a session.

use shared::domain::attempt::{Attempt, AttemptState};
use shared::domain::autopay::Decline;
use shared::domain::transaction::{GatewayPayment, Provider};
use shared::ports::Outcome;
use shared::secrets::new_key;
use shared::{Error, Result};

use super::amounts::{money, to_stripe};
use super::checked_id;
use super::client::{Account, Form, Refused, form};
use super::declines::{decline_of, reason_for_payer};
use super::instruments::Instrument;
use super::objects::{Identified, IntentStatus, PaymentIntent};

/// The reason for which a charge is cancelled after a try. It tells that from one that was called off.
const AFTER_A_TRY: &str = "abandoned";

/// What Stripe says that a session or a charge is for.
pub struct Asked<'a> {
    pub currency: Option<&'a str>,
    pub units: Option<i64>,
    pub livemode: Option<bool>,
}

fn payment_of(intent: &PaymentIntent, attempt: &Attempt) -> Result<GatewayPayment> {
    let used = Instrument::of(&intent.latest_charge.payment_method_details);
    let (brand, last_four) = match attempt.charge.as_ref().filter(|_| used.kind.is_empty()) {
        Some(charge) => (charge.method.brand.clone(), charge.method.last_four.clone()),
        None => (used.brand, used.last_four),
    };
    let id = checked_id(intent.id.clone())?;
    Ok(GatewayPayment { provider: Provider::Stripe, id, brand, last_four })
}

/// A complete session may still be unpaid. Only its payment tells paid, pending and failed apart.
pub fn outcome_of(intent: &PaymentIntent, attempt: &Attempt) -> Result<Outcome> {
    let payment = payment_of(intent, attempt)?;
    Ok(match intent.status {
        IntentStatus::Succeeded => {
            Outcome::Paid { amount: money(intent.amount_received, attempt.currency)?, payment }
        }
        IntentStatus::RequiresPaymentMethod | IntentStatus::Canceled => Outcome::Failed {
            reason: reason_for_payer(intent),
            decline: decline_of(intent, attempt.method),
            payment,
        },
        IntentStatus::RequiresConfirmation | IntentStatus::RequiresAction | IntentStatus::Other => {
            Outcome::Pending { payment, verification_url: intent.next_action.verification_url() }
        }
    })
}

/// Of a charge that is cancelled, or that waits for a payer who is not there.
fn outcome_of_stopped(intent: &PaymentIntent, attempt: &Attempt) -> Result<Outcome> {
    let has_failed = intent.latest_charge.status == "failed"
        || intent.last_payment_error.message.is_some()
        || matches!(attempt.state, AttemptState::Pending(_));
    if intent.status == IntentStatus::Canceled {
        if has_failed {
            return outcome_of(intent, attempt);
        }
        if intent.cancellation_reason.as_deref() != Some(AFTER_A_TRY) {
            return Ok(Outcome::Expired);
        }
    }
    let payment = payment_of(intent, attempt)?;
    Ok(Outcome::Failed { reason: None, decline: Decline::NeedsPayer, payment })
}

impl Account {
    pub(super) fn check_belongs_to(&self, asked: &Asked<'_>, attempt: &Attempt) -> Result<()> {
        let same_currency = asked.currency == Some(&attempt.currency.code().to_lowercase());
        let same_amount = asked.units == to_stripe(attempt.currency.of(attempt.amount));
        let same_mode = asked.livemode == Some(self.is_live());
        if same_currency && same_amount && same_mode {
            return Ok(());
        }
        Err(Error::fault("Stripe", "a payment's currency, amount or mode is not its attempt's"))
    }

    /// `None` if it was test data, and has been deleted. What is live and missing may have taken money.
    pub(super) fn unless_deleted<T>(&self, answer: Result<T, Refused>) -> Result<Option<T>> {
        match answer {
            Ok(object) => Ok(Some(object)),
            Err(refused) if refused.is_missing() && !self.is_live() => Ok(None),
            Err(refused) if refused.is_about_the_key() => Err(refused.lasting()),
            Err(refused) => Err(refused.into()),
        }
    }

    pub(super) async fn read_charge(&self, id: &str) -> Result<Option<PaymentIntent>> {
        let expand = form([("expand[0]", &"latest_charge")]);
        self.unless_deleted(self.get(&format!("payment_intents/{id}"), &expand).await?)
    }

    pub(super) async fn look_up_charge(&self, attempt: &Attempt, id: &str) -> Result<Outcome> {
        let Some(intent) = self.read_charge(id).await? else { return Ok(Outcome::Deleted) };
        let asked = Asked {
            currency: intent.currency.as_deref(),
            units: intent.amount,
            livemode: intent.livemode,
        };
        self.check_belongs_to(&asked, attempt)?;
        let after_a_try = form([("cancellation_reason", &AFTER_A_TRY)]);
        match intent.status {
            IntentStatus::RequiresConfirmation => Ok(Outcome::Open),
            IntentStatus::Canceled => outcome_of_stopped(&intent, attempt),
            IntentStatus::RequiresAction => {
                self.cancel(id, &after_a_try).await?.map_err(Refused::lasting_if_about_the_key)?;
                outcome_of_stopped(&intent, attempt)
            }
            IntentStatus::RequiresPaymentMethod => {
                // It has lost its method, so it takes no money even if this fails.
                if let Err(error) = self.cancel(id, &after_a_try).await {
                    tracing::warn!(%error, "a failed charge is left open at Stripe");
                }
                outcome_of(&intent, attempt)
            }
            IntentStatus::Succeeded | IntentStatus::Other => outcome_of(&intent, attempt),
        }
    }

    /// It is read first, since Stripe would also cancel a debit that is under way.
    pub(super) async fn call_off_charge(&self, attempt: &Attempt, id: &str) -> Result<Outcome> {
        let outcome = self.look_up_charge(attempt, id).await?;
        if outcome != Outcome::Open {
            return Ok(outcome);
        }
        let answer = self.cancel(id, &Form::new()).await;
        // It may have been confirmed meanwhile, or cancelled by a call whose answer was lost.
        match (self.look_up_charge(attempt, id).await?, answer) {
            (Outcome::Open, Ok(Err(refused))) => Err(refused.lasting_if_about_the_key()),
            (outcome, _) => Ok(outcome),
        }
    }

    /// The key is new each time, since Stripe would repeat a failure under the same one.
    async fn cancel(&self, id: &str, body: &Form) -> Result<Result<Identified, Refused>> {
        self.post(&format!("payment_intents/{id}/cancel"), &new_key(), body).await
    }
}
