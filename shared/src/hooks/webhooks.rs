//! JSON webhooks, signed by the Standard Webhooks scheme.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use domain::audit::Stamps;
use domain::ids::{EndpointId, Id, LocationId};
use domain::invoice::InvoiceEvent;
use hmac::{Hmac, KeyInit, Mac};
use jiff::SignedDuration;
use serde::{Deserialize, Serialize};
use sha2::Sha256;

use super::deliver::Request;
use super::endpoints::save_endpoint;
use super::{Endpoint, Endpoints, HookEvent, find_endpoint};
use crate::access::Owner;
use crate::secrets::Sealed;
use crate::store::listed;
use crate::tasks::DeliveryOrder;
use crate::{App, Error, Given, Missing, Result, Tx};

pub const EVENTS: [InvoiceEvent; 12] = [
    InvoiceEvent::Created,
    InvoiceEvent::Issued,
    InvoiceEvent::Sent,
    InvoiceEvent::Viewed,
    InvoiceEvent::Paid,
    InvoiceEvent::Overdue,
    InvoiceEvent::Bounced,
    InvoiceEvent::Voided,
    InvoiceEvent::Credited,
    InvoiceEvent::Refunded,
    InvoiceEvent::PaymentFailed,
    InvoiceEvent::Disputed,
];

pub fn event_name(event: InvoiceEvent) -> &'static str {
    match event {
        InvoiceEvent::Created => "invoice.created",
        InvoiceEvent::Sent => "invoice.sent",
        InvoiceEvent::Viewed => "invoice.viewed",
        InvoiceEvent::Paid => "invoice.paid",
        InvoiceEvent::Overdue => "invoice.overdue",
        InvoiceEvent::Bounced => "invoice.bounced",
        InvoiceEvent::Issued => "invoice.issued",
        InvoiceEvent::Voided => "invoice.voided",
        InvoiceEvent::Credited => "invoice.credited",
        InvoiceEvent::Refunded => "invoice.refunded",
        InvoiceEvent::PaymentFailed => "invoice.payment_failed",
        InvoiceEvent::Disputed => "invoice.disputed",
    }
}

/// Seconds before each retry: about 27 hours in all.
const PAUSES: [i64; 7] = [5, 300, 1_800, 7_200, 18_000, 36_000, 36_000];
const SECRET_PREFIX: &str = "whsec_";

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Webhook {
    pub id: EndpointId,
    pub location: LocationId,
    pub url: String,
    pub description: Option<String>,
    /// Empty means all, also those that later releases add.
    pub events: Vec<InvoiceEvent>,
    pub active: bool,
    secret: Sealed,
    pub stamps: Stamps,
}

listed!(Webhook, "webhooks");

impl Endpoint for Webhook {
    const MISSING: Missing = Missing::Webhook;

    fn among(endpoints: &mut Endpoints) -> &mut Vec<Self> {
        &mut endpoints.webhooks
    }

    fn url(&self) -> &str {
        &self.url
    }

    fn stamps(&mut self) -> &mut Stamps {
        &mut self.stamps
    }
}

/// What is left out stays as it is.
#[derive(Clone, Debug, Default)]
pub struct WebhookPatch {
    pub url: Given<String>,
    pub description: Given<String>,
    pub events: Given<Vec<InvoiceEvent>>,
    pub active: Given<bool>,
}

impl WebhookPatch {
    fn apply(&self, webhook: &mut Webhook) {
        self.url.overwrite(&mut webhook.url);
        self.description.set(&mut webhook.description);
        self.events.set_or_reset(&mut webhook.events);
        self.active.overwrite(&mut webhook.active);
    }
}

/// Returns it with its signing secret, which is shown this once.
pub async fn create_webhook(
    tx: &mut Tx,
    owner: &Owner,
    patch: &WebhookPatch,
) -> Result<(Webhook, String)> {
    let id: EndpointId = tx.new_id();
    let (secret, sealed) = new_secret(tx, &id).await?;
    let mut webhook = Webhook {
        id,
        location: owner.location.id.clone(),
        url: String::new(),
        description: None,
        events: Vec::new(),
        active: true,
        secret: sealed,
        stamps: Stamps::new(&owner.audit(tx)),
    };
    patch.apply(&mut webhook);
    Ok((save_endpoint(tx, owner, webhook).await?, secret))
}

pub async fn edit_webhook(
    tx: &mut Tx,
    owner: &Owner,
    id: &EndpointId,
    patch: &WebhookPatch,
) -> Result<Webhook> {
    let mut webhook = find_endpoint(tx, &owner.location.id, id).await?;
    patch.apply(&mut webhook);
    save_endpoint(tx, owner, webhook).await
}

pub async fn rotate_secret(
    tx: &mut Tx,
    owner: &Owner,
    id: &EndpointId,
) -> Result<(Webhook, String)> {
    let mut webhook: Webhook = find_endpoint(tx, &owner.location.id, id).await?;
    let (secret, sealed) = new_secret(tx, id).await?;
    webhook.secret = sealed;
    Ok((save_endpoint(tx, owner, webhook).await?, secret))
}

async fn new_secret(app: &App, id: &EndpointId) -> Result<(String, Sealed)> {
    let secret = format!("{SECRET_PREFIX}{}", STANDARD.encode(app.random_bytes::<24>()));
    let sealed = app.vault.seal(&secret, id.as_str()).await?;
    Ok((secret, sealed))
}

impl Webhook {
    pub(super) fn wants(&self, hook_event: &HookEvent) -> bool {
        let HookEvent::Invoice(event, _) = hook_event else { return false };
        self.active && (self.events.is_empty() || self.events.contains(event))
    }

    /// `tries` counts this one.
    pub(super) async fn request(
        &self,
        app: &App,
        order: &DeliveryOrder,
        record: &str,
        tries: usize,
    ) -> Result<Request> {
        let name = order.event.name();
        let at = order.at;
        let body = format!(r#"{{"type":"{name}","timestamp":"{at:.3}","data":{record}}}"#);
        // The receiver compares this with its own clock, so it is never the sandbox's.
        let sent = app.clock.real_now().as_second();
        let id = order.delivery.to_string();
        let secret = app.vault.open(&self.secret, self.id.as_str()).await?;
        let headers = vec![
            ("content-type", "application/json".into()),
            ("webhook-signature", signature(&secret, &id, sent, &body)?),
            ("webhook-timestamp", sent.to_string()),
            ("webhook-id", id),
        ];
        // A fifth more or less, so that the retries after an outage do not all come at once.
        let pause = PAUSES
            .get(tries - 1)
            .map(|seconds| SignedDuration::from_millis(seconds * app.jitter().i64(800..=1_200)));
        Ok(Request { url: self.url.clone(), headers, body, pause })
    }
}

fn signature(secret: &str, id: &str, sent: i64, body: &str) -> Result<String> {
    let key = STANDARD.decode(secret.trim_start_matches(SECRET_PREFIX)).ok();
    let mut mac = key
        .and_then(|key| Hmac::<Sha256>::new_from_slice(&key).ok())
        .ok_or_else(|| Error::Fault("a webhook's secret is not base64".into()))?;
    mac.update(format!("{id}.{sent}.{body}").as_bytes());
    Ok(format!("v1,{}", STANDARD.encode(mac.finalize().into_bytes())))
}
