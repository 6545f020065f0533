//! Statements by mail: to one, to all who owe, and every month.

use super::*;

/// No reminder of it comes between the statements.
fn not_due() -> Value {
    json!({"due_date": "2031-12-01"})
}

/// How many go.
async fn send_to_all(shop: &Shop, period: &str) -> Value {
    let reply = shop.post(&format!("/v2/reports/statements/send?{period}"), json!({})).await;
    reply.root(202)["count"].clone()
}

async fn statements_to(shop: &Shop, address: &str) -> usize {
    kinds_to(shop, address).await.iter().filter(|kind| *kind == "statement").count()
}

#[tokio::test]
async fn a_statement_links_the_invoices_that_were_open_and_asks_for_the_net() {
    let (world, shop, ada) = open().await;
    let [paid, partly, unpaid] = ada.bills(["100", "250", "400"]).await;
    ada.pay("175", &[whole(&paid), share(&partly, "50")]).await;
    world.settle().await;
    let path = format!("/v2/reports/statement/send?contact_id={}", ada.id);
    shop.post(&path, json!({})).await.is(204);

    let mail = ada.last_mail().await;
    assert_eq!(mail["kind"], "statement");
    let words = [&partly.pay_url, "$200.00", &unpaid.pay_url, "$400.00", "$25.00", "$575.00"];
    assert_mail_says(&mail, &words, &[&paid.id]);
    assert!(text(&mail["attachments"][0]["name"]).ends_with(".pdf"));

    let pdf = shop.get(&format!("/v2/reports/statement.pdf?contact_id={}", ada.id)).await.text();
    let is_linked = [paid, partly, unpaid].map(|bill| pdf.contains(&bill.pay_url));
    assert_eq!(is_linked, [false, true, true]);
}

#[tokio::test]
async fn a_customer_with_only_credit_has_a_statement() {
    let (_world, shop, ada) = open().await;
    ada.prepay("40").await;
    let lines = ["opening_balance null -40.00", "closing_balance null -40.00"];
    assert_eq!(ada.statement(JUNE).await, lines);
    let pdf = shop.get(&format!("/v2/reports/statement.pdf?contact_id={}", ada.id)).await.is(200);
    assert!(pdf.bytes.starts_with(b"%PDF"));
}

#[tokio::test]
async fn statements_go_to_all_who_owed_then_and_owe_now() {
    let (world, shop, ada) = open().await;
    ada.bill_with("100", not_due()).await;
    ada.bill_with("100", merged(not_due(), json!({"currency": "EUR"}))).await;
    shop.create(merged(not_due(), json!({"email": "payer@example.com"}))).await;
    let mut spared = Vec::new();
    for (name, fields) in [
        ("Covered", json!({})),
        ("Paid", json!({})),
        ("Disputing", json!({"disputed": 1})),
        ("Promising", json!({"reminders_paused_until": "2031-06-05"})),
        ("Unreachable", json!({"email": null})),
    ] {
        let customer = Customer::add(&shop, name, fields).await;
        customer.bill_with("100", not_due()).await;
        spared.push(customer);
    }
    spared[0].prepay("100").await;
    go_to(&world, "06-05").await;
    spared[1].try_pay("100", json!({"allocate": "oldest_first"})).await.is(201);
    spared.push(Customer::add(&shop, "New", json!({})).await);
    spared[5].bill_with("100", not_due()).await;

    assert_eq!(send_to_all(&shop, MAY).await, 2);
    for address in [&ada.email, "payer@example.com"] {
        assert_eq!(statements_to(&shop, address).await, 1, "{address}");
    }
    for customer in &spared {
        assert_eq!(statements_to(&shop, &customer.email).await, 0, "{}", customer.email);
    }
}

#[tokio::test]
async fn the_same_period_goes_once_a_day() {
    let (world, shop, ada) = open().await;
    ada.bill_with("100", not_due()).await;
    go_to(&world, "06-05").await;
    assert_eq!(send_to_all(&shop, MAY).await, 1);
    shop.post(&format!("/v2/reports/statements/send?{MAY}"), json!({})).await.is(422);
    assert_eq!(send_to_all(&shop, "from=2031-01-01&to=2031-05-31").await, 1);
    go_to(&world, "06-07").await;
    assert_eq!(send_to_all(&shop, MAY).await, 1);
    assert_eq!(statements_to(&shop, &ada.email).await, 3);
    let backwards = "/v2/reports/statements/send?from=2031-05-02&to=2031-05-01";
    shop.post(backwards, json!({})).await.refuses(&["to"]);
}

#[tokio::test]
async fn monthly_statements_go_on_their_day_at_the_reminder_time_until_they_are_turned_off() {
    let (world, shop, ada) = open().await;
    ada.bill_with("100", not_due()).await;
    for day in [3, 9, 3] {
        let settings = shop.configure(json!({"statement_day": day})).await.root(200);
        assert_eq!(settings["statement_day"], day);
    }
    for (now, sent) in [
        ("05-03T12:58", 0),
        ("05-03T13:01", 1),
        ("05-09T17:00", 1),
        ("06-02T17:00", 1),
        ("06-03T13:01", 2),
    ] {
        world.jump(&format!("2031-{now}:00Z")).await;
        assert_eq!(statements_to(&shop, &ada.email).await, sent, "{now}");
    }
    assert_mail_says(&ada.last_mail().await, &["$100.00"], &[]);
    shop.configure(json!({"statement_day": null})).await.is(200);
    go_to(&world, "07-04").await;
    assert_eq!(statements_to(&shop, &ada.email).await, 2);
}

#[tokio::test]
async fn after_an_outage_one_monthly_statement_goes() {
    let (world, shop, ada) = open().await;
    ada.bill_with("100", not_due()).await;
    shop.configure(json!({"statement_day": 3})).await.is(200);
    for (day, sent) in [("08-10", 1), ("09-03", 2)] {
        go_to(&world, day).await;
        assert_eq!(statements_to(&shop, &ada.email).await, sent, "{day}");
    }
}
