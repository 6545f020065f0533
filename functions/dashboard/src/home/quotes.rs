//! The quotes that need someone today: those about to expire, and those that were just declined.

use std::cmp::Reverse;

use maud::Markup;
use shared::domain::calendar::add_days;
use shared::domain::quote::{QuoteStatus, QuoteSummary};
use ui::components::{Button, Icon, Tone};

use super::task::{Task, and_more, line, named};
use crate::quotes::{path, rows};
use crate::request::DashboardRequest;

const EXPIRING_DAYS: i16 = 7;
const DECLINED_DAYS: i16 = 14;

pub fn item(request: &DashboardRequest, quote: &QuoteSummary, remark: &str) -> Markup {
    let url = request.url(path(&quote.id));
    line(&url, rows::customer_of(quote), &rows::name(quote), remark, &rows::total(request, quote))
}

pub fn expiring(request: &DashboardRequest, quotes: &[QuoteSummary]) -> Option<Task> {
    let soon = add_days(request.today(), EXPIRING_DAYS);
    let open = quotes.iter().filter(|quote| quote.status == QuoteStatus::Open);
    let mut expiring: Vec<_> = open
        .filter_map(|quote| Some((quote.valid_until.filter(|last| *last <= soon)?, quote)))
        .collect();
    expiring.sort_by_key(|(last, _)| *last);
    let items = named(&expiring, |(last, quote)| {
        item(request, quote, &format!("valid until {}", request.day(last)))
    });
    (!expiring.is_empty()).then(|| Task {
        icon: Icon::Quote,
        tone: Tone::Warn,
        heading: format!("Follow up {} about to expire", request.count(expiring.len(), "quote")),
        button: Button::link("See open quotes", request.url("/quotes?status=open&sort=expiry")),
        items: items.chain(and_more(expiring.len())).collect(),
    })
}

pub fn declined(request: &DashboardRequest, quotes: &[QuoteSummary]) -> Option<Task> {
    let zone = &request.who.location.zone;
    let since = zone.start_of(add_days(request.today(), -DECLINED_DAYS));
    let all = quotes.iter().filter(|quote| quote.status == QuoteStatus::Declined);
    let mut declined: Vec<_> = all
        .filter_map(|quote| Some((quote.answered_at.filter(|at| *at >= since)?, quote)))
        .collect();
    declined.sort_by_key(|(at, _)| Reverse(*at));
    let items = named(&declined, |(at, quote)| {
        item(request, quote, &format!("declined {}", request.day(zone.day(at))))
    });
    (!declined.is_empty()).then(|| Task {
        icon: Icon::Quote,
        tone: Tone::Neutral,
        heading: format!("Look at {}", request.count(declined.len(), "declined quote")),
        button: Button::link("See declined", request.url("/quotes?status=declined")),
        items: items.chain(and_more(declined.len())).collect(),
    })
}
