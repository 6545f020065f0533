//! A list request and its answer: paging, sorting, the envelope, and exports.

use axum::http::StatusCode;
use shared::access::Caller;
use shared::accounts::contacts::contacts_with_keys;
use shared::accounts::tags::tags_with_titles;
use shared::domain::ids::{ContactId, TagId};
use shared::domain::limits;
use shared::listing::{Entry, Page, Query};

use super::export::Format;
use super::filter::Filters;
use super::{Shape, json_response};
use crate::call::CREDENTIALS;
use crate::{Answer, ApiError, Call, Errors, Json};

const DEFAULT_PAGE_SIZE: usize = 20;

pub struct Listing<'a, T: 'static> {
    pub query: Query<T>,
    call: &'a Call<Caller>,
    shape: &'static Shape<T>,
    /// Each column's name, and whether it descends.
    sorts: Vec<(&'static str, bool)>,
    page: usize,
    size: usize,
    format: Option<Format>,
}

impl<'a, T: Entry> Listing<'a, T> {
    /// A parameter that is unknown is ignored. One that is known and wrong is a 422.
    pub fn parse(call: &'a Call<Caller>, shape: &'static Shape<T>) -> Result<Self, ApiError> {
        let (params, zone) = (&call.query, &call.who.location.zone);
        let (mut query, mut errors) = (Query::default(), Errors::default());
        let filters = Filters { params, zone, today: zone.day(call.app.now()) };
        shape.columns.iter().for_each(|column| filters.add(column, &mut query, &mut errors));

        let mut sorts: Vec<(&'static str, bool)> = Vec::new();
        let asked = Some(params.all("sort")).filter(|asked| !asked.is_empty());
        for sort in asked.unwrap_or(vec!["-created_ts"]) {
            let (name, descending) =
                sort.strip_prefix('-').map_or((sort, false), |name| (name, true));
            match shape.column(name) {
                Some(column) if sorts.iter().any(|(earlier, _)| *earlier == column.name) => {}
                Some(column) => {
                    query.sort(column.get, descending);
                    sorts.push((column.name, descending));
                }
                None if errors.has("sort") => {}
                None => errors.about(
                    "sort",
                    format_args!("names {name:.40}, which is not a field of the record"),
                ),
            }
        }

        let mut count = |name: &str| {
            let number = params
                .get(name)?
                .parse::<i128>()
                .map_err(|_| errors.about(name, "must be a whole number"));
            number.ok().map(|number| number.clamp(1, u32::MAX.into()) as usize)
        };
        let (page, size) =
            (count("page"), count("page_size").unwrap_or(DEFAULT_PAGE_SIZE).min(limits::PAGE_SIZE));
        let format = Format::wanted(call, &mut errors);
        if format.is_none() || page.is_some() {
            (query.skip, query.take) = ((page.unwrap_or(1) - 1).saturating_mul(size), size);
        }
        errors.finish()?;
        Ok(Self { query, call, shape, sorts, page: page.unwrap_or(1), size, format })
    }

    /// Honours `tags=a,b`: the records that have any of those titles.
    pub async fn filter_tags(&mut self, tags_of: fn(&T) -> &[TagId]) -> Result<(), ApiError> {
        let titles: Vec<String> =
            self.call.query.all("tags").into_iter().map(String::from).collect();
        if titles.len() > limits::TAGS_PER_RECORD {
            return Err(ApiError::invalid(
                "tags",
                format_args!("may hold at most {} titles", limits::TAGS_PER_RECORD),
            ));
        }
        if !titles.is_empty() {
            let wanted = tags_with_titles(&self.call.app, self.call.location(), &titles).await?;
            self.query.filter(move |row| wanted.iter().any(|(_, id)| tags_of(row).contains(id)));
        }
        Ok(())
    }

    /// Honours `contact_api_id=a,b`, which no record holds itself.
    pub async fn filter_contact_key(
        &mut self,
        contact_of: fn(&T) -> &Option<ContactId>,
    ) -> Result<(), ApiError> {
        let keys = self.call.query.all("contact_api_id");
        if !keys.is_empty() {
            let wanted = contacts_with_keys(&self.call.app, self.call.location(), &keys).await?;
            self.query
                .filter(move |row| contact_of(row).as_ref().is_some_and(|id| wanted.contains(id)));
        }
        Ok(())
    }

    /// For records whose JSON is just their columns.
    pub async fn answer(&self, page: Page<T>) -> Answer {
        let rows = self.shape.all(
            page.rows.iter().map(|row| &**row).filter(|_| self.format.is_none()),
            &self.call.urls,
        );
        self.answer_with(&page, async { Ok(rows) }).await
    }

    /// `rows` gives the page's JSON. An export never awaits it.
    pub async fn answer_with(
        &self,
        page: &Page<T>,
        rows: impl Future<Output = Result<Vec<Json>, ApiError>>,
    ) -> Answer {
        if let Some(format) = self.format {
            let rows: Vec<&T> = page.rows.iter().map(|row| &**row).collect();
            return format.answer(self.call, &self.call.who.location, self.shape, rows).await;
        }
        // One client takes the first key whatever its name, so the rows come before `meta`.
        let body = Json::object([
            (self.shape.plural, Json::List(rows.await?)),
            ("meta", self.meta(page.total)),
        ])
        .to_string();
        if body.len() > limits::ANSWER_BYTES {
            return Err(page_too_large());
        }
        Ok(json_response(StatusCode::OK, body))
    }

    fn meta(&self, total: usize) -> Json {
        let (page, pages) = (self.page, total.div_ceil(self.size));
        let mut links = vec![("self", page)];
        if page > 1 {
            links.extend([("first", 1), ("prev", (page - 1).min(pages.max(1)))]);
        }
        links.extend((page < pages).then_some(("next", page + 1)));
        links.extend((pages > 1).then_some(("last", pages)));
        let pagination = Json::object([
            ("links", Json::object(links.into_iter().map(|(name, page)| (name, self.link(page))))),
            ("totalCount", Json::number(total)),
            ("pageCount", Json::number(pages)),
            ("currentPage", Json::number(page - 1)),
            ("perPage", Json::number(self.size)),
        ]);
        let direction = |&(name, descending): &(&'static str, bool)| {
            (name, Json::text(if descending { "desc" } else { "asc" }))
        };
        let sort = Json::object([("attributes", Json::object(self.sorts.iter().map(direction)))]);
        Json::object([("pagination", pagination), ("sort", sort)])
    }

    fn link(&self, page: usize) -> Json {
        let is_kept = |name: &str| {
            !["page", "sort"]
                .iter()
                .chain(&CREDENTIALS)
                .any(|it| it.eq_ignore_ascii_case(&name.replace('_', "-")))
        };
        let sort = self
            .sorts
            .iter()
            .map(|(name, descending)| format!("{}{name}", if *descending { "-" } else { "" }));
        let query = form_urlencoded::Serializer::new(String::new())
            .extend_pairs(self.call.query.0.iter().filter(|(name, _)| is_kept(name)))
            .append_pair("sort", &sort.collect::<Vec<_>>().join(","))
            .append_pair("page", &page.to_string())
            .finish();
        Json::link(self.call.urls.at(format_args!("{}?{query}", self.call.path)))
    }
}

pub(crate) fn page_too_large() -> ApiError {
    ApiError::invalid(
        "page_size",
        format_args!(
            "is too large for these records: an answer holds at most {} bytes",
            limits::ANSWER_BYTES
        ),
    )
}
