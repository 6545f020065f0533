//! Writing, sending and chasing invoices on the dashboard, and the settings behind that.

mod copies;
mod credit;
mod defaults;
mod lists;
mod pauses;
mod sending;
mod settings;

use crate::support::*;

const MARKUP: &str = "<i>\"'&{{x}}";

/// On 1 May 2031, signed in as the owner.
async fn open() -> (World, Shop, Browser) {
    let (world, shop) = World::open().await;
    let browser = Browser::owner(&shop).await;
    (world, shop, browser)
}

/// Returns the id. The address is the name in lower case, at example.com.
async fn customer(shop: &Shop, name: &str, more: Value) -> String {
    let email = format!("{}@example.com", name.to_lowercase());
    text(&shop.add("contact", merged(json!({"last_name": name, "email": email}), more)).await["id"])
}

async fn reader(shop: &Shop) -> Browser {
    let user = json!({"username": "reader", "role": "read_only", "email": "reader@example.com"});
    shop.add("user", user).await;
    Browser::enter(&shop.payer, &Browser::mailed_link(shop, "reader@example.com").await).await
}

async fn stranger(world: &World) -> Browser {
    Browser::owner(&world.shop(json!({})).await).await
}

/// What follows `/dashboard`.
fn path(bill: &Bill, action: &str) -> String {
    format!("/invoices/{}/{action}", bill.id)
}

async fn page(browser: &Browser, bill: &Bill) -> Reply {
    browser.open(&format!("/invoices/{}", bill.id)).await.is(200)
}

/// One of the forms on the invoice's page.
async fn form_on_page(browser: &Browser, bill: &Bill, action: &str) -> Form {
    Form::on(&page(browser, bill).await, &path(bill, action))
}

/// With a title, and one line of 100.
fn with_work(form: Form) -> Form {
    form.typing("title", "Work")
        .typing("lines[0][description]", "Work")
        .typing("lines[0][unit_price]", "100")
}

/// The editor as it is shown again, without a save.
async fn refreshed(browser: &Browser, form: Form) -> Form {
    Form::on(&browser.save(&form.clone().pressing("refresh")).await.is(200), &form.action)
}

/// The invoice whose page or step the reply leads to.
async fn led_to(shop: &Shop, reply: Reply) -> Bill {
    let url = reply.redirect();
    let id = url.split("/invoices/").nth(1).unwrap().split(['/', '?']).next().unwrap();
    shop.bill(&shop.list(&format!("quickinvoices/{id}")).await)
}

fn values<const COUNT: usize>(form: &Form, names: [&str; COUNT]) -> [String; COUNT] {
    names.map(|name| form.value(name).to_owned())
}

#[track_caller]
fn lacks(page: &Reply, unwanted: &str) {
    let html = page.text();
    let main = html.split("</main>").next().unwrap().rsplit("<main").next().unwrap();
    assert!(!main.contains(unwanted), "{unwanted:?} is in {main}");
}
