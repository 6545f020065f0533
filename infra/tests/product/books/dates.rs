//! From which day each thing counts.

use super::*;

#[tokio::test]
async fn a_void_an_edit_or_a_delete_in_may_leaves_march_alone() {
    let (world, _) = open().await;
    let mut shops = Vec::new();
    for _ in 0..3 {
        let shop = world.shop(json!({})).await;
        let bill = taxed(&shop, "1000", "19", json!({})).await;
        shops.push((shop, bill));
    }
    go_to(&world, "05-10").await;
    shops[0].1.act("void").await.is(200);
    shops[1].0.delete(&shops[1].1.path).await.is(204);
    shops[2].1.edit(json!({"lines": [line("1000", "7")]})).await.is(200);

    for (shop, _) in &shops {
        assert_eq!(tax(shop, MARCH).await, ["19 1000.00 190.00"]);
        assert_eq!(owed(shop, "03-31").await, ["1190.00 0.00 1190.00"]);
    }
    for (shop, _) in &shops[..2] {
        assert_eq!(tax(shop, MAY).await, ["19 -1000.00 -190.00"]);
        assert_eq!(owed(shop, "05-10").await, NOTHING);
    }
    assert_eq!(tax(&shops[2].0, MAY).await, ["7 1000.00 70.00", "19 -1000.00 -190.00"]);
}

#[tokio::test]
async fn an_invoice_and_a_payment_that_are_entered_late_count_on_their_own_days() {
    let (_world, shop) = open().await;
    let dates = json!({"issue_date": "2031-02-26", "due_date": "2031-02-27"});
    let bill = taxed(&shop, "2000", "20", dates).await;
    let payment = json!({"quick_invoice_id": bill.id, "effective_date": "2031-02-27"});
    shop.try_cash("1000", payment).await.is(201);

    let february = "from=2031-02-01&to=2031-02-28";
    assert_eq!(tax(&shop, february).await, ["20 2000.00 400.00"]);
    assert_eq!(rows(&shop, "aging?as_of=2031-02-28", &["days_1_30"]).await, ["1400.00"]);
    assert_eq!(rows(&shop, &format!("payments?{february}"), &["net"]).await, ["1000.00"]);
    assert_eq!(
        statement(&shop, "payer@example.com", february).await,
        [
            "opening_balance null 0.00",
            "invoice 2400.00 2400.00",
            "payment -1000.00 1400.00",
            "closing_balance null 1400.00"
        ]
    );
}

#[tokio::test]
async fn an_invoice_dated_ahead_counts_from_then_with_all_but_its_money() {
    let (_world, shop) = open().await;
    let bill = taxed(&shop, "100", "19", json!({"issue_date": "2031-04-01"})).await;
    assert_eq!(owed(&shop, "03-31").await, NOTHING);
    assert_eq!(owed(&shop, "04-01").await, ["119.00 0.00 119.00"]);

    let note = bill.credit(json!({"amount": "11.90"})).await.root(201);
    assert_eq!(note["issue_date"], "2031-04-01");
    bill.cash("50").await;
    assert_eq!(tax(&shop, MARCH).await, NOTHING);
    assert_eq!(tax(&shop, APRIL).await, ["19 90.00 17.10"]);
    assert_eq!(owed(&shop, "03-31").await, ["0.00 50.00 -50.00"]);
    assert_eq!(owed(&shop, "04-01").await, ["57.10 0.00 57.10"]);
}

#[tokio::test]
async fn a_new_issue_date_moves_the_invoice_and_no_later_edit() {
    let (world, shop) = open().await;
    let bill = taxed(&shop, "100", "19", json!({})).await;
    go_to(&world, "05-10").await;
    bill.edit(json!({"lines": [line("150", "19")]})).await.is(200);
    bill.edit(json!({"issue_date": "2031-04-20"})).await.is(200);
    assert_eq!(tax(&shop, MARCH).await, NOTHING);
    assert_eq!(tax(&shop, APRIL).await, ["19 100.00 19.00"]);
    assert_eq!(tax(&shop, MAY).await, ["19 50.00 9.50"]);
}

