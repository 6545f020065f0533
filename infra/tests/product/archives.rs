//! The one download of a period.

use std::collections::BTreeMap;
use std::io::{Cursor, Read};
use std::path::Path;

use async_trait::async_trait;
use axum::body::Bytes;
use duebook::Mode;
use shared::domain::limits;
use shared::exports::ExportFormat;
use shared::ports::{LEAST_PART_BYTES, ObjectParts};
use tempfile::TempDir;

use crate::support::*;

const MAY: &str = "from=2031-05-01&to=2031-05-31";

/// Each file of a ZIP, by its path.
type Unpacked = BTreeMap<String, Vec<u8>>;

async fn ask(api: &Api, from: &str, to: &str) -> Reply {
    api.post("/v2/archives", json!({"archive": {"from": from, "to": to}})).await
}

async fn ask_for_may(api: &Api) -> Value {
    ask(api, "2031-05-01", "2031-05-31").await.root(202)
}

fn path_of(archive: &Value) -> String {
    format!("/v2/archives/{}", text(&archive["id"]))
}

/// Once the jobs that are due have run.
async fn read(world: &World, shop: &Shop, archive: &Value) -> Value {
    world.settle().await;
    shop.get(&path_of(archive)).await.root(200)
}

async fn download(world: &World, shop: &Shop, archive: &Value) -> Unpacked {
    let archive = read(world, shop, archive).await;
    assert_has(&archive, json!({"status": "done", "done_count": archive["document_count"]}));
    let zip = world.api.get(&text(&archive["download_url"])).await.is(200);
    assert_eq!(archive["file_size_bytes"], zip.bytes.len());
    unpack(zip.bytes)
}

/// Reading a file to its end checks its checksum.
fn unpack(bytes: Vec<u8>) -> Unpacked {
    let mut zip = zip::ZipArchive::new(Cursor::new(bytes)).unwrap();
    let mut files = Unpacked::new();
    for place in 0..zip.len() {
        let mut file = zip.by_index(place).unwrap();
        let mut content = Vec::new();
        file.read_to_end(&mut content).unwrap();
        files.insert(file.name().unwrap().into_owned(), content);
    }
    files
}

fn pdfs(files: &Unpacked) -> Vec<&str> {
    files.keys().map(String::as_str).filter(|path| path.ends_with(".pdf")).collect()
}

fn readme(files: &Unpacked) -> &str {
    std::str::from_utf8(&files["README.txt"]).unwrap()
}

/// The step that makes the last PDFs stores its piece, and then cannot store its progress.
fn fail_before_joining(world: &World) {
    world.sabotage(|operation, body| {
        let stores_that_step = operation == "TransactWriteItems" && body.contains("joining");
        stores_that_step.then(|| dynamo_error("AccessDeniedException"))
    });
}

async fn close_through(shop: &Shop, day: &str) {
    shop.set_up(json!({"books_closed_through": day})).await;
}

