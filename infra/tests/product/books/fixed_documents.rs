//! An issued document stays as it was issued.

use super::*;

fn seller(word: &str, tax_number: &str) -> Value {
    json!({
        "name": format!("{word} Name"),
        "address1": format!("{word} Street"),
        "country": "DE",
        "tax_number": tax_number,
    })
}

/// An invoice that can be an e-invoice, and its contact.
async fn issue(shop: &Shop) -> (Bill, Value) {
    shop.set_up(seller("Old", "DE111111111")).await;
    shop.configure(json!({"payment_instructions": "Old Bank"})).await.is(200);
    let contact = shop.add("contact", json!({"last_name": "Buyer", "country": "DE"})).await;
    let fields = json!({"invoice_number": "7", "contact_id": contact["id"]});
    (taxed(shop, "100", "19", fields).await, contact["id"].clone())
}

async fn move_both(shop: &Shop, contact: &Value) {
    shop.set_up(merged(seller("New", "DE222222222"), json!({"language": "fr"}))).await;
    shop.configure(json!({"payment_instructions": "New Bank"})).await.is(200);
    let moved = json!({"last_name": "Renamed", "tax_number": "DE333333333", "language": "es"});
    shop.change("contact", contact, moved).await.is(200);
}

#[tokio::test]
async fn a_change_of_the_seller_or_the_buyer_changes_no_document() {
    let (_world, shop) = open().await;
    let (bill, contact) = issue(&shop).await;
    let note = bill.credit(json!({"amount": "19"})).await.root(201);
    let payment = bill.cash("100").await;
    let base = format!("/quickinvoice/{}", bill.id);
    let links = [
        bill.pay_url.clone(),
        format!("{base}/invoice.pdf"),
        format!("{base}/invoice.xml"),
        format!("{base}/documents/{}/receipt.pdf", text(&payment["id"])),
        text(&note["pdf_url"]),
        text(&note["xml_url"]),
    ];
    let mut before = Vec::new();
    for link in &links {
        before.push(shop.payer.get(link).await.is(200).bytes);
    }
    move_both(&shop, &contact).await;
    for (link, before) in links.iter().zip(before) {
        assert!(shop.payer.get(link).await.is(200).bytes == before, "{link} has changed");
    }
    assert_says(&bill.page().await.text(), &["Old Name", "Old Street", "DE111111111"], &["New "]);
    assert_eq!(bill.read("").await["revision"], 1);
}

#[tokio::test]
async fn an_edit_of_what_is_printed_makes_the_next_revision() {
    let (world, shop) = open().await;
    let draft = shop.create(json!({"draft": 1})).await;
    assert_eq!(draft.edit(json!({"title": "Other"})).await.root(200)["revision"], Value::Null);
    shop.get(&format!("{}/pdf?revision=1", draft.path)).await.is(404);

    let (bill, _) = issue(&shop).await;
    let pdf = async |query: &str| shop.get(&format!("{}/pdf?{query}", bill.path)).await;
    let first = pdf("revision=1").await.is(200).bytes;
    let unprinted = json!({"private_note": "Slow payer", "allow_partial_pay": 1, "tags": ["a"]});
    assert_eq!(bill.edit(unprinted).await.root(200)["revision"], 1);
    go_to(&world, "04-10").await;
    bill.cash("10").await;
    let edit = json!({"lines": [line("200", "19")], "title": "More"});
    assert_eq!(bill.edit(edit.clone()).await.root(200)["revision"], 2);
    assert_eq!(bill.edit(edit).await.root(200)["revision"], 2);

    assert!(pdf("revision=1").await.is(200).bytes == first);
    let second = printed(&world, &shop, revision(&bill.id, 2)).await;
    assert_says(
        &second,
        &["Invoice-7-Revision-2.pdf", "2 (April 10, 2031)", "More", "238.00"],
        &["10.00", "Slow"],
    );
    shop.get(&format!("{}/xml?revision=1", bill.path)).await.is(200).says("119.00");
    let listed = shop.get(&format!("{}/revisions", bill.path)).await.root(200);
    assert_eq!(column(&listed, "amount_due"), ["119.00", "238.00"]);
    pdf("revision=3").await.is(404);
    pdf("revision=0").await.refuses(&["revision"]);
    world.shop(json!({})).await.get(&format!("{}/pdf?revision=1", bill.path)).await.is(404);
}

