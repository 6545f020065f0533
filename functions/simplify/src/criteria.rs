//! A list's `max`, `offset`, `sorting[…]` and `filter[…]`.

use std::cmp::Ordering;

use jiff::Timestamp;
use shared::query::folded;
use shared::query::{Cell, Page, Query, Queryable, contains};
use web::input::Reader;
use web::input::readers::{OneOf, Whole};
use web::output::ToCell;
use web::{Errors, Json, Params, object};

use crate::DoorRequest;
use crate::failure::SimplifyError;
use crate::values::INSTANT;

const DEFAULT_MAX: usize = 20;
const LARGEST_MAX: usize = 50;

/// Each method takes the criterion of its name, if the request has it. What is left over is refused.
pub struct Criteria<T> {
    list: ListQuery<T>,
    filters: Vec<Criterion>,
    sorts: Vec<Criterion>,
    columns: Vec<Column<T>>,
    errors: Errors,
}

/// A filter with its value, or a sort with its direction.
struct Criterion {
    name: String,
    value: String,
}

struct Column<T> {
    name: &'static str,
    cell: CellOf<T>,
}

type CellOf<T> = Box<dyn for<'a> Fn(&'a T) -> Cell<'a> + Send + Sync>;

/// The parameters that start with `stem`. PHP sends a list as `filter[statuses][0]`, so the values
/// of one name are joined with commas.
fn criteria_under(stem: &str, params: &Params) -> Vec<Criterion> {
    let mut criteria = Vec::<Criterion>::new();
    for (key, value) in &params.0 {
        let Some(rest) = key.strip_prefix(stem) else { continue };
        let name = rest.split_once(']').map_or(rest, |(name, _)| name);
        match criteria.iter_mut().find(|criterion| criterion.name == name) {
            Some(earlier) => earlier.value = format!("{},{value}", earlier.value),
            None => criteria.push(Criterion { name: name.into(), value: value.clone() }),
        }
    }
    criteria
}

fn to_json(criteria: &[Criterion]) -> Json {
    Json::object(criteria.iter().map(|criterion| (&criterion.name, Json::from(&criterion.value))))
}

impl<T: Queryable> Criteria<T> {
    pub fn of(request: &DoorRequest) -> Self {
        let authed = &request.authed;
        let mut errors = Errors::default();
        let max = authed.parameter("max", &Whole(0, LARGEST_MAX), &mut errors);
        let offset = authed.parameter("offset", &Whole(0, u32::MAX as usize), &mut errors);
        let mut query = Query::default();
        query.take = max.unwrap_or(DEFAULT_MAX);
        query.skip = offset.unwrap_or(0);

        let filters = criteria_under("filter[", &authed.query);
        let sorts = criteria_under("sorting[", &authed.query);
        let list = ListQuery { query, filter: to_json(&filters), sorting: to_json(&sorts) };
        Self { list, filters, sorts, columns: Vec::new(), errors }
    }

    pub fn only(&mut self, keep: impl Fn(&T) -> bool + Send + Sync + 'static) {
        self.list.query.filter(keep);
    }

    fn take(&mut self, name: &str) -> Option<String> {
        let place = self.filters.iter().position(|filter| filter.name == name)?;
        let value = self.filters.remove(place).value.trim().to_owned();
        (!value.is_empty()).then_some(value)
    }

    fn refuse_filter(&mut self, name: &str, problem: &str) {
        self.errors.about(&format!("filter.{name}"), problem);
    }

    pub fn filter(&mut self, name: &str, fits: impl Fn(&T, &str) -> bool + Send + Sync + 'static) {
        if let Some(value) = self.take(name) {
            self.only(move |row| fits(row, &value));
        }
    }

    /// By a part of any of the texts, in any case.
    pub fn text(&mut self, name: &str, texts: fn(&T) -> Vec<&str>) {
        let Some(value) = self.take(name) else { return };
        let part = folded(&value);
        self.only(move |row| texts(row).into_iter().any(|text| contains(text, &part)));
    }

    pub fn amount(&mut self, name: &str, fits: fn(&T, i64) -> bool) {
        let Some(value) = self.take(name) else { return };
        match value.parse::<i64>() {
            Ok(amount) => self.only(move |row| fits(row, amount)),
            Err(_) => self.refuse_filter(name, "must be a whole number of minor units"),
        }
    }

