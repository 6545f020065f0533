//! Who gets into the dashboard: addresses, invitations, and the end of sessions.

use shared::accounts::sign_in::link_for_operator;
use shared::domain::ids::{Id, LocationId};
use shared::domain::limits;

use crate::support::*;

const OWNER: &str = "merchant@example.com";
const CLERK: &str = "clerk@example.com";

fn link_in(mail: &Value) -> String {
    let body = text(&mail["text"]);
    body.split_whitespace().find(|word| word.contains("/dashboard/enter")).unwrap().into()
}

async fn latest_link(shop: &Shop, address: &str) -> String {
    link_in(shop.mail_to(address).await.last().expect("a mail"))
}

/// The mail that one request at the sign-in page brings.
async fn ask_for_links(shop: &Shop, address: &str) -> Vec<Value> {
    let earlier = shop.mail_to(address).await;
    shop.payer.form("/dashboard/sign-in", &[("email", address)]).await.is(200);
    let mut mails = shop.mail_to(address).await;
    mails.retain(|mail| !earlier.contains(mail));
    mails
}

async fn add_clerk(shop: &Shop) -> Value {
    shop.add("user", json!({"username": "clerk", "email": CLERK})).await
}

async fn accept_invitation(shop: &Shop, address: &str) -> Browser {
    Browser::enter(&shop.payer, &latest_link(shop, address).await).await
}

async fn read_user(shop: &Shop, user: &Value) -> Value {
    shop.list(&format!("users/{}", text(&user["id"]))).await
}

async fn invite_again(api: &Api, user: &Value) -> Reply {
    api.post(&format!("/v2/users/{}/invite", text(&user["id"])), json!({})).await
}

async fn assert_is_dead(shop: &Shop, link: &str) {
    shop.payer.get(link).await.is(403);
    let token = link.rsplit('=').next().unwrap();
    shop.payer.form("/dashboard/enter", &[("token", token)]).await.is(403);
}

/// Stores the users as release 3f8f3f7 did, which let any number of them have one address.
/// Each is moved from `old1@example.com`, `old2@example.com` and so on to the owner's.
async fn share_owners_address(world: World) -> World {
    world
        .while_stopped(async |folder| {
            let table = Table::open(folder);
            let addresses = table.of_kind("user_address");
            let owners = addresses.iter().find(|item| item.record()["email"] == OWNER).unwrap();
            let is_moved = |record: &Value| text(&record["email"]).starts_with("old");
            for mut item in addresses.iter().filter(|item| is_moved(&item.record())).cloned() {
                item = item.replacing(&text(&item.record()["email"]), OWNER);
                item.0["pk"] = owners.0["pk"].clone();
                table.put(&item);
            }
            for mut item in [table.of_kind("user"), table.of_kind("users")].concat() {
                let mut user = item.record();
                if is_moved(&user) {
                    user["email"] = json!(OWNER);
                }
                let is_new = |name: &str| ["sign_in_email", "invited_at"].contains(&name);
                user.as_object_mut().unwrap().retain(|name, _| !is_new(name));
                item.0["data"] = json!({"S": user.to_string()});
                item.0["format"] = json!({"N": "1"});
                table.put(&item);
            }
        })
        .await
}

#[tokio::test]
async fn other_merchants_users_neither_crowd_out_nor_flood_an_owners_link() {
    let (world, shop) = World::open().await;
    for number in 0..12 {
        let other = world.shop(json!({"name": "Other", "email": "other@example.com"})).await;
        other.add("user", json!({"username": "first", "email": OWNER})).await;
        let again = json!({"username": format!("again{number}"), "email": OWNER.to_uppercase()});
        other.try_add("user", again).await.refuses(&["email"]);
    }
    let mails = ask_for_links(&shop, OWNER).await;
    assert_eq!(mails.len(), 1);
    shop.payer.get(&link_in(&mails[0])).await.is(200).says("<bdi>owner</bdi>");
}

#[tokio::test]
async fn a_stranger_who_uses_up_an_addresss_requests_leaves_it_a_link_that_works() {
    let (world, shop) = World::open().await;
    for status in [200, 200, 200, 200, 200, 429] {
        shop.payer.form("/dashboard/sign-in", &[("email", OWNER)]).await.is(status);
    }
    world.skip_minutes(limits::SIGN_IN_MINUTES).await;
    let mails = ask_for_links(&shop, OWNER).await;
    shop.payer.form("/dashboard/sign-in", &[("email", OWNER)]).await.is(429);
    Browser::enter(&shop.payer, &link_in(&mails[0])).await;
}

