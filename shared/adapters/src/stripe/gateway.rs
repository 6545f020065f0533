//! Sessions, refunds and disputes, translated into the gateway port.

use async_trait::async_trait;
use jiff::{SignedDuration, Timestamp};
use shared::Result;
use shared::domain::attempt::Attempt;
use shared::domain::ids::{AttemptId, Id, TransactionId};
use shared::domain::money::{Amount, Currency};
use shared::domain::reversal::{Kind, State};
use shared::ports::{Checkout, FeeReport, FeeScope, Gateway, Notice, Outcome, Report, Session};
use shared::secrets::new_key;

use super::amounts::{money, to_stripe};
use super::client::{Account, Form, form};
use super::objects::{
    CheckoutSession, Dispute, Event, EventObject, Identified, PaymentIntent, Refund, RefundStatus,
    SessionStatus,
};
use super::outcomes::{Asked, outcome_of};
use super::sessions::{checkout_form, opened};
use super::{checked_id, disputes, events};

/// Stripe lists events for 30 days.
const EVENTS_KEPT: SignedDuration = SignedDuration::from_hours(29 * 24);
/// How long after its creation a dispute or a refund is taken to change still.
const UNDECIDED_FOR: SignedDuration = SignedDuration::from_hours(180 * 24);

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

#[async_trait]
impl Gateway for Account {
    async fn open(&self, checkout: Checkout<'_>) -> Result<Session> {
        let body = checkout_form(&checkout)?;
        let key = format!("attempt-{}", checkout.attempt.id);
        // Stripe's page then shows the customer's saved methods, so a pay link must never name one.
        if let Some(saved) = checkout.saved.last() {
            let for_customer = [body.clone(), form([("customer", &saved.customer)])].concat();
            match self.post("checkout/sessions", &format!("{key}-customer"), &for_customer).await? {
                Err(refused) if refused.is_about_the_customer() || refused.is_about_the_key() => {}
                answer => return opened(answer),
            }
        }
        let address = checkout.email.map(|email| ("customer_email".into(), email.to_string()));
        opened(self.post_with_address("checkout/sessions", &key, &body, address).await?)
    }

    async fn look_up(&self, attempt: &Attempt, session: &str) -> Result<Outcome> {
        if attempt.charge.is_some() {
            return self.look_up_charge(attempt, session).await;
        }
        let expand = form([("expand[0]", &"payment_intent.latest_charge")]);
        let path = format!("checkout/sessions/{session}");
        let answer = self.get(&path, &expand).await?;
        let Some(session) = self.unless_deleted::<CheckoutSession>(answer)? else {
            return Ok(Outcome::Deleted);
        };
        let asked = Asked {
            currency: session.currency.as_deref(),
            units: session.amount_total,
            livemode: session.livemode,
        };
        self.check_belongs_to(&asked, attempt)?;
        match session.status {
            SessionStatus::Open => Ok(Outcome::Open),
            SessionStatus::Expired => Ok(Outcome::Expired),
            SessionStatus::Complete => outcome_of(&session.payment_intent, attempt),
        }
    }

    async fn expire(&self, attempt: &Attempt, session: &str) -> Result<Outcome> {
        if attempt.charge.is_some() {
            return self.call_off_charge(attempt, session).await;
        }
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
        let with_charge = [filter.clone(), form([("expand[0]", &"data.charge")])].concat();
        let (refunds, disputes) = tokio::try_join!(
            self.list::<Refund>("refunds", &filter),
            self.list::<Dispute>("disputes", &with_charge)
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
