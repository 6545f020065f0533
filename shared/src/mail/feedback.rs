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

const SUPPRESSED: &str = "The mail service no longer sends to this address, because earlier mail \
    bounced or was marked as spam. The operator can take it off the service's suppression list.";

pub struct Feedback {
    pub location: LocationId,
    pub mail: JobId,
    pub outcome: MailOutcome,
    pub detail: Option<String>,
    /// The service did not try the address at all, and does not hold that against the account.
    pub is_suppressed: bool,
}

/// Fails for a mail that is not in the log yet, so that the report is delivered again.
pub async fn record_feedback(app: &App, feedback: &Feedback) -> Result<()> {
    app.transact(|tx| Box::pin(record(tx, feedback))).await
}

async fn record(tx: &mut Tx, feedback: &Feedback) -> Result<()> {
    let Feedback { location, mail, outcome, detail, is_suppressed } = feedback;
    let before = find_entry(tx, location, mail).await?.ok_or(Error::NotFound(Missing::Mail))?;
    if *outcome <= before.outcome {
        return Ok(());
    }
    let detail = if *is_suppressed { Some(SUPPRESSED.into()) } else { detail.clone() };
    let entry = MailEntry { outcome: *outcome, detail, ..before };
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
        let reason = if *is_suppressed { SUPPRESSED } else { reason };
        let added = tx.audit(Actor::System);
        add_block(tx, location, &entry.to, Some(reason.into()), added).await?;
        if !is_suppressed {
            count_strike(tx, location, strike).await?;
        }
    }
    if *outcome == MailOutcome::Bounced
        && !entry.kind.is_for_merchant()
        && !entry.is_copy
        && let Some(invoice) = entry.invoice.clone()
    {
        announce(tx, location, HookEvent::Invoice(InvoiceEvent::Bounced, invoice)).await?;
    }
    update_entry(tx, entry);
    Ok(())
}
