//! Both kinds of paging: by page, and by the record to start after.

use axum::http::StatusCode;
use jiff::Timestamp;
use shared::query::{Cell, Page, Query, Queryable};
use web::input::readers::Whole;
use web::{Errors, Json};

use crate::{Answer, DoorRequest, answer};

const DEFAULT_LIMIT: usize = 25;
const LARGEST_LIMIT: usize = 100;

pub struct Paging {
    page: usize,
    limit: usize,
}

/// The record that `created_before` names.
pub struct Cursor {
    pub created: Timestamp,
    pub id: String,
}

impl Cursor {
    /// Records of one instant are listed by their ids.
    fn is_before(&self, created: Timestamp, id: &str) -> bool {
        if created == self.created { id > self.id.as_str() } else { created < self.created }
    }
}

impl Paging {
    /// Newest first.
    pub fn apply<T: Queryable>(
        request: &DoorRequest,
        query: &mut Query<T>,
        created: fn(&T) -> Timestamp,
        cursor: Option<Cursor>,
        errors: &mut Errors,
    ) -> Self {
        let count = Whole(1, u32::MAX as usize);
        let limit = request.authed.parameter("limit", &count, errors);
        let limit = limit.unwrap_or(DEFAULT_LIMIT).min(LARGEST_LIMIT);
        let mut page = request.authed.parameter("page", &count, errors).unwrap_or(1);
        if let Some(cursor) = cursor {
            // One client sends a page with every request.
            page = 1;
            query.filter(move |row| cursor.is_before(created(row), row.id()));
        }
        query.sort(move |row| Cell::Time(created(row)), true);
        query.skip = (page - 1) * limit;
        query.take = limit;
        Self { page, limit }
    }

    pub fn answer<T>(&self, request: &DoorRequest, page: &Page<T>, rows: Vec<Json>) -> Answer {
        let has_more = self.page * self.limit < page.total;
        let mut headers = vec![
            ("x-pages-currentpage", self.page.to_string()),
            ("x-pages-totalpages", page.total.div_ceil(self.limit).max(1).to_string()),
            ("x-pages-hasmore", has_more.to_string()),
        ];
        if has_more && let Some(last_id) = rows.last().and_then(|last| last.get("id")?.as_str()) {
            headers.push(("x-pages-nextpage", next_page_url(request, last_id)));
        }

        let mut response = answer(StatusCode::OK, &Json::List(rows))?;
        for (name, value) in headers {
            if let Ok(value) = value.parse() {
                response.headers_mut().insert(name, value);
            }
        }
        Ok(response)
    }
}

fn next_page_url(request: &DoorRequest, last_id: &str) -> String {
    let authed = &request.authed;
    let kept = authed.query.0.iter().filter(|(name, _)| name != "page" && name != "created_before");
    let query = form_urlencoded::Serializer::new(String::new())
        .extend_pairs(kept)
        .append_pair("created_before", last_id)
        .finish();
    authed.urls.at(format_args!("{}?{query}", authed.path))
}
