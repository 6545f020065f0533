//! What the commands that send a file through the API share.

use std::fs;
use std::path::Path;
use std::time::Duration;

use adapters::stack::Stack;
use anyhow::{Context, Result, ensure};
use clap::Args;
use indicatif::{ProgressBar, ProgressStyle};
use reqwest::{Method, RequestBuilder};
use serde_json::{Value, json};
use shared::Urls;

use crate::sandbox::DEVELOPER_ID;

#[derive(Args, Clone)]
pub struct Access {
    /// Where duebook is served
    #[arg(long, value_name = "URL", env = "DUEBOOK_BASE_URL", value_parser = Urls::parse)]
    #[arg(default_value = "http://127.0.0.1:8080")]
    url: Urls,
    /// A deployed stack, in place of --url
    #[arg(long, value_name = "NAME")]
    stack: Option<String>,
    #[arg(long, value_name = "ID", env = "DUEBOOK_USER_ID")]
    user_id: String,
    /// The variable keeps it out of the shell's history
    #[arg(long, value_name = "KEY", env = "DUEBOOK_USER_API_KEY", hide_env_values = true)]
    user_api_key: String,
    #[arg(long, value_name = "ID", default_value = DEVELOPER_ID)]
    developer_id: String,
}

impl Access {
    pub async fn connect(&self) -> Result<Client> {
        let mut access = self.clone();
        if let Some(name) = &self.stack {
            access.url = Urls::parse(Stack::find(name).await?.output("BaseUrl")?)
                .map_err(anyhow::Error::msg)?;
        }
        let http = reqwest::Client::builder().timeout(Duration::from_mins(5)).build()?;
        Ok(Client { access, http })
    }
}

pub struct Client {
    access: Access,
    http: reqwest::Client,
}

impl Client {
    pub fn url(&self, path: &str) -> String {
        self.access.url.at(path)
    }

    pub async fn call(&self, method: Method, path: String) -> Result<Value> {
        send(self.request(method, &path)).await
    }

    fn request(&self, method: Method, path: &str) -> RequestBuilder {
        let Access { user_id, user_api_key, developer_id, .. } = &self.access;
        let request = self.http.request(method, self.url(path));
        request.basic_auth(user_id, Some(user_api_key)).header("developer-id", developer_id)
    }

    /// Returns the upload's id.
    pub async fn upload(&self, file: &Path, purpose: &str, most_bytes: usize) -> Result<String> {
        let unreadable = || format!("cannot read {}", file.display());
        let size = fs::metadata(file).with_context(unreadable)?.len();
        ensure!(size > 0, "{} is empty", file.display());
        ensure!(size <= most_bytes as u64, "a file may have at most {most_bytes} bytes: split it");
        let bytes = fs::read(file).with_context(unreadable)?;
        let body = json!({"upload": {
            "file_name": purpose,
            "file_size_bytes": bytes.len(),
            "purpose": purpose,
        }});
        let answer = send(self.request(Method::POST, "/v2/uploads").body(body.to_string())).await?;
        let upload = &answer["upload"];
        let mut put = self.http.put(printable(&upload["url"]));
        for (name, value) in upload["headers"].as_object().into_iter().flatten() {
            put = put.header(name, printable(value));
        }
        send(put.body(bytes)).await?;
        Ok(printable(&upload["id"]))
    }
}

/// The answer's JSON. A file's own errors count as an answer.
async fn send(request: RequestBuilder) -> Result<Value> {
    let answer = request
        .send()
        .await
        .context("duebook did not answer: is it running, and is --url right?")?;
    let status = answer.status();
    let json: Value = serde_json::from_slice(&answer.bytes().await?).unwrap_or_default();
    let reason = json["message"].as_str().map_or_else(|| json["errors"].to_string(), String::from);
    ensure!(status.is_success() || json["errors"].is_array(), "the answer was {status}: {reason}");
    Ok(json)
}

/// The value as text. It may come from a file, so control characters are kept from the terminal.
pub fn printable(value: &Value) -> String {
    let text = match value {
        Value::String(text) => text.clone(),
        other => other.as_u64().map(|number| number.to_string()).unwrap_or_default(),
    };
    text.replace(char::is_control, " ")
}

pub fn list<'a>(answer: &'a Value, name: &str) -> &'a [Value] {
    answer[name].as_array().map_or(&[], Vec::as_slice)
}

/// Prints what is wrong with the file, and returns whether anything is.
pub fn print_errors(preview: &Value) -> bool {
    let errors = list(preview, "errors");
    for error in errors {
        let place = |label: &str, value: &Value| match value {
            Value::Null => String::new(),
            value => format!("{label} {}: ", printable(value)),
        };
        let row = place("Row", &error["row"]);
        let column = place("column", &error["column"]);
        let message = printable(&error["message"]).replace("date_order", "--date-order");
        eprintln!("{row}{column}{message}");
    }
    if !errors.is_empty() {
        eprintln!("Nothing was imported.");
    }
    !errors.is_empty()
}

pub fn progress_bar() -> Result<ProgressBar> {
    let style = ProgressStyle::with_template("{wide_bar} {pos}/{len}, {eta} left")?;
    Ok(ProgressBar::no_length().with_style(style))
}
