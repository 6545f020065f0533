"""The real template and function binaries on MiniStack. The tests share one stack, in this order."""

import fnmatch
import functools
import json
import re

import emulator
import pytest
import story
import template
import tour
from support import (
    BINARIES,
    FUNCTIONS,
    ROOT,
    Merchant,
    as_recorded,
    environment,
    eventually,
    follow,
    http,
    request,
    run,
)
from tour import PNG

FIXTURE = ROOT / "infra/tests/fixtures/format-1"


@pytest.fixture(scope="module")
def stack(tmp_path_factory):
    with emulator.start(tmp_path_factory.mktemp("stack")) as stack:
        stack.deploy(
            stack.adapted(),
            Sender="invoices@example.com",
            AlarmEmail="ops@example.com",
            CreateIdentity="domain",
            AllowTestLocations="true",
            MailRate="14",
            TrustedProxies="192.0.2.0/24,2001:db8::/32",
        )
        yield stack


@pytest.fixture(scope="module")
def merchant(stack):
    merchant = stack.merchant()
    merchant.add("productfile")
    return merchant


def test_a_laptops_backup_restores_into_the_new_stack_and_the_stacks_back_again(stack, tmp_path):
    stored = json.loads(FIXTURE.with_suffix(".json").read_text())
    stack.duebook("restore", "--from", FIXTURE.with_suffix(".zip"))
    moved = Merchant(stack.outputs()["BaseUrl"], stored["keys"])
    assert (
        request("GET", follow("GET", stored["file_url"].replace("BASE", moved.base)), 200).text == "The plan"
    )
    stack.duebook("backup", "--to", tmp_path / "stack.zip")
    restore = [BINARIES / "duebook", "restore", "--from", tmp_path / "stack.zip", "--data", tmp_path / "data"]
    run(restore, environment(DUEBOOK_PASSPHRASE=emulator.PASSPHRASE))
    # Last, since the first report starts a job that writes.
    ageing = "reports/aging?as_of=2131-05-02"
    owed = stored["answers"][ageing]
    assert as_recorded(moved.call("GET", ageing), owed) == owed


def test_the_main_job_through_api_gateway_with_a_reminder_fired_by_scheduler(stack):
    story.main_job(stack.merchant(), stack.inbox)


def test_binary_bodies_exports_and_unknown_routes_pass_the_gateway(merchant):
    logo = f"quickinvoicesettings/{merchant.location}/logo"
    url = merchant.call("POST", logo, files={"logo": ("logo.png", PNG)})["logo_url"]
    assert request("GET", url, 200).content == PNG
    merchant.add("transaction", action="sale", payment_method="cash", transaction_amount=5, tags=["a"])
    for name in ("quickinvoices", "transactions", "contacts"):
        export = follow("GET", f"{merchant.base}/v2/{name}?_format=csv", headers=merchant.headers)
        assert request("GET", export, 200).content.startswith(b"\xef\xbb\xbfid,")
    assert merchant.call("GET", "nothing/here", 404) == "Not Found"
    for path in ("/", "/health", "/docs", "/openapi.json"):
        request("GET", merchant.base + path, 200)
    request("GET", f"{merchant.base}/sandbox/inbox", 404)


@pytest.mark.parametrize(("source", "client"), [("192.0.2.7", "203.0.113.5"), ("203.0.113.9", "203.0.113.9")])
def test_only_a_trusted_proxy_can_name_the_client(stack, merchant, source, client):
    invoice = merchant.invoice()
    # The emulator's gateway takes the source from the header itself, so the function is invoked directly.
    event = json.loads((ROOT / "events/pay-landing.json").read_text())
    forwarded = f"198.51.100.1, 203.0.113.5, {source}"
    event["headers"]["X-Forwarded-For"] = forwarded
    event["multiValueHeaders"]["X-Forwarded-For"] = [forwarded]
    event["path"] = "/quickinvoice"
    event["multiValueQueryStringParameters"] = {"id": [invoice["id"]]}
    event["requestContext"]["identity"]["sourceIp"] = source
    assert stack.invoke("pay", event)["statusCode"] == 200
    expanded = merchant.call("GET", f"quickinvoices/{invoice['id']}?expand=quick_invoice_views")
    assert [view["remote_ip"] for view in expanded["quick_invoice_views"]] == [client]


