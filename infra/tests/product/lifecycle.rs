//! Issuing, voiding, copying and deleting keep the same rules through every door.

use crate::support::*;

/// Presses a button on the invoice's page in the dashboard.
async fn press(browser: &Browser, bill: &Bill, action: &str) -> Reply {
    browser.submit(&format!("/invoices/{}/{action}", bill.id), &[]).await
}

async fn set_simplify_status(shop: &Shop, bill: &Bill, status: &str) -> Reply {
    let body = json!({"status": status}).to_string();
    shop.simplify().call(Method::PUT, &format!("invoice/{}", bill.id), &body).await
}

#[track_caller]
fn assert_refused(reply: &Reply, door: Door) {
    // Each vendor has its own status for a request that breaks a rule.
    let statuses: &[u16] = match door {
        Door::V2 | Door::Dashboard => &[422],
        Door::Quaderno | Door::Simplify => &[400],
        Door::Kvass => &[400, 409],
    };
    assert!(statuses.contains(&reply.status), "{door:?}: {} {}", reply.status, reply.text());
}

#[tokio::test]
async fn a_copy_bears_none_of_the_originals_references() {
    let (world, _) = World::open().await;
    for door in [Door::V2, Door::Simplify, Door::Dashboard] {
        let shop = world.shop(json!({})).await;
        let browser = Browser::owner(&shop).await;
        let kvass = shop.kvass();
        let user = shop.add("contact", json!({"last_name": "Doe"})).await;
        let fields = json!({
            "user": user["id"],
            "amount": 100,
            "currency": "USD",
            "account_number": "12345678903",
            "message": "Original-payment",
            "accounting_reference": "Original-accounting",
            "external_reference": "Original-external",
        });
        kvass.post("/invoices", fields).await.is(200);
        let original = shop.bill(&shop.list("quickinvoices").await[0]);
        original.page().await.says("Original-payment");

        match door {
            Door::V2 => _ = original.act("copy").await.is(201),
            Door::Simplify => {
                shop.simplify().post("invoice", json!({"invoiceToCopy": original.id})).await;
            }
            _ => _ = press(&browser, &original, "copy").await.is(303),
        }
        let copy = shop.bill(&shop.list("quickinvoices?draft=1").await[0]);
        copy.edit(json!({"due_date": "2031-06-01"})).await.is(200);
        copy.act("issue").await.is(200);
        let answer = kvass.get(&format!("/invoices/{}", copy.id)).await.says("12345678903").text();
        assert!(!answer.contains("Original-"), "{door:?}: {answer}");
        assert!(!copy.page().await.is(200).text().contains("Original-"), "{door:?}");
    }
}

#[tokio::test]
async fn voiding_a_draft_neither_publishes_nor_locks_it() {
    let (world, _) = World::open().await;
    for door in [Door::V2, Door::Simplify, Door::Kvass, Door::Dashboard] {
        let shop = world.shop(json!({})).await;
        let browser = Browser::owner(&shop).await;
        shop.set_up(json!({"lock_issued": 1})).await;
        shop.add("productfile", json!({})).await;
        let draft = shop.create(json!({"draft": 1})).await;
        let file = draft.attach("plan.txt", b"Private").await.root(201);

        let reply = match door {
            Door::V2 => draft.act("void").await,
            Door::Simplify => set_simplify_status(&shop, &draft, "CANCELLED").await,
            Door::Kvass => {
                let path = format!("/invoices/{}", draft.id);
                shop.kvass().put(&path, json!({"status": "CANCELLED"})).await
            }
            _ => press(&browser, &draft, "void").await,
        };
        if reply.status >= 400 {
            assert_refused(&reply, door);
        }
        for address in [
            draft.pay_url.clone(),
            format!("/quickinvoice/{}/invoice.pdf", draft.id),
            format!("/quickinvoice/{}/invoice.xml", draft.id),
            text(&file["url"]),
        ] {
            assert_eq!(shop.payer.get(&address).await.status, 404, "{door:?}: {address}");
        }
        shop.delete(&draft.path).await.is(204);
    }
}

#[tokio::test]
async fn no_door_deletes_an_invoice_while_its_bank_debit_is_pending() {
    let (world, shop) = World::open().await;
    let bill = shop.send_bill(json!({})).await;
    let gateway_page = bill.start_debit("100").await;
    shop.payer.form(&gateway_page, &[("account_number", "123456789")]).await.is(303);
    world.settle().await;
    assert_eq!(column(&bill.transactions().await, "status_id"), ["131"]);

    let browser = Browser::owner(&shop).await;
    let id = &bill.id;
    for door in Door::ALL {
        let reply = match door {
            Door::V2 => shop.delete(&bill.path).await,
            Door::Quaderno => shop.quaderno().delete(&format!("/api/invoices/{id}")).await,
            Door::Simplify => {
                shop.simplify().call(Method::DELETE, &format!("invoice/{id}"), "").await
            }
            Door::Kvass => shop.kvass().delete(&format!("/invoices/{id}")).await,
            Door::Dashboard => press(&browser, &bill, "delete").await,
        };
        assert_refused(&reply, door);
        bill.page().await.says("Payment pending");
    }

    world.jump("2031-05-05T13:00:00Z").await;
    assert_eq!(bill.balance().await, "0.00 2");
    shop.delete(&bill.path).await.is(204);
}

#[tokio::test]
async fn a_draft_goes_to_its_contacts_present_address_unless_it_has_its_own() {
    let (world, _) = World::open().await;
    for door in Door::ALL {
        let shop = world.shop(json!({})).await;
        let browser = Browser::owner(&shop).await;
        let contact =
            shop.add("contact", json!({"last_name": "Doe", "email": "old@example.com"})).await;
        let draft = json!({"contact_id": contact["id"], "draft": 1, "send_email": 1});
        let following = shop.create(draft.clone()).await;
        let own = shop.create(merged(draft, json!({"email": "own@example.com"}))).await;
        shop.change("contact", &contact["id"], json!({"email": "new@example.com"})).await.is(200);

        for (bill, address) in [(&following, "new@example.com"), (&own, "own@example.com")] {
            let id = &bill.id;
            match door {
                Door::V2 => bill.act("issue").await.is(200),
                Door::Quaderno => {
                    shop.quaderno().get(&format!("/api/invoices/{id}/deliver")).await.is(200)
                }
                Door::Simplify => set_simplify_status(&shop, bill, "OPEN").await.is(200),
                Door::Kvass => {
                    // It issues a draft only by paying it, and mails no invoice.
                    let paid = json!({"status": "DONE"});
                    shop.kvass().put(&format!("/invoices/{id}"), paid).await.is(200);
                    bill.resend().await.is(204)
                }
                Door::Dashboard => press(&browser, bill, "send").await.is(303),
            };
            let kinds = column(&bill.mail_to(address).await.into(), "kind");
            assert!(kinds.contains(&"invoice".into()), "{door:?}: {address} got {kinds:?}");
            assert!(bill.mail_to("old@example.com").await.is_empty(), "{door:?}");
        }
        assert!(own.mail_to("new@example.com").await.is_empty(), "{door:?}");
    }
}
