//! The journal as a file for a spreadsheet or an accounting program.

use shared::exports::{ExportFormat, journal_download};
use web::Errors;
use web::input::readers::OneOf;
use web::output::send_file;

use crate::error::Answer;
use crate::reports::chosen_period;
use crate::request::DashboardRequest;
use crate::screens::Screens;

const FORMAT: OneOf<ExportFormat> = OneOf(&ExportFormat::ON_REQUEST, ExportFormat::name);

pub fn screens(screens: Screens) -> Screens {
    screens.show("/dashboard/reports/journal", download)
}

/// By default this year so far, as CSV.
async fn download(request: DashboardRequest) -> Answer {
    let period = chosen_period(&request)?;
    let mut errors = Errors::default();
    let format = request.parameter("_format", &FORMAT, &mut errors).unwrap_or(ExportFormat::Csv);
    errors.finish()?;
    let location = &request.who.location;
    let file = journal_download(&request.app, location, period, format).await?;
    Ok(send_file(&request, location, file).await?)
}