def test_files_are_attached_mailed_refused_and_removed(stack, merchant):
    fields = {"location_id": merchant.location, "title": "T", "due_date": "2099-01-01", "item_list][A": "1"}
    fields |= {"email": "files@example.com", "attach_files_to_email": "1", "send_email": "1"}
    form = {f"quickinvoice[{name}]": value for name, value in fields.items()}
    invoice = merchant.call(
        "POST", "quickinvoices", 201, data=form, files={"quickinvoice[files][0]": ("a.png", PNG)}
    )
    merchant.wait_for_mail(invoice, "invoice")

    files = f"quickinvoices/{invoice['id']}/files"
    empty = merchant.add("upload", file_name="never-sent", file_size_bytes=1)["id"]
    merchant.call("POST", files, 422, json={"file": {"upload_id": empty}})
    merchant.invoice(422, upload_ids=[empty])
    file = merchant.call("POST", files, 201, json={"file": {"upload_id": merchant.upload("b.txt", b"b")}})
    signed = follow("GET", file["url"])
    merchant.call("DELETE", f"{files}/{file['id']}", 204)
    eventually("the object go", lambda: http.get(signed).status_code == 404)


def test_the_neighbours_and_a_secret_that_two_functions_share(stack, merchant):
    # A name under .invalid is never delegated, and the webhook is off, so nothing is sent.
    webhook = merchant.add("webhook", url="https://hooks.invalid/", is_active=0)
    assert webhook["secret"].startswith("whsec_")
    user = merchant.add("user", username="clerk")
    merchant.call("DELETE", f"users/{user['id']}", 204)
    contact = merchant.add("contact", last_name="Doe", email="doe@example.com")
    merchant.call("GET", "contacts?expand=created_user")
    invoice = merchant.invoice(contact_id=contact["id"], tags=["b"], send_email=1)
    merchant.call("PUT", f"quickinvoices/{invoice['id']}", json={"quickinvoice": {"invoice_number": "2"}})
    assert "Doe" in request("GET", invoice["pay_url"], 200).text
    assert len(merchant.call("GET", "quickinvoices?expand=tags,contact,quick_invoice_views&tags=b")) == 1
    merchant.wait_for_mail(invoice, "invoice")


def test_a_payment_for_two_invoices_leaves_credit_that_is_applied_after_a_merge(merchant):
    kept, duplicate = (merchant.add("contact", last_name="Roe")["id"] for _ in range(2))
    first, second = (merchant.invoice(contact_id=duplicate, item_list={"A": 10}) for _ in range(2))
    later = merchant.invoice(contact_id=kept, item_list={"A": 10})
    payment = merchant.add(
        "transaction",
        action="sale",
        payment_method="cash",
        transaction_amount="25",
        contact_id=duplicate,
        allocate="oldest_first",
    )
    assert [row["quick_invoice_id"] for row in payment["allocations"]] == [first["id"], second["id"]]
    merchant.call("POST", f"contacts/{kept}/merge", json={"merge": {"contact_id": duplicate}})
    assert merchant.call("POST", f"quickinvoices/{later['id']}/applycredit")["remaining_balance"] == "5.00"
    assert merchant.call("GET", f"contacts/{kept}/account")[0]["balance"] == "5.00"
    # A payment that is allocated whole deletes the row that says where credit is.
    whole = merchant.invoice(contact_id=kept, item_list={"A": 7})
    cash = {"action": "sale", "payment_method": "cash", "transaction_amount": "7"}
    merchant.add("transaction", **cash, allocations=[{"quick_invoice_id": whole["id"]}])
    receipt = f"{merchant.base}/v2/transactions/{payment['id']}/pdf"
    assert request("GET", receipt, 200, headers=merchant.headers | {"Accept": "*/*"}).content[:4] == b"%PDF"
    merchant.call("PUT", f"transactions/{payment['id']}", json={"transaction": {"action": "void"}})
    assert merchant.call("GET", f"contacts/{kept}/account")[0]["balance"] == "30.00"


