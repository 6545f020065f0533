"""The local server, held against its OpenAPI document and against another signer's library."""

import json
import os
import re
import sys
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import pytest
from standardwebhooks import Webhook, WebhookVerificationError
from support import eventually, request, run

CHECKS = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"
# Every generated destination is replaced, so that the server posts only to a closed loopback port.
# Generated ids are replaced by real ones, so that requests get past validation.
HOOKS = """
import schemathesis

@schemathesis.hook
def before_call(context, case, kwargs):
    for fields in case.body.values() if isinstance(case.body, dict) else []:
        if isinstance(fields, dict):
            if isinstance(fields.get("url"), str):
                fields["url"] = "http://127.0.0.1:9/"
            for name, own in OWN.items():
                if isinstance(fields.get(name), str) and len(fields[name]) >= 24:
                    fields[name] = own
    if case.path.startswith(("/v2/locations/", "/v2/quickinvoicesettings/", "/v2/gateways/")):
        case.path_parameters["id"] = OWN["location_id"]
"""


def test_schemathesis_finds_no_server_error_and_no_answer_off_its_schema(merchant, tmp_path):
    merchant.add("productfile")
    contact = merchant.add("contact", last_name="Doe", email="doe@example.com")
    invoice = merchant.invoice(
        contact_id=contact["id"],
        tags=["a"],
        send_email=1,
        allow_partial_pay=1,
        upload_ids=[merchant.upload("a", b"a")],
    )
    request("GET", invoice["pay_url"], 200)
    merchant.pay(invoice, "1")
    merchant.add("emailblacklist", email="doe@example.com")
    own = {"location_id": merchant.location, "contact_id": contact["id"], "quick_invoice_id": invoice["id"]}
    (tmp_path / "hooks.py").write_text(f"OWN = {own!r}\n{HOOKS}")

    command = [
        Path(sys.executable).with_name("schemathesis"),
        "run",
        f"{merchant.base}/openapi.json",
        "--checks",
        CHECKS,
    ]
    command += [part for name, value in merchant.headers.items() for part in ("-H", f"{name}: {value}")]
    # Replacing the caller's own key would turn the rest of the run into 401s.
    command += [
        "--exclude-path-regex",
        "generateuserapikey",
        "--phases",
        "examples,fuzzing",
        "--seed",
        "2031",
    ]
    command += [
        "--max-examples",
        os.environ.get("SCHEMATHESIS_EXAMPLES", "12"),
        "--suppress-health-check",
        "all",
        "--no-color",
    ]
    report = run(
        command,
        os.environ | {"SCHEMATHESIS_HOOKS": "hooks", "PYTHONPATH": str(tmp_path), "NO_PROXY": "*"},
        cwd=tmp_path,
    ).stdout
    print(report)
    assert int(re.search(r"(\d+) generated", report)[1]) > 500
    assert (tmp_path / "server.log").read_text().count("status=201") > 30, (
        "many generated records were accepted"
    )


def test_the_standard_webhooks_library_accepts_our_signature(merchant):
    received = []

    class Receiver(BaseHTTPRequestHandler):
        def do_POST(self):
            received.append((self.rfile.read(int(self.headers["content-length"])), dict(self.headers)))
            self.send_response_only(204)
            self.end_headers()

    with HTTPServer(("127.0.0.1", 0), Receiver) as server:
        threading.Thread(target=server.handle_request, daemon=True).start()
        verifier = Webhook(merchant.add("webhook", url=f"http://127.0.0.1:{server.server_port}/")["secret"])
        invoice = merchant.invoice(title="Grüße")
        ((body, headers),) = eventually("the webhook", lambda: received)
    assert verifier.verify(body, headers)["data"]["id"] == invoice["id"]
    with pytest.raises(WebhookVerificationError):
        verifier.verify(json.dumps(json.loads(body) | {"type": "invoice.paid"}), headers)
