//! Finding and ordering invoices.

use super::*;

#[tokio::test]
async fn u5_the_search_finds_a_renamed_customer_and_ignores_accents() {
    let (_world, shop, browser) = open().await;
    let ada = customer(&shop, "Ada", json!({})).await;
    shop.create(json!({"contact_id": ada, "title": "Hers"})).await;
    shop.create(json!({"title": "Another"})).await;
    shop.change("contact", &json!(ada), json!({"last_name": "Álvarez"})).await.is(200);
    for typed in ["alvarez", "%C3%81LV", "ada"] {
        lacks(&browser.open(&format!("/invoices?q={typed}")).await.says("Hers"), "Another");
    }
}

#[tokio::test]
async fn u7_numbers_sort_by_their_value_and_invoices_without_one_come_last() {
    let (_world, shop, browser) = open().await;
    for number in [json!("R-10"), json!(null), json!("R-2"), json!("R-1")] {
        let title = format!("[{}]", number.as_str().unwrap_or("none"));
        shop.create(json!({"invoice_number": number, "title": title})).await;
    }
    for (order, expected) in [
        ("number", ["[R-1]", "[R-2]", "[R-10]", "[none]"]),
        ("-number", ["[R-10]", "[R-2]", "[R-1]", "[none]"]),
    ] {
        let page = browser.open(&format!("/invoices?sort={order}")).await.text();
        assert!(expected.map(|title| page.find(title).unwrap()).is_sorted(), "{order}");
    }
}
