//! One dashboard form, open in two tabs.

use duebook_tests::fake_stripe::{KEY, WEBHOOK_SECRET};

use crate::support::*;

struct Tabs {
    browser: Browser,
    /// What follows `/dashboard`, as does `action`.
    page: String,
    action: String,
}

struct Typed {
    field: &'static str,
    value: &'static str,
}

fn typed(field: &'static str, value: &'static str) -> Typed {
    Typed { field, value }
}

impl Tabs {
    async fn of(shop: &Shop, page: &str) -> Self {
        Self { browser: Browser::owner(shop).await, page: page.into(), action: page.into() }
    }

    async fn open(&self) -> Form {
        Form::on(&self.browser.open(&self.page).await.is(200), &self.action)
    }

    /// Opens both tabs, then saves one after the other. Returns the answer to the second.
    async fn save_both(&self, first: &Typed, second: &Typed) -> Reply {
        let first_tab = self.open().await;
        let second_tab = self.open().await;
        assert_ne!(first_tab.value(first.field), first.value, "the first tab changes nothing");
        self.browser.save(&first_tab.typing(first.field, first.value)).await.is(303);
        self.browser.save(&second_tab.typing(second.field, second.value)).await
    }

    async fn keep_both(&self, first: Typed, second: Typed) {
        self.save_both(&first, &second).await.is(303);
        let saved = self.open().await;
        assert_eq!(saved.value(first.field), first.value);
        assert_eq!(saved.value(second.field), second.value);
    }

    async fn conflict_over(&self, field: &'static str, first: &'static str, second: &'static str) {
        let refusal = self.save_both(&typed(field, first), &typed(field, second)).await;
        let shown_again = Form::on(&refusal.shows_conflict(), &self.action);
        assert_eq!(shown_again.value(field), second, "what was typed is kept");
        assert_eq!(self.open().await.value(field), first);

        // Having been told, the user may insist.
        self.browser.save(&shown_again).await.is(303);
        assert_eq!(self.open().await.value(field), second);
    }
}

#[tokio::test]
async fn a_customers_form_loses_no_change() {
    let (_world, shop) = World::open().await;
    let contact = shop.add("contact", json!({"last_name": "Doe"})).await;
    let tabs = Tabs::of(&shop, &format!("/customers/{}/edit", text(&contact["id"]))).await;
    tabs.keep_both(typed("city", "Albany"), typed("email", "doe@example.com")).await;
    tabs.keep_both(typed("last_name", "Roe"), typed("zip", "12207")).await;
    tabs.conflict_over("city", "Troy", "Utica").await;
}

#[tokio::test]
async fn the_business_details_lose_no_change() {
    let (_world, shop) = World::open().await;
    let tabs = Tabs::of(&shop, "/settings").await;
    tabs.keep_both(typed("city", "Albany"), typed("tax_number", "42")).await;
    tabs.keep_both(typed("attach_pdf", "1"), typed("language", "de")).await;
    tabs.conflict_over("name", "First Name", "Second Name").await;
}

#[tokio::test]
async fn the_brand_loses_no_change() {
    let (_world, shop) = World::open().await;
    let tabs = Tabs::of(&shop, "/settings/brand").await;
    let untouched = tabs.open().await;
    tabs.browser.save(&tabs.open().await.typing("brand_color", "#112233")).await.is(303);
    tabs.browser.save(&untouched).await.is(303);
    assert_eq!(tabs.open().await.value("brand_color"), "#112233");
    tabs.conflict_over("brand_color", "#223344", "#334455").await;
}

#[tokio::test]
async fn a_mail_template_loses_no_change() {
    let (_world, shop) = World::open().await;
    let tabs = Tabs::of(&shop, "/settings/mail/receipt").await;
    tabs.keep_both(typed("receipt_subject", "Thank you"), typed("receipt_template", "Paid.")).await;
    tabs.conflict_over("receipt_subject", "Thanks", "Many thanks").await;
}

#[tokio::test]
async fn the_reminder_settings_lose_no_change() {
    let (_world, shop) = World::open().await;
    let tabs = Tabs::of(&shop, "/settings/reminders").await;
    let days_before = "default_notification_days_before_due_date";
    tabs.keep_both(typed(days_before, "5"), typed("default_notification_on_due_date", "0")).await;
    tabs.conflict_over(days_before, "6", "8").await;
}

#[tokio::test]
async fn the_numbering_loses_no_change() {
    let (_world, shop) = World::open().await;
    let tabs = Tabs::of(&shop, "/settings/numbering").await;
    tabs.keep_both(typed("invoice_number_format", "A-{seq}"), typed("lock_issued", "1")).await;
    tabs.conflict_over("invoice_number_format", "B-{seq}", "C-{seq}").await;
}

#[tokio::test]
async fn the_payment_terms_lose_no_change() {
    let (_world, shop) = World::open().await;
    let tabs = Tabs::of(&shop, "/settings/payments").await;
    let instructions = typed("payment_instructions", "Wire it.");
    tabs.keep_both(instructions, typed("default_allow_partial_pay", "1")).await;
    tabs.conflict_over("payment_instructions", "By cheque.", "In cash.").await;
}

#[tokio::test]
async fn the_stripe_settings_lose_no_change() {
    let (_world, shop) = World::open().await;
    let keys = json!({"secret_key": KEY, "webhook_secret": WEBHOOK_SECRET});
    shop.change("gateway", &json!(shop.id), keys).await.is(200);
    let mut tabs = Tabs::of(&shop, "/settings/payments").await;
    tabs.action = "/settings/payments/stripe".into();
    tabs.keep_both(typed("accepts_ach", "1"), typed("is_active", "0")).await;
}

#[tokio::test]
async fn a_users_form_loses_no_change() {
    let (_world, shop) = World::open().await;
    let user = shop.add("user", json!({"username": "clerk"})).await;
    let mut tabs = Tabs::of(&shop, "/settings/users").await;
    tabs.action = format!("/settings/users/{}", text(&user["id"]));
    tabs.keep_both(typed("role", "read_only"), typed("email", "clerk@example.com")).await;
    tabs.conflict_over("username", "first", "second").await;
}

#[tokio::test]
async fn a_logo_that_the_user_has_not_seen_is_not_removed_unasked() {
    let (_world, shop) = World::open().await;
    let tabs = Tabs::of(&shop, "/settings/brand").await;
    let path = format!("/v2/quickinvoicesettings/{}/logo", shop.id);
    shop.upload(&path, &[], &[("logo", "first.gif", b"GIF89a.1;")]).await.is(200);
    let mut removal = tabs.open().await;
    removal.fields.push(("remove_logo".into(), "1".into()));
    shop.upload(&path, &[], &[("logo", "second.gif", b"GIF89a.2;")]).await.is(200);

    let refusal = tabs.browser.save(&removal).await.shows_conflict().says("Your logo");
    tabs.browser.save(&Form::on(&refusal, &tabs.action)).await.is(303);
    assert!(!tabs.browser.open(&tabs.page).await.is(200).text().contains("Your logo"));
}
