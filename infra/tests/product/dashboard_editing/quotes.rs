use super::*;

async fn add_quote(shop: &Shop, more: Value) -> (String, String) {
    let lines = json!([{"description": "Roof repair", "unit_price": "100"}]);
    let quote = json!({"title": "Roof", "email": "payer@example.com", "lines": lines, "valid_until": "2031-05-31"});
    let id = text(&shop.add("quote", merged(quote, more)).await["id"]);
    (format!("/v2/quotes/{id}"), format!("/quotes/{id}/edit"))
}

#[tokio::test]
async fn a_new_quote_takes_its_customers_terms_and_is_sent_with_its_deposit() {
    let (_world, shop) = World::open().await;
    let contact = json!({"last_name": "Doe", "email": "doe@example.com", "days_until_due": 45});
    let contact = shop.add("contact", contact).await;
    let browser = Browser::owner(&shop).await;
    let page = browser.open(&format!("/quotes/new?contact_id={}", text(&contact["id"]))).await;
    let form = Form::on(&page, "/quotes/new")
        .typing("lines[0][description]", "Kitchen")
        .typing("lines[0][unit_price]", "1000")
        .typing("deposit", "30%");
    for name in ["files", "invoice_number", "issue_date"] {
        assert!(!page.text().contains(&format!("name=\"{name}\"")), "{name}");
    }
    let past = form.clone().typing("valid_until", "2031-04-30");
    browser.save(&past).await.is(422).says("Choose today or a later day.");

    let address = browser.save(&form.pressing("send")).await.redirect();
    let quote = only(&shop, "quotes").await;
    assert!(address.ends_with(&format!("/dashboard/quotes/{}", text(&quote["id"]))));
    assert_has(&quote, json!({"status": "open", "valid_until": "2031-05-31"}));
    let whole = shop.get(&format!("/v2/quotes/{}", text(&quote["id"]))).await.root(200);
    assert_eq!(column(&whole["installments"], "amount"), ["300.00", "700.00"]);
    assert_eq!(column(&whole["installments"], "days_after"), ["0", "45"]);
    assert_eq!(shop.mail_to("doe@example.com").await.len(), 1);
}

#[tokio::test]
async fn the_preview_is_the_quotes_page_email_and_pdf_and_stores_nothing() {
    let (_world, shop) = World::open().await;
    let browser = Browser::owner(&shop).await;
    let form = with_line(&browser, "/quotes/new", "250").await;
    let framed = async |form: &Form, kind: &str| {
        let action = format!("/quotes/new?frame={kind}");
        browser.save(&Form { action, ..form.clone() }.pressing("preview")).await
    };
    framed(&form, "page").await.says("Q-00001").says("$250.00").says("Accept");
    framed(&form, "email").await.says("/quote/").says("$250.00");
    let pdf = browser.get(&framed(&form, "pdf").await.redirect()).await.is(200);
    assert!(pdf.bytes.starts_with(b"%PDF"));

    let for_nobody = form.typing("email", "");
    framed(&for_nobody, "page").await.says("$250.00");
    browser.save(&for_nobody.pressing("send")).await.is(422).says("needed to send the quote");
    assert_eq!(shop.list("quotes").await, json!([]));
}

#[tokio::test]
async fn only_a_change_makes_a_revision_and_only_sending_mails_it() {
    let (_world, shop) = World::open().await;
    let plan = json!([{"days_after": 0, "percent": "30.0", "deposit": 1}, {"days_after": 45}]);
    let (record, path) = add_quote(&shop, json!({"installments": plan})).await;
    let before = shop.get(&record).await.root(200);
    let browser = Browser::owner(&shop).await;
    let page = browser.open(&path).await.says("A revision replaces what the customer sees");
    browser.save(&Form::on(&page, &path)).await.is(303);
    assert_eq!(shop.get(&record).await.root(200), before);

    for (price, button, revision, mails) in [("120", "save", 2, 0), ("130", "send", 3, 1)] {
        let form = browser.open_form(&path).await.typing("lines[0][unit_price]", price);
        browser.save(&form.pressing(button)).await.is(303);
        assert_eq!(shop.get(&record).await.root(200)["revision"], revision);
        assert_eq!(shop.mail_to("payer@example.com").await.len(), mails);
    }
}

#[tokio::test]
async fn a_quote_that_is_edited_issued_or_accepted_meanwhile_is_not_overwritten_unseen() {
    let (_world, shop) = World::open().await;
    let (record, path) = add_quote(&shop, json!({"draft": 1})).await;
    let browser = Browser::owner(&shop).await;
    let form = browser.open_form(&path).await.typing("title", "Mine");
    shop.put(&record, json!({"quote": {"valid_until": "2031-06-30"}})).await.is(200);
    let refused =
        browser.save(&form).await.shows_conflict().says("the last day on which it is valid");

    shop.post(&format!("{record}/issue"), json!({})).await.is(200);
    let refused =
        browser.save(&Form::on(&refused, &path)).await.shows_conflict().says("Save revision");

    shop.post(&format!("{record}/accept"), json!({"answer": {"name": "Ada"}})).await.is(200);
    browser.save(&Form::on(&refused, &path)).await.is(422).says("accepted").says("value=\"Mine\"");
    browser.open(&path).await.is(303);
    assert_has(&shop.get(&record).await.root(200), json!({"title": "Roof", "revision": 1}));
}
