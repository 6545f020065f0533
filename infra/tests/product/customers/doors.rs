//! What a client that knows nothing of allocations sees.

use super::*;

async fn transactions_of(bill: &Bill) -> Vec<String> {
    let listed = &bill.read("transactions").await["transactions"];
    table(listed, &["transaction_amount", "quick_invoice_id"])
}

#[tokio::test]
async fn a_payment_with_just_an_invoice_is_on_it_whole() {
    let (_world, shop, ada) = open().await;
    let bill = ada.bill("100").await;
    let payment = bill.cash("130").await;
    assert_eq!(split(&shop, &payment).await, (vec![share(&bill, "130.00")], "0.00".into()));
    assert_has(&bill.read("").await, json!({"paid_amount": "130.00", "overpaid_amount": "30.00"}));

    bill.relink("remove", &payment["id"]).await.is(200);
    assert_has(
        &fetch(&shop, &payment).await,
        json!({"quick_invoice_id": null, "allocations": null}),
    );
    assert_eq!(ada.account().await, "100.00 - 0.00 = 100.00");
}

#[tokio::test]
async fn a_payment_that_is_partly_applied_elsewhere_keeps_its_invoice_and_its_amount() {
    let (_world, shop, ada) = open().await;
    let [first, second] = ada.bills(["100", "100"]).await;
    let payment = first.cash("130").await;
    ada.apply(&second, None).await.is(200);
    for bill in [&first, &second] {
        assert_eq!(transactions_of(bill).await, [format!("130.00 {}", first.id)]);
    }

    for _ in 0..2 {
        let removed = second.relink("remove", &payment["id"]).await.root(200);
        assert_has(&removed, json!({"remaining_balance": "100.00", "transactions": []}));
    }
    assert_eq!(split(&shop, &payment).await, (vec![share(&first, "100.00")], "30.00".into()));
    assert_eq!(ada.account().await, "100.00 - 30.00 = 70.00");
}

#[tokio::test]
async fn a_payment_with_allocations_names_no_invoice_and_is_among_the_transactions_of_each() {
    let (_world, _shop, ada) = open().await;
    let [first, second] = ada.bills(["100", "100"]).await;
    let payment = ada.pay("150", &[whole(&first), whole(&second)]).await;
    for bill in [&first, &second] {
        assert_eq!(transactions_of(bill).await, ["150.00 null"]);
    }
    first.relink("remove", &payment["id"]).await.is(200);
    assert_eq!(ada.account().await, "150.00 - 100.00 = 50.00");
}

#[tokio::test]
async fn a_fetched_payment_of_any_kind_can_be_sent_back() {
    let (world, shop, ada) = open().await;
    let [plain, overpaid, topped_up, first, second] = ada.bills(["100"; 5]).await;
    let mut payments = vec![overpaid.cash("130").await];
    ada.apply(&topped_up, None).await.is(200);
    payments.push(plain.cash("120").await);
    payments.push(ada.pay("250", &[whole(&first), whole(&second)]).await);
    shop.refund(&payments[2], "60", json!({})).await.is(201);
    payments.push(ada.prepay("5").await);
    go_to(&world, "05-10").await;

    let invoices = shop.list("quickinvoices").await;
    for payment in &payments {
        let fetched = fetch(&shop, payment).await;
        let send = |record| shop.change("transaction", &payment["id"], record);
        assert_eq!(send(fetched.clone()).await.root(200), fetched);
        let noted = send(merged(fetched.clone(), json!({"description": "Noted"}))).await.root(200);
        for name in ["quick_invoice_id", "allocations", "unallocated_amount"] {
            assert_eq!(noted[name], fetched[name]);
        }
    }
    assert_eq!(shop.list("quickinvoices").await, invoices);
}

#[tokio::test]
async fn a_fetched_payment_that_is_sent_back_with_another_invoice_moves_there() {
    let (_world, shop, ada) = open().await;
    let [first, second] = ada.bills(["100", "100"]).await;
    let payment = first.cash("60").await;
    for invoice in [Value::Null, json!(second.id)] {
        let edited = merged(fetch(&shop, &payment).await, json!({"quick_invoice_id": invoice}));
        shop.change("transaction", &payment["id"], edited).await.is(200);
    }
    assert_eq!(remaining([&first, &second]).await, ["100.00", "40.00"]);
}

#[tokio::test]
async fn a_fetched_invoice_and_contact_can_be_sent_back_and_the_invoice_still_follows() {
    let (world, shop, ada) = open().await;
    let terms = json!({
        "cc_emails": ["books@example.com"],
        "days_until_due": 14,
        "currency": "USD",
        "tax_rate": "19",
        "reminders_paused_until": "2031-05-05",
    });
    let contact = ada.edit(terms).await;
    assert_eq!(ada.edit(contact.clone()).await, contact);
    let bill = ada.bill_with("100", json!({"late_fee_rate": "1.5", "late_fee_monthly": 1})).await;
    ada.pay("40", &[whole(&bill)]).await;
    let fetched = bill.read("").await;
    assert_eq!(bill.edit(fetched.clone()).await.root(200), fetched);

    world.settle().await;
    let moved = json!({"email": "new@example.com", "cc_emails": ["other@example.com"]});
    ada.edit(moved).await;
    bill.resend().await.is(204);
    for address in ["new@example.com", "other@example.com"] {
        assert_eq!(kinds_to(&shop, address).await, ["invoice"]);
    }
}

