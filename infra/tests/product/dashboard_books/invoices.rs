//! An invoice's part in the books: revisions, credit, a write-off and the late fee.

use super::*;

#[tokio::test]
async fn a_written_off_invoice_says_so_and_is_not_under_paid() {
    let (_world, shop) = World::open().await;
    let lost = shop.create(json!({"title": "Lost", "item_list": {"Work": "300.00"}})).await;
    lost.cash("40").await;
    shop.create(json!({"title": "Settled up"})).await.cash("100").await;
    let browser = Browser::owner(&shop).await;
    let page = browser.submit(&format!("/invoices/{}/write-off", lost.id), &[]).await.redirect();
    reads(&browser.get(&page).await, "Lost Written off");

    for (status, title) in [("paid", "Settled up"), ("written_off", "Lost")] {
        let file = browser.open(&format!("/invoices?status={status}&_format=csv")).await.is(200);
        assert_eq!(cells(&file, b',', "title"), [title]);
    }
    reads(&browser.open("/invoices").await, "Lost — May 1, 2031 May 20, 2031 Written off");
}

#[tokio::test]
async fn an_invoices_page_lists_its_revisions_and_offers_new_details() {
    let (world, shop) = World::open().await;
    let bill = shop.create(json!({})).await;
    bill.edit(json!({"item_list": {"Work": "120.00"}})).await.is(200);
    let owner = Browser::owner(&shop).await;
    let reader = with_role(&shop, "read_only").await;
    let path = format!("/invoices/{}", bill.id);
    let page = owner.open(&path).await.is(200);
    reads(&page, "Revision 2 Current May 1, 2031, 8:00 AM · PDF $120.00 Revision 1");
    reads(&page, "The reports take back its amount and its tax today");
    lacks(&page, "Update your");
    let first = link_after(&page, "Revision 1<");
    assert!(reader.get(&first).await.is(200).bytes.starts_with(b"%PDF"));
    Browser::owner(&world.shop(json!({})).await).await.get(&first).await.is(404);

    shop.set_up(json!({"address1": "2 New Street"})).await;
    reads(&owner.open(&path).await, "Update your and the customer's details");
    lacks(&reader.open(&path).await, "Update your");
    let refresh = format!("{path}/refresh");
    reader.submit(&refresh, &[]).await.is(403);
    let page = owner.get(&owner.submit(&refresh, &[]).await.redirect()).await.is(200);
    reads(&page, "Revision 3 Current");
    lacks(&page, "Update your");

    import_opening_balance(&world, &shop).await;
    let imported = text(&shop.list("quickinvoices?invoice_number=A-77").await[0]["id"]);
    let page = owner.open(&format!("/invoices/{imported}")).await.is(200);
    reads(&page, "This invoice was imported, and $500.00 of it was paid before that.");
}

#[tokio::test]
async fn chosen_lines_are_credited_for_what_was_charged() {
    let (_world, shop) = World::open().await;
    let lines = json!([
        {"description": "Chairs", "quantity": 4, "unit_price": 50, "tax_rate": 20},
        {"description": "Books", "unit_price": 100, "tax_rate": 5},
    ]);
    let bill = shop.priced(json!({"lines": lines, "discount_rate": 10})).await;
    let browser = Browser::owner(&shop).await;
    let path = format!("/invoices/{}", bill.id);
    let page = browser.open(&path).await.is(200);
    reads(&page, "Left at Tax 20% : $180.00 plus $36.00 tax");
    let form = Form::on(&page, &format!("{path}/credit-lines"));
    assert_eq!(form.value("quantity_1"), "4");

    browser.save(&form).await.is(422).says("Choose at least one line");
    let chairs = form.typing("line_1", "1");
    for wrong in ["some", "5", "-1"] {
        let refused = browser.save(&chairs.clone().typing("quantity_1", wrong)).await.is(422);
        assert!(!error_beside(&refused, "quantity_1").is_empty());
    }
    let next = browser.save(&chairs.typing("quantity_1", "1")).await.redirect();
    let page = browser.get(&next).await.is(200);
    reads(&page, "Left at Tax 20% : $135.00 plus $27.00 tax");
    reads(&page, "Left at Tax 5% : $90.00 plus $4.50 tax");
    assert_eq!(bill.read("").await["credited_amount"], "54.00");

    let too_much = browser.submit(&format!("{path}/credit"), &[("amount", "300")]).await.is(422);
    assert!(error_beside(&too_much, "amount").contains('$'));
}

#[tokio::test]
async fn the_editor_warns_of_a_late_fee_on_an_invoice_that_is_past_due() {
    const WARNING: &str = "already past due, so its late fee is added a day after you send it";
    let (_world, shop) = World::open().await;
    let fields = json!({"draft": 1, "due_date": "2031-04-20", "late_fee": "15.00"});
    let draft = shop.create(merged(fields, json!({"email": "payer@example.com"}))).await;
    let browser = Browser::owner(&shop).await;
    let path = format!("/invoices/{}", draft.id);
    reads(&browser.open(&path).await, WARNING);
    reads(&browser.open(&format!("{path}/edit")).await, WARNING);

    let form = browser.open_form(&format!("{path}/edit")).await;
    browser.save(&form.clone().pressing("preview")).await.is(200).says(WARNING);
    for (control, typed) in [("due_date", "2031-05-01"), ("late_fee", ""), ("late_fee", "0")] {
        let changed = form.clone().typing(control, typed).pressing("refresh");
        lacks(&browser.save(&changed).await.is(200), "already past due");
    }
    browser.save(&form.pressing("send")).await.is(303);
    assert_eq!(draft.balance().await, "100.00 1");
}
