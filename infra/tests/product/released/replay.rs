//! Runs today's program on a copy of the recorded folder, and sends it the recorded requests.

use std::path::PathBuf;

use base64::Engine;
use base64::engine::general_purpose::{STANDARD, URL_SAFE_NO_PAD};
use duebook_tests::fake_stripe::FakeStripe;
use hmac::{Hmac, KeyInit, Mac};
use jiff::Timestamp;
use reqwest::RequestBuilder;
use tempfile::TempDir;

use super::expected::differences;
use super::recording;
use crate::support::{Method, Process, Receiver, Reply, Value, command, json, text};

/// The recorded links start with this. Requests go to loopback, and only name it as their host.
const BASE_URL: &str = "http://duebook.test";
const HOST: &str = "duebook.test";

pub struct Replay {
    server: Process,
    copy: TempDir,
    pub stripe: FakeStripe,
    receiver: Receiver,
    webhook_secret: String,
    /// Where the latest answer redirected to.
    location: String,
    mail_seen: usize,
}

impl Replay {
    /// The sandbox's clock starts where the recording's did, whatever the real date is.
    pub async fn open() -> Self {
        let copy = recording::unpack();
        let data = copy.path().join("data");
        let facts = recording::json("folder.json");
        let then: Timestamp = text(&facts["now"]).parse().unwrap();
        let offset = then.duration_since(Timestamp::now());
        std::fs::write(data.join("clock"), offset.as_nanos().to_string()).unwrap();

        let stripe = FakeStripe::start().await;
        let mut serve = command(&data, Process::NO_AWS, &["serve", "--base-url", BASE_URL]);
        serve.env("DUEBOOK_STRIPE_URL", &stripe.url);
        let mut replay = Self {
            server: Process::start(serve).await,
            copy,
            stripe,
            receiver: Receiver::start().await,
            webhook_secret: text(&facts["webhook_secret"]),
            location: String::new(),
            mail_seen: 0,
        };
        assert!(!replay.new_mail().await.is_empty(), "the sandbox's inbox is gone");
        replay
    }

    /// Returns how today's answers differ from those in that transcript.
    pub async fn run(&mut self, transcript: &str) -> Vec<String> {
        let steps = recording::json(transcript);
        let steps = steps.as_array().unwrap();
        assert!(!steps.is_empty());
        let mut found = Vec::new();
        let mut label = String::new();
        for (number, step) in steps.iter().enumerate() {
            if let Some(request) = step.get("request") {
                label =
                    format!("[{number}] {} {}", text(&request["method"]), text(&request["path"]));
                let answer = self.answer(request).await;
                found.extend(differences(&step["answer"], &answer, &format!("{label}: ")));
            } else {
                let effects = self.effects().await;
                found.extend(differences(&step["effects"], &effects, &format!("after {label}: ")));
            }
        }
        found
    }

    /// Stops the server, and runs `duebook verify` on what it left.
    pub fn verify(self) {
        let data: PathBuf = self.copy.path().join("data");
        drop(self.server);
        let output = command(&data, Process::NO_AWS, &["verify"]).output().unwrap();
        let said = [output.stdout, output.stderr].concat();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&said));
    }

    fn request(&self, method: Method, url: &str) -> RequestBuilder {
        self.server.api.request(method, url.trim_start_matches(BASE_URL)).header("host", HOST)
    }

    async fn send(&self, recorded: &Value) -> Reply {
        let path = text(&recorded["path"]).replace("{location}", &self.location);
        let mut body = text(&recorded["body"]).replace("{receiver}", &self.receiver.url);
        let mut request = self.request(text(&recorded["method"]).parse().unwrap(), &path);
        for (name, value) in recorded["headers"].as_object().unwrap() {
            request = request.header(name, text(value));
        }
        if recorded["signer"].is_object() {
            let token = simplify_token(&recorded["signer"], &path, &body);
            if body.is_empty() {
                request = request.header("authorization", format!("JWS {token}"));
            } else {
                body = token;
            }
        }
        let reply = Reply::of(request.body(body)).await;
        match reply.headers.get("location").and_then(|url| url.to_str().ok()) {
            Some(url) if url.contains("/duebook-files/") => {
                Reply::of(self.request(Method::GET, url)).await
            }
            _ => reply,
        }
    }

    async fn answer(&mut self, recorded: &Value) -> Value {
        let reply = self.send(recorded).await;
        let headers: Value =
            reply.headers.keys().map(|name| (name.as_str(), reply.header(name.as_str()))).collect();
        if let Some(location) = headers["location"].as_str() {
            self.location = location.to_owned();
        }
        let is_json = headers["content-type"].as_str().is_some_and(|kind| kind.contains("json"));
        let body = if is_json { reply.json() } else { reply.text().into() };
        json!({"status": reply.status, "headers": headers, "body": body})
    }

    async fn new_mail(&mut self) -> Vec<Value> {
        let inbox = self.server.api.get("/sandbox/mail").await.is(200).json();
        let mail = inbox.as_array().unwrap()[self.mail_seen..].to_vec();
        self.mail_seen += mail.len();
        mail
    }

    /// The mail and the posts since the last call, once every due job has run.
    async fn effects(&mut self) -> Value {
        self.server.api.post("/sandbox/clock", json!({})).await.is(200);
        let mut posts = Vec::new();
        for post in self.receiver.take() {
            if post.headers.contains_key("webhook-id") {
                let id = post.header("webhook-id");
                let signed = format!("{id}.{}.{}", post.header("webhook-timestamp"), post.body);
                let secret = self.webhook_secret.trim_start_matches("whsec_");
                let signature = format!("v1,{}", STANDARD.encode(sign(secret, &signed)));
                assert_eq!(post.header("webhook-signature"), signature);
                posts.push(json!({"id": id, "body": post.json()}));
            } else {
                let mut form: Value = form_urlencoded::parse(post.body.as_bytes()).collect();
                form["data"] = serde_json::from_str(&text(&form["data"])).unwrap();
                posts.push(json!({"authorization": post.header("authorization"), "body": form}));
            }
        }
        json!({"mail": self.new_mail().await, "posts": posts})
    }
}

/// HMAC-SHA256 under a key in base64.
fn sign(key: &str, message: &str) -> Vec<u8> {
    let mac = Hmac::<sha2::Sha256>::new_from_slice(&STANDARD.decode(key).unwrap()).unwrap();
    mac.chain_update(message).finalize().into_bytes().to_vec()
}

fn simplify_token(signer: &Value, path: &str, payload: &str) -> String {
    let header = json!({
        "typ": "JWS",
        "alg": "HS256",
        "kid": signer["public_key"],
        "api.simplifycommerce.com/uri": format!("{BASE_URL}{path}"),
        "api.simplifycommerce.com/nonce": "1",
        "api.simplifycommerce.com/timestamp": Timestamp::now().as_millisecond(),
    });
    let header = URL_SAFE_NO_PAD.encode(header.to_string());
    let signed = format!("{header}.{}", URL_SAFE_NO_PAD.encode(payload));
    let signature = sign(&text(&signer["private_key"]), &signed);
    format!("{signed}.{}", URL_SAFE_NO_PAD.encode(signature))
}
