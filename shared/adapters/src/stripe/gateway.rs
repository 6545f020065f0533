//! Sessions, refunds and disputes, translated into the gateway port.

use async_trait::async_trait;
use jiff::{SignedDuration, Timestamp};
use shared::domain::attempt::Attempt;
use shared::domain::autopay::Decline;
use shared::domain::ids::{AttemptId, Id, TransactionId};
use shared::domain::money::{Amount, Currency, Money};
use shared::domain::refusal::PayRefusal;
use shared::domain::reversal::{Kind, State};
use shared::domain::transaction::{GatewayPayment, Method, Provider};
use shared::ports::{Checkout, FeeReport, FeeScope, Gateway, Notice, Outcome, Report, Session};
use shared::secrets::new_key;
use shared::{Error, Result};

use super::amounts::{from_stripe, to_stripe};
use super::client::{Account, Form, Refused, form};
use super::objects::{
    CheckoutSession, Dispute, Event, EventObject, Identified, IntentStatus, PaymentIntent, Refund,
    RefundStatus, SessionStatus,
};
use super::sessions::{Sale, session_form};
use super::{disputes, events};

/// Stripe lists events for 30 days.
const EVENTS_KEPT: SignedDuration = SignedDuration::from_hours(29 * 24);
/// How long after its creation a dispute or a refund is taken to change still.
const UNDECIDED_FOR: SignedDuration = SignedDuration::from_hours(180 * 24);

fn checked_id(id: Option<String>) -> Result<String> {
    id.filter(|id| super::is_id(id)).ok_or_else(|| Error::fault("Stripe", "an object has no id"))
}

fn money(units: Option<i64>, currency: Currency) -> Result<Money> {
    let money = units.and_then(|units| from_stripe(units, currency));
    money.ok_or_else(|| Error::fault("Stripe", "an amount is not a whole number"))
}

/// A complete session may still be unpaid. Only its payment tells paid, pending and failed apart.
fn outcome_of(intent: PaymentIntent, currency: Currency) -> Result<Outcome> {
    let details = intent.latest_charge.payment_method_details;
    // A bank account that pays through Link shows as a card that ends in 0000.
    let is_link = details.card.brand.as_deref() == Some("link");
    let card_digits = details.card.last4.filter(|_| !is_link);
    let payment = GatewayPayment {
        provider: Provider::Stripe,
        id: checked_id(intent.id)?,
        brand: details.card.brand,
        last_four: card_digits.or(details.us_bank_account.last4),
    };
    Ok(match intent.status {
        IntentStatus::Succeeded => {
            Outcome::Paid { amount: money(intent.amount_received, currency)?, payment }
        }
        IntentStatus::RequiresPaymentMethod | IntentStatus::Canceled => {
            let reason = intent.last_payment_error.message;
            Outcome::Failed { reason, decline: Decline::Hard, payment }
        }
        IntentStatus::Other => {
            let url = intent.next_action.verify_with_microdeposits.hosted_verification_url;
            let verification_url = url.filter(|url| url.starts_with("https://"));
            Outcome::Pending { payment, verification_url }
        }
    })
}

fn refund_report(refund: Refund, currency: Currency) -> Result<Report> {
    Ok(Report {
        id: checked_id(refund.id)?,
        own: refund.metadata.refund.as_deref().and_then(Id::parse),
        kind: Kind::Refund,
        amount: money(refund.amount, currency)?,
        state: match refund.status {
            RefundStatus::Succeeded => State::Done,
            RefundStatus::Failed | RefundStatus::Canceled => State::Undone,
            RefundStatus::Other => State::Pending,
        },
        failure: refund.failure_reason,
    })
}

fn dispute_report(dispute: Dispute, currency: Currency) -> Result<Report> {
    let movement = disputes::movement_of(&dispute)?;
    Ok(Report {
        kind: disputes::kind_of(&dispute),
        id: checked_id(dispute.id)?,
        own: None,
        amount: money(Some(movement.units), currency)?,
        state: movement.state,
        failure: None,
    })
}

/// All but the payer's address.
fn checkout_form(checkout: &Checkout<'_>) -> Result<Form> {
    let Checkout { attempt, description, urls, .. } = checkout;
    let units = to_stripe(attempt.currency.of(attempt.amount)).ok_or(PayRefusal::GatewayAmount)?;
    let mut body = session_form(&Sale {
        name: description,
        currency: attempt.currency,
        units,
        method: attempt.method,
        success_url: &urls.after_attempt(attempt),
    });
    let for_merchant = match &checkout.invoice_number {
        Some(number) if !description.ends_with(number) => format!("{description} ({number})"),
        _ => description.clone(),
    };
    body.extend(form([
        ("client_reference_id", &attempt.id),
        ("metadata[attempt]", &attempt.id),
        ("payment_intent_data[description]", &for_merchant),
        ("payment_intent_data[metadata][attempt]", &attempt.id),
        ("payment_intent_data[metadata][invoice]", &attempt.invoice),
        ("cancel_url", &urls.before_attempt(attempt)),
        ("locale", &checkout.language.code()),
    ]));
    if attempt.method == Method::Card && !checkout.accepts_bank {
        body.extend(form([("wallet_options[link][display]", &"never")]));
    }
    Ok(body)
}

fn is_about_the_address(refused: &Refused) -> bool {
    refused.code == "email_invalid" || refused.param == "customer_email"
}

impl Account {
    fn check_belongs_to(&self, session: &CheckoutSession, attempt: &Attempt) -> Result<()> {
        let same_currency = session.currency == Some(attempt.currency.code().to_lowercase());
        let same_amount = session.amount_total == to_stripe(attempt.currency.of(attempt.amount));
        let same_mode = session.livemode == Some(self.is_live());
        if same_currency && same_amount && same_mode {
            return Ok(());
        }
        Err(Error::fault("Stripe", "a session's currency, amount or mode is not its attempt's"))
    }
}

