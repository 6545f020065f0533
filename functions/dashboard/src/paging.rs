//! The pages of a list, and its filters.

use maud::{Markup, html};
use shared::query::Query;
use ui::components::{Button, Tab};
use web::Json;

use crate::form::{FILTERS, Form};
use crate::request::DashboardRequest;

const ROWS: usize = 50;

impl DashboardRequest {
    fn page_number(&self) -> usize {
        self.query
            .get("page")
            .and_then(|page| page.parse::<u32>().ok())
            .map_or(1, |page| page.max(1) as usize)
    }

    /// A query for the page that was asked for.
    pub fn paged<T>(&self) -> Query<T> {
        let mut query = Query::default();
        query.skip = (self.page_number() - 1) * ROWS;
        query.take = ROWS;
        query
    }

    pub fn page_of<'a, T>(&self, rows: &'a [T]) -> impl Iterator<Item = &'a T> + use<'a, T> {
        self.slice_of(rows).iter()
    }

    pub fn slice_of<'a, T>(&self, rows: &'a [T]) -> &'a [T] {
        rows.chunks(ROWS).nth(self.page_number() - 1).unwrap_or_default()
    }

    pub fn pager(&self, total: usize) -> Markup {
        let page = self.page_number();
        let pages = total.div_ceil(ROWS);
        let link = |page: usize, text: &str| {
            let url = self.here(&[("page", &page.to_string())]);
            Button::link(text, url)
        };
        html! {
            @if pages > 1 || page > 1 {
                nav.pager aria-label="Pages" {
                    span.small.muted { "Page " (page) " of " (pages.max(1)) ", " (self.number(total)) " in all" }
                    @if page > 1 { (link((page - 1).min(pages.max(1)), "Previous")) }
                    @if page < pages { (link(page + 1, "Next")) }
                }
            }
        }
    }

    /// `key` is the value of the `status` parameter.
    pub fn status_tab(&self, key: &str, name: &str, count: usize, is_here: bool) -> Tab {
        let name =
            if count == 0 { name.into() } else { format!("{name} ({})", self.number(count)) };
        Tab { url: self.here(&[("status", key)]), name, is_here }
    }

    /// The address's own parameters, as the values of a form that is sent by GET.
    pub fn filters(&self) -> Form<'_> {
        let values = self.query.0.iter().map(|(name, value)| (name, Json::from(value)));
        self.form(FILTERS, Json::object(values))
    }
}
