"""On real Spark. One cluster of two executor processes serves all but the command, which starts its own Spark."""

import os
import re
import shutil
import sys
import time
from collections import Counter, UserDict
from importlib.util import find_spec

import pytest

import cdbow
from cdbow.errors import MAX_MESSAGE_LENGTH, OptionError
from cdbow.integrations import spark_counts
from cdbow.lm.counts import count_texts

pytestmark = [
    pytest.mark.skipif(not all(map(find_spec, ["pyspark", "pyarrow"])), reason="needs the spark extra"),
    pytest.mark.skipif(not (shutil.which("java") or os.environ.get("JAVA_HOME")), reason="Spark needs Java"),
]

MESSAGES = ["hw r u", "Thx, I luv it!! 😀", "", "worst service evr :(", "c u\n2moro"]


@pytest.fixture(scope="module", autouse=True)
def loopback_only():
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SPARK_LOCAL_IP", "127.0.0.1")
        yield


@pytest.fixture(scope="module")
def spark(tmp_path_factory):
    from pyspark.sql import SparkSession

    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PYSPARK_PYTHON", sys.executable)
        session = (
            SparkSession.builder.master("local-cluster[2,1,1024]")
            .config("spark.ui.enabled", "false")
            .config("spark.sql.shuffle.partitions", "2")
            .config("spark.sql.execution.arrow.maxRecordsPerBatch", "3")
            .config("spark.sql.warehouse.dir", str(tmp_path_factory.mktemp("warehouse")))
            .config("spark.scheduler.minRegisteredResourcesRatio", "1")
            .config("spark.scheduler.maxRegisteredResourcesWaitingTime", "180s")
            .config("spark.cores.max", "2")
            .getOrCreate()
        )
        yield session
        session.stop()


@pytest.fixture(scope="module")
def functions(spark):
    from cdbow.integrations import spark as functions

    return functions


def test_the_command_builds_the_same_file(run_lm, make_corpus, tmp_path):
    text = "\n".join(make_corpus(500, words=200))
    run_lm("build", "-o", "local", stdin=text)
    run_lm("build", "-o", "spark", "--spark", "local[2]", stdin=text)
    assert (tmp_path / "spark").read_bytes() == (tmp_path / "local").read_bytes()


def test_there_are_two_executor_processes(spark):
    def executor(_):
        time.sleep(1)  # so that one executor cannot take both tasks
        return os.getppid()

    assert len(set(spark.sparkContext.parallelize([1, 2], 2).map(executor).collect())) == 2


@pytest.mark.parametrize("sentences", [0, 2000])
def test_counts_are_those_of_a_local_build(spark, make_corpus, monkeypatch, sentences):
    monkeypatch.setattr(spark_counts, "_CHUNK_CHARACTERS", 10_000)
    texts = make_corpus(sentences, words=300) + ["Café? Don’t\nstop \ud83d", ""] * (sentences > 0)
    theirs, ours = spark_counts.count_on_spark(spark.sparkContext, iter(texts), 4), count_texts(texts, 4)
    assert theirs.words == ours.words
    assert [table.tolist() for table in theirs.ngrams + theirs.counts] == [
        table.tolist() for table in ours.ngrams + ours.counts
    ]


def test_columns_match_the_library(spark, functions):
    overlong = "u " * MAX_MESSAGE_LENGTH
    frame = spark.createDataFrame(list(enumerate([*MESSAGES, None, overlong])), "id int, text string")
    frame = frame.select("id", functions.normalize("text"), functions.score_sentiment(frame.text))
    rows = sorted(frame.collect())
    assert [row.normalized for row in rows] == [*map(cdbow.normalize, MESSAGES), None, overlong]
    assert rows[0].normalized != MESSAGES[0]
    expected = [(sentiment.label, sentiment.score) for sentiment in map(cdbow.score_sentiment, MESSAGES)]
    assert [row.sentiment for row in rows] == [*expected, None, None]


def test_the_sentiment_method_can_be_chosen(spark, functions):
    frame = spark.createDataFrame([(MESSAGES[0],)], "text string")
    (row,) = frame.select(functions.score_sentiment("text", method="lexicon")).collect()
    assert row.sentiment.score == cdbow.score_sentiment(MESSAGES[0], method="lexicon").score


def test_bytes_that_are_not_utf8_come_back(spark, functions):
    frame = spark.createDataFrame([(b"thx \xff",)], "value binary")
    assert frame.select(functions.normalize("value").cast("binary")).first()[0] == b"thanks \xff"


def test_settings_reach_the_workers(spark, functions, tmp_path):
    cdbow.LanguageModel.build(["how are you"]).save(tmp_path / "lm")
    settings = {"mappings": {"zq": "parcel"}, "lm": tmp_path / "lm"}
    expected = cdbow.Normalizer(keep=["thx"], **settings).normalize("thx zq")
    column = functions.normalize("text", keep=iter(["thx"]), **settings)
    (tmp_path / "lm").unlink()
    assert spark.createDataFrame([("thx zq",)], "text string").select(column).first()[0] == expected == "thx parcel"
    with pytest.raises(OptionError, match="acronyms"):
        functions.normalize("text", acronyms="shout")


def test_a_review_and_patterns_reach_the_workers(spark, functions, tmp_path):
    import pandas

    (review := tmp_path / "review.csv").write_text("typed,reading,decision\nzq,,zebra quota\n")
    columns = [
        functions.normalize("text", review=given, keep=[re.compile(r"gr\d")], min_confidence=0.1)
        for given in (review, pandas.read_csv(review))
    ]
    review.unlink()
    assert spark.createDataFrame([("gr8 zq",)], "text string").select(*columns).first() == ("gr8 zebra quota",) * 2


def test_a_worker_builds_its_normalizer_once(spark, functions, tmp_path):
    log = tmp_path / "readers"

    class Witness(UserDict):
        """Mappings that note each process that reads them, as building a normalizer does."""

        def __getitem__(self, key):
            with open(log, "a") as file:
                print(os.getpid(), file=file)
            return self.data[key]

    tasks = 8
    column = functions.normalize("id", mappings=Witness(zq="parcel"))
    assert len(spark.range(0, tasks, 1, numPartitions=tasks).select(column).collect()) == tasks
    reads = Counter(map(int, log.read_text().split()))
    one_build = reads.pop(os.getpid())
    assert set(reads.values()) == {one_build}
    assert len(reads) < tasks


def test_structured_streaming(spark, functions, tmp_path):
    (inbox := tmp_path / "inbox").mkdir()
    for number, message in enumerate(MESSAGES[:2]):
        (inbox / f"{number}.txt").write_text(message, encoding="utf-8")
    stream = spark.readStream.option("maxFilesPerTrigger", 1).text(str(inbox))
    query = (
        stream.select("value", functions.normalize("value"), functions.score_sentiment("value")["label"])
        .writeStream.format("memory")
        .queryName("answers")
        .option("checkpointLocation", str(tmp_path / "checkpoint"))
        .trigger(availableNow=True)
        .start()
    )
    assert query.awaitTermination(300)
    assert len(query.recentProgress) == 2
    assert set(spark.table("answers").collect()) == {
        (message, cdbow.normalize(message), cdbow.score_sentiment(message).label) for message in MESSAGES[:2]
    }
