//! Searching for a customer, and sorting by number.

use super::*;

#[tokio::test]
async fn a_renamed_customers_invoices_are_found_by_the_new_name() {
    let (world, shop, ada) = open().await;
    let unpaid = ada.bill("100").await;
    let paid = ada.bill("100").await;
    paid.cash("100").await;
    Customer::add(&shop, "Bob", json!({})).await.bill("100").await;
    ada.edit(json!({"last_name": "Lovelace"})).await;
    world.settle().await;

    let found = shop.list("quickinvoices?customer_name=lovelace&sort=payment_status_id").await;
    assert_eq!(column(&found, "id"), [unpaid.id.as_str(), &paid.id]);
    assert_eq!(column(&shop.list("contacts?last_name=lovelace").await, "id"), [ada.id.as_str()]);
}

#[tokio::test]
async fn a_search_minds_neither_accents_nor_case() {
    let (_world, shop) = World::open().await;
    for name in ["Álvarez", "Alvarez", "Müller", "Miller"] {
        Customer::add(&shop, name, json!({"email": null})).await.bill("100").await;
    }
    let alvarez = ["Alvarez", "Álvarez"].as_slice();
    for (typed, expected) in [
        ("alvarez", alvarez),
        ("ÁLVAREZ", alvarez),
        ("A\u{301}lv", alvarez),
        ("muller", &["Müller"]),
    ] {
        for (list, name) in [("contacts", "last_name"), ("quickinvoices", "customer_name")] {
            let mut found = column(&shop.list(&format!("{list}?{name}={typed}")).await, name);
            found.sort();
            assert_eq!(found, expected, "{typed} in {list}");
        }
    }
}

#[tokio::test]
async fn numbers_sort_by_their_value() {
    let (_world, shop) = World::open().await;
    let long = "R-123456789012345678901234567890";
    let mut sorted = ["9", "10", "R-1", "R-2", "R-2a", "R-003", "R-10", "R-11", long, "S-1"];
    for place in [6, 2, 9, 0, 7, 3, 8, 5, 1, 4] {
        shop.create(json!({"invoice_number": sorted[place]})).await;
    }
    for order in ["", "-"] {
        let listed = shop.list(&format!("quickinvoices?sort={order}invoice_number")).await;
        assert_eq!(column(&listed, "invoice_number"), sorted);
        sorted.reverse();
    }
}
