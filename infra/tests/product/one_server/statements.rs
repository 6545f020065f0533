//! `duebook statement`, and a backup that is taken in the middle of a statement.

use tempfile::TempDir;

use super::*;
use crate::statements::{camt, send, transfer};

fn statement(shop: &Shop, file: &Path, more: &[&str]) -> Command {
    // It is a client of the API, and takes no data folder.
    let usual = duebook(file, &[]);
    let mut command = Command::new(usual.get_program());
    command.env_clear().envs(usual.get_envs().map(|(name, value)| (name, value.unwrap())));
    command.arg("statement").arg(file).args(["--url", &shop.base, "--user-id", &shop.owner]);
    command.args(more).env("DUEBOOK_USER_API_KEY", text(&shop.keys["user_api_key"]));
    command
}

#[tokio::test]
async fn the_command_asks_what_a_file_leaves_open_previews_and_imports() {
    let (_world, shop) = World::open().await;
    let bill = shop.create(json!({"invoice_number": "INV-1", "currency": "EUR"})).await;
    let folder = TempDir::new().unwrap();
    let file = folder.path().join("May.csv");
    let rows = "Date,Description,Amount\n01/05/2031,INV-1,100.00\n01/05/2031,Tip,7.00\n";
    std::fs::write(&file, rows).unwrap();
    is_refused(statement(&shop, &file, &[]), "--date-order").await;
    is_refused(statement(&shop, &file, &["--currency", "euro"]), "such as EUR").await;

    let options = ["--date-order", "dmy", "--currency", "eur", "--dry-run"];
    let printed = passes(statement(&shop, &file, &options)).await;
    let words = Vec::from_iter(printed.split_whitespace()).join(" ");
    let table = "book 2031-05-01 100.00 EUR INV-1 wait 2031-05-01 7.00 EUR Tip In: 107.00 EUR.";
    assert!(words.starts_with(table), "{printed}");
    assert_eq!(shop.list("bankstatements").await, json!([]));

    for counts in ["Booked: 1. Waiting: 1.", "In an earlier statement: 2."] {
        let printed = passes(statement(&shop, &file, &options[..4])).await;
        assert!(printed.contains(counts), "{printed}");
    }
    assert_eq!(bill.payments().await, ["100.00"]);
}

#[tokio::test]
async fn a_statement_that_a_backup_caught_half_way_is_finished_after_the_restore() {
    let (world, shop) = World::open().await;
    let mut transfers = Vec::new();
    for number in ["INV-1", "INV-2"] {
        shop.create(json!({"invoice_number": number})).await;
        transfers.push(transfer("2031-05-01", "100.00", number));
    }
    transfers.push(transfer("2031-05-01", "7.00", "Tip"));
    world.sabotage(|operation, body| {
        let books_second = body.contains("bankentry#") && body.contains("INV-2");
        (operation == "TransactWriteItems" && books_second)
            .then(|| dynamo_error("AccessDeniedException"))
    });
    send(&shop, "", camt("USD", &transfers)).await.is(202);
    world.settle().await;
    assert_eq!(column(&shop.list("bankentries").await, "text"), ["INV-1"]);

    let elsewhere = TempDir::new().unwrap();
    let (file, copy) = (elsewhere.path().join("all.zip"), elsewhere.path().join("copy"));
    passes(backup(world.folder.path(), &file)).await;
    passes(restore(&file, &copy)).await;
    let server = Process::sandbox(&copy).await;
    world.sabotage(|_, _| None);
    for api in [&server.api, &world.api] {
        api.post("/sandbox/clock", json!({"now": "2031-05-01T14:00:00Z"})).await.is(200);
        let shop = Shop::with_keys(api, &shop.keys);
        let done = json!({"status": "done", "booked_count": 2, "waiting_count": 1});
        assert_has(&shop.list("bankstatements").await[0], done);
        assert_eq!(column(&shop.list("transactions").await, "transaction_amount"), ["100.00"; 2]);
    }
}