#[async_trait]
impl Gateway for Account {
    async fn open(&self, checkout: Checkout<'_>) -> Result<Session> {
        let body = checkout_form(&checkout)?;
        let mut with_address = body.clone();
        with_address
            .extend(checkout.email.map(|email| ("customer_email".into(), email.to_string())));
        let key = format!("attempt-{}", checkout.attempt.id);
        let mut answer = self.post("checkout/sessions", &key, &with_address).await?;
        if answer.as_ref().is_err_and(is_about_the_address) {
            // Stripe's page then asks the payer for one.
            answer = self.post("checkout/sessions", &format!("{key}-no-email"), &body).await?;
        }
        let session: CheckoutSession = match answer {
            Ok(session) => session,
            Err(refused) if refused.code.starts_with("amount_too_") => {
                return Err(PayRefusal::GatewayAmount.into());
            }
            Err(refused) => return Err(refused.lasting()),
        };
        let url =
            session.url.ok_or_else(|| Error::fault("Stripe", "a new session has no address"))?;
        Ok(Session { id: checked_id(session.id)?, url })
    }

    async fn look_up(&self, attempt: &Attempt, session: &str) -> Result<Outcome> {
        let expand = form([("expand[0]", &"payment_intent.latest_charge")]);
        let path = format!("checkout/sessions/{session}");
        let session: CheckoutSession = match self.get(&path, &expand).await? {
            Ok(session) => session,
            // Test data can be deleted. A live session that is missing may still have taken money.
            Err(refused) if refused.code == "resource_missing" && !self.is_live() => {
                return Ok(Outcome::Deleted);
            }
            Err(refused) if refused.is_about_the_key() => return Err(refused.lasting()),
            Err(refused) => return Err(refused.into()),
        };
        self.check_belongs_to(&session, attempt)?;
        match session.status {
            SessionStatus::Open => Ok(Outcome::Open),
            SessionStatus::Expired => Ok(Outcome::Expired),
            SessionStatus::Complete => outcome_of(session.payment_intent, attempt.currency),
        }
    }

    async fn expire(&self, attempt: &Attempt, session: &str) -> Result<Outcome> {
        let path = format!("checkout/sessions/{session}/expire");
        // The key is new each time, since Stripe would repeat a failure under the same one.
        match self.post::<CheckoutSession>(&path, &new_key(), &Form::new()).await {
            Ok(Ok(session)) if session.status == SessionStatus::Expired => Ok(Outcome::Expired),
            // It may have been paid, or have expired by an earlier call whose answer was lost.
            _ => self.look_up(attempt, session).await,
        }
    }

    async fn attempt_of(&self, payment: &str) -> Result<Option<AttemptId>> {
        let path = format!("payment_intents/{payment}");
        match self.get::<PaymentIntent>(&path, &Form::new()).await? {
            Err(refused) if refused.status == 404 => Ok(None),
            intent => Ok(intent?.metadata.attempt.as_deref().and_then(Id::parse)),
        }
    }

    async fn refund(
        &self,
        payment: &str,
        id: &TransactionId,
        amount: Amount,
    ) -> Result<Result<(), String>> {
        let Some(units) = to_stripe(amount) else {
            return Ok(Err("Stripe cannot refund a part of this currency's unit.".into()));
        };
        let body =
            form([("payment_intent", &payment), ("amount", &units), ("metadata[refund]", id)]);
        let idempotency_key = format!("refund-{id}");
        let answer = self.post::<Identified>("refunds", &idempotency_key, &body).await?;
        Ok(answer.map(drop).map_err(|refused| refused.message))
    }

    async fn reversals(&self, payment: &str, currency: Currency) -> Result<Vec<Report>> {
        let filter = form([("payment_intent", &payment)]);
        let (refunds, disputes) = tokio::try_join!(
            self.list::<Refund>("refunds", &filter),
            self.list::<Dispute>("disputes", &filter)
        )?;
        let refunds = refunds.into_iter().map(|refund| refund_report(refund, currency));
        // Oldest first, so that a new dispute does not change the share of an earlier one.
        let disputes = disputes.into_iter().rev().map(|dispute| dispute_report(dispute, currency));
        refunds.chain(disputes).collect()
    }

    async fn fees(&self, payment: &str, scope: FeeScope) -> Result<FeeReport> {
        self.fee_report(payment, scope).await
    }

    async fn payments_reversed_since(
        &self,
        since: Timestamp,
        now: Timestamp,
    ) -> Result<Vec<String>> {
        if since < now - EVENTS_KEPT {
            let filter = form([("created[gte]", &(since - UNDECIDED_FOR).as_second())]);
            let (refunds, disputes) = tokio::try_join!(
                self.list::<EventObject>("refunds", &filter),
                self.list::<EventObject>("disputes", &filter)
            )?;
            let payments = refunds.into_iter().chain(disputes).filter_map(|one| one.payment_intent);
            return Ok(payments.filter(|id| super::is_id(id)).collect());
        }
        let mut filter = form([("created[gte]", &since.as_second())]);
        for (index, kind) in events::REVERSAL_EVENTS.into_iter().enumerate() {
            filter.push((format!("types[{index}]"), kind.into()));
        }
        let payment = |event| match events::notice(event)? {
            Notice::Payment(id) => Some(id),
            Notice::Attempt(_) | Notice::Thin => None,
        };
        let events: Vec<Event> = self.list("events", &filter).await?;
        Ok(events.into_iter().filter_map(payment).collect())
    }
}
