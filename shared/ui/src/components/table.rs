//! Tables of records and of figures.

use maud::{Markup, html};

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
