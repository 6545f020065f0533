//! The merchant's web application. Its forms are read into the core's commands.

mod archives;
mod bank;
mod changes;
mod charts;
mod customers;
mod editor;
mod error;
mod export;
mod form;
mod frame;
mod home;
mod import;
mod interruptions;
mod invoices;
mod items;
mod journal;
mod notices;
mod paging;
mod pause;
mod payments;
mod picker;
mod places;
mod quotes;
mod recurring;
mod region;
mod reports;
mod request;
mod screens;
mod search;
mod sending;
mod settings;
mod setup;
mod sheet;
mod sign_in;
mod spots;
mod timeline;
mod typed;
mod uploads;
mod wording;

use crate::screens::Screens;

pub fn routes() -> web::Routes {
    let groups = [
        home::screens,
        invoices::screens,
        customers::screens,
        payments::screens,
        bank::screens,
        recurring::screens,
        quotes::screens,
        items::screens,
        editor::screens,
        reports::screens,
        journal::screens,
        archives::screens,
        import::screens,
        settings::screens,
        setup::screens,
        picker::screens,
        search::screens,
        uploads::screens,
    ];
    let screens =
        groups.into_iter().fold(sign_in::screens(Screens::default()), |all, group| group(all));
    screens.finish().not_found_page(ui::page::not_found)
}
