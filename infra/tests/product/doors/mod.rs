//! The other vendors' doors, and what must hold across all four.

mod fuzz;
mod kvass;
mod quaderno;
mod simplify;

use crate::support::*;

/// One of 119.00, due on 20 May, through each door.
async fn one_through_each(shop: &Shop) -> Vec<Bill> {
    let quaderno = shop.quaderno();
    let simplify = shop.simplify();
    let kvass = shop.kvass();
    let email = "payer@example.com";
    let line = json!({
        "description": "A",
        "quantity": 2,
        "unit_price": 50,
        "tax_rate": 19,
        "tax_1_rate": 19,
        "tax_1_name": "VAT",
    });
    let paya = shop.priced(json!({"lines": [line], "tags": ["a"], "late_fee": 0})).await.id;
    let fields = json!({
        "contact": {"first_name": "Q", "email": email},
        "due_date": "2031-05-20",
        "state": "sent",
        "items_attributes": [line],
    });
    let second = quaderno.post("/api/invoices.json", fields).await.is(201).json();
    let tax = simplify.post("tax", json!({"label": "VAT", "rate": 19})).await;
    let fields = json!({
        "name": "Sam Doe",
        "email": email,
        "dueDate": 1_937_059_200_000_u64,
        "items": [{"amount": 5_000, "quantity": 2, "tax": tax["id"]}],
    });
    let third = text(&simplify.post("invoice", fields).await["id"]);
    simplify.put(&format!("invoice/{third}"), json!({"status": "OPEN"})).await;
    let user = kvass
        .post("/users", json!({"first_name": "K", "last_name": "Doe", "email": email}))
        .await
        .is(200)
        .json();
    let fields = json!({
        "user": user["_id"]["$oid"],
        "amount": 110,
        "fee": 9,
        "currency": "USD",
        "account_number": "1",
        "due_date": 1_937_059_200,
    });
    let fourth = kvass.post("/invoices", fields).await.is(200).json();
    let mut bills = Vec::new();
    for id in [paya, text(&second["secure_id"]), third, text(&fourth["_id"]["$oid"])] {
        bills.push(shop.bill(&shop.list(&format!("quickinvoices/{id}")).await));
    }
    bills
}

/// What is left to pay and the state, as each door says them.
async fn through_each(shop: &Shop, bill: &Bill) -> [String; 4] {
    let quaderno = shop.quaderno().get(&format!("/api/invoices/{}", bill.id)).await.is(200).json();
    let simplify = shop.simplify().get(&format!("invoice/{}", bill.id)).await;
    let kvass = shop.kvass().get(&format!("/invoices/{}", bill.id)).await.is(200).json();
    [
        bill.balance().await,
        format!("{} {}", quaderno["balance_cents"], text(&quaderno["state"])),
        format!("{} {}", simplify["amountDue"], text(&simplify["status"])),
        format!("{} {}", decimal(&kvass["remaining_amount"]).normalize(), text(&kvass["status"])),
    ]
}

async fn write_back_through_each(shop: &Shop, bill: &Bill) {
    let before = (
        bill.read("tags").await,
        shop.list(&format!("quickinvoices/{}/history?kind=edited", bill.id)).await,
    );
    bill.edit(before.0.clone()).await.is(200);
    for (api, path) in [(shop.quaderno(), "/api/v1/invoices"), (shop.kvass(), "/invoices")] {
        let path = format!("{path}/{}", bill.id);
        api.put(&path, api.get(&path).await.json()).await.is(200);
    }
    let simplify = shop.simplify();
    let path = format!("invoice/{}", bill.id);
    simplify.put(&path, simplify.get(&path).await).await;
    assert_eq!(
        (
            bill.read("tags").await,
            shop.list(&format!("quickinvoices/{}/history?kind=edited", bill.id)).await
        ),
        before
    );
}

#[tokio::test]
async fn an_invoice_of_any_door_reads_the_same_is_reminded_and_paid_and_survives_being_written_back()
 {
    let (world, shop) = World::open().await;
    let bills = one_through_each(&shop).await;
    for bill in &bills {
        write_back_through_each(&shop, bill).await;
        assert_eq!(
            through_each(&shop, bill).await,
            ["119.00 1", "11900 sent", "11900 OPEN", "119 CREATED"]
        );
        bill.cash("19").await;
        assert_eq!(
            through_each(&shop, bill).await,
            ["100.00 3", "10000 partial", "10000 OPEN", "100 CREATED"]
        );
    }
    world.jump("2031-05-20T13:00:00Z").await;
    for bill in &bills {
        assert_eq!(bill.last_mail().await["kind"], "reminder_due");
        bill.pay("100").await;
        write_back_through_each(&shop, bill).await;
        assert_eq!(through_each(&shop, bill).await, ["0.00 2", "0 paid", "0 PAID", "0 DONE"]);
    }
}

