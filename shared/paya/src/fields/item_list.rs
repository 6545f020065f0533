//! Paya's `item_list`: names and amounts, which become lines of quantity 1 without tax.

use std::collections::HashSet;

use serde_json::{Value, json};
use shared::domain::items::Line;
use shared::domain::money::Currency;
use shared::domain::{amount_text, limits};
use web::Json;
use web::input::Reader;
use web::input::readers::{AmountReader, exact, has_control};

use crate::FieldErrors;

/// Characters in the list, written as JSON without spaces.
const MOST_CHARS: usize = 4_000;
/// Wrong items that one answer names.
const MOST_NAMED: usize = 10;

pub struct ItemList;

impl Reader for ItemList {
    type Value = Json;

    fn read(&self, json: &Json) -> Result<Json, String> {
        let list = match json {
            Json::Text(text) => Json::parse(text).unwrap_or_default(),
            other => other.clone(),
        };
        match &list {
            Json::Object(items) if items.is_empty() => Err("must hold at least one item".into()),
            Json::Object(items) if items.len() > limits::LINES => {
                Err(format!("may hold at most {} items", limits::LINES))
            }
            Json::Object(_) if list.to_string().chars().count() > MOST_CHARS => {
                Err(format!("should contain at most {MOST_CHARS} characters, written as JSON"))
            }
            Json::Object(_) => Ok(list),
            // An array is refused because the sibling API that takes one counts in cents.
            _ => Err(r#"must be an object of names and amounts, like {"Design": 120.50}"#.into()),
        }
    }

    fn schema(&self) -> Value {
        let whole = json!({"type": "integer", "minimum": 0, "maximum": 99_999_999});
        json!({
            "type": "object",
            "minProperties": 1,
            "additionalProperties": {"anyOf": [whole, {"type": "number"}, AmountReader.schema()]},
            "examples": [{"Design": "120.50"}],
        })
    }
}

/// `None`, with errors, if any item is wrong.
pub fn lines(list: &Json, currency: Currency, errors: &mut FieldErrors) -> Option<Vec<Line>> {
    let mut names = HashSet::new();
    let mut lines = Vec::new();
    let mut problems = Vec::new();
    for (name, value) in list.members() {
        let shown: String = name.chars().filter(|c| !c.is_control()).take(64).collect();
        match line(name, value, currency) {
            _ if name.trim().is_empty() => problems.push("An item has no name.".to_owned()),
            _ if has_control(name) => problems
                .push(format!("The name of \"{shown}\" must not contain control characters.")),
            _ if !names.insert(name) => {
                problems.push(format!("\"{shown}\" is listed twice: give each item its own name."))
            }
            Ok(line) => lines.push(line),
            Err(problem) => problems.push(format!("The amount of \"{shown}\" {problem}.")),
        }
    }
    problems.iter().take(MOST_NAMED).for_each(|problem| errors.add("item_list", problem));
    problems.is_empty().then_some(lines)
}

fn line(name: &str, value: &Json, currency: Currency) -> Result<Line, String> {
    let amount = AmountReader.read(value)?;
    let price = currency.of(exact(&amount, currency)?).decimal();
    // An amount as a person typed it, such as "$1,200.00", is answered in its plain form.
    let price_spelling = amount_text::plain(amount.as_str()).map(|_| amount);
    Ok(Line { price_spelling, ..Line::flat(name.to_owned(), price) })
}
