//! The world as the product's ports. Nothing here opens a socket.

use std::collections::BTreeSet;
use std::time::Duration;

use adapters::{StripeReply, StripeTransport};
use async_trait::async_trait;
use axum::body::Bytes;
use jiff::Timestamp;
use serde_json::Value;
use shared::ports::{
    AlarmClock, Clock, Courier, Entropy, KeySource, Mail, MailError, Mailer, PostAnswer,
};
use shared::{Error, Result};

use super::faults::is_in_request;
use super::trap::Call;
use super::{Fault, Safeguard, World};

const SLOW_CHARGE: Duration = Duration::from_millis(300);

/// A mail or a webhook that has arrived.
#[derive(Debug)]
pub struct Delivery {
    /// The kind of mail, or the type of event.
    pub name: String,
    /// An address or a URL.
    pub to: String,
    pub location: String,
    /// A mail about a payment names no invoice once that is deleted or no longer the payment's.
    /// The webhook of a quote names that here.
    pub invoice: Option<String>,
    /// Empty for a webhook.
    pub subject: String,
    /// Its job has handed over a mail before.
    pub is_retry: bool,
}

#[derive(Default)]
pub struct Inbox {
    /// Without repeats.
    pub unread: Vec<Delivery>,
    /// The mails that came again although nothing had gone wrong.
    pub repeated: Vec<Delivery>,
    /// The mails after whose hand-over the service's answer was lost, or the worker crashed.
    pub(super) may_repeat: BTreeSet<String>,
    seen: BTreeSet<String>,
    /// Those that have handed over a mail.
    jobs: BTreeSet<String>,
}

impl Clock for World {
    fn now(&self) -> Timestamp {
        self.clock.now()
    }

    fn real_now(&self) -> Timestamp {
        self.clock.now()
    }
}

impl Entropy for World {
    fn fill(&self, bytes: &mut [u8]) {
        self.ids.fill(bytes);
    }
}

/// Every wake-up is lost. Only drains at random moments stand in for the sweep.
#[async_trait]
impl AlarmClock for World {
    async fn book(&self, _: Timestamp) -> Result<()> {
        Ok(())
    }
}

#[async_trait]
impl KeySource for World {
    async fn secret(&self) -> Result<String> {
        Ok("the simulation's".into())
    }
}

/// A reminder's job keeps its id when, after an outage, it sends a later reminder or another part's.
/// Its subject starts with the part's date.
pub(super) fn mail_identity(mail: &Mail) -> String {
    let kind = mail.kind.name();
    match mail.wording.subject.split_once(" for ") {
        Some((due, _)) if kind.starts_with("reminder_") => format!("{} {kind} of {due}", mail.id),
        _ => format!("{} {kind}", mail.id),
    }
}

#[async_trait]
impl Mailer for World {
    async fn send(&self, mail: &Mail, _: Vec<u8>) -> Result<String, MailError> {
        self.gate.wait_for_turn().await;
        let fault = self.faults.draw(&[Fault::MailServiceDown, Fault::MailAnswerLost]);
        if fault == Some(Fault::MailServiceDown) {
            return Err(MailError::Failed("the mail service is down".into()));
        }
        let id = mail_identity(mail);
        self.log.line(format!("  mail {id} to {}", mail.to));
        self.witness.see_mail(mail, self.clock.now());
        let mut inbox = self.inbox.lock().expect("no panic");
        let delivery = Delivery {
            name: mail.kind.name().into(),
            to: mail.to.to_string(),
            location: mail.location.to_string(),
            invoice: mail.invoice.as_ref().map(ToString::to_string),
            subject: mail.wording.subject.clone(),
            is_retry: !inbox.jobs.insert(mail.id.to_string()),
        };
        if inbox.seen.insert(id.clone()) {
            inbox.unread.push(delivery);
        } else if inbox.may_repeat.remove(&id) {
            self.log.count("mails repeated after a crash or a lost answer");
        } else {
            inbox.repeated.push(delivery);
        }
        if fault.is_some() {
            inbox.may_repeat.insert(id);
            return Err(MailError::Failed("the answer was lost".into()));
        }
        Ok(mail.id.to_string())
    }
}

#[async_trait]
impl Courier for World {
    async fn post(
        &self,
        url: &str,
        headers: Vec<(&'static str, String)>,
        body: String,
    ) -> Result<PostAnswer, String> {
        self.gate.wait_for_turn().await;
        let fault = self.faults.draw(&[Fault::ReceiverDown, Fault::ReceiverAnswerLost]);
        if fault == Some(Fault::ReceiverDown) {
            return Ok(PostAnswer { status: 503, retry_after: None });
        }
        let id = headers.into_iter().find(|(name, _)| *name == "webhook-id").unwrap_or_default().1;
        let event: Value = serde_json::from_str(&body).unwrap_or_default();
        let text = |value: &Value| value.as_str().unwrap_or_default().to_owned();
        let delivery = Delivery {
            name: text(&event["type"]),
            to: url.into(),
            location: text(&event["data"]["location_id"]),
            invoice: Some(text(&event["data"]["id"])),
            subject: String::new(),
            is_retry: false,
        };
        self.log.line(format!("  webhook {id} {} of {}", delivery.name, event["data"]["id"]));
        // Receivers are told to expect repeats, and to know them by this id.
        let mut inbox = self.inbox.lock().expect("no panic");
        if inbox.seen.insert(id) {
            inbox.unread.push(delivery);
        }
        let answer = PostAnswer { status: 200, retry_after: None };
        if fault.is_some() { Err("the answer was lost".into()) } else { Ok(answer) }
    }
}

#[async_trait]
impl StripeTransport for World {
    async fn execute(&self, request: reqwest::Request) -> Result<StripeReply> {
        let path = request.url().path();
        if self.without == Some(Safeguard::CallOff) && path.ends_with("/cancel") && is_in_request()
        {
            return Ok(StripeReply { status: 400, ..StripeReply::default() });
        }
        if self.witness.see_charge_coming(&request)
            && self.faults.draw(&[Fault::SlowCharge]).is_some()
        {
            tokio::time::sleep(SLOW_CHARGE).await;
        }
        if path.ends_with("/confirm") {
            drop(self.trap.confirmations.lock().await);
        }
        self.gate.wait_for_turn().await;
        self.log.digest(request.url().as_str());
        let is_trapped = self.trap.loses_answer(Call::Stripe(path)).await;
        let fault = self.faults.draw(&[Fault::StripeDown, Fault::StripeAnswerLost]);
        if fault == Some(Fault::StripeDown) {
            let body = Bytes::from(r#"{"error": {"type": "api_error"}}"#);
            return Ok(StripeReply { status: 500, body, ..StripeReply::default() });
        }
        let (status, body) = self.answer_and_watch(&request);
        if fault.is_some() || is_trapped {
            return Err(Error::Fault("Stripe's answer was lost".into()));
        }
        Ok(StripeReply { status, body: body.to_string().into(), ..StripeReply::default() })
    }
}
