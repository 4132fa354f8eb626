import ast
import graphlib
from pathlib import Path

ROOT = Path(__file__).parents[1]
LAYERS = [
    *(
        ["__main__"],
        ["app"],
        ["integrations"],
        ["io"],
        ["training", "faq_entries"],
        ["answering", "sentiment", "queries"],
    ),
    *(
        ["faq"],
        ["normalizer"],
        ["settings"],
        ["scoring"],
        ["lattice"],
        ["candidates"],
        ["overrides"],
        ["lm"],
        ["text"],
        ["model"],
    ),
    ["errors", "results"],
]
DEPTH = {name: depth for depth, names in enumerate(LAYERS) for name in names}


def imports(folder):
    """(importer, imported) for every import of cdbow, also those inside functions."""
    for path in (ROOT / folder).rglob("*.py"):
        importer = ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom | ast.Import):
                names = [node.module] if isinstance(node, ast.ImportFrom) else [alias.name for alias in node.names]
                yield from ((importer, name) for name in names if str(name).split(".")[0] == "cdbow")


def test_imports_point_down():
    pairs = [(a, b) for a, b in imports("cdbow") if "." in a and "." in b]
    upward = {(a, b) for a, b in pairs if DEPTH[a.split(".")[1]] > DEPTH[b.split(".")[1]]}
    assert upward == {
        ("cdbow.answering.faq", "cdbow.io.faq_files"),
        ("cdbow.settings", "cdbow.io.review_files"),
        ("cdbow.lattice.settled", "cdbow.queries.breaking"),  # for hashtags="expand"
    }


def test_there_is_no_cycle():
    graph = {}
    for importer, imported in imports("cdbow"):
        if importer != "cdbow":  # it exports lazily
            graph.setdefault(importer, set()).add(imported)
    assert list(graphlib.TopologicalSorter(graph).static_order())


def test_the_matcher_needs_no_normalizer():
    assert {imported.split(".")[1] for _, imported in imports("faq")} <= {"model", "text"}
