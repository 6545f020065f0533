//! Ageing, payments, tax and statements, and the snapshots that they run over.

use rust_decimal::Decimal;

use crate::support::*;

#[tokio::test]
async fn a1_ageing_as_at_a_past_day_counts_what_has_been_paid_since() {
    let (world, shop) = World::open_at("2031-01-15T17:00:00Z").await;
    let bill = shop.create(json!({"item_list": {"A": 500}, "due_date": "2031-02-14"})).await;
    for (day, amount) in [("03-10", "200"), ("04-20", "300")] {
        world.jump(&format!("2031-{day}T17:00:00Z")).await;
        bill.cash(amount).await;
    }
    world.jump("2031-05-01T17:00:00Z").await;
    let on = async |day: &str| shop.list(&format!("reports/aging?as_of=2031-{day}")).await;
    for (day, column, amount) in [
        ("02-14", "current", "500.00"),
        ("02-15", "days_1_30", "500.00"),
        ("03-31", "days_31_60", "300.00"),
    ] {
        assert_has(&on(day).await[0], json!({column: amount, "total": amount}));
    }
    assert_eq!([on("01-14").await, on("04-20").await], [json!([]), json!([])]);
}

#[tokio::test]
async fn v2_reports_keep_currencies_apart_and_a_refund_is_a_plain_negative_number() {
    let (world, shop) = World::open().await;
    let lines =
        json!([{"description": "A", "unit_price": 100, "tax_rate": 19, "tax_name": "=VAT"}]);
    let dollars = shop.priced(json!({"lines": lines, "bill_to": {"name": "=2+3"}})).await;
    shop.priced(json!({"lines": lines, "currency": "EUR"})).await;
    let payment = dollars.cash("50").await;
    dollars.credit(json!({"amount": "11.90"})).await.is(201);
    world.skip_minutes(24 * 60).await;
    shop.refund(&payment, "12.50", json!({})).await.is(201);
    assert_eq!(column(&shop.list("reports/aging").await, "total"), ["119.00", "69.60"]);
    assert_eq!(column(&shop.list("reports/tax").await, "tax"), ["19.00", "17.10"]);
    let csv =
        async |report: &str| shop.get(&format!("/v2/reports/{report}_format=csv")).await.is(200);
    csv("payments?")
        .await
        .says("2031-05-01,USD,cash,1,50.00,0.00")
        .says("2031-05-02,USD,cash,0,0.00,-12.50,0.00,-12.50");
    csv("tax?").await.says(",'=VAT,");
    csv("aging/customers?").await.says("'=2+3");
    csv("statement?email=payer@example.com&").await.says("closing_balance,,,,,69.60");
    shop.get("/v2/reports/tax?from=2031-05-02&to=2031-05-01").await.refuses(&["to"]);
    shop.post("/v2/reports/statement/send?email=payer@example.com", json!({})).await.is(204);
    let mail = shop.mail_to("payer@example.com").await.pop().unwrap();
    assert!(mail["kind"] == "statement" && text(&mail["attachments"][0]["name"]).ends_with(".pdf"));
}

/// Each day's figures are noted on that day, from the invoices themselves, and asked for at the end.
#[tokio::test]
async fn ageing_and_statements_on_any_day_equal_what_was_owed_on_that_day() {
    for seed in 0..3 {
        let (world, shop) = World::open().await;
        let mut dice = fastrand::Rng::with_seed(seed);
        let mut bills = Vec::<Bill>::new();
        let mut payments = Vec::new();
        let mut noted = Vec::new();
        for _ in 0..14 {
            let today = world.now().strftime("%F").to_string();
            bills.push(
                shop.create(json!({
                    "email": "payer@example.com",
                    "due_date": today,
                    "late_fee": dice.u8(0..2) * 7,
                }))
                .await,
            );
            for _ in 0..3 {
                let bill = &bills[dice.usize(..bills.len())];
                let amount = dice.u8(1..120).to_string();
                let reply = match dice.u8(..10) {
                    0 => bill.credit(json!({"amount": amount})).await,
                    1 => bill.act(["void", "writeoff"][dice.usize(..2)]).await,
                    2 => bill.edit(json!({"item_list": {"A": amount}})).await,
                    3 => bill.edit(json!({"status_id": dice.u8(..2)})).await,
                    4 | 5 if !payments.is_empty() => {
                        shop.refund(&payments[dice.usize(..payments.len())], "9", json!({})).await
                    }
                    _ => shop.try_cash(&amount, json!({"quick_invoice_id": bill.id})).await,
                };
                assert!(reply.status < 500, "seed {seed}: {}", reply.text());
                payments.extend(
                    reply
                        .json()
                        .get("transaction")
                        .filter(|transaction| transaction["type_id"] == 20)
                        .cloned(),
                );
            }
            let mut owed = Decimal::ZERO;
            let mut credit = Decimal::ZERO;
            for bill in &bills {
                let invoice = bill.read("").await;
                credit += decimal(&invoice["overpaid_amount"]);
                if invoice["state"] == "open" {
                    owed += decimal(&invoice["remaining_balance"]);
                }
            }
            noted.push((today, owed, owed - credit));
            world.skip_minutes(24 * 60).await;
        }
        for (day, owed, net) in noted {
            let ageing = shop.list(&format!("reports/aging?as_of={day}")).await;
            assert_eq!(
                ageing.get(0).map_or(Decimal::ZERO, |row| decimal(&row["total"])),
                owed,
                "seed {seed}, {day}"
            );
            let statement =
                shop.list(&format!("reports/statement?email=payer@example.com&to={day}")).await;
            let rows = statement.as_array().unwrap();
            let moved: Decimal = rows
                .iter()
                .filter(|row| !row["amount"].is_null())
                .map(|row| decimal(&row["amount"]))
                .sum();
            assert_eq!(
                (decimal(&rows.last().unwrap()["balance"]), moved),
                (net, net),
                "seed {seed}, {day}"
            );
        }
    }
}

#[tokio::test]
async fn a_long_list_is_folded_and_misses_no_write_before_or_after_a_rebuild() {
    let (world, shop) = World::open().await;
    let bills = futures_util::future::join_all((0..210).map(|_| shop.create(json!({})))).await;
    let count = async |filter: &str| {
        shop.get(&format!("/v2/quickinvoices?{filter}")).await.json()["meta"]["pagination"]["totalCount"].clone()
    };
    assert_eq!(count("").await, 210);
    world.skip_minutes(5).await;
    assert!(world.objects("snapshots") > 0);
    bills[0].cash("100").await;
    shop.delete(&bills[1].path).await.is(204);
    for _ in 0..2 {
        assert_eq!([count("").await, count("payment_status_id=2").await], [209, 1]);
        world.verify().await;
        shared::operator::rebuild(&world.server.worker().app).await.unwrap();
    }
    world.skip_minutes(24 * 60).await;
    assert!(world.objects("snapshots") <= 3, "old snapshots go");
}
