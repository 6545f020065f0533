//! Late fees as a percentage, and every month.

use super::*;

async fn fees(bill: &Bill) -> String {
    field(bill, "late_fee_charged").await
}

fn monthly(more: Value) -> Value {
    merged(json!({"late_fee_monthly": 1}), more)
}

async fn pay_on(customer: &Customer, bill: &Bill, amount: &str, day: &str) {
    let fields = json!({"quick_invoice_id": bill.id, "effective_date": format!("2031-{day}")});
    customer.try_pay(amount, fields).await.is(201);
}

#[tokio::test]
async fn a_percentage_is_of_what_is_overdue_and_adds_to_the_fixed_amount() {
    let (world, _shop, ada) = open().await;
    let rate = json!({"late_fee_rate": "1.5"});
    let rounded = ada.bill_with("101", rate.clone()).await;
    let both = ada.bill_with("1000", merged(rate.clone(), json!({"late_fee": "5"}))).await;
    both.cash("300").await;
    both.credit(json!({"amount": "100"})).await.is(201);
    let yen = ada.bill_with("1010", merged(rate, json!({"currency": "JPY"}))).await;
    go_to(&world, "05-20").await;
    assert_eq!(fees(&rounded).await, "0.00");
    for day in ["05-21", "07-25"] {
        go_to(&world, day).await;
        assert_eq!(remaining([&rounded, &both, &yen]).await, ["102.52", "614.00", "1025"]);
    }
    for wrong in ["-1", "101"] {
        rounded.edit(json!({"late_fee_rate": wrong})).await.refuses(&["late_fee_rate"]);
    }
}

#[tokio::test]
async fn a_monthly_fee_is_never_of_earlier_fees_and_ends_once_the_invoice_itself_is_paid() {
    let (world, shop, ada) = open().await;
    let bill = ada.bill_with("1000", monthly(json!({"late_fee_rate": "2"}))).await;
    for (day, charged) in [("05-21", "20.00"), ("06-20", "20.00"), ("06-21", "40.00")] {
        go_to(&world, day).await;
        assert_eq!(fees(&bill).await, charged, "{day}");
    }
    bill.cash("600").await;
    go_to(&world, "07-21").await;
    assert_eq!(fees(&bill).await, "48.00");
    bill.cash("400").await;
    go_to(&world, "09-25").await;
    assert_eq!(bill.balance().await, "48.00 3");
    assert_eq!(rows(&shop, &format!("receivables?{JUNE}"), &["invoiced"]).await, ["20.00"]);
}

#[tokio::test]
async fn an_outage_loses_no_month_and_there_are_sixty_at_most() {
    let (world, _shop, ada) = open().await;
    let bill = ada.bill_with("100", monthly(json!({"late_fee": "1"}))).await;
    go_to(&world, "08-25").await;
    assert_eq!(fees(&bill).await, "4.00");
    for now in ["2037-01-01T17:00:00Z", "2037-03-01T17:00:00Z"] {
        world.jump(now).await;
        assert_eq!(fees(&bill).await, "60.00");
    }
}

#[tokio::test]
async fn the_months_that_were_paused_are_not_charged() {
    let (world, shop, ada) = open().await;
    let bob = Customer::add(&shop, "Bob", json!({})).await;
    let terms = monthly(json!({"late_fee": "10"}));
    let bills = [ada.bill_with("100", terms.clone()).await, bob.bill_with("100", terms).await];
    go_to(&world, "05-21").await;
    let promise = json!({"reminders_paused_until": "2031-08-25"});
    bills[0].edit(promise.clone()).await.is(200);
    bob.edit(promise).await;
    go_through(&world, &["06-21", "07-21", "08-21", "08-25"]).await;
    assert_eq!(remaining(&bills).await, ["110.00"; 2]);
    go_to(&world, "08-26").await;
    assert_eq!(remaining(&bills).await, ["120.00"; 2], "only the fee that was held");
    go_to(&world, "09-21").await;
    assert_eq!(remaining(&bills).await, ["120.00"; 2], "no two within four weeks");
    go_to(&world, "09-23").await;
    assert_eq!(remaining(&bills).await, ["130.00"; 2]);
}

