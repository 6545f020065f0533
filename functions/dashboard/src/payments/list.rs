//! The list of all payments and refunds.

use std::collections::HashSet;

use jiff::civil::Date;
use maud::{Markup, html};
use shared::domain::ids::InvoiceId;
use shared::domain::invoice::Summary;
use shared::domain::reversal::Kind;
use shared::domain::transaction::{Status, Transaction};
use shared::query::{contains, folded};
use shared::reports::Period;
use ui::components::{Button, EmptyState, Icon, Tab, tabs};
use web::Errors;
use web::input::readers::DAY;

pub use super::lines::rows;
use super::lines::{Line, LineKind, lines_table, sole_invoice};
use crate::error::{Answer, Result};
use crate::picker::CustomerFilter;
use crate::reports::totals::total_card;
use crate::request::{DashboardRequest, with_query};
use crate::typed::is_amount;

const PATH: &str = "/payments";

/// The parameters that narrow the list, beside its tab.
const FILTERS: [&str; 5] = ["q", "customer", "contact_id", "from", "to"];

/// What people write before a check's number.
const NUMBER_PREFIXES: [&str; 4] = ["check", "cheque", "no.", "#"];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Group {
    All,
    Received,
    Pending,
    /// Also money that arrived, and was voided or taken back by a bank.
    Failed,
    Refunded,
}

impl Group {
    /// Each with its value of `status`, and its tab's name.
    const TABS: [(Self, &str, &str); 5] = [
        (Self::All, "", "All"),
        (Self::Received, "received", "Received"),
        (Self::Pending, "pending", "Pending"),
        (Self::Failed, "failed", "Failed"),
        (Self::Refunded, "refunded", "Refunded"),
    ];

    fn chosen(request: &DashboardRequest) -> Self {
        let status = request.query.get("status").unwrap_or_default();
        let tab = Self::TABS.into_iter().find(|(_, key, _)| *key == status);
        tab.map_or(Self::All, |(group, ..)| group)
    }

    fn holds(self, kind: LineKind) -> bool {
        let own = match kind {
            LineKind::Received => Self::Received,
            LineKind::Reversal(Kind::Refund) => Self::Refunded,
            LineKind::Unsettled(Status::Pending) => Self::Pending,
            LineKind::Reversal(_) | LineKind::Unsettled(_) => Self::Failed,
        };
        self == Self::All || self == own
    }
}

/// Whether the text is its amount, a part of its reference or note, or its card's last digits.
pub fn matches(transaction: &Transaction, typed: &str) -> bool {
    let whole = folded(typed.trim());
    let number = NUMBER_PREFIXES.iter().fold(whole.as_str(), |text, prefix| {
        text.strip_prefix(prefix).map_or(text, str::trim_start)
    });
    let has = |text: &Option<String>, part: &str| {
        !part.is_empty() && text.as_ref().is_some_and(|text| contains(text, part))
    };
    let notes = &transaction.notes;
    let last_digits = transaction.gateway.as_ref().and_then(|card| card.last_four.as_deref());
    has(&notes.cheque_number, number)
        || has(&notes.reference, number)
        || has(&notes.description, &whole)
        || last_digits == Some(number)
        || is_amount(typed, transaction.sum())
}

/// Either end may be open.
fn chosen_period(request: &DashboardRequest) -> Result<Period> {
    let mut errors = Errors::default();
    let from = request.parameter("from", &DAY, &mut errors).unwrap_or(Date::MIN);
    let to = request.parameter("to", &DAY, &mut errors).unwrap_or(Date::MAX);
    errors.finish()?;
    let period = Period { from, to };
    period.check()?;
    Ok(period)
}

/// The customer filter, with the invoices that it keeps.
struct Payers {
    filter: CustomerFilter,
    invoices: HashSet<InvoiceId>,
}

impl Payers {
    async fn chosen(request: &DashboardRequest) -> Result<Self> {
        let filter = CustomerFilter::of(request).await?;
        let mut invoices = HashSet::new();
        if !filter.shown.is_empty() {
            let all = request.app.rows::<Summary>(request.location()).await?;
            let theirs = all.iter().filter(|invoice| {
                filter.holds(invoice.contact.as_ref(), invoice.customer_name.as_deref())
            });
            invoices.extend(theirs.map(|invoice| invoice.id.clone()));
        }
        Ok(Self { filter, invoices })
    }

    fn holds(&self, transaction: &Transaction) -> bool {
        let notes = &transaction.notes;
        self.filter.holds(notes.contact.as_ref(), notes.payer_name.as_deref())
            || sole_invoice(transaction).is_some_and(|id| self.invoices.contains(id))
    }
}

