//! What a customer's form holds for their new invoices.

use super::*;

async fn edit(office: &Office, typed: &[(&str, &str)]) -> Reply {
    let form = office.browser.open_form(&office.adas("/edit")).await;
    let form = typed.iter().fold(form, |form, (name, value)| form.typing(name, value));
    office.browser.save(&form).await
}

async fn stored(office: &Office) -> Value {
    office.shop.list(&format!("contacts/{}", office.ada)).await
}

#[tokio::test]
async fn u6_the_form_takes_copies_terms_currency_and_language() {
    let office = Office::open().await;
    let typed = [
        ("copy_addresses", "a@example.com; b@example.com"),
        ("payment_terms", "45"),
        ("currency", "eur"),
        ("language", "de"),
    ];
    edit(&office, &typed).await.is(303);
    edit(&office, &[("city", "Bonn")]).await.is(303);
    let copies = ["a@example.com", "b@example.com"];
    let expected =
        json!({"cc_emails": copies, "days_until_due": 45, "currency": "EUR", "language": "de"});
    assert_has(&stored(&office).await, expected);
    let page = office.page(&office.adas("")).await;
    reads(&page, "Copies to a@example.com b@example.com");
    reads(&page, "Terms Net 45 Currency EUR Language German");

    for (name, wrong) in
        [("copy_addresses", "nobody"), ("payment_terms", "-1"), ("currency", "euro")]
    {
        error_beside(&edit(&office, &[(name, wrong)]).await.is(422), name);
    }
    let refused = edit(&office, &[("copy_addresses", "nobody")]).await;
    assert!(error_beside(&refused, "copy_addresses").starts_with("Write up to 10 email addresses"));
    edit(&office, &typed.map(|(name, _)| (name, ""))).await.is(303);
    assert_has(
        &stored(&office).await,
        json!({"cc_emails": [], "days_until_due": null, "currency": null}),
    );
}

#[tokio::test]
async fn another_tax_treatment_drops_the_rate_or_the_reason_of_the_earlier_one() {
    let office = Office::open().await;
    let shown = async || office.page(&office.adas("")).await;
    let refused = edit(&office, &[("tax_treatment", "S")]).await.is(422);
    assert_eq!(error_beside(&refused, "tax_rate"), "Give the rate, such as 8.25.");
    edit(&office, &[("tax_rate", "19"), ("tax_name", "VAT")]).await.is(303);
    reads(&shown().await, "Tax VAT 19%");

    edit(&office, &[("tax_treatment", "AE"), ("tax_reason", "Article 196")]).await.is(303);
    reads(&shown().await, "Tax Reverse charge Article 196");
    let refused = edit(&office, &[("tax_rate", "7")]).await.is(422);
    assert!(error_beside(&refused, "tax_rate").contains("Leave the rate empty"));

    edit(&office, &[("tax_treatment", "")]).await.is(303);
    let none = json!({"tax_category": null, "tax_rate": null, "tax_exemption_reason": null});
    assert_has(&stored(&office).await, none);
}
