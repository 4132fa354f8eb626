import json
import math

import pytest
from scipy.stats import chi2_contingency

from cdbow import CdbowError, LanguageModel, bracket, segment_tree
from cdbow.queries.brackets import MEASURES, chi_square, conditional_probability, pmi
from cdbow.queries.trees import MAX_WORDS

LINES = ["zorp blick", "zorp blick now", "frob wug", "old frob wug", "blick", "zorp blick frob wug now"] * 3


@pytest.mark.parametrize("measure", MEASURES)
def test_brackets(measure):
    assert bracket("real estate agent", measure=measure) == "left"
    assert bracket(["Cheap", "Credit", "Cards?"], measure=measure) == "right"


def test_measures_agree_with_a_table_of_counts():
    both, first, second, total = 30, 100, 200, 5000
    logs = math.log(first / total), math.log(second / total), math.log(both / first)
    table = [[both, first - both], [second - both, total - first - second + both]]
    assert pmi(*logs) == pytest.approx(math.log(both * total / first / second))
    assert conditional_probability(*logs) == pytest.approx(math.log(both / second))
    assert total * chi_square(*logs) ** 2 == pytest.approx(chi2_contingency(table, correction=False).statistic)
    assert chi_square(*logs[:2], math.log(1 / first)) < 0


def test_brackets_by_the_users_model():
    assert bracket("real estate agent", lm=LanguageModel.build(["estate agent", "real news"] * 3)) == "right"


def best_first(words, threshold, lm):
    """The paper's equations 7 and 9, as written."""

    def logprob(part):
        return lm.logprob(" ".join(part), boundaries=False)

    leaves = [words]
    while cuts := [
        (logprob(leaf) - logprob(leaf[:cut]) - logprob(leaf[cut:]), number, cut)
        for number, leaf in enumerate(leaves)
        for cut in range(1, len(leaf))
    ]:
        spmi, number, cut = min(cuts)
        if spmi >= threshold:
            break
        leaves[number : number + 1] = leaves[number][:cut], leaves[number][cut:]
    return [" ".join(leaf) for leaf in leaves]


@pytest.mark.parametrize("threshold", [-0.2, 0.7, 3])
@pytest.mark.parametrize("order", [None, 1, 2, 5])
def test_trees_agree_with_best_first_search(order, threshold):
    lm = LanguageModel.build(LINES, order=order) if order else LanguageModel.default()
    query = "old frob wug zorp blick frob wug now" if order else "new york times square ice cream shop opening hours"
    assert segment_tree(query, threshold=threshold, lm=lm).leaves == best_first(query.split(), threshold, lm)


def test_a_tree_keeps_the_words_as_typed():
    tree = segment_tree("Ice Cream  New York")
    assert str(tree) == "[[Ice Cream] [New York]]"
    assert tree.spmi < tree.children[0].spmi
    assert tree.to_dict()["children"][1] == {"text": "New York", "spmi": tree.children[1].spmi, "children": []}
    assert segment_tree("ice cream", threshold=math.inf).leaves == ["ice", "cream"]


def test_the_smallest_and_the_deepest_trees():
    assert segment_tree(" ").leaves == []
    assert str(segment_tree("pizza")) == "pizza"
    query = "qzx " * MAX_WORDS
    tree = segment_tree(query)
    assert tree == segment_tree(query)
    assert str(tree).count("qzx") == len(tree.leaves) == json.dumps(tree.to_dict()).count("null") == MAX_WORDS


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: bracket("two words"), "three words, not 2"),
        (lambda: bracket(None), "not NoneType"),
        (lambda: bracket(["a", "b", 3]), "not int"),
        (lambda: bracket("a b c", measure="dice"), "one of pmi"),
        (lambda: bracket("a b c", lm="my.arpa"), "must be a LanguageModel"),
        (lambda: bracket("a b c", measure="fitted", lm=LanguageModel.default()), "takes no lm"),
        (lambda: segment_tree("a " * 129), "at most 128 words"),
        (lambda: segment_tree("a b", threshold=math.nan), "must be a number"),
    ],
)
def test_bad_input(call, cause):
    with pytest.raises(CdbowError, match=cause):
        call()
