//! What the mail service later reports of a mail. Reports come in any order, and more than once.

use domain::audit::Actor;
use domain::ids::{JobId, LocationId};
use domain::invoice::InvoiceEvent;
use domain::reputation::Strike;

use super::log::{find_entry, update_entry};
use super::pause::count_strike;
use super::{MailEntry, MailOutcome};
use crate::accounts::blacklist::add_block;
use crate::hooks::{HookEvent, announce};
use crate::{App, Error, Missing, Result, Tx};

pub struct Feedback {
    pub location: LocationId,
    pub mail: JobId,
    pub outcome: MailOutcome,
    pub detail: Option<String>,
}

/// Fails for a mail that is not in the log yet, so that the report is delivered again.
pub async fn record_feedback(app: &App, feedback: &Feedback) -> Result<()> {
    app.transact(|tx| Box::pin(record(tx, feedback))).await
}

async fn record(tx: &mut Tx, feedback: &Feedback) -> Result<()> {
    let Feedback { location, mail, outcome, detail } = feedback;
    let before = find_entry(tx, location, mail).await?.ok_or(Error::NotFound(Missing::Mail))?;
    if *outcome <= before.outcome {
        return Ok(());
    }
    let entry = MailEntry { outcome: *outcome, detail: detail.clone(), ..before };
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
        let added = tx.audit(Actor::System);
        add_block(tx, location, &entry.to, Some(reason.into()), added).await?;
        count_strike(tx, location, strike).await?;
    }
    if *outcome == MailOutcome::Bounced
        && !entry.kind.is_for_merchant()
        && let Some(invoice) = entry.invoice.clone()
    {
        announce(tx, location, HookEvent::Invoice(InvoiceEvent::Bounced, invoice)).await?;
    }
    update_entry(tx, entry);
    Ok(())
}
