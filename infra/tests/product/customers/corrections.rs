//! Chasing after something was entered late, wrongly, or taken back.

use super::*;

async fn send_statements(shop: &Shop, period: &str) -> Value {
    let path = format!("/v2/reports/statements/send?{period}");
    shop.post(&path, json!({})).await.root(202)["count"].clone()
}

#[tokio::test]
async fn a_percentage_fee_follows_a_late_entry_its_void_and_a_lower_total() {
    let (world, shop, ada) = open().await;
    let bill = ada.bill_with("1000", json!({"late_fee_rate": "10"})).await;
    go_to(&world, "05-25").await;
    let early = json!({"quick_invoice_id": bill.id, "effective_date": "2031-05-10"});
    let payment = ada.try_pay("900", early).await.root(201);
    assert_eq!(remaining([&bill]).await, ["110.00"]);
    shop.change("transaction", &payment["id"], json!({"action": "void"})).await.is(200);
    assert_eq!(remaining([&bill]).await, ["1100.00"]);
    bill.edit(json!({"item_list": {"Work": "100"}})).await.is(200);
    assert_eq!(remaining([&bill]).await, ["110.00"]);
}

#[tokio::test]
async fn a_cheque_from_before_a_held_percentage_fee_pays_no_part_of_it() {
    let (world, _shop, ada) = open().await;
    let held = json!({"late_fee_rate": "10", "reminders_paused_until": "2031-05-25"});
    let first = ada.bill_with("100", held).await;
    let second = ada.bill_with("100", json!({"due_date": "2031-06-20"})).await;
    go_through(&world, &["05-21", "05-26", "05-28"]).await;
    assert_eq!(remaining([&first]).await, ["110.00"]);
    let cheque = json!({"allocate": "oldest_first", "effective_date": "2031-05-23"});
    ada.try_pay("200", cheque).await.is(201);
    assert_eq!(ada.account().await, "0.00 - 0.00 = 0.00");
    assert_eq!(remaining([&second]).await, ["0.00"]);
}

#[tokio::test]
async fn no_statement_goes_to_the_address_of_a_deleted_invoice_or_a_blocked_one() {
    let (world, shop, ada) = open().await;
    let bob = Customer::add(&shop, "Bob", json!({"email": null})).await;
    bob.bill_with("100", json!({"email": "right@example.com"})).await;
    let mistake = bob.bill_with("100", json!({"email": "wrong@example.com"})).await;
    shop.delete(&mistake.path).await.is(204);
    ada.bill("100").await;
    shop.add("emailblacklist", json!({"email": ada.email})).await;

    assert_eq!(send_statements(&shop, "").await, 1);
    world.settle().await;
    assert_eq!(kinds_to(&shop, "right@example.com").await, ["statement"]);
    assert_eq!(kinds_to(&shop, "wrong@example.com").await, [""; 0]);
}

#[tokio::test]
async fn a_closed_months_statement_of_a_merged_contact_goes_to_the_other() {
    let (world, shop, ada) = open().await;
    let twin = Customer::add(&shop, "Twin", json!({})).await;
    twin.bill_with("100", json!({"due_date": "2031-12-01"})).await;
    go_to(&world, "06-02").await;
    let closing = json!({"books_closed_through": "2031-05-31"});
    shop.change("location", &json!(shop.id), closing).await.is(200);
    ada.absorb(&twin).await.is(200);

    assert_eq!(send_statements(&shop, "from=2031-05-01&to=2031-05-31").await, 1);
    world.settle().await;
    assert_eq!(ada.mail_kinds().await, ["statement"]);

    ada.edit(json!({"cc_emails": ["books@example.com"]})).await;
    let by_hand = format!("/v2/reports/statement/send?contact_id={}&{MAY}", twin.id);
    shop.post(&by_hand, json!({})).await.is(204);
    assert_eq!(ada.mail_kinds().await, ["statement"; 2]);
    assert_eq!(kinds_to(&shop, "books@example.com").await, ["statement"]);
    assert_eq!(twin.mail_kinds().await, NOTHING);
}

#[tokio::test]
async fn a_customers_reminder_that_falls_into_a_pause_goes_once_afterwards() {
    let (world, shop, ada) = open().await;
    shop.configure(json!({"reminders_by_customer": 1})).await.is(200);
    ada.bill_with("100", json!({"notification_days_after_due_date": 0})).await;
    go_through(&world, &["05-17", "05-20"]).await;
    ada.edit(json!({"reminders_paused_until": "2031-05-26"})).await;
    go_through(&world, &["05-24", "05-26"]).await;
    assert_eq!(ada.mail_kinds().await, ["reminder_customer"]);
    go_through(&world, &["05-27", "06-10"]).await;
    assert_eq!(ada.mail_kinds().await, ["reminder_customer"; 2]);
}

