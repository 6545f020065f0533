//! The parameters that every list takes.

use std::sync::Arc;

use paya::{Answer, ApiError};
use shared::listing::{Cell, Entry, Page, Query};
use web::input::readers::{Flag, Whole};
use web::{Errors, Json};

use crate::values::INSTANT;
use crate::{DoorRequest, answer};

const DEFAULT_SIZE: usize = 10;

pub type Column<T> = Arc<dyn for<'a> Fn(&'a T) -> Cell<'a> + Send + Sync>;

pub fn column<T>(
    name: &'static str,
    get: impl for<'a> Fn(&'a T) -> Cell<'a> + Send + Sync + 'static,
) -> (&'static str, Column<T>) {
    (name, Arc::new(get))
}

/// `columns` must have `created`. Pages count from 0.
pub fn query<T: Entry>(
    request: &DoorRequest,
    columns: &[(&str, Column<T>)],
    default_sort: &str,
) -> Result<Query<T>, ApiError> {
    let (authed, mut query, mut errors) = (&request.authed, Query::default(), Errors::default());
    let mut number =
        |name, least| authed.parameter(name, &Whole(least, u32::MAX as usize), &mut errors);
    query.take = number("size", 1).unwrap_or(DEFAULT_SIZE).min(shared::domain::limits::PAGE_SIZE);
    query.skip = number("page", 0).unwrap_or(0) * query.take;
    query.with_deleted = authed.parameter("include_deleted", &Flag, &mut errors) == Some(true);

    let named = |name: &str| columns.iter().find(|it| it.0 == name).map(|it| it.1.clone());
    let sort = authed.query.get("sort").unwrap_or(default_sort);
    match named(sort.trim_start_matches('-')) {
        Some(column) => query.sort(move |it| column(it), sort.starts_with('-')),
        None => errors.about(
            "sort",
            format_args!(
                "must be one of {}",
                columns.iter().map(|it| it.0).collect::<Vec<_>>().join(", ")
            ),
        ),
    }
    if let Some(created) = named("created") {
        query.sort(move |it| created(it), true);
    }
    let [from, to] = ["from_date", "to_date"]
        .map(|name| authed.parameter(name, &INSTANT, &mut errors).map(|at| at.as_millisecond()));
    let is_date = |name: &&str| ["created", "modified"].contains(name) || name.ends_with("_date");
    match Some(authed.query.get("date_filter").unwrap_or("created")).filter(is_date).and_then(named) {
        Some(_) if from.is_none() && to.is_none() => {}
        Some(column) => query.filter(move |it| matches!(column(it), Cell::Time(at) if (from.unwrap_or(i64::MIN)..=to.unwrap_or(i64::MAX)).contains(&at.as_millisecond()))),
        None => errors.about("date_filter", "must name a date of the record, such as created"),
    }
    errors.finish()?;
    Ok(query)
}

/// In lower case.
pub fn search_text(request: &DoorRequest) -> Result<String, ApiError> {
    request
        .authed
        .query
        .get("query")
        .map(str::to_lowercase)
        .ok_or_else(|| ApiError::invalid("query", "cannot be blank"))
}

pub fn page<T>(page: &Page<T>, rows: Vec<Json>) -> Answer {
    let mut response = answer(&Json::List(rows))?;
    response.headers_mut().insert("x-pagination-total", page.total.into());
    Ok(response)
}
