use super::*;

fn pairs(form: &Form) -> Vec<(&str, &str)> {
    form.fields.iter().map(|(name, value)| (name.as_str(), value.as_str())).collect()
}

#[tokio::test]
async fn signing_in_leads_to_the_page_that_was_asked_for() {
    let (_world, shop) = World::open().await;
    let wanted = "/dashboard/invoices?status=late&q=a%20b";
    let cookie = shop.payer.get(wanted).await.is(303).header("set-cookie");
    let from_frame = shop.payer.with("sec-fetch-dest", "iframe").get(wanted).await;
    assert!(!from_frame.headers.contains_key("set-cookie"));
    // The second is `//example.com` in the cookie's encoding.
    for (cookie, landing) in [
        (cookie.split(';').next().unwrap(), wanted),
        ("duebook_wanted=Ly9leGFtcGxlLmNvbQ", "/dashboard"),
    ] {
        let link = Browser::mailed_link(&shop, "merchant@example.com").await;
        let token = [("token", link.rsplit('=').next().unwrap())];
        let entered = shop.payer.with("cookie", cookie).form("/dashboard/enter", &token).await;
        assert_eq!(entered.redirect(), format!("{}{landing}", shop.payer.base));
    }
}

#[tokio::test]
async fn a_form_outlives_its_session_and_is_saved_only_by_a_press_in_the_new_one() {
    let (_world, shop) = World::open().await;
    let earlier = Browser::owner(&shop).await;
    let blank = earlier.open_form("/invoices/new").await;
    let form = blank
        .typing("title", "Roof \"<b>")
        .typing("lines[0][description]", "Tiles")
        .typing("lines[0][unit_price]", "100");
    earlier.submit("/sign-out", &[]).await.is(303);
    let from_own_page = |api: &Api| api.with("sec-fetch-site", "same-origin");

    let kept = from_own_page(&earlier).upload("/dashboard/invoices/new", &pairs(&form), &[]).await;
    let kept = Form::on(&kept.is(401).says("You have been signed out"), "/invoices/new");
    let browser =
        Browser::enter(&shop.payer, &Browser::mailed_link(&shop, "merchant@example.com").await)
            .await;
    browser.save(&kept).await.is(403);
    let shown_again =
        from_own_page(&browser).upload("/dashboard/invoices/new", &pairs(&kept), &[]).await;
    assert_eq!(shop.list("quickinvoices").await, json!([]));
    browser
        .save(&Form::on(&shown_again.is(422).says("signed in again"), "/invoices/new"))
        .await
        .is(303);
    assert_has(
        &shop.list("quickinvoices").await[0],
        json!({"title": "Roof \"<b>", "amount_due": "100.00"}),
    );

    let key = [("form", "/settings/payments/stripe"), ("secret_key", "sk_test_secret")];
    let without_key =
        from_own_page(&earlier).form("/dashboard/settings/payments/stripe", &key).await;
    assert!(!without_key.is(401).text().contains("sk_test_secret"));
    from_own_page(&browser).form("/dashboard/sign-out", &[("csrf", "wrong")]).await.is(403);
}

#[tokio::test]
async fn a_notice_shows_once_on_its_own_page_and_no_link_can_raise_one() {
    let (_world, shop) = World::open().await;
    let bill = shop.priced(json!({"lines": line("10")})).await;
    let browser = Browser::owner(&shop).await;
    let path = format!("/invoices/{}", bill.id);
    let done = browser.submit(&format!("{path}/remind"), &[]).await;
    assert!(done.header("location").ends_with(&path));
    let cookie = done.header("set-cookie");
    let other_tab =
        browser.with("cookie", cookie.split(';').next().unwrap()).get("/dashboard/customers").await;
    assert!(!other_tab.headers.contains_key("set-cookie"));
    let page = browser.follow(done).await.says("The reminder is on its way.");
    assert!(page.header("set-cookie").starts_with("duebook_notice=; Path=/dashboard; Max-Age=0"));
    assert_lacks(&browser.open(&format!("{path}?done=Sent")).await, "on its way");
}

#[tokio::test]
async fn the_address_of_a_refused_form_leads_to_its_screen() {
    let (_world, shop) = World::open().await;
    let bill = shop.priced(json!({"lines": line("10")})).await;
    let browser = Browser::owner(&shop).await;
    let page = format!("/invoices/{}", bill.id);
    for (action, screen) in [
        (format!("{page}/credit"), page.as_str()),
        (format!("{page}/refund/{UNKNOWN_ID}"), &page),
        ("/reports/month/close?from=2031-01-01".into(), "/reports/month?from=2031-01-01"),
        ("/sign-out".into(), ""),
    ] {
        assert!(
            browser.open(&action).await.redirect().ends_with(&format!("/dashboard{screen}")),
            "{action}"
        );
    }
}

#[tokio::test]
async fn a_form_is_not_taken_by_another_business_that_its_user_has_signed_in_to_since() {
    let (world, shop) = World::open().await;
    let blank = Browser::owner(&shop).await.open_form("/invoices/new").await;
    let form = blank
        .typing("title", "Roof")
        .typing("lines[0][description]", "Tiles")
        .typing("lines[0][unit_price]", "100");
    let other = world.shop(json!({})).await;
    let there = Browser::owner(&other).await.with("sec-fetch-site", "same-origin");
    for button in ["preview", "save"] {
        let pressed = form.clone().pressing(button);
        let kept = there.upload("/dashboard/invoices/new", &pairs(&pressed), &[]).await.is(401);
        assert_eq!(kept.says("to the same business").hidden("csrf"), form.value("csrf"));
    }
    assert_eq!(other.list("quickinvoices").await, json!([]));
}
