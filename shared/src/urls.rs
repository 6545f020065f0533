//! Every link, form action and redirect is built from one base URL, because API Gateway's default
//! address has the stage in its path.

use std::sync::Arc;

use domain::attempt::Attempt;
use domain::autopay::{Setup, Wallet};
use domain::ids::{
    AttemptId, ContactId, CreditNoteId, FileId, Id, InvoiceId, LocationId, QuoteId, TransactionId,
};
use domain::location::Location;
use url::Url;

#[derive(Clone, Debug)]
pub struct Urls(Arc<str>);

impl Urls {
    pub fn parse(base: &str) -> Result<Self, String> {
        match Url::parse(base.trim()) {
            Ok(url)
                if matches!(url.scheme(), "http" | "https")
                    && url.query().is_none()
                    && url.fragment().is_none() =>
            {
                Ok(Self(url.as_str().trim_end_matches('/').into()))
            }
            _ => Err(format!("{base} is not a base URL like https://pay.example.com")),
        }
    }

    /// `path` starts with a slash, or is empty for the base itself.
    pub fn at(&self, path: impl std::fmt::Display) -> String {
        format!("{}{path}", self.0)
    }

    /// The scheme, host and port, and the path that follows them.
    pub fn origin_and_prefix(&self) -> (&str, &str) {
        let third_slash = self.0.match_indices('/').nth(2);
        self.0.split_at(third_slash.map_or(self.0.len(), |(at, _)| at))
    }

    pub fn pay_page(&self, invoice: &InvoiceId) -> String {
        self.at(format_args!("/quickinvoice/?id={invoice}"))
    }

    pub fn pay_form(&self, invoice: &InvoiceId) -> String {
        self.at(format_args!("/quickinvoice/{invoice}/pay"))
    }

    /// Where a gateway sends the payer afterwards.
    pub fn after_attempt(&self, attempt: &Attempt) -> String {
        match attempt.visitor {
            Some(_) => self.portal_return(&attempt.location, &attempt.id),
            None => self.pay_return(&attempt.invoice, &attempt.id),
        }
    }

    /// Where it sends a payer who turns back.
    pub fn before_attempt(&self, attempt: &Attempt) -> String {
        match attempt.visitor {
            Some(_) => self.portal(&attempt.location),
            None => self.pay_page(&attempt.invoice),
        }
    }

    pub fn pay_return(&self, invoice: &InvoiceId, attempt: &AttemptId) -> String {
        format!("{}&attempt={attempt}", self.pay_page(invoice))
    }

    pub fn file(&self, invoice: &InvoiceId, file: &FileId) -> String {
        self.at(format_args!("/quickinvoice/{invoice}/files/{file}"))
    }

    /// `extension` is `pdf` or `xml`.
    pub fn invoice_document(&self, invoice: &InvoiceId, extension: &str) -> String {
        self.at(format_args!("/quickinvoice/{invoice}/invoice.{extension}"))
    }

    pub fn credit_note_document(
        &self,
        invoice: &InvoiceId,
        note: &CreditNoteId,
        extension: &str,
    ) -> String {
        self.at(format_args!("/quickinvoice/{invoice}/documents/{note}/creditnote.{extension}"))
    }

    pub fn receipt(&self, invoice: &InvoiceId, payment: &TransactionId) -> String {
        self.at(format_args!("/quickinvoice/{invoice}/documents/{payment}/receipt.pdf"))
    }

    pub fn quote_page(&self, quote: &QuoteId) -> String {
        self.at(format_args!("/quote/{quote}"))
    }

    /// `name` is `accept`, `decline` or `quote.pdf`.
    pub fn quote_action(&self, quote: &QuoteId, name: &str) -> String {
        format!("{}/{name}", self.quote_page(quote))
    }

    /// Without a session it asks for the customer's address.
    pub fn portal(&self, location: &LocationId) -> String {
        self.at(format_args!("/portal/{location}"))
    }

    /// It opens nothing, and offers to mail that customer a link. So it can be in mail that others see.
    pub fn portal_entrance(&self, location: &LocationId, contact: &ContactId) -> String {
        format!("{}?customer={contact}", self.portal(location))
    }

    pub fn portal_link(&self, location: &LocationId, token: &str) -> String {
        format!("{}/enter?token={token}", self.portal(location))
    }

    pub fn portal_return(&self, location: &LocationId, attempt: &AttemptId) -> String {
        format!("{}?attempt={attempt}", self.portal(location))
    }

    pub fn autopay_link(&self, location: &LocationId, token: &str) -> String {
        self.at(format_args!("/autopay/{location}/start/{token}"))
    }

    /// Where a gateway sends a customer who has saved a method, or turns back.
    pub fn after_setup(&self, setup: &Setup) -> String {
        self.at(format_args!("/autopay/{}/done/{}", setup.location, setup.id))
    }

    pub fn stop_autopay(&self, wallet: &Wallet) -> String {
        let Wallet { location, contact, stop_key, .. } = wallet;
        self.at(format_args!("/autopay/{location}/stop/{contact}/{stop_key}"))
    }

    pub fn stripe_webhook(&self, location: &LocationId) -> String {
        self.at(format_args!("/stripe/{location}"))
    }

    pub fn sign_in(&self, token: &str) -> String {
        self.at(format_args!("/dashboard/enter?token={token}"))
    }

    pub fn logo(&self, location: &Location) -> Option<String> {
        let logo = location.brand.logo.as_ref()?;
        Some(self.at(format_args!("/logos/{}?v={}", location.id, logo.id)))
    }

    pub fn sandbox_checkout(&self, session: &impl Id) -> String {
        self.at(format_args!("/testgateway/{session}"))
    }
}
