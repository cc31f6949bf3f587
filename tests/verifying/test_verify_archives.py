import gzip
import os

import pytest

from codemark.verifying import limits


def names(entries):
    return [entry.path.partition("/project/")[2] for entry in entries]


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("a.zip", "zip"),
        ("a.whl", "zip"),
        ("a.tar", ""),
        ("a.tgz", "gz"),
        ("a.tbz", "bz2"),
        ("a", "xz"),
    ],
)
def test_members_give_the_same_evidence(check, pack, marked, clean, name, kind):
    result = check({name: pack(kind, {"package/m.py": marked.encode()})})
    assert (names(result.files), result.log10_p) == ([f"{name}!/package/m.py"], clean)


def test_a_compressed_file(check, marked, clean):
    result = check({"m.py.gz": gzip.compress(marked.encode())})
    assert (names(result.files), result.log10_p) == (["m.py.gz!/m.py"], clean)


def test_nothing_is_written_and_no_link_is_followed(check, pack, marked, tmp_path):
    (tmp_path / "elsewhere.py").write_text(marked)
    members = {"../out.py": b"x = 1", str(tmp_path / "out.py"): b"y = 1", "link.py": None}
    result = check({"a.tar": pack("", members)})
    assert (len(result.files), names(result.skipped)) == (2, ["a.tar!/link.py"])
    assert sorted(os.listdir(tmp_path)) == ["elsewhere.py", "project"]


def test_nesting_is_limited(check, pack):
    data = pack("zip", {"deep.py": b"x = 1"})
    for level in range(limits.ARCHIVE_NESTING):
        data = pack(("gz", "zip")[level % 2], {"in": data, "m.py": b"x = 2"})
    result = check({"a": data})
    assert names(result.files) == ["a!/in!/in!/m.py", "a!/in!/m.py", "a!/m.py"]
    assert [file.reason for file in result.skipped] == ["nested beyond the limit of 3 archives"]


@pytest.mark.parametrize("kind", ["zip", "gz"])
def test_a_bomb_is_refused_and_the_scan_goes_on(check, pack, marked, kind):
    bomb = pack(kind, {f"{n}.bin": bytes(limits.FILE_BYTES) for n in range(6)})
    result = check({"a": bomb, "b.py": marked})
    assert result.verdict == "marked"
    assert "unpacks to more than the limit of 32 MiB" in result.skipped[0].reason
    assert len(result.skipped) < 6


def test_a_member_too_large_does_not_hide_the_next(check, pack, marked):
    result = check(
        {"a": pack("gz", {"big.py": bytes(limits.FILE_BYTES + 1), "m.py": marked.encode()})}
    )
    assert result.verdict == "marked"
    assert [file.reason for file in result.skipped] == [limits.TOO_LARGE]


def test_a_truncated_archive_is_read_as_far_as_it_goes(check, pack, marked, library):
    data = pack("gz", {"m.py": marked.encode(), "n.py": library["_pydecimal"].read_bytes()})
    result = check({"a": data[:-5000]})
    assert (result.verdict, names(result.files)) == ("marked", ["a!/m.py"])
    assert "damaged archive" in result.skipped[0].reason
