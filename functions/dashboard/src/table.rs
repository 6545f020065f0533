//! Tables and their pages.

use maud::{Markup, html};
use shared::query::Query;
use web::Json;

use crate::form::Form;
use crate::request::DashboardRequest;

const ROWS: usize = 50;

pub struct Column<'a> {
    heading: &'a str,
    holds_figures: bool,
    is_wide_only: bool,
}

impl<'a> Column<'a> {
    pub fn text(heading: &'a str) -> Self {
        Self { heading, holds_figures: false, is_wide_only: false }
    }

    /// Its cells are aligned to the right.
    pub fn figure(heading: &'a str) -> Self {
        Self { holds_figures: true, ..Self::text(heading) }
    }

    /// It is left out on a phone.
    pub fn wide_only(self) -> Self {
        Self { is_wide_only: true, ..self }
    }
}

pub fn table(label: &str, columns: &[Column<'_>], rows: Markup) -> Markup {
    table_with_totals(label, columns, rows, None)
}

/// `totals` are rows too.
pub fn table_with_totals(
    label: &str,
    columns: &[Column<'_>],
    rows: Markup,
    totals: Option<Markup>,
) -> Markup {
    html! {
        div.scroll role="region" aria-label=(label) tabindex="0" {
            table.list {
                thead { tr {
                    @for column in columns {
                        th.figure[column.holds_figures].wide[column.is_wide_only] scope="col" { (column.heading) }
                    }
                } }
                tbody { (rows) }
                @if let Some(totals) = totals { tfoot { (totals) } }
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
        let link = |page: usize, text| {
            let url = self.here(&[("page", &page.to_string())]);
            html! { a.button href=(url) { (text) } }
        };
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
        let values = self.query.0.iter().map(|(name, value)| (name, Json::from(value)));
        self.form("?", Json::object(values))
    }
}
