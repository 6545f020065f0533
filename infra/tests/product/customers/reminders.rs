//! One reminder for each customer, and wording for each step.

use super::*;

const BY_CUSTOMER: &str = "reminder_customer";

async fn open_by_customer() -> (World, Shop, Customer) {
    let (world, shop, ada) = open().await;
    let settings = shop.configure(json!({"reminders_by_customer": 1})).await.root(200);
    assert_has(&settings, json!({"reminders_by_customer": 1, "customer_reminder_days": 7}));
    (world, shop, ada)
}

/// Reminded only on its due date.
fn due_on(day: &str) -> Value {
    json!({
        "due_date": format!("2031-{day}"),
        "notification_days_before_due_date": 0,
        "notification_days_after_due_date": 0,
    })
}

#[tokio::test]
async fn one_mail_lists_all_that_is_owed_with_links_and_less_the_credit() {
    let (world, shop, ada) = open_by_customer().await;
    let [first, second, paid, paused] = ada.bills(["100", "250", "1", "2"]).await;
    let later = ada.bill_with("400", due_on("07-01")).await;
    let draft = ada.bill_with("4", json!({"draft": 1})).await;
    let bobs = Customer::add(&shop, "Bob", json!({})).await.bill("8").await;
    second.cash("20").await;
    paid.cash("1").await;
    paused.edit(json!({"disputed": 1})).await.is(200);
    ada.prepay("15").await;
    let earlier = ada.mail_kinds().await.len();
    go_to(&world, "05-17").await;

    assert_eq!(ada.mail_kinds().await[earlier..], [BY_CUSTOMER]);
    let mail = ada.last_mail().await;
    let figures = ["N-1", "$100.00", "N-2", "$230.00", "$400.00", "$15.00", "$715.00"];
    assert_mail_says(&mail, &figures, &["N-3", "N-4"]);
    let links = [&first.pay_url, &second.pay_url, &later.pay_url].map(String::as_str);
    assert_mail_says(&mail, &links, &[&paid.id, &paused.id, &draft.id, &bobs.id]);
    assert_eq!(kinds_to(&shop, "bob@example.com").await, [BY_CUSTOMER]);
}

#[tokio::test]
async fn currencies_are_never_added_together() {
    let (world, _shop, ada) = open_by_customer().await;
    ada.bills(["100", "20"]).await;
    ada.bill_with("50", json!({"currency": "EUR"})).await;
    go_to(&world, "05-17").await;
    assert_eq!(ada.mail_kinds().await, [BY_CUSTOMER]);
    assert_mail_says(&ada.last_mail().await, &["$120.00", "€50.00"], &["170.00"]);
}

#[tokio::test]
async fn one_that_would_come_sooner_waits() {
    let (world, shop, ada) = open_by_customer().await;
    shop.configure(json!({"customer_reminder_days": 5})).await.is(200);
    for day in ["05-10", "05-12", "05-13"] {
        ada.bill_with("100", due_on(day)).await;
    }
    for (day, sent) in
        [("05-10", 1), ("05-12", 1), ("05-13", 1), ("05-14", 1), ("05-15", 2), ("05-25", 2)]
    {
        go_to(&world, day).await;
        assert_eq!(ada.mail_kinds().await, vec![BY_CUSTOMER; sent], "{day}");
    }
}

#[tokio::test]
async fn one_that_waits_does_not_go_once_all_is_paid_or_the_customer_is_paused() {
    let (world, shop, ada) = open_by_customer().await;
    let bob = Customer::add(&shop, "Bob", json!({})).await;
    for customer in [&ada, &bob] {
        customer.bill("100").await;
    }
    go_through(&world, &["05-17", "05-20"]).await;
    ada.try_pay("100", json!({"allocate": "oldest_first"})).await.is(201);
    bob.edit(json!({"disputed": 1})).await;
    go_through(&world, &["05-24", "05-27", "06-10"]).await;
    assert_eq!(ada.mail_kinds().await, [BY_CUSTOMER, "receipt"]);
    assert_eq!(bob.mail_kinds().await, [BY_CUSTOMER]);
}

#[tokio::test]
async fn an_invoice_without_a_contact_or_with_its_own_address_is_reminded_by_itself() {
    let (world, shop, ada) = open_by_customer().await;
    shop.create(json!({"email": "payer@example.com"})).await;
    ada.bill_with("100", json!({"email": "own@example.com"})).await;
    let bill = ada.bill_with("100", due_on("07-01")).await;
    go_to(&world, "05-17").await;
    for address in ["payer@example.com", "own@example.com"] {
        assert_eq!(kinds_to(&shop, address).await, ["reminder_before"]);
    }
    assert_eq!(ada.mail_kinds().await, NOTHING);
    bill.act("remind").await.is(204);
    assert_eq!(ada.mail_kinds().await, ["reminder_before"]);
}

