//! Sessions, refunds and disputes, translated into the gateway port.

use async_trait::async_trait;
use jiff::Timestamp;
use shared::domain::attempt::Attempt;
use shared::domain::ids::{AttemptId, Id, TransactionId};
use shared::domain::money::{Amount, Currency, Money};
use shared::domain::refusal::PayRefusal;
use shared::domain::reversal::{Kind, State};
use shared::domain::transaction::{GatewayPayment, Method, Provider};
use shared::ports::{Checkout, Gateway, Notice, Outcome, Report, Session};
use shared::{Error, Result};

use super::amounts::{from_stripe, to_stripe};
use super::client::{Account, Form, form};
use super::events;
use super::objects::{
    CheckoutSession, Event, Identified, IntentStatus, PaymentIntent, Reversal, ReversalStatus,
    SessionStatus,
};

const BANK_RETURNS: [&str; 3] =
    ["insufficient_funds", "incorrect_account_details", "bank_cannot_process"];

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
    let payment = GatewayPayment {
        provider: Provider::Stripe,
        id: checked_id(intent.id)?,
        brand: details.card.brand,
        last_four: details.card.last4.or(details.us_bank_account.last4),
    };
    Ok(match intent.status {
        IntentStatus::Succeeded => {
            Outcome::Paid { amount: money(intent.amount_received, currency)?, payment }
        }
        IntentStatus::RequiresPaymentMethod | IntentStatus::Canceled => {
            Outcome::Failed { reason: intent.last_payment_error.message, payment }
        }
        IntentStatus::Other => Outcome::Pending(payment),
    })
}

fn report(reversal: Reversal, kind: Kind, state: State, currency: Currency) -> Result<Report> {
    Ok(Report {
        id: checked_id(reversal.id)?,
        own: reversal.metadata.refund.as_deref().and_then(Id::parse),
        kind,
        amount: money(reversal.amount, currency)?,
        state,
        failure: reversal.failure_reason,
    })
}

impl Account {
    fn check_belongs_to(&self, session: &CheckoutSession, attempt: &Attempt) -> Result<()> {
        let same_currency = session.currency == Some(attempt.currency.code().to_lowercase());
        let same_amount = session.amount_total == to_stripe(attempt.currency.of(attempt.amount));
        let same_mode = session.livemode == Some(self.secret_key.contains("_live_"));
        if same_currency && same_amount && same_mode {
            return Ok(());
        }
        Err(Error::fault("Stripe", "a session's currency, amount or mode is not its attempt's"))
    }
}

#[async_trait]
impl Gateway for Account {
    async fn open(&self, checkout: Checkout<'_>) -> Result<Session> {
        let Checkout { attempt, description, email, language, urls } = checkout;
        let units =
            to_stripe(attempt.currency.of(attempt.amount)).ok_or(PayRefusal::GatewayAmount)?;
        let method = if attempt.method == Method::Bank { "us_bank_account" } else { "card" };
        let mut body = form([
            ("mode", &"payment"),
            ("allowed_payment_method_types[0]", &method),
            ("line_items[0][quantity]", &1),
            ("line_items[0][price_data][currency]", &attempt.currency.code().to_lowercase()),
            ("line_items[0][price_data][unit_amount]", &units),
            ("line_items[0][price_data][product_data][name]", &description),
            ("adaptive_pricing[enabled]", &false),
            ("client_reference_id", &attempt.id),
            ("metadata[attempt]", &attempt.id),
            ("payment_intent_data[metadata][attempt]", &attempt.id),
            ("success_url", &urls.pay_return(&attempt.invoice, &attempt.id)),
            ("cancel_url", &urls.pay_page(&attempt.invoice)),
            ("locale", &language.code()),
        ]);
        body.extend(email.map(|email| ("customer_email".into(), email.to_string())));
        let idempotency_key = format!("attempt-{}", attempt.id);
        let answer = self.post("checkout/sessions", Some(idempotency_key), &body).await?;
        let session: CheckoutSession = match answer {
            Err(refused) if refused.code.starts_with("amount_too_") => {
                return Err(PayRefusal::GatewayAmount.into());
            }
            session => session?,
        };
        let url =
            session.url.ok_or_else(|| Error::fault("Stripe", "a new session has no address"))?;
        Ok(Session { id: checked_id(session.id)?, url })
    }

    async fn look_up(&self, attempt: &Attempt, session: &str) -> Result<Outcome> {
        let expand = form([("expand[0]", &"payment_intent.latest_charge")]);
        let path = format!("checkout/sessions/{session}");
        let session: CheckoutSession = self.get(&path, &expand).await??;
        self.check_belongs_to(&session, attempt)?;
        match session.status {
            SessionStatus::Open => Ok(Outcome::Open),
            SessionStatus::Expired => Ok(Outcome::Expired),
            SessionStatus::Complete => outcome_of(session.payment_intent, attempt.currency),
        }
    }

    async fn expire(&self, attempt: &Attempt, session: &str) -> Result<Outcome> {
        let path = format!("checkout/sessions/{session}/expire");
        match self.post::<CheckoutSession>(&path, None, &Form::new()).await {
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
        let answer = self.post::<Identified>("refunds", Some(idempotency_key), &body).await?;
        Ok(answer.map(drop).map_err(|refused| refused.message))
    }

    async fn reversals(&self, payment: &str, currency: Currency) -> Result<Vec<Report>> {
        let filter = form([("payment_intent", &payment)]);
        let (refunds, disputes) = tokio::try_join!(
            self.list::<Reversal>("refunds", &filter),
            self.list::<Reversal>("disputes", &filter)
        )?;
        let mut reports = Vec::new();
        for refund in refunds {
            let state = match refund.status {
                ReversalStatus::Succeeded => State::Done,
                ReversalStatus::Failed | ReversalStatus::Canceled => State::Undone,
                _ => State::Pending,
            };
            reports.push(report(refund, Kind::Refund, state, currency)?);
        }
        for dispute in disputes {
            let state = match dispute.status {
                ReversalStatus::NeedsResponse
                | ReversalStatus::UnderReview
                | ReversalStatus::Lost => State::Done,
                ReversalStatus::Won => State::Undone,
                // The other states are inquiries, which move no money.
                _ => continue,
            };
            let is_bank_return = BANK_RETURNS.contains(&dispute.reason.as_str());
            let kind = if is_bank_return { Kind::BankReturn } else { Kind::Dispute };
            reports.push(report(dispute, kind, state, currency)?);
        }
        Ok(reports)
    }

    async fn payments_reversed_since(&self, since: Timestamp) -> Result<Vec<String>> {
        let mut filter = form([("created[gte]", &since.as_second())]);
        for (index, kind) in events::REVERSAL_EVENTS.into_iter().enumerate() {
            filter.push((format!("types[{index}]"), kind.into()));
        }
        let payment = |event| match events::notice(event)? {
            Notice::Payment(id) => Some(id),
            Notice::Attempt(_) => None,
        };
        let events: Vec<Event> = self.list("events", &filter).await?;
        Ok(events.into_iter().filter_map(payment).collect())
    }
}
