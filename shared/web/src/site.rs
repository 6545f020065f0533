//! What surrounds every router: the base URL, paths as clients send them, the access log, and the
//! answer to a wrong method.

use std::net::{IpAddr, SocketAddr};
use std::time::Instant;

use axum::Router;
use axum::extract::{ConnectInfo, Request, State};
use axum::http::{HeaderMap, HeaderValue, Method, StatusCode, header};
use axum::middleware::{Next, from_fn_with_state};
use axum::response::Response;
use shared::Urls;
use shared::secrets::new_key;
use tracing::Instrument;

use crate::lambda;
use crate::output::{no_content, status_response};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Host {
    /// Bodies are smaller, and exports go through the bucket.
    Lambda,
    Server,
}

#[derive(Clone)]
pub struct Site {
    /// On Lambda it may be left out. Each request's own domain and stage then stand in.
    pub urls: Option<Urls>,
    pub host: Host,
}

/// How a request reached us.
#[derive(Clone)]
pub(crate) struct RequestOrigin {
    pub urls: Urls,
    pub host: Host,
    pub from: Option<IpAddr>,
}

impl Site {
    pub fn serve(self, routes: Router) -> Router {
        let routes = routes.method_not_allowed_fallback(not_allowed);
        // As a fallback, the routes are matched after the layer has tidied the path.
        Router::new().fallback_service(routes).layer(from_fn_with_state(self, around_request))
    }
}

async fn around_request(State(site): State<Site>, mut request: Request, next: Next) -> Response {
    let started = Instant::now();
    let gateway = lambda::Context::of(&request);
    let peer = request.extensions().get::<ConnectInfo<SocketAddr>>().map(|peer| peer.ip());
    if let Some(urls) = site.urls.or(gateway.urls) {
        // API Gateway has already taken the stage off the path.
        let (_, prefix) = urls.origin_and_prefix();
        tidy_path(&mut request, if site.host == Host::Server { prefix } else { "" });
        let origin = RequestOrigin { urls, host: site.host, from: gateway.from.or(peer) };
        request.extensions_mut().insert(origin);
    }
    let request_id = gateway.request_id.unwrap_or_else(|| new_key()[..16].to_owned());
    let span = tracing::info_span!("request", request_id);
    let method = request.method().clone();
    let path = for_log(request.uri().path());

    let mut response = next.run(request).instrument(span.clone()).await;
    let status = response.status().as_u16();
    let ms = started.elapsed().as_millis() as u64;
    span.in_scope(|| tracing::info!(%method, %path, status, ms));
    add_common_headers(response.headers_mut(), &request_id);
    response
}

fn add_common_headers(headers: &mut HeaderMap, request_id: &str) {
    headers.insert(header::X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
    headers.insert(header::REFERRER_POLICY, HeaderValue::from_static("no-referrer"));
    headers.entry(header::CACHE_CONTROL).or_insert(HeaderValue::from_static("no-store"));
    headers.insert("x-robots-tag", HeaderValue::from_static("noindex"));
    if let Ok(request_id) = HeaderValue::from_str(request_id) {
        headers.append("x-request-id", request_id);
    }
}

/// Takes off a trailing slash, and the base URL's own path unless a proxy has done so.
fn tidy_path(request: &mut Request, prefix: &str) {
    let sent = request.uri().path();
    let relative = match sent.strip_prefix(prefix) {
        Some(rest) if rest.is_empty() || rest.starts_with('/') => rest,
        _ => sent,
    };
    let path = match relative.trim_end_matches('/') {
        "" => "/",
        trimmed => trimmed,
    };
    if path == sent {
        return;
    }
    let query = request.uri().query().map(|query| format!("?{query}")).unwrap_or_default();
    if let Ok(uri) = format!("{path}{query}").parse() {
        *request.uri_mut() = uri;
    }
}

/// An invoice's id opens its pay page, so a log holds only the start of any id, and never a query.
fn for_log(path: &str) -> String {
    path.split('/').take(8).map(shorten_id).collect::<Vec<_>>().join("/")
}

fn shorten_id(segment: &str) -> String {
    let may_be_id = segment.len() > 20 || segment.contains(|c: char| c.is_ascii_digit());
    if may_be_id && segment.len() > 6 {
        segment.chars().take(6).chain(['…']).collect()
    } else {
        segment.to_owned()
    }
}

/// The router adds the `Allow` header.
async fn not_allowed(method: Method) -> Response {
    if method == Method::OPTIONS {
        return no_content();
    }
    status_response(StatusCode::METHOD_NOT_ALLOWED, &format!("This route does not take {method}."))
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_log_never_holds_a_whole_id() {
        assert_eq!(
            super::for_log("/v2/quickinvoices/abcdefabcdefabcdefabcdef/removeTransaction"),
            "/v2/quickinvoices/abcdef…/removeTransaction"
        );
    }
}
