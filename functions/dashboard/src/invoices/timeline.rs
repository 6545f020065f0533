//! All that has happened to an invoice, the latest first.

use maud::{Markup, html};
use shared::domain::invoice::{FieldChange, Invoice};
use shared::domain::money::{Currency, Money};
use shared::history::{HistoryItem, field_name, history};
use web::input::readers::parse_day;

use crate::error::Result;
use crate::request::DashboardRequest;
use crate::timeline::{self, email_in_words};

/// A longer payment plan is summed up.
const LISTED_PARTS: usize = 4;

/// The words for a change of the payment plan cover these.
const OF_PLAN: [&str; 4] = ["installments", "installment_plan", "due", "days_until_due"];

pub async fn card(request: &DashboardRequest, invoice: &Invoice) -> Result<Markup> {
    let events = history(&request.app, invoice).await?;
    let words = |event| html! { bdi { (in_words(request, event, invoice.currency)) } };
    let lines = events.iter().map(|event| (&event.audit, words(event))).collect();
    timeline::card(request, lines).await
}

fn in_words(request: &DashboardRequest, event: &HistoryItem, currency: Currency) -> String {
    if let Some(email) = &event.mail {
        return email_in_words(email);
    }
    if let Some(day) = event.send_on {
        return format!("Scheduled for {}", request.day(day));
    }
    if let Some(day) = event.promised {
        return format!("Promised to pay by {}", request.day(day));
    }
    match (event.kind, event.amount) {
        ("edited", _) => edit_in_words(request, event, currency),
        ("late_fee", Some(fee)) if !fee.money.is_positive() => {
            format!("Late fee removed: {}", request.money(fee.currency.of(-fee.money)))
        }
        ("resend_requested", _) => "Email requested".into(),
        ("reminder_requested", _) => "Reminder requested".into(),
        ("send_called_off", _) => "No longer scheduled".into(),
        (_, Some(amount)) => format!("{}: {}", event.label, request.money(amount)),
        (_, None) => event.label.clone(),
    }
}

fn edit_in_words(request: &DashboardRequest, event: &HistoryItem, currency: Currency) -> String {
    let of_plan = event.changes.iter().find(|change| change.field == "installments");
    let is_told =
        |change: &&FieldChange| of_plan.is_some() && OF_PLAN.contains(&change.field.as_str());
    let mut parts: Vec<String> = Vec::new();
    for change in event.changes.iter().filter(|change| !is_told(change)) {
        let part = match event.totals.filter(|(before, after)| before != after) {
            Some((before, after)) if change.field == "items" => {
                format!("the total from {} to {}", request.money(before), request.money(after))
            }
            _ => change_in_words(request, change),
        };
        if !parts.contains(&part) {
            parts.push(part);
        }
    }
    let others = format!("Changed {}", parts.join(", "));
    match of_plan.map(|change| plan_in_words(request, change, currency)) {
        Some(plan) if parts.is_empty() => plan,
        Some(plan) => format!("{others}. {plan}"),
        None => others,
    }
}

fn plan_in_words(request: &DashboardRequest, change: &FieldChange, currency: Currency) -> String {
    let Some(agreed) = change.to.as_array() else { return "Removed the payment plan".into() };
    let payments = agreed.iter().filter_map(|part| {
        let amount = currency.of(Money(part["amount"].as_i64()?));
        let due = parse_day(part["due"].as_str()?)?;
        Some(format!("{} on {}", request.money(amount), request.day(due)))
    });
    let payments: Vec<String> = payments.collect();
    let listed = match &payments[..] {
        [first, .., last] if payments.len() > LISTED_PARTS => {
            format!("{} payments, from {first} to {last}", payments.len())
        }
        all => all.join("; "),
    };
    let what = if change.from.is_null() { "Set up a" } else { "Changed the" };
    format!("{what} payment plan: {listed}")
}

fn change_in_words(request: &DashboardRequest, change: &FieldChange) -> String {
    let name = field_name(&change.field);
    let name = match name.as_str() {
        "items" => "lines",
        "contact" | "customer name" | "bill to" => "customer",
        "email" | "email from contact" => "email address",
        "card" | "bank" | "allow partial" | "allow overpayment" | "minimum" | "maximum" => {
            "payment options"
        }
        "expires" => "last day to pay online",
        "days until due" => "days to pay",
        "late fee rate" | "late fee monthly" => "late fee",
        "payment schedule" => "payment plan",
        "mail files" => "attachments",
        "purchase order" => "PO number",
        "own key" | "metadata" | "issuer" | "issuer alias" | "image url" | "channel" | "kind"
        | "notify" => "details for other software",
        plain => plain,
    };
    let [from, to] = [&change.from, &change.to].map(|value| value.as_str().and_then(parse_day));
    match from.zip(to) {
        Some((from, to)) => format!("the {name} from {} to {}", request.day(from), request.day(to)),
        None => format!("the {name}"),
    }
}
