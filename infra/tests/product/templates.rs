//! A merchant's own wording, look and default terms.

use crate::support::*;

const PNG: &[u8] = b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR..IEND";

#[tokio::test]
async fn a_template_is_filled_escaped_and_sanitised_and_null_restores_the_default() {
    let (_world, shop) = World::open().await;
    let default = shop.list(&format!("quickinvoicesettings/{}", shop.id)).await;
    let body = r#"<p style="color:red;position:fixed" title={{title}} onclick="x()"
>Dear {{ contact_name }}, {{title}} is {{amount_due}}.</p>
        <script>alert(1)</script><a href="{{pay_url}}">Pay</a> <a href="{{note}}">More</a> &#123;&#123;"#;
    shop.configure(json!({
        "quick_invoice_subject": "{{invoice_number}} & {{title}}",
        "quick_invoice_template": body,
        "receipt_subject": "Got {{payment_amount}}",
    }))
    .await
    .is(200);
    let contact = shop.add("contact", json!({"last_name": "O'Neil <b>"})).await;
    let title = "x style=display:none {{id}}";
    let bill = shop
        .send_bill(json!({
            "title": title,
            "invoice_number": "7",
            "note": "javascript:alert(1)",
            "contact_id": contact["id"],
        }))
        .await;

    let mail = bill.last_mail().await;
    assert_eq!(mail["subject"], format!("7 & {title}"));
    assert!(text(&mail["text"]).contains(&format!("Dear O'Neil <b>, {title} is $100.00.")));
    let html = text(&mail["html"]);
    assert!(
        html.contains(&format!(r#"<p style="color:red" title="{title}">Dear O'Neil &lt;b&gt;"#)),
        "{html}"
    );
    assert!(html.contains(&format!(r#"<a href="{}" rel"#, bill.pay_url)));
    assert!(
        ["<script", "onclick", "href=\"javascript"].iter().all(|bad| !html.contains(bad)),
        "{html}"
    );
    bill.pay("5").await;
    assert_eq!(bill.last_mail().await["subject"], "Got $5.00");

    shop.configure(json!({"quick_invoice_template": "Hello,\r\n\r\nTwo lines"})).await.is(200);
    bill.resend().await.is(204);
    assert!(text(&bill.last_mail().await["text"]).starts_with("Hello,\n\nTwo lines"));

    let reset = json!({"quick_invoice_subject": null, "quick_invoice_template": null, "receipt_subject": ""});
    assert_eq!(shop.configure(reset).await.root(200), default);
}

#[tokio::test]
async fn a_broken_template_is_refused_when_saved_and_nothing_else_changes() {
    let (_world, shop) = World::open().await;
    let path = format!("quickinvoicesettings/{}", shop.id);
    let before = shop.list(&path).await;
    let broken = json!({
        "quick_invoice_template": "Hi {{title",
        "receipt_subject": "{{amount}}",
        "reminder_due_template": "{% if x %}",
        "paid_notice_template": "x".repeat(5_001),
        "brand_color": "red",
        "reminder_time": "9pm",
        "default_notification_days_after_due_date": 61,
    });
    let fields: Vec<&str> = broken.as_object().unwrap().keys().map(String::as_str).collect();
    shop.configure(merged(broken.clone(), json!({"default_allow_partial_pay": 1})))
        .await
        .refuses(&fields)
        .says("amount_due");
    shop.configure(json!({"receipt_template": "{{x}}", "default_allow_partial_pay": 1}))
        .await
        .refuses(&["receipt_template"]);
    assert_eq!(shop.list(&path).await, before);
    assert_eq!(shop.configure(before.clone()).await.root(200), before);
}

#[tokio::test]
async fn a_preview_shows_each_kind_and_sends_and_saves_nothing() {
    let (_world, shop) = World::open().await;
    let bill = shop.send_bill(json!({})).await;
    let preview = async |fields: Value| {
        shop.post(
            &format!("/v2/quickinvoicesettings/{}/preview", shop.id),
            json!({"preview": fields}),
        )
        .await
    };
    for kind in [
        "invoice",
        "reminder_before",
        "reminder_due",
        "reminder_after",
        "receipt",
        "paid_notice",
        "overpaid_notice",
    ] {
        assert!(
            text(&preview(json!({"kind": kind})).await.root(200)["html"]).contains("$525.00"),
            "{kind}"
        );
    }
    assert_has(
        &bill.last_mail().await,
        preview(json!({"quick_invoice_id": bill.id})).await.root(200),
    );
    let tried = preview(json!({
        "kind": "receipt",
        "quick_invoice_id": bill.id,
        "subject": "Left: {{remaining_balance}}",
    }))
    .await
    .root(200);
    assert_eq!(tried["subject"], "Left: $0.00");
    preview(json!({"template": "{{x}}"})).await.refuses(&["template"]);
    assert_eq!((bill.mail_kinds().await.len(), bill.balance().await), (1, "100.00 1".into()));
}

#[tokio::test]
async fn the_logo_colour_and_default_terms_reach_new_invoices() {
    let (world, shop) = World::open().await;
    let defaults = json!({
        "brand_color": "#FC0",
        "default_allow_partial_pay": 1,
        "default_notification_days_before_due_date": 10,
        "default_notification_on_due_date": 0,
    });
    shop.configure(defaults).await.is(200);
    let path = format!("/v2/quickinvoicesettings/{}/logo", shop.id);
    for refused in [&b"<svg onload=\"alert(1)\"/>"[..], &[PNG, &[0; 524_288]].concat()] {
        shop.upload(&path, &[], &[("logo", "logo.png", refused)]).await.refuses(&["logo"]);
    }
    shop.upload(&path, &[], &[("logo", "old.gif", b"GIF89a.;")]).await.is(200);
    let logo = text(&shop.upload(&path, &[], &[("logo", "logo", PNG)]).await.root(200)["logo_url"]);

    let bill = shop.create(json!({"email": "payer@example.com", "send_email": 1})).await;
    assert_has(
        &bill.read("").await,
        json!({"allow_partial_pay": 1, "notification_days_before_due_date": 10, "notification_on_due_date": 0}),
    );
    for html in [bill.page().await.text(), text(&bill.last_mail().await["html"])] {
        assert!(html.contains(&logo) && html.contains("#ffcc00"));
    }
    world.skip_minutes(61).await;
    let served = shop.payer.get(&logo).await.is(200);
    assert_eq!(
        (served.header("content-type").as_str(), &served.bytes[..], world.objects("logos")),
        ("image/png", PNG, 1)
    );
    shop.delete(&path).await.is(204);
    world.skip_minutes(61).await;
    assert_eq!((shop.payer.get(&logo).await.status, world.objects("logos")), (404, 0));
}