#[tokio::test]
async fn a_sending_that_failed_holds_off_no_late_fee() {
    let (world, shop, ada) = open().await;
    let bill = ada.bill_with("100", json!({"late_fee": "5"})).await;
    let later = json!({"send": {"send_date": "2031-05-05"}});
    shop.post(&format!("{}/send", bill.path), later).await.is(200);
    ada.edit(json!({"email": null})).await;
    go_through(&world, &["05-05", "05-21"]).await;
    assert_eq!(remaining([&bill]).await, ["105.00"]);
    dismiss_failed_job(&shop).await;
}

#[tokio::test]
async fn a_shortfall_is_owed_again_once_its_cheque_bounces_or_is_moved() {
    let (_world, shop, ada) = open().await;
    let [bounced, moved] = ada.bills(["425", "425"]).await;
    let short = |bill: &Bill| [merged(share(bill, "400"), json!({"write_off": 1}))];
    let first = ada.pay("400", &short(&bounced)).await;
    let second = ada.pay("400", &short(&moved)).await;
    assert_eq!(remaining([&bounced, &moved]).await, ["0.00", "0.00"]);
    shop.change("transaction", &first["id"], json!({"action": "void"})).await.is(200);
    reallocate(&shop, &second, &[]).await.is(200);
    assert_eq!(remaining([&bounced, &moved]).await, ["425.00", "425.00"]);
}

#[tokio::test]
async fn a_customers_reminder_has_the_wording_and_the_fees_of_the_oldest_invoice() {
    let (world, shop, ada) = open().await;
    let step = json!({"days": 7, "subject": "Final notice, due {{due_date}}"});
    shop.configure(json!({"reminders_by_customer": 1, "reminder_steps": [step]})).await.is(200);
    ada.bill_with("100", json!({"late_fee": "5"})).await;
    go_to(&world, "05-27").await;
    let mail = ada.last_mail().await;
    assert_eq!(mail["subject"], "Final notice, due May 20, 2031");
    assert!(text(&mail["text"]).contains("Was due May 20, 2031 · includes $5.00 of late fees"));
}

#[tokio::test]
async fn a_drafts_preview_has_the_credit_that_it_will_take() {
    let (_world, shop, ada) = open().await;
    shop.configure(json!({"apply_credit_at_issue": 1})).await.is(200);
    ada.prepay("300").await;
    let draft = ada.bill_with("425", json!({"draft": 1})).await;
    let path = format!("/v2/quickinvoicesettings/{}/preview", shop.id);
    let shown = shop.post(&path, json!({"preview": {"quick_invoice_id": draft.id}})).await;
    assert!(text(&shown.root(200)["text"]).contains("Amount due: $125.00"));
    assert_eq!(ada.account().await, "0.00 - 300.00 = -300.00");
}

#[tokio::test]
async fn a_deleted_customers_draft_is_not_issued_on_its_day() {
    let (world, shop, ada) = open().await;
    let draft = ada.bill_with("100", json!({"draft": 1})).await;
    let later = json!({"send": {"send_date": "2031-05-05"}});
    shop.post(&format!("{}/send", draft.path), later).await.is(200);
    shop.delete(&ada.path).await.is(204);
    go_to(&world, "05-05").await;
    assert_eq!(field(&draft, "state").await, "draft");
    dismiss_failed_job(&shop).await;
}

async fn dismiss_failed_job(shop: &Shop) {
    let failed = shop.list("failedjobs").await;
    shop.delete(&format!("/v2/failedjobs/{}", text(&failed[0]["id"]))).await.is(204);
}

#[tokio::test]
async fn a_cheque_entered_late_settles_an_invoice_that_was_credited_since_its_fee() {
    for (fee, write_off, taken) in [
        (json!({"late_fee": "10"}), 0, "90.00"),
        // The fee is then a tenth of the 18.18 that this leaves overdue.
        (json!({"late_fee_rate": "10"}), 0, "81.82"),
        (json!({"late_fee": "10"}), 1, "80.00"),
    ] {
        let (world, _shop, ada) = open().await;
        let bill = ada.bill_with("100", fee).await;
        go_to(&world, "05-22").await;
        bill.credit(json!({"amount": "20"})).await.is(201);
        let row = merged(whole(&bill), json!({"write_off": write_off}));
        let cheque = json!({"allocations": [row], "effective_date": "2031-05-19"});
        let cheque = ada.try_pay("200", cheque).await.root(201);
        assert_eq!(column(&cheque["allocations"], "amount"), [taken]);
        let settled = json!({"remaining_balance": "0.00", "overpaid_amount": "0.00"});
        assert_has(&bill.read("").await, settled);
    }
}
