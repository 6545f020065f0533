//! Sessions, refunds and disputes, translated into the gateway port.

use async_trait::async_trait;
use jiff::Timestamp;
use serde_json::Value;
use shared::domain::attempt::Attempt;
use shared::domain::ids::{AttemptId, Id, TransactionId};
use shared::domain::money::{Amount, Currency, Money};
use shared::domain::refusal::PayRefusal;
use shared::domain::takeback::{Kind, State};
use shared::domain::transaction::{GatewayPayment, Method, Provider};
use shared::ports::{Checkout, Gateway, Notice, Outcome, Report, Session};
use shared::{Error, Result};

use super::amounts::{from_stripe, to_stripe};
use super::client::{Account, Form, form};
use super::events;

const BANK_RETURNS: [&str; 3] =
    ["insufficient_funds", "incorrect_account_details", "bank_cannot_process"];

fn text(value: &Value) -> Option<String> {
    value.as_str().map(String::from)
}

fn id(object: &Value) -> Result<String> {
    text(&object["id"])
        .filter(|id| super::is_id(id))
        .ok_or_else(|| Error::fault("Stripe", "an object has no id"))
}

fn money(units: &Value, currency: Currency) -> Result<Money> {
    let money = units.as_i64().and_then(|units| from_stripe(units, currency));
    money.ok_or_else(|| Error::fault("Stripe", "an amount is not a whole number"))
}

#[async_trait]
impl Gateway for Account {
    async fn open(
        &self,
        Checkout { attempt, description, email, language, urls }: Checkout<'_>,
    ) -> Result<Session> {
        let units =
            to_stripe(attempt.currency.of(attempt.amount)).ok_or(PayRefusal::GatewayAmount)?;
        let mut body = form([
            ("mode", &"payment"),
            (
                "allowed_payment_method_types[0]",
                &if attempt.method == Method::Bank { "us_bank_account" } else { "card" },
            ),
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
        let session = match self
            .post("checkout/sessions", Some(format!("attempt-{}", attempt.id)), &body)
            .await?
        {
            Err(refused) if refused.code.starts_with("amount_too_") => {
                return Err(PayRefusal::GatewayAmount.into());
            }
            session => session?,
        };
        let url = text(&session["url"])
            .ok_or_else(|| Error::fault("Stripe", "a new session has no address"))?;
        Ok(Session { id: id(&session)?, url })
    }

    async fn look_up(&self, attempt: &Attempt, session: &str) -> Result<Outcome> {
        let expand = form([("expand[0]", &"payment_intent.latest_charge")]);
        let session = self.get(&format!("checkout/sessions/{session}"), &expand).await??;
        let is_ours = session["currency"] == attempt.currency.code().to_lowercase()
            && session["amount_total"].as_i64() == to_stripe(attempt.currency.of(attempt.amount))
            && session["livemode"] == self.secret_key.contains("_live_");
        if !is_ours {
            return Err(Error::fault(
                "Stripe",
                "a session's currency, amount or mode is not its attempt's",
            ));
        }
        match session["status"].as_str() {
            Some("expired") => return Ok(Outcome::Expired),
            Some("complete") => {}
            _ => return Ok(Outcome::Open),
        }
        // Complete is not paid: only the payment itself tells pending from failed.
        let intent = &session["payment_intent"];
        let details = &intent["latest_charge"]["payment_method_details"];
        let payment = GatewayPayment {
            provider: Provider::Stripe,
            id: id(intent)?,
            brand: text(&details["card"]["brand"]),
            last_four: text(&details["card"]["last4"])
                .or(text(&details["us_bank_account"]["last4"])),
        };
        Ok(match intent["status"].as_str() {
            Some("succeeded") => Outcome::Paid {
                amount: money(&intent["amount_received"], attempt.currency)?,
                payment,
            },
            Some("requires_payment_method" | "canceled") => {
                Outcome::Failed { reason: text(&intent["last_payment_error"]["message"]), payment }
            }
            _ => Outcome::Pending(payment),
        })
    }

    async fn expire(&self, attempt: &Attempt, session: &str) -> Result<Outcome> {
        match self.post(&format!("checkout/sessions/{session}/expire"), None, &Form::new()).await {
            Ok(Ok(session)) if session["status"] == "expired" => Ok(Outcome::Expired),
            // It may have been paid, or have expired by an earlier call whose answer was lost.
            _ => self.look_up(attempt, session).await,
        }
    }

    async fn attempt_of(&self, payment: &str) -> Result<Option<AttemptId>> {
        match self.get(&format!("payment_intents/{payment}"), &Form::new()).await? {
            Err(refused) if refused.status == 404 => Ok(None),
            intent => Ok(intent?["metadata"]["attempt"].as_str().and_then(Id::parse)),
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
        Ok(self
            .post("refunds", Some(format!("refund-{id}")), &body)
            .await?
            .map(drop)
            .map_err(|refused| refused.message))
    }

    async fn takebacks(&self, payment: &str, currency: Currency) -> Result<Vec<Report>> {
        let filter = form([("payment_intent", &payment)]);
        let (refunds, disputes) =
            tokio::try_join!(self.list("refunds", &filter), self.list("disputes", &filter))?;
        let refunds = refunds.iter().map(|refund| {
            let state = match refund["status"].as_str() {
                Some("succeeded") => State::Done,
                Some("failed" | "canceled") => State::Undone,
                _ => State::Pending,
            };
            (refund, Kind::Refund, state)
        });
        let disputes = disputes.iter().filter_map(|dispute| {
            // The other states are inquiries, which move no money.
            let state = match dispute["status"].as_str()? {
                "needs_response" | "under_review" | "lost" => State::Done,
                "won" => State::Undone,
                _ => return None,
            };
            let returned = BANK_RETURNS.iter().any(|reason| dispute["reason"] == *reason);
            Some((dispute, if returned { Kind::BankReturn } else { Kind::Dispute }, state))
        });
        let report = |(object, kind, state): (&Value, _, _)| {
            let (own, failure) = (
                object["metadata"]["refund"].as_str().and_then(Id::parse),
                text(&object["failure_reason"]),
            );
            Ok(Report {
                id: id(object)?,
                own,
                kind,
                amount: money(&object["amount"], currency)?,
                state,
                failure,
            })
        };
        refunds.chain(disputes).map(report).collect()
    }

    async fn disturbed_since(&self, since: Timestamp) -> Result<Vec<String>> {
        let mut filter = form([("created[gte]", &since.as_second())]);
        filter.extend(
            events::TAKEBACKS
                .iter()
                .enumerate()
                .map(|(place, kind)| (format!("types[{place}]"), (*kind).into())),
        );
        let payment = |event| match events::notice(event)? {
            Notice::Payment(id) => Some(id),
            Notice::Attempt(_) => None,
        };
        Ok(self.list("events", &filter).await?.iter().filter_map(payment).collect())
    }
}
