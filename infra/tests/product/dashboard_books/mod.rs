//! The books on the dashboard.

mod closing;
mod importing;
mod invoices;
mod month;
pub mod page;
mod periods;
mod reports;

use self::page::{agreeing, error_beside, lacks, link_after, reads, words};
use crate::support::*;

const APRIL: &str = "from=2031-04-01&to=2031-04-30";

/// A session lasts two weeks, so a test that moves the clock signs in again.
async fn signed_in(shop: &Shop, address: &str) -> Browser {
    Browser::enter(&shop.payer, &Browser::mailed_link(shop, address).await).await
}

async fn with_role(shop: &Shop, role: &str) -> Browser {
    let address = format!("{role}@example.com");
    shop.add("user", json!({"username": role, "role": role, "email": address})).await;
    signed_in(shop, &address).await
}

/// An invoice of one line at that price, with a tax of 10%.
async fn taxed(shop: &Shop, number: &str, price: u32, more: Value) -> Bill {
    let lines = json!([{"description": "Work", "unit_price": price, "tax_rate": 10}]);
    shop.priced(merged(json!({"invoice_number": number, "lines": lines}), more)).await
}

async fn import_opening_balance(world: &World, shop: &Shop) {
    let file = "Invoice number,Customer,Invoice date,Due date,Total,Amount paid\n\
        A-77,Old Customer,2031-04-03,2031-04-30,1190.00,500.00\n";
    let path = format!("/v2/imports?location_id={}", shop.id);
    shop.raw(Method::POST, &path, "text/csv", file.as_bytes().to_vec()).await.is(202);
    world.settle().await;
}

/// April has every kind of entry, and the clock ends in May.
async fn busy_april() -> (World, Shop, Browser) {
    let (world, shop) = World::open_at("2031-03-10T15:00:00Z").await;
    let march = taxed(&shop, "MAR-1", 1000, json!({})).await;
    let mistake = taxed(&shop, "MAR-2", 200, json!({})).await;
    world.jump("2031-04-10T15:00:00Z").await;
    let payment = march.cash("600").await;
    shop.refund(&payment, "50", json!({})).await.is(201);
    mistake.act("void").await.is(200);
    taxed(&shop, "APR-1", 500, json!({})).await.credit(json!({"amount": 110})).await.is(201);
    taxed(&shop, "APR-2", 300, json!({})).await.act("writeoff").await.is(200);
    taxed(&shop, "APR-3", 70, json!({})).await.edit(json!({"status_id": 0})).await.is(200);
    shop.create(json!({"invoice_number": "EUR-1", "currency": "EUR"})).await;
    shop.create(json!({"title": "Unsent", "draft": 1, "issue_date": "2031-04-20"})).await;
    shop.try_cash("25", json!({})).await.is(201);
    import_opening_balance(&world, &shop).await;
    world.jump("2031-05-06T15:00:00Z").await;
    let browser = signed_in(&shop, "merchant@example.com").await;
    (world, shop, browser)
}
