//! The transfers that wait for a person, each with what it could be.

use std::sync::Arc;

use maud::{Markup, html};
use shared::bank::matcher;
use shared::domain::bank::entry::Entry;
use shared::domain::bank::imported::{BankEntry, Doubt};
use shared::domain::bank::matching::Proposal;
use shared::domain::user::Role;
use shared::snapshots::Rows;
use ui::components::{Button, Notice};

use super::names::{Names, Wanted};
use super::{PATH, action_path, matched_url, proposals, transfer_heading};
use crate::error::Result;
use crate::request::DashboardRequest;

pub async fn cards(
    request: &DashboardRequest,
    page: &[Arc<BankEntry>],
    all: &Rows<BankEntry>,
) -> Result<Markup> {
    let matcher = matcher(&request.app, &request.who.location, all).await?;
    let proposed: Vec<Vec<Proposal>> =
        page.iter().map(|stored| matcher.proposals(&stored.entry)).collect();
    let mut wanted = Wanted::default();
    for proposal in proposed.iter().flatten() {
        wanted.invoices.extend(proposals::invoices(proposal));
        wanted.contacts.extend(proposals::contact(proposal).cloned());
    }
    let names = Names::load(request, wanted).await?;
    Ok(html! {
        @for (stored, proposed) in page.iter().zip(&proposed) {
            section.card.transfer {
                (transfer_heading(request, &stored.entry))
                @if stored.entry.is_taken_back() { (taken_back(request, &stored.entry, all)) }
                @if let Some(doubt) = stored.doubt { (warning(request, doubt, &stored.entry)) }
                @for proposal in proposed { (proposals::row(&names, stored, proposal)) }
                @if request.is_staff() { (other_ways(request, stored, proposed)) }
            }
        }
    })
}

fn other_ways(request: &DashboardRequest, stored: &BankEntry, proposed: &[Proposal]) -> Markup {
    let is_money_in = stored.entry.is_money_in();
    let is_plain = is_money_in && stored.doubt.is_none();
    let label = if is_plain { "Not a customer’s payment" } else { "Set aside" };
    let ignore = action_path(request, stored, "ignore");
    let choose =
        Button::link("Choose…", request.url(format_args!("{PATH}/entries/{}/choose", stored.id)));
    html! {
        div.entry.wrapping {
            div.muted {
                @if !proposed.is_empty() { "Something else?" }
                @else if is_money_in { "No invoice or customer seems to fit." }
            }
            div.tools {
                @if is_money_in { (choose) }
                (request.button(Role::Staff, ignore, Button::new(label).quiet()))
            }
        }
    }
}

fn warning(request: &DashboardRequest, doubt: Doubt, entry: &Entry) -> Notice {
    Notice::warning(html! {
        @match doubt {
            Doubt::MayRepeat => {
                "This may be a transfer that you have already. Another statement had the same amount from this payer or for this invoice. "
                a href=(matched_url(request, entry)) { "Compare them" } ", and set this one aside if they are the same."
            },
            Doubt::MayBeTakenBack => {
                "The same statement shows the bank taking this amount back. If that was this transfer, set both aside."
            },
        }
    })
}

fn taken_back(request: &DashboardRequest, entry: &Entry, all: &Rows<BankEntry>) -> Notice {
    let could_be_it = |earlier: &&Arc<BankEntry>| {
        earlier.matched().is_some()
            && earlier.entry.sum() == entry.currency.of(-entry.amount)
            && earlier.entry.date <= entry.date
    };
    let likeliest = all.iter().filter(could_be_it).max_by_key(|earlier| {
        (entry.payer.is_some() && earlier.entry.payer == entry.payer, earlier.entry.date)
    });
    Notice::warning(html! {
        "The bank has taken this money back. "
        @if let Some(earlier) = likeliest {
            "That amount was matched for a transfer of " (request.day(earlier.entry.date))
            @if let Some(payer) = &earlier.entry.payer { " from " bdi { (payer) } } ". "
            a href=(matched_url(request, entry)) { "Find it and undo it" } ", then set this aside."
        } @else {
            "No transfer of that amount is matched. If you entered it by hand, void that payment. Then set this aside."
        }
    })
}
