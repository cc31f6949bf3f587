"""Guided marking of MBJSP, each task in a file of its own, with no test as a gate."""

from __future__ import annotations

import json
import tempfile
from pathlib import Path

from codemark import Key
from evaluation.common import codemark, parser
from evaluation.corpora import Task, tasks
from evaluation.javascript_tools import node, toolbox
from evaluation.measures import auroc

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


def passing(programs: dict[Task, str]) -> list[Task]:
    given = json.dumps([f"{program}\n{task.test}" for task, program in programs.items()])
    verdicts = json.loads(node("node", "-e", _RUNNER, cwd=toolbox(), stdin=given).stdout)
    return [task for task, passed in zip(programs, verdicts, strict=True) if passed]


def main() -> None:
    options = parser(__doc__, data=True)
    options.add_argument("--keys", type=int, default=1)
    arguments = options.parse_args()
    sound = passing({task: task.program for task in tasks(arguments.data, "mbjsp")})
    for _ in range(arguments.keys):
        with tempfile.TemporaryDirectory() as name:
            folder, key = Path(name), Key.generate()
            paths = {task: folder / f"task{task.number}.js" for task in sound}
            for task, path in paths.items():
                path.write_bytes(task.program.encode())
            before = codemark(key, "verify", ".", cwd=folder)["files"]
            marked = codemark(
                key, "mark", ".", "--model", arguments.model, "--no-tests", cwd=folder
            )
            after = codemark(key, "verify", ".", cwd=folder)["files"]
            passed = passing({task: path.read_text("utf-8") for task, path in paths.items()})
            changed = sum(file["status"] == "marked" for file in marked["files"])
            area = auroc(*([file["log10_p"] for file in files] for files in (after, before)))
            failing = [task.number for task in sound if task not in passed]
            print(f"{len(sound)} tasks, {changed} changed, failing: {failing}, AUROC {area:.3f}")


if __name__ == "__main__":
    main()