def test_lists_reports_documents_doors_and_the_dashboard_over_snapshots(stack, monkeypatch):
    monkeypatch.setenv("no_proxy", "*")
    merchant = stack.merchant("owner@example.com")
    tour.apply_credit_at_issue(merchant)
    merchant.add("productfile")
    merchant.call("POST", f"quickinvoicesettings/{merchant.location}/logo", files={"logo": ("a.png", PNG)})
    merchant.invoice(contact_id=merchant.add("contact", last_name="Doe")["id"])
    tour.stripe(merchant)
    stack.duebook("rebuild")
    assert len(merchant.call("GET", "transactions")) == 3 and merchant.call("GET", "contacts")
    # Each list then has enough rows to ask for a fold.
    rows = "Title,Due,Total\n" + "A,2099-01-01,1\n" * 201
    started = merchant.call("POST", "imports", 202, data=rows)
    eventually(
        "the import", lambda: merchant.call("GET", f"imports/{started['id']}")["status"] == "done", 240
    )
    assert merchant.call("GET", "quickinvoices")
    for part in (tour.reports, tour.statement, tour.documents, tour.doors):
        part(merchant)
    for part in (tour.quotes, tour.portal, tour.month_end):
        part(merchant)
    tour.dashboard(merchant, "owner@example.com", stack.inbox)
    needed = stack.recorders["worker"].needed
    eventually(
        "a fold", lambda: [it for it in needed.copy() if it[0] == "s3:PutObject" and "/snapshots/" in it[1]]
    )
    stack.duebook("verify")


def test_a_bounce_published_to_the_topic_reaches_the_log_and_the_blacklist(stack, merchant):
    invoice = merchant.invoice(email="gone@example.com", send_email=1)
    mail = merchant.wait_for_mail(invoice, "invoice")
    # The emulator's SES publishes no events, so this stands in for it.
    event = json.loads(json.loads((ROOT / "events/worker-bounce.json").read_text())["Records"][0]["body"])
    event["mail"]["tags"] |= {"location": [merchant.location], "mail": [mail["id"]]}
    stack.client("sns").publish(TopicArn=stack.physical("MailTopic"), Message=json.dumps(event))
    eventually("the bounce", lambda: merchant.mail_log(invoice)[0]["status"] == "bounced")
    assert [it["email"] for it in merchant.call("GET", "emailblacklists")] == ["gone@example.com"]


def test_the_sweep_logs_the_metrics_that_the_alarms_watch(stack):
    sweep = stack.client("scheduler").get_schedule(
        Name=stack.physical("Sweep").split("/")[-1], GroupName=stack.physical("Schedules")
    )
    assert stack.invoke("worker", json.loads(sweep["Target"]["Input"])) == {"batchItemFailures": []}
    lines = eventually("the metrics", lambda: [it for it in stack.logs() if "CloudWatchMetrics" in it])
    metrics = json.loads(lines[-1])
    (definition,) = metrics["_aws"]["CloudWatchMetrics"]
    alarms = [
        it["Properties"] for it in template.load()["Resources"].values() if it["Type"].endswith("::Alarm")
    ]
    watched = {it["MetricName"] for it in alarms if it["Namespace"] == definition["Namespace"]}
    assert watched == {it["Name"] for it in definition["Metrics"]} and watched <= metrics.keys()
    assert (metrics["Stack"], metrics["ParkedJobs"]) == (emulator.NAME, 0)
    logged = [json.loads(it) for it in stack.logs() if it.startswith('{"timestamp"')]
    assert logged and all(it["span"]["request_id"] for it in logged if "path" in it)
    assert [it for it in logged if it["level"] != "INFO"] == []


def test_doctor_finds_what_is_wrong(stack):
    def problems():
        report = stack.duebook("doctor", check=False)
        assert report.returncode == 1
        return [line for line in report.stdout.splitlines() if line.startswith("WRONG")]

    # The emulator never verifies DKIM.
    (unsigned,) = problems()
    assert "not signed" in unsigned

    ses = stack.client("sesv2")
    details = {"MailType": "TRANSACTIONAL", "WebsiteURL": "https://example.com"}
    ses.put_account_details(**details, ProductionAccessEnabled=False)
    ses.delete_email_identity(EmailIdentity="example.com")
    stack.client("sqs").send_message(QueueUrl=stack.physical("DeadLetters"), MessageBody="{}")
    causes = ["in its sandbox", "not verified", "dead-letter queue: 1"]
    assert all(cause in line for cause, line in zip(causes, problems(), strict=True))

    ses.put_account_details(**details, ProductionAccessEnabled=True)
    ses.create_email_identity(EmailIdentity="example.com")


