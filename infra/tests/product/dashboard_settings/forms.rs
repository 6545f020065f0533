//! The business's details, its logo and its numbers.

use super::*;

#[tokio::test]
async fn w10_a_country_is_taken_by_its_name() {
    let (_world, shop, browser) = open().await;
    for (written, code) in [("USA", "US"), ("UK", "GB"), ("germany", "DE")] {
        browser.submit("/settings", &[("country", written)]).await.is(303);
        assert_eq!(browser.open_form("/settings").await.value("country"), code);
        let contact = shop.add("contact", json!({"last_name": written, "country": written})).await;
        assert_eq!(contact["country"], code);
    }
}

#[tokio::test]
async fn places_are_listed_by_name_and_an_unlisted_zone_survives_a_save() {
    let (_world, shop, browser) = open().await;
    let page = browser.open("/settings").await.says(">United Kingdom<").says(">Euro (EUR)<");
    lacks(&page.says(">Berlin (Europe), UTC+2<"), "Calcutta");

    shop.set_up(json!({"tz": "Asia/Calcutta"})).await;
    browser.save(&browser.open_form("/settings").await.typing("city", "Pune")).await.is(303);
    assert_eq!(browser.open_form("/settings").await.value("tz"), "Asia/Calcutta");
}

#[tokio::test]
async fn w9_an_error_uses_the_label_of_its_field() {
    let (_world, _shop, browser) = open().await;
    for (path, name, typed, label) in [
        ("/settings", "tz", "Mars", "Time zone must"),
        ("/settings", "office_phone", "12", "Phone should"),
        ("/settings", "email_reply_to", "nobody", "Reply-to email "),
        ("/settings/accounts", "date_order", "x", "Date format in exports must"),
        ("/settings/brand", "brand_color", "red", "Brand color must"),
        ("/settings/defaults", "tax_rate", "x", "Tax rate (%) must"),
        ("/settings/numbering", "own_invoice_format", "A", "Pattern for invoices must"),
        ("/settings/reminders", "default_reminder_days", "x", "Write up to 12 numbers of days"),
        (
            "/settings/reminders",
            "default_notification_days_after_due_date",
            "99",
            "Days after the due date must",
        ),
    ] {
        let form = browser.open_form(path).await.typing(name, typed);
        browser.save(&form).await.is(422).says(&format!("<li>{label}"));
    }
}

#[tokio::test]
async fn w10_a_logo_that_was_cut_short_is_refused() {
    let (_world, _shop, browser) = open().await;
    let mut png = Vec::new();
    png::Encoder::new(&mut png, 16, 16)
        .write_header()
        .unwrap()
        .write_image_data(&[7; 256])
        .unwrap();
    let jpeg_with_thumbnail = b"\xff\xd8\xff\xe1..\xff\xda..\xff\xd9..\xff\xda....";
    let upload = async |file: &[u8]| {
        browser.submit_files("/settings/brand", &[], &[("logo", "logo", file)]).await
    };
    for file in [
        &png[..png.len() - 20],
        &png[..20],
        jpeg_with_thumbnail,
        b"GIF89a\x01\0\x01\0",
        b"RIFF\xff\0\0\0WEBPVP8 ....",
    ] {
        lacks(&upload(file).await.is(422).says("cut short"), "Your logo");
    }
    let jpeg_with_trailer = b"\xff\xd8\xff\xe1\0\x04\xff\xd9\xff\xda..\xff\xd9 phone \xff\xda";
    for file in [&jpeg_with_trailer[..], b"GIF89a\x01\0\x01\0\0;more"] {
        upload(file).await.is(303);
    }
    browser.follow(upload(&png).await).await.says("Saved.").says("Your logo");
}

#[tokio::test]
async fn numbers_are_chosen_from_examples_or_by_a_pattern_of_ones_own() {
    let (_world, shop, browser) = open().await;
    let path = "/settings/numbering";
    browser.open(path).await.says("INV-0001").says("INV-2031-00001");
    let own = browser.open_form(path).await.typing("own_invoice_format", "JOB-{seq:03}");
    browser.save(&own.typing("own_credit_note_format", "BACK-{seq}")).await.is(303);
    assert_eq!(shop.create(json!({})).await.read("").await["invoice_number"], "JOB-001");

    let form = Form::on(&browser.open(path).await.says("JOB-002").says("BACK-1"), path);
    assert_eq!(form.value("invoice_number_format"), "JOB-{seq:03}");
    browser.save(&form.typing("invoice_number_format", "")).await.is(303);
    assert_eq!(shop.create(json!({})).await.read("").await["invoice_number"], Value::Null);
}

#[tokio::test]
async fn the_currency_changes_only_before_the_first_invoice() {
    let (_world, shop, browser) = open().await;
    browser.submit("/settings/defaults", &[("late_fee", "25.00")]).await.is(303);
    let form = browser.open_form("/settings").await;
    browser.save(&form.typing("currency", "JPY")).await.is(303);
    assert_eq!(browser.open_form("/settings/defaults").await.value("late_fee"), "");
    assert_eq!(shop.create(json!({})).await.read("").await["currency"], "JPY");

    browser.submit("/settings", &[("currency", "EUR")]).await.is(422).says("cannot change once");
    browser.save(&browser.open_form("/settings").await.typing("city", "Kobe")).await.is(303);
}
