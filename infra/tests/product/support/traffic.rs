use std::sync::Mutex;

use duebook::embedded::Fault;
use serde_json::json;

type Saboteur = Box<dyn FnMut(&str, &str) -> Option<Fault> + Send>;

/// A server's calls to DynamoDB, as its interceptor sees them.
#[derive(Default)]
pub struct Traffic {
    operations: Mutex<Vec<String>>,
    saboteur: Mutex<Option<Saboteur>>,
}

impl Traffic {
    pub fn intercept(&self, operation: &str, body: &[u8]) -> Option<Fault> {
        let body = String::from_utf8_lossy(body);
        self.operations.lock().unwrap().push(operation.into());
        self.saboteur.lock().unwrap().as_mut()?(operation, &body)
    }

    /// Those since the last call.
    pub fn take_operations(&self) -> Vec<String> {
        std::mem::take(&mut self.operations.lock().unwrap())
    }

    pub fn sabotage(&self, saboteur: impl FnMut(&str, &str) -> Option<Fault> + Send + 'static) {
        *self.saboteur.lock().unwrap() = Some(Box::new(saboteur));
    }
}

/// Whether a call is a drain's look for due jobs, or is about its lease. No request causes those.
pub fn is_polling(body: &str) -> bool {
    body.contains("\"drain\"") || body.contains("\"IndexName\"")
}

/// DynamoDB's answer with the error of that name.
pub fn dynamo_error(name: &str) -> Fault {
    Fault::Answer(400, json!({"__type": error_type(name), "message": "injected"}).to_string())
}

/// DynamoDB's answer to a transaction that it cancelled for that reason.
pub fn cancelled(code: &str) -> Fault {
    let answer = json!({
        "__type": error_type("TransactionCanceledException"),
        "CancellationReasons": [{"Code": "None"}, {"Code": code}],
    });
    Fault::Answer(400, answer.to_string())
}

fn error_type(name: &str) -> String {
    format!("com.amazonaws.dynamodb.v20120810#{name}")
}
