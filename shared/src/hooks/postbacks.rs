//! Paya's postbacks: a form with the record as JSON, and Basic credentials if there are any.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use domain::ids::{EndpointId, Id, LocationId, ProductId};
use domain::location::Location;
use domain::occasion::Stamps;
use domain::refusal::Refusal;
use jiff::SignedDuration;
use serde::{Deserialize, Serialize};

use super::deliver::Request;
use super::{Action, DeliveryOrder, Endpoint, Endpoints, Happening, endpoints};
use crate::access::Owner;
use crate::secrets::{Sealed, new_id};
use crate::store::listed;
use crate::{App, Given, Result};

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
    const NAME: &'static str = "Postback configuration";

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

pub struct PostbackForm<'a> {
    /// Writes the fields that a request gave, and leaves the others as they are.
    pub write: &'a (dyn Fn(&mut Postback) + Sync),
    pub password: Given<String>,
}

impl PostbackForm<'_> {
    async fn sealed_password(&self, app: &App, id: &EndpointId) -> Result<Given<Sealed>> {
        Ok(match &self.password {
            Given::Is(password) => Given::Is(app.vault.seal(password, id.as_str()).await?),
            Given::Null => Given::Null,
            Given::Absent => Given::Absent,
        })
    }

    fn apply(
        &self,
        postback: &mut Postback,
        password: &Given<Sealed>,
        location: &Location,
    ) -> Result<()> {
        (self.write)(postback);
        password.set(&mut postback.password);
        let needs_product =
            matches!(postback.resource, Resource::Transaction | Resource::TransactionBatch);
        let fits = match &postback.product {
            Some(product) => [&location.card_product, &location.bank_product].contains(&product),
            None => !needs_product,
        };
        if fits { Ok(()) } else { Err(Refusal::UnknownProduct.into()) }
    }
}

pub async fn create_postback(
    app: &App,
    owner: &Owner,
    form: &PostbackForm<'_>,
) -> Result<Postback> {
    let mut postback = Postback {
        id: new_id(),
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
        stamps: Stamps::new(&owner.occasion(app)),
    };
    let password = form.sealed_password(app, &postback.id).await?;
    form.apply(&mut postback, &password, &owner.location)?;
    endpoints::add(app, owner, postback).await
}

pub async fn edit_postback(
    app: &App,
    owner: &Owner,
    id: &EndpointId,
    form: &PostbackForm<'_>,
) -> Result<Postback> {
    let password = form.sealed_password(app, id).await?;
    endpoints::edit(app, owner, id, |postback| form.apply(postback, &password, &owner.location))
        .await
}

impl Postback {
    fn action(&self, happening: &Happening) -> Option<Action> {
        match (happening, self.resource) {
            (Happening::Contact(action, _), Resource::Contact) => Some(*action),
            (Happening::Transaction(action, _, product), Resource::Transaction) => {
                (self.product.as_ref() == Some(product)).then_some(*action)
            }
            _ => None,
        }
    }

    pub(super) fn wants(&self, happening: &Happening) -> bool {
        self.active
            && self.action(happening).is_some_and(|action| match action {
                Action::Create => self.on_create,
                Action::Update => self.on_update,
                Action::Delete => self.on_delete,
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
        let (resource, action) = match order.happening {
            Happening::Contact(action, _) => (Resource::Contact, action),
            Happening::Transaction(action, ..) => (Resource::Transaction, action),
            Happening::Invoice(..) => {
                return Err(crate::Error::Fault("a postback was ordered for an invoice".into()));
            }
        };
        let action = match action {
            Action::Create => "CREATE",
            Action::Update => "UPDATE",
            Action::Delete => "DELETE",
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
        Ok(Request { url: self.url.clone(), headers, body, pause })
    }
}