#[tokio::test]
async fn stored_users_who_share_an_address_do_not_sign_in_as_one_another() {
    let (world, shop) = World::open().await;
    let twin = shop.add("user", json!({"username": "twin", "email": "old0@example.com"})).await;
    let other = world.shop(json!({"name": "Other", "email": "other@example.com"})).await;
    for number in 1..=12 {
        let email = format!("old{number}@example.com");
        other.add("user", json!({"username": format!("crowd{number}"), "email": email})).await;
    }
    world.settle().await;
    let _world = share_owners_address(world).await;

    let mut targets = Vec::new();
    for mail in ask_for_links(&shop, OWNER).await {
        let page = shop.payer.get(&link_in(&mail)).await.is(200).text();
        targets.push(page.split("<bdi>").nth(1).unwrap().split('<').next().unwrap().to_owned());
    }
    targets.sort();
    assert_eq!(targets, ["crowd1", "owner"], "one link for each location");

    let browser = Browser::owner(&shop).await;
    browser.open("/settings/users").await.says("This address signs in as <bdi>owner</bdi>");
    shop.try_add("user", json!({"username": "third", "email": OWNER})).await.refuses(&["email"]);
    shop.change("user", &twin["id"], json!({"email": OWNER, "first_name": "Kept"})).await.is(200);
    shop.change("user", &twin["id"], json!({"email": CLERK})).await.is(200);
    accept_invitation(&shop, CLERK).await;
    shop.change("user", &twin["id"], json!({"email": OWNER})).await.refuses(&["email"]);
}

#[tokio::test]
async fn two_users_of_a_location_never_get_one_address() {
    let (_world, shop) = World::open().await;
    let add = |name: &str| shop.try_add("user", json!({"username": name, "email": CLERK}));
    let (first, second) = tokio::join!(add("first"), add("second"));
    assert_eq!(first.status.min(second.status), 201);
    assert_eq!(first.status.max(second.status), 422);

    let browser = Browser::owner(&shop).await;
    let fields = [("username", "third"), ("email", "Clerk@example.com")];
    browser.submit("/settings/users", &fields).await.is(422).says("has that email address");

    let holder = if first.status == 201 { first } else { second }.root(201);
    shop.delete(&format!("/v2/users/{}", text(&holder["id"]))).await.is(204);
    browser.submit("/settings/users", &fields).await.is(303);
}

#[tokio::test]
async fn a_new_user_is_invited_and_only_the_links_button_confirms_the_address() {
    let (world, shop) = World::open().await;
    let clerk = add_clerk(&shop).await;
    assert_has(&clerk, json!({"email": CLERK, "email_confirmed": 0, "sign_in_email": null}));
    let mails = shop.mail_to(CLERK).await;
    assert_eq!(mails.len(), 1);
    assert!(text(&mails[0]["subject"]).starts_with("You are invited to "));

    world.skip_minutes(6 * 24 * 60).await;
    let link = link_in(&mails[0]);
    shop.payer.get(&link).await.is(200).says("Confirm and sign in").says(CLERK);
    assert_eq!(read_user(&shop, &clerk).await["email_confirmed"], 0);
    Browser::enter(&shop.payer, &link).await;
    assert_has(
        &read_user(&shop, &clerk).await,
        json!({"email_confirmed": 1, "sign_in_email": CLERK}),
    );
    assert_is_dead(&shop, &link).await;
    invite_again(&shop, &clerk).await.is(422);
}

#[tokio::test]
async fn a_user_whose_invitation_has_expired_still_gets_in() {
    let (world, shop) = World::open().await;
    let clerk = add_clerk(&shop).await;
    let expired = latest_link(&shop, CLERK).await;
    world.skip_minutes(limits::INVITATION_DAYS * 24 * 60 + 1).await;
    assert_is_dead(&shop, &expired).await;

    let other = world.shop(json!({"email": "other@example.com"})).await;
    invite_again(&other, &clerk).await.is(404);
    invite_again(&shop.user("staff").await, &clerk).await.is(403);
    let browser = Browser::owner(&shop).await;
    browser.open("/settings/users").await.says("Not confirmed yet");
    browser.submit(&format!("/settings/users/{}/invite", text(&clerk["id"])), &[]).await.is(303);
    shop.payer.get(&latest_link(&shop, CLERK).await).await.is(200);

    let mails = ask_for_links(&shop, CLERK).await;
    Browser::enter(&shop.payer, &link_in(&mails[0])).await;
    assert_eq!(read_user(&shop, &clerk).await["email_confirmed"], 1);
}

