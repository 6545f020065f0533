//! Who may see and do what, and text that is meant to break a page.

use super::*;

const ACTIONS: [&str; 9] = [
    "/send",
    "/issue",
    "/remind",
    "/accept",
    "/decline",
    "/expire",
    "/copy",
    "/delete",
    "/delete-draft",
];

const FIELDS: [(&str, &str); 4] =
    [("revision", "1"), ("email", "eve@example.com"), ("description", "Mine"), ("unit_price", "1")];

const LISTS: [&str; 5] = ["", "/quotes", "/items", "/reports/items", "/search?q=x"];

/// The screens and the actions of a quote and of an item.
struct Paths {
    quote: Offer,
    screens: Vec<String>,
    actions: Vec<String>,
}

async fn furnish(office: &Office, name: &str) -> Paths {
    let fields = json!({"code": name, "description": name, "unit": name, "unit_price": "5"});
    let item = format!("/items/{}", text(&office.shop.add("item", fields).await["id"]));
    let sold = json!([{"item_code": name}]);
    office.shop.priced(json!({"title": name, "lines": sold})).await;
    let quote = office.quote(json!({"title": name, "note": name, "lines": sold})).await;
    let screens = vec![quote.path(""), item.clone(), format!("/customers/{}/quotes", office.ada)];
    let mut actions = Vec::from(ACTIONS.map(|action| quote.path(action)));
    actions.extend([format!("{item}/delete"), item]);
    Paths { quote, screens, actions }
}

async fn try_all(office: &Office, browser: &Browser, paths: &Paths, status: u16) {
    let stored = async || [office.shop.list("quotes").await, office.shop.list("items").await];
    let before = stored().await;
    for action in &paths.actions {
        assert_eq!(browser.submit(action, &FIELDS).await.status, status, "{action}");
    }
    browser.open(&paths.quote.path("/send")).await.is(status);
    assert_eq!(stored().await, before);
}

#[tokio::test]
async fn a_read_only_user_sees_every_screen_and_changes_nothing() {
    let office = Office::open().await;
    let mut paths = furnish(&office, "Xyzzy").await;
    let user = json!({"username": "reader", "role": "read_only", "email": "reader@example.com"});
    office.shop.add("user", user).await;
    let reader = office.signed_in("reader@example.com").await;
    for screen in paths.screens.iter().map(String::as_str).chain(LISTS) {
        let page = reader.open(screen).await.is(200);
        assert!(!page.text().contains("<fieldset>"), "{screen} has a live form");
        for button in ["New quote", "New item", "Revise", "Review and send", "Record", "Delete"] {
            lacks(&page, button);
        }
    }
    paths.actions.push("/items/new".into());
    try_all(&office, &reader, &paths, 403).await;
}

#[tokio::test]
async fn another_merchants_ids_are_not_found() {
    let office = Office::open().await;
    let paths = furnish(&office, "Xyzzy").await;
    let stranger = Browser::owner(&office.world.shop(json!({})).await).await;
    for screen in &paths.screens {
        assert_eq!(stranger.open(screen).await.status, 404, "{screen}");
    }
    for list in LISTS {
        lacks(&stranger.open(list).await.is(200), "Xyzzy");
    }
    try_all(&office, &stranger, &paths, 404).await;
}

#[tokio::test]
async fn markup_in_any_text_is_shown_as_text() {
    let office = Office::open().await;
    let hostile = "\"><img src=x>";
    let paths = furnish(&office, hostile).await;
    office.answer(&paths.quote, "decline", &[("revision", "1"), ("reason", hostile)]).await;
    office.save(&office.dialog(&paths.quote, "/accept").await.typing("name", hostile)).await;
    for screen in paths.screens.iter().map(String::as_str).chain(LISTS) {
        let page = office.page(screen).await.text();
        assert!(!page.contains("<img src=x"), "{screen}");
        assert!(page.contains("&lt;img src=x"), "{screen}");
    }
}
