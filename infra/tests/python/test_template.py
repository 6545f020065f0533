"""What can be checked of the template and the function packages without deploying them."""

import json
import re
import tomllib

import manual
import template
from samtranslator.translator.transform import transform
from support import FUNCTIONS, ROOT, run, sam_environment


def test_the_template_and_its_translated_form_pass_cfn_lint(tmp_path, monkeypatch):
    env = sam_environment(tmp_path)
    for name, value in env.items():
        monkeypatch.setenv(name, value)
    assert "is a valid SAM Template" in run(["sam", "validate", "--lint"], env, cwd=ROOT).stdout

    # A cycle through the API shows only after translation.
    packaged = template.load()
    for function in FUNCTIONS:
        packaged["Resources"][template.resource_name(function)]["Properties"]["CodeUri"] = (
            f"s3://bucket/{function}"
        )
    translated = transform(packaged, {}, managed_policy_loader=None)
    (tmp_path / "translated.json").write_text(json.dumps(translated))
    run(["cfn-lint", tmp_path / "translated.json"], env)
    (stage,) = [it["Properties"] for it in translated["Resources"].values() if it["Type"].endswith("::Stage")]
    assert stage["StageName"] == "Prod"
    # The emulator knows neither access logs nor a firewall's association.
    assert "${AccessLog}" in json.dumps(stage["AccessLogSetting"])
    assert "${ApiProdStage}" in json.dumps(translated["Resources"]["FirewallAssociation"])


def test_what_emulators_forgive():
    loaded = template.load()
    resources = {name: it.get("Properties", {}) for name, it in loaded["Resources"].items()}
    worker = resources["WorkerFunction"]
    assert resources["Api"]["BinaryMediaTypes"] == ["*~1*"] and "Cors" not in resources["Api"]
    assert loaded["Globals"]["Function"]["Timeout"] < 29
    assert worker["Timeout"] < 6 * 60, "a job's lease is six minutes"
    assert resources["MailReports"]["VisibilityTimeout"] >= 6 * worker["Timeout"]
    assert resources["MailSubscription"]["RawMessageDelivery"] is True
    assert resources["Table"]["PointInTimeRecoverySpecification"]["PointInTimeRecoveryEnabled"] is True
    assert "ReservedConcurrentExecutions" not in json.dumps(loaded)
    assert "resolve:" not in json.dumps(loaded), "a dynamic reference would put a secret in the environment"
    for function in FUNCTIONS:
        for statement in template.statements(loaded, function):
            assert "*" not in "".join(template.listed(statement["Action"])) and statement["Resource"] != "*"


def test_a_function_that_reads_objects_can_tell_a_missing_one():
    loaded = template.load()
    for function in FUNCTIONS:
        statements = template.statements(loaded, function)
        actions = {action for statement in statements for action in template.listed(statement["Action"])}
        assert ("s3:GetObject" in actions) == ("s3:ListBucket" in actions), function


def test_every_function_can_build_an_old_invoices_book_and_all_that_write_can_check_the_closing_date():
    """The stack's tests do not lead each of them to an invoice of format 1."""
    loaded = template.load()
    for function in FUNCTIONS:
        statements = template.statements(loaded, function)
        actions = {action for statement in statements for action in template.listed(statement["Action"])}
        assert {"dynamodb:GetItem", "dynamodb:BatchGetItem", "dynamodb:Query"} <= actions, function
        assert ("dynamodb:ConditionCheckItem" in actions) == (function != "documents"), function


def test_the_bucket_drops_an_archive_only_after_its_job_should_have():
    limits = (ROOT / "shared/domain/src/limits.rs").read_text()
    days = int(re.search(r"ARCHIVE_DAYS: i64 = (\d+);", limits)[1])
    rules = template.load()["Resources"]["Bucket"]["Properties"]["LifecycleConfiguration"]["Rules"]
    by_prefix = {rule.get("Prefix"): rule for rule in rules}
    assert by_prefix["archives/"]["ExpirationInDays"] == days + 1
    assert by_prefix["archives/"]["NoncurrentVersionExpiration"] == {"NoncurrentDays": 1}
    assert by_prefix[None]["AbortIncompleteMultipartUpload"] == {"DaysAfterInitiation": 1}


