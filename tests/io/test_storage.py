import json
import os

import pytest

from flowsheet.errors import InputError
from flowsheet.io.storage import read_json, write_atomically, write_json


@pytest.fixture
def file(tmp_path):
    write_json(tmp_path / "a.json", "baseline", 1, {"power": 0.1, "pair": (1, 2)}, sealed=True)
    return tmp_path / "a.json"


def test_a_file_reads_back_whatever_its_layout(file):
    file.write_text(json.dumps(json.loads(file.read_text()), sort_keys=True), encoding="utf-8-sig")
    assert read_json(file, "baseline", 2, sealed=True) == (1, {"power": 0.1, "pair": [1, 2]})


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda text: text[:40], "cut short"),
        (lambda text: "", "cut short"),
        (lambda text: "[" * 100_000, "cut short"),
        (lambda text: text.replace("0.1", "NaN"), "holds NaN"),
        (lambda text: text.replace("0.1", "0.2"), "changed after it was saved"),
        (lambda text: text.replace('"format": 1', '"format": 2'), "has format 2.*Upgrade"),
        (lambda text: text.replace('"format": 1', '"format": true'), "does not state a format"),
        (lambda text: text.replace("baseline", "study"), "not a baseline file but a study file"),
        (lambda text: "[1]", "not a baseline file"),
    ],
)
def test_a_damaged_file_is_refused(file, change, message):
    file.write_text(change(file.read_text()))
    with pytest.raises(InputError, match=message):
        read_json(file, "baseline", 1, sealed=True)


def test_a_failed_write_leaves_the_old_file_and_nothing_else(file, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    before = file.read_bytes()
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="No space left"):
        write_atomically(file, "new")
    assert (file.read_bytes(), list(file.parent.iterdir())) == (before, [file])


def test_a_link_and_the_permissions_are_kept(file):
    file.chmod(0o640)
    (link := file.with_name("link.json")).symlink_to(file)
    write_atomically(link, b"new")
    assert (link.is_symlink(), file.read_text(), file.stat().st_mode & 0o777) == (True, "new", 0o640)


def test_what_is_no_file_is_refused(tmp_path):
    for path in (tmp_path, tmp_path / "absent" / "a.json", None, ""):
        with pytest.raises(InputError):
            write_atomically(path, "text")
        with pytest.raises(InputError):
            read_json(path, "baseline", 1)
