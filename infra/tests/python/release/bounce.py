"""Only the worker function hears from SES, so a bounce is stored by running it on the folder."""

import json
import subprocess
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any

from sandbox import environment, running


class Runtime(ThreadingHTTPServer):
    """Lambda's runtime API, with one event to give."""

    def __init__(self, event: dict[str, Any]) -> None:
        super().__init__(("127.0.0.1", 0), RuntimeHandler)
        self.address = f"127.0.0.1:{self.server_port}"
        self.events = [event]
        self.answered = threading.Event()
        threading.Thread(target=self.serve_forever, daemon=True).start()


class RuntimeHandler(BaseHTTPRequestHandler):
    server: Runtime

    def do_GET(self) -> None:
        if not self.server.events:
            self.server.answered.wait()
            return
        body = json.dumps(self.server.events.pop()).encode()
        self.send_response(200)
        self.send_header("lambda-runtime-aws-request-id", "1")
        self.send_header("lambda-runtime-deadline-ms", "0")
        self.send_header("content-length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    def do_POST(self) -> None:
        self.rfile.read(int(self.headers.get("content-length", 0)))
        self.send_response(202)
        self.send_header("content-length", "0")
        self.end_headers()
        self.server.answered.set()

    def log_message(self, format: str, *args: Any) -> None:
        pass


def report_bounce(binaries: Path, folder: Path, location: str, mail: str) -> None:
    report = {
        "eventType": "Bounce",
        "bounce": {"bounceType": "Permanent", "bouncedRecipients": [{"diagnosticCode": "550 user unknown"}]},
        "mail": {"tags": {"location": [location], "mail": [mail]}},
    }
    runtime = Runtime({"Records": [{"messageId": "1", "eventSource": "aws:sqs", "body": json.dumps(report)}]})
    backend = [str(binaries / "duebook"), "backend", "--data", str(folder)]
    backend += ["--listen", "127.0.0.1:0", "--functions", runtime.address]
    with running(backend, environment(f"http://{runtime.address}"), r"Inbox +(\S+)"):
        settings = dict(line.split("=", 1) for line in (folder / "watch.env").read_text().splitlines())
        settings |= {
            "AWS_LAMBDA_RUNTIME_API": runtime.address,
            "AWS_LAMBDA_FUNCTION_NAME": "worker",
            "AWS_LAMBDA_FUNCTION_MEMORY_SIZE": "256",
            "AWS_LAMBDA_FUNCTION_VERSION": "1",
        }
        worker = subprocess.Popen([binaries / "worker"], env=settings)
        try:
            assert runtime.answered.wait(120), "the worker did not answer"
        finally:
            worker.terminate()
            worker.wait()
    (folder / "watch.env").unlink()