#[tokio::test]
async fn a_new_amount_or_rate_changes_the_fees_charged_and_ending_the_repeat_keeps_them() {
    let (world, _shop, ada) = open().await;
    let terms = monthly(json!({"late_fee": "5", "late_fee_rate": "2"}));
    let bill = ada.bill_with("1000", terms).await;
    go_through(&world, &["05-21", "06-21"]).await;
    let after = async |edit: Value| text(&bill.edit(edit).await.root(200)["late_fee_charged"]);
    assert_eq!(after(json!({"late_fee_rate": "1"})).await, "30.00");
    assert_eq!(after(json!({"late_fee_monthly": 0})).await, "30.00");
    go_to(&world, "07-25").await;
    assert_eq!(after(json!({"late_fee": null})).await, "20.00");
    assert_eq!(after(json!({"late_fee_rate": null})).await, "0.00");
}

#[tokio::test]
async fn a_payment_that_is_recorded_late_lowers_or_undoes_the_fees_after_its_day() {
    let (world, _shop, ada) = open().await;
    let bill = ada.bill_with("1000", monthly(json!({"late_fee_rate": "2"}))).await;
    go_through(&world, &["05-21", "06-21", "07-21"]).await;
    assert_eq!(fees(&bill).await, "60.00");
    pay_on(&ada, &bill, "500", "06-01").await;
    assert_eq!(fees(&bill).await, "40.00");
    pay_on(&ada, &bill, "500", "07-01").await;
    assert_eq!(bill.balance().await, "30.00 3");
}

#[tokio::test]
async fn each_fee_that_a_late_entry_undoes_leaves_its_own_month() {
    // What is paid and when, and what is then owed at the ends of May, June and July.
    for (amount, day, owed) in [
        ("1000", "05-15", ["0.00", "0.00", "0.00"]),
        ("1000", "06-10", ["1020.00", "20.00", "20.00"]),
        ("500", "05-15", ["510.00", "520.00", "530.00"]),
    ] {
        let (world, _shop, ada) = open().await;
        let bill = ada.bill_with("1000", monthly(json!({"late_fee_rate": "2"}))).await;
        go_through(&world, &["05-21", "06-21", "07-21", "08-01"]).await;
        pay_on(&ada, &bill, amount, day).await;
        for (end, owed) in ["05-31", "06-30", "07-31"].into_iter().zip(owed) {
            let closing = ada.statement(&format!("from=2031-05-01&to=2031-{end}")).await.pop();
            assert_eq!(closing.unwrap(), format!("closing_balance null {owed}"), "{day}, {end}");
        }
    }
}

#[tokio::test]
async fn a_late_entry_leaves_a_closed_months_fee_and_undoes_the_later_ones() {
    let (world, shop, ada) = open().await;
    let bill = ada.bill_with("1000", monthly(json!({"late_fee": "10"}))).await;
    go_through(&world, &["05-21", "06-21", "07-21"]).await;
    close_through(&shop, "05-31").await;
    pay_on(&ada, &bill, "1010", "06-01").await;
    assert_eq!(ageing(&shop, "05-31").await, ["1010.00 0.00 1010.00"]);
    assert_eq!(ada.statement(JUNE).await.last().unwrap(), "closing_balance null 0.00");
}

#[tokio::test]
async fn the_payer_is_asked_for_the_fee() {
    let (world, _shop, ada) = open().await;
    let bill = ada.bill_with("1000", json!({"late_fee_rate": "2"})).await;
    go_to(&world, "05-27").await;
    assert_mail_says(&ada.last_mail().await, &["$1,020.00"], &[]);
    bill.page().await.says("$20.00").says("$1,020.00");
}
