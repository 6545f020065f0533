"""Reads `template.yaml`."""

from samtranslator.yaml_helper import yaml_parse
from support import ROOT


def load():
    return yaml_parse((ROOT / "template.yaml").read_text())


def resource_name(function):
    return f"{function.title()}Function"


def statements(template, function):
    """The grants that the template writes out for a function."""
    resources = template["Resources"]
    if function == "worker":
        return resources["WorkerRole"]["Properties"]["Policies"][0]["PolicyDocument"]["Statement"]
    return resources[resource_name(function)]["Properties"]["Policies"][0]["Statement"]


def listed(value):
    return value if isinstance(value, list) else [value]
