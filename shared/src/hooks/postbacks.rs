//! Paya's postbacks: a form with the record as JSON, and Basic credentials if there are any.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use domain::audit::Stamps;
use domain::ids::{EndpointId, Id, LocationId, ProductId};
use domain::location::Location;
use domain::refusal::Refusal;
use jiff::SignedDuration;
use serde::{Deserialize, Serialize};

use super::deliver::{Request, Retry};
use super::endpoints::save_endpoint;
use super::{Endpoint, Endpoints, HookEvent, RecordChange, find_endpoint};
use crate::access::Owner;
use crate::secrets::Sealed;
use crate::store::listed;
use crate::tasks::DeliveryOrder;
use crate::{App, Given, Missing, Result, Tx};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Resource {
    Contact,
    Transaction,
    /// duebook has no batches or vaults. Software may configure these two, and nothing is sent.
    TransactionBatch,
    AccountVault,
}

impl Resource {
    pub const ALL: [Self; 4] =
        [Self::Contact, Self::Transaction, Self::TransactionBatch, Self::AccountVault];

    pub fn name(self) -> &'static str {
        match self {
            Self::Contact => "contact",
            Self::Transaction => "transaction",
            Self::TransactionBatch => "transactionbatch",
            Self::AccountVault => "accountvault",
        }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Postback {
    pub id: EndpointId,
    pub location: LocationId,
    pub resource: Resource,
    pub url: String,
    pub product: Option<ProductId>,
    pub active: bool,
    pub on_create: bool,
    pub on_update: bool,
    pub on_delete: bool,
    /// Related records to include, with commas between their names.
    pub expands: Option<String>,
    pub tries: u8,
    pub pause_seconds: u32,
    pub username: Option<String>,
    password: Option<Sealed>,
    pub stamps: Stamps,
}

listed!(Postback, "postbacks");

impl Endpoint for Postback {
    const MISSING: Missing = Missing::Postback;

    fn among(endpoints: &mut Endpoints) -> &mut Vec<Self> {
        &mut endpoints.postbacks
    }

    fn url(&self) -> &str {
        &self.url
    }

    fn stamps(&mut self) -> &mut Stamps {
        &mut self.stamps
    }
}

/// What is left out stays as it is.
#[derive(Clone, Default)]
pub struct PostbackPatch {
    pub resource: Given<Resource>,
    pub url: Given<String>,
    pub product: Given<ProductId>,
    pub active: Given<bool>,
    pub on_create: Given<bool>,
    pub on_update: Given<bool>,
    pub on_delete: Given<bool>,
    pub expands: Given<String>,
    pub tries: Given<u8>,
    pub pause_seconds: Given<u32>,
    pub username: Given<String>,
    pub password: Given<String>,
}

impl PostbackPatch {
    async fn apply(&self, app: &App, postback: &mut Postback, location: &Location) -> Result<()> {
        self.resource.overwrite(&mut postback.resource);
        self.url.overwrite(&mut postback.url);
        self.product.set(&mut postback.product);
        self.active.overwrite(&mut postback.active);
        self.on_create.overwrite(&mut postback.on_create);
        self.on_update.overwrite(&mut postback.on_update);
        self.on_delete.overwrite(&mut postback.on_delete);
        self.expands.set(&mut postback.expands);
        self.tries.overwrite(&mut postback.tries);
        self.pause_seconds.overwrite(&mut postback.pause_seconds);
        self.username.set(&mut postback.username);
        match &self.password {
            Given::Absent => {}
            Given::Null => postback.password = None,
            Given::Is(password) => {
                postback.password = Some(app.vault.seal(password, postback.id.as_str()).await?);
            }
        }

        let needs_product =
            matches!(postback.resource, Resource::Transaction | Resource::TransactionBatch);
        let has_right_product = match &postback.product {
            Some(product) => [&location.card_product, &location.bank_product].contains(&product),
            None => !needs_product,
        };
        if has_right_product { Ok(()) } else { Err(Refusal::UnknownProduct.into()) }
    }
}

pub async fn create_postback(
    tx: &mut Tx,
    owner: &Owner,
    patch: &PostbackPatch,
) -> Result<Postback> {
    let mut postback = Postback {
        id: tx.new_id(),
        location: owner.location.id.clone(),
        resource: Resource::Contact,
        url: String::new(),
        product: None,
        active: true,
        on_create: true,
        on_update: true,
        on_delete: true,
        expands: None,
        tries: 1,
        pause_seconds: 300,
        username: None,
        password: None,
        stamps: Stamps::new(&owner.audit(tx)),
    };
    patch.apply(tx, &mut postback, &owner.location).await?;
    save_endpoint(tx, owner, postback).await
}

pub async fn edit_postback(
    tx: &mut Tx,
    owner: &Owner,
    id: &EndpointId,
    patch: &PostbackPatch,
) -> Result<Postback> {
    let mut postback = find_endpoint(tx, &owner.location.id, id).await?;
    patch.apply(tx, &mut postback, &owner.location).await?;
    save_endpoint(tx, owner, postback).await
}

impl Postback {
    fn action(&self, event: &HookEvent) -> Option<RecordChange> {
        match (event, self.resource) {
            (HookEvent::Contact(action, _), Resource::Contact) => Some(*action),
            (HookEvent::Transaction(action, _, product), Resource::Transaction) => {
                (self.product.as_ref() == Some(product)).then_some(*action)
            }
            _ => None,
        }
    }

    pub(super) fn wants(&self, event: &HookEvent) -> bool {
        self.active
            && self.action(event).is_some_and(|action| match action {
                RecordChange::Create => self.on_create,
                RecordChange::Update => self.on_update,
                RecordChange::Delete => self.on_delete,
            })
    }

    /// `tries` counts this one.
    pub(super) async fn request(
        &self,
        app: &App,
        order: &DeliveryOrder,
        record: &str,
        tries: usize,
    ) -> Result<Request> {
        let (resource, action) = match order.event {
            HookEvent::Contact(action, _) => (Resource::Contact, action),
            HookEvent::Transaction(action, ..) => (Resource::Transaction, action),
            HookEvent::Invoice(..) | HookEvent::Quote(..) => {
                return Err(crate::Error::Fault("a webhook's event went to a postback".into()));
            }
        };
        let action = match action {
            RecordChange::Create => "CREATE",
            RecordChange::Update => "UPDATE",
            RecordChange::Delete => "DELETE",
        };
        let body = form_urlencoded::Serializer::new(String::new())
            .append_pair("type", action)
            .append_pair("resource", resource.name())
            .append_pair("number_of_attempts", &tries.to_string())
            .append_pair("data", record)
            .finish();
        let mut headers = vec![("content-type", "application/x-www-form-urlencoded".to_owned())];
        if self.username.is_some() || self.password.is_some() {
            let mut pair = format!("{}:", self.username.as_deref().unwrap_or_default());
            if let Some(password) = &self.password {
                pair += &app.vault.open(password, self.id.as_str()).await?;
            }
            headers.push(("authorization", format!("Basic {}", STANDARD.encode(pair))));
        }
        let pause = (tries < self.tries.into())
            .then(|| SignedDuration::from_secs(self.pause_seconds.into()));
        Ok(Request { url: self.url.clone(), headers, body, retry: Retry::Postback(pause) })
    }
}
