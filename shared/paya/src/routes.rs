//! The routes of `/v2`. One registration yields both the route and its entry in the OpenAPI
//! document, and builds nothing of the document until it is asked for.

use std::sync::Arc;

use axum::extract::{Request, State};
use axum::handler::Handler;
use axum::http::Method;
use shared::App;
use shared::domain::user::Role;
use web::input::FieldTable;
use web::{Operation, Routes};

use crate::idempotency::{BoxedHandler, IdempotentRoute};
use crate::output::AnyShape;

pub trait ApiRoutes {
    /// Adds a route and its description. A POST honours `Idempotency-Key`.
    fn api<H: Handler<T, App>, T: 'static>(self, op: Op, handler: H) -> Self;
}

impl ApiRoutes for Routes {
    fn api<H: Handler<T, App>, T: 'static>(mut self, op: Op, handler: H) -> Self {
        self.operations.push(op.operation());
        if op.method != Method::POST {
            return self.page(op.method, op.path, handler);
        }
        let handler: BoxedHandler =
            Arc::new(move |request, app| Box::pin(handler.clone().call(request, app)));
        add_post(self, &op, handler)
    }
}

/// This is not generic, so that it is compiled once and not for each handler.
fn add_post(routes: Routes, op: &Op, handler: BoxedHandler) -> Routes {
    let route = IdempotentRoute { role: op.role, takes_bytes: op.takes_bytes, handler };
    routes.page(Method::POST, op.path, move |State(app): State<App>, request: Request| {
        route.clone().handle(app, request)
    })
}

/// The description of one operation.
#[derive(Clone)]
pub struct Op {
    pub method: Method,
    pub path: &'static str,
    pub summary: &'static str,
    /// The least role that may call it. A test holds this against the handler.
    pub role: Role,
    pub(crate) input: Option<&'static FieldTable>,
    /// The name of the multipart field that holds a file.
    pub(crate) file_field: Option<&'static str>,
    /// Its body is a file.
    pub(crate) takes_bytes: bool,
    pub(crate) required_query: &'static [&'static str],
    /// Optional query parameters, each with its description.
    pub(crate) options: &'static [(&'static str, &'static str)],
    pub(crate) success: Success,
}

/// What an operation answers when it succeeds.
#[derive(Clone, Copy)]
pub(crate) enum Success {
    Nothing,
    /// One record, with this status.
    One(u16, &'static dyn AnyShape),
    List(&'static dyn AnyShape),
    /// Rows without paging.
    Report(&'static dyn AnyShape),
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
            required_query: &[],
            takes_bytes: false,
            options: &[],
            success: Success::Nothing,
        }
    }

    fn operation(&self) -> Operation {
        Operation {
            method: self.method.clone(),
            path: self.path,
            summary: self.summary,
            role: self.role,
            details: Arc::new(self.clone()),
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

    pub fn takes(self, input: &'static FieldTable) -> Self {
        Self { input: Some(input), ..self }
    }

    pub fn takes_file(self, field: &'static str) -> Self {
        Self { file_field: Some(field), ..self }
    }

    /// Required query parameters.
    pub fn needs(self, required_query: &'static [&'static str]) -> Self {
        Self { required_query, ..self }
    }

    pub fn answers(self, shape: &'static dyn AnyShape) -> Self {
        Self { success: Success::One(200, shape), ..self }
    }

    pub fn creates(self, shape: &'static dyn AnyShape) -> Self {
        Self { success: Success::One(201, shape), ..self }
    }

    pub fn lists(self, shape: &'static dyn AnyShape) -> Self {
        Self { success: Success::List(shape), ..self }
    }

    pub fn takes_bytes(self) -> Self {
        Self { takes_bytes: true, ..self }
    }

    pub fn options(self, options: &'static [(&'static str, &'static str)]) -> Self {
        Self { options, ..self }
    }

    pub fn accepts(self, shape: &'static dyn AnyShape) -> Self {
        Self { success: Success::One(202, shape), ..self }
    }

    pub fn reports(self, shape: &'static dyn AnyShape) -> Self {
        Self { success: Success::Report(shape), ..self }
    }

    pub fn downloads(self, media_type: &'static str) -> Self {
        Self { success: Success::File(media_type), ..self }
    }

    pub fn refuses(self) -> Self {
        Self { success: Success::Never, ..self }
    }
}
