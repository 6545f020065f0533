//! A list request and its answer: paging, sorting, the envelope, and exports.

use axum::http::StatusCode;
use shared::accounts::contacts::{contacts_named, contacts_with_keys};
use shared::accounts::tags::tags_with_titles;
use shared::domain::ids::{ContactId, TagId};
use shared::domain::limits;
use shared::logs::{Logged, TimeOrder};
use shared::query::{Page, Query, Queryable, contains, folded};
use web::output::Format;
use web::output::json_response;
use web::{AuthedRequest, Errors, InputError, Json, Params, object};

use super::export::export;
use super::filter::{Condition, Filters};
use super::log_view::{TIME_COLUMN, log_view};
use super::{Column, ColumnKind, Shape, link};
use crate::request::CREDENTIALS;
use crate::{Answer, ApiError};

pub(crate) const DEFAULT_PAGE_SIZE: usize = 20;
pub(crate) const DEFAULT_SORT: &str = "-created_ts";

pub struct ListRequest<'a, T: 'static> {
    pub query: Query<T>,
    request: &'a AuthedRequest,
    shape: &'static Shape<T>,
    conditions: Vec<Condition>,
    sorts: Vec<Sort<T>>,
    /// The first page is 1.
    page: usize,
    page_size: usize,
    format: Option<Format>,
}

struct Sort<T: 'static> {
    column: &'static Column<T>,
    descending: bool,
}

impl<'a, T: Queryable> ListRequest<'a, T> {
    /// A parameter that is unknown is ignored. One that is known and wrong is a 422.
    pub fn parse(request: &'a AuthedRequest, shape: &'static Shape<T>) -> Result<Self, ApiError> {
        Self::parse_all_but(request, shape, "")
    }

    /// The caller filters on that one column itself.
    pub fn parse_all_but(
        request: &'a AuthedRequest,
        shape: &'static Shape<T>,
        own_filter: &str,
    ) -> Result<Self, ApiError> {
        let params = &request.query;
        let zone = &request.who.location.zone;
        let mut query = Query::default();
        let mut errors = Errors::default();

        let filters = Filters { params, zone, today: zone.day(request.app.now()) };
        let mut conditions = Vec::new();
        for column in shape.columns.iter().filter(|column| column.name != own_filter) {
            for condition in filters.on(column, &mut errors) {
                query.filter_column(column.get, condition.tests.clone());
                conditions.push(condition);
            }
        }
        let sorts = read_sorts(params, shape, &mut errors);
        for sort in &sorts {
            match sort.column.of.kind {
                ColumnKind::Key => query.sort_keys(sort.column.get, sort.descending),
                _ => query.sort(sort.column.get, sort.descending),
            }
        }
        let given_page = read_count(params, "page", &mut errors);
        let given_size = read_count(params, "page_size", &mut errors);
        let format = Format::wanted(request, &mut errors);
        errors.finish()?;

        let page = given_page.unwrap_or(1);
        let page_size = given_size.unwrap_or(DEFAULT_PAGE_SIZE).min(limits::PAGE_SIZE);
        let exports_everything = format.is_some() && given_page.is_none();
        if !exports_everything {
            query.skip = (page - 1).saturating_mul(page_size);
            query.take = page_size;
        }
        Ok(Self { query, request, shape, conditions, sorts, page, page_size, format })
    }

    /// Honours `tags=a,b`: the records that have any of those titles.
    pub async fn filter_tags(&mut self, tags_of: fn(&T) -> &[TagId]) -> Result<(), ApiError> {
        let request = self.request;
        let titles: Vec<String> = request.query.all("tags").into_iter().map(String::from).collect();
        let most = limits::TAGS_PER_RECORD;
        if titles.len() > most {
            return Err(ApiError::invalid("tags", format_args!("may hold at most {most} titles")));
        }
        if !titles.is_empty() {
            let wanted = tags_with_titles(&request.app, request.location(), &titles).await?;
            self.query.filter(move |row| wanted.iter().any(|(_, id)| tags_of(row).contains(id)));
        }
        Ok(())
    }

    /// Honours `contact_api_id=a,b`, which no record holds itself.
    pub async fn filter_contact_key(
        &mut self,
        contact_of: fn(&T) -> &Option<ContactId>,
    ) -> Result<(), ApiError> {
        let request = self.request;
        let keys = request.query.all("contact_api_id");
        if !keys.is_empty() {
            let wanted = contacts_with_keys(&request.app, request.location(), &keys).await?;
            self.query
                .filter(move |row| contact_of(row).as_ref().is_some_and(|id| wanted.contains(id)));
        }
        Ok(())
    }

    /// Honours `customer_name`: in the name that an invoice prints, or in its contact's of today.
    pub async fn filter_customer_name(
        &mut self,
        names_of: fn(&T) -> (&Option<String>, &Option<ContactId>),
    ) -> Result<(), ApiError> {
        let request = self.request;
        let parts: Vec<String> =
            request.query.all("customer_name").into_iter().map(folded).collect();
        if parts.is_empty() {
            return Ok(());
        }
        let contacts = contacts_named(&request.app, request.location(), &parts).await?;
        self.query.filter(move |row| {
            let (printed, contact) = names_of(row);
            let is_printed =
                printed.as_ref().is_some_and(|name| parts.iter().any(|part| contains(name, part)));
            is_printed || contact.as_ref().is_some_and(|id| contacts.contains(id))
        });
        Ok(())
    }

