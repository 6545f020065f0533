//! Asking for a link, entering by it, and losing the session.

use super::*;

const ENTRANCE: &str = "Email me a link";

#[tokio::test]
async fn a_mailed_link_opens_the_portal_once_and_for_an_hour() {
    let (world, _, ada) = open().await;
    let world = world.restart("/Prod").await;
    let shop = Shop::with_keys(&world.api, &ada.shop.keys);
    let ada = Customer { shop: shop.clone(), ..ada };
    let url = entrance(&shop);
    let ask = async |address: &str| shop.payer.form(&url, &[("email", address)]).await;

    shop.payer.get(&url).await.is(200).says(ENTRANCE);
    ask("<ada>").await.is(422).says("Enter an email address").says("&lt;ada&gt;");
    let known = ask(" ADA@example.com ").await.is(200).text();
    assert_eq!(ask("nobody@example.com").await.is(200).text(), known);
    assert_eq!(shop.mail_to("nobody@example.com").await.len(), 0);

    let link = ada.mailed_link("/enter").await;
    shop.payer.get(&link).await.is(200);
    let token = shop.payer.get(&format!("{link}.")).await.is(200).hidden("token");
    let entered = shop.payer.form(&format!("{url}/enter"), &[("token", &token)]).await;
    let cookie = entered.header("set-cookie");
    let attributes =
        format!("Path=/Prod/portal/{}; Max-Age=43200; HttpOnly; SameSite=Lax", shop.id);
    assert!(cookie.ends_with(&attributes), "{cookie}");
    assert_eq!(entered.redirect(), url);
    shop.payer.get(&link).await.is(410).says("has been used").says(ENTRANCE);
    shop.payer.form(&link, &[]).await.is(410);

    let late = ada.link("portal").await;
    let portal = ada.enter().await;
    world.skip_minutes(61).await;
    shop.payer.form(&late, &[]).await.is(410);
    portal.open("").await.says("You are all paid up");
    let left = portal.submit("/sign-out", &[]).await;
    assert!(left.header("set-cookie").contains("Max-Age=0"));
    portal.follow(left).await.says("You have signed out");
    assert_eq!(portal.open("/invoices").await.redirect(), url);

    for _ in 0..30 {
        ask(&ada.email).await.is(200);
    }
    ask("nobody@example.com").await.is(429).says("Too many links");
    assert_eq!(ada.mail_kinds().await, ["portal_link"; 6]);
}

#[tokio::test]
async fn a_link_that_names_a_customer_mails_only_them_whoever_is_signed_in() {
    let (_world, shop, ada) = open().await;
    ada.edit(json!({"language": "de"})).await;
    let bob = Customer::add(&shop, "Bob").await;
    bob.bill("31").await;
    let bobs = bob.enter().await;
    let named = format!("?customer={}", ada.id);

    let page = bobs.open(&named).await.is(200).says("Der Link geht an a•••@e•••.com");
    let page = page.never_says("ada@").never_says("Ada").never_says("31.00");
    let fields = [("customer", &*page.hidden("customer")), ("email", &bob.email)];
    bobs.submit("", &fields).await.is(200).says("Postfach");
    assert_eq!([ada.mail_kinds().await, bob.mail_kinds().await], [vec!["portal_link"], vec![]]);
    let adas = Portal::enter(&shop, &ada.mailed_link("/enter").await).await;
    adas.open(&named).await.says("Alles ist bezahlt");
}

#[tokio::test]
async fn a_changed_address_a_deletion_and_a_merge_end_sessions_and_links() {
    let (world, shop, ada) = open().await;
    let mut others = Vec::new();
    for name in ["Moved", "Deleted", "Merged"] {
        let customer = Customer::add(&shop, name).await;
        let links = [customer.link("portal").await, customer.link("autopay").await];
        others.push((customer.enter().await, links, customer));
    }
    let [moved, deleted, duplicate] = [0, 1, 2].map(|place| &others[place].2);
    duplicate.bill_with("12", json!({"title": "Of the duplicate"})).await;
    let adas = ada.enter().await;

    moved.edit(json!({"email": "new@example.com"})).await;
    shop.delete(&deleted.path).await.is(204);
    let merge = json!({"merge": {"contact_id": duplicate.id}});
    assert!(shop.post(&format!("{}/merge", ada.path), merge).await.status < 300);
    world.settle().await;

    for (portal, links, customer) in &others {
        portal.open("").await.is(200).says(ENTRANCE);
        portal.open("/documents/statement.pdf").await.is(303);
        for link in links {
            shop.payer.form(link, &[("consent", "1")]).await.is(410);
        }
        portal.submit("", &[("email", &customer.email)]).await.is(200);
        assert_eq!(customer.mail_kinds().await, [""; 0]);
    }
    // An old statement's link names the duplicate.
    let named = format!("?customer={}", duplicate.id);
    adas.open(&named).await.says("Of the duplicate");
    others[2].0.open(&named).await.says("a•••@e•••.com");
    adas.start_paying(&adas.ticked().await, "cc").await.is(303);
}
