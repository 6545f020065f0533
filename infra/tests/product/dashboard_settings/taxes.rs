//! Saved tax rates.

use shared::domain::limits;

use super::*;

const PATH: &str = "/settings/taxes";

async fn add(browser: &Browser, label: &str, rate: &str) -> Reply {
    browser.submit(PATH, &[("label", label), ("rate", rate)]).await
}

/// Of each row, in order.
async fn paths(browser: &Browser) -> Vec<String> {
    let page = browser.open(PATH).await.text();
    let actions =
        page.split("name=\"form\" value=\"").skip(1).map(|rest| rest.split('"').next().unwrap());
    actions.filter_map(|action| action.strip_suffix("/delete")).map(String::from).collect()
}

#[tokio::test]
async fn a_rate_is_saved_made_the_default_and_deleted() {
    let (world, shop, browser) = open().await;
    let first = Form::on(&browser.open(PATH).await.says("No saved tax rates"), PATH);
    let saved = browser.save(&first.typing("label", "VAT").typing("rate", "20")).await;
    browser.follow(saved).await.says("VAT 20% is saved.");
    assert_eq!(stored(&shop).await["default_tax_name"], "VAT");

    add(&browser, "vat", "20.0").await.is(422).says("saved this tax rate already");
    add(&browser, "VAT", "much").await.is(422).says("Rate (%) must");
    lacks(&browser.follow(add(&browser, "<i>City", "5").await).await, "<i>");
    let [city, vat] = &paths(&browser).await[..] else { panic!("two rates") };

    let stranger = Browser::owner(&world.shop(json!({})).await).await;
    let clerk = clerk(&shop).await;
    for action in ["on", "off", "delete"] {
        stranger.submit(&format!("{vat}/{action}"), &[]).await.is(404);
        clerk.submit(&format!("{vat}/{action}"), &[]).await.is(403);
    }
    add(&stranger, "VAT", "20").await.is(303);

    browser.submit(&format!("{city}/on"), &[]).await.is(303);
    browser.submit(&format!("{vat}/delete"), &[]).await.is(303);
    assert_eq!(stored(&shop).await["default_tax_name"], "<i>City");
    browser.submit(&format!("{city}/delete"), &[]).await.is(303);
    assert_eq!(stored(&shop).await["default_tax_name"], Value::Null);
    add(&browser, "VAT", "20").await.is(303);
}

#[tokio::test]
async fn two_cannot_save_one_rate_at_once_and_the_list_has_a_limit() {
    let (_world, _shop, browser) = open().await;
    let (one, other) = tokio::join!(add(&browser, "GST", "5"), add(&browser, "GST", "5"));
    assert_eq!((one.status.min(other.status), one.status.max(other.status)), (303, 422));
    for number in 1..limits::TAX_RATES {
        add(&browser, &format!("County {number}"), "1").await.is(303);
    }
    add(&browser, "One more", "1").await.is(422).says("Delete one first");
}
