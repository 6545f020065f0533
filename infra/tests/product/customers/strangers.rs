//! Another merchant reaches none of a customer's account, and a reader changes none of it.

use super::*;

/// Ada has an open invoice, credit and a note.
struct Account {
    bill: Bill,
    payment: Value,
    reads: Vec<String>,
    writes: Vec<(Method, String, Value)>,
}

async fn account_of(shop: &Shop, ada: &Customer) -> Account {
    let twin = Customer::add(shop, "Twin", json!({})).await;
    let bill = ada.bill("100").await;
    let payment = ada.prepay("50").await;
    let notes = format!("{}/notes", ada.path);
    let note = shop.post(&notes, json!({"note": {"text": "Ours"}})).await.root(201);
    let payment_path = format!("/v2/transactions/{}", text(&payment["id"]));
    let send = format!("{}/send", bill.path);
    let reads = vec![format!("{}/account", ada.path), notes.clone(), format!("{payment_path}/pdf")];
    let writes = vec![
        (Method::POST, format!("{}/applycredit", bill.path), json!({"credit": {}})),
        (Method::POST, format!("{}/merge", ada.path), json!({"merge": {"contact_id": twin.id}})),
        (Method::POST, send.clone(), json!({"send": {}})),
        (Method::DELETE, send, json!({})),
        (Method::DELETE, format!("{notes}/{}", text(&note["id"])), json!({})),
        (Method::POST, notes, json!({"note": {"text": "Theirs"}})),
        (Method::PUT, payment_path, json!({"transaction": {"allocations": [whole(&bill)]}})),
    ];
    Account { bill, payment, reads, writes }
}

#[tokio::test]
async fn another_merchant_finds_none_of_it() {
    let (world, shop, ada) = open().await;
    let Account { bill, payment, reads, writes } = account_of(&shop, &ada).await;
    let stranger = world.shop(json!({})).await;
    for path in reads {
        stranger.get(&path).await.is(404);
    }
    for (method, path, body) in writes {
        assert_eq!(stranger.send(method, &path, &body).await.status, 404, "{path}");
    }

    let eve = Customer::add(&stranger, "Eve", json!({})).await;
    let eves = eve.prepay("5").await;
    eve.absorb(&ada).await.refuses(&["contact_id"]);
    eve.try_pay("5", json!({"allocations": [whole(&bill)]})).await.refuses(&["allocations"]);
    let refusal = stranger.try_cash("5", json!({"allocations": [whole(&bill)]})).await.is(422);
    assert!(!refusal.text().contains(&ada.id));
    reallocate(&stranger, &eves, &[whole(&bill)]).await.refuses(&["allocations"]);
    let for_ada = json!({"contact_id": ada.id, "allocate": "oldest_first"});
    stranger.try_cash("5", for_ada).await.refuses(&["contact_id"]);
    let to_ada = stranger.change("transaction", &eves["id"], json!({"contact_id": ada.id})).await;
    to_ada.refuses(&["contact_id"]);
    stranger.get(&format!("/v2/reports/statement?contact_id={}", ada.id)).await.is(422);
    stranger.post(&format!("/v2/reports/statements/send?{MAY}"), json!({})).await.is(202);

    assert_eq!(ada.account().await, "100.00 - 50.00 = 50.00");
    assert_eq!(split(&shop, &payment).await, (vec![], "50.00".into()));
    assert_eq!(ada.mail_kinds().await, ["receipt"]);
}

#[tokio::test]
async fn a_reader_sees_all_and_changes_nothing() {
    let (_world, shop, ada) = open().await;
    let Account { reads, mut writes, .. } = account_of(&shop, &ada).await;
    writes.push((Method::POST, format!("/v2/reports/statements/send?{MAY}"), json!({})));
    let reader = shop.user("read_only").await;
    for path in reads {
        reader.get(&path).await.is(200);
    }
    for (method, path, body) in writes {
        assert_eq!(reader.send(method, &path, &body).await.status, 403, "{path}");
    }
    let skip = json!({"location": {"next_invoice_number": 9}});
    shop.user("staff").await.put(&format!("/v2/locations/{}", shop.id), skip).await.is(403);
}
