use super::*;

#[tokio::test]
async fn three_equal_parts_end_with_the_odd_cent_and_set_the_due_date() {
    let (_world, shop) = World::open().await;
    for due_date in [json!(null), json!("2031-05-20")] {
        let bill = in_thirds(&shop, json!({"due_date": due_date})).await;
        assert_eq!(parts(&bill, "amount").await, ["33.33", "33.33", "33.34"]);
        let expected = json!({"due_date": "2031-07-10", "next_due_date": "2031-05-10", "amount_due_now": "33.33"});
        assert_has(&bill.read("").await, expected);
    }
    let plain = shop.create(json!({})).await.read("").await;
    assert_has(&plain, json!({"installments": [], "amount_due_now": "100.00"}));

    let in_yen = json!({"currency": "JPY", "item_list": {"Work": "100"}});
    assert_eq!(parts(&in_thirds(&shop, in_yen).await, "amount").await, ["33", "33", "34"]);
}

#[tokio::test]
async fn a_wrong_part_is_refused_by_its_row_and_nothing_is_stored() {
    let (_world, shop) = World::open().await;
    let first = json!({"due_date": "2031-06-01", "amount": "40"});
    let cases = [
        (
            json!({"due_date": "2031-07-01", "amount": "59.99"}),
            "amount: The parts add up to $99.99",
        ),
        (
            json!({"due_date": "2031-07-01", "percent": "61"}),
            "percent: The parts add up to $101.00",
        ),
        (json!({"due_date": "2031-05-31"}), "due_date: Each part must be due after"),
        (json!({"due_date": "2031-06-01"}), "due_date: Each part must be due after"),
        (json!({"due_date": "2051-06-01"}), "due_date: A schedule can run for at most"),
        (json!({"amount": "60"}), "due_date: "),
        (json!({"due_date": "2031-07-01", "amount": "60.001"}), "amount: "),
        (json!({"due_date": "2031-07-01", "amount": "-60"}), "amount: "),
        (json!({"due_date": "2031-07-01", "amount": "60", "percent": "60"}), "percent: "),
        (json!({"due_date": "2031-07-01", "days_after": 90}), "days_after: "),
        (json!({"due_date": "2031-07-01", "deposit": 1}), "deposit: Only the first"),
    ];
    for (second, words) in cases {
        let reply = shop.try_create(json!({"installments": [first, second]})).await;
        reply.refuses(&["installments"]).says(&format!("Installment 2, {words}"));
    }
    let rows = |count: u16| Value::from_iter((0..count).map(|days| json!({"days_after": days})));
    shop.try_create(json!({"installments": rows(26)})).await.refuses(&["installments"]).says("25");
    let series = json!({"item_list": {"A": 1}, "installments": rows(2)});
    shop.series(series).await.refuses(&["installments"]);
    assert_eq!(shop.list("quickinvoices").await, json!([]));
    shop.create(json!({"installments": rows(25)})).await;
}

#[tokio::test]
async fn credits_and_edits_change_the_last_parts_and_a_refund_opens_the_latest_paid() {
    let (_world, shop) = World::open().await;
    let bill = in_thirds(&shop, json!({})).await;
    let payment = bill.cash("40").await;
    assert_eq!(parts(&bill, "remaining").await, ["0.00", "26.66", "33.34"]);
    bill.credit(json!({"amount": "35"})).await.is(201);
    assert_eq!(parts(&bill, "amount").await, ["33.33", "31.67", "0.00"]);

    let mut moved = bill.read("").await["installments"].clone();
    moved[1]["due_date"] = json!("2031-06-20");
    bill.edit(json!({"installments": moved})).await.is(200);
    assert_eq!(parts(&bill, "remaining").await, ["0.00", "25.00", "0.00"]);

    bill.edit(json!({"item_list": {"Work": "120.00"}})).await.is(200);
    assert_eq!(parts(&bill, "amount").await, ["33.33", "33.33", "18.34"]);
    shop.refund(&payment, "10", json!({})).await.is(201);
    assert_eq!(parts(&bill, "remaining").await, ["3.33", "33.33", "18.34"]);

    bill.edit(json!({"due_date": "2031-06-20"})).await.refuses(&["due_date"]);
    bill.edit(json!({"due_date": "2031-08-01"})).await.is(200);
    assert_eq!(parts(&bill, "due_date").await, ["2031-05-10", "2031-06-20", "2031-08-01"]);
    let removed = bill.edit(json!({"installments": []})).await.root(200);
    assert_has(
        &removed,
        json!({"installments": [], "due_date": "2031-08-01", "amount_due_now": "55.00"}),
    );
}

