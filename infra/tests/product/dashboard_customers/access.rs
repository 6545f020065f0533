//! Who may see and do what, and text that is meant to break a page.

use super::*;

/// The screens and the actions of Ada, of a duplicate of hers, and of a payment that left her credit.
struct Paths {
    screens: Vec<String>,
    actions: Vec<String>,
}

async fn furnish(office: &Office, text: &str) -> Paths {
    office.bill(&office.ada, text, "100", json!({"title": text})).await;
    let form = office.receiving("130").await.typing("reference", text).typing("description", text);
    let payment = office.confirm(&form).await;
    office.bill(&office.ada, &format!("{text}2"), "100", json!({"title": text})).await;
    office.browser.submit(&office.adas("/notes"), &[("note", text)]).await.is(303);
    let notes = office.shop.list(&format!("contacts/{}/notes", office.ada)).await;
    let note = format!("/notes/{}/delete", column(&notes, "id")[0]);
    let merge = format!("/merge/{}", add_customer(&office.shop, text, json!({})).await);

    let tabs =
        ["", "/invoices", "/payments", "/mail", "/notes", "/edit", "/delete", "/merge", &merge];
    let mut screens = Vec::from(tabs.map(|rest| office.adas(rest)));
    screens.extend(["", "/move", "/customer"].map(|rest| format!("{payment}{rest}")));
    screens.push(format!("{RECEIVE}?contact_id={}", office.ada));
    let on_customer =
        ["/notes", &note, "/pause", "/resume", "/apply-credit", "/edit", "/delete", &merge];
    let mut actions = Vec::from(on_customer.map(|rest| office.adas(rest)));
    actions.extend(["/move", "/refund", "/void"].map(|rest| format!("{payment}{rest}")));
    actions.push(RECEIVE.into());
    Paths { screens, actions }
}

async fn try_all(office: &Office, browser: &Browser, paths: &Paths, status: u16) {
    let fields = [("contact_id", office.ada.as_str()), ("amount", "5"), ("note", "Mine")];
    let before = words(&office.page(&office.adas("")).await);
    for action in &paths.actions {
        assert_eq!(browser.submit(action, &fields).await.status, status, "{action}");
    }
    assert_eq!(words(&office.page(&office.adas("")).await), before);
}

#[tokio::test]
async fn a_read_only_user_sees_every_screen_and_changes_nothing() {
    let office = Office::open().await;
    let paths = furnish(&office, "Plain").await;
    let user = json!({"username": "reader", "role": "read_only", "email": "reader@example.com"});
    office.shop.add("user", user).await;
    let reader = office.signed_in("reader@example.com").await;
    for screen in &paths.screens {
        let page = reader.open(screen).await.is(200);
        assert!(!page.text().contains("<fieldset>"), "{screen} has a live form");
    }
    lacks(&reader.open("/payments").await.is(200), "Receive payment");
    lacks(&reader.open("/customers").await.is(200), "Receive payment");
    lacks(&reader.open("/reports/statement/all").await.is(200), "Send 1");
    reader.submit("/reports/statement/all", &[]).await.is(403);
    office.world.settle().await;
    try_all(&office, &reader, &paths, 403).await;
}

#[tokio::test]
async fn another_merchants_ids_are_not_found() {
    let office = Office::open().await;
    let paths = furnish(&office, "Plain").await;
    let other = office.world.shop(json!({})).await;
    let stranger = Browser::owner(&other).await;
    for screen in &paths.screens {
        assert_eq!(stranger.open(screen).await.status, 404, "{screen}");
    }
    office.world.settle().await;
    try_all(&office, &stranger, &paths, 404).await;

    let own = add_customer(&other, "Eve", json!({})).await;
    stranger.submit(&format!("/customers/{own}/merge/{}", office.ada), &[]).await.is(404);
    let bill = office.bill(&office.ada, "SECRET", "100", json!({})).await;
    let [owed, pay] = ["owed", "pay"].map(|column| of(column, &bill));
    let fields = [("contact_id", own.as_str()), ("amount", "5"), (&owed, "100"), (&pay, "1")];
    lacks(&stranger.submit(RECEIVE, &fields).await.is(422), "SECRET");
    let credit = format!("/customers/{own}/apply-credit");
    stranger.submit(&credit, &[("invoice", &bill.id)]).await.is(404);
    assert_eq!(remaining([&bill]).await, ["100.00"]);
}

#[tokio::test]
async fn markup_in_any_text_is_shown_as_text() {
    let office = Office::open().await;
    let hostile = "\"><img src=x>";
    office
        .shop
        .change("contact", &json!(office.ada), json!({"company_name": hostile}))
        .await
        .is(200);
    let mut screens = furnish(&office, hostile).await.screens;
    office.world.settle().await;
    let lists = [
        "/customers",
        "/payments",
        RECEIVE,
        "/reports",
        "/reports/payments/list",
        "/reports/statement/all",
    ];
    screens.extend(lists.map(String::from));
    screens.push(format!("/reports/statement?contact_id={}", office.ada));
    for screen in screens {
        let page = office.page(&screen).await.text();
        assert!(!page.contains("<img src=x"), "{screen}");
        assert!(page.contains("&lt;img src=x"), "{screen}");
    }
    let preview = office.browser.save(&office.receiving(hostile).await.pressing("preview")).await;
    assert!(!preview.is(200).text().contains("<img src=x"));
}
