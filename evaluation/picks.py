"""Pick a project's real commits, one after another, onto its marked release.

Each is also tried with plain `git cherry-pick` on the marked code, and is applied to an unmarked
twin. The project's tests run after every commit, and in the twin too if they fail.
"""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

from codemark import Key
from evaluation.common import parser, positive

_IDENTITY = {
    f"GIT_{role}_{field}": value
    for role in ("AUTHOR", "COMMITTER")
    for field, value in (("NAME", "benchmark"), ("EMAIL", "benchmark@example.invalid"))
}


class Checkout:
    def __init__(self, folder: Path, variables: dict[str, str]) -> None:
        self._folder, self._variables = folder, os.environ | _IDENTITY | variables

    def run(self, *command: str) -> subprocess.CompletedProcess[str]:
        return subprocess.run(
            command, cwd=self._folder, env=self._variables, capture_output=True, text=True
        )

    def must(self, *command: str) -> str:
        if (done := self.run(*command)).returncode:
            sys.exit(f"{' '.join(command)}: {done.stdout}{done.stderr}")
        return done.stdout

    def git_picks(self, commit: str) -> bool:
        done = self.run("git", "cherry-pick", "--mainline=1", "--keep-redundant-commits", commit)
        return done.returncode == 0


def main() -> None:
    options = parser(__doc__)
    options.add_argument("repository", help="a folder or a URL to clone")
    options.add_argument("--last", default="HEAD", metavar="REF", help="the last commit to pick")
    options.add_argument("--commits", type=positive, default=40, help="along the first parents")
    options.add_argument("--test-command", required=True, metavar="CMD", help="run by the shell")
    options.add_argument("--profile", choices=("plain", "dense"), default="plain")
    options.add_argument(
        "--marker",
        default=sys.executable,
        metavar="PYTHON",
        help="whose codemark marks the release",
    )
    arguments = options.parse_args()
    variables = {"CODEMARK_KEY": Key.generate().secret.hex(), "CODEMARK_MODEL": arguments.model}
    command, tests = (sys.executable, "-m", "codemark"), ("sh", "-c", arguments.test_command)
    counts: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as scratch:
        outside = Checkout(Path(scratch), variables)
        plain, marked = (Checkout(Path(scratch, name), variables) for name in ("plain", "marked"))
        source = os.path.abspath(s) if os.path.exists(s := arguments.repository) else s
        outside.must("git", "clone", "--", source, "plain")
        last = plain.must("git", "rev-parse", arguments.last + "^{commit}").strip()
        first = f"{last}~{arguments.commits}"
        commits = plain.must("git", "rev-list", "--first-parent", "--reverse", f"{first}..{last}")
        plain.must("git", "switch", "--detach", first)
        plain.must("git", "worktree", "add", "-b", "release/benchmark", "../marked", first)
        if arguments.profile != "plain":
            Path(scratch, "marked/codemark.toml").write_text(f'profile = "{arguments.profile}"\n')
        print(marked.must(arguments.marker, "-m", "codemark", "mark", ".", "--no-tests"))
        marked.must("git", "add", "--all")
        marked.must("git", "commit", "--message=Mark the release")
        for commit in commits.split():
            if not plain.git_picks(commit):
                sys.exit(f"{commit} does not apply to the unmarked code")
            before = marked.must("git", "rev-parse", "HEAD").strip()
            by_git = marked.git_picks(commit)
            marked.must("git", "reset", "--hard", before)
            done = marked.run(*command, "pick", commit, "--mainline=1", "--no-tests")
            if done.returncode:  # As a maintainer would: take the unmarked files, and go on.
                print(done.stdout + done.stderr)
                names = marked.must("git", "diff", "--name-only", "--diff-filter=U", "-z")
                marked.must(
                    "git", "checkout", "--no-overlay", commit, "--", *names.split("\0")[:-1]
                )
                marked.must(*command, "pick", "--continue", "--no-tests")
            passes = marked.run(*tests).returncode == 0
            outcome = {
                "commits": True,
                "changed marked code": ".codemark/record"
                in marked.must("git", "diff", "--name-only", before),
                "conflicted under git cherry-pick": not by_git,
                "needed a hand under codemark pick": done.returncode != 0,
                "passed the tests": passes,
                "failed them in the unmarked code too": not passes
                and plain.run(*tests).returncode != 0,
            }
            print(
                commit[:12],
                ", ".join(name for name, holds in list(outcome.items())[1:] if holds),
                flush=True,
            )
            counts.update({name: int(holds) for name, holds in outcome.items()})
        print(marked.must(*command, "mark", "--check", ".").splitlines()[-1])
    for name, count in counts.items():
        print(f"{count:4d}  {name}")


if __name__ == "__main__":
    main()
