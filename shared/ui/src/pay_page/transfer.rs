//! The account, the reference and the QR code for paying by bank transfer.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use maud::{Markup, html};
use render::transfer::Transfer;

/// For any page with the pay page's style.
pub fn transfer_block(transfer: &Transfer) -> Markup {
    let code = transfer.code.as_ref().and_then(|code| Some((code.label, code.svg()?)));
    html! {
        div.state.transfer {
            h2 { (transfer.heading) }
            dl.facts.small {
                @for fact in &transfer.facts {
                    dt { (fact.label) }
                    dd translate="no" { bdi { (fact.value) } }
                }
            }
            @if let Some(advice) = transfer.advice { p.small.muted { (advice) } }
            @if let Some((label, svg)) = code {
                figure {
                    img src={ "data:image/svg+xml;base64," (STANDARD.encode(svg)) } alt="SEPA QR";
                    figcaption.small { (label) }
                }
            }
        }
    }
}
