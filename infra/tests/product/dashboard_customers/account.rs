//! A customer's page, and the list of customers.

use super::*;

#[tokio::test]
async fn the_page_has_the_figures_the_invoices_the_payments_and_the_mail() {
    let mut office = Office::open().await;
    let bills = office.bills(["100", "200", "300"]).await;
    let bob = add_customer(&office.shop, "Bob", json!({})).await;
    office.bill(&bob, "BOBS", "999", json!({})).await;
    bills[2].resend().await;
    office.go_to("05-09").await;
    office.save(&office.receiving("100").await.typing("reference", "No. 7")).await;
    office.prepay(&office.ada, "50").await;
    office.go_to("05-13").await;

    let page = office.page(&office.adas("")).await;
    reads(&page, "Balance $450.00 Overdue $200.00 Credit $50.00 Usually pays in 8 days");
    reads(&page, "N-2 Work Overdue May 12, 2031 $200.00 $200.00 N-3");
    reads(&page, "May 9, 2031 Check No. 7 N-1 $100.00");
    reads(&page, "$50.00 credit");
    reads(&page, "ada@example.com Sent");
    lacks(&page, "BOBS");
    reads(&office.page(&office.adas("/mail")).await, "ada@example.com Sent");

    let form = Form::on(&page, &office.adas("/apply-credit")).typing("invoice", &bills[2].id);
    let refused = office.browser.save(&form.clone().typing("amount", "60")).await.is(422);
    assert!(error_beside(&refused, "amount").contains("$50.00"));
    let other_tab = Form::on(&office.page(&office.adas("")).await, &office.adas("/apply-credit"));
    office.save(&form).await;
    office.browser.save(&other_tab).await.is(422).says("no credit");
    assert_eq!(remaining(&bills).await, ["0.00", "200.00", "250.00"]);
}

#[tokio::test]
async fn long_lists_are_cut_on_the_overview_and_paged_on_their_tabs() {
    let office = Office::open().await;
    for place in 0..52 {
        office.bill(&office.ada, &format!("N-{place}"), "10", json!({})).await;
    }
    let page = office.page(&office.adas("")).await;
    assert_eq!(words(&page).matches("N-").count(), 10);
    let all = office.browser.get(&link_after(&page, "<h2>Invoices")).await.is(200);
    reads(&all, "Page 1 of 2, 52 in all");
    assert_eq!(
        words(&office.page(&office.adas("/invoices?page=2")).await).matches("N-").count(),
        2
    );
    for tab in ["invoices", "payments", "mail", "notes"] {
        office.page(&office.adas(&format!("/{tab}?page=4000000000"))).await;
    }
}

#[tokio::test]
async fn notes_are_dated_signed_and_can_be_deleted() {
    let office = Office::open().await;
    let path = office.adas("/notes");
    let form = Form::on(&office.page(&office.adas("")).await, &path);
    error_beside(&office.browser.save(&form).await.is(422), "note");
    let form = form.typing("note", "Rang twice.\r\nPays on Friday.");
    office.save(&form).await;
    office.save(&form).await;
    let page = office.page(&path).await;
    assert_eq!(words(&page).matches("Rang twice. Pays on Friday. May 1, 2031").count(), 1);

    let notes = office.shop.list(&format!("contacts/{}/notes", office.ada)).await;
    let delete = format!("{path}/{}/delete?tab=notes", text(&notes[0]["id"]));
    assert_eq!(office.save(&Form::on(&page, &delete)).await, path);
    lacks(&office.page(&path).await, "Rang twice");
}

#[tokio::test]
async fn a_promise_and_a_dispute_from_two_tabs_both_hold() {
    let office = Office::open().await;
    let form = Form::on(&office.page(&office.adas("")).await, &office.adas("/pause"));
    let past =
        office.browser.save(&form.clone().typing("promised_date", "2031-04-30")).await.is(422);
    assert!(error_beside(&past, "promised_date").contains("today or later"));
    office.save(&form.clone().typing("promised_date", "2031-06-15")).await;
    reads(&office.page(&office.adas("")).await, "Promised to pay by Jun 15, 2031");
    office.save(&form.clone().typing("disputed", "1")).await;
    office.browser.save(&form.typing("promised_date", "2031-07-01")).await.shows_conflict();
    let contact = office.shop.list(&format!("contacts/{}", office.ada)).await;
    assert_has(&contact, json!({"reminders_paused_until": "2031-06-15", "disputed": 1}));
    reads(&office.page("/customers").await, "Ada Disputed");

    let resume = Form::on(&office.page(&office.adas("")).await, &office.adas("/resume"));
    let resumed = office.browser.follow(office.browser.save(&resume).await).await;
    reads(&resumed, "Reminders go out as usual.");
    lacks(&resumed, "Promised to pay");
    lacks(&resumed, "In dispute");
}

