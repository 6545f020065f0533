//! A month's end: its figures, and what is not in them.

use super::*;

#[tokio::test]
async fn a_months_figures_add_up_and_each_leads_to_its_entries() {
    let (_world, _shop, browser) = busy_april().await;
    let month = browser.open("/reports/month").await.is(200);
    reads(&month, "April 2031 March 2031 May 2031");
    reads(
        &month,
        "in USD Owed at the start $1,320.00 + Invoiced $957.00 + Imported balances $690.00 \
         − Credited $110.00 − Voided or deleted $220.00 − Received $550.00 − Written off $330.00 \
         − Closed unpaid $77.00 = Owed at the end $1,680.00",
    );
    reads(
        &month,
        "in EUR Owed at the start €0.00 + Invoiced €100.00 − Credited €0.00 − Received €0.00 \
         − Written off €0.00 = Owed at the end €100.00",
    );
    reads(&month, "Total in USD $570.00 $57.00");

    let entries = async |figure: &str| {
        let path = format!("/reports/month/entries?{APRIL}&currency=USD&figure={figure}");
        month.text().find(&path.replace('&', "&amp;")).expect("the month links to it");
        browser.open(&path).await.is(200)
    };
    for (figure, invoice, total) in [
        ("invoiced", "APR-3", "$957.00"),
        ("imported", "A-77", "$690.00"),
        ("credited", "APR-1", "$110.00"),
        ("cancelled", "MAR-2", "$220.00"),
        ("received", "MAR-1", "$550.00"),
        ("written_off", "APR-2", "$330.00"),
        ("closed", "APR-3", "$77.00"),
    ] {
        let page = entries(figure).await;
        reads(&page, invoice);
        reads(&page, &format!("Total in USD {total}"));
        lacks(&page, "EUR");
    }
    let file = format!("/reports/month/entries?{APRIL}&figure=received&_format=csv");
    assert_eq!(cells(&browser.open(&file).await.is(200), b',', "amount"), ["600.00", "-50.00"]);
    reads(&browser.get(&link_after(&month, "Owed at the start")).await, "Mar 31, 2031");

    reads(&month, "1 draft dated in this period");
    reads(&browser.get(&link_after(&month, "Not in these figures")).await, "Unsent");
    reads(&month, "$25.00 had been received and was on no invoice at the end of Apr 30, 2031");
    let unapplied = browser.get(&link_after(&month, "to be issued.")).await;
    reads(&unapplied, "Net in USD $25.00");

    let journal = browser.get(&link_after(&month, "account names and codes")).await.is(200);
    assert!(cells(&journal, b',', "date").iter().all(|day| day.starts_with("2031-04")));
    journal.says("APR-1");
    let archive = Form::on(&month, "/reports/archives");
    assert_eq!([archive.value("from"), archive.value("to")], ["2031-04-01", "2031-04-30"]);

    let march = browser.open("/reports/month?from=2031-03-01").await.is(200);
    reads(&march, "Owed at the start $0.00 + Invoiced $1,320.00 − Credited $0.00 − Received $0.00");
    lacks(&march, "Not in these figures");
    let quarter = browser.open("/reports/month?from=2031-03-01&to=2031-05-31").await.is(200);
    reads(&quarter, "Mar 1, 2031 to May 31, 2031");
    reads(&quarter, "can be closed once it is over");
    browser.open("/reports/month?from=soon").await.is(422).says("From");
    browser.open("/reports/month?from=2031-05-01&to=2031-04-01").await.is(422);
    browser.open("/reports/month/entries?figure=profit").await.is(422).says("Figure");
}

#[tokio::test]
async fn the_month_names_what_is_on_no_invoice_at_its_end_whenever_that_came() {
    let (world, shop) = World::open_at("2031-02-10T15:00:00Z").await;
    let bill = shop.create(json!({})).await;
    let payment = shop.try_cash("77", json!({})).await.root(201);
    world.jump("2031-03-10T15:00:00Z").await;
    bill.relink("add", &payment["id"]).await.is(200);
    world.jump("2031-04-10T15:00:00Z").await;
    shop.refund(&payment, "20", json!({})).await.is(201);
    bill.relink("remove", &payment["id"]).await.is(200);

    let browser = signed_in(&shop, "merchant@example.com").await;
    let month = async |first: &str| browser.open(&format!("/reports/month?from={first}")).await;
    reads(&month("2031-02-01").await, "$77.00 had been received and was on no invoice");
    lacks(&month("2031-03-01").await.is(200), "on no invoice");
    let april = month("2031-04-01").await;
    reads(&april, "$57.00 had been received and was on no invoice");
    reads(&browser.get(&link_after(&april, "Not in these figures")).await, "Net in USD $57.00");
}