pub async fn show(request: DashboardRequest) -> Answer {
    let period = chosen_period(&request)?;
    let group = Group::chosen(&request);
    let payers = Payers::chosen(&request).await?;
    let typed = request.query.get("q").map(str::trim).filter(|typed| !typed.is_empty());
    let is_found = |line: &Line<'_>| {
        typed.is_none_or(|typed| matches(line.transaction, typed) || is_amount(typed, line.amount))
    };

    let all = request.app.rows::<Transaction>(request.location()).await?;
    let mut lines = Vec::new();
    for transaction in all.iter().filter(|transaction| payers.holds(transaction)) {
        let own = Line::all_of(transaction, &request.who.location).into_iter();
        let in_view = own.filter(|line| group.holds(line.kind) && period.contains(line.day));
        lines.extend(in_view.filter(is_found));
    }
    lines.sort_by_key(|line| (line.day, line.transaction.stamps.created.at, &line.transaction.id));
    lines.reverse();

    let has_none_at_all = all.iter().next().is_none();
    let table = lines_table(&request, request.slice_of(&lines)).await?;
    let content = html! {
        @if has_none_at_all {
            section.card { (none_yet(&request)) }
        } @else {
            (filters(&request, group, &payers.filter))
            @if !lines.is_empty() { (totals(&request, &lines)) }
            section.card {
                @if lines.is_empty() { (none_found(&request)) } @else { (table) }
                (request.pager(lines.len()))
            }
        }
    };
    // The report has no other filters, and without days it shows this year.
    let first_day = lines.iter().map(|line| line.day).min().map(|day| day.to_string());
    let from = request.query.get("from").or(first_day.as_deref()).unwrap_or_default();
    let days = [("from", from), ("to", request.query.get("to").unwrap_or_default())];
    let is_like_report = request.query.get("q").is_none() && payers.filter.shown.is_empty();
    let tools = html! {
        @if !has_none_at_all {
            @if is_like_report { (Button::link("Payments report", request.url(with_query("/reports/payments", days)))) }
            (receive_button(&request))
        }
    };
    request.page("Payments", tools, content).await
}

fn receive_button(request: &DashboardRequest) -> Markup {
    let chosen = request.query.get("contact_id").map(|id| ("contact_id", id));
    let url = request.url(with_query("/payments/new", chosen));
    html! { @if request.is_staff() { (Button::link("Receive payment", url).primary().icon(Icon::Plus)) } }
}

fn filters(request: &DashboardRequest, chosen: Group, customer: &CustomerFilter) -> Markup {
    let form = request.filters();
    let groups = Group::TABS.map(|(group, key, name)| Tab {
        url: request.here(&[("status", key)]),
        name: name.into(),
        is_here: group == chosen,
    });
    let is_filtered = FILTERS.iter().any(|name| request.query.get(name).is_some());
    html! {
        (tabs("Status", groups))
        form.filters role="search" aria-label="Payments" action=(request.url(PATH)) {
            @if let Some(status) = request.query.get("status") { input type="hidden" name="status" value=(status); }
            (form.input("search", "q", "Search payments").placeholder("Reference or amount").without_label())
            (customer.control(request))
            (form.input("date", "from", "From"))
            (form.input("date", "to", "To"))
            (Button::new("Filter"))
            @if is_filtered { (Button::link("Clear", request.here(&FILTERS.map(|name| (name, "")))).quiet()) }
        }
    }
}

/// Those that the rows have. Received, refunded, reversed and net are the payments report's columns.
fn totals(request: &DashboardRequest, lines: &[Line<'_>]) -> Markup {
    let card = |label: &str, counts: fn(LineKind) -> bool| {
        let mut amounts =
            lines.iter().filter(|line| counts(line.kind)).map(|line| line.amount).peekable();
        amounts.peek().is_some().then(|| total_card(request, label, amounts))
    };
    let moved = [
        card("Received", |kind| kind == LineKind::Received),
        card("Refunded", |kind| kind == LineKind::Reversal(Kind::Refund)),
        card(
            "Voided or returned",
            |kind| matches!(kind, LineKind::Reversal(kind) if kind != Kind::Refund),
        ),
    ];
    let mut cards: Vec<Markup> = moved.into_iter().flatten().collect();
    if cards.len() > 1 {
        cards.extend(card("Net", |kind| !matches!(kind, LineKind::Unsettled(_))));
    }
    let unsettled = |label: &str, status: Status, is_money_in: bool| {
        let is_counted = |line: &&Line<'_>| {
            line.kind == LineKind::Unsettled(status)
                && line.amount.money.is_positive() == is_money_in
        };
        let mut amounts = lines.iter().filter(is_counted).map(|line| line.amount).peekable();
        amounts.peek().is_some().then(|| total_card(request, label, amounts))
    };
    cards.extend(unsettled("Pending", Status::Pending, true));
    cards.extend(unsettled("Pending refunds", Status::Pending, false));
    if Group::chosen(request) == Group::Failed {
        cards.extend(unsettled("Failed", Status::Failed, true));
        cards.extend(unsettled("Failed refunds", Status::Failed, false));
    }
    html! { dl.figures { @for card in cards { (card) } } }
}

fn none_yet(request: &DashboardRequest) -> EmptyState {
    let check = request.spell("check", "cheque");
    let advice = format!(
        "Online payments show here as they come in. Record a {check}, a transfer or cash yourself."
    );
    EmptyState::new(Icon::Payment, "No payments yet", advice).actions(receive_button(request))
}

fn none_found(request: &DashboardRequest) -> EmptyState {
    EmptyState::new(Icon::Search, "No payments match", "Try another status, customer or date.")
        .actions(Button::link("Show all payments", request.url(PATH)))
}
