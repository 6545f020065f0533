//! The transfers that wait, those that are matched, and those that were set aside.

use maud::{Markup, html};
use shared::bank::BankStatement;
use shared::domain::bank::entry::Entry;
use shared::domain::bank::imported::{BankEntry, EntryStatus};
use shared::imports::ImportState;
use shared::query::{Query, contains, folded};
use ui::components::{Button, EmptyState, Icon, Notice, Tab, tabs};
use web::output::ToCell;

use super::{PATH, matched, waiting};
use crate::error::Answer;
use crate::request::{DashboardRequest, with_query};
use crate::typed::is_amount;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Group {
    Waiting,
    Matched,
    SetAside,
}

impl Group {
    /// Each with its value of `status`, and its tab's name.
    const TABS: [(Self, &str, &str); 3] = [
        (Self::Waiting, "", "To match"),
        (Self::Matched, "matched", "Matched"),
        (Self::SetAside, "aside", "Set aside"),
    ];

    fn chosen(request: &DashboardRequest) -> Self {
        let status = request.query.get("status").unwrap_or_default();
        let tab = Self::TABS.into_iter().find(|(_, key, _)| *key == status);
        tab.map_or(Self::Waiting, |(group, ..)| group)
    }

    fn of(stored: &BankEntry) -> Self {
        match stored.status {
            EntryStatus::Waiting => Self::Waiting,
            EntryStatus::Booked(_) | EntryStatus::Recorded(_) => Self::Matched,
            EntryStatus::Ignored => Self::SetAside,
        }
    }
}

/// `part` is `typed`, [`folded`].
fn is_found(entry: &Entry, typed: &str, part: &str) -> bool {
    let mut texts = entry.payer.iter().chain([&entry.text]).chain(&entry.references);
    texts.any(|text| contains(text, part)) || is_amount(typed, entry.sum())
}

pub async fn show(request: DashboardRequest) -> Answer {
    let all = request.app.rows::<BankEntry>(request.location()).await?;
    let group = Group::chosen(&request);
    let typed = request.query.get("q").unwrap_or_default().trim();
    let part = folded(typed);
    let mut found: Vec<_> = all.iter().collect();
    found.retain(|stored| typed.is_empty() || is_found(&stored.entry, typed, &part));
    let tab = |(each, key, name): (Group, &str, &str)| {
        let count = found.iter().filter(|stored| Group::of(stored) == each).count();
        let url = request.url(with_query(PATH, [("status", key), ("q", typed)]));
        Tab { url, ..request.status_tab(key, name, count, each == group) }
    };
    let groups = Group::TABS.map(tab);

    let mut query: Query<BankEntry> = request.paged();
    query.filter(move |stored| Group::of(stored) == group);
    query.sort(|stored| stored.entry.date.cell(), true);
    let page = query.over(found);
    let transfers = match group {
        _ if page.total == 0 => html! { section.card { (nothing(&request, group, typed)) } },
        Group::Waiting => waiting::cards(&request, &page.rows, &all).await?,
        Group::Matched | Group::SetAside => matched::card(&request, &page.rows).await?,
    };
    let has_any = all.iter().next().is_some();
    let running = running_notice(&request).await?;
    let content = html! {
        (running)
        @if has_any {
            (tabs("Status", groups))
            (search(&request))
            (transfers)
            (request.pager(page.total))
        } @else { section.card { (none_yet(&request)) } }
    };
    request.page("Bank", html! { @if has_any { (import_button(&request)) } }, content).await
}

async fn running_notice(request: &DashboardRequest) -> shared::Result<Markup> {
    let statements = request.app.rows::<BankStatement>(request.location()).await?;
    let running = statements.iter().find(|statement| statement.state() == ImportState::Running);
    Ok(html! {
        @if let Some(statement) = running {
            @let url = request.url(format_args!("{PATH}/statements/{}", statement.id));
            (Notice::info(html! { "A statement is being imported. " a href=(url) { "See how far it is" } "." }))
        }
    })
}

fn import_button(request: &DashboardRequest) -> Button {
    let url = request.url("/bank/import");
    match request.is_staff() {
        true => Button::link("Import statement", url).primary().icon(Icon::Upload),
        false => Button::link("Statements", url),
    }
}

fn search(request: &DashboardRequest) -> Markup {
    let field = request.filters().input("search", "q", "Search transfers");
    html! {
        form.filters role="search" aria-label="Transfers" action=(request.url(PATH)) {
            @if let Some(status) = request.query.get("status") { input type="hidden" name="status" value=(status); }
            (field.placeholder("Payer, text or amount").without_label())
            (Button::new("Search"))
        }
    }
}

fn none_yet(request: &DashboardRequest) -> EmptyState {
    let advice = "Import a statement from your bank. Transfers that clearly pay an invoice are \
        booked for you, and the others wait here with suggestions.";
    EmptyState::new(Icon::Bank, "No transfers yet", advice).actions(import_button(request))
}

fn nothing(request: &DashboardRequest, group: Group, typed: &str) -> EmptyState {
    let (icon, heading, advice) = match group {
        _ if !typed.is_empty() => {
            let status = request.query.get("status").map(|status| ("status", status));
            return EmptyState::new(
                Icon::Search,
                "No transfers found",
                "Try another tab, or fewer words.",
            )
            .actions(Button::link("Clear the search", request.url(with_query(PATH, status))));
        }
        Group::Waiting => (Icon::Check, "All matched", "No transfer is waiting for you."),
        Group::Matched => (Icon::Bank, "Nothing matched yet", "Booked transfers show here."),
        Group::SetAside => {
            (Icon::Bank, "Nothing set aside", "Money that is not a customer’s payment shows here.")
        }
    };
    EmptyState::new(icon, heading, advice)
}
