//! A template comes out as it was typed.

use super::*;

const TEMPLATE: &str = "/settings/mail/invoice";

#[tokio::test]
async fn w8_lines_and_angle_brackets_come_out_as_typed() {
    let (_world, shop) = World::open().await;
    for (template, expected) in [
        ("<p>Hello.</p>\r\nOne\r\nTwo\r\n\r\nThree", "Hello.\n\nOne\nTwo\n\nThree"),
        ("Dear you,\nhello.\n<p>Pay soon.</p>", "Dear you,\nhello.\n\nPay soon."),
        (
            "Ask Bob <bob@example.com>\nor <{{email}}>",
            "Ask Bob <bob@example.com>\nor <payer@example.com>",
        ),
        (
            "<p>See <https://example.com> or <your agent></p>",
            "See <https://example.com> or <your agent>",
        ),
        ("If a <b and 1 < 2,\nthen x?a=1&copy=2", "If a <b and 1 < 2,\nthen x?a=1&copy=2"),
        ("<b>Bold</b>\nnext<br>\nlast", "Bold\nnext\nlast"),
        ("<!-- a > b -->\n<div>\n<p>Wrapped\nby hand</p>\n</div>", "Wrapped by hand"),
        (
            "<p><st1:place>Here</st1:place><svg><path d=\"M1\"/></svg> <nobr>now</nobr></p>",
            "Here now",
        ),
        ("<p>Note: {{note}}</p>", "Note: first\nsecond"),
    ] {
        shop.configure(json!({"quick_invoice_template": template})).await.is(200);
        let bill = shop.send_bill(json!({"note": "first\nsecond"})).await;
        let words = text(&bill.last_mail().await["text"]);
        assert!(words.starts_with(&format!("{expected}\n\n")), "{template:?} gave {words:?}");
    }
}

#[tokio::test]
async fn w8_a_default_is_edited_without_tags_and_is_the_default_again_once_restored() {
    let (_world, shop, browser) = open().await;
    let before = stored(&shop).await;
    let form = browser.open_form(TEMPLATE).await;
    let default = form.value("quick_invoice_template").to_owned();
    assert!(!default.contains('<'), "{default}");

    let longer = format!("{default}\r\nRegards,\r\nBob <bob@example.com>");
    browser.save(&form.typing("quick_invoice_template", &longer)).await.is(303);
    let html = text(&shop.send_bill(json!({})).await.last_mail().await["html"]);
    assert!(html.contains("business.<br>Regards,<br>Bob &lt;bob@example.com&gt;"), "{html}");

    let restored = browser.open_form(TEMPLATE).await.typing("quick_invoice_template", &default);
    browser.save(&restored).await.is(303);
    assert_eq!(stored(&shop).await["quick_invoice_template"], before["quick_invoice_template"]);
}