#[tokio::test]
async fn invitations_are_no_way_to_send_bulk_mail() {
    let (world, shop) = World::open().await;
    let clerk = add_clerk(&shop).await;
    for status in [200, 200, 422] {
        invite_again(&shop, &clerk).await.is(status);
    }
    assert_eq!(shop.mail_to(CLERK).await.len(), limits::INVITATIONS_PER_ADDRESS_DAY);

    let mut last = Value::Null;
    for number in 0..limits::INVITATIONS_PER_DAY {
        let email = format!("stranger{number}@example.com");
        last = shop.add("user", json!({"username": email, "email": email})).await;
    }
    world.settle().await;
    let sent = world.api.get("/sandbox/mail").await.json();
    assert_eq!(sent.as_array().unwrap().len(), limits::INVITATIONS_PER_DAY);
    assert_eq!(last["invited_ts"], Value::Null);
    invite_again(&shop, &last).await.is(422).says("20 invitations");

    world.skip_minutes(24 * 60).await;
    assert!(invite_again(&shop, &last).await.root(200)["invited_ts"].is_number());
    assert_eq!(shop.mail_to(&text(&last["email"])).await.len(), 1);
}

#[tokio::test]
async fn the_blacklist_stops_an_invitation_but_not_a_confirmed_users_link() {
    let (_world, shop) = World::open().await;
    for address in [OWNER, CLERK] {
        shop.add("emailblacklist", json!({"email": address})).await;
    }
    add_clerk(&shop).await;
    ask_for_links(&shop, CLERK).await;
    assert!(shop.mail_to(CLERK).await.is_empty());
    assert_eq!(column(&shop.list("maillogs").await, "status"), ["blocked", "blocked"]);
    assert_eq!(ask_for_links(&shop, OWNER).await.len(), 1);
}

#[tokio::test]
async fn an_owner_who_mistypes_their_address_keeps_the_old_one_until_a_new_one_is_confirmed() {
    let (_world, shop) = World::open().await;
    let owner = json!(shop.owner);
    let browser = Browser::owner(&shop).await;
    let changed = shop.change("user", &owner, json!({"email": "typo@example.com"})).await.root(200);
    assert_has(&changed, json!({"email": "typo@example.com", "sign_in_email": OWNER}));
    let astray = latest_link(&shop, "typo@example.com").await;
    browser.open("/settings/users").await.is(200).says("For now, signs in with merchant@");
    let unused = link_in(&ask_for_links(&shop, OWNER).await[0]);
    shop.payer.get(&unused).await.is(200);
    let token = astray.rsplit('=').next().unwrap();
    shop.payer.form("/dashboard/enter", &[("token", token)]).await.is(403).says("your old address");
    assert!(ask_for_links(&shop, "typo@example.com").await.is_empty());

    shop.change("user", &owner, json!({"email": "new@example.com"})).await.is(200);
    assert_is_dead(&shop, &astray).await;
    let mails = shop.mail_to("new@example.com").await;
    assert!(text(&mails[0]["subject"]).starts_with("Confirm your new address"));
    let token = link_in(&mails[0]).rsplit('=').next().unwrap().to_owned();
    browser.form("/dashboard/enter", &[("token", &token)]).await.is(303);
    browser.open("").await.is(303);
    assert_is_dead(&shop, &unused).await;
    assert!(ask_for_links(&shop, OWNER).await.is_empty());
    assert_eq!(ask_for_links(&shop, "new@example.com").await.len(), 1);
}

