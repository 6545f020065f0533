use super::*;

#[tokio::test]
async fn a_series_previews_its_period_and_can_make_drafts() {
    let (_world, shop) = World::open().await;
    let browser = Browser::owner(&shop).await;
    let form = with_line(&browser, "/recurring/new", "100").await;
    browser.save(&form).await.is(422).says("Title cannot be blank");
    let form = form
        .typing("title", "Retainer {{month}} {{year}}")
        .typing("note", "Until {{period_end}}")
        .typing("start_date", "2031-06-01")
        .typing("email", "")
        .typing("makes_drafts", "1");
    let preview = Form { action: "/recurring/new?frame=page".into(), ..form.clone() };
    let preview = browser.save(&preview.pressing("preview")).await;
    preview.says("Retainer June 2031").says("Until June 30, 2031");

    browser.follow(browser.save(&form).await).await.says("Is a draft, for you to review and send");
    browser.open("/recurring").await.says("Makes drafts for review");
    let path = format!("/recurring/{}/edit", text(&only(&shop, "recurringinvoices").await["id"]));
    let issuing = browser.open_form(&path).await.typing("makes_drafts", "0");
    browser.save(&issuing).await.is(422).says("An email address is needed");
    let saved = browser.save(&issuing.typing("email", "payer@example.com")).await;
    browser.follow(saved).await.says("Is emailed to the customer");
}
