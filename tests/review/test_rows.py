import random

import pytest

import cdbow
from cdbow.training.review.observation import Change, Observation, observe
from cdbow.training.review.rows import Reviewer
from cdbow.training.review.sample import Concordance, Sample
from cdbow.training.review.shortening import Expansions, log_shortening
from cdbow.training.review.tally import Tally


@pytest.fixture
def review(default):
    def review(messages, normalizer=default):
        reviewer = Reviewer(normalizer)
        for analysis in normalizer.pipe(messages):
            reviewer.add(observe(analysis))
        return reviewer.rows()

    return review


def first_rows(rows):
    return {row.typed: row for row in reversed(rows)}


def test_it_learns_short_forms_and_names_from_the_collection(review, shop_messages):
    rows = review(shop_messages)
    found = first_rows(rows)
    assert (found["cod"].reading, found["cod"].kind, found["cod"].count) == ("cash on delivery", "short form", 15)
    assert found["vchr"].reading == "voucher"
    assert (found["zorvia"].reading, found["zorvia"].kind) == ("zorvia", "name")
    assert (found["pls"].reading, found["pls"].kind, found["pls"].count) == ("please", "change", 6)
    assert {row.typed for row in rows[:3]} == {"cod", "vchr", "zorvia"}
    assert all(row.typed in row.example for row in rows)
    assert set(found) == {"cod", "vchr", "zorvia", "pls", "thx"}


def test_contexts_choose_between_phrases_with_the_same_initials(review, shop_messages):
    frames = ["we played {} all night on {}", "my son loves {} since {}", "the new {} game is out on {}"]

    def gaming(word, days):
        return [frame.format(word, day) for frame in frames for day in days.split()]

    rival = gaming("call of duty", "monday tuesday wednesday thursday friday saturday sunday")
    assert first_rows(review(shop_messages + rival))["cod"].reading == "cash on delivery"
    rest = [message for message in shop_messages if "cod" not in message] + rival
    assert first_rows(review(rest + gaming("cod", "june july august march")))["cod"].reading == "call of duty"


def test_a_real_word_in_its_own_contexts_is_left_alone(review, shop_messages):
    frames = ["the grilled cod was {}", "fresh cod and chips are {}", "we caught cod, and it tasted {}"]
    fish = [frame.format(word) for frame in frames for word in ("good", "great", "awful", "fine")]
    assert "cod" not in first_rows(review([message for message in shop_messages if "cod" not in message] + fish))


def test_one_message_sent_many_times_makes_no_name(review):
    (row,) = review([f"@user{number} win a prize at qzorblat today" for number in range(20)])
    assert (row.typed, row.reading, row.count, row.confidence, row.kind) == ("qzorblat", "", 20, None, "unknown")


def test_the_users_own_options_settle_a_word(review, shop_messages):
    own = cdbow.Normalizer(keep=["zorvia"], mappings={"cod": "collect on delivery", "help desk": "helpdesk"})
    found = first_rows(review([*shop_messages, "ask the Help  Desk"], own))
    assert "zorvia" not in found
    assert (found["cod"].reading, found["cod"].kind) == ("collect on delivery", "change")
    assert found["help desk"].reading == "helpdesk"


def test_the_order_of_messages_changes_only_the_examples(review, shop_messages):
    shuffled = random.Random(1).sample(shop_messages, len(shop_messages))
    forward, mixed = (
        [(r.typed, r.reading, r.count, r.confidence) for r in review(m)] for m in (shop_messages, shuffled)
    )
    assert forward == mixed


@pytest.mark.parametrize("messages", [[], [""], ["  ", "😀", "12 34"], ["the end"], ["\ud83d <b> &amp; </s> <other>"]])
def test_nothing_to_review(review, messages):
    assert review(messages) == []


def test_wrapping_is_no_part_of_a_word(review):
    assert [(row.typed, row.reading, row.count) for row in review(["_pls_ call", "PLS call", "pls&nbsp;call"])] == [
        ("pls", "please", 3)
    ]


def test_a_long_message_is_cut_around_the_word(review):
    filler = "this is a very long story.\n" * 30
    rows = review([f"{filler}{start} qzorblat pls {filler}" for start in ("so", "then", "and")])
    assert len(rows) == 2
    for row in rows:
        assert "qzorblat pls" in row.example and len(row.example) <= 122 and "\n" not in row.example


def test_the_tally_is_bounded_and_keeps_what_is_common():
    tally = Tally(max_entries=50)
    for number in range(1000):
        changes = [Change(f"x{number}", "y", 0.5, 0), Change("zz", "sleep", 0.5, 0)]
        tally.add(Observation("text", ["common", f"rare{number}"], [], changes))
    assert len(tally.words) <= 50 and len(tally.changes) <= 50 and not tally.is_complete
    assert tally.words["common"].count == tally.changes["zz", "sleep"].count == 1000


def test_the_sample_is_bounded_and_drawn_from_the_whole_collection():
    sample = Sample(max_words=600)
    for number in range(5000):
        sample.add(["early" if number < 2500 else "late", f"word{number}"])
    concordance = Concordance(sample)
    assert 300 < len(concordance.stream) <= 601
    assert concordance.count("early") == pytest.approx(concordance.count("late"), rel=0.4)


def test_phrases_are_counted_within_sentences():
    sample = Sample()
    for message in ("a b c d", "a b c </s> d e", "x a b", "c d"):
        sample.add(message.split())
    assert dict(Concordance(sample).phrases()) == {"a b": 3, "b c": 2, "c d": 2, "a b c": 2}


def test_expansions_by_letters():
    expansions = Expansions(["date of birth", "doorbell", "do not be", "dog", "customer care", "birth"])
    assert expansions.of("dob") == ["date of birth", "doorbell", "dog"]
    assert expansions.of("custcare") == ["customer care"]
    assert log_shortening("cnfrm", "confirm") > log_shortening("coir", "confirm") > log_shortening("cxz", "confirm")
