//! Two changes of one record at once: every change that was acknowledged is there afterwards.

use futures_util::future::join_all;

use crate::support::*;

fn line(description: &str, price: u32) -> Value {
    json!({"description": description, "unit_price": price})
}

async fn add_item(shop: &Shop, bill: &Bill, cents: u32) -> Value {
    shop.simplify().post("invoiceItem", json!({"invoice": bill.id, "amount": cents})).await
}

#[tokio::test]
async fn new_lines_and_a_discount_at_once_both_count() {
    let (world, shop) = World::open().await;
    let lines = json!({"lines": [line("A", 200)]});
    let discount = json!({"discount_rate": 10});
    for [edit, rival] in [[&discount, &lines], [&lines, &discount]] {
        let mut races = world.races();
        while races.remain() {
            let bill = shop.priced(json!({"lines": [line("A", 100)]})).await;
            let send = async |fields: &Value| bill.edit(fields.clone()).await.is(200);
            races.run(send(edit), send(rival)).await;
            assert_eq!(bill.read("").await["amount_due"], "180.00");
        }
    }
}

#[tokio::test]
async fn new_lines_and_a_discount_of_a_series_at_once_both_count() {
    let (world, shop) = World::open().await;
    let mut races = world.races();
    while races.remain() {
        let series = shop.series(json!({"lines": [line("A", 100)]})).await.root(201);
        let edit = async |fields: Value| {
            let template = json!({"quickinvoice": fields});
            shop.change("recurringinvoice", &series["id"], template).await.is(200)
        };
        races
            .run(edit(json!({"discount_rate": 10})), edit(json!({"lines": [line("A", 200)]})))
            .await;
        let series = shop.list(&format!("recurringinvoices/{}", text(&series["id"]))).await;
        assert_eq!(series["quickinvoice"]["totals"]["total"], "180.00");
    }
}

#[tokio::test]
async fn eight_simplify_items_at_once_are_all_on_the_invoice() {
    let (_world, shop) = World::open().await;
    for _ in 0..3 {
        let bill = shop.create(json!({})).await;
        let added = join_all((1..=8).map(|dollars| add_item(&shop, &bill, dollars * 100))).await;
        assert_eq!(bill.read("").await["amount_due"], "136.00");
        for item in added {
            let stored = shop.simplify().get(&format!("invoiceItem/{}", text(&item["id"]))).await;
            assert_eq!(stored["amount"], item["amount"]);
        }
    }
}

#[tokio::test]
async fn a_simplify_item_survives_another_being_added() {
    let (world, shop) = World::open().await;
    let mut races = world.races();
    while races.remain() {
        let bill = shop.create(json!({})).await;
        races.run(add_item(&shop, &bill, 2_000), add_item(&shop, &bill, 300)).await;
        assert_eq!(bill.read("").await["amount_due"], "123.00");
    }
}

#[tokio::test]
async fn a_simplify_item_survives_an_edit_of_its_invoice() {
    let (world, shop) = World::open().await;
    let simplify = shop.simplify();
    let mut races = world.races();
    while races.remain() {
        let bill = shop.create(json!({})).await;
        let path = format!("invoice/{}", bill.id);
        let edit = simplify.put(&path, json!({"memo": "Thanks"}));
        races.run(edit, add_item(&shop, &bill, 300)).await;
        assert_has(&simplify.get(&path).await, json!({"memo": "Thanks", "total": 10_300}));
    }
}

#[tokio::test]
async fn two_quaderno_item_edits_at_once_both_count() {
    let (world, shop) = World::open().await;
    let quaderno = shop.quaderno();
    let mut races = world.races();
    while races.remain() {
        let bill = shop.priced(json!({"lines": [line("A", 100), line("B", 10)]})).await;
        let path = format!("/api/invoices/{}", bill.id);
        let items = quaderno.get(&path).await.is(200).json()["items"].clone();
        let set_quantity = async |item: &Value, quantity: u32| {
            let edits = json!([{"id": item["id"], "quantity": quantity}]);
            quaderno.put(&path, json!({"items_attributes": edits})).await.is(200)
        };
        races.run(set_quantity(&items[0], 2), set_quantity(&items[1], 3)).await;
        assert_eq!(bill.read("").await["amount_due"], "230.00");
    }
}

#[tokio::test]
async fn a_kvass_amount_survives_an_edit_of_the_fee_or_the_message() {
    let (world, shop) = World::open().await;
    let kvass = shop.kvass();
    for (edit, owed) in [(json!({"fee": 9}), "209.00"), (json!({"message": "1234"}), "200.00")] {
        let mut races = world.races();
        while races.remain() {
            let bill = shop.create(json!({})).await;
            let path = format!("/invoices/{}", bill.id);
            let send = async |fields: Value| kvass.put(&path, fields).await.is(200);
            races.run(send(edit.clone()), send(json!({"amount": 200}))).await;
            assert_eq!(bill.read("").await["amount_due"], owed);
        }
    }
}