#[tokio::test]
async fn the_customers_mail_is_in_the_customers_language() {
    let (world, shop, _) = open_by_customer().await;
    let mut customers = Vec::new();
    for language in ["en", "es", "fr", "de"] {
        let customer = Customer::add(&shop, language, json!({"language": language})).await;
        let [first, second] = customer.bills(["100", "250"]).await;
        customer.pay("60", &[share(&first, "20"), share(&second, "30")]).await;
        customers.push(customer);
    }
    go_to(&world, "05-17").await;
    shop.post(&format!("/v2/reports/statements/send?{MAY}"), json!({})).await.is(202);

    let english = shop.mail_to(&customers[0].email).await;
    for customer in &customers[1..] {
        assert_eq!(customer.mail_kinds().await, ["receipt", BY_CUSTOMER, "statement"]);
        let mail = shop.mail_to(&customer.email).await;
        for ((mail, english), sum) in mail.iter().zip(&english).zip(["60,00", "290,00", "290,00"]) {
            assert_ne!(mail["subject"], english["subject"]);
            assert_mail_says(mail, &[sum], &["{{", "{0}", "Credit", "Invoice", " due", "Due "]);
        }
    }
}

#[tokio::test]
async fn a_steps_wording_holds_until_the_next_step_on_its_side_of_the_due_date() {
    let (world, shop, ada) = open().await;
    let steps = json!([
        {"days": -10, "subject": "Soon: {{title}}"},
        {"days": 14, "template": "<p>Please pay {{remaining_balance}} this week.</p>"},
        {"days": 30, "subject": "Final notice: {{title}}", "template": "<p>We will sue.</p>"},
    ]);
    let settings = shop.configure(json!({"reminder_steps": steps})).await.root(200);
    assert_eq!(column(&settings["reminder_steps"], "days"), ["-10", "14", "30"]);
    ada.bill_with("100", json!({"reminder_days": [-14, 20, 30, 40]})).await;
    let days = ["05-06", "05-10", "05-17", "05-20", "05-27", "06-03", "06-09", "06-19", "06-29"];
    go_through(&world, &days).await;

    let mail = shop.mail_to(&ada.email).await;
    assert_eq!(
        column(&mail.clone().into(), "subject"),
        [
            "Reminder: Work is due on May 20, 2031",
            "Soon: Work",
            "Payment due: Work (May 20, 2031)",
            "Past due: Work was due on May 20, 2031",
            "Past due: Work was due on May 20, 2031",
            "Final notice: Work",
            "Final notice: Work",
        ]
    );
    assert_mail_says(&mail[3], &[], &["this week"]);
    assert_mail_says(&mail[4], &["Please pay $100.00 this week."], &[]);
    assert_mail_says(&mail[6], &["We will sue."], &["this week"]);
}

#[tokio::test]
async fn a_list_of_steps_is_checked_and_replaces_the_old_one() {
    let (world, shop, ada) = open().await;
    let set = |steps: Value| shop.configure(json!({"reminder_steps": steps}));
    let settings = set(json!([{"days": 7, "subject": "Old"}])).await.root(200);
    assert_eq!(shop.configure(settings.clone()).await.root(200), settings);
    for wrong in [
        json!([{"days": 7, "subject": "{{nothing}}"}]),
        json!([{"subject": "No day"}]),
        json!([{"days": 7, "subject": "One"}, {"days": 7, "subject": "Two"}]),
    ] {
        set(wrong).await.refuses(&["reminder_steps"]);
    }
    set(json!([{"days": 30, "subject": "New"}])).await.is(200);
    ada.bill("100").await;
    go_to(&world, "05-27").await;
    assert_eq!(ada.last_mail().await["subject"], "Past due: Work was due on May 20, 2031");
}

#[tokio::test]
async fn the_last_one_that_waits_outlasts_a_promise_on_its_invoice() {
    let (world, _shop, ada) = open_by_customer().await;
    let bill = ada.bill_with("100", json!({"notification_days_after_due_date": 0})).await;
    go_through(&world, &["05-17", "05-20"]).await;
    bill.edit(json!({"reminders_paused_until": "2031-05-26"})).await.is(200);
    go_through(&world, &["05-24", "05-26"]).await;
    assert_eq!(ada.mail_kinds().await, [BY_CUSTOMER]);
    go_through(&world, &["05-27", "06-10"]).await;
    assert_eq!(ada.mail_kinds().await, [BY_CUSTOMER; 2]);
}

