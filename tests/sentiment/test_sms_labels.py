import gzip
import re

import pytest

from cdbow.sentiment.labels import LABELS
from scripts.build.sentiment import read_rows
from scripts.build.sentiment_sms import SMS_LABELS, key_of, labelled_sms


def test_the_labels_hold_no_text_and_no_message_twice():
    keys, labels, splits = zip(*read_rows(SMS_LABELS)[1:], strict=True)
    assert all(re.fullmatch("[0-9a-f]{10}", key) for key in keys)
    assert len(set(keys)) == len(keys)
    assert (set(labels), set(splits)) == (set(LABELS), {"train", "held-out"})


def test_labels_find_their_texts_and_a_missing_text_is_refused(tmp_path):
    (tmp_path / "raw").mkdir()
    (tmp_path / "raw" / "sms.txt.gz").write_bytes(gzip.compress(b"at the gate\nso glad\n"))
    labels = tmp_path / "labels.tsv"
    labels.write_text(f"header\n{key_of('so glad')}\tpositive\ttrain\n{key_of('gone')}\tneutral\theld-out\n")
    assert labelled_sms(tmp_path, "train", labels) == [("so glad", "positive")]
    with pytest.raises(SystemExit, match="lacks 1 "):
        labelled_sms(tmp_path, "held-out", labels)