#[tokio::test]
async fn an_open_invoice_can_be_refreshed_and_its_earlier_documents_stay() {
    let (world, shop) = open().await;
    let (bill, contact) = issue(&shop).await;
    let payment = bill.cash("10").await;
    assert_eq!(bill.act("refresh").await.root(200)["revision"], 1);
    move_both(&shop, &contact).await;
    for _ in 0..2 {
        assert_eq!(bill.act("refresh").await.root(200)["revision"], 2);
    }
    let new = ["New Name", "New Street", "DE222222222", "Renamed", "DE333333333"];
    assert_says(
        &bill.page().await.text(),
        &[&new[..], &["New Bank", r#"lang="es""#]].concat(),
        &["Old "],
    );
    for document in [revision(&bill.id, 1), receipt(&bill.id, &payment["id"])] {
        assert_says(&printed(&world, &shop, document).await, &["Old Name", "Buyer"], &new);
    }
}

#[tokio::test]
async fn a_receipt_never_changes_and_has_a_name_of_its_own() {
    let (world, shop) = open().await;
    let bill = shop.create(json!({"item_list": {"Work": "525"}, "invoice_number": "7"})).await;
    let first = bill.cash("100").await;
    let words =
        async |payment: &Value| printed(&world, &shop, receipt(&bill.id, &payment["id"])).await;
    let before = words(&first).await;
    assert_says(&before, &["Receipt-7-1.pdf", "$425.00"], &[]);

    let second = bill.cash("425").await;
    shop.refund(&first, "30", json!({})).await.is(201);
    shop.change("transaction", &first["id"], json!({"check_number": "12"})).await.is(200);
    for verb in ["remove", "add"] {
        bill.relink(verb, &first["id"]).await.is(200);
    }
    bill.edit(json!({"title": "Other"})).await.is(200);
    assert_eq!(words(&first).await, before);
    assert_says(&words(&second).await, &["Receipt-7-2.pdf", "$0.00"], &[]);
}

#[tokio::test]
async fn a_lock_holds_all_that_is_printed_and_each_error_names_its_field() {
    let (_world, shop) = open().await;
    shop.set_up(json!({"lock_issued": 1})).await;
    let bill = shop.create(json!({"late_fee": "5", "email": "old@example.com"})).await;
    let printed = json!({
        "title": "Other",
        "issue_date": "2031-03-01",
        "due_date": "2031-06-01",
        "invoice_number": "9",
        "item_list": {"Work": "1"},
        "discount_rate": "5",
        "item_header": "Above",
        "item_footer": "Below",
        "note": "A note",
        "po_number": "1",
        "language": "de",
        "bill_to": {"name": "Other"},
        "ship_to": {"name": "Other"},
        "tax_exemption_reason": "None",
        "late_fee": "6",
    });
    for (name, value) in printed.as_object().unwrap() {
        bill.edit(json!({name: value})).await.refuses(&[name]).says("locked");
    }
    shop.set_up(json!({"name": "New Name"})).await;
    bill.act("refresh").await.is(422).says("locked");
    let unprinted = json!({"email": "new@example.com", "private_note": "Called", "status_id": 0});
    assert_eq!(bill.edit(unprinted).await.root(200)["revision"], 1);
}

#[tokio::test]
async fn a_locked_invoice_can_be_given_what_its_e_invoice_lacks() {
    let (_world, shop) = open().await;
    shop.set_up(json!({"lock_issued": 1})).await;
    let buyer = json!({"invoice_number": "7", "bill_to": {"name": "Buyer", "country": "DE"}});
    let bill = taxed(&shop, "100", "19", buyer).await;
    shop.set_up(seller("New", "DE222222222")).await;
    let xml = format!("{}/xml", bill.path);
    shop.get(&xml).await.is(422).says("refresh");
    bill.act("refresh").await.is(200);
    assert_says(&shop.get(&xml).await.is(200).text(), &["Test Shop", "DE222222222"], &["New Name"]);
}

#[tokio::test]
async fn an_invoice_whose_tax_names_fill_its_lines_can_be_issued_edited_and_paid() {
    let (_world, shop) = open().await;
    let lines = |letter: &str| -> Value {
        let named = |place| json!({"tax_name": format!("{place}{}", letter.repeat(210))});
        (0..500).map(|place| merged(line("1", "5"), named(place))).collect()
    };
    let bill = shop.priced(json!({"lines": lines("ä")})).await;
    assert_eq!(bill.edit(json!({"lines": lines("ö")})).await.root(200)["revision"], 2);
    bill.pay("525").await;
    assert_eq!(bill.balance().await, "0.00 2");
    bill.edit(json!({"title": "Again"})).await.is(422).says("too often");
}
