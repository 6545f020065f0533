//! Merging and deleting contacts, and their notes.

use super::*;

async fn note(customer: &Customer, words: &str) -> Reply {
    customer.shop.post(&format!("{}/notes", customer.path), json!({"note": {"text": words}})).await
}

async fn notes(customer: &Customer) -> Vec<String> {
    let listed = customer.shop.get(&format!("{}/notes", customer.path)).await.root(200);
    let mut texts = column(&listed, "text");
    texts.sort();
    texts
}

#[tokio::test]
async fn a_merge_moves_invoices_payments_credit_series_and_notes() {
    let (world, shop, ada) = open().await;
    let twin = Customer::add(&shop, "Twin", json!({})).await;
    let adas = ada.bill("100").await;
    let twins = twin.bill_with("50", json!({"send_email": 1})).await;
    let draft = twin.bill_with("7", json!({"draft": 1})).await;
    let payment = twin.pay("80", &[share(&twins, "20")]).await;
    let loose = twin.try_pay("3", json!({})).await.root(201);
    let series = twin.series().await;
    note(&ada, "Ours").await.is(201);
    note(&twin, "Theirs").await.is(201);
    world.settle().await;

    assert_eq!(ada.absorb(&twin).await.root(200)["id"], ada.id);
    ada.absorb(&twin).await.is(200);
    world.settle().await;
    shop.get(&twin.path).await.is(404);
    assert_eq!(column(&shop.list("contacts").await, "id"), [ada.id.as_str()]);
    for bill in [&twins, &draft] {
        assert_eq!(field(bill, "contact_id").await, ada.id);
    }
    for moved in [&payment, &loose] {
        assert_eq!(fetch(&shop, moved).await["contact_id"], ada.id);
    }
    assert_eq!(notes(&ada).await, ["Ours", "Theirs"]);
    assert_eq!(ada.account().await, "130.00 - 60.00 = 70.00");
    assert_eq!(ada.statement(MAY).await.last().unwrap(), "closing_balance null 70.00");
    assert_eq!(ada.apply(&adas, None).await.root(200)["remaining_balance"], "40.00");

    twins.resend().await.is(204);
    assert_eq!(ada.mail_kinds().await, ["invoice"]);
    go_to(&world, "06-01").await;
    let issued = issued_by(&shop, &series).await.read("").await;
    assert_has(&issued, json!({"contact_id": ada.id, "email": ada.email}));
}

#[tokio::test]
async fn the_contact_that_stays_keeps_its_details_and_takes_what_it_lacks() {
    let (world, shop, ada) = open().await;
    ada.edit(json!({"days_until_due": 10, "reminders_paused_until": "2031-05-05"})).await;
    let details = json!({
        "days_until_due": 60,
        "tax_number": "DE123456789",
        "language": "de",
        "reminders_paused_until": "2031-06-30",
        "disputed": 1,
    });
    let twin = Customer::add(&shop, "Twin", details.clone()).await;
    let bill = twin.bill("100").await;
    ada.absorb(&twin).await.is(200);
    world.settle().await;

    let own = json!({"last_name": "Ada", "email": ada.email, "days_until_due": 10});
    assert_has(&ada.read().await, merged(details, own));
    assert_eq!(field(&bill, "revision").await, "1");
    bill.page().await.says("Twin");
}

#[tokio::test]
async fn the_merged_contacts_id_and_key_lead_to_the_one_that_stays_also_after_a_second_merge() {
    let (world, shop, ada) = open().await;
    ada.edit(json!({"contact_api_id": "ada"})).await;
    let twin = Customer::add(&shop, "Twin", json!({"contact_api_id": "twin"})).await;
    let third = Customer::add(&shop, "Third", json!({"contact_api_id": "third"})).await;
    twin.absorb(&third).await.is(200);
    ada.absorb(&twin).await.is(200);
    world.settle().await;

    for (gone, key) in [(&twin, "twin"), (&third, "third")] {
        for named in [json!({"contact_id": gone.id}), json!({"contact_api_id": key})] {
            assert_eq!(shop.try_create(named.clone()).await.root(201)["contact_id"], ada.id);
            let prepayment = shop.try_cash("1", merged(named, json!({"allocations": []}))).await;
            assert_eq!(prepayment.root(201)["contact_id"], ada.id);
        }
    }
    assert_eq!(ada.account().await, "400.00 - 4.00 = 396.00");
}

#[tokio::test]
async fn a_contact_is_not_merged_with_itself_or_with_one_that_is_gone() {
    let (_world, shop, ada) = open().await;
    let deleted = Customer::add(&shop, "Deleted", json!({})).await;
    shop.delete(&deleted.path).await.is(204);
    ada.absorb(&ada).await.refuses(&["contact_id"]);
    ada.absorb(&deleted).await.refuses(&["contact_id"]);
    deleted.absorb(&ada).await.is(404);
    shop.post(&format!("{}/merge", ada.path), json!({"merge": {}})).await.refuses(&["contact_id"]);
    assert_eq!(ada.read().await["active"], 1);
}

