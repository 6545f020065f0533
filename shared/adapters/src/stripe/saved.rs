//! Saving a customer's card or bank account at Stripe, and charging it in their absence.

use std::time::Duration;

use async_trait::async_trait;
use serde_json::Value;
use shared::domain::attempt::Attempt;
use shared::domain::autopay::{SavedMethod, Setup};
use shared::domain::refusal::PayRefusal;
use shared::domain::transaction::{Method, Provider};
use shared::ports::{Checkout, SavedMethods, Session, SetupOutcome, SetupPage};
use shared::secrets::new_key;
use shared::{Error, Result};

use super::amounts::to_stripe;
use super::checked_id;
use super::client::{Account, Form, form};
use super::instruments::Instrument;
use super::objects::{
    CheckoutSession, Identified, IntentStatus, Mandate, Object, PaymentMethod, SessionStatus,
};
use super::sessions::{description_for_merchant, opened, setup_form, type_of};

/// A bank can be slow to answer. With the reads before and after it, a charge stays within the 100
/// seconds that the worker keeps for its last job.
const CONFIRMATION_TIME: Duration = Duration::from_secs(40);
/// Stripe's limit.
const NAME_CHARS: usize = 150;

fn saved_method(setup: &Setup, session: CheckoutSession) -> Result<SavedMethod> {
    let intent = session.setup_intent;
    let instrument = Instrument::of(&intent.payment_method);
    let is_debit = setup.method == Method::Bank;
    Ok(SavedMethod {
        id: setup.id.clone(),
        provider: Provider::Stripe,
        method: setup.method,
        currency: is_debit.then_some(setup.currency),
        customer: checked_id(session.customer)?,
        token: checked_id(PaymentMethod::read(&intent.payment_method).id)?,
        mandate: intent.mandate.filter(|id| is_debit && super::is_id(id)),
        kind: Some(instrument.kind).filter(|kind| !kind.is_empty()),
        brand: instrument.brand,
        last_four: instrument.last_four,
        expires: instrument.expires,
        saved: setup.started,
    })
}

impl Account {
    async fn create_customer(&self, page: &SetupPage<'_>) -> Result<String> {
        let mut body = form([
            ("metadata[contact]", &page.setup.contact),
            ("preferred_locales[0]", &page.language.code()),
        ]);
        let name: String = page.name.chars().take(NAME_CHARS).collect();
        body.extend((!name.is_empty()).then(|| ("name".into(), name)));
        let key = format!("customer-{}", page.setup.id);
        let address = page.email.as_ref().map(|email| ("email".into(), email.to_string()));
        let answer =
            self.post_with_address::<Identified>("customers", &key, &body, address).await?;
        checked_id(answer.map_err(|refused| refused.lasting())?.id)
    }

    /// `None` if Stripe has no such object.
    async fn find<T: Object>(&self, path: &str) -> Result<Option<T>> {
        match self.get(path, &Form::new()).await? {
            Ok(object) => Ok(Some(object)),
            Err(refused) if refused.is_missing() => Ok(None),
            Err(refused) => Err(refused.lasting()),
        }
    }

    async fn is_still_as_saved(&self, method: &SavedMethod) -> Result<bool> {
        let found = self.find::<Value>(&format!("payment_methods/{}", method.token)).await?;
        Ok(found.is_some_and(|json| {
            PaymentMethod::read(&json).customer.as_ref() == Some(&method.customer)
                && Instrument::of(&json).brand == method.brand
        }))
    }

    /// A new Bacs mandate is pending for days. Stripe takes debits meanwhile, and holds them back.
    async fn has_mandate_ended(&self, method: &SavedMethod) -> Result<bool> {
        let Some(id) = &method.mandate else { return Ok(false) };
        let mandate = self.find::<Mandate>(&format!("mandates/{id}")).await?;
        Ok(mandate.is_none_or(|mandate| !matches!(mandate.status.as_str(), "active" | "pending")))
    }
}

#[async_trait]
impl SavedMethods for Account {
    async fn open_setup(&self, page: SetupPage<'_>) -> Result<Session> {
        let key = format!("setup-{}", page.setup.id);
        if let Some(customer) = page.customer {
            match self.post("checkout/sessions", &key, &setup_form(&page, customer)?).await? {
                Err(refused) if refused.is_about_the_customer() => {}
                answer => return opened(answer),
            }
        }
        let body = setup_form(&page, &self.create_customer(&page).await?)?;
        opened(self.post("checkout/sessions", &format!("{key}-new-customer"), &body).await?)
    }

