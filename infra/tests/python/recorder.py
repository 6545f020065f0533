"""A proxy in front of the emulator that notes the IAM actions which one function's calls need."""

import json
import threading
from http.client import HTTPConnection
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote, urlsplit

ACCOUNT = "us-east-1:000000000000"
IN_TRANSACTION = {"Put": "PutItem", "Delete": "DeleteItem", "ConditionCheck": "ConditionCheckItem"}
ON_OBJECT = {
    "GET": "GetObject",
    "HEAD": "GetObject",
    "PUT": "PutObject",
    # It begins or completes a multipart upload.
    "POST": "PutObject",
    "DELETE": "DeleteObject",
}


def needs(method, path, headers, body, status):
    """The (action, resource) pairs that AWS checks for a call."""
    service, _, operation = headers.get("x-amz-target", "").partition(".")
    if service.startswith("DynamoDB"):
        call = json.loads(body)
        table = f"arn:aws:dynamodb:{ACCOUNT}:table/"
        if operation == "TransactWriteItems":
            actions = (next(iter(action.items())) for action in call["TransactItems"])
            return [(f"dynamodb:{IN_TRANSACTION[kind]}", table + it["TableName"]) for kind, it in actions]
        index = f"/index/{call['IndexName']}" if "IndexName" in call else ""
        return [
            (f"dynamodb:{operation}", table + name + index)
            for name in call.get("RequestItems", [call.get("TableName")])
        ]
    if service == "secretsmanager":
        return [(f"secretsmanager:{operation}", json.loads(body)["SecretId"])]
    if path == "/v2/email/outbound-emails":
        resources = ["identity/example.com", f"configuration-set/{json.loads(body)['ConfigurationSetName']}"]
        return [
            (action, f"arn:aws:ses:{ACCOUNT}:{it}")
            for action in ("ses:SendEmail", "ses:SendRawEmail")
            for it in resources
        ]
    if path.startswith("/schedules/"):
        call = json.loads(body)
        schedule = f"arn:aws:scheduler:{ACCOUNT}:schedule/{call['GroupName']}/{path.split('/')[2]}"
        return [("scheduler:CreateSchedule", schedule), ("iam:PassRole", call["Target"]["RoleArn"])]
    found = [(f"s3:{ON_OBJECT[method]}", f"arn:aws:s3:::{path[1:]}")]
    if source := headers.get("x-amz-copy-source"):
        found.append(("s3:GetObject", f"arn:aws:s3:::{unquote(source)}"))
    if status == 404:
        found.append(("s3:ListBucket", f"arn:aws:s3:::{path.split('/')[1]}"))
    return found


class Recorder(ThreadingHTTPServer):
    """A presigned address points here too, so its use counts against the signer, as on AWS."""

    daemon_threads = True

    def __init__(self, emulator_port):
        super().__init__(("127.0.0.1", 0), Forward)
        self.emulator_port, self.needed = emulator_port, set()
        self.url = f"http://127.0.0.1:{self.server_port}"
        threading.Thread(target=self.serve_forever, daemon=True).start()


class Forward(BaseHTTPRequestHandler):
    def forward(self):
        body = self.rfile.read(int(self.headers.get("content-length", 0)))
        emulator = HTTPConnection("127.0.0.1", self.server.emulator_port, timeout=60)
        emulator.request(self.command, self.path, body, dict(self.headers))
        answer = emulator.getresponse()
        content = answer.read()
        self.server.needed.update(
            needs(self.command, urlsplit(self.path).path, self.headers, body, answer.status)
        )
        self.send_response_only(answer.status)
        for name, value in answer.getheaders():
            if name.lower() not in ("transfer-encoding", "connection"):
                self.send_header(name, value)
        self.end_headers()
        self.wfile.write(content)

    do_GET = do_HEAD = do_PUT = do_POST = do_DELETE = forward