#[tokio::test]
async fn every_door_reads_an_invoice_with_a_schedule_and_writing_it_back_changes_nothing() {
    let (world, shop) = World::open().await;
    let mut bills = one_through_each(&shop).await;
    shop.add("item", json!({"code": "A", "description": "A", "unit_price": 119, "unit": "days"}))
        .await;
    bills.push(shop.priced(json!({"lines": [{"item_code": "A"}]})).await);
    let plan =
        json!([{"due_date": "2031-05-10", "amount": 19, "deposit": 1}, {"due_date": "2031-06-10"}]);
    for bill in &bills {
        bill.edit(json!({"installments": plan})).await.is(200);
        write_back_through_each(&shop, bill).await;
    }
    world.jump("2031-05-12T13:00:00Z").await;
    for bill in &bills {
        let simplify = shop.simplify();
        let path = format!("invoice/{}", bill.id);
        assert_eq!(through_each(&shop, bill).await[1], "11900 late");
        assert_eq!(simplify.get(&path).await["isLate"], true);
        bill.cash("19").await;
        write_back_through_each(&shop, bill).await;
        assert_eq!(
            through_each(&shop, bill).await,
            ["100.00 3", "10000 partial", "10000 OPEN", "100 CREATED"]
        );

        let before = bill.read("").await;
        let at_quaderno = format!("/api/invoices/{}", bill.id);
        let noted =
            merged(shop.quaderno().get(&at_quaderno).await.json(), json!({"notes": "Noted"}));
        shop.quaderno().put(&at_quaderno, noted).await.is(200);
        simplify.put(&path, merged(simplify.get(&path).await, json!({"memo": "Memo"}))).await;
        let after = bill.read("").await;
        assert_eq!(
            (&after["installments"], &after["lines"]),
            (&before["installments"], &before["lines"])
        );
    }
}

#[tokio::test]
async fn no_door_opens_another_merchants_records_or_lets_a_reader_write() {
    let (world, shop) = World::open().await;
    let bill = one_through_each(&shop).await.remove(2);
    let payment = text(&bill.cash("1").await["id"]);
    let seen = shop.quaderno().get(&format!("/api/invoices/{}", bill.id)).await.json();
    let contact = text(&bill.read("").await["contact_id"]);
    let tax = text(&shop.simplify().get("tax").await["list"][0]["id"]);
    let issuer = text(&shop.kvass().get("/issuers").await.json()[0]["_id"]["$oid"]);
    let stranger = world.shop(json!({})).await;
    let mut reader = shop.clone();
    let user = shop.add("user", json!({"username": "r", "role": "read_only"})).await;
    for door in ["quaderno", "simplify", "kvass"] {
        reader.keys = merged(
            reader.keys,
            shop.add("doorkey", json!({"door": door, "user_id": user["id"]})).await,
        );
    }
    let id = &bill.id;
    let number = &seen["id"];
    let before = bill.read("contact").await;
    let paths = [
        format!("/api/invoices/{number}"),
        format!("/api/invoices/{id}"),
        format!("/api/invoices/{id}/payments"),
        format!("/api/invoices/{id}/payments/{payment}"),
        format!("/api/contacts/{}", seen["contact"]["id"]),
        format!("/invoices/{id}"),
        format!("/users/{contact}"),
        format!("/issuers/{issuer}"),
        format!("/payments/{payment}"),
        format!("invoice/{id}"),
        format!("invoiceItem/{id}-1"),
        format!("customer/{contact}"),
        format!("tax/{tax}"),
        format!("payment/{payment}"),
    ];
    let body = json!({"notes": "x", "memo": "x", "message": "x", "name": "xx", "first_name": "x", "amount": 1});
    for (path, method) in paths.iter().flat_map(|path| {
        [Method::GET, Method::PUT, Method::POST, Method::DELETE].map(|method| (path, method))
    }) {
        let call = async |shop: &Shop| match path.split('/').next().unwrap().is_empty() {
            true => {
                if path.starts_with("/api") { shop.quaderno() } else { shop.kvass() }
                    .send(method.clone(), path, &body)
                    .await
            }
            false => shop.simplify().call(method.clone(), path, &body.to_string()).await,
        };
        assert!([404, 405].contains(&call(&stranger).await.status), "{method} {path}");
        assert_eq!(call(&reader).await.status == 200, method == Method::GET, "{method} {path}");
    }
    stranger.quaderno().get(&format!("/api/invoices/{id}/deliver")).await.is(404);
    reader.quaderno().get(&format!("/api/invoices/{id}/deliver")).await.is(401);
    for (path, body) in [
        ("refund", json!({"payment": payment, "amount": 1})),
        ("invoice", json!({"invoiceToCopy": id})),
        ("invoice", json!({"customer": contact})),
    ] {
        assert!([400, 404].contains(
            &stranger.simplify().call(Method::POST, path, &body.to_string()).await.status
        ));
    }
    for path in ["/invoices", "/users", "/issuers", "/payments", "/api/invoices", "/api/contacts"] {
        assert_eq!(
            if path.starts_with("/api") { stranger.quaderno() } else { stranger.kvass() }
                .get(path)
                .await
                .json(),
            json!([])
        );
    }
    for path in ["invoice", "customer", "tax", "payment", "refund"] {
        assert_eq!(stranger.simplify().get(path).await["total"], 0);
    }
    assert_eq!(bill.read("contact").await, before);

    shop.add("doorkey", json!({"door": "quaderno"})).await;
    shop.quaderno().get("/api/ping").await.is(401);
}
