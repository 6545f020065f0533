//! The journal as a file for a spreadsheet or an accounting program.

use shared::exports::{ExportFormat, journal_download};
use shared::reports::Period;
use web::Errors;
use web::input::readers::{DAY, OneOf};
use web::output::send_file;

use crate::error::Answer;
use crate::request::DashboardRequest;
use crate::screens::Screens;

const FORMAT: OneOf<ExportFormat> = OneOf(&ExportFormat::ON_REQUEST, ExportFormat::name);

pub fn screens(screens: Screens) -> Screens {
    screens.show("/dashboard/reports/journal", download)
}

/// By default this year so far, as CSV.
async fn download(request: DashboardRequest) -> Answer {
    let mut errors = Errors::default();
    let to = request.parameter("to", &DAY, &mut errors).unwrap_or(request.today());
    let from = request.parameter("from", &DAY, &mut errors).unwrap_or(to.first_of_year());
    let format = request.parameter("_format", &FORMAT, &mut errors).unwrap_or(ExportFormat::Csv);
    errors.finish()?;
    let location = &request.who.location;
    let file = journal_download(&request.app, location, Period { from, to }, format).await?;
    Ok(send_file(&request, location, file).await?)
}
