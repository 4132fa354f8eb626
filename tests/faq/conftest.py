from pathlib import Path

import pytest

from cdbow import FAQ


@pytest.fixture(scope="session")
def sample():
    return Path(__file__).parents[2] / "corpora/faq.csv"


@pytest.fixture(scope="session")
def shop(sample):
    return FAQ.from_file(sample)


@pytest.fixture(scope="session")
def queries(sample):
    return [line.split("\t")[0] for line in sample.with_name("faq-queries.tsv").read_text().splitlines()[1:]]


@pytest.fixture
def write(tmp_path):
    def write(name, text, encoding="utf-8"):
        (tmp_path / name).write_text(text, encoding)
        return tmp_path / name

    return write
