//! A merchant's own wording.

use std::collections::BTreeMap;

use domain::ids::LocationId;
use domain::language::Language;
use domain::location::Location;
use domain::refusal::Refusal;
use domain::template::{self, MailKind, Part};
use serde::{Deserialize, Serialize};

use crate::access::Owner;
use crate::accounts::locations::{LocationEdit, stage_location};
use crate::store::{Commit, Stored, keys, record, with_retries};
use crate::{App, Given, Result};

/// Holds only what differs from the defaults, so a better default reaches everyone else.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Templates {
    pub location: LocationId,
    own: BTreeMap<MailKind, BTreeMap<Part, String>>,
}

record!(Templates, "templates", |it| keys::setting(&it.location, "templates"));

/// Null goes back to the default.
pub type TemplateEdit = (MailKind, Part, Given<String>);

impl Templates {
    /// As the merchant edits it.
    pub fn get(&self, kind: MailKind, part: Part) -> &str {
        self.for_reader(kind, part, Language::English)
    }

    /// The merchant's own wording goes to everyone as it is. A default is in the reader's language.
    pub fn for_reader(&self, kind: MailKind, part: Part, language: Language) -> &str {
        let own = self.own.get(&kind).and_then(|parts| parts.get(&part));
        own.map_or(kind.default_template(part, language), String::as_str)
    }

    /// Refuses every template that is broken.
    pub fn with(mut self, edits: &[TemplateEdit]) -> Result<Self> {
        let mut refusals = Vec::new();
        for &(kind, part, ref text) in edits.iter().filter(|(.., text)| !text.is_absent()) {
            let parts = self.own.entry(kind).or_default();
            parts.remove(&part);
            if let Some(text) =
                text.get().filter(|text| *text != kind.default_template(part, Language::English))
            {
                refusals.extend(
                    template::check(text).err().map(|error| Refusal::Template(kind, part, error)),
                );
                parts.insert(part, text.clone());
            }
        }
        self.own.retain(|_, parts| !parts.is_empty());
        if refusals.is_empty() { Ok(self) } else { Err(refusals.into()) }
    }
}

async fn load(app: &App, location: &LocationId) -> Result<(Option<Stored<Templates>>, Templates)> {
    let stored = app.store.get::<Templates>(keys::setting(location, "templates")).await?;
    let none = || Templates { location: location.clone(), own: BTreeMap::new() };
    let templates = stored.as_ref().map_or_else(none, |stored| stored.value.clone());
    Ok((stored, templates))
}

pub async fn find_templates(app: &App, location: &LocationId) -> Result<Templates> {
    Ok(load(app, location).await?.1)
}

/// Changes a location's defaults and its templates together.
pub async fn save_settings(
    app: &App,
    owner: &Owner,
    edit: LocationEdit<'_>,
    edits: &[TemplateEdit],
) -> Result<(Location, Templates)> {
    with_retries(|| async {
        let (stored, before) = load(app, &owner.location.id).await?;
        let templates = before.clone().with(edits)?;
        let mut commit = Commit::default();
        if templates != before {
            commit.save(stored.as_ref(), &templates);
        }
        let location = stage_location(app, owner, &mut commit, edit).await?;
        app.store.commit(commit).await.map(|()| (location, templates))
    })
    .await
}
