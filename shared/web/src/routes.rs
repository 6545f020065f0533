//! A function's routes.

use std::any::Any;
use std::sync::Arc;

use axum::Router;
use axum::handler::Handler;
use axum::http::{Method, StatusCode, Uri};
use axum::response::Response;
use axum::routing::{MethodFilter, any, on};
use shared::App;
use shared::domain::user::Role;

use crate::output::status_response;

/// An unknown route under this prefix is answered in JSON, even by a function that serves pages.
const API_PREFIX: &str = "/v2";

#[derive(Default)]
pub struct Routes {
    router: Router<App>,
    not_found_page: Option<fn() -> Response>,
    /// The routes that are in the API's description.
    pub operations: Vec<Operation>,
    /// Every route, pages included.
    pub paths: Vec<(Method, &'static str)>,
}

/// A route that is in the API's description.
#[derive(Clone)]
pub struct Operation {
    pub method: Method,
    pub path: &'static str,
    pub summary: &'static str,
    /// The least role that may call it.
    pub role: Role,
    /// What it takes and answers. Only the crate that registered it knows the type.
    pub details: Arc<dyn Any + Send + Sync>,
}

impl Routes {
    /// Every method of these paths goes to one handler.
    pub fn door<H: Handler<T, App>, T: 'static>(
        mut self,
        paths: &[&'static str],
        handler: H,
    ) -> Self {
        for path in paths {
            self.router = self.router.route(path, any(handler.clone()));
            self.paths.push((Method::GET, path));
        }
        self
    }

    /// One method of one path. This alone does not put it in the API's description.
    pub fn page<H: Handler<T, App>, T: 'static>(
        mut self,
        method: Method,
        path: &'static str,
        handler: H,
    ) -> Self {
        let filter =
            MethodFilter::try_from(method.clone()).expect("routes use the standard methods");
        self.router = self.router.route(path, on(filter, handler));
        self.paths.push((method, path));
        self
    }

    /// The page for a path that matches no route. Without one, the answer is JSON.
    pub fn not_found_page(self, page: fn() -> Response) -> Self {
        Self { not_found_page: Some(page), ..self }
    }

    pub fn merge(mut self, other: Self) -> Self {
        self.router = self.router.merge(other.router);
        self.not_found_page = self.not_found_page.or(other.not_found_page);
        self.operations.extend(other.operations);
        self.paths.extend(other.paths);
        self
    }

    pub fn into_router(self, app: App) -> Router {
        let page = self.not_found_page;
        let not_found = move |uri: Uri| async move {
            match page {
                Some(page) if !uri.path().starts_with(API_PREFIX) => page(),
                _ => status_response(StatusCode::NOT_FOUND, "There is no such route."),
            }
        };
        self.router.fallback(not_found).with_state(app)
    }
}
