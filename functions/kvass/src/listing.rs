//! The parameters that every list takes.

use std::sync::Arc;

use shared::domain::limits;
use shared::query::folded;
use shared::query::{Cell, Page, Query, Queryable};
use web::input::readers::{Flag, Whole};
use web::{Errors, InputError, Json};

use crate::values::INSTANT;
use crate::{Answer, DoorRequest, answer};

const DEFAULT_SIZE: usize = 10;

type CellOf<T> = Arc<dyn for<'a> Fn(&'a T) -> Cell<'a> + Send + Sync>;

/// What a list can be sorted on. Every list has `created`.
pub struct Columns<T>(Vec<(&'static str, CellOf<T>)>);

impl<T> Default for Columns<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T: Queryable> Columns<T> {
    pub fn with(
        mut self,
        name: &'static str,
        cell: impl for<'a> Fn(&'a T) -> Cell<'a> + Send + Sync + 'static,
    ) -> Self {
        self.0.push((name, Arc::new(cell)));
        self
    }

    fn named(&self, wanted: &str) -> Option<CellOf<T>> {
        self.0.iter().find(|(name, _)| *name == wanted).map(|(_, cell)| cell.clone())
    }

    /// The request's page, sort and dates. Pages count from 0.
    pub fn query(&self, request: &DoorRequest, default_sort: &str) -> Result<Query<T>, InputError> {
        let authed = &request.authed;
        let mut errors = Errors::default();
        let size = authed.parameter("size", &Whole(1, u32::MAX as usize), &mut errors);
        let page = authed.parameter("page", &Whole(0, u32::MAX as usize), &mut errors);
        let include_deleted = authed.parameter("include_deleted", &Flag, &mut errors);

        let mut query = Query::default();
        query.take = size.unwrap_or(DEFAULT_SIZE).min(limits::PAGE_SIZE);
        query.skip = page.unwrap_or(0) * query.take;
        query.with_deleted = include_deleted.unwrap_or(false);
        self.sort(authed.query.get("sort").unwrap_or(default_sort), &mut query, &mut errors);
        self.filter_by_date(request, &mut query, &mut errors);
        errors.finish()?;
        Ok(query)
    }

    /// A leading minus sorts downwards. Equal rows come newest first.
    fn sort(&self, sort: &str, query: &mut Query<T>, errors: &mut Errors) {
        match self.named(sort.trim_start_matches('-')) {
            Some(cell) if sort.trim_start_matches('-') == "id" => {
                query.sort_keys(move |row| cell(row), sort.starts_with('-'))
            }
            Some(cell) => query.sort(move |row| cell(row), sort.starts_with('-')),
            None => {
                let names: Vec<&str> = self.0.iter().map(|(name, _)| *name).collect();
                errors.about("sort", format_args!("must be one of {}", names.join(", ")));
            }
        }
        if let Some(created) = self.named("created") {
            query.sort(move |row| created(row), true);
        }
    }

    fn filter_by_date(&self, request: &DoorRequest, query: &mut Query<T>, errors: &mut Errors) {
        let authed = &request.authed;
        let from = authed.parameter("from_date", &INSTANT, errors);
        let to = authed.parameter("to_date", &INSTANT, errors);
        let name = authed.query.get("date_filter").unwrap_or("created");
        let is_date = ["created", "modified"].contains(&name) || name.ends_with("_date");
        let Some(cell) = self.named(name).filter(|_| is_date) else {
            errors.about("date_filter", "must name a date of the record, such as created");
            return;
        };
        if from.is_none() && to.is_none() {
            return;
        }
        // Answers have whole milliseconds, so a bound that was read from one must match its record.
        let first = from.map_or(i64::MIN, |from| from.as_millisecond());
        let last = to.map_or(i64::MAX, |to| to.as_millisecond());
        query.filter(move |row| match cell(row) {
            Cell::Time(at) => (first..=last).contains(&at.as_millisecond()),
            _ => false,
        });
    }
}

/// In lower case.
pub fn search_text(request: &DoorRequest) -> Result<String, InputError> {
    let text = request.authed.query.get("query");
    text.map(folded).ok_or_else(|| InputError::invalid("query", "cannot be blank"))
}

pub fn answer_page<T>(page: &Page<T>, rows: Vec<Json>) -> Answer {
    let mut response = answer(&Json::List(rows))?;
    response.headers_mut().insert("x-pagination-total", page.total.into());
    Ok(response)
}
