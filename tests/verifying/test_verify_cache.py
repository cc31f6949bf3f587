import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import codemark
from codemark.verifying import cache, limits, workers
from codemark.verifying.workers import Reply

CODE = "def total_of(secret_items):\n    result = 0\n    return result + len(secret_items)\n"


@pytest.fixture
def reads(monkeypatch):
    """The texts that went to a worker."""
    seen, read = [], workers.read
    monkeypatch.setattr(workers, "read", lambda job: seen.append(job.data.decode()) or read(job))
    return seen


def entries():
    return sorted(Path(os.environ["XDG_CACHE_HOME"]).glob("codemark/carriers/*/*"))


def test_a_repeated_scan_reads_only_what_is_new(check, marked, reads):
    first = check({"a.py": marked, "b.py": CODE})
    reads.clear()
    assert check({}) == first and first.verdict == "marked"
    check({"moved/a.py": marked, "b.py": CODE + "x = 1\n", "b.js": CODE})
    assert sorted(reads) == [CODE, CODE + "x = 1\n"]


def test_a_blind_scan_leaves_a_later_one_its_copies(example, key, reads):
    codemark.mark("src", key=key, model="builtin", run_tests=False)
    assert not codemark.verify("src", key=key, blind=True).copies
    informed = codemark.verify("src", key=key)
    reads.clear()
    assert informed.copies and codemark.verify("src", key=key) == informed and not reads


def test_entries_are_private_and_hold_neither_text_nor_anything_of_the_key(check, keys):
    held = []
    for key in keys(2):
        check({"a.py": CODE}, key=key)
        (entry,) = entries()
        held.append((entry, entry.read_bytes()))
        entry.unlink()
    assert held[0] == held[1] and b"secret" not in held[0][1]
    assert entry.parents[1].stat().st_mode & 0o077 == 0


@pytest.mark.parametrize("damage", ["emptied", "cut", "flipped", "exchanged"])
def test_a_damaged_entry_is_read_again_and_replaced(check, damage, reads):
    first = check({"a.py": CODE, "b.py": CODE * 2 + "y = 1"})
    entry, other = entries()
    data = entry.read_bytes()
    flipped = data[:-9] + bytes([data[-9] ^ 1]) + data[-8:]
    ways = {"emptied": b"", "cut": data[:-23], "flipped": flipped, "exchanged": other.read_bytes()}
    entry.write_bytes(ways[damage])
    assert check({}) == first and len(reads) == 3 and entry.read_bytes() == data


def test_a_changed_reader_does_not_use_old_entries(check, tmp_path, monkeypatch, reads):
    (grammar := tmp_path / "a_grammar").mkdir()
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(cache, "_READERS", "codemark a_grammar")
    monkeypatch.setattr(cache, "_edition", cache._edition.__wrapped__)
    for count, version in enumerate(("1", "22"), 1):
        (grammar / "__init__.py").write_text(version)
        check({"a.py": CODE})
        check({})
        assert len(reads) == count


def test_a_failure_is_not_kept(check, marked, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(limits, "FILE_SECONDS", 0.001)
        assert check({"a.py": marked * 20}).skipped
    assert not entries()


def test_a_cache_that_cannot_be_written_changes_nothing(check, tmp_path, monkeypatch):
    first = check({"a.py": CODE})
    (tmp_path / "file").touch()
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "file"))
    assert check({}) == first


def test_a_cache_inside_a_suspect_is_not_used(check, project, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(project({}) / "cache"))
    assert check({"a.py": CODE}).files and not entries()


def test_it_can_be_switched_off(cli, project):
    project({"a.py": CODE})
    without = [cli("verify", ".", "--json", "--no-cache")]
    without.append(cli("verify", ".", "--json", env={"CODEMARK_NO_CACHE": "1"}))
    assert not entries()
    assert {done.stdout for done in without} == {cli("verify", ".", "--json").stdout}
    assert entries()


def test_concurrent_writers_keep_it_whole_and_bounded(monkeypatch):
    monkeypatch.setattr(limits, "CACHE_BYTES", 16 * 50_000)
    store = cache.cache_for([])

    def use(number):
        reply = Reply("python", None, bytes([number % 100]) * 10_000, b"imprint")
        assert store.get((number % 100,)) in (None, reply)
        store.put((number % 100,), reply)

    with ThreadPoolExecutor(4) as threads:
        list(threads.map(use, range(400)))
    assert len(entries()) > 20 and sum(e.stat().st_size for e in entries()) <= limits.CACHE_BYTES


def test_what_was_used_last_stays(monkeypatch):
    monkeypatch.setattr(limits, "CACHE_BYTES", 16 * 50_000)
    store, reply = cache.cache_for([]), Reply("python", None, bytes(10_000))
    for number in range(120):
        store.put((number,), reply)
        for entry in entries():
            os.utime(entry, (0, entry.stat().st_mtime - 10))
        assert store.get((0,)) == reply
    assert len(entries()) <= 3 * 16
