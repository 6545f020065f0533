//! Which transfers are booked without asking, what is proposed for the rest, and overlapping files.

use super::*;

const DAY: &str = "2031-04-30";
const IBAN: &str = "DE89370400440532013000";

async fn customer(shop: &Shop, company: &str) -> String {
    text(&shop.add("contact", json!({"company_name": company, "last_name": "Buyer"})).await["id"])
}

async fn numbered(shop: &Shop, number: &str, amount: &str, more: Value) -> Bill {
    let fields =
        json!({"invoice_number": number, "item_list": {"Work": amount}, "currency": "EUR"});
    shop.create(merged(fields, more)).await
}

/// With a bank account in euros, so that its invoices have references.
async fn open() -> (World, Shop) {
    let (world, shop) = World::open().await;
    shop.add("bankaccount", json!({"currency": "EUR", "holder": "Shop", "iban": IBAN})).await;
    (world, shop)
}

async fn reference_of(bill: &Bill) -> String {
    text(&bill.read("").await["payment_reference"])
}

async fn paid(bill: &Bill) -> Vec<String> {
    bill.payments().await
}

#[tokio::test]
async fn only_a_checked_reference_or_a_whole_number_with_the_exact_amount_is_certain() {
    let (_world, shop) = open().await;
    let one = numbered(&shop, "INV-1", "100.00", json!({})).await;
    let long = numbered(&shop, "2031/007", "70.00", json!({})).await;
    let other = numbered(&shop, "INV-2", "100.00", json!({})).await;
    numbered(&shop, "TWICE-5", "55.00", json!({})).await;
    numbered(&shop, "TWICE-5", "55.00", json!({})).await;
    let reference = reference_of(&other).await;
    let grouped: Vec<_> = reference.as_bytes().chunks(4).map(String::from_utf8_lossy).collect();
    let mistyped = format!(
        "{}{}",
        &reference[..reference.len() - 1],
        if reference.ends_with('1') { 2 } else { 1 }
    );

    let certain = |bill: &Bill| json!([bill.id, 1]);
    let proposed = |bill: &Bill| json!([bill.id, 0]);
    let cases = [
        ("100.00", "Invoice INV-1, thanks".to_owned(), certain(&one)),
        ("100.00", "inv 1".into(), certain(&one)),
        ("100.00", "SVWZ+INV1 2 May".into(), certain(&one)),
        ("100.00", "INV-12".into(), Value::Null),
        ("100.00", "INV-10 INV-21".into(), Value::Null),
        ("100.00", "INV-1-2".into(), proposed(&one)),
        ("100.00", "INV-1A".into(), proposed(&one)),
        ("99.99", "INV-1".into(), proposed(&one)),
        ("100.00", "INV-1 INV-2".into(), proposed(&one)),
        ("-100.00", "INV-1".into(), Value::Null),
        ("70.00", "Rechnung Nr.2031/007".into(), certain(&long)),
        ("70.00", "2031/7".into(), proposed(&long)),
        ("70.00", "2031/0071".into(), Value::Null),
        ("30.00", grouped.join(" ").to_lowercase(), certain(&other)),
        ("30.00", format!("Ref:{reference} INV-2"), certain(&other)),
        ("30.00", mistyped, Value::Null),
    ];
    for (amount, words, expected) in cases {
        let found =
            &preview(&shop, camt("EUR", &[transfer(DAY, amount, &words)])).await[0]["match"];
        let found =
            found.as_object().map(|found| json!([found["quick_invoice_id"], found["is_certain"]]));
        assert_eq!(found.unwrap_or_default(), expected, "{amount} {words}");
    }
    let two_fit = preview(&shop, camt("EUR", &[transfer(DAY, "55.00", "TWICE-5")])).await;
    assert_eq!(two_fit[0]["match"]["is_certain"], 0);
    numbered(&shop, "INV-12", "100.00", json!({})).await;
    let broken = preview(&shop, camt("EUR", &[transfer(DAY, "100.00", "INV-1 2")])).await;
    assert_eq!(broken[0]["match"]["is_certain"], 0);
    let second_payer = "</TxDtls><TxDtls><RmtInf><Ustrd>Another payer</Ustrd></RmtInf></TxDtls>";
    let batch =
        camt("EUR", &[transfer(DAY, "900.00", &reference)]).replace("</TxDtls>", second_payer);
    assert_eq!(preview(&shop, batch).await[0]["match"]["is_certain"], 0);
    let in_dollars = preview(&shop, camt("USD", &[transfer(DAY, "100.00", &reference)])).await;
    assert_eq!(in_dollars[0]["match"], Value::Null);
}

