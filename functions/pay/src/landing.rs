//! `/`, which leads `/#/quickinvoice/view/{id}` on to the pay page: by script, or else by a form.

use axum::http::StatusCode;
use axum::response::Response;
use maud::html;
use ui::page::{HtmlPage, notice_body};
use ui::pay_page::STYLE;
use web::PublicRequest;

pub async fn show(request: PublicRequest) -> Response {
    let heading = "Open your invoice";
    let form = html! {
        p { "If it does not open by itself, paste the link from your mail here." }
        form.pay method="get" action=(request.urls.at("/quickinvoice/")) {
            label for="link" { "Link to the invoice" }
            div.field { input #link name="id" required autocomplete="off" spellcheck="false"; }
            button { "Open invoice" }
        }
    };
    let page = HtmlPage::new(heading, notice_body(heading, form));
    HtmlPage { style: STYLE, script: Some(include_str!("landing.js")), ..page }
        .respond(StatusCode::OK)
}
