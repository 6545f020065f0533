//! The check that ends every other test does fail when it should.

use std::path::Path;

use tempfile::TempDir;

use crate::support::*;

/// Makes the stored invoice say that a cent more was paid than the 40.00 of its ledger.
pub fn miscount_the_payment(folder: &Path) {
    let table = Table::open(folder);
    table.put(&table.of_kind("invoice")[0].replacing("\"paid\":4000", "\"paid\":4001"));
}

#[tokio::test]
#[should_panic(expected = "its balance is not the sum of its ledger")]
async fn wrong_books_fail_a_test() {
    let (world, shop) = World::open().await;
    shop.create(json!({})).await.cash("40").await;
    world.settle().await;
    miscount_the_payment(world.folder.path());
}

#[tokio::test]
#[should_panic(expected = "its balance is not the sum of its ledger")]
async fn wrong_books_fail_a_test_of_the_program() {
    let data = TempDir::new().unwrap();
    let server = Process::sandbox(data.path()).await;
    let shop = Shop::open(&server.api, json!({})).await;
    shop.create(json!({})).await.cash("40").await;
    server.api.post("/sandbox/clock", json!({})).await.is(200);
    miscount_the_payment(data.path());
}

async fn with_a_parked_mail() -> World {
    let (world, shop) = World::open().await;
    std::fs::remove_dir(world.folder.path().join("mail")).unwrap();
    shop.send_bill(json!({})).await;
    for _ in 0..8 {
        world.skip_minutes(720).await;
    }
    world
}

#[tokio::test]
#[should_panic(expected = "parked jobs: 1, where the test expects 0")]
async fn a_parked_job_fails_a_test() {
    with_a_parked_mail().await;
}

#[tokio::test]
async fn a_parked_job_that_the_test_expects_does_not_fail_it() {
    with_a_parked_mail().await.expect_parked_jobs(1);
}

#[tokio::test]
#[should_panic(expected = "a job is still leased")]
async fn a_job_that_never_ends_fails_a_test() {
    let (world, shop) = World::open().await;
    world.sabotage(|_, body| {
        // A job that cannot be deleted is put back without its lease, to be tried again.
        let deletes = body.contains("\"Delete\"");
        let gives_up_lease = body.contains(r#"\"tries\""#) && !body.contains("leased");
        let ends_a_job = body.contains("job#") && (deletes || gives_up_lease);
        ends_a_job.then(|| cancelled("ConditionalCheckFailed"))
    });
    shop.send_bill(json!({})).await;
    world.settle().await;
}

#[tokio::test]
#[should_panic(expected = "a job is overdue")]
async fn a_job_that_cannot_start_fails_a_test() {
    let (world, shop) = World::open().await;
    shop.create(json!({"email": "payer@example.com"})).await;
    world.settle().await;
    let table = world.table();
    let mut job = table.of_kind("job").remove(0);
    job.0["format"]["N"] = "999".into();
    table.put(&job);
    world.jump("2031-05-22T13:00:00Z").await;
}