#[tokio::test]
async fn a_schedule_on_what_is_still_owed_leaves_the_past_as_it_was() {
    let (world, shop) = World::open().await;
    shop.set_up(json!({"lock_issued": 1})).await;
    let bill = shop.send_bill(json!({"late_fee": "5"})).await;
    let payment = bill.cash("45").await;
    world.jump("2031-05-22T12:00:00Z").await;
    world.jump("2031-07-01T12:00:00Z").await;
    let halves = json!([{"due_date": "2031-07-15", "percent": 50}, {"due_date": "2031-08-15", "percent": 50}]);
    bill.edit(json!({"installments": halves})).await.is(200);
    assert_eq!(parts(&bill, "amount").await, ["30.00", "30.00"]);
    assert_eq!(ageing(&shop, "2031-06-30").await, "0.00 0.00 60.00 0.00 0.00");
    assert_eq!(ageing(&shop, "2031-07-01").await, "60.00 0.00 0.00 0.00 0.00");

    bill.cash("30").await;
    let before = bill.read("").await;
    assert_eq!(bill.edit(json!({"installments": halves})).await.root(200), before);

    shop.refund(&payment, "45", json!({})).await.is(201);
    assert_eq!(parts(&bill, "due_date").await, ["2031-07-01", "2031-07-15", "2031-08-15"]);
    assert_eq!(parts(&bill, "remaining").await, ["15.00", "30.00", "30.00"]);

    let too_little = json!([{"due_date": "2031-09-01", "amount": "70"}]);
    bill.edit(json!({"installments": too_little})).await.says("must add up to $75.00");
    shop.set_up(json!({"books_closed_through": "2031-07-01"})).await;
    let all = json!([{"due_date": "2031-09-01"}]);
    bill.edit(json!({"installments": all})).await.refuses(&["books_closed_through"]);
}

#[tokio::test]
async fn a_draft_follows_its_total_and_its_issue_date_and_a_copy_keeps_its_parts() {
    let (world, shop) = World::open().await;
    let plan = json!([{"days_after": 0, "percent": 30, "deposit": 1}, {"days_after": 30}]);
    let draft = shop.create(json!({"draft": 1, "installments": plan})).await;
    draft.edit(json!({"item_list": {"Work": "200"}})).await.is(200);
    assert_eq!(parts(&draft, "amount").await, ["60.00", "140.00"]);

    let mut sent_back = draft.read("").await["installments"].clone();
    sent_back[0]["percent"] = json!("25");
    sent_back[1]["amount"] = json!(null);
    draft.edit(json!({"installments": sent_back})).await.is(200);
    world.jump("2031-05-11T12:00:00Z").await;
    draft.act("issue").await.is(200);
    assert_eq!(parts(&draft, "due_date").await, ["2031-05-11", "2031-06-10"]);
    assert_eq!(parts(&draft, "amount").await, ["50.00", "150.00"]);

    world.jump("2031-08-01T12:00:00Z").await;
    let copy = shop.bill(&draft.act("copy").await.root(201));
    assert_eq!(parts(&copy, "due_date").await, ["2031-08-01", "2031-08-31"]);
    assert_eq!(parts(&copy, "deposit").await, ["1", "0"]);
}

#[tokio::test]
async fn a_payment_that_races_an_agreement_is_never_lost_from_the_parts() {
    let (world, shop) = World::open().await;
    let mut races = world.races();
    while races.remain() {
        let bill = shop.create(json!({})).await;
        let (agreed, _) =
            races.run(bill.edit(json!({"installments": thirds()})), bill.cash("40")).await;
        agreed.is(200);
        let remaining = parts(&bill, "remaining").await;
        assert!(
            remaining == ["20.00"; 3] || remaining == ["0.00", "26.66", "33.34"],
            "{remaining:?}"
        );
    }
}

#[tokio::test]
async fn new_dates_do_not_ask_again_for_a_part_that_is_paid() {
    let (world, shop) = World::open().await;
    let plan = |last: &str| {
        let deposit = json!({"due_date": "2031-05-10", "percent": 30});
        json!({"installments": [deposit, {"due_date": last, "percent": 70}], "late_fee": "2"})
    };
    let in_time = shop.send_bill(plan("2031-06-10")).await;
    let late = shop.send_bill(plan("2031-06-10")).await;
    in_time.cash("30").await;
    world.jump("2031-05-20T12:00:00Z").await;
    late.cash("30").await;
    for bill in [&in_time, &late] {
        assert_eq!(bill.edit(plan("2031-07-10")).await.root(200)["due_date"], "2031-07-10");
    }
    assert_eq!(parts(&in_time, "remaining").await, ["0.00", "70.00"]);
    assert_eq!(parts(&late, "remaining").await, ["2.00", "70.00"]);

    let mut moved = late.read("").await;
    moved["installments"][1]["due_date"] = json!("2031-08-10");
    late.edit(json!({"installments": moved["installments"]})).await.is(200);
    late.edit(json!({"late_fee": null})).await.is(200);
    assert_eq!(parts(&late, "remaining").await, ["0.00", "70.00"]);

    let rest =
        json!([{"due_date": "2031-05-10", "percent": 30}, {"days_after": 60}, {"days_after": 90}]);
    in_time.edit(json!({"installments": rest})).await.is(200);
    assert_eq!(parts(&in_time, "remaining").await, ["0.00", "35.00", "35.00"]);
}

#[tokio::test]
async fn nothing_is_due_now_of_an_invoice_that_is_closed() {
    let (_world, shop) = World::open().await;
    let bill = in_thirds(&shop, json!({})).await;
    assert_eq!(bill.edit(json!({"status_id": 0})).await.root(200)["amount_due_now"], "0.00");
}

#[tokio::test]
async fn a_copy_does_not_inherit_the_time_that_a_late_payer_was_given() {
    let (_world, shop) = World::open().await;
    let bill = shop.send_bill(json!({})).await;
    bill.cash("10").await;
    bill.edit(json!({"installments": thirds()})).await.is(200);
    let copy = bill.act("copy").await.root(201);
    assert_has(&copy, json!({"installments": [], "due_date": null}));
}
