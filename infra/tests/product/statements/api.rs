//! `/v2/bankstatements` and `/v2/bankentries`.

use shared::domain::limits;

use super::*;
use crate::files::put_bytes;

const ACCOUNT: &str = "DE89370400440532013000";

#[tokio::test]
async fn an_import_does_what_its_preview_says_and_a_second_one_does_nothing() {
    let (world, shop) = World::open().await;
    let exact = shop.create(json!({"invoice_number": "INV-1"})).await;
    let part = shop.create(json!({"invoice_number": "INV-2"})).await;
    let typed = shop.create(json!({"invoice_number": "INV-3"})).await;
    typed.cash("100.00").await;
    let transfers = [
        transfer("2031-05-01", "100.00", "Invoice INV-1").by("Müller & Söhne", ACCOUNT),
        transfer("2031-05-01", "40.00", "INV-2 ORDER 7").reference("ORDER 7"),
        transfer("2031-05-01", "100.00", "INV-3"),
        transfer("2031-04-30", "3.21", "=Interest"),
        transfer("2031-04-29", "-50.00", "Rent"),
    ];
    let file = camt("USD", &transfers);
    let counts = json!({
        "format": "camt",
        "entry_count": 5,
        "booked_count": 1,
        "recorded_count": 1,
        "waiting_count": 2,
        "known_count": 0,
        "left_out_count": 1,
    });
    let matched = |bill: &Bill, flag: u8| json!({"quick_invoice_id": bill.id, "is_certain": flag});

    let answer = send(&shop, "dry_run=1", &file).await.is(200).json();
    assert_has(&answer, counts.clone());
    let sums =
        json!({"currency": "USD", "money_in": "243.21", "money_out": "-50.00", "booked": "100.00"});
    assert_has(&answer, json!({"errors": [], "warnings": [], "sums": [sums]}));
    let entries = &answer["entries"];
    let first = json!({
        "date": "2031-05-01",
        "amount": "100.00",
        "currency": "USD",
        "text": "Invoice INV-1",
        "match": matched(&exact, 1),
        "payer": "Müller & Söhne",
    });
    assert_has(&entries[0], first);
    assert_has(&entries[1], json!({"match": matched(&part, 0), "references": ["ORDER 7"]}));
    assert_eq!(entries[2]["match"], matched(&typed, 0));
    assert_has(&entries[4], json!({"amount": "-50.00", "match": null}));
    assert_eq!(column(entries, "status"), ["booked", "waiting", "recorded", "waiting", "left_out"]);
    assert_eq!(shop.list("bankstatements").await, json!([]));
    assert_eq!(exact.payments().await, [""; 0]);

    let statement = import(&world, &shop, &file).await;
    assert_has(&statement, counts);
    assert_has(&statement, json!({"status": "done", "from": "2031-04-29", "to": "2031-05-01"}));
    let again = preview(&shop, &file).await;
    assert_has(&again[0], json!({"status": "known", "match": matched(&exact, 0)}));
    assert_has(&again[3], json!({"status": "known", "match": null}));
    let repeated = import(&world, &shop, csv_file("USD", &transfers)).await;
    assert_has(&repeated, json!({"known_count": 4, "booked_count": 0, "waiting_count": 0}));
    assert_eq!([exact.payments().await, typed.payments().await], [["100.00"], ["100.00"]]);
    assert_eq!(world.objects("imports"), 0);

    let booked = entry(&shop, &format!("quick_invoice_id={}", exact.id)).await;
    assert_has(&booked, json!({"is_automatic": 1, "payer_account": ACCOUNT, "proposals": []}));
    assert_eq!(booked["transaction_id"], exact.transactions().await[0]["id"]);
    let waiting = "/v2/bankentries?status=waiting&sort=-amount";
    assert_eq!(column(&shop.get(waiting).await.root(200), "amount"), ["40.00", "3.21"]);
    let export = shop.get(&format!("{waiting}&_format=csv")).await.is(200);
    assert_eq!(cells(&export, b',', "text"), ["INV-2 ORDER 7", "'=Interest"]);
}