#[tokio::test]
async fn it_holds_the_apis_reports_each_journal_and_every_pdf_of_the_period() {
    let (world, shop) = World::open().await;
    let line = json!({"description": "Work", "unit_price": "100", "tax_rate": "10"});
    let bill = shop.priced(json!({"invoice_number": "A-1", "lines": [line]})).await;
    bill.cash("55").await;
    let note = bill.credit(json!({"amount": "11"})).await.root(201);
    shop.create(json!({"invoice_number": "Draft", "draft": 1})).await;
    world.jump("2031-06-02T12:00:00Z").await;
    shop.create(json!({"invoice_number": "June", "due_date": "2031-06-20"})).await;
    bill.cash("4").await;
    close_through(&shop, "2031-05-31").await;

    let archive = ask_for_may(&shop.user("read_only").await).await;
    assert_has(
        &archive,
        json!({"status": "running", "document_count": null, "download_url": null}),
    );
    let files = download(&world, &shop, &archive).await;

    let reports = [
        ("receivables", "receivables?"),
        ("aging", "aging?as_of=2031-05-31"),
        ("aging-by-customer", "aging/customers?as_of=2031-05-31"),
        ("tax-accrual", "tax?basis=accrual"),
        ("tax-accrual-by-invoice", "tax/invoices?basis=accrual"),
        ("tax-cash", "tax?basis=cash"),
        ("tax-cash-by-invoice", "tax/invoices?basis=cash"),
        ("payments", "payments/list?"),
        ("payments-by-day", "payments?"),
    ];
    for (name, route) in reports {
        let exported = shop.get(&format!("/v2/reports/{route}&{MAY}&_format=csv")).await.is(200);
        assert!(exported.text().lines().count() > 1, "{name} has no rows");
        assert_eq!(
            String::from_utf8_lossy(&files[&format!("reports/{name}.csv")]),
            exported.text()
        );
        assert!(readme(&files).contains(&format!(" {name}.csv ")), "{name} is not explained");
    }
    assert!(String::from_utf8_lossy(&files["reports/aging.csv"]).contains(",44.00"));
    for format in ExportFormat::ALL {
        let folder = format!("journal/{}/", format.name());
        let mut journals = files.iter().filter(|(path, _)| path.starts_with(&folder));
        assert!(
            journals.any(|(_, file)| String::from_utf8_lossy(file).contains("A-1")),
            "{folder}"
        );
    }

    let note_path = format!("credit-notes/Credit-note-{}.pdf", text(&note["number"]));
    assert_eq!(
        pdfs(&files),
        [&note_path, "invoices/Invoice-A-1.pdf", "receipts/Receipt-A-1-1.pdf"]
    );
    assert_eq!(files[&note_path], world.api.get(&text(&note["pdf_url"])).await.is(200).bytes);
    let issued = shop.get(&format!("{}/pdf?revision=1", bill.path)).await.is(200);
    assert_eq!(files["invoices/Invoice-A-1.pdf"], issued.bytes);
    assert!(readme(&files).contains("The period was closed"));
    assert_eq!(column(&shop.list("archives").await, "is_closed"), ["1"]);
    assert_eq!(world.objects("archives"), 1);
}

#[tokio::test]
async fn no_number_leaves_its_folder_or_overwrites_another_document() {
    let (world, shop) = World::open().await;
    for number in ["../../a", "A", "C:\\a", &"請".repeat(60)] {
        shop.create(json!({"invoice_number": number})).await;
    }
    let files = download(&world, &shop, &ask_for_may(&shop).await).await;
    let mut paths = Vec::from_iter(pdfs(&files).into_iter().map(str::to_lowercase));
    paths.sort();
    let shortened = format!("invoices/invoice-{}.pdf", "請".repeat(34));
    let expected = [
        "invoices/invoice-a (2).pdf",
        "invoices/invoice-a.pdf",
        "invoices/invoice-c-a.pdf",
        &shortened,
    ];
    assert_eq!(paths, expected);
    assert!(readme(&files).contains("NOT closed"));
}

/// Each PDF carries it, and it cannot be compressed.
fn noisy_logo() -> Vec<u8> {
    let side = 360;
    let mut pixels = vec![0; side * side * 3];
    fastrand::Rng::with_seed(1).fill(&mut pixels);
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, side as u32, side as u32);
    encoder.set_color(png::ColorType::Rgb);
    encoder.write_header().unwrap().write_image_data(&pixels).unwrap();
    file
}

#[tokio::test]
async fn a_large_one_is_made_in_several_steps_and_stored_in_parts() {
    let (world, shop) = World::open().await;
    let logo_path = format!("/v2/quickinvoicesettings/{}/logo", shop.id);
    let uploaded = shop.upload(&logo_path, &[], &[("logo", "logo.png", &noisy_logo())]).await;
    assert!(uploaded.status < 300, "{}", uploaded.text());
    let numbers = 10..25;
    for number in numbers.clone() {
        shop.create(json!({"invoice_number": number.to_string()})).await;
    }
    fail_before_joining(&world);
    let archive = ask_for_may(&shop).await;
    let halfway = read(&world, &shop, &archive).await;
    assert_has(&halfway, json!({"status": "running", "document_count": 15}));
    assert!((1..15).contains(&halfway["done_count"].as_u64().unwrap()), "{halfway}");

    world.sabotage(|_, _| None);
    world.skip_minutes(16).await;
    let files = download(&world, &shop, &archive).await;
    let expected = Vec::from_iter(numbers.map(|number| format!("invoices/Invoice-{number}.pdf")));
    assert_eq!(pdfs(&files), expected);
    let size = read(&world, &shop, &archive).await["file_size_bytes"].as_u64().unwrap();
    assert!(size > LEAST_PART_BYTES as u64, "{size} bytes fit in one part");
    assert_eq!(world.objects("archives"), 1);
    assert_eq!(unfinished_uploads(world.folder.path()), 0);
}