#[tokio::test]
async fn a_customer_with_more_records_than_one_commit_holds_is_merged_whole() {
    let (world, shop, ada) = open().await;
    let twin = Customer::add(&shop, "Twin", json!({})).await;
    twin.bills(["10"; 45]).await;
    let cheque = twin.try_pay("305", json!({"allocate": "oldest_first"})).await.root(201);
    twin.prepay("20").await;
    ada.absorb(&twin).await.is(200);
    world.settle().await;
    let invoices = shop.list("quickinvoices?page_size=99").await;
    assert_eq!(column(&invoices, "contact_id"), [ada.id.as_str(); 45]);
    assert_eq!(ada.account().await, "145.00 - 20.00 = 125.00");
    shop.change("transaction", &cheque["id"], json!({"action": "void"})).await.is(200);
    assert_eq!(ada.account().await, "450.00 - 20.00 = 430.00");
}

#[tokio::test]
async fn an_invoice_or_a_payment_that_races_a_merge_ends_with_the_contact_that_stays() {
    let (world, shop) = World::open().await;
    for is_payment in [false, true] {
        let mut races = world.races();
        while races.remain() {
            let ada = Customer::add(&shop, "Ada", json!({})).await;
            let twin = Customer::add(&shop, "Twin", json!({})).await;
            let record = async {
                if is_payment { drop(twin.prepay("5").await) } else { drop(twin.bill("5").await) }
            };
            races.run(record, ada.absorb(&twin)).await.1.is(200);
            world.settle().await;
            let expected = if is_payment { "0.00 - 5.00 = -5.00" } else { "5.00 - 0.00 = 5.00" };
            assert_eq!(ada.account().await, expected);
        }
    }
}

#[tokio::test]
async fn credit_is_applied_although_a_merge_moves_it_at_that_moment() {
    let (world, shop) = World::open().await;
    let mut races = world.races();
    while races.remain() {
        let ada = Customer::add(&shop, "Ada", json!({})).await;
        let twin = Customer::add(&shop, "Twin", json!({})).await;
        let bill = twin.bill("100").await;
        twin.prepay("30").await;
        let (applied, merged) = races.run(twin.apply(&bill, None), ada.absorb(&twin)).await;
        merged.is(200);
        assert_eq!(applied.root(200)["remaining_balance"], "70.00");
    }
}

#[tokio::test]
async fn of_two_opposite_merges_at_once_one_wins() {
    let (world, shop) = World::open().await;
    let mut races = world.races();
    while races.remain() {
        let ada = Customer::add(&shop, "Ada", json!({})).await;
        let twin = Customer::add(&shop, "Twin", json!({})).await;
        ada.bill("1").await;
        twin.bill("2").await;
        let (one, other) = races.run(ada.absorb(&twin), twin.absorb(&ada)).await;
        assert_ne!(one.status == 200, other.status == 200);
        world.settle().await;
        let winner = if one.status == 200 { ada } else { twin };
        assert_eq!(winner.account().await, "3.00 - 0.00 = 3.00");
    }
}

#[tokio::test]
async fn deleting_a_contact_pauses_its_series_and_its_invoices_still_name_it() {
    let (world, shop, ada) = open().await;
    let series = ada.series().await;
    go_to(&world, "06-01").await;
    shop.delete(&ada.path).await.is(204);
    world.settle().await;
    let path = format!("recurringinvoices/{}", text(&series["id"]));
    assert_eq!(shop.list(&path).await["is_paused"], 1);

    go_to(&world, "07-01").await;
    let june = issued_by(&shop, &series).await;
    assert_has(&june.read("").await, json!({"contact_id": ada.id, "customer_name": "Ada"}));
    june.page().await.says("Ada");
    assert_eq!(rows(&shop, "aging/customers", &["customer", "net"]).await, ["Ada 100.00"]);
    june.cash("100").await;
    assert_eq!(june.balance().await, "0.00 2");
}

#[tokio::test]
async fn a_note_is_dated_listed_and_deleted_and_no_customer_sees_it() {
    let (_world, shop, ada) = open().await;
    let bob = Customer::add(&shop, "Bob", json!({})).await;
    let first = note(&ada, "Always haggles").await.root(201);
    assert_has(&first, json!({"text": "Always haggles", "created_user_id": shop.owner}));
    assert!(first["created_ts"].is_number());
    note(&ada, "Called on Monday").await.is(201);
    note(&ada, "").await.refuses(&["text"]);
    let bill = ada.bill_with("100", json!({"send_email": 1})).await;
    assert_mail_says(&ada.last_mail().await, &[], &["haggles"]);
    assert!(!bill.page().await.text().contains("haggles"));

    let path_under =
        |customer: &Customer| format!("{}/notes/{}", customer.path, text(&first["id"]));
    shop.delete(&path_under(&bob)).await.is(404);
    assert_eq!(notes(&ada).await, ["Always haggles", "Called on Monday"]);
    shop.delete(&path_under(&ada)).await.is(204);
    assert_eq!(notes(&ada).await, ["Called on Monday"]);
    assert_eq!(notes(&bob).await, NOTHING);
}

#[tokio::test]
async fn while_a_merges_job_is_outstanding_one_cheque_pays_the_invoices_of_both() {
    let deployment = Deployment::open().await;
    let shop = &deployment.shops[0];
    let ada = Customer::add(shop, "Ada", json!({})).await;
    let twin = Customer::add(shop, "Twin", json!({})).await;
    let adas = ada.bill("10").await;
    let [first, .., last] = twin.bills(["10"; 45]).await;
    ada.absorb(&twin).await.is(200);
    ada.pay("30", &[whole(&adas), whole(&first), whole(&last)]).await;
    deployment.wake().await;
    assert_eq!(ada.account().await, "430.00 - 0.00 = 430.00");
    deployment.verify().await;
}
