//! JSON webhooks, signed by the Standard Webhooks scheme.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use domain::audit::Stamps;
use domain::ids::{EndpointId, Id, LocationId};
use hmac::{Hmac, KeyInit, Mac};
use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};
use sha2::Sha256;

use super::deliver::{Request, Retry};
use super::endpoints::save_endpoint;
use super::{Endpoint, Endpoints, HookEvent, SwitchOff, WebhookEvent, find_endpoint};
use crate::access::Owner;
use crate::secrets::Sealed;
use crate::store::listed;
use crate::tasks::DeliveryOrder;
use crate::{App, Error, Given, Missing, Result, Tx};

const SECRET_PREFIX: &str = "whsec_";

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Webhook {
    pub id: EndpointId,
    pub location: LocationId,
    pub url: String,
    pub description: Option<String>,
    /// Empty means all, also those that later releases add.
    pub events: Vec<WebhookEvent>,
    pub active: bool,
    /// Since when its deliveries have kept failing, with none getting through.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub failing_since: Option<Timestamp>,
    /// Why duebook made it inactive.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub switched_off: Option<SwitchOff>,
    secret: Sealed,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    old_secret: Option<OldSecret>,
    pub stamps: Stamps,
}

/// It signs beside the new one, so that a receiver can change over without losing an event.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct OldSecret {
    secret: Sealed,
    until: Timestamp,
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
    pub events: Given<Vec<WebhookEvent>>,
    pub active: Given<bool>,
}

impl WebhookPatch {
    fn apply(&self, webhook: &mut Webhook) {
        let is_moved = self.url.get().is_some_and(|url| *url != webhook.url);
        let is_switched = self.active.get().is_some_and(|active| *active != webhook.active);
        if is_moved || is_switched {
            webhook.failing_since = None;
        }
        if is_switched {
            webhook.switched_off = None;
        }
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
        failing_since: None,
        switched_off: None,
        secret: sealed,
        old_secret: None,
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

/// The secret that is replaced goes on signing for `overlap_hours`. An earlier one ends at once.
pub async fn rotate_secret(
    tx: &mut Tx,
    owner: &Owner,
    id: &EndpointId,
    overlap_hours: u8,
) -> Result<(Webhook, String)> {
    let mut webhook: Webhook = find_endpoint(tx, &owner.location.id, id).await?;
    let (secret, sealed) = new_secret(tx, id).await?;
    let replaced = std::mem::replace(&mut webhook.secret, sealed);
    let until = tx.now() + SignedDuration::from_hours(overlap_hours.into());
    webhook.old_secret = (overlap_hours > 0).then_some(OldSecret { secret: replaced, until });
    Ok((save_endpoint(tx, owner, webhook).await?, secret))
}

async fn new_secret(app: &App, id: &EndpointId) -> Result<(String, Sealed)> {
    let secret = format!("{SECRET_PREFIX}{}", STANDARD.encode(app.random_bytes::<24>()));
    let sealed = app.vault.seal(&secret, id.as_str()).await?;
    Ok((secret, sealed))
}

impl Webhook {
    pub(super) fn wants(&self, hook_event: &HookEvent) -> bool {
        let event = match *hook_event {
            HookEvent::Invoice(event, _) => WebhookEvent::Invoice(event),
            HookEvent::Quote(event, _) => WebhookEvent::Quote(event),
            HookEvent::Contact(..) | HookEvent::Transaction(..) => return false,
        };
        self.active && (self.events.is_empty() || self.events.contains(&event))
    }

    fn old_secret_at(&self, now: Timestamp) -> Option<&OldSecret> {
        self.old_secret.as_ref().filter(|old| now < old.until)
    }

    /// When the secret before this one stops signing, if it still does.
    pub fn old_secret_ends(&self, now: Timestamp) -> Option<Timestamp> {
        self.old_secret_at(now).map(|old| old.until)
    }

    pub(super) async fn request(
        &self,
        app: &App,
        order: &DeliveryOrder,
        record: &str,
    ) -> Result<Request> {
        let name = order.event.name();
        let at = order.at;
        let body = format!(r#"{{"type":"{name}","timestamp":"{at:.3}","data":{record}}}"#);
        // The receiver compares this with its own clock, so it is never the sandbox's.
        let sent = app.clock.real_now().as_second();
        let id = order.delivery.to_string();
        let old_secret = self.old_secret_at(app.now()).map(|old| &old.secret);
        let mut signatures = Vec::new();
        for sealed in [Some(&self.secret), old_secret].into_iter().flatten() {
            let secret = app.vault.open(sealed, self.id.as_str()).await?;
            signatures.push(signature(&secret, &id, sent, &body)?);
        }
        let headers = vec![
            ("content-type", "application/json".into()),
            ("webhook-signature", signatures.join(" ")),
            ("webhook-timestamp", sent.to_string()),
            ("webhook-id", id),
        ];
        Ok(Request { url: self.url.clone(), headers, body, retry: Retry::Webhook })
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
