use std::ops::Deref;

use super::{Api, Form, Reply, Shop, text};

/// A user of the dashboard. It dereferences to a client with their cookie.
pub struct Browser {
    api: Api,
    session: String,
    csrf: String,
}

impl Deref for Browser {
    type Target = Api;

    fn deref(&self) -> &Api {
        &self.api
    }
}

impl Browser {
    pub async fn owner(shop: &Shop) -> Self {
        Self::enter(&shop.payer, &text(&shop.keys["dashboard_url"])).await
    }

    /// The link in the latest sign-in mail to that address.
    pub async fn mailed_link(shop: &Shop, address: &str) -> String {
        shop.payer.form("/dashboard/sign-in", &[("email", address)]).await.is(200);
        let mail = text(&shop.mail_to(address).await.pop().unwrap()["text"]);
        mail.split_whitespace().find(|word| word.contains("/dashboard/enter")).unwrap().into()
    }

    pub async fn enter(api: &Api, link: &str) -> Self {
        let cookie = api
            .form("/dashboard/enter", &[("token", link.rsplit('=').next().unwrap())])
            .await
            .is(303)
            .header("set-cookie");
        let session = cookie.split(';').next().unwrap().to_owned();
        let api = api.with("cookie", &session);
        Self { csrf: api.get("/dashboard").await.is(200).hidden("csrf"), api, session }
    }

    /// `path` is what follows `/dashboard`.
    pub async fn open(&self, path: &str) -> Reply {
        self.get(&format!("/dashboard{path}")).await
    }

    /// The page that an action leads on to, with the notice that it leaves.
    pub async fn follow(&self, answer: Reply) -> Reply {
        let notice = answer.header("set-cookie");
        let cookies = format!("{}; {}", self.session, notice.split(';').next().unwrap());
        self.with("cookie", cookies).get(&answer.is(303).header("location")).await.is(200)
    }

    /// The form of a page that is posted to its own address.
    pub async fn open_form(&self, path: &str) -> Form {
        Form::on(&self.open(path).await.is(200), path)
    }

    pub async fn save(&self, form: &Form) -> Reply {
        let fields = form.fields.iter().map(|(name, value)| (name.as_str(), value.as_str()));
        self.upload(&format!("/dashboard{}", form.action), &Vec::from_iter(fields), &[]).await
    }

    pub async fn submit(&self, path: &str, fields: &[(&str, &str)]) -> Reply {
        self.submit_files(path, fields, &[]).await
    }

    /// As a form that was shown just now, unless the fields name one under `shown`.
    pub async fn submit_files(
        &self,
        path: &str,
        fields: &[(&str, &str)],
        files: &[(&str, &str, &[u8])],
    ) -> Reply {
        let shown = fastrand::u128(..).to_string();
        let own = [("csrf", self.csrf.as_str()), ("form", path), ("shown", &shown)];
        self.upload(&format!("/dashboard{path}"), &[&own, fields].concat(), files).await
    }
}

impl Reply {
    /// A form that is shown again because of another person's change.
    #[track_caller]
    pub fn shows_conflict(self) -> Self {
        assert!([409, 422].contains(&self.status), "{} is no conflict", self.status);
        self.says("Someone").says("changed")
    }

    /// The value of a page's first hidden field of that name.
    pub fn hidden(&self, name: &str) -> String {
        self.text()
            .split(&format!("name=\"{name}\" value=\""))
            .nth(1)
            .unwrap()
            .split('"')
            .next()
            .unwrap()
            .replace("&quot;", "\"")
    }
}
