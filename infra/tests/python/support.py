"""Processes on loopback, and a merchant who talks to one of them."""

import contextlib
import json
import os
import re
import signal
import socket
import subprocess
import time
from pathlib import Path

import requests

ROOT = Path(__file__).resolve().parents[3]
# The folder with `duebook` and the function binaries, and the one with `sam` and `cargo-lambda`.
BINARIES = Path(os.environ["DUEBOOK_BINARIES"])
TOOLS = Path(os.environ["DUEBOOK_TOOLS"])
FUNCTIONS = sorted(folder.name for folder in (ROOT / "functions").iterdir())

http = requests.Session()
http.trust_env = False


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def environment(aws="http://127.0.0.1:9", **more):
    """This environment, with AWS clients that can reach only `aws`."""
    kept = {name: value for name, value in os.environ.items() if not name.startswith(("AWS_", "DUEBOOK_"))}
    return kept | {
        "PATH": f"{TOOLS}{os.pathsep}{os.environ['PATH']}",
        "AWS_ACCESS_KEY_ID": "test",
        "AWS_SECRET_ACCESS_KEY": "test",
        "AWS_REGION": "us-east-1",
        "AWS_DEFAULT_REGION": "us-east-1",
        "AWS_EC2_METADATA_DISABLED": "true",
        "AWS_CONFIG_FILE": os.devnull,
        "AWS_SHARED_CREDENTIALS_FILE": os.devnull,
        "AWS_ENDPOINT_URL": aws,
        "DUEBOOK_STRIPE_URL": "http://127.0.0.1:9",
        "SAM_CLI_TELEMETRY": "0",
        "NO_PROXY": "*",
        **more,
    }


def sam_environment(folder, aws="http://127.0.0.1:9"):
    """A recent version check keeps the SAM CLI from asking the package index."""
    (folder / "metadata.json").write_text(json.dumps({"lastVersionCheck": time.time()}))
    return environment(aws, __SAM_CLI_APP_DIR=str(folder), DOCKER_HOST=f"unix://{folder}/no-docker.sock")


def run(command, env=None, check=True, cwd=None):
    done = subprocess.run(
        command, env=env or environment(), cwd=cwd, capture_output=True, text=True, timeout=900
    )
    assert not check or done.returncode == 0, done.stdout[-6000:] + done.stderr[-3000:]
    return done


@contextlib.contextmanager
def running(command, log, env=None, cwd=None):
    """Runs it in a process group of its own, and ends that group afterwards."""
    with log.open("w") as output:
        process = subprocess.Popen(
            command, env=env or environment(), cwd=cwd, stdout=output, stderr=output, start_new_session=True
        )
    try:
        yield process
    finally:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGTERM)
            with contextlib.suppress(subprocess.TimeoutExpired):
                process.wait(10)
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def eventually(what, look, seconds=90):
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        with contextlib.suppress(requests.ConnectionError):
            if found := look():
                return found
        time.sleep(0.25)
    raise AssertionError(f"never saw {what}")


@contextlib.contextmanager
def fake_stripe(folder):
    log = folder / "stripe.log"
    with running([BINARIES / "fake-stripe"], log):
        yield eventually("the fake start", lambda: re.search(r"(http://127\S+)\n", log.read_text()))[1]


def request(method, url, status, **more):
    assert url.startswith("http://127.0.0.1:"), f"{url} is not on loopback"
    reply = http.request(method, url, allow_redirects=False, timeout=120, **more)
    assert status in (None, reply.status_code), f"{method} {url}: {reply.status_code} {reply.text[-600:]}"
    return reply


def follow(method, url, **more):
    return request(method, url, 303, **more).headers["location"]


class Merchant:
    def __init__(self, base, keys):
        self.base, self.location, self.keys = base, keys["location_id"], keys
        self.headers = {
            name.replace("_", "-"): keys[name] for name in ("developer_id", "user_id", "user_api_key")
        }

    def call(self, method, path, status=200, **more):
        """Returns what is under the answer's root."""
        reply = request(method, f"{self.base}/v2/{path}", status, headers=self.headers, **more)
        return next(iter(reply.json().values())) if reply.content else None

    def add(self, root, status=201, **fields):
        return self.call("POST", f"{root}s", status, json={root: {"location_id": self.location, **fields}})

    def invoice(self, status=201, **fields):
        least = {"title": "Work", "due_date": "2099-01-01", "item_list": {"Work": "100.00"}}
        return self.add("quickinvoice", status, **least | fields)

    def configure(self, **fields):
        return self.call("PUT", f"quickinvoicesettings/{self.location}", json={"quickinvoicesetting": fields})

    def upload(self, name, content):
        upload = self.add("upload", file_name=name, file_size_bytes=len(content))
        request("PUT", upload["url"], 200, data=content, headers=upload["headers"])
        return upload["id"]

    def pay(self, invoice, amount):
        gateway = follow(
            "POST", f"{self.base}/quickinvoice/{invoice['id']}/pay", data={"amount": amount, "method": "cc"}
        )
        back = follow("POST", gateway, data={"card_number": "4111111111111111"})
        assert "was received" in request("GET", back, 200).text

    def mail_log(self, invoice):
        return self.call("GET", f"maillogs?quick_invoice_id={invoice['id']}&sort=created_ts")

    def wait_for_mail(self, invoice, kind, seconds=90):
        def sent():
            return [
                mail for mail in self.mail_log(invoice) if mail["kind"] == kind and mail["status"] != "failed"
            ]

        return eventually(f"the {kind} mail", sent, seconds)[0]


def as_recorded(rows, recorded):
    """The rows without the fields that were added since the recording."""
    return [{name: row[name] for name in old} for row, old in zip(rows, recorded, strict=True)]
