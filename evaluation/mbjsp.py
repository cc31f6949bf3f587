"""Run MBJSP's tests."""

from __future__ import annotations

import json
from collections.abc import Sequence

from evaluation.corpora import Task
from evaluation.javascript_tools import node, toolbox

# A context of its own for each task is as clean as a process, and a hundred times quicker.
_RUNNER = """
const vm = require("vm"), fs = require("fs");
const lodash = new vm.Script(fs.readFileSync(require.resolve("lodash/lodash.min.js"), "utf8"));
const passes = (program) => {
  const context = vm.createContext({ console: { log() {} } });
  lodash.runInContext(context);
  const library = context._;
  delete context._;
  context.require = (name) => (name === "lodash" ? library : require(name));
  try {
    vm.runInContext(`(function () {${program}\\n})()`, context, { timeout: 2000 });
    return true;
  } catch {
    return false;
  }
};
console.log(JSON.stringify(JSON.parse(fs.readFileSync(0, "utf8")).map(passes)));
"""


def verdicts(attempts: Sequence[tuple[Task, str]]) -> list[bool]:
    """Whether each program passes its task's test."""
    given = json.dumps([f"{program}\n{task.test}" for task, program in attempts])
    return list(json.loads(node("node", "-e", _RUNNER, cwd=toolbox(), stdin=given).stdout))
