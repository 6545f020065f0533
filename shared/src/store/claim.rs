//! Rows that make a value unique in a location, and find its record without an index.

use std::marker::PhantomData;

use domain::ids::{Id, LocationId};
use domain::is_default;
use domain::refusal::Refusal;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::{App, Record, Tx, Upgrade, keys};
use crate::Result;
use crate::ports::Key;

/// What a claim names as having its value: usually a record's id.
pub(crate) trait Holder:
    Clone + Serialize + DeserializeOwned + Send + Sync + 'static
{
}

impl<T: Clone + Serialize + DeserializeOwned + Send + Sync + 'static> Holder for T {}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Claim<H> {
    pub location: LocationId,
    pub space: String,
    pub value: String,
    pub holder: H,
    /// Others may have the same value, so each holder has a row of its own.
    #[serde(default, skip_serializing_if = "is_default")]
    shared: bool,
}

impl<H: Holder> Record for Claim<H> {
    const KIND: &'static str = "claim";
    const UPGRADES: &'static [Upgrade] = &[claim_1_to_2];

    fn key(&self) -> Key {
        let holder = json!(self.holder);
        let sort = holder.as_str().filter(|_| self.shared).unwrap_or("-");
        keys::claim(&self.location, &self.space, &self.value, sort)
    }
}

/// In format 1 only the name of its space said that a claim was shared, and an imported row's holder
/// was one id, or two with a space between them.
fn claim_1_to_2(claim: &mut Value) {
    if claim["space"] == "number" {
        claim["shared"] = json!(true);
    }
    if claim["space"] == "import"
        && let Some(ids) = claim["holder"].as_str()
    {
        let mut ids = ids.split(' ');
        claim["holder"] = json!({"import": ids.next(), "invoice": ids.next()});
    }
}

/// One kind of value that can be claimed, and the type of what holds it.
pub(crate) struct ClaimSpace<H> {
    pub name: &'static str,
    holder: PhantomData<fn() -> H>,
}

impl<H: Holder> ClaimSpace<H> {
    pub const fn new(name: &'static str) -> Self {
        Self { name, holder: PhantomData }
    }

    fn key(&self, location: &LocationId, value: &str) -> Key {
        keys::claim(location, self.name, value, "-")
    }

    pub fn claim(&self, location: &LocationId, value: &str, holder: &H) -> Claim<H> {
        Claim {
            location: location.clone(),
            space: self.name.into(),
            value: value.into(),
            holder: holder.clone(),
            shared: false,
        }
    }

    pub async fn holder(&self, app: &App, location: &LocationId, value: &str) -> Result<Option<H>> {
        let claim = app.store.get::<Claim<H>>(self.key(location, value)).await?;
        Ok(claim.map(|claim| claim.value.holder))
    }

    /// The claims that there are on these values.
    pub async fn claims_on(
        &self,
        app: &App,
        location: &LocationId,
        values: &[String],
    ) -> Result<Vec<Claim<H>>> {
        app.store.get_many(values.iter().map(|value| self.key(location, value)).collect()).await
    }

    /// Everyone who has the value, also in a space whose claims are shared.
    pub async fn holders(&self, app: &App, location: &LocationId, value: &str) -> Result<Vec<H>> {
        let claims =
            app.store.query::<Claim<H>>(keys::claim(location, self.name, value, "")).await?;
        Ok(claims.into_iter().map(|claim| claim.holder).collect())
    }

    pub fn release(&self, tx: &mut Tx, location: &LocationId, value: &str) {
        tx.delete::<Claim<H>>(self.key(location, value));
    }
}

impl<H: Holder + Id> ClaimSpace<H> {
    pub fn shared_claim(&self, location: &LocationId, value: &str, holder: &H) -> Claim<H> {
        Claim { shared: true, ..self.claim(location, value, holder) }
    }

    /// Moves the holder's claim from its old value to its new one. Either may be missing.
    /// `taken` makes the refusal from the id of whoever has the new value.
    pub async fn change(
        &self,
        tx: &mut Tx,
        location: &LocationId,
        holder: &H,
        old: Option<&str>,
        new: Option<&str>,
        taken: fn(String) -> Refusal,
    ) -> Result<()> {
        if old == new {
            return Ok(());
        }
        if let Some(new) = new {
            if let Some(other) = self.holder(tx, location, new).await? {
                return Err(taken(other.to_string()).into());
            }
            tx.insert(&self.claim(location, new, holder));
        }
        if let Some(old) = old {
            self.release(tx, location, old);
        }
        Ok(())
    }
}
