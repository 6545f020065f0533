//! What the import says of a file that it cannot read.

use super::*;

/// The address of the file's preview.
async fn upload(browser: &Browser, file: &[u8]) -> String {
    browser.submit_files("/import", &[], &[("files", "open.csv", file)]).await.redirect()
}

#[tokio::test]
async fn a_date_that_could_be_two_asks_for_the_format_in_the_forms_words() {
    let (_world, shop) = World::open().await;
    let browser = Browser::owner(&shop).await;
    let url = upload(&browser, b"Invoice number,Due date,Amount\nA-1,03/04/2031,10\n").await;
    let asked = browser.get(&url).await.is(200);
    reads(&asked, "the day or the month first: choose the date format above");
    lacks(&asked, "date_order");
    reads(&browser.get(&format!("{url}?date_order=dmy")).await, "Apr 3, 2031");

    let url = upload(&browser, b"Invoice number,Due date,Amount\nA-1,25/04/2031,10\n").await;
    let wrong = browser.get(&format!("{url}?date_order=mdy")).await.is(200);
    reads(&wrong, "25/04/2031 is not a date with the month first");
}

#[tokio::test]
async fn a_damaged_file_and_a_long_row_are_explained_without_bytes_or_causes() {
    let (_world, shop) = World::open().await;
    let browser = Browser::owner(&shop).await;
    let damaged = browser.get(&upload(&browser, b"PK\x03\x04 cut short").await).await.is(200);
    reads(&damaged, "This is not an Excel workbook, or it is damaged. Save it again");
    let long = format!("Invoice number,Due date,Amount\n{},2031-04-03,10\n", "x".repeat(2 << 20));
    let page = browser.get(&upload(&browser, long.as_bytes()).await).await.is(200);
    reads(&page, "This row is too long.");
    lacks(&page, "bytes");
    reads(&browser.submit("/import", &[]).await.is(422), "Choose a spreadsheet first.");
}
