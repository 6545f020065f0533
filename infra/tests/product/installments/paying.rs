use super::*;

#[tokio::test]
async fn whole_parts_can_be_paid_while_part_payments_are_off() {
    let (world, shop) = World::open().await;
    let bill = in_thirds(&shop, json!({})).await;
    let page = bill.page().await.is(200).says(r#"value="33.33" checked"#).says(r#"value="100.00""#);
    page.says("Installment 1 of 3 · Due May 10, 2031").says("$100.00 left to pay in all");
    bill.start_paying("20").await.is(422).says("whole installments, such as $33.33");
    bill.pay("33.33").await;

    world.jump("2031-06-12T12:00:00Z").await;
    assert_eq!(bill.read("").await["amount_due_now"], "66.67");
    let page = bill.page().await.says("$33.33 is past due · $33.34 is due July 10, 2031");
    page.says(r#"value="66.67" checked"#).says(r#"value="33.33""#);
    bill.pay("33.33").await;
    assert!(!bill.page().await.text().contains("Past due"));
    bill.pay("33.34").await;
    assert_eq!(bill.balance().await, "0.00 2");
}

#[tokio::test]
async fn a_part_may_be_below_the_smallest_payment() {
    let (_world, shop) = World::open().await;
    let bill =
        in_thirds(&shop, json!({"allow_partial_pay": 1, "single_payment_min_amount": 50})).await;
    bill.page().await.says(r#"value="33.33""#);
    bill.start_paying("40").await.is(422);
    bill.pay("33.33").await;
}

#[tokio::test]
async fn page_mail_and_e_invoice_show_each_part_in_each_language() {
    let (_world, shop) = World::open().await;
    shop.set_up(json!({"country": "US", "tax_number": "1"})).await;
    let words = [
        ("en", "Payment schedule", "Installment 3 of 3", "33.34"),
        ("es", "Calendario de pagos", "Plazo 3 de 3", "33,34"),
        ("fr", "Échéancier", "Échéance 3 sur 3", "33,34"),
        ("de", "Zahlungsplan", "Rate 3 von 3", "33,34"),
    ];
    for (language, heading, last, amount) in words {
        let buyer = json!({"name": "Ada", "country": "US"});
        let fields = json!({"language": language, "invoice_number": language, "bill_to": buyer});
        let bill = in_thirds(&shop, fields).await;
        bill.page().await.says(heading).says(last).says(amount);
        let mail = bill.last_mail().await;
        for body in [text(&mail["text"]), text(&mail["html"])] {
            assert!([heading, last, amount].iter().all(|words| body.contains(words)), "{body}");
        }
        shop.get(&format!("{}/xml", bill.path)).await.is(200).says(last).says(amount);
    }
}

#[tokio::test]
async fn oldest_first_pays_another_invoice_before_a_later_part() {
    let (_world, shop) = World::open().await;
    let contact = shop.add("contact", json!({"last_name": "Roe"})).await["id"].clone();
    let scheduled = in_thirds(&shop, json!({"contact_id": contact})).await;
    let plain = shop.create(json!({"contact_id": contact})).await;
    let payment = json!({"contact_id": contact, "allocate": "oldest_first"});
    shop.try_cash("140", payment).await.is(201);
    assert_eq!(plain.balance().await, "0.00 2");
    assert_eq!(parts(&scheduled, "remaining").await, ["0.00", "26.66", "33.34"]);
}
