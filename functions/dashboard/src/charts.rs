//! Bar charts. Each bar's figure is also there as text.

use jiff::civil::Date;
use maud::{Markup, html};
use shared::domain::ageing::Ageing;
use shared::domain::money::{Currency, Money};

pub const AGES: [&str; 5] =
    ["Not yet due", "1–30 days", "31–60 days", "61–90 days", "Over 90 days"];

/// A bar's length in percent of the longest. Any amount above zero shows.
fn lengths(amounts: &[Money]) -> Vec<i128> {
    let longest = amounts.iter().map(|amount| i128::from(amount.0)).fold(1, i128::max);
    let percent_rounded_up =
        |amount: &Money| (i128::from(amount.0.max(0)) * 100 + longest - 1) / longest;
    amounts.iter().map(percent_rounded_up).collect()
}

pub fn ageing(ageing: &Ageing, currency: Currency) -> Markup {
    html! {
        table.bars {
            @for (place, length) in lengths(&ageing.buckets).into_iter().enumerate() {
                tr {
                    th scope="row" { (AGES[place]) }
                    td {
                        svg aria-hidden="true" {
                            rect class={ "age" (place) } width={ (length) "%" } height="100%" rx="3" {}
                        }
                    }
                    td.figure { (currency.of(ageing.buckets[place])) }
                }
            }
        }
    }
}

pub fn months(months: &[Date], amounts: &[Money], currency: Currency) -> Markup {
    html! {
        @if let Some(best) = amounts.iter().max().filter(|best| best.is_positive()) {
            p.small.muted { "Net of refunds. The tallest bar is " (currency.of(*best)) "." }
        }
        ol.columns {
            @for ((month, amount), length) in months.iter().zip(amounts).zip(lengths(amounts)) {
                @let said = format!("{}: {}", month.strftime("%B %Y"), currency.of(*amount));
                li title=(said) {
                    svg aria-hidden="true" {
                        rect y={ (100 - length) "%" } width="100%" height={ (length) "%" } rx="3" {}
                    }
                    span aria-hidden="true" { (month.strftime("%b")) }
                    span.unseen { (said) }
                }
            }
        }
    }
}
