use super::*;

fn halves() -> Value {
    json!({"due_date": null, "installments": [
        {"due_date": "2031-05-10", "percent": "50", "deposit": 1},
        {"due_date": "2031-06-10"},
    ]})
}

#[tokio::test]
async fn a_deposit_and_a_split_write_rows_that_can_then_be_edited() {
    let (_world, shop) = World::open().await;
    let browser = Browser::owner(&shop).await;
    let quick = with_line(&browser, "/invoices/new", "125")
        .await
        .typing("deposit", "20%")
        .typing("split_count", "3")
        .typing("split_from", "2031-05-31");
    browser.save(&quick.clone().typing("split_count", "25")).await.is(422).says("from 1 to 24");
    let page = refresh(&browser, &quick, "").await.says("Installment 3").says("$33.34");
    let form = Form::on(&page, "/invoices/new").typing("installments[3][due_date]", "2031-08-15");
    browser.save(&form.typing("days_until_due", "")).await.is(303);

    let draft = shop.bill(&only(&shop, "quickinvoices").await);
    let wanted = ["2031-05-01 25.00", "2031-05-31 33.33", "2031-06-30 33.33", "2031-08-15 33.34"];
    assert_eq!(parts(&draft.read("").await), wanted);
    let form = browser.open_form(&format!("/invoices/{}/edit", draft.id)).await;
    let first = ["days_after", "share"].map(|name| form.value(&format!("installments[0][{name}]")));
    assert_eq!((first, form.value("has_deposit")), (["0", "20%"], "1"));

    browser.save(&refreshed(&browser, &form, "?remove_schedule=1").await).await.is(303);
    assert_has(&draft.read("").await, json!({"installments": [], "due_date": "2031-08-15"}));
}

#[tokio::test]
async fn what_is_wrong_with_a_schedule_is_said_at_its_row() {
    let (_world, shop) = World::open().await;
    let browser = Browser::owner(&shop).await;
    let quick = with_line(&browser, "/invoices/new", "100").await.typing("deposit", "30");
    let form = refreshed(&browser, &quick, "").await;
    for (field, typed, message) in [
        ("[1][share]", "60", "row 2: The payments add up to $90.00, and must add up to $100.00."),
        ("[1][days_after]", "0", "row 2: This payment must be due after the one above it."),
        ("[1][due_date]", "2031-07-01", "row 2: Give a date or a number of days, but not both."),
        ("[0][days_after]", "", "row 1: Say when this payment is due."),
        ("[0][share]", "-5", "row 1: Write an amount like"),
        ("[0][share]", "100%", "row 2: This payment comes to nothing."),
    ] {
        let wrong = form.clone().typing(&format!("installments{field}"), typed);
        browser.save(&wrong).await.is(422).says(message).says("aria-invalid=\"true\"");
    }
    assert_eq!(shop.list("quickinvoices").await, json!([]));
}

#[tokio::test]
async fn an_issued_invoice_that_is_saved_untouched_stays_as_it_is() {
    let (_world, shop) = World::open().await;
    let bill = shop.send_bill(halves()).await;
    bill.cash("60.00").await;
    let before = bill.read("").await;
    let browser = Browser::owner(&shop).await;
    for (screen, first_amount) in [("edit", "50.00"), ("schedule", "40.00")] {
        let form = browser.open_form(&format!("/invoices/{}/{screen}", bill.id)).await;
        assert_eq!(form.value("installments[0][share]"), first_amount);
        browser.save(&form).await.is(303);
        assert_eq!(bill.read("").await, before);
    }
}

#[tokio::test]
async fn a_plan_is_agreed_changed_and_removed_on_what_a_locked_invoice_still_owes() {
    let (_world, shop) = World::open().await;
    shop.set_up(json!({"lock_issued": 1})).await;
    let bill = shop.send_bill(json!({})).await;
    let browser = Browser::owner(&shop).await;
    let path = format!("/invoices/{}/schedule", bill.id);
    let blank = browser.open_form(&path).await;
    browser.save(&blank).await.is(422).says("Give a deposit or a number of payments");

    bill.cash("40.00").await;
    let quick = blank.typing("split_count", "2").typing("split_every", "week");
    let refused = browser.save(&quick).await.shows_conflict().says("$60.00</strong> is still owed");
    assert!(parts(&bill.read("").await).is_empty());
    browser.save(&Form::on(&refused, &path)).await.is(303);
    assert_eq!(parts(&bill.read("").await), ["2031-05-08 30.00", "2031-05-15 30.00"]);

    let later = browser.open_form(&path).await.typing("installments[1][due_date]", "2031-07-01");
    browser.save(&later).await.is(303);
    assert_eq!(parts(&bill.read("").await), ["2031-05-08 30.00", "2031-07-01 30.00"]);
    browser.save(&browser.open_form(&path).await.pressing("remove")).await.is(303);
    assert_has(&bill.read("").await, json!({"installments": [], "due_date": "2031-07-01"}));

    bill.cash("60.00").await;
    browser.open(&path).await.says("Nothing is owed");
}

