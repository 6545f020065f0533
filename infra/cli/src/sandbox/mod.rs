//! The `/sandbox` routes. Only the local binary has them.

mod clock;
mod demo;
mod error;
mod inbox;
mod mailbox;
mod merchants;

use std::net::IpAddr;
use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use axum::extract::{Request, State};
use axum::http::{HeaderMap, StatusCode, header};
use axum::middleware::{Next, from_fn_with_state};
use axum::response::Response;
use axum::routing::{get, post};
use shared::Urls;
use shared::domain::email::Email;
use web::output::status_response;

pub use self::clock::SandboxClock;
pub use self::demo::{DEMO_MARK, fill};
pub use self::mailbox::{Mailbox, StoredAttachment, StoredMail};
pub use self::merchants::{DEVELOPER_ID, dashboard_link, door_keys, sample_merchant};
use crate::runner::Runner;
use crate::server::Live;

pub const SENDER: &str = "invoices@example.com";

#[derive(Clone)]
struct Sandbox {
    runner: Runner,
    clock: Arc<SandboxClock>,
}

/// The mail, and the base URL of the inbox that shows it.
#[derive(Clone)]
struct Inbox {
    mailbox: Arc<Mailbox>,
    urls: Urls,
}

/// What the sandbox has in place of a live server's settings.
pub fn settings(mailbox: Arc<Mailbox>) -> anyhow::Result<Live> {
    Ok(Live {
        mailer: mailbox,
        sender: Email::parse(SENDER)?,
        mail_gap: Duration::ZERO,
        test_locations: true,
        on_aws: None,
    })
}

pub fn router(runner: Runner, clock: Arc<SandboxClock>, mailbox: Arc<Mailbox>) -> Router {
    let urls = runner.worker.urls.clone();
    Router::new()
        .route("/sandbox/merchants", post(merchants::create))
        .route("/sandbox/clock", post(clock::jump))
        .with_state(Sandbox { runner, clock })
        .route_layer(from_fn_with_state(urls.clone(), refuse_foreign_requests))
        .merge(mail_router(mailbox, urls))
}

pub fn mail_router(mailbox: Arc<Mailbox>, urls: Urls) -> Router {
    Router::new()
        .route("/sandbox/mail", get(inbox::list))
        .route("/sandbox/mail/{file}", get(inbox::file))
        .route("/sandbox/inbox", get(inbox::index))
        .route("/sandbox/inbox/{id}", get(inbox::show))
        .with_state(Inbox { mailbox, urls: urls.clone() })
        .route_layer(from_fn_with_state(urls, refuse_foreign_requests))
}

/// These routes take no credentials, so no web page but our own may reach them: neither by a
/// request across origins, nor by a name of its own that resolves to this machine.
async fn refuse_foreign_requests(
    State(urls): State<Urls>,
    request: Request,
    next: Next,
) -> Response {
    if is_own_request(request.headers(), urls.origin_and_prefix().0) {
        return next.run(request).await;
    }
    let message = "The sandbox routes refuse a foreign Host or Origin.";
    status_response(StatusCode::FORBIDDEN, message)
}

fn is_own_request(headers: &HeaderMap, own_origin: &str) -> bool {
    let host = headers.get(header::HOST).and_then(|host| host.to_str().ok()).unwrap_or_default();
    let name = host
        .parse::<axum::http::uri::Authority>()
        .map(|authority| authority.host().to_ascii_lowercase())
        .unwrap_or_default();
    let loopback = name == "localhost"
        || name.trim_matches(['[', ']']).parse::<IpAddr>().is_ok_and(|ip| ip.is_loopback());
    let is_host = |origin: &str| {
        origin.split_once("://").is_some_and(|(_, rest)| rest.eq_ignore_ascii_case(host))
    };
    let is_our_host = loopback || is_host(own_origin);
    let is_same_origin =
        headers.get(header::ORIGIN).is_none_or(|origin| origin.to_str().is_ok_and(is_host));
    is_our_host && is_same_origin
}
