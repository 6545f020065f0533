//! The settings for defaults, numbers and chasing.

use super::*;

const DEFAULTS: &str = "/settings/defaults";
const STEPS: &str = "/settings/reminders/steps";

async fn stored(shop: &Shop) -> Value {
    shop.list(&format!("quickinvoicesettings/{}", shop.id)).await
}

#[tokio::test]
async fn defaults_are_saved_from_two_tabs_and_reach_the_editor() {
    let (_world, shop, browser) = open().await;
    let form = browser.open_form(DEFAULTS).await;
    let terms = form.clone().typing("days_to_pay", "21").typing("copies", "office@example.com");
    browser.save(&terms.typing("apply_credit_at_issue", "1")).await.is(303);
    let fees = form.clone().typing("late_fee_rate", "2").typing("late_fee_monthly", "1");
    browser.save(&fees.typing("tax_rate", "19").typing("tax_name", MARKUP)).await.is(303);
    browser.save(&form.typing("days_to_pay", "7")).await.shows_conflict();

    let expected = json!({
        "default_days_until_due": 21,
        "default_cc_emails": ["office@example.com"],
        "default_tax_name": MARKUP,
        "default_late_fee_monthly": 1,
        "apply_credit_at_issue": 1,
    });
    assert_has(&stored(&shop).await, expected);
    let editor = browser.open("/invoices/new").await;
    lacks(&editor, "<i>");
    let controls = ["days_until_due", "lines[0][tax_rate]", "late_fee_rate"];
    let tax = format!("{MARKUP} 19%");
    assert_eq!(values(&Form::on(&editor, "/invoices/new"), controls), ["21", &tax, "2"]);

    let exempt = browser.open_form(DEFAULTS).await.typing("untaxed_category", "E");
    browser.save(&exempt).await.is(422).says("but not both");
    browser.save(&exempt.typing("tax_rate", "")).await.is(303);
    assert_eq!(stored(&shop).await["default_tax_category"], "E");
}

#[tokio::test]
async fn reminders_by_customer_and_statements_are_switched_on() {
    let (_world, shop, browser) = open().await;
    let form = browser.open_form("/settings/reminders").await;
    let form = form.typing("reminders_by_customer", "1").typing("statement_day", "3");
    browser.save(&form.clone().typing("days_between_reminders", "0")).await.is(422);
    browser.save(&form.typing("days_between_reminders", "14")).await.is(303);
    let expected =
        json!({"reminders_by_customer": 1, "customer_reminder_days": 14, "statement_day": 3});
    assert_has(&stored(&shop).await, expected);

    let template = browser.open_form("/settings/mail/reminder_customer").await;
    let template = template.typing("reminder_customer_subject", "Dear {{contact_name}}");
    browser.save(&template.clone().pressing("preview")).await.says("Dear Sample Customer");
    browser.save(&template).await.is(303);
    assert_eq!(stored(&shop).await["reminder_customer_subject"], "Dear {{contact_name}}");
}

#[tokio::test]
async fn steps_are_added_previewed_refused_at_their_place_and_removed() {
    let (_world, shop, browser) = open().await;
    for (place, days) in [(0, "30"), (1, "-3")] {
        let form = browser.open_form(STEPS).await;
        let form = form.typing(&format!("step_{place}_days"), days);
        let form = form.typing(&format!("step_{place}_subject"), "<i>Notice: {{title}}");
        let action = format!("{STEPS}?step={place}");
        let preview = browser.save(&Form { action, ..form.clone() }.pressing("preview")).await;
        lacks(&preview.says("Notice: Sample invoice"), "<i>");
        browser.save(&form).await.is(303);
    }
    assert_eq!(column(&stored(&shop).await["reminder_steps"], "days"), ["-3", "30"]);

    let form = browser.open_form(STEPS).await.typing("step_0_remove", "1");
    for (control, typed, words) in [
        ("step_1_template", "{{nothing}}", "unknown placeholder"),
        ("step_2_days", "30", "on the same day"),
        ("step_2_days", "soon", "as a whole number"),
    ] {
        let page = browser.save(&form.clone().typing(control, typed)).await.is(422).text();
        let (_, from_control) = page.split_once(&format!("name=\"{control}\"")).unwrap();
        assert!(from_control.split("</div>").next().unwrap().contains(words), "{control}");
    }
    browser.save(&form).await.is(303);
    assert_eq!(column(&stored(&shop).await["reminder_steps"], "days"), ["30"]);

    let refusal = browser.save(&form.typing("step_1_days", "45")).await.shows_conflict();
    browser.save(&Form::on(&refusal, STEPS)).await.is(303);
    assert_eq!(column(&stored(&shop).await["reminder_steps"], "days"), ["45"]);
}

#[tokio::test]
async fn u8_numbering_starts_where_the_merchant_left_off() {
    let (_world, shop, browser) = open().await;
    let open_form = async || browser.open_form("/settings/numbering").await;
    let next_number =
        async || shop.create(json!({})).await.read("").await["invoice_number"].clone();
    let form = open_form().await.typing("invoice_number_format", "{seq}");
    browser.save(&form.typing("next_invoice_number", "1007")).await.is(303);
    let earlier_tab = open_form().await;
    assert_eq!(next_number().await, "1007");

    browser.save(&earlier_tab.typing("lock_issued", "1")).await.is(303);
    let form = open_form().await;
    assert_eq!(form.value("next_invoice_number"), "1008");
    browser.save(&form.clone().typing("next_invoice_number", "1000")).await.is(422);
    browser.save(&form.typing("invoice_number_format", "INV-{seq}")).await.is(303);
    assert_eq!(next_number().await, "INV-1008");
}

#[tokio::test]
async fn a_reader_sees_the_settings_and_changes_none() {
    let (_world, shop, _) = open().await;
    let reader = reader(&shop).await;
    for path in [DEFAULTS, STEPS, "/settings/reminders", "/settings/numbering"] {
        let page = reader.open(path).await.is(200).says("cannot change it");
        reader.save(&Form::on(&page, path)).await.is(403);
    }
}