fn unfinished_uploads(folder: &Path) -> usize {
    let entries = std::fs::read_dir(folder.join("objects")).unwrap();
    let names = entries.map(|entry| entry.unwrap().file_name());
    names.filter(|name| name.to_string_lossy().contains(".upload")).count()
}

/// One whole part. Then it fails, or else says that it has been asked and never answers.
struct BrokenParts {
    has_given_one: bool,
    hangs: Option<tokio::sync::oneshot::Sender<()>>,
}

#[async_trait]
impl ObjectParts for BrokenParts {
    async fn next_part(&mut self) -> shared::Result<Option<Bytes>> {
        if !std::mem::replace(&mut self.has_given_one, true) {
            return Ok(Some(vec![0; LEAST_PART_BYTES].into()));
        }
        if let Some(asked) = self.hangs.take() {
            asked.send(()).unwrap();
            std::future::pending::<()>().await;
        }
        Err(shared::Error::Fault("no second part".into()))
    }
}

#[tokio::test]
async fn an_upload_that_fails_or_is_cut_off_leaves_no_parts() {
    let (world, _) = World::open().await;
    let files = world.server.worker().app.files.clone();
    let mut failing = BrokenParts { has_given_one: false, hangs: None };
    let error = files.put_in_parts("archives/a", &mut failing).await.unwrap_err();
    assert_eq!(error.to_string(), "no second part");
    assert_eq!(unfinished_uploads(world.folder.path()), 0);

    let (asked, was_asked) = tokio::sync::oneshot::channel();
    let mut hanging = BrokenParts { has_given_one: false, hangs: Some(asked) };
    tokio::select! {
        ended = files.put_in_parts("archives/a", &mut hanging) => panic!("it ended: {ended:?}"),
        _ = was_asked => {}
    }
    assert_ne!(unfinished_uploads(world.folder.path()), 0);
    let world = world.restart("").await;
    assert_eq!(unfinished_uploads(world.folder.path()), 0);
    assert_eq!(world.objects("archives"), 0);
}

#[tokio::test]
async fn every_step_can_be_done_again_and_a_restart_loses_nothing() {
    let (world, shop) = World::open().await;
    shop.create(json!({"invoice_number": "1"})).await.cash("40").await;
    let undisturbed = download(&world, &shop, &ask_for_may(&shop).await).await;

    // The commit that starts it goes through, and so does every second one after that.
    let mut commits = 0;
    world.sabotage(move |operation, body| {
        let stores_progress = operation == "TransactWriteItems" && body.contains("stage");
        commits += usize::from(stores_progress);
        (stores_progress && commits % 2 == 0).then(|| dynamo_error("AccessDeniedException"))
    });
    let archive = ask_for_may(&shop).await;
    assert_eq!(read(&world, &shop, &archive).await["status"], "running");
    for _ in 0..10 {
        world.skip_minutes(1).await;
    }
    let repeated = download(&world, &shop, &archive).await;

    fail_before_joining(&world);
    let archive = ask_for_may(&shop).await;
    assert_eq!(read(&world, &shop, &archive).await["status"], "running");
    let world = world.restart("").await;
    world.skip_minutes(16).await;
    let restarted = download(&world, &shop, &archive).await;

    for files in [repeated, restarted] {
        assert_eq!(Vec::from_iter(files.keys()), Vec::from_iter(undisturbed.keys()));
        for (path, content) in files.iter().filter(|(path, _)| *path != "README.txt") {
            assert!(*content == undisturbed[path], "{path} differs");
        }
    }
    assert_eq!(world.objects("archives"), 3);
}

