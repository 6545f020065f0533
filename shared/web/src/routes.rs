//! A function's routes. One registration yields both the route and its entry in the OpenAPI
//! document, and builds nothing of the document until it is asked for.

use std::sync::Arc;

use axum::Router;
use axum::extract::{Request, State};
use axum::handler::Handler;
use axum::http::Method;
use axum::routing::{MethodFilter, on};
use shared::App;
use shared::domain::user::Role;

use crate::input::Described as Input;
use crate::keyed;
use crate::output::Described as Output;

#[derive(Default)]
pub struct Routes {
    router: Router<App>,
    /// The `/v2` operations.
    pub operations: Vec<Op>,
    /// Every route, pages included.
    pub paths: Vec<(Method, &'static str)>,
}

impl Routes {
    pub fn api<H: Handler<T, App>, T: 'static>(mut self, op: Op, handler: H) -> Self {
        let (method, path) = (op.method.clone(), op.path);
        let rules = (op.role, op.takes_bytes);
        self.operations.push(op);
        if method != Method::POST {
            return self.page(method, path, handler);
        }
        let handler: keyed::Handle =
            Arc::new(move |request, app| Box::pin(handler.clone().call(request, app)));
        self.post_with_keys(path, rules, handler)
    }

    fn post_with_keys(
        self,
        path: &'static str,
        rules: (Role, bool),
        handler: keyed::Handle,
    ) -> Self {
        self.page(Method::POST, path, move |State(app): State<App>, request: Request| {
            keyed::handle(app, request, rules, handler.clone())
        })
    }

    /// Every method of these paths goes to one handler.
    pub fn door<H: Handler<T, App>, T: 'static>(
        mut self,
        paths: &[&'static str],
        handler: H,
    ) -> Self {
        for path in paths {
            self.router = self.router.route(path, axum::routing::any(handler.clone()));
            self.paths.push((Method::GET, path));
        }
        self
    }

    /// A route that is not part of the API's description.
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

    pub fn merge(mut self, other: Self) -> Self {
        self.router = self.router.merge(other.router);
        self.operations.extend(other.operations);
        self.paths.extend(other.paths);
        self
    }

    pub fn into_router(self, app: App) -> Router {
        self.router.with_state(app)
    }
}

/// The description of one operation.
#[derive(Clone)]
pub struct Op {
    pub method: Method,
    pub path: &'static str,
    pub summary: &'static str,
    /// The least role that may call it. A test holds this against the handler.
    pub role: Role,
    pub(crate) input: Option<&'static Input>,
    /// The name of the multipart field that holds a file.
    pub(crate) file_field: Option<&'static str>,
    /// Its body is a file.
    pub(crate) takes_bytes: bool,
    pub(crate) query: &'static [&'static str],
    /// Optional query parameters, each with its description.
    pub(crate) options: &'static [(&'static str, &'static str)],
    pub(crate) reply: Reply,
}

#[derive(Clone, Copy)]
pub(crate) enum Reply {
    Nothing,
    One(u16, &'static dyn Output),
    List(&'static dyn Output),
    /// Rows without paging.
    Report(&'static dyn Output),
    /// A file of this media type.
    File(&'static str),
    /// It always refuses.
    Never,
}

impl Op {
    fn new(method: Method, role: Role, path: &'static str, summary: &'static str) -> Self {
        Self {
            method,
            path,
            summary,
            role,
            input: None,
            file_field: None,
            query: &[],
            takes_bytes: false,
            options: &[],
            reply: Reply::Nothing,
        }
    }

    pub fn get(path: &'static str, summary: &'static str) -> Self {
        Self::new(Method::GET, Role::ReadOnly, path, summary)
    }

    pub fn post(path: &'static str, summary: &'static str) -> Self {
        Self::new(Method::POST, Role::Staff, path, summary)
    }

    pub fn put(path: &'static str, summary: &'static str) -> Self {
        Self::new(Method::PUT, Role::Staff, path, summary)
    }

    pub fn delete(path: &'static str, summary: &'static str) -> Self {
        Self::new(Method::DELETE, Role::Staff, path, summary)
    }

    pub fn for_owners(self) -> Self {
        Self { role: Role::Owner, ..self }
    }

    pub fn takes(self, input: &'static Input) -> Self {
        Self { input: Some(input), ..self }
    }

    pub fn takes_file(self, field: &'static str) -> Self {
        Self { file_field: Some(field), ..self }
    }

    /// Required query parameters.
    pub fn needs(self, query: &'static [&'static str]) -> Self {
        Self { query, ..self }
    }

    pub fn answers(self, shape: &'static dyn Output) -> Self {
        Self { reply: Reply::One(200, shape), ..self }
    }

    pub fn creates(self, shape: &'static dyn Output) -> Self {
        Self { reply: Reply::One(201, shape), ..self }
    }

    pub fn lists(self, shape: &'static dyn Output) -> Self {
        Self { reply: Reply::List(shape), ..self }
    }

    pub fn takes_bytes(self) -> Self {
        Self { takes_bytes: true, ..self }
    }

    pub fn options(self, options: &'static [(&'static str, &'static str)]) -> Self {
        Self { options, ..self }
    }

    pub fn accepts(self, shape: &'static dyn Output) -> Self {
        Self { reply: Reply::One(202, shape), ..self }
    }

    pub fn reports(self, shape: &'static dyn Output) -> Self {
        Self { reply: Reply::Report(shape), ..self }
    }

    pub fn downloads(self, media_type: &'static str) -> Self {
        Self { reply: Reply::File(media_type), ..self }
    }

    pub fn refuses(self) -> Self {
        Self { reply: Reply::Never, ..self }
    }
}
