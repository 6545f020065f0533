//! What the mail service later reports of a mail. Reports come in any order, and more than once.

use domain::ids::{JobId, LocationId};
use domain::invoice::Milestone;
use domain::occasion::Actor;
use domain::reputation::Strike;

use super::log::{find_entry, stage_entry};
use super::pause::stage_strike;
use super::{MailEntry, MailOutcome};
use crate::accounts::blacklist::stage_block;
use crate::hooks::{Happening, announce};
use crate::store::{Commit, with_retries};
use crate::{App, Error, Result};

pub struct Feedback {
    pub location: LocationId,
    pub mail: JobId,
    pub outcome: MailOutcome,
    pub detail: Option<String>,
}

/// Fails for a mail that is not in the log yet, so that the report is delivered again.
pub async fn record_feedback(app: &App, feedback: &Feedback) -> Result<()> {
    let Feedback { location, mail, outcome, detail } = feedback;
    with_retries(|| async {
        let before = find_entry(app, location, mail).await?.ok_or(Error::NotFound("Mail"))?;
        if *outcome <= before.outcome {
            return Ok(());
        }
        let entry = MailEntry { outcome: *outcome, detail: detail.clone(), ..before.0.clone() };
        let mut commit = Commit::default();
        let strike = match outcome {
            MailOutcome::Bounced => {
                Some((Strike::HardBounce, "Mail to this address bounced for good."))
            }
            MailOutcome::Complained => {
                Some((Strike::Complaint, "The recipient marked a mail as spam."))
            }
            _ => None,
        };
        if let Some((strike, reason)) = strike {
            stage_block(
                app,
                &mut commit,
                location,
                &entry.to,
                Some(reason.into()),
                app.occasion(Actor::System),
            )
            .await?;
            stage_strike(app, &mut commit, location, strike).await?;
        }
        if let (MailOutcome::Bounced, Some(invoice)) = (outcome, entry.invoice.clone())
            && !entry.kind.is_for_merchant()
        {
            announce(app, &mut commit, location, Happening::Invoice(Milestone::Bounced, invoice))
                .await?;
        }
        stage_entry(&mut commit, Some(&before), entry);
        app.store.commit(commit).await
    })
    .await
}
