use super::*;

#[tokio::test]
async fn an_error_has_its_fields_label_and_no_id_or_count_of_bytes() {
    let (_world, shop) = World::open().await;
    shop.set_up(json!({"invoice_number_format": "INV-{seq}"})).await;
    let first = shop.priced(json!({"lines": line("10")})).await;
    let browser = Browser::owner(&shop).await;
    let blank = browser.open_form("/invoices/new").await;
    let form = blank
        .typing("title", "T")
        .typing("lines[0][description]", "A")
        .typing("lines[0][unit_price]", "1");
    for (name, typed, error) in [
        ("invoice_number", "INV-1", "Another invoice has that number. Choose a different one."),
        ("notification_days_before_due_date", "x", "Days before it is due must be a whole number"),
        ("currency", "XX", "Currency must be chosen from the list."),
        ("lines[0][discount_rate]", "200", "Line 1: Discount % must be a number from 0 to 100"),
    ] {
        let refused = browser.save(&form.clone().typing(name, typed)).await.is(422);
        assert_reads(&refused, &format!("Nothing was saved. {error}"));
        assert_lacks(&refused, &first.id);
        let page = refused.text();
        let control = page.split(&format!("name=\"{name}\"")).nth(1).unwrap();
        assert!(control.split('>').next().unwrap().contains("aria-invalid"), "{name}");
    }

    let too_large = [("name", "plan.pdf"), ("size", "6000000")];
    browser.submit("/uploads", &too_large).await.is(422).says("A file can have up to 5 MB.");
    let credit =
        browser.submit(&format!("/invoices/{}/credit", first.id), &[("amount", "11")]).await;
    assert_eq!(
        credit
            .is(422)
            .says("$10.00 is left to credit")
            .text()
            .matches(" open aria-labelledby")
            .count(),
        1
    );
    let days =
        browser.open("/invoices?status=late&due_from=2031-05-02&due_to=2031-05-01").await.is(422);
    assert_reads(&days, "Due from Due until The last day cannot be before the first.");
    assert_reads(&browser.open(&format!("/invoices/{UNKNOWN_ID}")).await.is(404), "Settings");
}

#[tokio::test]
async fn the_timeline_says_what_an_edit_did() {
    let (_world, shop) = World::open().await;
    let bill = shop.priced(json!({"lines": line("110"), "due_date": "2031-06-01"})).await;
    bill.edit(json!({"lines": line("264"), "due_date": "2031-06-15"})).await.is(200);
    let page = Browser::owner(&shop).await.open(&format!("/invoices/{}", bill.id)).await;
    assert_reads(
        &page,
        "Changed the due date from Jun 1, 2031 to Jun 15, 2031, the total from $110.00 to $264.00",
    );
}

#[tokio::test]
async fn spelling_dates_and_numbers_follow_the_merchants_country() {
    let (_world, shop) = World::open().await;
    let bill = shop
        .priced(json!({"lines": line("1234.5"), "currency": "EUR", "due_date": "2031-06-01"}))
        .await;
    let browser = Browser::owner(&shop).await;
    for (country, headline, check) in [
        ("US", "€1,234.50 Due Jun 1, 2031", "Check"),
        ("GB", "€1,234.50 Due 1 Jun 2031", "Cheque"),
        ("DE", "1.234,50 € Due 1 Jun 2031", "Cheque"),
    ] {
        shop.set_up(json!({"country": country})).await;
        let page = browser.open(&format!("/invoices/{}", bill.id)).await;
        assert_reads(&page, headline);
        assert_reads(&page, &format!("Total {}", headline.split(" Due").next().unwrap()));
        assert_reads(&page, &format!("Payment method {check}"));
    }
}
