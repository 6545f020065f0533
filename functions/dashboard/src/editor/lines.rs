//! The editor's rows. A row shows five of a line's fields, and keeps the others of the line that it
//! came from.

use maud::{Markup, html};
use web::Json;

use crate::form::Form;

const SHOWN: [&str; 5] = ["description", "quantity", "unit_price", "discount_rate", "tax_rate"];

fn lines_of(invoice: Option<&Json>) -> Vec<&Json> {
    invoice.and_then(|it| it.get("lines")?.items()).unwrap_or_default()
}

pub fn to_rows(invoice: &Json) -> Json {
    Json::object(lines_of(Some(invoice)).into_iter().enumerate().map(|(place, line)| {
        let mut row = line.clone();
        row.set("from", Json::number(place));
        (place.to_string(), row)
    }))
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

pub fn from_rows(form: &Form<'_>, current: Option<&Json>) -> Json {
    let old = lines_of(current);
    let is_blank = |line: &Json, name| line.get(name).is_none_or(|it| it.means(&Json::Null));
    let line = |(_, row): &(String, Json)| {
        let before =
            row.get("from").and_then(|from| old.get(from.as_str()?.parse::<usize>().ok()?));
        let mut line = before.map_or(Json::Object(Vec::new()), |it| Json::clone(it));
        if !row.get("tax_rate").zip(line.get("tax_rate")).is_some_and(|(new, old)| new.means(old)) {
            line.set("tax_category", Json::Null);
        }
        for name in SHOWN {
            line.set(name, row.get(name).cloned());
        }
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
