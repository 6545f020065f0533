//! Choosing a report's days.

use super::*;

#[tokio::test]
async fn a_start_after_the_end_is_refused_beside_the_field_on_every_report_and_download() {
    let (_world, shop) = World::open().await;
    let customer = text(&shop.add("contact", json!({"last_name": "Ada"})).await["id"]);
    let browser = Browser::owner(&shop).await;
    for report in [
        "/payments?",
        "/reports/payments?",
        "/reports/payments/list?",
        "/reports/tax?",
        "/reports/tax/invoices?",
        "/reports/month?",
        "/reports/month/entries?",
        "/reports/journal?",
        "/reports/statement/all?",
        &format!("/reports/statement?contact_id={customer}&"),
    ] {
        for format in ["", "&_format=csv"] {
            let path = format!("{report}from=2031-04-30&to=2031-04-01{format}");
            let page = browser.open(&path).await.is(422);
            assert!(error_beside(&page, "to").contains("cannot be before the first"), "{path}");
            page.says("value=\"2031-04-30\"").says("Sign out");
        }
    }
    let days = [("from", "2031-04-30"), ("to", "2031-04-01")];
    error_beside(&browser.submit("/reports/archives", &days).await.is(422), "to");
    error_beside(&browser.open("/reports?as_of=soon").await.is(422), "as_of");
}

#[tokio::test]
async fn a_quick_choice_sets_the_days_and_keeps_the_other_filters() {
    let (_world, shop) = World::open_at("2031-05-06T15:00:00Z").await;
    let browser = Browser::owner(&shop).await;
    let page = browser.open("/reports/tax?basis=cash").await.is(200);
    let page = page.says("aria-current=\"page\">This year");
    for (after, from, to, name) in [
        ("aria-label=\"Period\"", "2031-05-01", "2031-05-06", "This month"),
        ("This month", "2031-04-01", "2031-04-30", "Last month"),
        ("Last month", "2031-04-01", "2031-05-06", "This quarter"),
        ("This quarter", "2031-01-01", "2031-03-31", "Last quarter"),
        ("Last quarter", "2031-01-01", "2031-05-06", "This year"),
        ("This year", "2030-01-01", "2030-12-31", "Last year"),
    ] {
        let chosen = browser.get(&link_after(&page, after)).await.is(200);
        assert_eq!(["from", "to", "basis"].map(|field| chosen.hidden(field)), [from, to, "cash"]);
        chosen.says(&format!("aria-current=\"page\">{name}"));
    }
}

#[tokio::test]
async fn a_past_ageing_leads_to_the_statement_of_that_day() {
    let (world, shop) = World::open_at("2031-03-10T15:00:00Z").await;
    let customer = shop.add("contact", json!({"last_name": "Ada"})).await;
    let bill = shop.create(json!({"contact_id": customer["id"]})).await;
    world.jump("2031-04-10T15:00:00Z").await;
    bill.cash("100").await;
    let browser = signed_in(&shop, "merchant@example.com").await;
    let ageing = browser.open("/reports?as_of=2031-03-31").await.is(200);
    let statement = browser.get(&link_after(&ageing, "By customer")).await.is(200);
    reads(&statement, "Closing balance Mar 31, 2031 $100.00");
}
