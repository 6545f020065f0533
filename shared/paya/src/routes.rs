//! The routes of `/v2`. One registration yields both the route and its entry in the OpenAPI
//! document, and builds nothing of the document until it is asked for.

use std::marker::PhantomData;
use std::sync::Arc;

use axum::extract::{Request, State};
use axum::handler::Handler;
use axum::http::Method;
use shared::App;
use shared::domain::user::Role;
use web::input::readers::Flag;
use web::input::{FieldTable, Reader};
use web::{Json, Operation, Params, Routes};

use crate::output::AnyShape;
use crate::write::{self, Prepare};
use crate::{Answer, WriteHandler, idempotency};

pub trait ApiRoutes {
    /// Adds a GET and its description.
    fn api<H: Handler<T, App>, T: 'static>(self, op: Op<Reads>, handler: H) -> Self;

    /// Adds a POST, PUT or DELETE and its description. Every POST honours `Idempotency-Key`.
    fn write<H: WriteHandler<T>, T>(self, op: Op<Writes>, handler: H) -> Self;
}

impl ApiRoutes for Routes {
    fn api<H: Handler<T, App>, T: 'static>(mut self, op: Op<Reads>, handler: H) -> Self {
        self.operations.push(op.spec.operation());
        self.page(op.spec.method, op.spec.path, handler)
    }

    fn write<H: WriteHandler<T>, T>(self, op: Op<Writes>, handler: H) -> Self {
        let prepare: Prepare = Arc::new(move |request, app| handler.prepare(request, app));
        add_write(self, op.spec, prepare)
    }
}

/// This is not generic, so that it is compiled once and not for each handler.
fn add_write(mut routes: Routes, spec: Spec, prepare: Prepare) -> Routes {
    routes.operations.push(spec.operation());
    routes.page(spec.method.clone(), spec.path, move |State(app): State<App>, request: Request| {
        answer_write(app, request, spec, prepare)
    })
}

async fn answer_write(app: App, request: Request, spec: Spec, prepare: Prepare) -> Answer {
    if spec.method == Method::POST
        && !spec.is_previewed_by(&request)
        && let Some(key) = idempotency::key_of(&request)
    {
        return idempotency::answer_once(&app, request, &key, &spec, &prepare).await;
    }
    let prepared = prepare(request, app.clone()).await;
    Ok(write::transact(&app, &prepared).await)
}

/// Builds the description of an operation. Its kind decides how it can be registered, so a route
/// that writes cannot be added without its transaction.
pub struct Op<Kind = Reads> {
    spec: Spec,
    kind: PhantomData<Kind>,
}

pub enum Reads {}
pub enum Writes {}

/// The description of one operation.
#[derive(Clone)]
pub(crate) struct Spec {
    pub method: Method,
    pub path: &'static str,
    pub summary: &'static str,
    /// The least role that may call it. A test holds this against the handler.
    pub role: Role,
    pub input: Option<&'static FieldTable>,
    /// The name of the multipart field that holds a file.
    pub file_field: Option<&'static str>,
    /// Its body is a file of at most so many bytes.
    pub file_bytes: Option<usize>,
    /// The schema of what a dry run answers, if that can be too large to keep.
    pub preview: Option<fn() -> serde_json::Value>,
    pub required_query: &'static [&'static str],
    /// Optional query parameters, each with its description.
    pub options: &'static [(&'static str, &'static str)],
    pub success: Success,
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
    /// A report that also comes in the formats of accounting programs.
    Books(&'static dyn AnyShape),
    /// A file of this media type.
    File(&'static str),
    /// It always refuses.
    Never,
}

impl Spec {
    pub fn takes_bytes(&self) -> bool {
        self.file_bytes.is_some()
    }

    fn is_previewed_by(&self, request: &Request) -> bool {
        self.preview.is_some() && {
            let query = Params::parse(request.uri().query().unwrap_or_default().as_bytes());
            query.get("dry_run").is_some_and(|flag| Flag.read(&Json::text(flag)) == Ok(true))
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
}

impl Op<Reads> {
    pub fn get(path: &'static str, summary: &'static str) -> Self {
        Self::new(Method::GET, Role::ReadOnly, path, summary)
    }
}

impl Op<Writes> {
    pub fn post(path: &'static str, summary: &'static str) -> Self {
        Self::new(Method::POST, Role::Staff, path, summary)
    }

    pub fn put(path: &'static str, summary: &'static str) -> Self {
        Self::new(Method::PUT, Role::Staff, path, summary)
    }

    pub fn delete(path: &'static str, summary: &'static str) -> Self {
        Self::new(Method::DELETE, Role::Staff, path, summary)
    }
}

impl<Kind> Op<Kind> {
    fn new(method: Method, role: Role, path: &'static str, summary: &'static str) -> Self {
        let spec = Spec {
            method,
            path,
            summary,
            role,
            input: None,
            file_field: None,
            required_query: &[],
            file_bytes: None,
            preview: None,
            options: &[],
            success: Success::Nothing,
        };
        Self { spec, kind: PhantomData }
    }

    /// For a write that changes nothing in the books.
    pub fn for_any_role(mut self) -> Self {
        self.spec.role = Role::ReadOnly;
        self
    }

    pub fn for_owners(mut self) -> Self {
        self.spec.role = Role::Owner;
        self
    }

    pub fn takes(mut self, input: &'static FieldTable) -> Self {
        self.spec.input = Some(input);
        self
    }

    pub fn takes_file(mut self, field: &'static str) -> Self {
        self.spec.file_field = Some(field);
        self
    }

    /// Required query parameters.
    pub fn needs(mut self, required_query: &'static [&'static str]) -> Self {
        self.spec.required_query = required_query;
        self
    }

    pub fn answers(mut self, shape: &'static dyn AnyShape) -> Self {
        self.spec.success = Success::One(200, shape);
        self
    }

    pub fn creates(mut self, shape: &'static dyn AnyShape) -> Self {
        self.spec.success = Success::One(201, shape);
        self
    }

    pub fn lists(mut self, shape: &'static dyn AnyShape) -> Self {
        self.spec.success = Success::List(shape);
        self
    }

    pub fn takes_bytes(mut self, most: usize) -> Self {
        self.spec.file_bytes = Some(most);
        self
    }

    /// A dry run stores nothing, so it ignores `Idempotency-Key`.
    pub fn previews(mut self, schema: fn() -> serde_json::Value) -> Self {
        self.spec.preview = Some(schema);
        self
    }

    pub fn options(mut self, options: &'static [(&'static str, &'static str)]) -> Self {
        self.spec.options = options;
        self
    }

    pub fn accepts(mut self, shape: &'static dyn AnyShape) -> Self {
        self.spec.success = Success::One(202, shape);
        self
    }

    pub fn reports(mut self, shape: &'static dyn AnyShape) -> Self {
        self.spec.success = Success::Report(shape);
        self
    }

    pub fn exports_books(mut self, shape: &'static dyn AnyShape) -> Self {
        self.spec.success = Success::Books(shape);
        self
    }

    pub fn downloads(mut self, media_type: &'static str) -> Self {
        self.spec.success = Success::File(media_type);
        self
    }

    pub fn refuses(mut self) -> Self {
        self.spec.success = Success::Never;
        self
    }
}
