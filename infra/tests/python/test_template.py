"""What can be checked of the template and the function packages without deploying them."""

import json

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
    stages = [
        it["Properties"]["StageName"]
        for it in translated["Resources"].values()
        if it["Type"].endswith("::Stage")
    ]
    assert stages == ["Prod"]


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
