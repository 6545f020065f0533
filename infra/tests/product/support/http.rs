use reqwest::header::HeaderMap;
use reqwest::{Client, Method, RequestBuilder, redirect};
use serde_json::Value;

/// A client of one server, with or without credentials. It follows no redirect.
#[derive(Clone)]
pub struct Api {
    pub base: String,
    pub headers: Vec<(&'static str, String)>,
    client: Client,
}

#[derive(Debug)]
pub struct Reply {
    pub status: u16,
    pub headers: HeaderMap,
    pub bytes: Vec<u8>,
}

impl Api {
    pub fn new(base: String) -> Self {
        let client = Client::builder()
            .no_proxy()
            .redirect(redirect::Policy::none())
            .tls_certs_only([])
            .build()
            .unwrap();
        Self { base, headers: Vec::new(), client }
    }

    pub fn as_user(&self, user: &Value, key: &Value) -> Self {
        let headers = vec![
            ("user-id", super::text(user)),
            ("user-api-key", super::text(key)),
            ("developer-id", "tests".into()),
        ];
        Self { headers, ..self.clone() }
    }

    pub fn with(&self, name: &'static str, value: impl ToString) -> Self {
        let mut this = self.clone();
        this.headers.push((name, value.to_string()));
        this
    }

    pub fn request(&self, method: Method, path: &str) -> RequestBuilder {
        let url =
            if path.starts_with('/') { format!("{}{path}", self.base) } else { path.to_owned() };
        assert!(url.starts_with("http://127.0.0.1:"), "{url} is not on loopback");
        self.headers.iter().fold(self.client.request(method, url), |request, (name, value)| {
            request.header(*name, value)
        })
    }

    pub async fn raw(
        &self,
        method: Method,
        path: &str,
        content_type: &str,
        body: impl Into<reqwest::Body>,
    ) -> Reply {
        Reply::of(self.request(method, path).header("content-type", content_type).body(body)).await
    }

    pub async fn send(&self, method: Method, path: &str, body: &Value) -> Reply {
        self.raw(method, path, "application/json", body.to_string()).await
    }

    pub async fn get(&self, path: &str) -> Reply {
        Reply::of(self.request(Method::GET, path)).await
    }

    pub async fn delete(&self, path: &str) -> Reply {
        Reply::of(self.request(Method::DELETE, path)).await
    }

    pub async fn post(&self, path: &str, body: Value) -> Reply {
        self.send(Method::POST, path, &body).await
    }

    pub async fn put(&self, path: &str, body: Value) -> Reply {
        self.send(Method::PUT, path, &body).await
    }

    pub async fn form(&self, path: &str, fields: &[(&str, &str)]) -> Reply {
        let body = form_urlencoded::Serializer::new(String::new()).extend_pairs(fields).finish();
        self.raw(Method::POST, path, "application/x-www-form-urlencoded", body).await
    }

    pub async fn upload(
        &self,
        path: &str,
        fields: &[(&str, &str)],
        files: &[(&str, &str, &[u8])],
    ) -> Reply {
        self.raw(Method::POST, path, "multipart/form-data; boundary=Cut", multipart(fields, files))
            .await
    }
}

/// Each file is a field's name, a file name and the bytes. No part has a content type.
pub fn multipart(fields: &[(&str, &str)], files: &[(&str, &str, &[u8])]) -> Vec<u8> {
    let fields = fields.iter().map(|(name, value)| (format!("name=\"{name}\""), value.as_bytes()));
    let files = files
        .iter()
        .map(|(name, file, bytes)| (format!("name=\"{name}\"; filename=\"{file}\""), *bytes));
    let part = |(names, bytes): (String, &[u8])| {
        [
            format!("--Cut\r\nContent-Disposition: form-data; {names}\r\n\r\n").as_bytes(),
            bytes,
            b"\r\n",
        ]
        .concat()
    };
    fields.chain(files).map(part).chain([b"--Cut--\r\n".to_vec()]).collect::<Vec<_>>().concat()
}

impl Reply {
    pub async fn of(request: RequestBuilder) -> Self {
        let response = request.send().await.unwrap();
        let status = response.status().as_u16();
        let headers = response.headers().clone();
        Self { status, headers, bytes: response.bytes().await.unwrap().into() }
    }

    #[track_caller]
    pub fn is(self, status: u16) -> Self {
        assert_eq!(self.status, status, "{}", self.text().rsplit("</style>").next().unwrap());
        self
    }

    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.bytes).into()
    }

    #[track_caller]
    pub fn says(self, words: &str) -> Self {
        assert!(
            self.text().contains(words),
            "{words:?} is not in {}",
            self.text().rsplit("</style>").next().unwrap()
        );
        self
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_slice(&self.bytes)
            .unwrap_or_else(|_| panic!("{} {}", self.status, self.text()))
    }

    /// What is under the first key, as one of Paya's clients takes it.
    #[track_caller]
    pub fn root(self, status: u16) -> Value {
        self.is(status).json().as_object().unwrap().values().next().unwrap().clone()
    }

    /// A 422 that names exactly these fields.
    #[track_caller]
    pub fn refuses(self, fields: &[&str]) -> Self {
        let this = self.is(422);
        let json = this.json();
        let mut named: Vec<&str> =
            json["errors"].as_object().unwrap().keys().map(String::as_str).collect();
        let mut expected = fields.to_vec();
        named.sort_unstable();
        expected.sort_unstable();
        assert_eq!(named, expected, "{json}");
        this
    }

    #[track_caller]
    pub fn header(&self, name: &str) -> String {
        self.headers
            .get(name)
            .unwrap_or_else(|| panic!("no {name} header"))
            .to_str()
            .unwrap()
            .to_owned()
    }

    #[track_caller]
    pub fn redirect(self) -> String {
        self.is(303).header("location")
    }
}
