//! The mails and automatic charges as the outside saw them, in one order with requests' answers.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Mutex, MutexGuard};

use jiff::Timestamp;
use serde_json::Value;
use shared::ports::Mail;
use tokio::sync::broadcast;

use super::World;
use crate::http::text;

const INTENTS: &str = "/v1/payment_intents";

/// The calendar's clock stands still during a round, so this says what came first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Moment {
    round: usize,
    step: usize,
}

impl Moment {
    pub fn start_of_round(self) -> Self {
        Self { step: 0, ..self }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stage {
    Prepare,
    Confirm,
}

pub struct Letter {
    pub at: Moment,
    pub time: Timestamp,
    pub is_reminder: bool,
    pub to: String,
    pub invoice: Option<String>,
    /// On one line.
    pub text: String,
}

/// A call that made Stripe try to take money.
pub struct Confirmation {
    pub intent: String,
    pub invoice: String,
    /// Stripe's id of the card or bank account.
    pub method: String,
    pub prepared: Moment,
    pub at: Moment,
    pub time: Timestamp,
    pub is_declined: bool,
}

pub struct Witness {
    seen: Mutex<Seen>,
    /// Each call that is on its way to Stripe, with its invoice's id.
    coming: broadcast::Sender<(Stage, String)>,
}

#[derive(Default)]
struct Seen {
    latest: Moment,
    letters: Vec<Letter>,
    confirmations: Vec<Confirmation>,
    /// The invoices' ids of the confirmations that have not reached Stripe.
    under_way: BTreeSet<String>,
    /// By intent.
    prepared: BTreeMap<String, Prepared>,
}

#[derive(Clone)]
struct Prepared {
    at: Moment,
    invoice: String,
    method: String,
}

impl Default for Witness {
    fn default() -> Self {
        Self { seen: Mutex::default(), coming: broadcast::Sender::new(64) }
    }
}

fn is_preparation(request: &reqwest::Request) -> bool {
    request.method() == "POST" && request.url().path() == INTENTS
}

fn intent_to_confirm(request: &reqwest::Request) -> Option<&str> {
    request.url().path().strip_prefix(INTENTS)?.strip_prefix('/')?.strip_suffix("/confirm")
}

fn field(request: &reqwest::Request, wanted: &str) -> String {
    let body = request.body().and_then(reqwest::Body::as_bytes).unwrap_or_default();
    let found = form_urlencoded::parse(body).find(|(name, _)| name == wanted);
    found.map(|(_, value)| value.into_owned()).unwrap_or_default()
}

fn invoice_id(request: &reqwest::Request) -> String {
    field(request, "metadata[invoice]")
}

impl Witness {
    fn seen(&self) -> MutexGuard<'_, Seen> {
        self.seen.lock().expect("no panic")
    }

    pub fn begin_round(&self) {
        let mut seen = self.seen();
        seen.latest = Moment { round: seen.latest.round + 1, step: 0 };
        seen.under_way.clear();
    }

    /// Later than any before.
    pub fn now(&self) -> Moment {
        let mut seen = self.seen();
        seen.latest.step += 1;
        seen.latest
    }

    pub fn take_letters(&self) -> Vec<Letter> {
        std::mem::take(&mut self.seen().letters)
    }

    pub fn take_confirmations(&self) -> Vec<Confirmation> {
        std::mem::take(&mut self.seen().confirmations)
    }

    /// Waits until a charge is at that stage, and returns its invoice's id.
    pub async fn next_charge(&self, wanted: Stage) -> String {
        let mut coming = self.coming.subscribe();
        loop {
            if let Ok((stage, invoice)) = coming.recv().await
                && stage == wanted
            {
                return invoice;
            }
        }
    }

    pub fn is_confirming(&self, invoice: &str) -> bool {
        self.seen().under_way.contains(invoice)
    }

    pub(super) fn see_mail(&self, mail: &Mail, time: Timestamp) {
        let letter = Letter {
            at: self.now(),
            time,
            is_reminder: mail.kind.name().starts_with("reminder_"),
            to: mail.to.to_string(),
            invoice: mail.invoice.as_ref().map(ToString::to_string),
            text: Vec::from_iter(mail.wording.text.split_whitespace()).join(" "),
        };
        self.seen().letters.push(letter);
    }

    /// Whether the request prepares or confirms a charge.
    pub(super) fn see_charge_coming(&self, request: &reqwest::Request) -> bool {
        let coming = match self.prepared_for(request) {
            Some(prepared) => {
                self.seen().under_way.insert(prepared.invoice.clone());
                (Stage::Confirm, prepared.invoice)
            }
            None if is_preparation(request) => (Stage::Prepare, invoice_id(request)),
            None => return false,
        };
        _ = self.coming.send(coming);
        true
    }

    fn prepared_for(&self, request: &reqwest::Request) -> Option<Prepared> {
        self.seen().prepared.get(intent_to_confirm(request)?).cloned()
    }
}

impl World {
    /// Stripe's status and body.
    pub(super) fn answer_and_watch(&self, request: &reqwest::Request) -> (u16, Value) {
        let witness = &self.witness;
        let intent = intent_to_confirm(request).unwrap_or_default();
        let changes = || self.stripe.books().statuses(intent).len();
        let changes_before = changes();
        let (status, body) = self.stripe.answer(request);
        if is_preparation(request) && status == 200 {
            let prepared = Prepared {
                at: witness.now(),
                invoice: invoice_id(request),
                method: field(request, "payment_method"),
            };
            witness.seen().prepared.entry(text(&body["id"])).or_insert(prepared);
        }
        let Some(prepared) = witness.prepared_for(request) else { return (status, body) };
        witness.seen().under_way.remove(&prepared.invoice);
        if changes() > changes_before {
            self.log.line(format!("  Stripe charges {intent} for {}: {status}", prepared.invoice));
            let confirmation = Confirmation {
                intent: intent.into(),
                invoice: prepared.invoice,
                method: prepared.method,
                prepared: prepared.at,
                at: witness.now(),
                time: self.clock.now(),
                is_declined: body["status"] != "succeeded" && body["status"] != "processing",
            };
            witness.seen().confirmations.push(confirmation);
        }
        (status, body)
    }
}
