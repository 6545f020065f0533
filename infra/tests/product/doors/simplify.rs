//! The Python and Node checks run Simplify's own SDKs.

use crate::support::*;

#[tokio::test]
async fn the_vendors_examples_with_every_filter_and_sort() {
    let (world, shop) = World::open().await;
    let api = shop.simplify();
    let tax = api.post("tax", json!({"label": "VAT", "rate": "12.5"})).await;
    let created = api
        .post(
            "invoice",
            json!({
                "memo": "This is a memo",
                "items": [{"amount": "5504", "tax": tax["id"], "quantity": "1"}],
                "email": "customer@example.com",
                "name": "Customer Customer",
                "suppliedDate": "2394839384000",
                "note": "This is a note",
                "reference": "Ref2",
                "currency": "USD",
            }),
        )
        .await;
    assert_has(
        &created,
        json!({
            "status": "DRAFT",
            "subTotal": 5_504,
            "totalTax": 688,
            "total": 6_192,
            "suppliedDate": 2_394_839_384_000_u64,
            "customerName": "Customer Customer",
        }),
    );
    let id = text(&created["id"]);
    let path = format!("invoice/{id}");
    let items = json!([
        {"amount": "5000", "description": "updated description", "quantity": "5", "reference": "ref111"},
        {"amount": "6000", "quantity": "10"},
    ]);
    let address = json!({
        "zip": "n/a",
        "name": "Simplify Updated",
        "state": "Co. Wicklow",
        "line1": "Painted Post",
        "country": "IE",
    });
    let fields = json!({
        "memo": "updated memo",
        "items": items,
        "status": "OPEN",
        "billingAddress": address,
        "discountRate": 10,
        "lateFee": 500,
        "dueDate": 1_937_059_200_000_u64,
    });
    let updated = api.put(&path, fields).await;
    assert_has(
        &updated,
        json!({"status": "OPEN", "totalDiscount": 8_500, "total": 76_500, "isLate": false}),
    );
    assert_has(&updated["billingAddress"], address);
    assert_eq!(shop.mail_to("customer@example.com").await.len(), 1);
    assert!(
        !shop
            .payer
            .get(&text(&updated["payUrl"]))
            .await
            .says("updated memo")
            .text()
            .contains("This is a note")
    );
    assert_has(
        &api.post("invoice", json!({"invoiceToCopy": id, "reference": "Other", "type": "MOBILE"}))
            .await,
        json!({"status": "DRAFT", "total": 76_500}),
    );
    world.jump("2031-05-20T16:01:00Z").await;
    assert_has(&api.get(&path).await, json!({"isLate": true, "total": 77_000}));
    assert_eq!(api.put(&path, json!({"status": "PAID"})).await["payment"]["amount"], 77_000);

    let customer = text(&created["customer"]["id"]);
    let number = text(&created["invoiceId"]);
    let filters = format!(
        "amount]=77000:1 customer]={customer}:2 dateCreatedMin]=1937059200000:0 \
            dateCreatedMax]=1937059200000:2 datePaidMin]=1:1 datePaidMax]=1:0 id]={id}:1 \
            invoiceId]={number}:1 reference]=ref2:1 status]=PAID:1 statuses]=PAID,DRAFT:2 \
            text]=000000:2 type]=WEB:1 types]=WEB,MOBILE:2"
    );
    for (filter, total) in filters.split(' ').map(|case| case.split_once(':').unwrap()) {
        assert_eq!(
            api.get(&format!("invoice?max=30&filter[{filter}")).await["total"].to_string(),
            total,
            "{filter}"
        );
    }
    for sort in ["id", "invoiceDate", "dueDate", "datePaid", "customer", "status", "dateCreated"] {
        assert_eq!(
            column(&api.get(&format!("invoice?sorting[{sort}]=asc&offset=1")).await["list"], "id")
                .len(),
            1
        );
    }
    assert_eq!(api.get("invoice?sorting[dateCreated]=asc").await["list"][0]["id"], id);
    api.call(Method::GET, "invoice?filter[other]=1", "").await.is(400).says("criteria.invalid");
    api.call(Method::DELETE, &path, "").await.is(200);
    api.call(Method::GET, &path, "").await.is(404).says("object.not.found");
}

#[tokio::test]
async fn what_is_not_properly_signed_gets_the_vendors_error() {
    let (_world, shop) = World::open().await;
    let good = shop.simplify();
    let stale = jiff::Timestamp::now().as_millisecond() - 360_000;
    for (name, value, code) in [
        ("alg", json!("none"), "auth.bad.algol"),
        ("kid", json!("sbpb_other"), "auth.bad.kid"),
        ("api.simplifycommerce.com/timestamp", json!(stale), "auth.bad.timestamp"),
        ("api.simplifycommerce.com/nonce", json!(""), "auth.bad.nonce"),
        ("api.simplifycommerce.com/uri", json!("http://127.0.0.1/v1/api/tax"), "auth.bad.uri"),
    ] {
        let mut api = good.clone();
        api.claims[name] = value;
        assert_has(
            &api.call(Method::GET, "invoice", "").await.is(401).json()["error"],
            json!({"code": code, "fieldErrors": []}),
        );
    }
    let mut other = good.clone();
    other.secret[0] ^= 1;
    other.call(Method::POST, "invoice", "{}").await.is(401).says("auth.bad.sig");
    shop.payer.post("/v1/api/invoice", json!({})).await.is(401).says("auth.bad.jws");
    good.call(Method::POST, "invoice", "[").await.is(400).says("validation");
    assert_eq!(
        column(
            &good.call(Method::POST, "invoice", "{}").await.is(400).json()["error"]["fieldErrors"],
            "field"
        ),
        ["name", "email"]
    );
    good.call(Method::POST, "payment", "{}").await.is(405).says("no card data");
}

#[tokio::test]
async fn a_refund_is_made_once_for_its_replay_id_and_a_refused_one_keeps_the_id_free() {
    let (_world, shop) = World::open().await;
    let api = shop.simplify();
    let bill = shop.create(json!({})).await;
    let payment = bill.cash("100").await["id"].clone();
    let refund = async |amount: u32| {
        let fields = json!({"payment": payment, "amount": amount, "replayId": "once"});
        api.call(Method::POST, "refund", &fields.to_string()).await
    };

    let too_much = refund(10_001).await.is(400).json();
    assert_eq!(too_much["error"]["code"], "refund.insufficient.balance");
    assert_eq!(column(&too_much["error"]["fieldErrors"], "field"), ["amount"]);

    let first = refund(500).await.is(200).json();
    assert_has(&first, json!({"amount": 500, "replayId": "once"}));
    assert_eq!(first["payment"]["id"], payment);
    assert_eq!(refund(500).await.is(200).json(), first);
    refund(600).await.is(400).says("used for a different request");
    assert_eq!(api.get(&format!("payment/{}", text(&payment))).await["amountRemaining"], 9_500);
}
