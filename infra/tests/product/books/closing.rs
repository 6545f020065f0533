//! A closed period takes nothing, and its reports never change.

use super::*;

const CLOSED: &str = "books_closed_through";

/// Every report of March, as text.
async fn march(shop: &Shop) -> Vec<String> {
    let mut texts = Vec::new();
    for report in [
        "aging?as_of=2031-03-31",
        "aging/customers?as_of=2031-03-31",
        "tax?",
        "tax?basis=cash",
        "tax/invoices?",
        "payments?",
        "payments/list?",
        "receivables?",
        "statement?email=payer@example.com",
        "journal?",
    ] {
        texts.push(shop.get(&format!("/v2/reports/{report}&{MARCH}")).await.is(200).text());
    }
    texts
}

#[tokio::test]
async fn what_is_dated_in_a_closed_period_is_refused_by_name() {
    let (world, shop) = open().await;
    let bill = shop.create(json!({})).await;
    let payment = bill.cash("10").await;
    let draft = shop.create(json!({"draft": 1, "issue_date": "2031-03-31"})).await;
    go_to(&world, "04-05").await;
    close_through(&shop, json!("2031-04-06")).await.refuses(&[CLOSED]);
    assert_eq!(close_through(&shop, json!("2031-03-31")).await.root(200)[CLOSED], "2031-03-31");

    let by_issue_date = ["issue_date", CLOSED];
    let on_the_last_day = json!({"issue_date": "2031-03-31"});
    shop.try_create(on_the_last_day.clone()).await.refuses(&by_issue_date).says("2031-03-31");
    draft.act("issue").await.refuses(&by_issue_date);
    bill.edit(json!({"issue_date": "2031-04-01"})).await.refuses(&by_issue_date);
    let open_one = shop.create(json!({"issue_date": "2031-04-01"})).await;
    open_one.edit(on_the_last_day).await.refuses(&by_issue_date);
    shop.try_cash("1", json!({"effective_date": "2031-03-31"}))
        .await
        .refuses(&["effective_date", CLOSED]);
    shop.change("transaction", &payment["id"], json!({"means": "check"})).await.refuses(&[CLOSED]);

    let file = b"Number,Invoice date,Due date,Total\n1,2031-03-03,2031-04-30,10".to_vec();
    let preview = shop.raw(Method::POST, "/v2/imports?dry_run=1", "text/csv", file).await.is(422);
    assert_has(&preview.json()["errors"][0], json!({"row": 2, "column": "Invoice date"}));
}

#[tokio::test]
async fn whatever_is_done_later_no_report_of_a_closed_month_changes() {
    let (world, shop) = open().await;
    let mut bills = Vec::new();
    for number in 0..5 {
        let fields = json!({"invoice_number": number.to_string(), "due_date": "2031-03-20"});
        bills.push(taxed(&shop, "100", "19", fields).await);
    }
    let payment = bills[0].cash("50").await;
    // It is April in Tokyo by then.
    world.jump("2031-04-01T02:00:00Z").await;
    let loose = shop.try_cash("20", json!({})).await.root(201);
    go_to(&world, "04-05").await;
    close_through(&shop, json!("2031-03-31")).await.is(200);
    let filed = march(&shop).await;

    shop.set_up(json!({"tz": "Asia/Tokyo"})).await;
    shop.refund(&payment, "10", json!({"credit_note": 1})).await.is(201);
    bills[0].relink("remove", &payment["id"]).await.is(200);
    bills[1].relink("add", &loose["id"]).await.is(200);
    let edit = json!({
        "email": "other@example.com",
        "invoice_number": "New",
        "title": "New",
        "due_date": "2031-06-01",
        "lines": [line("70", "7")],
    });
    bills[1].edit(edit).await.is(200);
    bills[2].act("void").await.is(200);
    shop.delete(&bills[3].path).await.is(204);
    bills[4].act("writeoff").await.is(200);
    assert_eq!(march(&shop).await, filed);

    assert_eq!(
        statement(&shop, "other@example.com", APRIL).await,
        [
            "opening_balance null 0.00",
            "transfer 119.00 119.00",
            "payment -20.00 99.00",
            "change -44.10 54.90",
            "closing_balance null 54.90"
        ]
    );
}