#[tokio::test]
async fn overlapping_statements_book_nothing_twice_and_two_equal_transfers_are_both_booked() {
    let (world, shop) = open().await;
    let halves = numbered(&shop, "A-1", "100.00", json!({})).await;
    let twice = numbered(&shop, "A-2", "80.00", json!({})).await;
    let half = transfer("2031-04-29", "50.00", &reference_of(&halves).await).by("Ada", IBAN);
    let whole = transfer(DAY, "80.00", "A-2").by("Bob", "");
    let rent = transfer("2031-04-28", "7.00", "Rent");

    import(&world, &shop, csv_file("EUR", &[rent.clone(), half.clone()])).await;
    let later = [half.clone(), half.clone(), whole.clone(), whole.clone()];
    import(&world, &shop, csv_file("EUR", &later)).await;
    let with_ids = [
        rent.id("1"),
        half.clone().id("2"),
        half.clone().id("3"),
        whole.clone().id("4"),
        whole.id("5"),
    ];
    // Sent twice at once, in another format.
    let file = camt("EUR", &with_ids);
    let (first, second) = tokio::join!(send(&shop, "", &file), send(&shop, "", &file));
    assert_eq!((first.status, second.status), (202, 202));
    world.settle().await;
    assert_eq!(paid(&halves).await, ["50.00", "50.00"]);
    assert_eq!(paid(&twice).await, ["80.00", "80.00"]);
    assert_eq!(column(&shop.list("bankentries").await, "id").len(), 5);

    // Another format may word it otherwise, and give the value date.
    let open = numbered(&shop, "A-3", "100.00", json!({})).await;
    let reference = reference_of(&open).await;
    import(&world, &shop, camt("EUR", &[transfer(DAY, "40.00", "").reference(&reference).id("6")]))
        .await;
    let reworded = transfer("2031-05-01", "40.00", &format!("SEPA credit {reference}"));
    import(&world, &shop, csv_file("EUR", &[reworded])).await;
    let notification = camt("EUR", &[transfer(DAY, "40.00", "").reference(&reference).id("7")]);
    let notification =
        notification.replace("BkToCstmrStmt", "BkToCstmrDbtCdtNtfctn").replace("Stmt>", "Ntfctn>");
    import(&world, &shop, notification).await;
    assert_eq!(paid(&open).await, ["40.00"]);
    // The bank's own id tells a second transfer from the first.
    import(&world, &shop, camt("EUR", &[transfer(DAY, "40.00", "").reference(&reference).id("8")]))
        .await;
    assert_eq!(paid(&open).await, ["40.00", "40.00"]);
    // Not so in a download of several days, which would have had the first too.
    let renumbered = [
        transfer("2031-04-01", "1.00", "Fee"),
        transfer(DAY, "40.00", "").reference(&reference).id("9"),
    ];
    import(&world, &shop, camt("EUR", &renumbered)).await;
    assert_eq!(paid(&open).await, ["40.00", "40.00"]);
}