#[tokio::test]
async fn a_period_that_is_reopened_meanwhile_does_not_count_as_closed() {
    let (world, shop) = World::open_at("2031-06-02T12:00:00Z").await;
    close_through(&shop, "2031-05-31").await;
    fail_before_joining(&world);
    let archive = ask_for_may(&shop).await;
    world.settle().await;
    close_through(&shop, "2031-05-30").await;
    close_through(&shop, "2031-05-31").await;
    world.sabotage(|_, _| None);
    world.skip_minutes(16).await;
    assert!(readme(&download(&world, &shop, &archive).await).contains("NOT closed"));
}

#[tokio::test]
async fn two_presses_give_one_and_a_location_has_only_so_many() {
    let (world, shop) = World::open().await;
    ask(&shop, "2031-05-02", "2031-05-01").await.refuses(&["to"]);
    ask(&shop, "May", "").await.refuses(&["from", "to"]);

    fail_before_joining(&world);
    let (first, second) = tokio::join!(ask_for_may(&shop), ask_for_may(&shop));
    assert_eq!(first["id"], second["id"]);
    ask(&shop, "2031-04-01", "2031-04-30").await.is(202);
    ask(&shop, "2031-03-01", "2031-03-31").await.is(202);
    ask(&shop, "2031-02-01", "2031-02-28").await.is(422).says("3 downloads are being prepared");
    assert_eq!(ask_for_may(&shop).await["id"], first["id"]);
    assert_ne!(ask_for_may(&*world.shop(json!({})).await).await["id"], first["id"]);

    world.sabotage(|_, _| None);
    world.skip_minutes(16).await;
    for _ in limits::RUNNING_ARCHIVES..limits::ARCHIVES_PER_DAY {
        assert_ne!(ask_for_may(&shop).await["id"], first["id"]);
        world.settle().await;
    }
    ask(&shop, "2031-05-01", "2031-05-31").await.is(422).says("in 24 hours");
    world.skip_minutes(24 * 60).await;
    ask_for_may(&shop).await;
}

#[tokio::test]
async fn a_parked_one_has_failed_until_its_job_is_retried() {
    let (world, shop) = World::open().await;
    shop.create(json!({"invoice_number": "1"})).await;
    fail_before_joining(&world);
    let retried = ask_for_may(&shop).await;
    let dismissed = ask(&shop, "2031-05-01", "2031-05-02").await.root(202);
    for _ in 0..6 {
        world.skip_minutes(16).await;
    }
    let failed = read(&world, &shop, &retried).await;
    assert_has(&failed, json!({"status": "failed", "download_url": null}));
    assert!(text(&failed["error"]).contains("Ask for it again"));
    assert_eq!(world.objects("archives"), 0);

    world.sabotage(|_, _| None);
    let parked = world.table().of_kind("parked");
    let job_path = |archive: &Value| {
        let mut jobs = parked.iter().map(|job| job.record());
        let job = jobs.find(|job| job["task"]["archive"] == archive["id"]).unwrap();
        format!("/v2/failedjobs/{}", text(&job["id"]))
    };
    shop.delete(&job_path(&dismissed)).await.is(204);
    shop.post(&format!("{}/retry", job_path(&retried)), json!({})).await.is(204);
    assert_eq!(pdfs(&download(&world, &shop, &retried).await), ["invoices/Invoice-1.pdf"]);
    assert_eq!(read(&world, &shop, &dismissed).await["status"], "failed");
}

#[tokio::test]
async fn one_that_has_lost_a_piece_fails_and_is_never_served_with_a_gap() {
    let (world, shop) = World::open().await;
    fail_before_joining(&world);
    let archive = ask_for_may(&shop).await;
    world.settle().await;
    let first_piece = format!("archives/{}-0", text(&archive["id"]));
    world.server.worker().app.files.delete(&first_piece).await.unwrap();
    world.sabotage(|_, _| None);
    world.skip_minutes(16).await;
    let failed = read(&world, &shop, &archive).await;
    assert_eq!(failed["status"], "failed");
    assert!(text(&failed["error"]).contains("was lost"));
    assert_eq!(world.objects("archives"), 0);
}