#[tokio::test]
async fn merged_customers_get_one_reminder_and_it_keeps_its_distance_from_both() {
    let (world, shop, ada) = open_by_customer().await;
    let twin = Customer::add(&shop, "Twin", json!({})).await;
    for (customer, day) in [(&ada, "05-10"), (&twin, "05-13"), (&ada, "05-14"), (&twin, "05-14")] {
        customer.bill_with("100", due_on(day)).await;
    }
    go_through(&world, &["05-10", "05-13", "05-14"]).await;
    ada.absorb(&twin).await.is(200);
    go_through(&world, &["05-17", "05-19"]).await;
    assert_eq!(ada.mail_kinds().await, [BY_CUSTOMER]);
    go_through(&world, &["05-20", "06-10"]).await;
    assert_eq!(ada.mail_kinds().await, [BY_CUSTOMER; 2]);
    assert_eq!(twin.mail_kinds().await, [BY_CUSTOMER]);
}

#[tokio::test]
async fn paying_what_it_asks_for_leaves_no_fee_whatever_it_leaves_out() {
    // Credit does not go to a disputed invoice, and does go to one that is reminded by itself.
    let cases = [(json!({"disputed": 1}), "50"), (json!({"email": "own@example.com"}), "150")];
    for (left_out, asked) in cases {
        let (world, _shop, ada) = open_by_customer().await;
        ada.bill_with("100", merged(due_on("05-19"), left_out)).await;
        let listed = ada.bill_with("150", json!({"late_fee": "10"})).await;
        ada.prepay("100").await;
        go_to(&world, "05-17").await;
        let subject = format!("Reminder from Test Shop: ${asked}.00 is unpaid");
        assert_eq!(ada.last_mail().await["subject"], subject);

        listed.cash(asked).await;
        go_through(&world, &["05-21", "05-28"]).await;
        assert_eq!(field(&listed, "late_fee_charged").await, "0.00");
        assert_eq!(ada.last_mail().await["kind"], "receipt");
    }
}

#[tokio::test]
async fn a_customer_without_a_language_is_written_to_in_that_of_their_invoices() {
    let (world, shop, ada) = open_by_customer().await;
    ada.bill_with("100", json!({"language": "de"})).await;
    ada.try_pay("40", json!({"allocate": "oldest_first"})).await.is(201);
    go_to(&world, "05-17").await;
    let mail = shop.mail_to(&ada.email).await;
    assert_eq!(ada.mail_kinds().await, ["receipt", BY_CUSTOMER]);
    assert_mail_says(&mail[0], &["Zahlung", "40,00"], &["Thank you"]);
    assert_mail_says(&mail[1], &["Rechnung", "60,00"], &["unpaid"]);
}

#[tokio::test]
async fn an_invoice_that_waited_is_reminded_by_itself_once_the_option_is_off() {
    let (world, shop, ada) = open_by_customer().await;
    shop.configure(json!({"customer_reminder_days": 30})).await.is(200);
    ada.bill("100").await;
    go_through(&world, &["05-17", "05-20"]).await;
    shop.configure(json!({"reminders_by_customer": 0})).await.is(200);
    go_to(&world, "05-27").await;
    assert_eq!(ada.mail_kinds().await, [BY_CUSTOMER, "reminder_after"]);
}

#[tokio::test]
async fn one_that_could_not_be_sent_outlasts_a_promise() {
    let (world, _shop, ada) = open_by_customer().await;
    ada.bill_with("100", due_on("05-20")).await;
    let outage = MailOutage::begin(&world);
    go_to(&world, "05-20").await;
    ada.edit(json!({"reminders_paused_until": "2031-05-21"})).await;
    outage.end();
    go_to(&world, "05-21").await;
    assert_eq!(ada.mail_kinds().await, NOTHING);
    go_through(&world, &["05-22", "06-10"]).await;
    assert_eq!(ada.mail_kinds().await, [BY_CUSTOMER]);
}

#[tokio::test]
async fn a_steps_placeholders_speak_of_all_the_invoices_that_it_lists() {
    let (world, shop, ada) = open_by_customer().await;
    let step =
        json!({"days": 7, "subject": "{{invoice_number}} ({{title}}): {{remaining_balance}}"});
    shop.configure(json!({"reminder_steps": [step]})).await.is(200);
    ada.bill_with("100", json!({"invoice_number": "A-1", "title": "Logo"})).await;
    ada.bill_with("50", json!({"invoice_number": "A-2", "title": "Sign"})).await;
    let bob = Customer::add(&shop, "Bob", json!({})).await;
    bob.bills(["10"; 4]).await;
    go_to(&world, "05-27").await;
    assert_eq!(ada.last_mail().await["subject"], "A-1, A-2 (Logo, Sign): $150.00");
    assert_eq!(bob.last_mail().await["subject"], "4 invoices (4 invoices): $40.00");
}
