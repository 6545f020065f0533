//! Rust written against the release. If this file or the two that it includes stop compiling, mend
//! the crates: a change here would hide the break.

use std::net::SocketAddr;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use duebook::embedded::{
    ACCESS_KEY, BUCKET, EmbeddedDynamo, EmbeddedS3, Fault, Interceptor, REGION, TABLE,
};
use duebook::{Live, Mode, Options, Server};
use tempfile::TempDir;

use super::recording;
use crate::support::{Api, Process};

#[expect(dead_code, reason = "it only has to compile")]
#[path = "../../fixtures/3f8f3f7/invoices_main.rs"]
mod invoices_main;
#[expect(dead_code, reason = "it only has to compile")]
#[path = "../../fixtures/3f8f3f7/worker_main.rs"]
mod worker_main;

const _: fn() -> ExitCode = duebook::main;

#[test]
fn the_included_programs_are_the_releases_own() {
    let invoices = include_str!("../../fixtures/3f8f3f7/invoices_main.rs");
    let worker = include_str!("../../fixtures/3f8f3f7/worker_main.rs");
    assert_eq!(invoices, recording::text("functions/invoices/src/main.rs"));
    assert_eq!(worker, recording::text("functions/worker/src/main.rs"));
}

#[test]
fn each_function_crate_offers_the_routes_that_the_program_serves() {
    let crates: [(&str, web::Routes); 11] = [
        ("invoices", duebook_invoices::routes()),
        ("files", duebook_files::routes()),
        ("payments", duebook_payments::routes()),
        ("accounts", duebook_accounts::routes()),
        ("reports", duebook_reports::routes()),
        ("documents", duebook_documents::routes()),
        ("pay", duebook_pay::routes()),
        ("dashboard", duebook_dashboard::routes()),
        ("quaderno", duebook_quaderno::routes()),
        ("simplify", duebook_simplify::routes()),
        ("kvass", duebook_kvass::routes()),
    ];
    let functions = duebook::functions();
    let all = duebook::all_routes();
    for (name, routes) in crates {
        let (_, served) = functions.iter().find(|(function, _)| *function == name).unwrap();
        assert_eq!(served.paths, routes.paths, "{name}");
        assert!(routes.paths.iter().all(|path| all.paths.contains(path)), "{name}");
    }
}

/// With every field by name, so that a new field in `Options` is a break too.
fn options(data: &Path, mode: Mode, interceptor: Option<Interceptor>) -> Options {
    Options {
        data: PathBuf::from(data),
        listen: SocketAddr::from(([127, 0, 0, 1], 0)),
        base_url: Some(shared::Urls::parse("https://pay.example.com").unwrap()),
        mode,
        interceptor,
        stripe: Arc::new(adapters::StripeApi::new(Process::NO_AWS.to_owned())),
    }
}

#[expect(dead_code, reason = "it only has to compile")]
fn every_mode_and_fault() -> ([Mode; 3], [Fault; 2]) {
    let live = Live {
        mailer: Arc::new(adapters::smtp::Smtp::new("smtp://127.0.0.1:9").unwrap()),
        sender: adapters::environment::sender().unwrap(),
        mail_gap: Duration::ZERO,
        test_locations: false,
        on_aws: Some(("table".to_owned(), "bucket".to_owned())),
    };
    let modes = [Mode::Sandbox, Mode::Demo, Mode::Live(live)];
    let faults = [Fault::Answer(500, String::new()), Fault::LoseAnswer];
    (modes, faults)
}

#[tokio::test]
async fn a_program_starts_and_stops_a_server() {
    let folder = TempDir::new().unwrap();
    let calls = Arc::new(AtomicUsize::new(0));
    let counter = calls.clone();
    let interceptor: Interceptor = Arc::new(move |_operation: &str, _body: &[u8]| {
        counter.fetch_add(1, Ordering::Relaxed);
        None
    });
    let options = options(folder.path(), Mode::Sandbox, Some(interceptor));
    let started: anyhow::Result<Server> = Box::pin(Server::start(options)).await;
    let server = started.unwrap();
    let address: SocketAddr = server.address;
    let worker: &shared::jobs::Worker = server.worker();

    assert_eq!(worker.urls.at("/docs"), "https://pay.example.com/docs");
    Api::new(format!("http://{address}")).get("/health").await.is(200);
    server.stop().await;
    assert!(calls.load(Ordering::Relaxed) > 0);
}

#[tokio::test]
async fn a_program_opens_the_embedded_services() {
    let folder = TempDir::new().unwrap();
    let dynamo = EmbeddedDynamo::open(&folder.path().join("table.sqlite"), None).unwrap();
    let _table: adapters::DynamoTable = dynamo.table().await.unwrap();
    let request = format!(r#"{{"TableName": "{TABLE}"}}"#);
    let (status, _): (u16, String) =
        dynamo.answer("DynamoDB_20120810.DescribeTable", request.as_bytes());
    assert_eq!(status, 200);
    assert_eq!(dynamo.expire_items().unwrap(), 0);

    let s3 = EmbeddedS3::open(folder.path().join("objects"), "secret".to_owned()).unwrap();
    let _files: adapters::S3Files = s3.files(Process::NO_AWS);
    let _router: axum::Router = s3.router();
    assert_eq!(
        [TABLE, BUCKET, REGION, ACCESS_KEY],
        ["duebook", "duebook-files", "us-east-1", "duebook"]
    );
}