#[tokio::test]
async fn a_transfer_that_was_typed_in_is_recognised_and_one_that_was_taken_back_is_not_booked() {
    let (world, shop) = open().await;
    let [whole, part, weekly, back] = [
        numbered(&shop, "B-1", "100.00", json!({})).await,
        numbered(&shop, "B-2", "100.00", json!({})).await,
        numbered(&shop, "B-3", "100.00", json!({})).await,
        numbered(&shop, "B-4", "61.00", json!({})).await,
    ];
    whole.cash("100.00").await;
    part.cash("30.00").await;
    let last_week = json!({"quick_invoice_id": weekly.id, "effective_date": "2031-04-23"});
    shop.try_cash("25.00", last_week).await.is(201);
    let part_paid = transfer(DAY, "30.00", &reference_of(&part).await);
    let file = [
        transfer("2031-04-10", "100.00", "B-1"),
        part_paid.clone(),
        part_paid,
        transfer(DAY, "25.00", &reference_of(&weekly).await),
        transfer("2031-04-29", "61.00", "B-4"),
        transfer(DAY, "-61.00", "Recall").reversal(),
    ];
    import(&world, &shop, camt("EUR", &file)).await;
    assert_eq!(paid(&whole).await, ["100.00"]);
    assert_eq!(paid(&part).await, ["30.00", "30.00"], "only one of the two was typed in");
    assert_eq!(paid(&weekly).await, ["25.00"]);
    assert!(paid(&back).await.is_empty());
    let waiting = shop.list("bankentries?status=waiting&sort=amount").await;
    assert_eq!(column(&waiting, "amount"), ["-61.00", "25.00", "61.00"]);
}

#[tokio::test]
async fn a_transfer_counts_from_its_day_but_moves_no_closed_month_also_when_it_is_matched_anew() {
    let (world, shop) = open().await;
    let terms = json!({"issue_date": "2031-04-01", "due_date": "2031-05-10", "late_fee": "5.00"});
    let in_time = numbered(&shop, "C-1", "100.00", terms.clone()).await;
    let filed = numbered(&shop, "C-2", "60.00", json!({"issue_date": "2031-04-01"})).await;
    let meant = numbered(&shop, "C-3", "60.00", json!({"issue_date": "2031-04-01"})).await;
    shop.set_up(json!({"books_closed_through": "2031-04-30"})).await;
    world.jump("2031-05-12T15:00:00Z").await;
    assert_eq!(in_time.balance().await, "105.00 1");

    let file = [transfer("2031-04-28", "60.00", "C-2"), transfer("2031-05-09", "100.00", "C-1")];
    import(&world, &shop, camt("EUR", &file)).await;
    assert_eq!(in_time.balance().await, "0.00 2");
    let owed_on =
        async |day: &str| text(&shop.list(&format!("reports/aging?as_of={day}")).await[0]["total"]);
    assert_eq!([owed_on("2031-04-30").await, owed_on("2031-05-01").await], ["220.00", "160.00"]);

    let wrong = entry(&shop, "amount=60.00").await;
    act(&shop, &wrong, "unmatch", json!({})).await.is(200);
    import(&world, &shop, camt("EUR", &file)).await;
    assert_eq!(filed.balance().await, "60.00 1", "an undone match is not made again");
    act(&shop, &wrong, "match", json!({"allocations": [{"quick_invoice_id": meant.id}]}))
        .await
        .is(200);
    assert_eq!(meant.balance().await, "0.00 2");
    assert_eq!([owed_on("2031-05-01").await, owed_on("2031-05-12").await], ["160.00", "60.00"]);
}