def test_each_function_has_its_own_memory():
    loaded = template.load()
    for function in FUNCTIONS:
        name = f"{function.title()}Memory"
        size = loaded["Resources"][template.resource_name(function)]["Properties"]["MemorySize"]
        assert size == {"Fn::If": [f"Has{name}", {"Ref": name}, {"Ref": "MemoryMegabytes"}]}
        assert loaded["Conditions"][f"Has{name}"] == {"Fn::Not": [{"Fn::Equals": [{"Ref": name}, "0"]}]}


def test_no_log_or_sample_holds_a_path_a_query_or_a_key():
    resources = template.load()["Resources"]
    line = resources["Api"]["Properties"]["AccessLogSetting"]["Fn::If"][1]["Format"]
    assert "\n" not in line, "API Gateway takes only one line"
    assert {value.removeprefix("$context.") for value in json.loads(line).values()} == {
        "requestId",
        "requestTime",
        "identity.sourceIp",
        "httpMethod",
        "resourcePath",
        "status",
        "responseLatency",
        "integration.status",
        "error.responseType",
    }
    text = json.dumps(resources)
    assert set(re.findall(r'"SampledRequestsEnabled": (\w+)', text)) == {"false"}
    assert "DataTraceEnabled" not in text and "LoggingLevel" not in text


def test_the_worker_leaves_room_for_requests_and_hears_of_every_end_of_a_mail():
    resources = template.load()["Resources"]
    events = resources["WorkerFunction"]["Properties"]["Events"]
    assert events["NewJobs"]["Properties"]["ParallelizationFactor"] == 1
    assert events["Reports"]["Properties"]["ScalingConfig"] == {"MaximumConcurrency": 2}
    reported = resources["MailEvents"]["Properties"]["EventDestination"]["MatchingEventTypes"]
    assert set(reported) == {"bounce", "complaint", "delivery", "reject"}


def test_every_alarm_also_says_when_it_is_over():
    resources = template.load()["Resources"].values()
    alarms = [resource["Properties"] for resource in resources if resource["Type"].endswith("::Alarm")]
    assert alarms and all(each["OKActions"] == each["AlarmActions"] == [{"Ref": "Alarms"}] for each in alarms)


def test_the_manual_lists_every_parameter():
    rows = re.findall(r"^\| (`.*?) \|", manual.DEPLOY, re.MULTILINE)
    assert set(re.findall(r"`(\w+)`", " ".join(rows))) == set(template.load()["Parameters"])


def test_a_release_build_unwinds():
    """cargo-lambda makes a panic abort unless the profile says otherwise, and CI builds no release."""
    assert tomllib.loads((ROOT / "Cargo.toml").read_text())["profile"]["release"]["panic"] == "unwind"


def test_no_function_links_the_embedded_services_and_only_two_the_typesetter():
    def links(*packages):
        tree = run(
            [
                "cargo",
                "tree",
                "--locked",
                "-e",
                "normal",
                "--prefix",
                "none",
                *(f"-p{it}" for it in packages),
            ],
            cwd=ROOT,
        )
        return {line.split()[0] for line in tree.stdout.splitlines() if line}

    local_only = {"duebook", "dynoxide-rs", "libsqlite3-sys", "s3s", "s3s-fs", "lettre"}
    assert local_only <= links("duebook")
    assert local_only & links(*(f"duebook-{function}" for function in FUNCTIONS)) == set()
    assert [it for it in FUNCTIONS if "typst" in links(f"duebook-{it}")] == ["documents", "worker"]