    /// Any of some values, however an SDK writes a list: `A,B` or `['A', 'B']`.
    pub fn any_of<V>(&mut self, name: &str, known: &OneOf<V>, value_of: fn(&T) -> V)
    where
        V: Copy + PartialEq + Send + Sync,
    {
        let Some(list) = self.take(name) else { return };
        let words = list.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
        let wanted: Result<Vec<V>, _> = words.map(|word| known.read(&Json::text(word))).collect();
        match wanted {
            Ok(wanted) => self.only(move |row| wanted.contains(&value_of(row))),
            Err(_) => {
                let OneOf(values, name_of) = *known;
                let names: Vec<&str> = values.iter().copied().map(name_of).collect();
                self.refuse_filter(name, &format!("must be of {}", names.join(", ")));
            }
        }
    }

    /// A column to sort on, with the filters `{name}Min` and `{name}Max`.
    pub fn instant(&mut self, name: &'static str, instant_of: fn(&T) -> Option<Timestamp>) {
        self.bound(&format!("{name}Min"), instant_of, Ordering::is_ge);
        self.bound(&format!("{name}Max"), instant_of, Ordering::is_le);
        self.column(name, move |row| instant_of(row).cell());
    }

    /// `fits` is told how a row's millisecond compares with the bound.
    fn bound(
        &mut self,
        name: &str,
        instant_of: fn(&T) -> Option<Timestamp>,
        fits: fn(Ordering) -> bool,
    ) {
        let Some(value) = self.take(name) else { return };
        match INSTANT.read(&Json::Text(value)) {
            Ok(bound) => self.only(move |row| {
                let millisecond = instant_of(row).map(Timestamp::as_millisecond);
                millisecond.is_some_and(|own| fits(own.cmp(&bound.as_millisecond())))
            }),
            Err(problem) => self.refuse_filter(name, &problem),
        }
    }

    pub fn column(
        &mut self,
        name: &'static str,
        cell: impl for<'a> Fn(&'a T) -> Cell<'a> + Send + Sync + 'static,
    ) {
        self.columns.push(Column { name, cell: Box::new(cell) });
    }

    fn sort_by(&mut self, sort: &Criterion) {
        let Some(place) = self.columns.iter().position(|column| column.name == sort.name) else {
            self.errors.add("sorting", format!("This list cannot be sorted by {:.40}.", sort.name));
            return;
        };
        let column = self.columns.remove(place);
        let is_descending = match sort.value.to_lowercase().as_str() {
            "asc" => false,
            "desc" => true,
            _ => return self.errors.add("sorting", "The direction must be asc or desc."),
        };
        match column.name {
            "id" => self.list.query.sort_keys(column.cell, is_descending),
            _ => self.list.query.sort(column.cell, is_descending),
        }
    }

    /// Adds `id` and `dateCreated`, which every list has. Newest first, unless it says otherwise.
    pub fn finish(
        mut self,
        created: fn(&T) -> Option<Timestamp>,
    ) -> Result<ListQuery<T>, SimplifyError> {
        self.filter("id", |row, id| row.id() == id);
        self.column("id", |row| row.id().cell());
        self.instant("dateCreated", created);
        for sort in std::mem::take(&mut self.sorts) {
            self.sort_by(&sort);
        }
        self.list.query.sort(move |row| created(row).cell(), true);
        for unknown in &self.filters {
            self.errors.add("filter", format!("This list has no filter {:.40}.", unknown.name));
        }
        if !self.errors.is_empty() {
            return Err(SimplifyError::wrong_fields("criteria.invalid", self.errors));
        }
        Ok(self.list)
    }
}

/// A query, with the criteria that its answer repeats.
pub struct ListQuery<T> {
    pub query: Query<T>,
    filter: Json,
    sorting: Json,
}

impl<T> ListQuery<T> {
    pub fn answer(self, page: &Page<T>, rows: Vec<Json>) -> Json {
        object! {
            "list": Json::List(rows),
            "total": Json::number(page.total),
            "max": Json::number(self.query.take),
            "offset": Json::number(self.query.skip),
            "filter": self.filter,
            "sorting": self.sorting,
        }
    }
}
