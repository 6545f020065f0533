//! Every route of the portal, against everyone whose account it is not.

use super::*;

const ROOT: &str = "/portal/{location}";
/// They need no session.
const ENTRANCES: [&str; 2] = ["", "/enter"];

/// Ada's records, which each route is asked for.
struct Target {
    bill: Bill,
    payment: String,
    method: String,
}

impl Target {
    /// A route with a new kind of variable fails here, until it has a record too.
    fn path(&self, route: &str) -> String {
        let path = route
            .replace("{invoice}", &self.bill.id)
            .replace("{payment}", &self.payment)
            .replace("{method}", &self.method);
        assert!(!path.contains('{'), "nothing stands for a variable of {route}");
        path
    }

    /// With all that any of the forms takes.
    async fn ask(&self, api: &Api, method: &Method, url: &str, csrf: &str) -> Reply {
        if method == Method::GET {
            return api.get(&format!("{url}?token={0}&id={0}", self.bill.id)).await;
        }
        let (name, amount) = tick(&self.bill, "777.77");
        let fields = [
            ("csrf", csrf),
            (&name, &amount),
            ("method", "cc"),
            ("consent", "1"),
            ("question", "Why?"),
            ("date", "2031-05-25"),
            ("token", &self.bill.id),
        ];
        api.form(url, &fields).await
    }
}

/// Signing out comes last.
fn routes() -> Vec<(Method, &'static str)> {
    let all = duebook::all_routes().paths.into_iter();
    let of_portal = all.filter(|(_, path)| path.starts_with("/portal"));
    let mut routes: Vec<_> =
        of_portal.map(|(method, path)| (method, path.strip_prefix(ROOT).unwrap())).collect();
    routes.sort_by_key(|(method, path)| method == Method::POST && *path == "/sign-out");
    assert!(routes.len() > 25 && routes.iter().any(|(_, path)| path.ends_with(".pdf")));
    routes
}

#[tokio::test]
async fn no_route_shows_or_changes_an_account_without_that_customers_session() {
    let (world, shop, ada) = open().await;
    let paid = ada.bill_with("555.55", json!({"title": "Secret paid"})).await;
    let payment = text(&paid.cash("500").await["id"]);
    paid.credit(json!({"amount": 5})).await.is(201);
    let bill = ada.bill_with("777.77", json!({"title": "Secret open"})).await;
    let quote = ada.quote(json!({"title": "Secret quote", "send_email": 1})).await;
    let own = ada.enter().await;
    let target = Target { bill, payment, method: own.save_card("1").await };
    world.settle().await;
    let before = (ada.read().await, target.bill.read("").await, ada.mail_kinds().await);

    let other_shop = world.shop(json!({})).await;
    let namesake = Customer::add(&other_shop, "Ada").await.enter().await;
    let bob = Customer::add(&shop, "Bob").await.enter().await;
    let holding = |token: &str| shop.payer.with("cookie", format!("duebook_portal={token}"));
    let token_of = |link: String| link.rsplit(['/', '=']).next().unwrap().to_owned();
    let outsiders = [
        shop.payer.clone(),
        namesake.api.clone(),
        holding(&target.bill.id),
        holding(&text(&quote["id"])),
        holding(&ada.id),
        holding(&token_of(ada.link("autopay").await)),
        holding(&token_of(ada.link("portal").await)),
    ];
    let shows_nothing = |reply: Reply| {
        reply.never_says("Secret").never_says("777.77").never_says("555.55").never_says("in 1111")
    };

    for (method, route) in routes() {
        let path = target.path(route);
        let url = format!("{}{path}", own.url);
        let is_entrance = ENTRANCES.contains(&route);
        for outsider in &outsiders {
            let reply = shows_nothing(target.ask(outsider, &method, &url, &own.csrf).await);
            assert!(!reply.headers.contains_key("set-cookie"), "{method} {route}");
            match (is_entrance, method == Method::GET) {
                (true, _) => drop(reply.says("Email me a link")),
                (false, true) => assert_eq!(reply.redirect(), own.url, "{route}"),
                (false, false) => drop(reply.is(403).says("You are not signed in")),
            }
        }
        let is_form = routes().contains(&(Method::POST, route));
        let names_a_record = route.contains('{') || route == "/pay";
        for neighbour in [&bob, &namesake] {
            let url = format!("{}{path}", neighbour.url);
            let reply =
                shows_nothing(target.ask(&neighbour.api, &method, &url, &neighbour.csrf).await);
            if names_a_record && (method == Method::POST || !is_form) {
                reply.is(404);
            }
        }
        if method == Method::POST {
            let elsewhere = own.api.with("sec-fetch-site", "cross-site");
            target.ask(&elsewhere, &method, &url, &own.csrf).await.is(403).says("another site");
            if !is_entrance {
                target.ask(&own.api, &method, &url, &bob.csrf).await.is(403);
            }
        } else if !is_form {
            // The same request does reach the record for its owner.
            let reply = target.ask(&own.api, &method, &url, "").await.is(200);
            let guards = ["referrer-policy", "cache-control", "x-robots-tag"];
            assert_eq!(
                guards.map(|name| reply.header(name)),
                ["no-referrer", "no-store", "noindex"]
            );
        }
    }

    let after = (ada.read().await, target.bill.read("").await, ada.mail_kinds().await);
    assert_eq!(after, before);
    own.open("/methods").await.is(200).says("Visa ending in 1111").says("Turn off");
    for page in [target.bill.page().await, shop.payer.get(&text(&quote["url"])).await] {
        page.is(200).never_says("/portal").never_says(&ada.id);
    }
    for id in [&target.bill.id, &text(&quote["id"])] {
        own.api.get(&format!("/portal/{id}")).await.is(404);
        shows_nothing(shop.payer.get(&format!("{}?customer={id}", own.url)).await)
            .never_says("•••");
    }
}

#[tokio::test]
async fn a_receipt_and_a_return_from_the_gateway_are_only_their_own_customers() {
    let (_world, shop, ada) = open().await;
    let bob = Customer::add(&shop, "Bob").await;
    let adas = ada.enter().await;
    let bobs = bob.enter().await;

    ada.bill("41").await;
    let gateway_page = adas.start_paying(&adas.ticked().await, "cc").await.redirect();
    let back = adas.enter_card(&gateway_page).await.redirect();
    adas.api.get(&back).await.says("Your payment of $41.00 was received");
    bobs.api.get(&back).await.is(200).never_says("41.00");
    shop.payer.get(&back).await.is(200).never_says("41.00");
    let saved = adas.save_card("").await;
    bobs.open(&format!("/methods?setup={saved}")).await.is(200).never_says("is saved");

    // It was booked to the wrong customer, and its receipt still names her.
    let fields = json!({"contact_id": ada.id, "allocations": []});
    let payment = shop.try_cash("9", fields).await.root(201);
    let receipt = format!("/documents/{}/receipt.pdf", text(&payment["id"]));
    adas.open(&receipt).await.is(200);
    shop.change("transaction", &payment["id"], json!({"contact_id": bob.id})).await.is(200);
    adas.open(&receipt).await.is(404);
    bobs.open(&receipt).await.is(404);
}
