//! The editor's rows. A row shows five of a line's fields, and carries the line that it came
//! from, so that the others are kept.

use maud::{Markup, html};
use shared::domain::amount_text;
use shared::domain::money::Currency;
use web::{Errors, Json};

use crate::form::Form;

const SHOWN: [&str; 5] = ["description", "quantity", "unit_price", "discount_rate", "tax_rate"];

pub fn to_rows(lines: Option<&Json>) -> Json {
    Json::object(lines.and_then(Json::items).into_iter().flatten().enumerate().map(
        |(place, line)| {
            let mut row = line.clone();
            row.remove("description");
            row.set("from", row.to_string());
            row.set("description", line.get("description").cloned());
            (place.to_string(), row)
        },
    ))
}

/// What the row came from, with the fields that it shows as they are now.
pub fn edited(row: &Json, shown: &[&str]) -> Json {
    let mut line = came_from(row).unwrap_or(Json::Object(Vec::new()));
    if !is_unchanged(row, "tax_rate") {
        line.set("tax_category", Json::Null);
    }
    shown.iter().for_each(|name| line.set(name, row.get(name).cloned()));
    line
}

fn came_from(row: &Json) -> Option<Json> {
    Json::parse(row.get("from")?.as_str()?).ok()
}

fn is_unchanged(row: &Json, name: &str) -> bool {
    came_from(row).is_some_and(|old| {
        row.get(name).zip(old.get(name)).is_some_and(|(new, old)| new.means(old))
    })
}

/// A price may have three decimals, so the API reads `1.200` as it stands. A person may mean 1200.
pub fn check_prices(form: &Form<'_>, currency: Currency, errors: &mut Errors) {
    for (place, (_, row)) in
        (1..).zip(filled(form)).filter(|(_, (_, row))| !is_unchanged(row, "unit_price"))
    {
        let typed = row.get("unit_price").and_then(Json::as_str).unwrap_or_default().trim();
        let is_doubtful = typed.split_once('.').is_some_and(|(whole, rest)| {
            (1..=3).contains(&whole.len()) && whole != "0" && rest.len() == 3
        });
        if is_doubtful && currency.decimals() != 3 && amount_text::plain(typed).is_some() {
            errors.add(
                "lines",
                format!(
                    "Line {place}: the price {typed} could mean two things. Write {} or {typed}0.",
                    typed.replace('.', "")
                ),
            );
        }
    }
}

/// Each row that is not empty, with its key in the form.
fn filled<'a>(form: &'a Form<'_>) -> impl Iterator<Item = &'a (String, Json)> {
    let is_filled = |row: &Json| {
        ["description", "unit_price"]
            .iter()
            .any(|name| row.get(name).is_some_and(|it| !it.means(&Json::Null)))
    };
    form.values()
        .get("lines")
        .map(Json::members)
        .unwrap_or_default()
        .iter()
        .filter(move |(_, row)| is_filled(row))
}

pub fn from_rows(form: &Form<'_>) -> Json {
    let is_blank = |line: &Json, name| line.get(name).is_none_or(|it| it.means(&Json::Null));
    let line = |(_, row): &(String, Json)| {
        let mut line = edited(row, &SHOWN);
        let (name, value) = match is_blank(&line, "tax_rate") {
            true => ("tax_category", form.value("untaxed_category")),
            false => ("tax_name", form.value("tax_name")),
        };
        if !value.trim().is_empty() {
            line.set(name, value);
        }
        line
    };
    filled(form).map(line).collect()
}

/// With one empty row at the end.
pub fn rows(form: &Form<'_>) -> Markup {
    let mut keys: Vec<usize> =
        filled(form).filter_map(|(key, _)| key.parse::<u16>().ok().map(usize::from)).collect();
    keys.push(keys.iter().max().map_or(0, |last| last + 1));
    html! {
        div #lines {
            @for key in keys {
                @let name = |field: &str| format!("lines[{key}][{field}]");
                div.line data-key=(key) {
                    input type="hidden" name=(name("from")) value=(form.value(&name("from")));
                    (form.area(name("description"), "Description", 1))
                    (form.text(name("quantity"), "Quantity"))
                    (form.text(name("unit_price"), "Price"))
                    (form.text(name("discount_rate"), "% off"))
                    (form.text(name("tax_rate"), "Tax %"))
                    button.link type="button" data-remove-line hidden { "Remove" }
                }
            }
        }
        p { button name="do" value="refresh" formnovalidate data-add-line { "Add a line" } }
    }
}
