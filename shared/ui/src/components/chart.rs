//! A bar chart with an axis. Each bar is a link, and its figure is that link's text.

use maud::{Markup, html};

/// The most steps on the axis.
const STEPS: i128 = 4;

pub struct Bar {
    /// In minor units. One below zero has no height.
    pub value: i64,
    /// The figure, and what it is.
    pub description: String,
    pub url: String,
    /// One of the `tint-` classes.
    pub tint: &'static str,
}

pub struct BarGroup {
    pub label: String,
    /// Under the label.
    pub detail: Option<String>,
    pub bars: Vec<Bar>,
}

/// `decimals` are the currency's.
pub fn bar_chart(groups: &[BarGroup], decimals: u32) -> Markup {
    let unit = 10_i128.pow(decimals);
    let largest = groups
        .iter()
        .flat_map(|group| &group.bars)
        .map(|bar| i128::from(bar.value))
        .fold(unit, i128::max);
    let step = step_for(largest, unit);
    let steps = (largest + step - 1) / step;
    let top = step * steps;
    html! {
        div.chart {
            ol.axis aria-hidden="true" { @for place in (0..=steps).rev() { li { span { (tick(place * step / unit, step / unit)) } } } }
            ol.plot {
                @for group in groups {
                    li {
                        div { @for bar in &group.bars { (link(bar, top)) } }
                        span aria-hidden="true" { (group.label) }
                        @if let Some(detail) = &group.detail { b aria-hidden="true" { (detail) } }
                    }
                }
            }
        }
    }
}

fn link(bar: &Bar, top: i128) -> Markup {
    // Rounded up, so that any amount shows.
    let percent = (i128::from(bar.value.max(0)) * 100 + top - 1) / top;
    html! {
        a href=(bar.url) title=(bar.description) {
            svg aria-hidden="true" {
                rect class=(bar.tint) y={ (100 - percent) "%" } width="100%" height={ (percent) "%" } rx="2" {}
            }
            span.unseen { (bar.description) }
        }
    }
}

/// The least round number that reaches `largest` in [`STEPS`] steps.
fn step_for(largest: i128, unit: i128) -> i128 {
    let round_numbers =
        (0..20).flat_map(|power| [1, 2, 5].map(|digit| digit * 10_i128.pow(power) * unit));
    round_numbers.into_iter().find(|step| step * STEPS >= largest).unwrap_or(largest)
}

fn tick(value: i128, step: i128) -> String {
    match step {
        _ if value == 0 => "0".into(),
        1_000_000.. => format!("{}M", value / 1_000_000),
        1_000.. => format!("{}K", value / 1_000),
        _ => value.to_string(),
    }
}
