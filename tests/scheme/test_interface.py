"""Whatever a program could use in a release is still there."""

import dataclasses
import inspect
import json
import re
from pathlib import Path

import pytest
import yaml

import codemark
from codemark.languages import rule_names
from codemark.project.config import Config

RELEASED = json.loads(Path(__file__).with_name("interface.json").read_text("utf-8"))


def missing(released, present):
    return set(released.split()) - set(present)


def field_paths(value, above=""):
    for item in value if isinstance(value, list) else [value]:
        for name, inner in item.items() if isinstance(item, dict) else ():
            yield above + name
            yield from field_paths(inner, f"{above}{name}.")


@pytest.mark.parametrize("command", RELEASED["flags"])
def test_flags(cli, command):
    offered = re.findall(r"--[a-z-]+", cli(command, "--help").stdout)
    assert not missing(RELEASED["flags"][command], offered)


@pytest.mark.parametrize("command", RELEASED["fields"])
def test_json_fields(run, command):
    assert not missing(RELEASED["fields"][command], field_paths(run(*command.split())))


def test_settings_rules_and_hooks():
    hooks = yaml.safe_load((Path(__file__).parents[2] / ".pre-commit-hooks.yaml").read_text())
    assert not missing(RELEASED["hooks"], (hook["id"] for hook in hooks))
    assert not missing(RELEASED["settings"], (field.name for field in dataclasses.fields(Config)))
    assert not missing(RELEASED["rules"], rule_names())


def test_the_python_api():
    assert all(getattr(codemark, name) for name in RELEASED["names"].split())
    for name, arguments in RELEASED["arguments"].items():
        assert not missing(arguments, inspect.signature(getattr(codemark, name)).parameters)
