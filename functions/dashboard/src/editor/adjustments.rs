//! The editor's rows for discounts and charges on the whole invoice.

use maud::{Markup, html};
use shared::domain::amount_text::plain;
use web::{Errors, Json};

use super::lines::edited;
use crate::form::Form;

const SHOWN: [&str; 4] = ["kind", "description", "amount", "tax_rate"];

/// The rows that have an amount, each with its key in the form.
fn filled<'a>(form: &'a Form<'_>) -> impl Iterator<Item = &'a (String, Json)> {
    let rows = form.values().get("adjustments").map(Json::members).unwrap_or_default();
    rows.iter().filter(|(_, row)| row.get("amount").is_some_and(|it| !it.means(&Json::Null)))
}

/// A form without these rows leaves them as they are.
pub fn from_rows(form: &Form<'_>, current: Option<&Json>) -> Json {
    match form.values().get("adjustments") {
        Some(_) => filled(form).map(|(_, row)| edited(row, &SHOWN)).collect(),
        None => current.and_then(|it| it.get("adjustments")).cloned().unwrap_or_default(),
    }
}

/// A discount at a rate that no line has would make that tax negative.
pub fn check_rates(adjustments: &Json, lines: &Json, errors: &mut Errors) {
    let rate =
        |it: &Json| plain(&it.get("tax_rate")?.as_str()?.replace(',', ".").replace(['%', ' '], ""));
    let rates: Vec<_> = lines.items().into_iter().flatten().map(rate).collect();
    for discount in adjustments
        .items()
        .into_iter()
        .flatten()
        .filter(|it| it.get("kind") == Some(&"discount".into()))
    {
        if let Some(rate) = rate(discount).filter(|rate| !rates.contains(&Some(*rate))) {
            errors.add("adjustments", format!("A discount has {rate}% tax, and no line has. Give it the rate of the lines that it lowers."));
        }
    }
}

/// With one empty row at the end.
pub fn rows(form: &Form<'_>) -> Markup {
    let mut keys: Vec<u32> =
        filled(form).filter_map(|(key, _)| key.parse::<u16>().ok().map(u32::from)).collect();
    keys.push(keys.iter().max().map_or(0, |last| last + 1));
    html! {
        details.fold open[keys.len() > 1] {
            summary { "Discounts and charges" }
            @for key in keys {
                @let name = |field: &str| format!("adjustments[{key}][{field}]");
                input type="hidden" name=(name("from")) value=(form.value(&name("from")));
                div.row {
                    (form.select(&name("kind"), "Kind", [("discount", "Discount"), ("charge", "Charge")]))
                    (form.text(name("description"), "What for"))
                    (form.text(name("amount"), "Amount").hint("Left empty, there is none."))
                    (form.text(name("tax_rate"), "Its tax %"))
                }
            }
        }
    }
}
