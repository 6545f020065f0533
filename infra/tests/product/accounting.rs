//! Tax, numbers, drafts, credit notes, late fees and recurring invoices.

use futures_util::future::join_all;

use crate::support::*;

fn line(quantity: &str, price: &str, rate: Option<&str>) -> Value {
    json!({"description": "Work", "quantity": quantity, "unit_price": price, "tax_rate": rate})
}

#[tokio::test]
async fn r1_r2_c2_each_rounding_is_made_once_and_shown_everywhere() {
    let (_world, shop) = World::open().await;
    for (currency, lines, [net, tax, total]) in [
        ("USD", vec![line("1", "10.03", Some("19")); 3], ["30.09", "5.72", "35.81"]),
        ("USD", vec![line("1", "12.50", Some("21"))], ["12.50", "2.63", "15.13"]),
        ("USD", vec![line("1250", "0.0347", None)], ["43.38", "0.00", "43.38"]),
        ("KWD", vec![line("2", "7.125", Some("5"))], ["14.250", "0.713", "14.963"]),
    ] {
        let bill =
            shop.priced(json!({"currency": currency, "lines": lines, "send_email": 1})).await;
        let record = bill.read("").await;
        assert_has(&record["totals"], json!({"net": net, "tax": tax, "total": total}));
        assert_eq!(
            record["item_list"]
                .as_object()
                .unwrap()
                .values()
                .map(decimal)
                .sum::<rust_decimal::Decimal>(),
            decimal(&record["amount_due"])
        );
        bill.page().await.says(total).says(&text(&lines[0]["unit_price"]));
        assert!(text(&bill.last_mail().await["text"]).contains(total));
    }
    let included = shop
        .priced(json!({
            "tax_included": 1,
            "lines": [line("1", "0.99", Some("19")), line("3", "9.99", Some("7"))],
        }))
        .await;
    assert_has(&included.read("").await["totals"], json!({"tax": "2.12", "total": "30.96"}));
    shop.try_priced(json!({"lines": [line("-1", "5", None)]})).await.refuses(&["lines"]);
    shop.try_priced(json!({"lines": [line("1", "x", Some("101"))]}))
        .await
        .refuses(&["lines"])
        .says("Line 1, tax_rate");
}

#[tokio::test]
async fn n1_numbers_have_no_gap_and_no_twin() {
    let (world, shop) = World::open().await;
    shop.set_up(json!({"invoice_number_format": "INV-{seq:05}"})).await;
    join_all(
        (0..25)
            .map(|place| shop.try_create(json!({"title": if place % 5 == 4 { "" } else { "T" }}))),
    )
    .await;
    let numbers = column(
        &shop.list("quickinvoices?sort=invoice_number&page_size=99").await,
        "invoice_number",
    );
    assert_eq!(numbers, Vec::from_iter((1..=20).map(|place| format!("INV-{place:05}"))));
    shop.create(json!({"invoice_number": "INV-00021"})).await;
    assert_eq!(shop.create(json!({})).await.read("").await["invoice_number"], "INV-00022");
    shop.try_create(json!({"invoice_number": "INV-00003"})).await.refuses(&["invoice_number"]);

    shop.change("location", &json!(shop.id), json!({"credit_note_number_format": "INV-{seq:05}"}))
        .await
        .refuses(&["invoice_number_format"]);
    shop.set_up(json!({"invoice_number_format": "{year}/{seq}"})).await;
    for (now, number) in [("2032-01-01T04:59:00Z", "2031/1"), ("2032-01-01T05:01:00Z", "2032/1")] {
        world.jump(now).await;
        assert_eq!(shop.create(json!({})).await.read("").await["invoice_number"], number);
    }
}

#[tokio::test]
async fn a_draft_is_hidden_until_issued_and_then_locked_voided_and_copied() {
    let (world, shop) = World::open().await;
    shop.set_up(json!({"invoice_number_format": "{seq}", "lock_issued": 1})).await;
    let bill = shop.send_bill(json!({"draft": 1})).await;
    bill.edit(json!({"item_list": {"Work": 80}})).await.is(200);
    for path in [bill.pay_url.clone(), format!("/quickinvoice/{}/invoice.pdf", bill.id)] {
        shop.payer.get(&path).await.is(404);
    }
    assert!(bill.mail_kinds().await.is_empty() && bill.read("").await["invoice_number"].is_null());
    assert_has(
        &bill.act("issue").await.root(200),
        json!({"invoice_number": "1", "issue_date": "2031-05-01"}),
    );
    assert_eq!(bill.mail_kinds().await, ["invoice"]);
    bill.edit(json!({"item_list": {"Work": 70}})).await.refuses(&["item_list"]);
    bill.edit(json!({"private_note": "Thanks"})).await.is(200);
    assert_has(
        &bill.act("void").await.root(200),
        json!({"state": "void", "remaining_balance": "0.00", "invoice_number": "1"}),
    );
    bill.start_paying("1").await.is(409);
    assert_has(
        &bill.act("copy").await.root(201),
        json!({"draft": 1, "invoice_number": null, "amount_due": "80.00"}),
    );
    world.jump("2031-06-01T00:00:00Z").await;
    assert_eq!(bill.mail_kinds().await, ["invoice"]);
}

