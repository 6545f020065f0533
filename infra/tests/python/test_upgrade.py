"""The manual's upgrade on MiniStack, from the stack of release 3f8f3f7 with that release's data in it.

The template, the table's items, the objects and the expected answers are the release's own, from its
recording. Its functions are not, since they would take too long to build: a stand-in that does nothing
holds their place. So this does not show old and new functions side by side.
"""

import contextlib
import hashlib
import json
import sqlite3
import zipfile

import emulator
import manual
import pytest
import simplify
from samtranslator.yaml_helper import yaml_parse
from support import FUNCTIONS, ROOT, as_recorded, follow, request

RECORDING = zipfile.ZipFile(ROOT / "infra/tests/fixtures/3f8f3f7/recording.zip")
STEPS = [step for step in json.loads(RECORDING.read("answers.json")) if "request" in step]
OBJECTS = "data/objects/duebook-files/"
PARAMETERS = {
    "Sender": "invoices@example.com",
    "AlarmEmail": "ops@example.com",
    "CreateIdentity": "domain",
    "AllowTestLocations": "true",
    "MailRate": "14",
    "MemoryMegabytes": "512",
}
# Values that were changed since. The upgrade must not bring them back.
SAVED_BY_GUIDED_DEPLOY = r"""
version = 0.1

[default.deploy.parameters]
stack_name = "duebook"
parameter_overrides = "Sender=\"invoices@example.com\" CreateIdentity=\"none\" MailRate=\"1\""
"""
DO_NOTHING = r"""
api=http://$AWS_LAMBDA_RUNTIME_API/2018-06-01/runtime/invocation
while headers=$(curl -sf --noproxy '*' -D - -o /dev/null "$api/next"); do
  id=$(echo "$headers" | tr -d '\r' | sed -n 's/^lambda-runtime-aws-request-id: //Ip')
  curl -sf --noproxy '*' -o /dev/null -d '{"batchItemFailures": []}' "$api/$id/response"
done
"""


def recorded_items(folder):
    with contextlib.closing(sqlite3.connect(RECORDING.extract("data/table.sqlite", folder))) as table:
        return [json.loads(text) for (text,) in table.execute("select item_json from duebook")]


def vault_key():
    """As `Folder::vault_key` derives it from a data folder's secret."""
    parts = [b"vault", RECORDING.read("data/secret").strip()]
    return hashlib.sha256(b"".join(len(part).to_bytes(8, "big") + part for part in parts)).hexdigest()


def fill(stack):
    """Copies the stored bytes as they are, with no code of duebook's in between."""
    outputs = stack.outputs()
    items = recorded_items(stack.folder)
    dynamo = stack.client("dynamodb")
    for start in range(0, len(items), 25):
        puts = [{"PutRequest": {"Item": item}} for item in items[start : start + 25]]
        assert not dynamo.batch_write_item(RequestItems={outputs["TableName"]: puts})["UnprocessedItems"]
    s3 = stack.client("s3")
    for name in RECORDING.namelist():
        if name.startswith(OBJECTS):
            s3.put_object(Bucket=outputs["BucketName"], Key=name[len(OBJECTS) :], Body=RECORDING.read(name))
    stack.client("secretsmanager").put_secret_value(SecretId=outputs["SecretId"], SecretString=vault_key())


@pytest.fixture(scope="module")
def upgraded(tmp_path_factory):
    """The stack, and its parameters and outputs before the upgrade."""
    with emulator.start(tmp_path_factory.mktemp("upgrade")) as stack:
        released = stack.adapted(yaml_parse(RECORDING.read("template.yaml").decode()))
        emulator.write_script(stack.folder / "idle/bootstrap", DO_NOTHING)
        for function in FUNCTIONS:
            properties = released["Resources"][f"{function.title()}Function"]["Properties"]
            properties["CodeUri"] = str(stack.folder / "idle")
        stack.deploy(released, **PARAMETERS)
        fill(stack)
        before = {"parameters": stack.parameters(), "outputs": stack.outputs()}

        stack.check_out(stack.adapted())
        (stack.clone / "samconfig.toml").write_text(SAVED_BY_GUIDED_DEPLOY)
        (upgrade,) = manual.blocks("Upgrade")
        for command in upgrade:
            stack.shell(command)
        yield stack, before


def recorded(part_of_path):
    steps = [step for step in STEPS if part_of_path in step["request"]["path"]]
    steps = [step for step in steps if step["request"]["method"] == "GET" and step["answer"]["status"] == 200]
    assert steps, part_of_path
    return steps


def test_parameters_and_data_stay_where_they_were(upgraded):
    stack, before = upgraded
    assert before["parameters"].items() >= PARAMETERS.items()
    assert stack.parameters().items() > before["parameters"].items()
    # The emulator gives an API another id when it gains a route. AWS does not.
    del before["outputs"]["BaseUrl"]
    assert stack.outputs().items() > before["outputs"].items()
    mappings = stack.client("lambda").list_event_source_mappings()["EventSourceMappings"]
    (stream,) = [each for each in mappings if "/stream/" in each["EventSourceArn"]]
    assert (stream["BatchSize"], stream["ParallelizationFactor"]) == (100, 1)


def test_the_books_files_and_encrypted_keys_answer_as_they_did(upgraded, monkeypatch):
    stack, _ = upgraded
    base = stack.outputs()["BaseUrl"]

    def ask(step):
        return request("GET", base + step["request"]["path"], 200, headers=step["request"]["headers"]).json()

    def balances(body):
        return {
            invoice["id"]: (invoice["amount_due"], invoice["remaining_balance"])
            for invoice in body["quickinvoices"]
        }

    for step in recorded("/v2/quickinvoices?page_size=1000"):
        assert balances(ask(step)) == balances(step["answer"]["body"]) != {}
    for step in recorded("/v2/reports/aging?as_of=2031-05-31"):
        owed = step["answer"]["body"]["aging"]
        assert as_recorded(ask(step)["aging"], owed) == owed
    file = recorded("/files/")[0]
    assert request("GET", follow("GET", base + file["request"]["path"]), 200).text == file["answer"]["body"]

    signed = recorded("/v1/api/invoice/")[0]
    monkeypatch.setenv("no_proxy", "*")
    simplify.api_base_sandbox_url = simplify.api_base_live_url = f"{base}/v1/api"
    simplify.public_key = signed["request"]["signer"]["public_key"]
    simplify.private_key = signed["request"]["signer"]["private_key"]
    invoice = signed["answer"]["body"]
    assert simplify.Invoice.find(invoice["id"]).amountDue == invoice["amountDue"]
    stack.duebook("verify")


def test_new_mail_goes_and_doctor_finds_the_releases_parked_jobs(upgraded):
    stack, _ = upgraded
    merchant = stack.merchant()
    merchant.wait_for_mail(merchant.invoice(email="new@example.com", send_email=1), "invoice")

    parked = [job for step in recorded("/v2/failedjobs") for job in step["answer"]["body"]["failedjobs"]]
    report = stack.duebook("doctor", check=False).stdout
    (line,) = [line for line in report.splitlines() if "are parked" in line]
    assert line.startswith("WRONG") and f"parked: {len(parked)}." in line and parked[0]["location_id"] in line
    assert "AccessLogs=create-role" in report
