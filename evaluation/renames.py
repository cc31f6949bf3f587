"""Print renames drawn at random from the three projects, as a table to be judged."""

from __future__ import annotations

import random
import re
import tempfile
from pathlib import Path

from codemark import Key
from codemark.config import Config
from codemark.gate.gate import Gate
from codemark.gate.record import Record
from codemark.marking.guiding import guide
from codemark.marking.selection import Selection
from codemark.models.choice import ModelChoice
from codemark.progress import Progress
from codemark.signal.space import UNTAGGED, Signal
from evaluation.common import parser
from evaluation.corpora import PROJECTS


def main() -> None:
    config, key = Config(model=parser(__doc__).parse_args().model), Key.generate()
    rows = []
    for project in PROJECTS:
        with tempfile.TemporaryDirectory() as name:
            root = project.copy_to(Path(name).resolve())
            selection = Selection(root, config, Record(root, key, UNTAGGED))
            selection.add(root / project.package)
            selection.survey()
            files = selection.files
            model = ModelChoice(config, [file.text.source for file in files], print)
            guide(files, Gate(files, config, None, None), Signal(key), model, config, Progress())
        for job in (job for file in files for job in file.pending):
            code = re.sub(r'(?s)""".*?"""', "", job.accepted.text.decode())
            for rename in job.accepted.renames:
                if line := re.search(rf"(?m)^.*(?<![\w.\"']){rename.new}\b.*", code):
                    shown = line[0].strip()[:72].replace("|", "\\|").replace("`", "'")
                    rows.append(
                        f"| {job.unit.name} | `{rename.old}` | `{rename.new}` | `{shown}` |"
                    )
    print(f"100 of {len(rows)} renames", *random.sample(rows, 100), sep="\n")


if __name__ == "__main__":
    main()