#[tokio::test]
async fn the_last_owner_who_can_sign_in_cannot_clear_their_address() {
    let (_world, shop) = World::open().await;
    let owner = json!(shop.owner);
    let second = json!({"username": "second", "role": "owner", "email": CLERK});
    let second = shop.add("user", second).await;
    shop.change("user", &owner, json!({"email": null})).await.refuses(&["email"]);
    let browser = Browser::owner(&shop).await;
    let page = browser.open("/settings/users").await;
    let form = Form::on(&page, &format!("/settings/users/{}", shop.owner));
    browser.save(&form.typing("email", "")).await.is(422).says("No other owner can sign in");

    accept_invitation(&shop, CLERK).await;
    let as_second = shop.as_user(&second["id"], &second["user_api_key"]);
    let path = format!("/v2/users/{}", text(&second["id"]));
    let (first, second) = tokio::join!(
        shop.change("user", &owner, json!({"email": null})),
        as_second.put(&path, json!({"user": {"email": null}}))
    );
    assert_eq!(first.status.min(second.status), 200);
    assert_eq!(first.status.max(second.status), 422);
}

#[tokio::test]
async fn turning_a_user_off_ends_their_sessions_and_links_for_good() {
    let (_world, shop) = World::open().await;
    let clerk = add_clerk(&shop).await;
    let session = accept_invitation(&shop, CLERK).await;
    let unused = link_in(&ask_for_links(&shop, CLERK).await[0]);
    for status in [0, 1] {
        shop.change("user", &clerk["id"], json!({"status": status})).await.is(200);
        session.open("").await.is(303);
        assert_is_dead(&shop, &unused).await;
    }
    Browser::enter(&shop.payer, &link_in(&ask_for_links(&shop, CLERK).await[0])).await;
}

#[tokio::test]
async fn an_address_that_an_owner_takes_from_a_user_stops_at_once_and_for_good() {
    let (_world, shop) = World::open().await;
    let clerk = add_clerk(&shop).await;
    let session = accept_invitation(&shop, CLERK).await;
    shop.change("user", &clerk["id"], json!({"email": "successor@example.com"})).await.is(200);
    session.open("").await.is(303);
    assert!(ask_for_links(&shop, CLERK).await.is_empty());

    shop.change("user", &clerk["id"], json!({"email": CLERK})).await.is(200);
    accept_invitation(&shop, CLERK).await;
    session.open("").await.is(303);
}

#[tokio::test]
async fn a_removed_users_name_stays_on_what_they_did() {
    let (_world, shop) = World::open().await;
    let clerk = add_clerk(&shop).await;
    let as_clerk = shop.as_user(&clerk["id"], &clerk["user_api_key"]);
    let bill =
        shop.bill(&as_clerk.post("/v2/quickinvoices", shop.least(json!({}))).await.root(201));
    shop.delete(&format!("/v2/users/{}", text(&clerk["id"]))).await.is(204);

    let page = Browser::owner(&shop).await.open(&format!("/invoices/{}", bill.id)).await;
    page.says("<bdi>clerk</bdi> (removed)");
    let author = &bill.read("created_user").await["created_user"];
    assert_has(author, json!({"username": "clerk", "status": 0}));
}

#[tokio::test]
async fn the_operators_link_needs_no_address_works_once_and_is_on_record() {
    let (world, shop) = World::open().await;
    let app = &world.server.worker().app;
    let urls = &world.server.worker().urls;
    let location = LocationId::parse(&shop.id).unwrap();
    let second = shop.add("user", json!({"username": "Second", "role": "owner"})).await;
    let other = world.shop(json!({})).await;

    let by_default = link_for_operator(app, &location, None).await.unwrap();
    assert_eq!(by_default.user.id.as_str(), shop.owner);
    let by_address = link_for_operator(app, &location, Some(OWNER)).await.unwrap();
    assert_eq!(by_address.user.id.as_str(), shop.owner);
    assert!(link_for_operator(app, &location, Some(&other.owner)).await.is_err());

    let named = link_for_operator(app, &location, Some("second")).await.unwrap();
    let link = urls.sign_in(&named.token);
    let browser = Browser::enter(&shop.payer, &link).await;
    browser.open("/settings/users").await.says("The operator took a sign-in link");
    assert!(read_user(&shop, &second).await["operator_link_ts"].is_number());
    assert_is_dead(&shop, &link).await;

    shop.change("user", &second["id"], json!({"status": 0})).await.is(200);
    assert!(link_for_operator(app, &location, Some("second")).await.is_err());
}