#[tokio::test]
async fn merging_says_what_will_happen_and_the_duplicates_page_leads_on() {
    let office = Office::open().await;
    office.bills(["100"]).await;
    let twin = add_customer(&office.shop, "Ada Twin", json!({})).await;
    office.bill(&twin, "TWIN-1", "70", json!({})).await;
    office.prepay(&twin, "20").await;
    let choice = office.page(&office.adas("/merge")).await;
    lacks(&choice, "ada@example.com");
    let page = office.browser.get(&link_after(&choice, "<tbody>")).await.is(200);
    reads(&page, "Merge and delete: Ada Twin Invoices 1 Payments 1 Balance $50.00");
    reads(&page, "Emails go to ada@example.com");
    assert_eq!(
        office.save(&Form::on(&page, &office.adas(&format!("/merge/{twin}")))).await,
        office.adas("")
    );
    reads(&office.page(&office.adas("")).await, "Balance $150.00 Overdue $0.00 Credit $20.00");
    let old_page = office.browser.open(&format!("/customers/{twin}")).await.redirect();
    assert_eq!(path_in(&old_page), office.adas(""));
    office.browser.submit(&office.adas(&format!("/merge/{}", office.ada)), &[]).await.is(422);
}

#[tokio::test]
async fn u4_deleting_warns_of_the_balance_and_pauses_the_series() {
    let office = Office::open().await;
    office.bills(["100"]).await;
    let payment = office.prepay(&office.ada, "30").await;
    office
        .shop
        .series(json!({"contact_id": office.ada, "item_list": {"Rent": "100"}}))
        .await
        .is(201);
    let page = office.page(&office.adas("/delete")).await;
    for warning in ["still owe $100.00", "$30.00 of credit", "Their recurring invoice is paused"] {
        reads(&page, warning);
    }
    office.save(&Form::on(&page, &office.adas("/delete"))).await;
    office.browser.open(&office.adas("")).await.is(404);
    office.browser.open(&format!("{RECEIVE}?contact_id={}", office.ada)).await.is(404);
    assert_eq!(column(&office.shop.list("recurringinvoices").await, "is_paused"), ["1"]);
    reads(&office.page(&payment).await, "Customer Ada (deleted)");
}

#[tokio::test]
async fn u5_the_list_sorts_by_balance_and_finds_a_name_without_its_accents() {
    let mut office = Office::open().await;
    office.bills(["100"]).await;
    let alvarez = add_customer(&office.shop, "Álvarez", json!({})).await;
    office.bill(&alvarez, "A-1", "900", json!({"due_date": "2031-06-30"})).await;
    office.prepay(&add_customer(&office.shop, "Baker", json!({})).await, "25").await;
    add_customer(&office.shop, "Cole", json!({})).await;
    office.go_to("05-13").await;

    let names = async |query: &str| {
        let file = office.page(&format!("/customers?{query}&_format=csv")).await;
        cells(&file, b',', "last name").join(" ")
    };
    assert_eq!(names("sort=").await, "Ada Álvarez Baker Cole");
    assert_eq!(names("sort=balance").await, "Álvarez Ada Cole Baker");
    assert_eq!(names("sort=overdue&show=owing").await, "Ada Álvarez");
    assert_eq!(names("show=credit").await, "Baker");
    assert_eq!(names("q=alvarez").await, "Álvarez");
    let page = office.page("/customers?sort=balance").await;
    reads(&page, "Customers 4 Balance $975.00 Overdue $100.00 Credit $25.00");
    reads(&page, "Álvarez — — — $900.00 New invoice New quote Receive payment Statement Ada");
    reads(&page, "ada@example.com — $100.00 $100.00");
    reads(&page, "Baker — — — -$25.00");
    let owing = office.page("/customers?show=owing&page=2").await;
    reads(&owing, "Customers 2 Balance $1,000.00 Overdue $100.00 Credit $0.00");
}
