"""From exec to the first answer, under a fake Lambda runtime API, with DynamoDB played over TLS."""

import json
import os
import queue
import ssl
import statistics
import subprocess
import sys
import tempfile
import threading
import time
import zipfile
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
FIXTURE = ROOT / "infra/tests/fixtures/format-1"
RUNS = 21
# How a Rust program ends when a panic has unwound to its top. One that aborts ends by a signal.
UNWOUND = 101

STORED = json.loads(FIXTURE.with_suffix(".json").read_text())
LINES = zipfile.ZipFile(FIXTURE.with_suffix(".zip")).read("items.jsonl").splitlines()
ITEMS = {(item["partition"], item["sort"]): item for item in map(json.loads, LINES)}
# Each start has a port of its own, so that a late poll of the last process cannot take its event.
events: dict[str, bytes] = {}
answers: queue.Queue[tuple[float, bytes]] = queue.Queue()


def find(key: dict[str, Any]) -> dict[str, Any] | None:
    item = ITEMS.get((key["pk"]["S"], key["sk"]["S"]))
    if item is None:
        return None
    numbers = {name: {"N": str(item[name])} for name in ("format", "version")}
    return key | numbers | {"kind": {"S": item["kind"]}, "data": {"S": json.dumps(item["data"])}}


class Stub(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def answer(self, body: bytes, status: int = 200) -> None:
        lambda_headers = "Lambda-Runtime-Aws-Request-Id: 1\r\nLambda-Runtime-Deadline-Ms: 9999999999999"
        head = f"HTTP/1.1 {status} OK\r\n{lambda_headers}\r\nContent-Length: {len(body)}\r\n\r\n"
        self.wfile.write(head.encode() + body)

    def do_GET(self) -> None:
        if event := events.pop(self.headers["host"], None):
            self.answer(event)
        else:
            self.rfile.read(1)

    def do_POST(self) -> None:
        body = self.rfile.read(int(self.headers["content-length"]))
        if self.path.startswith("/2018"):
            answers.put((time.perf_counter(), body))
            return self.answer(b"{}", 202)
        call, found = json.loads(body), {}
        if "Key" in call and (item := find(call["Key"])):
            found["Item"] = item
        self.answer(json.dumps(found).encode())


class Server(ThreadingHTTPServer):
    def handle_error(self, request: Any, client_address: Any) -> None:
        if not isinstance(sys.exception(), OSError):
            super().handle_error(request, client_address)


def serve(tls: ssl.SSLContext | None) -> str:
    server = Server(("127.0.0.1", 0), Stub)
    if tls:
        server.socket = tls.wrap_socket(server.socket, server_side=True)
    threading.Thread(target=server.serve_forever, args=[3600], daemon=True).start()
    return f"127.0.0.1:{server.server_port}"


def certificates(folder: Path) -> ssl.SSLContext:
    """A root of our own beside the system's, and a certificate for loopback under it."""
    new = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1"
    leaf = "-addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE"
    for options in (
        "-subj /CN=root -keyout root.key -out root.pem",
        f"-subj /CN=stub -keyout stub.key -out stub.pem -CA root.pem -CAkey root.key {leaf}",
    ):
        subprocess.run(f"{new} {options}".split(), cwd=folder, check=True, capture_output=True)
    system = Path("/etc/ssl/certs/ca-certificates.crt").read_text()
    (folder / "bundle.pem").write_text(system + (folder / "root.pem").read_text())
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(folder / "stub.pem", folder / "stub.key")
    return context


def request(path: str, invoice: str) -> dict[str, Any]:
    event: dict[str, Any] = json.loads((ROOT / "events/pay-landing.json").read_text())
    event["path"], event["requestContext"]["path"] = path, f"/Prod{path}"
    event["multiValueQueryStringParameters"] = {"id": [invoice]}
    for name in ("developer_id", "user_id", "user_api_key"):
        event["multiValueHeaders"][name.replace("_", "-")] = [STORED["keys"][name]]
    return event


@dataclass
class Function:
    name: str
    command: list[str]
    event: dict[str, Any]


def start(function: Function, env: dict[str, str]) -> tuple[float, int]:
    """Milliseconds to the answer, and the peak of resident memory in kB."""
    runtime = serve(None)
    events[runtime] = json.dumps(function.event).encode()
    env = env | {"AWS_LAMBDA_RUNTIME_API": runtime}
    began = time.perf_counter()
    with subprocess.Popen(function.command, env=env, stdout=subprocess.DEVNULL) as process:
        try:
            ended, answer = answers.get(timeout=30)
            status = Path(f"/proc/{process.pid}/status").read_text()
        finally:
            process.kill()
    assert json.loads(answer)["statusCode"] == 200, answer
    return (ended - began) * 1000, int(status.split("VmHWM:")[1].split()[0])


def check_unwinding(bootstrap: Path, env: dict[str, str]) -> None:
    """Lambda's runtime library panics when the function has no name."""
    nameless = {name: value for name, value in env.items() if name != "AWS_LAMBDA_FUNCTION_NAME"}
    ended = subprocess.run([bootstrap], env=nameless, capture_output=True, timeout=30, check=False)
    assert ended.returncode == UNWOUND, f"{bootstrap} does not unwind: {ended}"


def main(lambdas: str, cache: str, folder: Path) -> None:
    env = {
        "PATH": os.environ["PATH"],
        "AWS_ACCESS_KEY_ID": "dummy",
        "AWS_SECRET_ACCESS_KEY": "dummy",
        "AWS_REGION": "us-east-1",
        "AWS_DEFAULT_REGION": "us-east-1",
        "AWS_EC2_METADATA_DISABLED": "true",
        "AWS_ENDPOINT_URL": f"https://{serve(certificates(folder))}",
        "AWS_LAMBDA_FUNCTION_NAME": "bench",
        "AWS_LAMBDA_FUNCTION_MEMORY_SIZE": "256",
        "AWS_LAMBDA_FUNCTION_VERSION": "1",
        "AWS_LAMBDA_HTTP_IGNORE_STAGE_IN_PATH": "true",
        "SSL_CERT_FILE": f"{folder}/bundle.pem",
        "AWS_CA_BUNDLE": f"{folder}/bundle.pem",
        "NODE_EXTRA_CA_CERTS": f"{folder}/root.pem",
        "NODE_PATH": f"{cache}/node_modules",
        "NODE_NO_WARNINGS": "1",
        "DUEBOOK_TABLE": "duebook",
        "DUEBOOK_BUCKET": "duebook",
        "DUEBOOK_TEST_LOCATIONS": "true",
        "DUEBOOK_STRIPE_URL": "http://127.0.0.1:9",
    }
    for name in ("invoices", "pay"):
        check_unwinding(Path(lambdas, name, "bootstrap"), env)

    invoice = STORED["plain_invoice"]
    peers = ROOT / "infra/bench/peers"
    peer_event = {"key": f"invoice#{invoice}"}
    functions = [
        Function(
            "invoices", [f"{lambdas}/invoices/bootstrap"], request(f"/v2/quickinvoices/{invoice}", invoice)
        ),
        Function("pay", [f"{lambdas}/pay/bootstrap"], request("/quickinvoice", invoice)),
        Function("Node", ["node", f"{peers}/handler.cjs"], peer_event),
        Function("Python", [sys.executable, f"{peers}/handler.py"], peer_event),
    ]
    rounds = [{function.name: start(function, env) for function in functions} for _ in range(RUNS + 1)]
    for function in functions:
        # The first round only fills the page cache.
        times, peaks = zip(*(starts[function.name] for starts in rounds[1:]), strict=True)
        median = statistics.median(times)
        memory = statistics.median(peaks) / 1024
        print(f"{function.name}: median {median:.1f} ms, p99 {max(times):.1f} ms, {memory:.1f} MB")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(sys.argv[1], sys.argv[2], Path(scratch))
