import json
import random
import signal
import struct
import subprocess
import sys
import zlib
from pathlib import Path

import numpy as np
import pytest

import cdbow
from cdbow.model.format import DEFAULT_MODEL, load_part, save_part

SAVED = (Path(__file__).parents[1] / "fixtures/model-v1.cdbow").read_bytes()


def resealed(change):
    """The saved model with its body and manifest changed, under a right checksum."""
    length, _, magic = struct.unpack("<QI8s", SAVED[-20:])
    body, manifest = bytearray(SAVED[: -20 - length]), json.loads(SAVED[-20 - length : -20])
    change(body, manifest)
    encoded = json.dumps(manifest).encode()
    return body + encoded + struct.pack("<QI8s", len(encoded), zlib.crc32(body + encoded), magic)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is not a cdbow model file"),
        (b"raw,clean\n", "is not a cdbow model file"),
        (SAVED[:8], "cut short"),
        (SAVED[:-100], "cut short"),
        (SAVED[:200] + bytes([SAVED[200] ^ 1]) + SAVED[201:], "checksum does not match"),
        (resealed(lambda _, manifest: manifest.update(version=99)), "version 99.*upgrade cdbow"),
        (resealed(lambda _, manifest: manifest.update(kind="lexicon")), "is a cdbow lexicon file"),
        (resealed(lambda _, manifest: manifest["arrays"].pop("rewrite_meant")), "is damaged"),
        (resealed(lambda _, manifest: manifest["arrays"]["rewrite_meant"].update(dtype=",f4")), "is damaged"),
    ],
    ids=range(9),
)
def test_a_bad_model_is_refused_by_name(tmp_path, content, message):
    (tmp_path / "bad").write_bytes(content)
    with pytest.raises(cdbow.CdbowError, match=f"bad.*{message}"):
        cdbow.Normalizer(model=tmp_path / "bad")


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("seed", range(60))
def test_a_model_that_is_wrong_inside_works_or_is_refused(tmp_path, seed):
    rng = random.Random(seed)

    def change(body, manifest):
        entry = rng.choice(list(manifest["arrays"].values()))
        if seed % 2:
            body[entry["offset"] + rng.randrange(16)] = rng.randrange(256)
        else:
            entry.update(
                rng.choice([{"shape": [rng.randrange(4)]}, {"shape": [1, 1]}, {"dtype": "<f2"}, {"offset": 9}])
            )

    (tmp_path / "model").write_bytes(resealed(change))
    try:
        normalizer = cdbow.Normalizer(model=tmp_path / "model")
    except cdbow.CdbowError as error:
        assert "is damaged" in str(error)
    else:
        assert normalizer.normalize("@me whr is my ordr, is cod rfndbl").startswith("@me ")


def test_arrays_come_back_whole_and_the_bytes_repeat(tmp_path):
    arrays = {"a": np.arange(6, dtype=">u2").reshape(2, 3), "none": np.zeros(0, np.float32)}
    for name in ("one", "two"):
        save_part(tmp_path / name, "thing", 1, {"k": "é"}, arrays)
    part = load_part(tmp_path / "one", "thing", 1)
    assert (part.meta, part.arrays["a"].tolist(), part.arrays["none"].size) == ({"k": "é"}, [[0, 1, 2], [3, 4, 5]], 0)
    assert (tmp_path / "one").read_bytes() == (tmp_path / "two").read_bytes()


@pytest.mark.parametrize(
    ("fault", "status"),
    [
        ("os.fsync = lambda _: os.kill(os.getpid(), signal.SIGKILL)", -signal.SIGKILL),
        ("resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))", 1),
    ],
    ids=["killed", "no space"],
)
def test_a_failed_save_leaves_the_old_file(tmp_path, fault, status):
    path = tmp_path / "model"
    path.write_bytes(SAVED)
    code = f"""import os, resource, signal, numpy
from cdbow.model.format import save_part
{fault}
save_part({str(path)!r}, "model", 1, {{}}, {{"a": numpy.zeros(9999)}})"""
    done = subprocess.run([sys.executable, "-B", "-c", code], capture_output=True, text=True)
    assert done.returncode == status and (status < 0 or "cannot write" in done.stderr)
    assert path.read_bytes() == SAVED


def test_the_default_model_is_within_its_budget():
    """`scripts/check_install` holds the whole wheel, which is compressed, under 90 MB."""
    assert max(path.stat().st_size for path in DEFAULT_MODEL.iterdir()) < 45_000_000