#[tokio::test]
async fn the_editor_keeps_a_line_that_was_added_meanwhile_or_says_that_it_cannot() {
    let (world, shop) = World::open().await;
    let browser = Browser::owner(&shop).await;
    let mut races = world.races();
    while races.remain() {
        let bill = shop.priced(json!({"lines": [line("A", 100)]})).await;
        let form = browser.open_form(&format!("/invoices/{}/edit", bill.id)).await;
        let form = form.typing("lines[0][quantity]", "2").pressing("save");
        let (saved, _) = races.run(browser.save(&form), add_item(&shop, &bill, 300)).await;
        if saved.status == 303 {
            assert_eq!(bill.read("").await["amount_due"], "203.00");
        } else {
            saved.shows_conflict();
            assert_eq!(bill.read("").await["amount_due"], "103.00");
        }
    }
}

#[tokio::test]
async fn an_edit_of_a_contact_through_any_door_keeps_another_made_meanwhile() {
    let (world, shop) = World::open().await;
    let browser = Browser::owner(&shop).await;
    for door in Door::ALL {
        let mut races = world.races();
        while races.remain() {
            let fields = json!({"first_name": "Ada", "last_name": "Doe", "email": "a@example.com"});
            let contact = shop.add("contact", fields).await;
            let id = text(&contact["id"]);
            let email = json!({"email": "b@example.com"});
            let form = browser.open_form(&format!("/customers/{id}/edit")).await;
            let edit = async {
                match door {
                    Door::V2 => shop.change("contact", &contact["id"], email).await,
                    Door::Quaderno => {
                        shop.quaderno().put(&format!("/api/contacts/{id}"), email).await
                    }
                    Door::Simplify => {
                        let path = format!("customer/{id}");
                        shop.simplify().call(Method::PUT, &path, &email.to_string()).await
                    }
                    Door::Kvass => shop.kvass().put(&format!("/users/{id}"), email).await,
                    Door::Dashboard => browser.save(&form.typing("email", "b@example.com")).await,
                }
            };
            let rival = shop.change("contact", &contact["id"], json!({"last_name": "Roe"}));
            let (edited, renamed) = races.run(edit, rival).await;
            edited.is(if matches!(door, Door::Dashboard) { 303 } else { 200 });
            renamed.is(200);
            let stored = shop.list(&format!("contacts/{id}")).await;
            assert_has(&stored, json!({"email": "b@example.com", "last_name": "Roe"}));
        }
    }
}

#[tokio::test]
async fn two_edits_of_a_location_at_once_both_count() {
    let (world, _) = World::open().await;
    let mut races = world.races();
    while races.remain() {
        let shop = world.shop(json!({})).await;
        let rival = async {
            shop.set_up(json!({"tax_number": "42"})).await;
            shop.configure(json!({"payment_instructions": "Wire it."})).await.is(200);
        };
        races.run(shop.set_up(json!({"city": "Albany"})), rival).await;
        let location = shop.list(&format!("locations/{}", shop.id)).await;
        assert_has(&location, json!({"city": "Albany", "tax_number": "42"}));
        let settings = shop.list(&format!("quickinvoicesettings/{}", shop.id)).await;
        assert_eq!(settings["payment_instructions"], "Wire it.");
    }
}

#[tokio::test]
async fn an_edit_of_a_payment_keeps_another_edit_and_a_refund_made_meanwhile() {
    let (world, shop) = World::open().await;
    let mut races = world.races();
    while races.remain() {
        let bill = shop.create(json!({})).await;
        let payment = bill.cash("100").await;
        let edit = async |fields| shop.change("transaction", &payment["id"], fields).await.is(200);
        let rival = async {
            edit(json!({"po_number": "7"})).await;
            shop.refund(&payment, "60", json!({})).await.is(201);
        };
        races.run(edit(json!({"description": "Cheque"})), rival).await;
        let stored = shop.list(&format!("transactions/{}", text(&payment["id"]))).await;
        assert_has(&stored, json!({"description": "Cheque", "po_number": "7"}));
        shop.refund(&payment, "41", json!({})).await.refuses(&["transaction_amount"]);
        assert_eq!(bill.balance().await, "60.00 3");
    }
}

#[tokio::test]
async fn a_refund_with_a_credit_note_writes_nothing_off_when_the_total_rises_meanwhile() {
    let (world, shop) = World::open().await;
    let mut races = world.races();
    while races.remain() {
        let bill = shop.create(json!({})).await;
        let payment = bill.cash("130").await;
        let refund = shop.refund(&payment, "30", json!({"credit_note": 1}));
        let (refunded, raised) =
            races.run(refund, bill.edit(json!({"item_list": {"Work": 200}}))).await;
        refunded.is(201);
        raised.is(200);

        // A refund that comes first returns an overpayment, and needs no credit.
        let notes = shop.list(&format!("creditnotes?quick_invoice_id={}", bill.id)).await;
        let remaining = if notes == json!([]) { "100.00" } else { "70.00" };
        let expected = json!({"written_off_amount": "0.00", "remaining_balance": remaining});
        assert_has(&bill.read("").await, expected);
    }
}