#[tokio::test]
async fn an_imported_invoice_is_owed_from_its_date_and_is_no_sale() {
    let (world, shop) = World::open().await;
    let files = [
        "Invoice number,Invoice date,Due date,Total,Amount paid\nA-1,2031-03-03,2031-04-30,1190.00,500.00",
        "Invoice number,Invoice date,Due date,Total,Balance\nA-2,2031-03-03,2031-04-30,1190.00,690.00",
    ];
    for file in files {
        shop.raw(Method::POST, "/v2/imports", "text/csv", file.as_bytes().to_vec()).await.is(202);
    }
    world.settle().await;
    assert_eq!(tax(&shop, ALL_TIME).await, NOTHING);
    assert_eq!(owed(&shop, "03-02").await, NOTHING);
    assert_eq!(owed(&shop, "03-03").await, ["1380.00 0.00 1380.00"]);
    assert_eq!(rows(&shop, &format!("payments?{ALL_TIME}"), &["net"]).await, NOTHING);

    let imported = shop.list("quickinvoices").await;
    for record in imported.as_array().unwrap() {
        assert_has(record, json!({"amount_due": "690.00", "paid_before_import": "500.00"}));
        let amounts = ["1,190.00", "500.00", "690.00"];
        assert_says(&shop.bill(record).page().await.text(), &amounts, &[]);
        assert_says(
            &printed(&world, &shop, revision(&text(&record["id"]), 1)).await,
            &amounts,
            &[],
        );
    }
    shop.bill(&imported[0]).cash("690").await;
    shop.bill(&imported[1]).act("void").await.is(200);
    assert_eq!(owed(&shop, "05-01").await, NOTHING);
    assert_eq!(tax(&shop, ALL_TIME).await, NOTHING);
    assert_eq!(tax(&shop, &format!("{ALL_TIME}&basis=cash")).await, NOTHING);
}

#[tokio::test]
async fn a_new_issue_date_moves_no_credit_note_and_no_tax_on_a_cash_basis() {
    let (world, shop) = open().await;
    let credited = taxed(&shop, "100", "19", json!({})).await;
    credited.credit(json!({"amount": "10"})).await.is(201);
    credited.edit(json!({"issue_date": "2031-03-03"})).await.refuses(&["issue_date"]);
    credited.edit(json!({"issue_date": "2031-03-01"})).await.is(200);

    let prepaid = taxed(&shop, "100", "19", json!({"issue_date": "2031-04-01"})).await;
    prepaid.cash("59.50").await;
    prepaid.edit(json!({"title": "Other"})).await.is(200);
    prepaid.edit(json!({"lines": [line("100", "7")]})).await.is(200);
    let march = format!("{MARCH}&basis=cash");
    assert_eq!(tax(&shop, &march).await, ["7 55.61 3.89"]);
    go_to(&world, "04-02").await;
    prepaid.edit(json!({"issue_date": "2031-04-05"})).await.is(200);
    assert_eq!(tax(&shop, &march).await, ["7 55.61 3.89"]);
}

#[tokio::test]
async fn a_payment_that_is_recorded_late_leaves_no_late_fee_or_write_off_in_its_month() {
    let (world, shop) = open().await;
    let charged = shop.create(json!({"due_date": "2031-03-12", "late_fee": "15"})).await;
    let given_up = shop.create(json!({"due_date": "2031-03-12"})).await;
    let both = shop.create(json!({"due_date": "2031-03-12", "late_fee": "15"})).await;
    go_to(&world, "03-30").await;
    given_up.act("writeoff").await.is(200);
    both.act("writeoff").await.is(200);
    go_to(&world, "04-02").await;
    let figures = ["invoiced", "received", "written_off", "closing"];
    let march = async || rows(&shop, &format!("receivables?{MARCH}"), &figures).await;
    assert_eq!(march().await, ["330.00 0.00 215.00 115.00"]);

    for bill in [charged, given_up, both] {
        let payment = json!({"quick_invoice_id": bill.id, "effective_date": "2031-03-11"});
        shop.try_cash("100", payment).await.is(201);
    }
    assert_eq!(march().await, ["300.00 300.00 0.00 0.00"]);
    assert_eq!(owed(&shop, "03-31").await, NOTHING);
    assert_eq!(rows(&shop, &format!("journal?{APRIL}"), &["date"]).await, NOTHING);
}

#[tokio::test]
async fn a_payment_takes_a_write_offs_place_on_the_day_on_which_it_was_received() {
    let (world, shop) = open().await;
    let bill = shop.create(json!({})).await;
    bill.act("writeoff").await.is(200);
    go_to(&world, "05-02").await;
    let payment = json!({"quick_invoice_id": bill.id, "effective_date": "2031-04-20"});
    shop.try_cash("60", payment).await.is(201);

    let figures = ["received", "written_off", "closing"];
    let month = async |period| rows(&shop, &format!("receivables?{period}"), &figures).await;
    assert_eq!(month(MARCH).await, ["0.00 100.00 0.00"]);
    assert_eq!(month(APRIL).await, ["60.00 -60.00 0.00"]);
    assert_eq!(month(MAY).await, NOTHING);
}
