//! What one button does with a transfer. Each leads back to the list that it was pressed in.

use shared::bank::{MatchEntry, find_entry, ignore_entry, match_entry, matcher, unmatch_entry};
use shared::domain::bank::imported::{BankEntry, EntryStatus};
use shared::domain::ids::{Id, TransactionId};
use shared::domain::refusal::Refusal;
use shared::{Error, Tx};

use super::{PATH, fingerprint, list_parameters, proposals};
use crate::error::{Answer, DashboardError, Result};
use crate::notices::Outcome;
use crate::request::{DashboardRequest, with_query};

fn back(request: &DashboardRequest, outcome: Outcome) -> Answer {
    request.done(with_query(PATH, list_parameters(request)), outcome)
}

async fn entry_to_change(tx: &Tx, request: &DashboardRequest) -> Result<BankEntry> {
    request.staff()?;
    Ok(find_entry(tx, request.location(), &request.id("id")?).await?)
}

fn is_as_seen(request: &DashboardRequest, stored: &BankEntry) -> bool {
    request.query.get("seen") == Some(fingerprint(stored).as_str())
}

/// For a page that is out of date.
pub fn changed_meanwhile(request: &DashboardRequest, stored: &BankEntry) -> Outcome {
    let now = match stored.status {
        EntryStatus::Waiting => "waits to be matched again",
        EntryStatus::Booked(_) => "has been booked",
        EntryStatus::Recorded(_) => "has been matched to a payment that was entered by hand",
        EntryStatus::Ignored => "has been set aside",
    };
    let amount = request.money(stored.entry.sum());
    Outcome::warning(format!(
        "Since you opened the page, the transfer of {amount} {now}. Nothing more was done."
    ))
}

pub fn outcome_of_match(request: &DashboardRequest, stored: &BankEntry) -> Outcome {
    let amount = request.money(stored.entry.sum());
    Outcome::good(match stored.status {
        EntryStatus::Recorded(_) => {
            format!("The transfer of {amount} is matched to that payment. Nothing new was booked.")
        }
        _ => format!("The transfer of {amount} is booked."),
    })
}

pub async fn accept(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    let stored = entry_to_change(tx, request).await?;
    if stored.check_waiting().is_err() {
        return back(request, changed_meanwhile(request, &stored));
    }
    let all = request.app.rows::<BankEntry>(request.location()).await?;
    let proposed =
        matcher(&request.app, &request.who.location, &all).await?.proposals(&stored.entry);
    let shown =
        proposed.iter().find(|each| proposals::fingerprint(each) == request.field("proposal"));
    let Some(proposal) = shown else {
        let advice = "Its invoices or payments have changed since you opened the page, so nothing \
            was booked. Look at the suggestions again.";
        return back(request, Outcome::warning(advice));
    };
    let writes_off = request.field("write_off") == "1";
    let command = proposals::command(proposal, stored.entry.currency, writes_off);
    let matched = match_entry(tx, &request.staff()?, &stored.id, &command).await?;
    back(request, outcome_of_match(request, &matched))
}

pub async fn recognise(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    let stored = entry_to_change(tx, request).await?;
    if stored.check_waiting().is_err() {
        return back(request, changed_meanwhile(request, &stored));
    }
    let payment =
        TransactionId::parse(request.field("payment")).ok_or(Refusal::UnknownTransaction)?;
    let command = MatchEntry::Recorded(payment);
    let matched = match_entry(tx, &request.staff()?, &stored.id, &command).await?;
    back(request, outcome_of_match(request, &matched))
}

pub async fn ignore(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    let stored = entry_to_change(tx, request).await?;
    if stored.check_waiting().is_err() {
        return back(request, changed_meanwhile(request, &stored));
    }
    ignore_entry(tx, &request.staff()?, &stored.id).await?;
    let amount = request.money(stored.entry.sum());
    back(request, Outcome::good(format!("The transfer of {amount} is set aside.")))
}

pub async fn undo(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    let stored = entry_to_change(tx, request).await?;
    if !is_as_seen(request, &stored) {
        return back(request, changed_meanwhile(request, &stored));
    }
    let undone = unmatch_entry(tx, &request.staff()?, &stored.id).await;
    undone.map_err(without_advice_on_dates)?;
    let voided = match stored.status {
        EntryStatus::Booked(_) => "The payment is voided. ",
        _ => "",
    };
    let amount = request.money(stored.entry.sum());
    back(
        request,
        Outcome::good(format!("{voided}The transfer of {amount} waits to be matched again.")),
    )
}

/// The usual advice is to use a later date, and a void has none to choose.
fn without_advice_on_dates(error: Error) -> DashboardError {
    match &error {
        Error::Refused(problems)
            if problems
                .iter()
                .any(|problem| matches!(problem.refusal, Refusal::BooksClosed(_))) =>
        {
            DashboardError::about_form(
                "The books are closed through today, so the payment cannot be voided. \
                Try again tomorrow, or have an owner reopen them.",
            )
        }
        _ => error.into(),
    }
}
