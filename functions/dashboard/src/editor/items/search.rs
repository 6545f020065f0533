//! The saved items that are offered for what has been typed.

use std::sync::Arc;

use axum::http::StatusCode;
use shared::domain::saved_item::SavedItem;
use shared::query::{contains, folded};
use web::output::json_response;
use web::{Json, object};

use crate::editor::lines::price_text;
use crate::editor::rates;
use crate::error::{Answer, Result};
use crate::request::DashboardRequest;

const OPTIONS: usize = 8;

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Closeness {
    Whole,
    Start,
    Part,
}

/// `wanted` is [`folded`].
fn closeness(item: &SavedItem, wanted: &str) -> Closeness {
    let texts = [folded(&item.code), folded(&item.description)];
    if texts.iter().any(|text| text == wanted) {
        Closeness::Whole
    } else if texts.iter().any(|text| text.starts_with(wanted)) {
        Closeness::Start
    } else {
        Closeness::Part
    }
}

/// All that have each of the words in their code or their description, the closest first.
pub async fn find(request: &DashboardRequest, text: &str) -> Result<Vec<Arc<SavedItem>>> {
    let wanted = folded(text.trim());
    let has_words = |item: &&Arc<SavedItem>| {
        let has_word = |word| contains(&item.code, word) || contains(&item.description, word);
        wanted.split_whitespace().all(has_word)
    };
    let items = request.app.rows::<SavedItem>(request.location()).await?;
    let mut found: Vec<_> = items.iter().filter(has_words).cloned().collect();
    found.sort_by_cached_key(|item| {
        (closeness(item, &wanted), folded(&item.description), item.code.clone())
    });
    Ok(found)
}

/// Like `$95.00 / hour`.
pub fn price_words(request: &DashboardRequest, item: &SavedItem) -> String {
    let price = match item.currency.money(item.unit_price) {
        Ok(money) => request.money(item.currency.of(money)),
        Err(_) => format!("{} {}", request.number(item.unit_price.normalize()), item.currency),
    };
    item.unit.as_ref().map_or(price.clone(), |unit| format!("{price} / {unit}"))
}

/// For the script.
pub async fn options(request: DashboardRequest) -> Answer {
    let typed = request.query.get("q").unwrap_or_default();
    let wanted = folded(typed.trim());
    let option = |item: &Arc<SavedItem>| {
        object! {
            "value": &item.code,
            "label": &item.description,
            "detail": format!("{} · {}", item.code, price_words(&request, item)),
            "isGuess": Json::Bool(closeness(item, &wanted) != Closeness::Whole),
            "unit": item.unit.clone().unwrap_or_default(),
            "price": price_text(item.unit_price, item.currency),
            "currency": item.currency.code(),
            "tax": item.tax.as_ref().map(rates::text),
        }
    };
    let options: Json = find(&request, typed).await?.iter().take(OPTIONS).map(option).collect();
    Ok(json_response(StatusCode::OK, options.to_string()))
}
