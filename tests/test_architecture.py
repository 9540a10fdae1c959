"""The shape of the source, as docs/architecture.md describes it."""

import ast
import re
from collections import Counter
from graphlib import TopologicalSorter

from helpers import ROOT

import wakeframe as wf

# A module may import from its own package, and from those in the lines before it.
LAYERS = [
    {"_ext", "version"},
    {"core"},
    {"site", "io", "examples"},
    {"interfaces"},
    {"registry"},
    {"turbulence"},
    {"wake"},
    {"lidar", "loads"},
    {"farm"},
    {"inference"},
    {"pieces"},
    {"inputs", "report"},
    {"api"},
    {"studies", "cases"},
    {"testing", "cli"},
    {"__init__", "__main__"},
]
LEVEL = {name: level for level, layer in enumerate(LAYERS) for name in layer}
SOURCES = {
    ".".join(path.relative_to(top).with_suffix("").parts).removesuffix(".__init__"): path
    for top, package in ((ROOT, "wakeframe"), (ROOT / "plugins", "wakeframe_plugins"))
    for path in (top / package).rglob("*.py")
}
TREES = {name: ast.parse(path.read_text(encoding="utf-8")) for name, path in SOURCES.items()}


def imports(module):
    """Wherever they stand: in functions and under TYPE_CHECKING too."""
    for node in ast.walk(TREES[module]):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            for name in (f"{node.module}.{alias.name}" for alias in node.names):
                yield name if name in SOURCES else node.module


def within(package):
    return [module for module in SOURCES if module.startswith(f"{package}.")]


def test_imports_point_one_way():
    for module in within("wakeframe"):
        own = module.split(".")[1]
        for name in imports(module):
            assert not name.startswith("wakeframe_plugins"), module
            if name.startswith("wakeframe.") and (other := name.split(".")[1]) != own:
                assert LEVEL[other] < LEVEL[own], f"{module} imports {name}"


def test_there_is_no_import_cycle():
    order = TopologicalSorter({one: set(imports(one)) & SOURCES.keys() for one in SOURCES})
    assert len(list(order.static_order())) == len(SOURCES)


def test_built_ins_use_only_the_public_api():
    for module in within("wakeframe_plugins"):
        assert not [name for name in imports(module) if name.startswith("wakeframe.")], module
        for node in ast.walk(TREES[module]):
            if isinstance(node, ast.Attribute) and getattr(node.value, "id", "") == "wf":
                assert node.attr in wf.__all__, module


def test_a_study_stands_alone_and_opens_no_file():
    opening = r"\b(open|read_\w+|write_\w+|to_csv|to_netcdf|load_dataset)\("
    for module in within("wakeframe.studies"):
        calls = (ast.unparse(n.func) for n in ast.walk(TREES[module]) if isinstance(n, ast.Call))
        assert not [call for call in calls if re.fullmatch(rf"(.*\.)?{opening}", call + "(")], (
            module
        )
        folders = {name.split(".")[2] for name in imports(module) if ".studies." in name}
        assert folders <= {module.split(".")[2], "base", "shared_keys"}, module
        assert not [name for name in imports(module) if name.startswith(("wakeframe.io", "scipy"))]


def test_no_folder_is_crowded():
    counts = Counter(path.parent for path in SOURCES.values() if path.name != "__init__.py")
    assert max(counts.values()) <= 21, counts.most_common(3)


def test_no_private_name_of_another_package_is_used():
    ours = {
        getattr(node, "name", None) or getattr(node, "id", None) or getattr(node, "attr", None)
        for tree in TREES.values()
        for node in ast.walk(tree)
        if isinstance(node, ast.FunctionDef | ast.ClassDef)
        or isinstance(getattr(node, "ctx", None), ast.Store)
    }
    for module, tree in TREES.items():
        used = {node.attr for node in ast.walk(tree) if isinstance(node, ast.Attribute)}
        private = {name for name in used if re.fullmatch(r"_[a-z]\w*", name)}
        assert private <= ours | {"_replace", "_asdict", "_exit"}, module
