//! Settings whose record has changed since their page was shown, or that others depend on.

use super::*;

/// The ids of the saved rates, in the order of their names.
async fn rate_ids(browser: &Browser) -> Vec<String> {
    let page = browser.open("/settings/taxes").await.text();
    let actions = page.split("name=\"form\" value=\"/settings/taxes/").skip(1);
    let mut ids = Vec::from_iter(actions.map(|rest| rest[..24].to_owned()));
    ids.dedup();
    ids
}

#[tokio::test]
async fn a_default_rate_drops_the_reason_for_no_tax_and_outlasts_an_old_tab() {
    let (_world, _shop, browser) = open().await;
    let exempt = browser.open_form("/settings/defaults").await.typing("untaxed_category", "E");
    browser.save(&exempt.typing("tax_exemption_reason", "Not registered")).await.is(303);
    for (label, rate) in [("Full", "20"), ("Reduced", "5")] {
        browser
            .submit("/settings/taxes", &[("label", label), ("rate", rate), ("is_default", "1")])
            .await
            .is(303);
    }
    browser
        .submit(&format!("/settings/taxes/{}/off", rate_ids(&browser).await[0]), &[])
        .await
        .is(303);
    let editor = browser.open_form("/invoices/new").await;
    assert_eq!(
        [editor.value("lines[0][tax_rate]"), editor.value("tax_exemption_reason")],
        ["Reduced 5%", ""]
    );
}

#[tokio::test]
async fn a_taxs_name_needs_its_rate() {
    let (_world, _shop, browser) = open().await;
    browser
        .save(&browser.open_form("/setup/tax").await.typing("tax_name", "VAT"))
        .await
        .is(422)
        .says("Give the rate");
}

#[tokio::test]
async fn the_test_invoice_leaves_the_currency_open_and_is_not_removed_once_it_is_real() {
    let (_world, shop, browser) = open().await;
    let contact = shop.add("contact", json!({"last_name": "Doe"})).await;
    browser.submit("/setup/test", &[]).await.is(303);
    browser.save(&browser.open_form("/settings").await.typing("currency", "JPY")).await.is(303);
    let noted = shop.change("contact", &contact["id"], json!({"contact_balance": 5000})).await;
    assert_eq!(noted.root(200)["contact_balance"], "5000");

    let test = shop.bill(&shop.list("quickinvoices").await[0]);
    test.edit(json!({"item_list": {"Roof": 2400}})).await.is(200);
    assert!(!browser.open("/setup/test").await.text().contains("Remove test invoice"));
    browser.submit("/setup/test/remove", &[]).await.is(404);
    assert_eq!(test.read("").await["remaining_balance"], "2400.00");
}
