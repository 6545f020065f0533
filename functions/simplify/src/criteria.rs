//! A list's `max`, `offset`, `sorting[…]` and `filter[…]`.

use jiff::Timestamp;
use shared::listing::{Cell, Entry, Page, Query, contains};
use web::input::Reader;
use web::input::readers::Whole;
use web::{Errors, Json, object};

use crate::DoorRequest;
use crate::failure::SimplifyError;
use crate::values::INSTANT;

const DEFAULT_MAX: usize = 20;
const LARGEST_MAX: usize = 50;

/// Each method takes the criterion of its name, if the request has it. What is left over is refused.
pub struct Criteria<T> {
    query: Query<T>,
    filters: Vec<(String, String)>,
    sorts: Vec<(String, String)>,
    request: [Json; 2],
    columns: Vec<(&'static str, Column<T>)>,
    errors: Errors,
}

type Column<T> = Box<dyn for<'a> Fn(&'a T) -> Cell<'a> + Send + Sync>;

impl<T: Entry> Criteria<T> {
    pub fn of(request: &DoorRequest) -> Self {
        let (mut query, mut errors) = (Query::default(), Errors::default());
        query.take = request
            .authed
            .parameter("max", &Whole(0, LARGEST_MAX), &mut errors)
            .unwrap_or(DEFAULT_MAX);
        query.skip = request
            .authed
            .parameter("offset", &Whole(0, u32::MAX as usize), &mut errors)
            .unwrap_or(0);
        let [filters, sorts] = ["filter[", "sorting["].map(|stem| {
            // PHP sends a list as `filter[statuses][0]`.
            let mut pairs = Vec::<(String, String)>::new();
            for (name, value) in request.authed.query.0.iter().filter_map(|(key, value)| {
                Some((key.strip_prefix(stem)?.split(']').next()?, value))
            }) {
                match pairs.iter_mut().find(|it| it.0 == name) {
                    Some((_, earlier)) => *earlier = format!("{earlier},{value}"),
                    None => pairs.push((name.into(), value.clone())),
                }
            }
            pairs
        });
        let request = [&filters, &sorts]
            .map(|pairs| Json::object(pairs.iter().map(|(name, value)| (name, Json::from(value)))));
        Self { query, filters, sorts, request, columns: Vec::new(), errors }
    }

    pub fn only(&mut self, keep: impl Fn(&T) -> bool + Send + Sync + 'static) {
        self.query.filter(keep);
    }

    fn take(&mut self, name: &str) -> Option<String> {
        let (_, value) = self.filters.remove(self.filters.iter().position(|it| it.0 == name)?);
        Some(value.trim().to_owned()).filter(|value| !value.is_empty())
    }

    pub fn filter(&mut self, name: &str, fits: impl Fn(&T, &str) -> bool + Send + Sync + 'static) {
        if let Some(value) = self.take(name) {
            self.query.filter(move |it| fits(it, &value));
        }
    }

    /// By a part of any of the texts, in any case.
    pub fn text(&mut self, name: &str, texts: fn(&T) -> Vec<&str>) {
        if let Some(part) = self.take(name).map(|it| it.to_lowercase()) {
            self.query.filter(move |it| texts(it).into_iter().any(|text| contains(text, &part)));
        }
    }

    pub fn amount(&mut self, name: &str, fits: fn(&T, i64) -> bool) {
        match self.take(name).map(|it| it.parse::<i64>()) {
            Some(Ok(amount)) => self.query.filter(move |it| fits(it, amount)),
            Some(Err(_)) => self
                .errors
                .about(&format!("filter.{name}"), "must be a whole number of minor units"),
            None => {}
        }
    }

    /// Any of some words, however an SDK writes a list: `A,B` or `['A', 'B']`.
    pub fn words(
        &mut self,
        name: &str,
        known: &[&str],
        word: impl Fn(&T) -> &str + Send + Sync + 'static,
    ) {
        let Some(list) = self.take(name) else { return };
        let wanted: Vec<String> = list
            .split(|it: char| !it.is_alphanumeric())
            .filter(|it| !it.is_empty())
            .map(str::to_uppercase)
            .collect();
        if wanted.iter().any(|it| !known.contains(&it.as_str())) {
            self.errors
                .about(&format!("filter.{name}"), format_args!("must be of {}", known.join(", ")));
        }
        self.query.filter(move |it| wanted.iter().any(|wanted| wanted == word(it)));
    }

    /// A column to sort on, with the filters `{name}Min` and `{name}Max`.
    pub fn instant(&mut self, name: &'static str, at: fn(&T) -> Option<Timestamp>) {
        for (end, side) in [("Min", std::cmp::Ordering::Less), ("Max", std::cmp::Ordering::Greater)]
        {
            match self.take(&format!("{name}{end}")).map(|it| INSTANT.read(&Json::Text(it))) {
                Some(Ok(bound)) => self.query.filter(move |it| {
                    at(it)
                        .is_some_and(|at| at.as_millisecond().cmp(&bound.as_millisecond()) != side)
                }),
                Some(Err(problem)) => self.errors.about(&format!("filter.{name}{end}"), problem),
                None => {}
            }
        }
        self.column(name, move |it| at(it).map_or(Cell::Null, Cell::Time));
    }

    pub fn column(
        &mut self,
        name: &'static str,
        column: impl for<'a> Fn(&'a T) -> Cell<'a> + Send + Sync + 'static,
    ) {
        self.columns.push((name, Box::new(column)));
    }

    /// Adds `id` and `dateCreated`, which every list has. Newest first, unless it says otherwise.
    pub fn finish(
        mut self,
        created: fn(&T) -> Option<Timestamp>,
    ) -> Result<ListQuery<T>, SimplifyError> {
        self.filter("id", |it, id| it.id() == id);
        self.column("id", |it| Cell::Text(it.id().into()));
        self.instant("dateCreated", created);
        for (name, direction) in &self.sorts {
            match (
                self.columns.iter().position(|it| it.0 == name),
                direction.to_lowercase().as_str(),
            ) {
                (Some(at), way @ ("asc" | "desc")) => {
                    self.query.sort(self.columns.remove(at).1, way == "desc")
                }
                (Some(_), _) => self.errors.add("sorting", "The direction must be asc or desc."),
                (None, _) => {
                    self.errors.add("sorting", format!("This list cannot be sorted by {name:.40}."))
                }
            }
        }
        self.query.sort(move |it| created(it).map_or(Cell::Null, Cell::Time), true);
        self.filters.iter().for_each(|(name, _)| {
            self.errors.add("filter", format!("This list has no filter {name:.40}."))
        });
        self.errors
            .finish()
            .map_err(|error| SimplifyError::from(error).with_code("criteria.invalid"))?;
        Ok(ListQuery { query: self.query, request: self.request })
    }
}

pub struct ListQuery<T> {
    pub query: Query<T>,
    request: [Json; 2],
}

impl<T> ListQuery<T> {
    pub fn answer(self, page: &Page<T>, rows: Vec<Json>) -> Json {
        let [filter, sorting] = self.request;
        object! {
            "list": Json::List(rows),
            "total": Json::number(page.total),
            "max": Json::number(self.query.take),
            "offset": Json::number(self.query.skip),
            "filter": filter,
            "sorting": sorting,
        }
    }
}
