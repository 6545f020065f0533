//! The names, codes and tax types that the exports use.

use crate::support::*;

const PAGE: &str = "/settings/accounts";

async fn read(shop: &Shop) -> Value {
    shop.list(&format!("chartofaccounts/{}", shop.id)).await
}

async fn put(api: &Api, shop: &Shop, fields: Value) -> Reply {
    api.put(&format!("/v2/chartofaccounts/{}", shop.id), json!({"chartofaccounts": fields})).await
}

async fn export(shop: &Shop, format: &str) -> Reply {
    shop.get(&format!("/v2/reports/journal?_format={format}")).await.is(200)
}

async fn bill_with_vat(shop: &Shop) {
    let line = json!({"description": "A", "unit_price": 100, "tax_rate": 20, "tax_name": "VAT"});
    shop.priced(json!({"lines": [line]})).await;
}

#[tokio::test]
async fn a_chart_reaches_every_export_and_null_restores_its_defaults() {
    let (world, shop) = World::open().await;
    bill_with_vat(&shop).await;
    let defaults = read(&shop).await;
    assert_has(
        &defaults,
        json!({"sales_name": "Sales", "sales_code": "200", "date_order": "mdy", "xero_tax_types": {}}),
    );
    assert_eq!(put(&shop, &shop, defaults.clone()).await.root(200), defaults);
    export(&shop, "hledger").await.says("    revenues:sales  -100.00 USD");

    let own = json!({
        "sales_name": "Income:Design",
        "sales_code": "4000",
        "date_order": "dmy",
        "xero_tax_types": {"VAT 20%": "20% (VAT on Income)"},
    });
    assert_has(&put(&shop, &shop, own.clone()).await.root(200), own);
    put(&shop, &shop, json!({"xero_tax_types": {"No tax": "No VAT"}})).await.is(200);
    export(&shop, "csv").await.says(",sales,0.00,100.00,USD,Income:Design,4000,");
    export(&shop, "hledger").await.says("    Income:Design  -100.00 USD");
    export(&shop, "quickbooks").await.says(",01/05/2031,Income:Design,,100.00,");
    export(&shop, "xero").await.says(",01/05/2031,").says(",4000,20% (VAT on Income),20.00,");
    assert_eq!(read(&world.shop(json!({})).await).await["sales_name"], "Sales");

    let one_less = put(&shop, &shop, json!({"xero_tax_types": {"VAT 20%": null}})).await.root(200);
    assert_eq!(one_less["xero_tax_types"], json!({"No tax": "No VAT"}));
    let nulls =
        json!({"sales_name": null, "sales_code": "", "date_order": null, "xero_tax_types": null});
    assert_eq!(put(&shop, &shop, nulls).await.root(200), defaults);
}

#[tokio::test]
async fn what_would_break_an_export_is_refused_by_field_and_nothing_is_stored() {
    let (_world, shop) = World::open().await;
    let before = read(&shop).await;
    let too_many = Value::from_iter((0..101).map(|rate| (format!("Tax {rate}%"), "Output")));
    for (field, value, cause) in [
        ("sales_name", json!("x".repeat(101)), "at most 100"),
        ("sales_name", json!("(Sales)"), "start with a letter"),
        ("sales_name", json!("=1+1"), "start with a letter"),
        ("sales_name", json!("Sales; more"), "semicolon"),
        ("sales_name", json!("Sales  5 USD"), "single spaces"),
        ("sales_name", json!("Sales\nMore"), "one line"),
        ("sales_name", json!("Sales\u{a0}\u{a0}More"), "one line"),
        ("sales_name", json!("Income: Sales"), "Parent:Child"),
        ("sales_name", json!("Income:"), "Parent:Child"),
        ("sales_name", json!("bad debts"), "“Write-offs” has that name"),
        ("sales_name", json!("assets:bank"), "“Payments that you record” has that name"),
        ("sales_code", json!("12345678901"), "at most 10"),
        ("sales_code", json!("40,00"), "letters and digits"),
        ("sales_code", json!("610"), "“Receivables” has that code"),
        ("date_order", json!("myd"), "dmy, mdy, ymd"),
        ("xero_tax_types", json!("VAT"), "must be an object"),
        ("xero_tax_types", json!({"VAT": "Output"}), "such as VAT 19%"),
        ("xero_tax_types", json!({"VAT 5%": "=A1"}), "VAT 5%"),
        ("xero_tax_types", json!({"VAT 5%": "x".repeat(51)}), "1 to 50"),
        ("xero_tax_types", too_many, "At most 100"),
    ] {
        let fields = json!({field: value, "tax_name": "VAT owed"});
        put(&shop, &shop, fields).await.refuses(&[field]).says(cause);
    }
    let both = json!({"sales_name": "a;b", "date_order": "x"});
    put(&shop, &shop, both).await.refuses(&["sales_name", "date_order"]);
    assert_eq!(read(&shop).await, before);

    put(&shop, &shop, json!({"sales_code": "610", "receivable_code": "200"})).await.is(200);
    put(&shop, &shop, json!({"sales_code": null})).await.refuses(&["sales_code"]);
}

#[tokio::test]
async fn only_the_locations_own_owner_changes_the_chart() {
    let (world, shop) = World::open().await;
    let stranger = world.shop(json!({})).await;
    let path = format!("/v2/chartofaccounts/{}", shop.id);
    let change = json!({"sales_name": "Theirs"});
    put(&shop.user("staff").await, &shop, change.clone()).await.is(403);
    put(&stranger, &shop, change).await.is(404);
    stranger.get(&path).await.is(404);
    assert_eq!(shop.user("read_only").await.get(&path).await.root(200)["sales_name"], "Sales");

    shop.add("user", json!({"username": "clerk", "role": "staff", "email": "clerk@example.com"}))
        .await;
    let link = Browser::mailed_link(&shop, "clerk@example.com").await;
    let clerk = Browser::enter(&shop.payer, &link).await;
    clerk.open(PAGE).await.is(200).says("cannot change it");
    clerk.submit(PAGE, &[("sales_name", "Theirs")]).await.is(403);
    assert_eq!(read(&shop).await["sales_name"], "Sales");
}

#[tokio::test]
async fn the_dashboard_offers_the_taxes_in_use_and_keeps_another_persons_change() {
    let (_world, shop) = World::open().await;
    bill_with_vat(&shop).await;
    let browser = Browser::owner(&shop).await;
    let form = browser.open_form(PAGE).await;
    let (hidden, _) = form.fields.iter().find(|(_, value)| value == "VAT 20%").unwrap();
    let vat = hidden.strip_prefix("label_of_").unwrap().to_owned();

    let wrong = form.clone().typing("tax_name", "Tax; owed").typing(&vat, "=A1");
    browser.save(&wrong).await.is(422).says("semicolon").says("Tax; owed").says("type for VAT 20%");

    put(&shop, &shop, json!({"bank_name": "Current account"})).await.is(200);
    let typed = form.clone().typing("sales_code", "4000").typing(&vat, "20% (VAT on Income)");
    browser.save(&typed).await.is(303);
    let saved = json!({
        "bank_name": "Current account",
        "sales_code": "4000",
        "xero_tax_types": {"VAT 20%": "20% (VAT on Income)"},
    });
    assert_has(&read(&shop).await, saved);
    browser.save(&form.typing("bank_name", "Savings")).await.shows_conflict();

    let emptied = browser.open_form(PAGE).await.typing("sales_code", "").typing(&vat, "");
    browser.save(&emptied).await.is(303);
    assert_has(&read(&shop).await, json!({"sales_code": "200", "xero_tax_types": {}}));
}
