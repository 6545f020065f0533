//! Tables and their pages.

use maud::{Markup, html};
use shared::listing::Query;
use web::Json;

use crate::form::Form;
use crate::request::DashboardRequest;

const ROWS: usize = 50;

/// A heading that starts with `>` stands over figures, and one with `~` is left out on a phone.
pub fn table(label: &str, headings: &[impl AsRef<str>], rows: Markup) -> Markup {
    html! {
        div.scroll role="region" aria-label=(label) tabindex="0" {
            table.list {
                thead { tr {
                    @for heading in headings.iter().map(AsRef::as_ref) {
                        th.figure[heading.contains('>')].wide[heading.contains('~')] scope="col" { (heading.trim_start_matches(['>', '~'])) }
                    }
                } }
                tbody { (rows) }
            }
        }
    }
}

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
        (query.skip, query.take) = ((self.page_number() - 1) * ROWS, ROWS);
        query
    }

    pub fn page_of<'a, T>(&self, rows: &'a [T]) -> impl Iterator<Item = &'a T> + use<'a, T> {
        rows.iter().skip((self.page_number() - 1) * ROWS).take(ROWS)
    }

    pub fn pager(&self, total: usize) -> Markup {
        let (page, pages) = (self.page_number(), total.div_ceil(ROWS));
        let link = |page: usize, text| html! { a.button href=(self.here(&[("page", &page.to_string())])) { (text) } };
        html! {
            @if pages > 1 || page > 1 {
                nav.pager aria-label="Pages" {
                    span.small.muted { "Page " (page) " of " (pages.max(1)) ", " (total) " in all" }
                    @if page > 1 { (link((page - 1).min(pages.max(1)), "Previous")) }
                    @if page < pages { (link(page + 1, "Next")) }
                }
            }
        }
    }

    /// The address's own parameters, as the values of a form that is sent by GET.
    pub fn filters(&self) -> Form<'_> {
        self.form(
            "?",
            Json::object(self.query.0.iter().map(|(name, value)| (name, Json::from(value)))),
        )
    }
}