    /// For records whose JSON is just their columns.
    pub async fn answer(&self, page: Page<T>) -> Answer {
        self.answer_each(page, |record| self.shape.json(record, &self.request.urls)).await
    }

    /// For records whose JSON needs no further reads.
    pub async fn answer_each(&self, page: Page<T>, json: impl Fn(&T) -> Json) -> Answer {
        let rows = async { Ok(page.rows.iter().map(|row| json(row)).collect()) };
        self.answer_with(&page, rows).await
    }

    /// `rows` gives the page's JSON. An export never awaits it.
    pub async fn answer_with(
        &self,
        page: &Page<T>,
        rows: impl Future<Output = Result<Vec<Json>, ApiError>>,
    ) -> Answer {
        if let Some(format) = self.format {
            let records: Vec<&T> = page.rows.iter().map(|row| &**row).collect();
            let location = &self.request.who.location;
            return export(format, self.request, location, self.shape, records).await;
        }
        let rows = Json::List(rows.await?);
        // One client takes the first key whatever its name, so the rows come before `meta`.
        let envelope = Json::object([(self.shape.plural, rows), ("meta", self.meta(page.total))]);
        let body = envelope.to_string();
        if body.len() > limits::ANSWER_BYTES {
            return Err(page_too_large());
        }
        Ok(json_response(StatusCode::OK, body))
    }

    fn meta(&self, total: usize) -> Json {
        let page_count = total.div_ceil(self.page_size);
        let pagination = object! {
            "links": self.links(page_count),
            "totalCount": Json::number(total),
            "pageCount": Json::number(page_count),
            // Paya counts this one from 0, unlike the `page` parameter.
            "currentPage": Json::number(self.page - 1),
            "perPage": Json::number(self.page_size),
        };
        let mut directions = object! {};
        for sort in &self.sorts {
            directions.set(sort.column.name, if sort.descending { "desc" } else { "asc" });
        }
        object! {"pagination": pagination, "sort": object! {"attributes": directions}}
    }

    fn links(&self, page_count: usize) -> Json {
        let mut links = object! {"self": self.link_to(self.page)};
        if self.page > 1 {
            let last_page = page_count.max(1);
            links.set("first", self.link_to(1));
            links.set("prev", self.link_to(last_page.min(self.page - 1)));
        }
        if self.page < page_count {
            links.set("next", self.link_to(self.page + 1));
        }
        if page_count > 1 {
            links.set("last", self.link_to(page_count));
        }
        links
    }

    fn link_to(&self, page: usize) -> Json {
        let repeated = self.request.query.0.iter().filter(|(name, _)| is_repeated_in_links(name));
        let sorts: Vec<String> = self.sorts.iter().map(Sort::as_parameter).collect();
        let query = form_urlencoded::Serializer::new(String::new())
            .extend_pairs(repeated)
            .append_pair("sort", &sorts.join(","))
            .append_pair("page", &page.to_string())
            .finish();
        link(self.request.urls.at(format_args!("{}?{query}", self.request.path)))
    }
}

impl<T: Logged> ListRequest<'_, T> {
    /// For a log whose columns `created_ts` and `status` are those of its index.
    pub async fn log_page(&self) -> Result<Page<T>, ApiError> {
        let order = match &self.sorts[..] {
            [only] if only.column.name != TIME_COLUMN => None,
            [only] if only.descending => Some(TimeOrder::NewestFirst),
            [_] => Some(TimeOrder::OldestFirst),
            _ => None,
        };
        let location = self.request.location();
        let view = log_view(&self.conditions, order, location);
        Ok(self.request.app.log_page(location, &self.query, &view).await?)
    }
}

impl<T> Sort<T> {
    fn as_parameter(&self) -> String {
        let sign = if self.descending { "-" } else { "" };
        format!("{sign}{}", self.column.name)
    }
}

/// A column that is named twice counts once. Only the first unknown name is reported.
fn read_sorts<T>(params: &Params, shape: &'static Shape<T>, errors: &mut Errors) -> Vec<Sort<T>> {
    let mut terms = params.all("sort");
    if terms.is_empty() {
        terms.push(DEFAULT_SORT);
    }
    let mut sorts: Vec<Sort<T>> = Vec::new();
    for term in terms {
        let name = term.strip_prefix('-').unwrap_or(term);
        match shape.column(name) {
            Some(_) if sorts.iter().any(|earlier| earlier.column.name == name) => {}
            Some(column) => sorts.push(Sort { column, descending: term.starts_with('-') }),
            None if errors.has("sort") => {}
            None => {
                let problem = format!("names {name:.40}, which is not a field of the record");
                errors.about("sort", problem);
            }
        }
    }
    sorts
}

/// A page's number or size. One that is out of range is moved into it, not refused.
fn read_count(params: &Params, name: &str, errors: &mut Errors) -> Option<usize> {
    let Ok(number) = params.get(name)?.parse::<i128>() else {
        errors.about(name, "must be a whole number");
        return None;
    };
    Some(number.clamp(1, u32::MAX.into()) as usize)
}

/// A link sets its own `page` and `sort`, and holds no credentials, however they were spelt.
fn is_repeated_in_links(parameter: &str) -> bool {
    let name = parameter.replace('_', "-");
    let mut left_out = ["page", "sort"].iter().chain(&CREDENTIALS);
    !left_out.any(|other| other.eq_ignore_ascii_case(&name))
}

pub(crate) fn page_too_large() -> ApiError {
    InputError::answer_too_large("page_size").into()
}