#[tokio::test]
async fn proposals_cover_several_invoices_a_part_a_known_account_and_a_short_payment() {
    let (world, shop) = open().await;
    let acme = json!({"contact_id": customer(&shop, "Müller GmbH").await});
    let mut bills = Vec::new();
    for (number, amount) in
        [("D-1", "10.00"), ("D-2", "200.00"), ("D-3", "310.00"), ("D-4", "1000.00")]
    {
        bills.push(numbered(&shop, number, amount, acme.clone()).await);
    }
    import(
        &world,
        &shop,
        camt("EUR", &[transfer("2031-04-20", "10.00", "D-1").by("Holding", IBAN)]),
    )
    .await;
    let file = [
        transfer(DAY, "510.00", "D-3, D-2"),
        transfer(DAY, "400.00", "Part of D-4"),
        transfer(DAY, "1310.00", "April").by("Somebody", IBAN),
        transfer(DAY, "985.00", "D-4 less charges"),
        transfer(DAY, "200.00", "Thanks").by("MUELLER", ""),
    ];
    import(&world, &shop, camt("EUR", &file)).await;

    let proposed = async |amount: &str| {
        let proposal = entry(&shop, &format!("amount={amount}")).await["proposals"][0].clone();
        let shares = proposal["allocations"].as_array().unwrap().iter().map(|share| {
            let place = bills.iter().position(|bill| share["quick_invoice_id"] == bill.id).unwrap();
            format!("D-{} {}", place + 1, text(&share["amount"]))
        });
        format!("{}: {}", text(&proposal["basis"]), shares.collect::<Vec<_>>().join(", "))
    };
    assert_eq!(proposed("510.00").await, "number: D-3 310.00, D-2 200.00");
    assert_eq!(proposed("400.00").await, "number: D-4 400.00");
    assert_eq!(proposed("1310.00").await, "account: D-3 310.00, D-4 1000.00");
    assert_eq!(proposed("985.00").await, "number: D-4 985.00");
    assert_eq!(proposed("200.00").await, "name: D-2 200.00");

    let short = entry(&shop, "amount=985.00").await;
    let written_off = json!({"allocations": [{"quick_invoice_id": bills[3].id, "write_off": 1}]});
    act(&shop, &short, "match", written_off).await.is(200);
    assert_eq!(bills[3].read("").await["remaining_balance"], "0.00");
    act(&shop, &short, "unmatch", json!({})).await.is(200);
    assert_eq!(bills[3].balance().await, "1000.00 1");
}

#[tokio::test]
async fn a_payment_that_was_typed_in_elsewhere_or_long_before_is_asked_about() {
    let (world, shop) = open().await;
    let [ada, bob] = [customer(&shop, "Ada").await, customer(&shop, "Bob").await];
    let of = |contact: &str| json!({"contact_id": contact, "issue_date": "2031-03-01"});
    let mut bills = Vec::new();
    for (number, contact) in
        [("E-1", &ada), ("E-2", &ada), ("E-3", &bob), ("E-4", &bob), ("E-5", &bob)]
    {
        bills.push(numbered(&shop, number, "100.00", of(contact)).await);
    }
    bills[0].cash("100.00").await;
    bills[2].cash("100.00").await;
    let last_month = json!({"quick_invoice_id": bills[4].id, "effective_date": "2031-03-30"});
    shop.try_cash("100.00", last_month).await.is(201);

    let file = ["E-2", "E-4", "E-3", "E-5"].map(|number| transfer(DAY, "100.00", number));
    import(&world, &shop, camt("EUR", &file)).await;
    let statuses = column(&shop.list("bankentries?sort=text").await, "status");
    assert_eq!(statuses, ["waiting", "recorded", "booked", "waiting"]);
}

#[tokio::test]
async fn a_transfer_that_came_in_time_owes_no_late_fee_also_if_its_month_is_closed() {
    let (world, shop) = open().await;
    let bill =
        numbered(&shop, "F-1", "100.00", json!({"due_date": "2031-05-28", "late_fee": "5.00"}))
            .await;
    world.jump("2031-05-30T15:00:00Z").await;
    world.jump("2031-06-02T15:00:00Z").await;
    shop.set_up(json!({"books_closed_through": "2031-05-31"})).await;
    import(&world, &shop, camt("EUR", &[transfer("2031-05-27", "100.00", "F-1")])).await;
    assert_eq!(bill.balance().await, "0.00 2");
    assert_eq!(shop.list("reports/aging?as_of=2031-05-31").await[0]["total"], "105.00");
}
