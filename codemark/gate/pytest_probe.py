"""Runs as a plugin of the project's pytest: it logs each result, excuses tests, and selects them.

It imports nothing of codemark, and must run on every pytest that a project might use.
"""

import json
import os
from typing import Any

import pytest

_VARIABLE = "CODEMARK_PYTEST_PLAN"


class _Probe:
    def __init__(self, plan: Any) -> None:
        self._plan = plan
        self._only = set(plan["only"])
        self._excused = set(plan["excused"])

    def _log(self, event: str, name: str) -> None:
        with open(self._plan["log"], "ab", buffering=0) as log:
            log.write(json.dumps([event, name]).encode() + b"\n")

    def _excuses(self, report: Any) -> bool:
        if report.failed:
            self._log("failed", report.nodeid)
        return bool(report.failed and (self._plan["lenient"] or report.nodeid in self._excused))

    @pytest.hookimpl(hookwrapper=True, tryfirst=True)
    def pytest_runtest_makereport(self) -> Any:
        report = (yield).get_result()
        if self._excuses(report):
            report.outcome, report.wasxfail = "skipped", "left out of codemark's gate"
        elif report.passed and report.when == "call":
            self._log("passed", report.nodeid)

    @pytest.hookimpl(hookwrapper=True, tryfirst=True)
    def pytest_make_collect_report(self) -> Any:
        report = (yield).get_result()
        if self._excuses(report):
            report.outcome = "skipped"
            report.longrepr = (report.nodeid, 0, "left out of codemark's gate")

    @pytest.hookimpl(hookwrapper=True, tryfirst=True)
    def pytest_runtest_protocol(self, item: Any) -> Any:
        os.environ.pop(_VARIABLE, None)  # A test may run a pytest of its own.
        self._log("started", item.nodeid)
        yield
        self._log("finished", item.nodeid)

    def pytest_collection_modifyitems(self, items: Any) -> None:
        if self._only:
            items[:] = [i for i in items if self._only & {i.nodeid, i.nodeid.split("::")[0]}]


def pytest_configure(config: Any) -> None:
    if _VARIABLE not in os.environ:
        return
    with open(os.environ[_VARIABLE], encoding="utf-8") as file:
        plan = json.load(file)
    config.option.maxfail = plan["most"]
    root = str(getattr(config, "rootpath", None) or config.rootdir)
    files = sorted({os.path.join(root, name.split("::")[0]) for name in plan["only"]})
    if files and all(map(os.path.isfile, files)) and not config.getoption("pyargs", False):
        config.args[:] = files
    config.pluginmanager.register(_Probe(plan))
