//! What both forms ask before they record a payment that looks like a mistake.

use super::*;

/// The invoice's own form, and the one that receives a payment.
async fn both_forms(office: &Office, bill: &Bill, amount: &str) -> [Form; 2] {
    [recording(office, bill).await.typing("amount", amount), office.receiving(amount).await]
}

async fn recording(office: &Office, bill: &Bill) -> Form {
    let path = format!("/invoices/{}", bill.id);
    Form::on(&office.page(&path).await, &format!("{path}/record"))
}

async fn receipts(office: &Office) -> usize {
    let kinds = column(&office.shop.mail_to("ada@example.com").await.into(), "kind");
    kinds.iter().filter(|kind| *kind == "receipt").count()
}

#[tokio::test]
async fn too_much_from_long_ago_is_recorded_and_thanked_only_once_it_is_confirmed() {
    for place in 0..2 {
        let office = Office::open().await;
        let [bill] = office.bills(["100"]).await;
        let form = both_forms(&office, &bill, "1000").await[place].clone();
        let asked = office.browser.save(&form.clone().typing("date", "2020-03-04")).await.is(422);
        reads(&asked, "This is more than the $100.00 that is owed. $900.00 becomes their credit.");
        reads(&asked, "It is dated before invoice N-1 was issued, on May 1, 2031.");
        reads(&asked, "received on Mar 4, 2020");
        office.browser.save(&Form::on(&asked, &form.action)).await.is(422);
        assert_eq!([office.payment_count().await, receipts(&office).await], [0, 0]);

        office.save(&agreeing(&asked, &form.action)).await;
        assert_eq!([office.payment_count().await, receipts(&office).await], [1, 1]);
        reads(&office.page(&office.adas("")).await, "Credit $900.00");
    }
}

#[tokio::test]
async fn a_tick_counts_only_for_the_doubts_that_were_shown() {
    let office = Office::open().await;
    let [bill] = office.bills(["100"]).await;
    for form in both_forms(&office, &bill, "110").await {
        office.browser.save(&ticking(form.clone(), "confirmed")).await.is(422);
        let asked = office.browser.save(&form).await.is(422);
        let agreed = agreeing(&asked, &form.action);
        let more = office.browser.save(&agreed.clone().typing("amount", "1100")).await.is(422);
        reads(&more, "$1,000.00 becomes their credit");
        let earlier = office.browser.save(&agreed.clone().typing("date", "2020-01-01")).await;
        reads(&earlier.is(422), "It is dated before");
        let future = office.browser.save(&agreed.typing("date", "2032-01-01")).await.is(422);
        error_beside(&future, "date");
        lacks(&future, "Is this right?");
    }
    assert_eq!(office.payment_count().await, 0);
}

#[tokio::test]
async fn the_second_of_two_people_who_record_the_balance_is_asked() {
    for place in 0..2 {
        let office = Office::open().await;
        let [bill] = office.bills(["100"]).await;
        let form = both_forms(&office, &bill, "100").await[place].clone();
        office.save(&recording(&office, &bill).await.typing("reference", "77")).await;

        let asked = office.browser.save(&form).await.is(422);
        reads(&asked, "Since you opened this form, a payment of $100.00 (Wire transfer 77) was");
        reads(&asked, "Nothing is owed. $100.00 becomes their credit.");
        let again = office.browser.save(&Form::on(&asked, &form.action)).await.is(422);
        reads(&again, "Since you opened this form");
        assert_eq!(receipts(&office).await, 1);
        office.save(&agreeing(&again, &form.action)).await;
        reads(&office.page(&office.adas("")).await, "Credit $100.00");
    }
}

#[tokio::test]
async fn of_two_who_record_at_the_same_moment_one_is_asked() {
    let office = Office::open().await;
    let [bill] = office.bills(["100"]).await;
    let one = recording(&office, &bill).await.typing("amount", "40");
    let other = recording(&office, &bill).await.typing("amount", "40");
    let (one, other) = tokio::join!(office.browser.save(&one), office.browser.save(&other));
    let mut statuses = [one.status, other.status];
    statuses.sort();
    assert_eq!(statuses, [303, 422]);
    assert_eq!(remaining([&bill]).await, ["60.00"]);
}

#[tokio::test]
async fn a_check_that_is_entered_again_is_recorded_only_after_a_question() {
    let office = Office::open().await;
    let [bill] = office.bills(["500"]).await;
    office.save(&office.receiving("40").await.typing("reference", "C-9")).await;
    for place in 0..2 {
        let form = both_forms(&office, &bill, "40").await[place].clone();
        let asked = office.browser.save(&form.clone().typing("reference", "c-9")).await.is(422);
        reads(&asked, "A payment of $40.00 with the reference c-9 is recorded already.");
        lacks(&asked, "Since you opened");
        assert_eq!(office.payment_count().await, 1 + place);
        office.save(&agreeing(&asked, &form.action)).await;
    }
    assert_eq!(remaining([&bill]).await, ["380.00"]);
}

#[tokio::test]
async fn a_refused_form_still_shows_once_its_invoice_is_paid() {
    let office = Office::open().await;
    let [bill] = office.bills(["100"]).await;
    let forms = both_forms(&office, &bill, "lots").await;
    bill.cash("100").await;
    for form in forms {
        let refused = office.browser.save(&form).await.is(422);
        error_beside(&refused, "amount");
        assert_eq!(Form::on(&refused, &form.action).value("amount"), "lots");
    }
}

#[tokio::test]
async fn too_much_for_an_invoice_without_a_customer_is_not_called_credit() {
    let office = Office::open().await;
    let bill = office.shop.create(json!({})).await;
    let form = recording(&office, &bill).await.typing("amount", "130");
    let asked = office.browser.save(&form).await.is(422);
    reads(&asked, "$30.00 stays on this invoice as an overpayment");
}

#[tokio::test]
async fn a_bank_payment_on_its_way_is_pointed_out() {
    let office = Office::open().await;
    let [bill] = office.bills(["100"]).await;
    let debit = bill.start_debit("100").await;
    office.shop.payer.form(&debit, &[("account_number", "123456789")]).await.is(303);
    let asked = office.browser.save(&recording(&office, &bill).await).await.is(422);
    reads(&asked, "A bank payment of $100.00 is on its way. Once it arrives, $100.00 becomes");
}
