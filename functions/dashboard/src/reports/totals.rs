//! Sums that keep their currencies apart.

use std::collections::BTreeMap;

use maud::{Markup, html};
use shared::domain::money::{Amount, Currency, Money};

use crate::request::DashboardRequest;

/// One sum for each currency, in the order of their codes.
pub fn sums_by_currency(amounts: impl IntoIterator<Item = Amount>) -> Vec<Amount> {
    let mut sums = BTreeMap::<Currency, Money>::new();
    for amount in amounts {
        *sums.entry(amount.currency).or_default() += amount.money;
    }
    sums.into_iter().map(|(currency, sum)| currency.of(sum)).collect()
}

/// One card of a `dl.figures`, with a line for each currency. The merchant's own comes first.
pub fn total_card(
    request: &DashboardRequest,
    label: &str,
    amounts: impl IntoIterator<Item = Amount>,
) -> Markup {
    let own = request.who.location.currency;
    let mut sums = sums_by_currency(amounts.into_iter().filter(|each| each.money != Money::ZERO));
    sums.sort_by_key(|sum| sum.currency != own);
    if sums.is_empty() {
        sums.push(own.of(Money::ZERO));
    }
    html! { div.card.total { dt { (label) } @for sum in sums { dd { (request.money(sum)) } } } }
}