#[tokio::test]
async fn with_today_closed_a_user_is_refused_and_a_gateway_is_booked_tomorrow() {
    let (world, shop) = open().await;
    let bill = shop.send_bill(json!({})).await;
    let cash = bill.cash("10").await;
    let series = json!({"interval": "week", "start_date": "2031-03-03", "days_until_due": 7});
    let template = json!({"quickinvoice": {"title": "Rent", "item_list": {"Rent": "5"}}});
    shop.add("recurringinvoice", merged(series, template)).await;
    world.jump("2031-03-03T12:00:00Z").await;
    close_through(&shop, json!("2031-03-03")).await.is(200);

    bill.act("writeoff").await.refuses(&[CLOSED]);
    bill.credit(json!({"amount": 1})).await.refuses(&[CLOSED]);
    bill.edit(json!({"item_list": {"Work": "90"}})).await.refuses(&[CLOSED]);
    shop.refund(&cash, "1", json!({})).await.refuses(&[CLOSED]);
    shop.delete(&bill.path).await.refuses(&[CLOSED]);
    bill.pay("40").await;
    go_to(&world, "03-03").await;

    assert_eq!(owed(&shop, "03-03").await, ["90.00 0.00 90.00"]);
    assert_eq!(owed(&shop, "03-04").await, ["55.00 0.00 55.00"]);
    let days = rows(&shop, &format!("payments?{MARCH}"), &["date", "net"]).await;
    assert_eq!(days, ["2031-03-02 10.00", "2031-03-04 40.00"]);
}

#[tokio::test]
async fn only_an_owner_reopens_and_that_is_logged() {
    let (world, shop) = open().await;
    let reopen = json!({"location": {CLOSED: null}});
    for day in ["2031-01-31", "2031-02-28", "2031-02-28"] {
        close_through(&shop, json!(day)).await.is(200);
    }
    shop.user("staff").await.put(&format!("/v2/locations/{}", shop.id), reopen).await.is(403);
    close_through(&shop, json!("2031-01-31")).await.is(200);
    shop.create(json!({"issue_date": "2031-02-01"})).await;
    close_through(&shop, Value::Null).await.is(200);
    shop.create(json!({"issue_date": "2031-01-01"})).await;

    let log = shop.list("closings?sort=created_ts").await;
    assert_eq!(column(&log, "action"), ["closed", "closed", "reopened", "reopened"]);
    let details = json!({CLOSED: "2031-01-31", "previously_closed_through": "2031-02-28"});
    assert_has(&log[2], merged(details, json!({"created_user_id": shop.owner})));
    assert_eq!(world.shop(json!({})).await.list("closings").await, json!([]));
}

#[tokio::test]
async fn a_backdated_payment_that_races_a_close_is_in_its_reports_or_refused() {
    let (world, _) = open().await;
    let mut races = world.races();
    while races.remain() {
        let shop = world.shop(json!({})).await;
        let bill = shop.create(json!({"issue_date": "2031-02-01"})).await;
        let fields = json!({"quick_invoice_id": bill.id, "effective_date": "2031-02-10"});
        let close = async {
            close_through(&shop, json!("2031-02-28")).await.is(200);
            owed(&shop, "02-28").await
        };
        let (paid, filed) = races.run(shop.try_cash("10", fields), close).await;
        assert_eq!(owed(&shop, "02-28").await, filed);
        assert_eq!(paid.status, if filed == ["90.00 0.00 90.00"] { 201 } else { 422 });
    }
}

#[tokio::test]
async fn verify_notices_a_closed_period_that_has_moved() {
    let (world, shop) = open().await;
    shop.try_cash("10", json!({"effective_date": "2031-02-10"})).await.is(201);
    close_through(&shop, json!("2031-02-28")).await.is(200);
    world.settle().await;
    world.verify().await;
    let table = world.table();
    for item in ["transaction", "transactions"].into_iter().flat_map(|kind| table.of_kind(kind)) {
        table.put(&item.replacing(r#""booked":"2031-02-10""#, r#""booked":"2031-02-11""#));
    }
    let problems = shared::operator::verify(&world.server.worker().app).await.unwrap().problems;
    assert_says(&format!("{problems:?}"), &["closed through 2031-02-28 has changed"], &[]);
    world.stop_unchecked().await;
}

#[tokio::test]
async fn a_closed_days_payment_keeps_its_names_in_a_list_that_reaches_past_the_closing() {
    let (world, shop) = open().await;
    let bill = shop.create(json!({"invoice_number": "Old", "email": "old@example.com"})).await;
    bill.cash("10").await;
    go_to(&world, "04-05").await;
    close_through(&shop, json!("2031-03-31")).await.is(200);
    bill.edit(json!({"invoice_number": "New", "email": "new@example.com"})).await.is(200);
    bill.cash("20").await;

    let fields = ["amount", "invoice_number", "customer"];
    assert_eq!(
        rows(&shop, &format!("payments/list?{ALL_TIME}"), &fields).await,
        ["10.00 Old old@example.com", "20.00 New new@example.com"]
    );
}