#[tokio::test]
async fn a_schedule_that_someone_else_has_set_is_not_removed_unseen() {
    let (_world, shop) = World::open().await;
    let bill = shop.send_bill(json!({})).await;
    let browser = Browser::owner(&shop).await;
    let form = browser.open_form(&format!("/invoices/{}/edit", bill.id)).await;
    bill.edit(json!({"installments": halves()["installments"]})).await.is(200);
    browser.save(&form).await.shows_conflict().says("Remove the payment plan.");
    assert_eq!(parts(&bill.read("").await).len(), 2);
}

#[tokio::test]
async fn sharing_out_the_rest_never_asks_for_a_paid_deposit_again() {
    let (_world, shop) = World::open().await;
    let plan = json!([{"days_after": 0, "percent": "30", "deposit": 1}, {"days_after": 30}]);
    let bill = shop.send_bill(json!({"due_date": null, "installments": plan})).await;
    bill.cash("30.00").await;
    let browser = Browser::owner(&shop).await;
    let form = browser.open_form(&format!("/invoices/{}/edit", bill.id)).await;
    let form =
        form.typing("installments[1][share]", "").typing("installments[2][due_date]", "2031-07-01");
    browser.save(&form).await.is(303);
    assert_eq!(
        column(&bill.read("").await["installments"], "remaining"),
        ["0.00", "35.00", "35.00"]
    );
}

#[tokio::test]
async fn a_paid_deposit_stays_paid_when_its_date_moves_and_none_is_due_before_the_invoice() {
    let (_world, shop) = World::open().await;
    let bill = shop.send_bill(halves()).await;
    bill.cash("50.00").await;
    let browser = Browser::owner(&shop).await;
    let form = browser.open_form(&format!("/invoices/{}/edit", bill.id)).await;
    let too_early = form.clone().typing("installments[0][due_date]", "2030-05-11");
    browser.save(&too_early).await.is(422).says("cannot be due before the issue date");
    let moved = form.typing("installments[0][due_date]", "2031-05-11");
    browser.save(&moved.typing("installments[1][share]", "")).await.is(303);
    assert_eq!(column(&bill.read("").await["installments"], "remaining"), ["0.00", "50.00"]);
}

#[tokio::test]
async fn a_draft_is_not_sent_twice_or_with_parts_that_no_longer_add_up() {
    let (_world, shop) = World::open().await;
    let plan = json!([{"days_after": 0, "amount": 30}, {"days_after": 30, "amount": 70}]);
    let fields = json!({"draft": 1, "issue_date": "2031-05-01", "email": "payer@example.com"});
    let draft = shop.create(merged(fields, json!({"installments": plan}))).await;
    draft.edit(json!({"item_list": {"Work": "20"}})).await.refuses(&["installments"]);
    let browser = Browser::owner(&shop).await;
    let form =
        browser.open_form(&format!("/invoices/{}/edit", draft.id)).await.pressing("send-now");
    let other_tab = browser.open_form(&format!("/invoices/{}/edit", draft.id)).await;
    browser.save(&form).await.is(303);
    browser.save(&other_tab.pressing("send-now")).await.shows_conflict();
    assert_eq!(draft.mail_kinds().await, ["invoice"]);
}

#[tokio::test]
async fn monthly_payments_move_with_the_deposit_of_a_draft_that_is_sent_later() {
    let (world, shop) = World::open().await;
    let browser = Browser::owner(&shop).await;
    let quick = with_line(&browser, "/invoices/new", "90").await.typing("deposit", "30");
    browser.save(&refreshed(&browser, &quick.typing("split_count", "2"), "").await).await.is(303);
    world.jump("2031-07-01T14:00:00Z").await;
    let issued = shop.bill(&only(&shop, "quickinvoices").await).act("issue").await.root(200);
    assert_eq!(parts(&issued), ["2031-07-01 30.00", "2031-08-01 30.00", "2031-08-31 30.00"]);
}