#[tokio::test]
async fn a_waiting_entry_is_matched_set_aside_and_undone_by_its_own_staff_only() {
    let (world, shop) = World::open().await;
    let contact = shop.add("contact", json!({"last_name": "Ames"})).await["id"].clone();
    let bill = shop.create(json!({"invoice_number": "INV-1", "contact_id": contact})).await;
    let transfers =
        [transfer("2031-05-01", "97.50", "INV-1"), transfer("2031-05-01", "8.00", "Tip")];
    import(&world, &shop, camt("USD", &transfers)).await;
    let short = entry(&shop, "amount=97.50").await;
    let stray = entry(&shop, "text=tip").await;
    let proposal = short["proposals"][0].clone();
    assert_has(&proposal["allocations"][0], json!({"remaining_balance": "2.50", "is_short": 1}));

    let other = world.shop(json!({})).await;
    let foreign = other.create(json!({})).await;
    let reader = shop.user("read_only").await;
    for action in ["match", "ignore", "unmatch"] {
        act(&other, &short, action, proposal.clone()).await.is(404);
        act(&reader, &short, action, proposal.clone()).await.is(403);
    }
    send(&reader, "dry_run=1", camt("USD", &transfers)).await.is(403);
    assert_eq!(other.list("bankentries").await, json!([]));
    assert_eq!(column(&preview(&other, camt("USD", &transfers)).await, "match"), ["null"; 2]);
    let on = |bill: &Bill| json!({"allocations": [{"quick_invoice_id": bill.id}]});
    let foreign_contact = other.add("contact", json!({"last_name": "B"})).await["id"].clone();
    for (fields, named) in [
        (json!({}), "allocations"),
        (on(&foreign), "allocations"),
        (json!({"contact_id": foreign_contact}), "contact_id"),
        (json!({"transaction_id": foreign.cash("97.50").await["id"]}), "transaction_id"),
        (merged(on(&bill), json!({"transaction_id": UNKNOWN_ID})), "transaction_id"),
    ] {
        act(&shop, &short, "match", fields).await.refuses(&[named]);
    }

    assert_eq!(act(&shop, &short, "match", proposal.clone()).await.root(200)["status"], "booked");
    act(&shop, &short, "match", proposal).await.refuses(&["id"]).says("already");
    assert_eq!(bill.read("").await["remaining_balance"], "2.50");
    assert_eq!(act(&shop, &short, "unmatch", json!({})).await.root(200)["status"], "waiting");
    assert_eq!(bill.read("").await["remaining_balance"], "100.00");
    let written_off = json!({"allocations": [{"quick_invoice_id": bill.id, "write_off": 1}]});
    act(&shop, &short, "match", written_off).await.is(200);
    assert_eq!(bill.read("").await["remaining_balance"], "0.00");

    assert_eq!(act(&shop, &stray, "ignore", json!({})).await.root(200)["status"], "ignored");
    act(&shop, &stray, "unmatch", json!({})).await.is(200);
    let credit = act(&shop, &stray, "match", json!({"contact_id": contact})).await.root(200);
    assert_has(
        &credit,
        json!({"status": "booked", "contact_id": contact, "quick_invoice_ids": []}),
    );
    act(&shop, &stray, "unmatch", json!({})).await.is(200);
    let typed = shop.try_cash("8.00", json!({})).await.root(201);
    let recorded =
        act(&shop, &stray, "match", json!({"transaction_id": typed["id"]})).await.root(200);
    assert_has(&recorded, json!({"status": "recorded", "transaction_ids": [typed["id"]]}));
}

#[tokio::test]
async fn a_file_comes_in_three_ways_and_what_it_leaves_open_is_asked() {
    let (world, shop) = World::open().await;
    let either = "Date,Description,Amount\n03/04/2031,Thanks,12.50\n";
    for options in ["", "dry_run=1"] {
        let refused = send(&shop, options, either).await.is(422).says("date_order").json();
        assert_eq!(refused["entries"], json!([]));
    }
    send(&shop, "date_order=ymd&currency=XXY", either).await.refuses(&["date_order", "currency"]);
    let guessed = send(&shop, "dry_run=1&date_order=mdy", either).await.is(200).json();
    assert_has(&guessed["entries"][0], json!({"date": "2031-03-04", "currency": "USD"}));
    assert!(text(&guessed["warnings"][0]).contains("no currency"));
    assert!(column(&guessed["columns"], "heading").contains(&"Amount".into()));
    for file in [&b""[..], b"%PDF-1.7\0\0", b"PK\x03\x04broken", b"<Document>"] {
        assert!(send(&shop, "", file).await.is(422).json()["errors"][0]["message"].is_string());
    }

    let options = "dry_run=1&date_order=dmy&currency=EUR";
    let raw = send(&shop, options, either).await.is(200).json();
    assert_has(&raw["entries"][0], json!({"date": "2031-04-03", "currency": "EUR"}));
    let files = [("file", "May.csv", either.as_bytes())];
    let form = shop.upload(&format!("/v2/bankstatements?{options}"), &[], &files).await;
    let start = async |size: usize, purpose: &str| {
        let fields = json!({"file_name": "May.csv", "file_size_bytes": size, "purpose": purpose});
        shop.try_add("upload", fields).await
    };
    let upload = start(either.len(), "statement").await.root(201);
    put_bytes(&shop, &upload, either.as_bytes()).await.is(200);
    let by_id = format!("{options}&upload_id={}", text(&upload["id"]));
    assert_eq!([form.json(), send(&shop, &by_id, "").await.json()], [raw.clone(), raw]);
    let other = world.shop(json!({})).await;
    send(&other, &by_id, "").await.refuses(&["upload_id"]);

    let most = limits::STATEMENT_BYTES;
    start(most, "statement").await.is(201);
    start(most + 1, "statement").await.refuses(&["file_size_bytes"]);
    start(most, "import").await.refuses(&["file_size_bytes"]);
    send(&shop, "", vec![b' '; most + 1]).await.is(413).says(&most.to_string());

    // A dry run does not use the key up.
    let keyed = shop.with("idempotency-key", "May");
    send(&keyed, options, either).await.is(200);
    let first = send(&keyed, "date_order=dmy", either).await.root(202);
    assert_eq!(send(&keyed, "date_order=dmy", either).await.root(202), first);
    assert_eq!(column(&shop.list("bankstatements").await, "id"), [text(&first["id"])]);
}
