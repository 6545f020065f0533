//! A merchant's own wording.

use std::collections::BTreeMap;

use domain::ids::LocationId;
use domain::language::Language;
use domain::location::{Location, LocationPatch};
use domain::refusal::{Field, Problem, Refusal};
use domain::template::{self, MailKind, Part};
use serde::{Deserialize, Serialize};

use crate::access::Owner;
use crate::accounts::locations::edit_location;
use crate::records::keys;
use crate::store::{Upgrade, record, same_shape};
use crate::{App, Given, Result, Tx};

/// Holds only what differs from the defaults, so a better default reaches everyone else.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Templates {
    pub location: LocationId,
    own: BTreeMap<MailKind, BTreeMap<Part, String>>,
    /// The earliest first.
    #[serde(default, skip_serializing_if = "domain::is_default")]
    pub steps: Vec<ReminderStep>,
}

/// The wording of an invoice's reminders from one step on. What it lacks comes from the template.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ReminderStep {
    /// From the due date.
    pub days: i16,
    pub subject: Option<String>,
    pub body: Option<String>,
}

impl ReminderStep {
    pub fn part(&self, part: Part) -> Option<&str> {
        match part {
            Part::Subject => self.subject.as_deref(),
            Part::Body => self.body.as_deref(),
        }
    }
}

record! {
    Templates,
    "templates",
    |own| keys::setting(&own.location, "templates"),
    const UPGRADES: &'static [Upgrade] = &[same_shape];
}

/// Null goes back to the default.
pub type TemplateEdit = (MailKind, Part, Given<String>);

impl Templates {
    /// As the merchant edits it.
    pub fn get(&self, kind: MailKind, part: Part) -> &str {
        self.own(kind, part).unwrap_or(kind.default_template(part, Language::English))
    }

    /// The merchant's own wording goes to everyone as it is, whatever their language.
    pub(super) fn own(&self, kind: MailKind, part: Part) -> Option<&str> {
        self.own.get(&kind)?.get(&part).map(String::as_str)
    }

    /// That of the latest step which has come, on the same side of the due date.
    pub(super) fn for_step(&self, days: i16, part: Part) -> Option<&str> {
        let applies =
            |step: &&ReminderStep| step.days <= days && step.days.signum() == days.signum();
        self.steps.iter().rfind(applies)?.part(part)
    }

    /// Replaces the steps, and refuses every one that is broken.
    pub fn with_steps(mut self, steps: &[ReminderStep]) -> Result<Self> {
        let mut problems = Vec::new();
        for (place, step) in steps.iter().enumerate() {
            if steps[..place].iter().any(|earlier| earlier.days == step.days) {
                problems.push(Refusal::StepTwice.at(Field::ReminderStep(place, None)));
            }
            for part in [Part::Subject, Part::Body] {
                if let Some(Err(error)) = step.part(part).map(template::check) {
                    problems.push(
                        Refusal::StepTemplate(error).at(Field::ReminderStep(place, Some(part))),
                    );
                }
            }
        }
        self.steps = steps.to_vec();
        self.steps.sort_by_key(|step| step.days);
        if problems.is_empty() { Ok(self) } else { Err(problems.into()) }
    }

    /// Refuses every template that is broken.
    pub fn with(mut self, edits: &[TemplateEdit]) -> Result<Self> {
        let mut problems = Vec::<Problem>::new();
        for &(kind, part, ref text) in edits.iter().filter(|(.., text)| !text.is_absent()) {
            let parts = self.own.entry(kind).or_default();
            parts.remove(&part);
            let default = kind.default_template(part, Language::English);
            let Some(text) = text.get().filter(|text| *text != default) else { continue };
            if let Err(error) = template::check(text) {
                problems.push(Refusal::Template(kind, part, error).into());
            }
            parts.insert(part, text.clone());
        }
        self.own.retain(|_, parts| !parts.is_empty());
        if problems.is_empty() { Ok(self) } else { Err(problems.into()) }
    }
}

pub async fn find_templates(app: &App, location: &LocationId) -> Result<Templates> {
    Ok(match app.store.get(keys::setting(location, "templates")).await? {
        Some(stored) => stored.value,
        None => Templates { location: location.clone(), own: BTreeMap::new(), steps: Vec::new() },
    })
}

/// Changes a location's defaults and its templates together.
pub async fn save_settings(
    tx: &mut Tx,
    owner: &Owner,
    patch: &LocationPatch,
    edits: &[TemplateEdit],
) -> Result<(Location, Templates)> {
    let before = find_templates(tx, &owner.location.id).await?;
    let templates = before.clone().with(edits)?;
    if templates != before {
        tx.save(&templates);
    }
    Ok((edit_location(tx, owner, patch).await?, templates))
}

pub async fn save_reminder_steps(tx: &mut Tx, owner: &Owner, steps: &[ReminderStep]) -> Result<()> {
    let before = find_templates(tx, &owner.location.id).await?;
    let templates = before.clone().with_steps(steps)?;
    if templates != before {
        tx.save(&templates);
    }
    Ok(())
}
