//! Saved items, schedules, quotes and periods in the editor.

mod items;
mod quotes;
mod schedules;
mod series;

use crate::support::*;

/// A new form at `path`, with an address and one line.
async fn with_line(browser: &Browser, path: &str, price: &str) -> Form {
    let blank = browser.open_form(path).await;
    blank
        .typing("email", "payer@example.com")
        .typing("lines[0][description]", "Roof repair")
        .typing("lines[0][unit_price]", price)
}

/// Presses a button that shows the form again. `query` is that of its `formaction`.
async fn refresh(browser: &Browser, form: &Form, query: &str) -> Reply {
    let action = format!("{}{query}", form.action);
    browser.save(&Form { action, ..form.clone() }.pressing("refresh")).await.is(200)
}

async fn refreshed(browser: &Browser, form: &Form, query: &str) -> Form {
    Form::on(&refresh(browser, form, query).await, &form.action)
}

/// The one record in that list.
async fn only(shop: &Shop, list: &str) -> Value {
    let all = shop.list(list).await;
    assert_eq!(all.as_array().unwrap().len(), 1, "{all}");
    all[0].clone()
}

/// Each part's date and amount.
fn parts(record: &Value) -> Vec<String> {
    let rows = &record["installments"];
    let both = column(rows, "due_date").into_iter().zip(column(rows, "amount"));
    both.map(|(day, amount)| format!("{day} {amount}")).collect()
}