#[tokio::test]
async fn a_stored_discount_at_a_rate_of_no_line_is_copied_but_not_issued_until_mended() {
    let (world, shop) = World::open().await;
    let discount = json!({"kind": "discount", "amount": "0.01", "tax_rate": "19"});
    let lines = [line("1", "100", Some("19"))];
    let original = shop.priced(json!({"lines": lines, "adjustments": [discount]})).await;
    world.settle().await;
    // One cent bears no tax at either rate, so the stored total stays right.
    let with_rate = |rate| format!(r#""amount":1,"taxes":[{{"category":"S","rate":"{rate}""#);
    let table = Table::open(world.folder.path());
    let stored = table.of_kind("invoice").remove(0);
    table.put(&stored.replacing(&with_rate(19), &with_rate(7)));
    let copy = shop.bill(&original.act("copy").await.root(201));
    table.put(&stored);

    copy.act("issue").await.is(422).says("A discount has 7% tax, and no line has.");
    copy.edit(json!({"adjustments": [discount]})).await.is(200);
    assert_eq!(copy.act("issue").await.root(200)["amount_due"], "118.99");
}

/// Of 100.00 at 19% and 100.00 at 7%.
const HALF_OF_EACH_RATE: [&str; 2] = ["19% of 50.00: 9.50", "7% of 50.00: 3.50"];

/// Each row that is not zero, like `19% of 50.00: 9.50`.
fn by_rate(rows: &Value, base_field: &str, tax_field: &str) -> Vec<String> {
    let mut described = Vec::new();
    for row in rows.as_array().unwrap() {
        let rate = decimal(&row["tax_rate"]).normalize();
        let base = decimal(&row[base_field]);
        let tax = decimal(&row[tax_field]);
        if !base.is_zero() || !tax.is_zero() {
            described.push(format!("{rate}% of {base}: {tax}"));
        }
    }
    described.sort();
    described
}

async fn tax_left(shop: &Shop) -> Vec<String> {
    by_rate(&shop.list("reports/tax").await, "net", "tax")
}

#[tokio::test]
async fn an_invoice_that_is_credited_whole_leaves_no_tax_at_any_rate() {
    let (_world, shop) = World::open().await;
    let lines = [line("1", "100", Some("19")), line("1", "100", Some("7"))];
    let bill = shop.priced(json!({"lines": lines})).await;
    assert_eq!(tax_left(&shop).await, ["19% of 100.00: 19.00", "7% of 100.00: 7.00"]);
    bill.credit(json!({"amount": "113"})).await.is(201);
    bill.credit(json!({"lines": [line("1", "50", Some("19"))]})).await.is(201);
    assert_eq!(tax_left(&shop).await, ["7% of 50.00: 3.50"]);
    bill.credit(json!({"lines": [line("1", "50", Some("7"))]})).await.is(201);
    assert_eq!(tax_left(&shop).await, [""; 0]);
    assert_eq!(bill.read("").await["remaining_balance"], "0.00");
}

#[tokio::test]
async fn credit_notes_give_back_each_rate_and_never_exceed_the_total() {
    let (world, shop) = World::open().await;
    let bill = shop
        .priced(json!({"lines": [line("1", "100", Some("19")), line("1", "100", Some("7"))]}))
        .await;
    let note =
        bill.credit(json!({"amount": "113", "reason": "Late", "send_email": 1})).await.root(201);
    assert_eq!(by_rate(&note["totals"]["taxes"], "base", "amount"), HALF_OF_EACH_RATE);
    assert_eq!(tax_left(&shop).await, HALF_OF_EACH_RATE);
    bill.credit(json!({"amount": "113.01"})).await.refuses(&["amount"]);
    let second = bill.credit(json!({"lines": [line("1", "10", Some("19"))]})).await.root(201);
    assert_ne!(note["number"], second["number"]);
    assert_eq!(tax_left(&shop).await, ["19% of 40.00: 7.60", "7% of 50.00: 3.50"]);
    assert_eq!(bill.read("").await["remaining_balance"], "101.10");
    assert_has(
        &bill.act("writeoff").await.root(200),
        json!({"remaining_balance": "0.00", "written_off_amount": "101.10"}),
    );
    world.jump("2031-06-01T00:00:00Z").await;
    assert_eq!(bill.mail_kinds().await, ["credit_note"]);
    bill.resend().await.is(204);
    assert!(text(&bill.last_mail().await["text"]).contains("Nothing is owed"));
}

#[tokio::test]
async fn a_late_fee_is_charged_once_and_more_reminders_follow() {
    let (world, shop) = World::open().await;
    let bill = shop.send_bill(json!({"late_fee": "15", "reminder_days": [-14, 30]})).await;
    for day in ["05-06", "05-17", "05-20"] {
        world.jump(&format!("2031-{day}T13:00:00Z")).await;
    }
    assert_eq!(bill.balance().await, "100.00 1");
    for day in ["05-27", "06-19"] {
        world.jump(&format!("2031-{day}T13:00:00Z")).await;
    }
    assert_eq!(
        bill.mail_kinds().await[1..],
        ["reminder_before", "reminder_before", "reminder_due", "reminder_after", "reminder_after"]
    );
    bill.edit(json!({"due_date": "2031-06-25"})).await.is(200);
    world.jump("2031-07-30T00:00:00Z").await;
    assert_eq!(bill.balance().await, "115.00 1");
}

#[tokio::test]
async fn m6_each_period_is_issued_once_also_after_an_outage_and_none_while_paused() {
    let (world, shop) = World::open().await;
    let fields = json!({
        "interval": "month",
        "start_date": "2031-12-31",
        "days_until_due": 10,
        "end_date": "2032-07-31",
    });
    let series = shop
        .add(
            "recurringinvoice",
            merged(fields, json!({"quickinvoice": {"title": "Rent", "item_list": {"Rent": 50}}})),
        )
        .await;
    let issued = async || column(&shop.list("quickinvoices?sort=issue_date").await, "issue_date");
    world.jump("2031-12-31T13:59:00Z").await;
    assert!(issued().await.is_empty());
    world.jump("2032-05-01T00:00:00Z").await;
    let world = world.restart("").await;
    world.settle().await;
    assert_eq!(
        issued().await,
        ["2031-12-31", "2032-01-31", "2032-02-29", "2032-03-31", "2032-04-30"]
    );
    for (paused, until) in [(1, "2032-06-15T00:00:00Z"), (0, "2033-01-01T00:00:00Z")] {
        shop.change("recurringinvoice", &series["id"], json!({"is_paused": paused})).await.is(200);
        world.jump(until).await;
    }
    assert_eq!(issued().await[5..], ["2032-06-30", "2032-07-31"]);
    assert_has(
        &shop.list("recurringinvoices").await[0],
        json!({"status": "ended", "issued_count": 7}),
    );
}

#[tokio::test]
async fn a_late_fee_goes_when_the_invoice_proves_paid_on_time() {
    let (world, shop) = World::open().await;
    let bill = async || shop.send_bill(json!({"late_fee": 10})).await;
    let recorded_late = bill().await;
    let moved = bill().await;
    let paid_late = bill().await;
    let payment = moved.cash("100").await;
    world.jump("2031-05-23T13:00:00Z").await;
    for (bill, day) in [(&recorded_late, "2031-05-20"), (&paid_late, "2031-05-21")] {
        shop.try_cash("100", json!({"quick_invoice_id": bill.id, "effective_date": day}))
            .await
            .is(201);
    }
    for verb in ["remove", "add"] {
        moved.relink(verb, &payment["id"]).await.is(200);
    }
    assert_eq!(
        [recorded_late.balance().await, moved.balance().await, paid_late.balance().await],
        ["0.00 2", "0.00 2", "10.00 3"]
    );
}

#[tokio::test]
async fn a_refund_with_a_credit_note_leaves_nothing_owed_after_a_write_off_or_a_late_fee() {
    let (world, shop) = World::open().await;
    let given_up = shop.create(json!({})).await;
    let late = shop.create(json!({"late_fee": 10})).await;
    let part = given_up.cash("60").await;
    given_up.act("writeoff").await.is(200);
    world.jump("2031-05-23T13:00:00Z").await;
    for (bill, payment, written_off) in
        [(&given_up, part, "40.00"), (&late, late.cash("110").await, "10.00")]
    {
        shop.refund(&payment, &text(&payment["transaction_amount"]), json!({"credit_note": 1}))
            .await
            .is(201);
        assert_has(
            &bill.read("").await,
            json!({"remaining_balance": "0.00", "overpaid_amount": "0.00", "written_off_amount": written_off}),
        );
    }
}
