//! JSON webhooks, signed by the Standard Webhooks scheme.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use domain::ids::{EndpointId, Id, LocationId};
use domain::invoice::Milestone;
use domain::occasion::Stamps;
use hmac::{Hmac, KeyInit, Mac};
use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};
use sha2::Sha256;

use super::deliver::Request;
use super::{DeliveryOrder, Endpoint, Endpoints, Happening, endpoints};
use crate::access::Owner;
use crate::secrets::{Sealed, new_id, random};
use crate::store::listed;
use crate::{App, Error, Result};

pub const EVENTS: [Milestone; 12] = [
    Milestone::Created,
    Milestone::Issued,
    Milestone::Sent,
    Milestone::Viewed,
    Milestone::Paid,
    Milestone::Overdue,
    Milestone::Bounced,
    Milestone::Voided,
    Milestone::Credited,
    Milestone::Refunded,
    Milestone::PaymentFailed,
    Milestone::Disputed,
];

pub fn event_name(milestone: Milestone) -> &'static str {
    match milestone {
        Milestone::Created => "invoice.created",
        Milestone::Sent => "invoice.sent",
        Milestone::Viewed => "invoice.viewed",
        Milestone::Paid => "invoice.paid",
        Milestone::Overdue => "invoice.overdue",
        Milestone::Bounced => "invoice.bounced",
        Milestone::Issued => "invoice.issued",
        Milestone::Voided => "invoice.voided",
        Milestone::Credited => "invoice.credited",
        Milestone::Refunded => "invoice.refunded",
        Milestone::PaymentFailed => "invoice.payment_failed",
        Milestone::Disputed => "invoice.disputed",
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
    /// None means all, also those that later releases add.
    pub events: Vec<Milestone>,
    pub active: bool,
    secret: Sealed,
    pub stamps: Stamps,
}

listed!(Webhook, "webhooks");

impl Endpoint for Webhook {
    const NAME: &'static str = "Webhook";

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

/// Writes the fields that a request gave, and leaves the others as they are.
pub type WebhookEdit<'a> = &'a (dyn Fn(&mut Webhook) + Sync);

/// Returns it with its signing secret, which is shown this once.
pub async fn create_webhook(
    app: &App,
    owner: &Owner,
    write: WebhookEdit<'_>,
) -> Result<(Webhook, String)> {
    let id: EndpointId = new_id();
    let (secret, sealed) = new_secret(app, &id).await?;
    let mut webhook = Webhook {
        id,
        location: owner.location.id.clone(),
        url: String::new(),
        description: None,
        events: Vec::new(),
        active: true,
        secret: sealed,
        stamps: Stamps::new(&owner.occasion(app)),
    };
    write(&mut webhook);
    Ok((endpoints::add(app, owner, webhook).await?, secret))
}

pub async fn edit_webhook(
    app: &App,
    owner: &Owner,
    id: &EndpointId,
    write: WebhookEdit<'_>,
) -> Result<Webhook> {
    endpoints::edit(app, owner, id, |webhook| {
        write(webhook);
        Ok(())
    })
    .await
}

pub async fn rotate_secret(app: &App, owner: &Owner, id: &EndpointId) -> Result<(Webhook, String)> {
    let (secret, sealed) = new_secret(app, id).await?;
    Ok((edit_webhook(app, owner, id, &|webhook| webhook.secret = sealed.clone()).await?, secret))
}

async fn new_secret(app: &App, id: &EndpointId) -> Result<(String, Sealed)> {
    let secret = format!("{SECRET_PREFIX}{}", STANDARD.encode(random::<24>()));
    let sealed = app.vault.seal(&secret, id.as_str()).await?;
    Ok((secret, sealed))
}

impl Webhook {
    pub(super) fn wants(&self, happening: &Happening) -> bool {
        let Happening::Invoice(milestone, _) = happening else { return false };
        self.active && (self.events.is_empty() || self.events.contains(milestone))
    }

    /// `tries` counts this one.
    pub(super) async fn request(
        &self,
        app: &App,
        order: &DeliveryOrder,
        record: &str,
        tries: usize,
    ) -> Result<Request> {
        let (name, at) = (order.happening.name(), order.at);
        let body = format!(r#"{{"type":"{name}","timestamp":"{at:.3}","data":{record}}}"#);
        // The receiver compares this with its own clock, so it is never the sandbox's.
        let (id, sent) = (order.delivery.to_string(), Timestamp::now().as_second());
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
            .map(|seconds| SignedDuration::from_millis(seconds * fastrand::i64(800..=1_200)));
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
