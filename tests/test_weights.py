"""Real pip, against a folder of wheels in place of an index."""

import hashlib
import zipfile

import pytest

from vla_bt import InputError
from vla_bt.weights import Weights


@pytest.fixture
def weights(tmp_path, monkeypatch):
    wheel = tmp_path / "toy-1.0-py3-none-any.whl"
    with zipfile.ZipFile(wheel, "w") as archive:
        archive.writestr("toy/model.bin", "weights")
        archive.writestr("toy-1.0.dist-info/METADATA", "Metadata-Version: 2.1\nName: toy\nVersion: 1.0\n")
        archive.writestr("toy-1.0.dist-info/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n")
    for name, value in {"XDG_CACHE_HOME": tmp_path / "cache", "PIP_NO_INDEX": 1, "PIP_FIND_LINKS": tmp_path}.items():
        monkeypatch.setenv(name, str(value))

    def make(requirement="toy==1.0", sha256=None):
        digest = sha256 or hashlib.sha256(wheel.read_bytes()).hexdigest()
        return Weights("toy.bin", requirement, digest, lambda whl, path: path.write_bytes(whl.read("toy/model.bin")))

    return make


def test_an_interrupted_download_starts_clean_and_a_finished_one_is_not_repeated(weights, tmp_path, capfd):
    (debris := tmp_path / "cache/vla-bt/models/toy.bin.partial").mkdir(parents=True)
    (debris / "toy-1.0-py3-none-any.whl").write_text("cut short")

    assert weights().fetch().read_text() == "weights"
    assert not debris.exists()
    assert capfd.readouterr().out == ""
    assert weights("absent==1").fetch().read_text() == "weights"


def test_a_wheel_with_the_wrong_hash_is_discarded(weights, tmp_path):
    with pytest.raises(InputError, match="SHA-256"):
        weights(sha256="0" * 64).fetch()
    assert not list((tmp_path / "cache").rglob("toy.bin"))


def test_offline_the_error_says_what_to_do(weights):
    with pytest.raises(InputError, match=r"absent==1 could not be downloaded.*copy the file there"):
        weights("absent==1").fetch()
