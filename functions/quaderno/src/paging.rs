//! Both kinds of paging: by page, and by the record to start after.

use axum::http::{HeaderName, StatusCode};
use jiff::Timestamp;
use paya::Answer;
use shared::listing::{Cell, Entry, Page, Query};
use web::input::readers::Whole;
use web::{Errors, Json};

use crate::{DoorRequest, answer};

const DEFAULT_LIMIT: usize = 25;
const LARGEST_LIMIT: usize = 100;

pub struct Paging {
    page: usize,
    limit: usize,
}

impl Paging {
    /// Newest first. `after` is the creation and the id of the record that `created_before` names.
    pub fn apply<T: Entry>(
        request: &DoorRequest,
        query: &mut Query<T>,
        created: fn(&T) -> Timestamp,
        after: Option<(Timestamp, String)>,
        errors: &mut Errors,
    ) -> Self {
        let mut number =
            |name| request.authed.parameter(name, &Whole(1, u32::MAX as usize), errors);
        let limit = number("limit").unwrap_or(DEFAULT_LIMIT).min(LARGEST_LIMIT);
        // One client sends page=1 with every request.
        let page = number("page").filter(|_| after.is_none()).unwrap_or(1);
        if let Some((at, id)) = after {
            query
                .filter(move |it| created(it) < at || (created(it) == at && it.id() > id.as_str()));
        }
        query.sort(move |it| Cell::Time(created(it)), true);
        (query.skip, query.take) = ((page - 1) * limit, limit);
        Self { page, limit }
    }

    pub fn answer<T>(&self, request: &DoorRequest, page: &Page<T>, rows: Vec<Json>) -> Answer {
        let (authed, more) = (&request.authed, self.page * self.limit < page.total);
        let next =
            rows.last().and_then(|last| last.get("id")?.as_str()).filter(|_| more).map(|last| {
                let kept = authed
                    .query
                    .0
                    .iter()
                    .filter(|(name, _)| name != "page" && name != "created_before");
                let query = form_urlencoded::Serializer::new(String::new())
                    .extend_pairs(kept)
                    .append_pair("created_before", last)
                    .finish();
                ("x-pages-nextpage", authed.urls.at(format_args!("{}?{query}", authed.path)))
            });
        let headers = [
            ("x-pages-currentpage", self.page.to_string()),
            ("x-pages-totalpages", page.total.div_ceil(self.limit).max(1).to_string()),
            ("x-pages-hasmore", more.to_string()),
        ];
        let mut response = answer(StatusCode::OK, &Json::List(rows))?;
        let headers = headers
            .into_iter()
            .chain(next)
            .filter_map(|(name, value)| Some((HeaderName::from_static(name), value.parse().ok()?)));
        response.headers_mut().extend(headers);
        Ok(response)
    }
}