#[tokio::test]
async fn the_other_doors_show_an_invoice_only_its_own_share() {
    let (_world, shop, ada) = open().await;
    let [first, second] = ada.bills(["100", "100"]).await;
    ada.pay("500", &[whole(&first), share(&second, "30")]).await;

    let path = format!("/api/invoices/{}", second.id);
    let quaderno = shop.quaderno().get(&path).await.is(200).json();
    assert_has(&quaderno, json!({"balance_cents": 7_000, "state": "partial"}));
    assert_eq!(column(&quaderno["payments"], "amount_cents"), ["3000"]);
    let payments = shop.quaderno().get(&format!("{path}/payments")).await.is(200).json();
    assert_eq!(column(&payments, "amount_cents"), ["3000"]);

    let simplify = shop.simplify().get(&format!("invoice/{}", second.id)).await;
    assert_has(&simplify, json!({"amountDue": 7_000, "status": "OPEN"}));
    assert_eq!(simplify["payment"]["amount"], 3_000);
    let kvass = shop.kvass().get(&format!("/invoices/{}", second.id)).await.is(200).json();
    assert_eq!(decimal(&kvass["remaining_amount"]), 70.into());

    let page = second.page().await.says("$30.00").says("$70.00").text();
    assert!(!page.contains("$500.00") && !page.contains(&first.id));
}

#[tokio::test]
async fn deleting_a_share_through_quaderno_leaves_the_other_invoices_paid() {
    let (_world, shop, ada) = open().await;
    let [first, second] = ada.bills(["100", "100"]).await;
    let payment = ada.pay("130", &[whole(&first), whole(&second)]).await;
    let path = format!("/api/invoices/{}/payments/{}", second.id, text(&payment["id"]));
    shop.quaderno().delete(&path).await.is(204);
    assert_eq!(remaining([&first, &second]).await, ["0.00", "100.00"]);

    // Linking its credit gives it a `quick_invoice_id`, and it is still only a share there.
    second.relink("add", &payment["id"]).await.is(200);
    shop.quaderno().delete(&path).await.is(204);
    assert_eq!(ada.account().await, "100.00 - 30.00 = 70.00");
}

#[tokio::test]
async fn deleting_a_mistaken_payment_through_quaderno_takes_back_the_credit_that_it_gave() {
    let (_world, shop, ada) = open().await;
    let [first, second] = ada.bills(["100", "50"]).await;
    let mistake = first.cash("1000").await;
    ada.apply(&second, None).await.is(200);
    let path = format!("/api/invoices/{}/payments/{}", first.id, text(&mistake["id"]));
    shop.quaderno().delete(&path).await.is(204);
    assert_eq!(ada.account().await, "150.00 - 0.00 = 150.00");
}

#[tokio::test]
async fn the_other_doors_take_the_copies_and_leave_amounts_and_dates_alone() {
    let (_world, shop, ada) = open().await;
    let defaults = json!({"default_tax_rate": "19", "default_late_fee": "5"});
    shop.configure(defaults).await.is(200);
    let terms = json!({"cc_emails": ["books@example.com"], "days_until_due": 45, "language": "de"});
    ada.edit(terms).await;
    let fields = json!({"customer": ada.id, "items": [{"amount": 10_000, "quantity": 1}]});
    let created = shop.simplify().post("invoice", fields).await;
    let path = format!("invoice/{}", text(&created["id"]));
    assert_eq!(shop.simplify().put(&path, json!({"status": "OPEN"})).await["total"], 10_000);

    let invoice = shop.list(&format!("quickinvoices/{}", text(&created["id"]))).await;
    assert_eq!(invoice["late_fee"], Value::Null);
    assert_ne!(invoice["due_date"], "2031-06-15");
    let copies = shop.mail_to("books@example.com").await;
    assert!(text(&copies[0]["subject"]).starts_with("Rechnung von Test Shop"));
}

#[tokio::test]
async fn a_payment_stays_among_its_first_invoices_transactions_when_all_of_it_has_moved() {
    let (_world, _shop, ada) = open().await;
    let [first, second] = ada.bills(["100", "100"]).await;
    let payment = text(&first.cash("100").await["id"]);
    first.credit(json!({"amount": "100"})).await.is(201);
    ada.apply(&second, None).await.is(200);
    for bill in [&first, &second] {
        assert_eq!(column(&bill.transactions().await, "id"), [payment.as_str()]);
    }
}