#[tokio::test]
async fn it_is_deleted_after_a_week_and_forgotten_a_month_later() {
    let (world, shop) = World::open().await;
    let archive = ask_for_may(&shop).await;
    world.settle().await;
    world.jump("2031-05-08T11:00:00Z").await;
    let url = text(&read(&world, &shop, &archive).await["download_url"]);
    let disposition = world.api.get(&url).await.is(200).header("content-disposition");
    assert!(disposition.contains("books-2031-05-01-to-2031-05-31.zip"), "{disposition}");

    world.jump("2031-05-08T13:00:00Z").await;
    let expired = read(&world, &shop, &archive).await;
    assert_has(&expired, json!({"status": "expired", "download_url": null}));
    world.api.get(&url).await.is(404);
    assert_eq!(world.objects("archives"), 0);
    world.jump("2031-06-08T13:00:00Z").await;
    shop.get(&path_of(&archive)).await.is(404);
}

#[tokio::test]
async fn a_backup_leaves_out_those_that_are_done_or_running() {
    let (world, shop) = World::open().await;
    shop.create(json!({"invoice_number": "1"})).await;
    download(&world, &shop, &ask_for_may(&shop).await).await;
    fail_before_joining(&world);
    let running = ask_for_may(&shop).await;
    assert_eq!(read(&world, &shop, &running).await["status"], "running");

    let elsewhere = TempDir::new().unwrap();
    let restored = TempDir::new().unwrap();
    let file = elsewhere.path().join("backup.zip");
    let run = |folder: &Path, action: &str, option: &str| {
        let mut command =
            command(folder, Process::NO_AWS, &[action, option, file.to_str().unwrap()]);
        let output = command.env("DUEBOOK_PASSPHRASE", "a passphrase for tests").output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    };
    run(world.folder.path(), "backup", "--to");
    run(restored.path(), "restore", "--from");

    let second_world = World::start(restored, "127.0.0.1:0", Mode::Sandbox, None).await;
    let shop = Shop::with_keys(&second_world.api, &shop.keys);
    assert_eq!(shop.list("archives").await, json!([]));
    second_world.skip_minutes(8 * 24 * 60).await;
    let files = download(&second_world, &shop, &ask_for_may(&shop).await).await;
    assert_eq!(pdfs(&files), ["invoices/Invoice-1.pdf"]);
}

#[tokio::test]
async fn the_dashboard_follows_it_and_another_merchant_finds_nothing() {
    let (world, shop) = World::open().await;
    shop.create(json!({"invoice_number": "Ours"})).await;
    let stranger = world.shop(json!({})).await;
    stranger.create(json!({"invoice_number": "Theirs"})).await;
    let owner = Browser::owner(&shop).await;
    let press = async |from: &str, to: &str| {
        owner.submit("/reports/archives", &[("from", from), ("to", to)]).await
    };
    press("2031-05-31", "2031-05-01").await.is(422).says("cannot be before the first");

    fail_before_joining(&world);
    let page = press("2031-05-01", "2031-05-31").await.redirect();
    assert_eq!(press("2031-05-01", "2031-05-31").await.redirect(), page);
    assert_eq!(owner.get(&page).await.is(200).says("Being prepared").header("refresh"), "2");
    let link = format!("{page}/download");
    assert_eq!(owner.get(&link).await.redirect(), page);

    world.sabotage(|_, _| None);
    world.skip_minutes(16).await;
    let ready = owner.get(&page).await.is(200).says("1 PDF.").says("not closed").says(&link);
    assert!(!ready.headers.contains_key("refresh"));
    owner.open("/reports/archives").await.is(200).says(&link);
    let zip = world.api.get(&owner.get(&link).await.redirect()).await.is(200);
    assert_eq!(pdfs(&unpack(zip.bytes)), ["invoices/Invoice-Ours.pdf"]);

    let other_owner = Browser::owner(&stranger).await;
    other_owner.get(&page).await.is(404);
    other_owner.get(&link).await.is(404);
    stranger.get(&path_of(&shop.list("archives").await[0])).await.is(404);
    assert_eq!(stranger.list("archives").await, json!([]));

    world.skip_minutes(8 * 24 * 60).await;
    owner.get(&owner.get(&link).await.redirect()).await.says("Expired").says("Prepare it again");
}
