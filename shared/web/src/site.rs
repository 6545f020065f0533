//! What surrounds every router: the base URL, paths as clients send them, the access log, and the
//! answers when no route matches.

use std::net::{IpAddr, SocketAddr};
use std::time::Instant;

use axum::Router;
use axum::extract::{ConnectInfo, Request, State};
use axum::http::{Extensions, HeaderValue, Method, StatusCode, Uri, header};
use axum::middleware::{Next, from_fn_with_state};
use axum::response::{IntoResponse, Response};
use shared::secrets::new_key;
use shared::{Error, Urls};
use tracing::Instrument;

use crate::{ApiError, lambda, page};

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
pub(crate) struct Arrival {
    pub urls: Urls,
    pub host: Host,
    pub from: Option<IpAddr>,
}

impl Arrival {
    pub fn of(extensions: &Extensions) -> Result<Self, Error> {
        extensions
            .get()
            .cloned()
            .ok_or_else(|| Error::Fault("the request has no base URL: set DUEBOOK_BASE_URL".into()))
    }
}

impl Site {
    pub fn serve(self, routes: Router) -> Router {
        let routes = routes.fallback(not_found).method_not_allowed_fallback(not_allowed);
        // As a fallback, the routes are matched after the layer has tidied the path.
        Router::new().fallback_service(routes).layer(from_fn_with_state(self, around))
    }
}

async fn around(State(site): State<Site>, mut request: Request, next: Next) -> Response {
    let started = Instant::now();
    let gateway = lambda::Context::of(&request);
    let peer = request.extensions().get::<ConnectInfo<SocketAddr>>().map(|peer| peer.ip());
    if let Some(urls) = site.urls.or(gateway.urls) {
        // API Gateway has already taken the stage off, and a proxy may have taken the prefix off.
        tidy_path(
            &mut request,
            if site.host == Host::Server { urls.origin_and_prefix().1 } else { "" },
        );
        request.extensions_mut().insert(Arrival {
            urls,
            host: site.host,
            from: gateway.from.or(peer),
        });
    }
    let request_id = gateway.request_id.unwrap_or_else(|| new_key()[..16].to_owned());
    let span = tracing::info_span!("request", request_id);
    let (method, path) = (request.method().clone(), for_log(request.uri().path()));

    let mut response = next.run(request).instrument(span.clone()).await;
    let (status, ms) = (response.status().as_u16(), started.elapsed().as_millis() as u64);
    span.in_scope(|| tracing::info!(%method, %path, status, ms));
    let headers = response.headers_mut();
    headers.insert(header::X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
    headers.insert(header::REFERRER_POLICY, HeaderValue::from_static("no-referrer"));
    headers.entry(header::CACHE_CONTROL).or_insert(HeaderValue::from_static("no-store"));
    headers.insert("x-robots-tag", HeaderValue::from_static("noindex"));
    headers.extend(
        HeaderValue::from_str(&request_id)
            .ok()
            .map(|id| (header::HeaderName::from_static("x-request-id"), id)),
    );
    response
}

/// Takes off the base URL's own path, and a trailing slash.
fn tidy_path(request: &mut Request, prefix: &str) {
    let whole = request.uri().path();
    let path = whole
        .strip_prefix(prefix)
        .filter(|rest| rest.is_empty() || rest.starts_with('/'))
        .unwrap_or(whole);
    let path = Some(path.trim_end_matches('/')).filter(|path| !path.is_empty()).unwrap_or("/");
    let query = request.uri().query().map(|query| format!("?{query}")).unwrap_or_default();
    if path != whole
        && let Ok(uri) = format!("{path}{query}").parse()
    {
        *request.uri_mut() = uri;
    }
}

/// An invoice's id opens its pay page, so a log holds only the start of any id, and never a query.
fn for_log(path: &str) -> String {
    let shorten = |segment: &str| match segment.len() > 20
        || segment.contains(|c: char| c.is_ascii_digit())
    {
        true if segment.len() > 6 => segment.chars().take(6).chain(['…']).collect(),
        _ => segment.to_owned(),
    };
    path.split('/').take(8).map(shorten).collect::<Vec<_>>().join("/")
}

async fn not_found(uri: Uri) -> Response {
    if uri.path().starts_with("/v2") {
        return ApiError::Status(StatusCode::NOT_FOUND, "There is no such route.".into())
            .into_response();
    }
    page::notice(StatusCode::NOT_FOUND, "Page not found", "Check that the whole link was copied.")
}

/// The router adds the `Allow` header.
async fn not_allowed(method: Method) -> Response {
    if method == Method::OPTIONS {
        return StatusCode::NO_CONTENT.into_response();
    }
    ApiError::Status(StatusCode::METHOD_NOT_ALLOWED, format!("This route does not take {method}."))
        .into_response()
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