    async fn look_up_setup(&self, setup: &Setup, session: &str) -> Result<SetupOutcome> {
        let expand = form([("expand[0]", &"setup_intent.payment_method")]);
        let answer = self.get(&format!("checkout/sessions/{session}"), &expand).await?;
        let Some(session) = self.unless_deleted::<CheckoutSession>(answer)? else {
            return Ok(SetupOutcome::Failed);
        };
        if session.livemode != Some(self.is_live()) {
            return Err(Error::fault("Stripe", "a setup's mode is not its key's"));
        }
        Ok(match (&session.status, &session.setup_intent.status) {
            (SessionStatus::Open, _) => SetupOutcome::Open,
            (SessionStatus::Expired, _)
            | (_, IntentStatus::RequiresPaymentMethod | IntentStatus::Canceled) => {
                SetupOutcome::Failed
            }
            (_, IntentStatus::Succeeded) => {
                SetupOutcome::Saved(Box::new(saved_method(setup, session)?))
            }
            _ => SetupOutcome::Waiting(session.setup_intent.next_action.verification_url()),
        })
    }

    async fn remove_method(&self, token: &str) -> Result<()> {
        let path = format!("payment_methods/{token}");
        let detach = format!("{path}/detach");
        let Err(refused) = self.post::<Identified>(&detach, &new_key(), &Form::new()).await? else {
            return Ok(());
        };
        // Stripe's refusal of one that is detached already has no code.
        match self.find::<PaymentMethod>(&path).await?.and_then(|method| method.customer) {
            Some(_) => Err(refused.into()),
            None => Ok(()),
        }
    }

    async fn prepare_charge(
        &self,
        checkout: Checkout<'_>,
        method: &SavedMethod,
    ) -> Result<Option<String>> {
        let attempt = checkout.attempt;
        let units =
            to_stripe(attempt.currency.of(attempt.amount)).ok_or(PayRefusal::GatewayAmount)?;
        let (is_as_saved, has_mandate_ended) =
            tokio::try_join!(self.is_still_as_saved(method), self.has_mandate_ended(method))?;
        if !is_as_saved || has_mandate_ended {
            return Ok(None);
        }
        let kind = match &method.kind {
            Some(kind) => kind,
            None => type_of(method.method, attempt.currency)?,
        };
        let body = form([
            ("amount", &units),
            ("currency", &attempt.currency.code().to_lowercase()),
            ("customer", &method.customer),
            ("payment_method", &method.token),
            ("allowed_payment_method_types[0]", &kind),
            ("description", &description_for_merchant(&checkout)),
            ("metadata[attempt]", &attempt.id),
            ("metadata[invoice]", &attempt.invoice),
        ]);
        let key = format!("charge-{}", attempt.id);
        match self.post::<Identified>("payment_intents", &key, &body).await? {
            Ok(intent) => checked_id(intent.id).map(Some),
            Err(refused) if refused.is_missing() => Ok(None),
            Err(refused) => Err(refused.of_payment()),
        }
    }

    async fn confirm_charge(&self, attempt: &Attempt, charge: &str) -> Result<()> {
        // It names no method, so a charge that was declined cannot be confirmed a second time.
        let mut body = form([("off_session", &true)]);
        let mandate = attempt.charge.as_ref().and_then(|charge| charge.method.mandate.clone());
        body.extend(mandate.map(|id| ("mandate".into(), id)));
        let path = format!("payment_intents/{charge}/confirm");
        let key = format!("confirm-{}", attempt.id);
        let answer = self.post_within::<Identified>(CONFIRMATION_TIME, &path, &key, &body).await?;
        let Some(refused) = answer.err().filter(|refused| refused.status != 402) else {
            return Ok(());
        };
        // It is no refusal if the charge was cancelled or confirmed meanwhile, or has failed by this.
        match self.read_charge(charge).await?.map(|intent| intent.status) {
            Some(IntentStatus::RequiresConfirmation) => Err(refused.of_payment()),
            _ => Ok(()),
        }
    }
}