def grants(stack, function):
    """The (action, resource pattern) pairs of the unadapted template."""
    account = {"AWS::Partition": "aws", "AWS::Region": "us-east-1", "AWS::AccountId": "000000000000"}
    arns = {"SchedulerRole": "arn:aws:iam::000000000000:role/"}

    @functools.cache
    def value(name):
        logical, _, attribute = name.partition(".")
        if attribute == "Value":
            return stack.client("ssm").get_parameter(Name=stack.physical(logical))["Parameter"]["Value"]
        return account.get(name) or (arns.get(logical, "") if attribute else "") + stack.physical(logical)

    def resolve(resource):
        ((kind, text),) = resource.items()
        text = text if kind == "Fn::Sub" else "${" + ".".join(template.listed(text)) + "}"
        return re.sub(r"\$\{(.+?)\}", lambda name: value(name[1]), text)

    statements = template.statements(template.load(), function)
    return {
        (action, resolve(it))
        for each in statements
        for action in template.listed(each["Action"])
        for it in template.listed(each["Resource"])
    }


# Grants that no recorded call shows, each with what uses it.
ABANDONED_FILE = {"s3:DeleteObject .*/files/": "an attachment whose invoice then fails to be stored"}
OLD_INVOICE = {"dynamodb:(Query|BatchGetItem)": "building the book of an invoice of format 1"}
MISSING_SNAPSHOT = {"s3:ListBucket": "a snapshot that is missing after a restore"}
STRIPE_PAGE = {"secretsmanager:": "expiring a page that is open at Stripe"}
LONG_JOURNAL = {"s3:AbortMultipartUpload": "a journal of over 5 MB whose upload fails"}
UNSEEN = {
    "worker": {
        "logs:": "Lambda itself",
        "sqs:": "Lambda's poller, and its dead letters",
        "dynamodb:DescribeStream": "Lambda's poller",
        "dynamodb:GetRecords": "Lambda's poller",
        "dynamodb:GetShardIterator": "Lambda's poller",
        "dynamodb:ListStreams": "Lambda's poller",
        "s3:DeleteObject .*/(staging|logos|snapshots)/": "cleaning jobs, an hour later",
        "s3:AbortMultipartUpload": "an archive of over 5 MB whose upload fails",
        "s3:ListBucket": "an object that went a moment ago",
    },
    "pay": OLD_INVOICE | {"s3:ListBucket": "a logo that was replaced a moment ago"},
    "reports": OLD_INVOICE | LONG_JOURNAL,
    "documents": OLD_INVOICE | {"s3:ListBucket": "the same", "dynamodb:PutItem": "asking for a fold"},
    "invoices": ABANDONED_FILE | STRIPE_PAGE,
    "dashboard": ABANDONED_FILE | LONG_JOURNAL,
    "files": ABANDONED_FILE | OLD_INVOICE,
    "accounts": MISSING_SNAPSHOT,
    "payments": MISSING_SNAPSHOT,
    "quaderno": ABANDONED_FILE | MISSING_SNAPSHOT | STRIPE_PAGE,
    "simplify": MISSING_SNAPSHOT,
    "kvass": MISSING_SNAPSHOT | STRIPE_PAGE,
}


@pytest.mark.parametrize("function", FUNCTIONS)
def test_each_function_is_granted_what_it_called_and_no_more(stack, function):
    granted, needed = grants(stack, function), stack.recorders[function].needed

    def covers(grant, need):
        return grant[0] == need[0] and fnmatch.fnmatchcase(need[1], grant[1])

    assert needed and [need for need in needed if not any(covers(grant, need) for grant in granted)] == []
    unused = [" ".join(grant) for grant in granted if not any(covers(grant, need) for need in needed)]
    unexplained = [it for it in unused if not any(re.match(known, it) for known in UNSEEN.get(function, {}))]
    assert not unexplained, ", ".join(unexplained)


def test_a_create_fails_once_its_grant_is_taken_away(stack, merchant):
    merchant.invoice()
    weakened = stack.adapted()
    template.statements(weakened, "invoices")[0]["Action"].remove("dynamodb:PutItem")
    stack.deploy(weakened)
    merchant.invoice(500)
    assert eventually(
        "the refusal",
        lambda: [it for it in stack.logs() if "not authorized to perform: dynamodb:PutItem" in it],
    )
    assert merchant.call("GET", "quickinvoices")
