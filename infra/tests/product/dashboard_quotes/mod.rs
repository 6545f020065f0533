//! Quotes, saved items and schedules on the dashboard's screens.

mod access;
mod home;
mod items;
mod plans;
mod quotes;

use crate::dashboard_books::page::{error_beside, lacks, link_after, reads, words};
use crate::support::*;

const ADA: &str = "ada@example.com";

/// A shop on 1 May 2031 with its owner signed in, and the customer Ada.
struct Office {
    world: World,
    shop: Shop,
    browser: Browser,
    ada: String,
}

impl Office {
    async fn open() -> Self {
        let (world, shop) = World::open().await;
        let browser = Browser::owner(&shop).await;
        let ada = shop.add("contact", json!({"last_name": "Ada", "email": ADA})).await;
        Self { world, shop, browser, ada: text(&ada["id"]) }
    }

    /// A session lasts two weeks, so it signs in again.
    async fn go_to(&mut self, day: &str) {
        self.world.jump(&format!("2031-{day}T17:00:00Z")).await;
        self.browser = self.signed_in("merchant@example.com").await;
    }

    async fn signed_in(&self, address: &str) -> Browser {
        Browser::enter(&self.shop.payer, &Browser::mailed_link(&self.shop, address).await).await
    }

    async fn page(&self, path: &str) -> Reply {
        self.browser.open(path).await.is(200)
    }

    /// Ada's for 1,000.00, valid through May.
    async fn quote(&self, more: Value) -> Offer {
        let least = json!({
            "title": "Kitchen",
            "contact_id": self.ada,
            "valid_until": "2031-05-31",
            "lines": lines("1000"),
        });
        Offer(self.shop.add("quote", merged(least, more)).await["id"].clone())
    }

    async fn revise(&self, quote: &Offer, price: &str) {
        self.shop.change("quote", &quote.0, json!({"lines": lines(price)})).await.is(200);
    }

    async fn stored(&self, quote: &Offer) -> Value {
        self.shop.get(&format!("/v2{}", quote.path(""))).await.root(200)
    }

    /// On the customer's page.
    async fn answer(&self, quote: &Offer, verb: &str, fields: &[(&str, &str)]) {
        self.shop.payer.form(&format!("/quote/{}/{verb}", text(&quote.0)), fields).await.is(303);
    }

    /// The form of that action, as the quote's page shows it.
    async fn dialog(&self, quote: &Offer, action: &str) -> Form {
        Form::on(&self.page(&quote.path("")).await, &quote.path(action))
    }

    /// Returns the page that it leads to.
    async fn save(&self, form: &Form) -> Reply {
        self.browser.follow(self.browser.save(form).await).await
    }

    async fn mail_kinds(&self, address: &str) -> Vec<String> {
        self.world.settle().await;
        column(&self.shop.mail_to(address).await.into(), "kind")
    }
}

/// A quote's id.
struct Offer(Value);

impl Offer {
    fn path(&self, rest: &str) -> String {
        format!("/quotes/{}{rest}", text(&self.0))
    }
}

fn lines(price: &str) -> Value {
    json!([{"description": "Fitting", "unit_price": price}])
}
