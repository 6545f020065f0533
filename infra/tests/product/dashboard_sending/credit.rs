//! The customer's credit, and split payments, on an invoice's page.

use super::*;

async fn bill_of(shop: &Shop, contact: &str, amount: &str) -> Bill {
    shop.create(json!({"contact_id": contact, "item_list": {"Work": amount}})).await
}

async fn prepay(shop: &Shop, contact: &str, amount: &str, more: Value) -> Value {
    let fields = merged(json!({"contact_id": contact, "allocations": []}), more);
    shop.try_cash(amount, fields).await.root(201)
}

#[tokio::test]
async fn credit_in_the_invoices_currency_is_offered_and_spent_once() {
    let (world, shop, browser) = open().await;
    let ada = customer(&shop, "Ada", json!({})).await;
    let first = bill_of(&shop, &ada, "100").await;
    let second = bill_of(&shop, &ada, "100").await;
    prepay(&shop, &ada, "500", json!({"currency": "EUR"})).await;
    lacks(&page(&browser, &first).await, "of credit");
    prepay(&shop, &ada, "130", json!({})).await;
    page(&browser, &first).await.says("has $130.00 of credit").says("Apply $100.00 of credit");

    let reader = reader(&shop).await;
    lacks(&page(&reader, &first).await.says("has $130.00 of credit"), "Apply");
    reader.submit(&path(&first, "apply-credit"), &[("amount", "1")]).await.is(403);
    stranger(&world).await.submit(&path(&first, "apply-credit"), &[("amount", "1")]).await.is(404);

    let second_tab = form_on_page(&browser, &second, "apply-credit").await;
    browser.save(&form_on_page(&browser, &first, "apply-credit").await).await.is(303);
    browser.save(&second_tab).await.is(422).says("Apply $30.00 of credit");
    assert_eq!([first.balance().await, second.balance().await], ["0.00 2", "100.00 1"]);
}

#[tokio::test]
async fn u1_the_rest_of_a_check_is_offered_for_the_other_invoices() {
    let (world, shop, browser) = open().await;
    let ada = customer(&shop, "Ada", json!({})).await;
    let paid = bill_of(&shop, &ada, "1200").await;
    let others = [bill_of(&shop, &ada, "1103.02").await, bill_of(&shop, &ada, "350").await];
    page(&browser, &paid).await.says(&format!("/payments/new?contact_id={ada}&amp;currency=USD"));
    let record = form_on_page(&browser, &paid, "record").await;
    let question = browser.save(&record.clone().typing("amount", "2653.02")).await.is(422);
    let mut confirmed = Form::on(&question, &record.action);
    confirmed.fields.push(("confirmed".into(), question.hidden("confirmed")));
    browser.save(&confirmed).await.is(303);
    let shown = page(&browser, &paid).await.says("$1,453.02 more").says("the customer's credit");
    lacks(&shown, "Refund it");

    let foreign = world.shop(json!({})).await.create(json!({})).await;
    let action = path(&paid, &format!("give-credit/{}", foreign.id));
    browser.submit(&action, &[("amount", "1")]).await.is(404);
    for other in &others {
        let form = form_on_page(&browser, &paid, &format!("give-credit/{}", other.id)).await;
        browser.save(&form).await.is(303);
        assert_eq!(other.balance().await, "0.00 2");
    }
    lacks(&page(&browser, &paid).await, "more was paid");
}

#[tokio::test]
async fn an_overpayment_without_a_customer_can_only_be_refunded() {
    let (_world, shop, browser) = open().await;
    let bill = shop.create(json!({})).await;
    bill.cash("120").await;
    page(&browser, &bill).await.says("$20.00 more was paid than is owed. Refund it");
}

#[tokio::test]
async fn two_people_who_refund_one_overpayment_do_not_reopen_its_invoice() {
    let (_world, shop, browser) = open().await;
    let bill = shop.create(json!({})).await;
    let action = format!("refund/{}", text(&bill.cash("120").await["id"]));
    let first_tab = form_on_page(&browser, &bill, &action).await;
    let second_tab = form_on_page(&browser, &bill, &action).await;
    assert_eq!(second_tab.value("amount"), "20.00");

    browser.save(&first_tab).await.is(303);
    browser.save(&second_tab).await.shows_conflict();
    assert_eq!(bill.balance().await, "0.00 2");
}

#[tokio::test]
async fn a_split_payment_shows_its_share_and_is_refunded_only_on_its_own_page() {
    let (_world, shop, browser) = open().await;
    let ada = customer(&shop, "Ada", json!({})).await;
    let first = bill_of(&shop, &ada, "100").await;
    let second = bill_of(&shop, &ada, "70").await;
    let payment = text(&first.cash("170").await["id"]);
    let refund = form_on_page(&browser, &first, &format!("refund/{payment}")).await;
    let void = form_on_page(&browser, &first, &format!("void-payment/{payment}")).await;
    browser.save(&form_on_page(&browser, &second, "apply-credit").await).await.is(303);

    for (bill, share) in [(&first, "$100.00"), (&second, "$70.00")] {
        let shown = page(&browser, bill).await.says("share of a payment of $170.00");
        let shown = shown.says(&format!("<span class=\"figure\">{share}</span>"));
        let shown = shown.says(&format!("/dashboard/payments/{payment}"));
        lacks(&shown, "Make the refund");
        lacks(&shown, "Void this payment");
    }
    for old_tab in [refund, void] {
        browser.save(&old_tab).await.is(422).says("on its own page");
    }
    assert_eq!([first.balance().await, second.balance().await], ["0.00 2", "0.00 2"]);
}

#[tokio::test]
async fn credit_from_many_payments_is_applied_in_a_few_presses() {
    let (_world, shop, browser) = open().await;
    let ada = customer(&shop, "Ada", json!({})).await;
    let bill = bill_of(&shop, &ada, "100").await;
    for _ in 0..25 {
        prepay(&shop, &ada, "4", json!({})).await;
    }
    for _ in 0..3 {
        if bill.balance().await != "0.00 2" {
            browser.save(&form_on_page(&browser, &bill, "apply-credit").await).await.is(303);
        }
    }
    assert_eq!(bill.balance().await, "0.00 2");
}
