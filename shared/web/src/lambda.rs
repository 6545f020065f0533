//! Serves a router as a Lambda function behind API Gateway.

use std::net::IpAddr;

use axum::extract::Request;
use futures_util::future::LocalBoxFuture;
pub use lambda_http::Error;
use lambda_http::RequestExt;
use lambda_http::request::RequestContext;
use shared::{App, Urls};

use crate::{Host, Routes, Site};

/// Boxed, so that Lambda's runtime is compiled once here. An `async fn` is compiled again in every
/// crate that awaits it.
pub fn run(routes: Routes, app: App) -> LocalBoxFuture<'static, Result<(), Error>> {
    Box::pin(async move {
        let base = std::env::var("DUEBOOK_BASE_URL").ok().filter(|base| !base.is_empty());
        let urls = base.as_deref().map(Urls::parse).transpose()?;
        let site = Site { urls, host: Host::Lambda };
        lambda_http::run(site.serve(routes.into_router(app))).await
    })
}

/// What API Gateway says about a request. It is empty anywhere else.
#[derive(Default)]
pub(crate) struct Context {
    pub urls: Option<Urls>,
    pub from: Option<IpAddr>,
    pub request_id: Option<String>,
}

impl Context {
    pub fn of(request: &Request) -> Self {
        match request.request_context_ref() {
            Some(RequestContext::ApiGatewayV1(rest)) => {
                // The context's path has the stage or the domain's base path in front. Ours has not.
                let whole = rest.path.as_deref().unwrap_or_default().trim_end_matches('/');
                let stage = format!("/{}", rest.stage.as_deref().unwrap_or_default());
                let prefix = whole
                    .strip_suffix(request.raw_http_path().trim_end_matches('/'))
                    .unwrap_or(&stage);
                Self {
                    urls: rest
                        .domain_name
                        .as_ref()
                        .and_then(|domain| Urls::parse(&format!("https://{domain}{prefix}")).ok()),
                    from: rest.identity.source_ip.as_ref().and_then(|address| address.parse().ok()),
                    request_id: rest.request_id.clone(),
                }
            }
            Some(RequestContext::ApiGatewayV2(http)) => Self {
                urls: None,
                from: http.http.source_ip.as_ref().and_then(|address| address.parse().ok()),
                request_id: http.request_id.clone(),
            },
            _ => Self::default(),
        }
    }
}
