//! The steps of the set-up, and which of them the settings show to be done.

use maud::{Markup, html};
use shared::accounts::locations::find_location;
use shared::accounts::tax_rates::saved_tax_rates;
use shared::invoices::find_test_invoice;
use ui::components::{Button, Icon};

use crate::error::Result;
use crate::request::DashboardRequest;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Step {
    Business,
    Brand,
    Numbering,
    Tax,
    Terms,
    Payments,
    Test,
}

impl Step {
    pub const ALL: [Self; 7] = [
        Self::Business,
        Self::Brand,
        Self::Numbering,
        Self::Tax,
        Self::Terms,
        Self::Payments,
        Self::Test,
    ];

    /// What follows `/dashboard`.
    pub fn path(self) -> &'static str {
        match self {
            Self::Business => "/setup/business",
            Self::Brand => "/setup/brand",
            Self::Numbering => "/setup/numbering",
            Self::Tax => "/setup/tax",
            Self::Terms => "/setup/terms",
            Self::Payments => "/setup/payments",
            Self::Test => "/setup/test",
        }
    }

    pub fn name(self, request: &DashboardRequest) -> &'static str {
        match self {
            Self::Business => "Your business",
            Self::Brand => request.spell("Logo and color", "Logo and colour"),
            Self::Numbering => "Invoice numbers",
            Self::Tax => "Tax",
            Self::Terms => "Payment terms",
            Self::Payments => "Getting paid",
            Self::Test => "Test invoice",
        }
    }

    /// From 1.
    pub fn number(self) -> usize {
        self as usize + 1
    }

    /// The last step follows itself.
    pub fn next(self) -> Self {
        Self::ALL.get(self.number()).copied().unwrap_or(self)
    }
}

pub struct Progress {
    /// In the order of the steps.
    done: Vec<Step>,
}

impl Progress {
    pub async fn of(request: &DashboardRequest) -> Result<Self> {
        let location = find_location(&request.app, request.location()).await?;
        let has_rates = !saved_tax_rates(&request.app, &location.id).await?.is_empty();
        let has_tested = find_test_invoice(&request.app, &location.id).await?.is_some();
        let defaults = &location.customers.defaults;
        let has_stripe = location.stripe.as_ref().is_some_and(|account| account.active);
        let is_done = |step: &Step| match step {
            Step::Business => {
                location.address.line1.is_some() || location.address.country.is_some()
            }
            Step::Brand => location.brand.logo.is_some() || location.brand.colour.is_some(),
            Step::Numbering => location.numbering.invoices.is_some(),
            Step::Tax => has_rates || defaults.tax.is_some(),
            Step::Terms => defaults.days_to_pay.is_some(),
            Step::Payments => {
                has_stripe
                    || !location.bank_accounts.is_empty()
                    || location.payment_instructions.is_some()
            }
            Step::Test => has_tested,
        };
        Ok(Self { done: Step::ALL.into_iter().filter(is_done).collect() })
    }

    /// The step after the furthest that is done, so that a skipped one is not asked for again.
    pub fn next(&self) -> Step {
        self.done.last().map_or(Step::Business, |step| step.next())
    }

    pub fn list(&self, request: &DashboardRequest, here: Option<Step>) -> Markup {
        html! {
            ol.checklist {
                @for step in Step::ALL {
                    li {
                        a href=(request.url(step.path())) aria-current=[(here == Some(step)).then_some("step")] {
                            @if self.done.contains(&step) {
                                span.disc.good { (Icon::Check) span.unseen { "Done: " } }
                            } @else {
                                span.disc aria-hidden="true" { (step.number()) }
                            }
                            span.step { (step.name(request)) }
                        }
                    }
                }
            }
        }
    }
}

/// The checklist for Home, which only an owner gets. It holds the screen's primary button.
pub async fn card(request: &DashboardRequest) -> Result<Markup> {
    if request.owner().is_err() {
        return Ok(html! {});
    }
    let progress = Progress::of(request).await?;
    let button = match progress.done.last() {
        None => Button::link("Start setup", request.url(Step::Business.path())),
        Some(Step::Test) => Button::link("Create an invoice", request.url("/invoices/new")),
        Some(_) => Button::link("Continue setup", request.url(progress.next().path())),
    };
    let done = progress.done.len();
    Ok(html! {
        section.card.setup-card {
            div {
                h2 { "Get ready to send invoices" }
                p.muted { "It takes about five minutes, and you can skip any step." }
                progress value=(done) max=(Step::ALL.len()) aria-label="Setup" {}
                p.small.muted { (done) " of " (Step::ALL.len()) " steps done" }
                div.buttons { (button.primary()) }
            }
            (progress.list(request, None))
        }
    })
}
