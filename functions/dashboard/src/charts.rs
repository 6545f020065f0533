//! Home's two charts. Each bar leads to the invoices that it is made of.

use maud::{Markup, html};
use shared::domain::ageing::Ageing;
use shared::domain::money::{Currency, Money};
use shared::reports::Period;
use ui::components::{Bar, BarGroup, bar_chart};

use crate::request::{DashboardRequest, with_query};

pub const AGES: [&str; 5] =
    ["Not yet due", "1–30 days", "31–60 days", "61–90 days", "Over 90 days"];

const AGE_TINTS: [&str; 5] =
    ["tint-accent", "tint-late-1", "tint-late-2", "tint-late-3", "tint-late-4"];

/// Each bar of a month: its name, its `figure` in the month's report, and its tint.
const MONTH_BARS: [(&str, &str, &str); 2] =
    [("Invoiced", "invoiced", "tint-pale"), ("Received", "received", "tint-accent")];

pub struct Month {
    pub period: Period,
    pub invoiced: Money,
    pub collected: Money,
}

pub fn ageing(request: &DashboardRequest, ageing: &Ageing, currency: Currency) -> Markup {
    let group = |(age, owed): (usize, &Money)| {
        let amount = request.money(currency.of(*owed));
        let path = with_query(
            "/invoices",
            [("status", "open"), ("age", &age.to_string()), ("currency", currency.code())],
        );
        let bar = Bar {
            value: owed.0,
            description: format!("{}: {amount}", AGES[age]),
            url: request.url(path),
            tint: AGE_TINTS[age],
        };
        BarGroup { label: AGES[age].into(), detail: Some(amount), bars: vec![bar] }
    };
    let groups: Vec<_> = ageing.buckets.iter().enumerate().map(group).collect();
    bar_chart(&groups, currency.decimals())
}

pub fn months(request: &DashboardRequest, months: &[Month], currency: Currency) -> Markup {
    let group = |month: &Month| {
        let from = month.period.from.to_string();
        let to = month.period.to.to_string();
        let bar = |((name, figure, tint), money): ((&str, &str, &'static str), Money)| {
            let filters = [
                ("from", from.as_str()),
                ("to", &to),
                ("currency", currency.code()),
                ("figure", figure),
            ];
            let when = month.period.from.strftime("%B %Y");
            Bar {
                value: money.0,
                description: format!("{name} in {when}: {}", request.money(currency.of(money))),
                url: request.url(with_query("/reports/month/entries", filters)),
                tint,
            }
        };
        let bars = MONTH_BARS.into_iter().zip([month.invoiced, month.collected]).map(bar).collect();
        BarGroup { label: month.period.from.strftime("%b").to_string(), detail: None, bars }
    };
    bar_chart(&months.iter().map(group).collect::<Vec<_>>(), currency.decimals())
}

pub fn months_legend() -> Markup {
    html! {
        p.legend aria-hidden="true" {
            @for (name, _, tint) in MONTH_BARS {
                span { svg { rect class=(tint) width="100%" height="100%" rx="2" {} } (name) }
            }
        }
    }
}
