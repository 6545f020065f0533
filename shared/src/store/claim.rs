//! Rows that make a value unique in a location, and find its record without an index.

use domain::ids::LocationId;
use domain::refusal::Refusal;
use serde::{Deserialize, Serialize};

use super::{Commit, Record, Store, keys, record};
use crate::Result;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Claim {
    pub location: LocationId,
    pub space: String,
    pub value: String,
    /// The id of the record that has the value.
    pub holder: String,
}

record!(Claim, "claim", |it| {
    // Invoice numbers are free text and may repeat, so each holder has its own row.
    let sort = if it.space == Claim::INVOICE_NUMBER { &it.holder } else { "-" };
    keys::claim(&it.location, &it.space, &it.value, sort)
});

impl Claim {
    pub const INVOICE_NUMBER: &str = "number";
    /// Held beside the number's own claim while numbering is on, so that two cannot take it at once.
    pub const UNIQUE_NUMBER: &str = "unique";
    pub const CREDIT_NOTE_NUMBER: &str = "credit";
    pub const INVOICE_KEY: &str = "invoice";
    pub const IMPORTED_ROW: &str = "import";
    pub const ALIAS: &str = "alias";
    pub const GATEWAY_PAYMENT: &str = "payment";
    pub const TRANSACTION_KEY: &str = "transaction";
    pub const CONTACT_KEY: &str = "contact";
    pub const TAG_TITLE: &str = "tag";
    pub const USERNAME: &str = "username";

    pub fn new(location: &LocationId, space: &str, value: &str, holder: impl ToString) -> Self {
        Self {
            location: location.clone(),
            space: space.into(),
            value: value.into(),
            holder: holder.to_string(),
        }
    }
}

impl Store {
    pub(crate) async fn holder(
        &self,
        location: &LocationId,
        space: &str,
        value: &str,
    ) -> Result<Option<String>> {
        let claim = self.get::<Claim>(keys::claim(location, space, value, "-")).await?;
        Ok(claim.map(|claim| claim.value.holder))
    }

    /// Gives up the old claim and takes the new one. `taken` words the refusal from the holder's id.
    pub(crate) async fn reclaim(
        &self,
        commit: &mut Commit,
        old: Option<Claim>,
        new: Option<Claim>,
        taken: fn(String) -> Refusal,
    ) -> Result<()> {
        if old.as_ref().map(Claim::key) == new.as_ref().map(Claim::key) {
            return Ok(());
        }
        if let Some(new) = new {
            if let Some(holder) = self.holder(&new.location, &new.space, &new.value).await? {
                return Err(taken(holder).into());
            }
            commit.insert(&new);
        }
        if let Some(old) = old {
            commit.delete(old.key());
        }
        Ok(())
    }
}
