//! The transfers that wait to be matched.

use std::cmp::Reverse;

use shared::domain::bank::imported::BankEntry;
use ui::components::{Button, Icon, Tone};

use super::task::{Task, and_more, line, named};
use crate::bank;
use crate::error::Result;
use crate::request::DashboardRequest;

pub async fn to_match(request: &DashboardRequest) -> Result<Option<Task>> {
    let all = request.app.rows::<BankEntry>(request.location()).await?;
    let stored = all.iter().map(|stored| &**stored);
    let mut waiting: Vec<&BankEntry> = stored.filter(|each| each.check_waiting().is_ok()).collect();
    waiting.sort_by_key(|stored| (Reverse(stored.entry.date), &stored.id));
    let url = request.url(bank::PATH);
    let item = |stored: &BankEntry| {
        let entry = &stored.entry;
        let payer = entry.payer.as_deref().unwrap_or("No name given");
        line(&url, None, payer, &request.day(entry.date), &request.money(entry.sum()))
    };
    Ok((!waiting.is_empty()).then(|| Task {
        icon: Icon::Bank,
        tone: Tone::Warn,
        heading: format!("Match {}", request.count(waiting.len(), "bank transfer")),
        button: Button::link("Match", url.clone()),
        items: named(&waiting, item).chain(and_more(waiting.len())).collect(),
    }))
}
