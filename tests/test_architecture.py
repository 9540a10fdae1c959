import ast

from helpers import ROOT

import wakeframe as wf

# A module may import from its own layer and from those before it.
LAYERS = [
    {"_ext", "version", "errors", "parameters", "machine", "parallel", "progress"},
    {"site", "batch", "io"},
    {"interfaces"},
    {"wake", "turbulence", "registry"},
    {"pieces"},
    {"lidar", "inference", "loads", "farm"},
    {"reading", "examples", "testing"},
    {"studies", "report"},
    {"running"},
    {"api"},
    {"cli", "__init__"},
    {"__main__"},
]
LEVEL = {name: level for level, layer in enumerate(LAYERS) for name in layer}


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_imports_point_one_way():
    for path in (ROOT / "wakeframe").rglob("*.py"):
        own = path.relative_to(ROOT / "wakeframe").parts[0].removesuffix(".py")
        for name in imports(path):
            assert not name.startswith("wakeframe_plugins"), path
            if name.startswith("wakeframe."):
                assert LEVEL[name.split(".")[1]] <= LEVEL[own], f"{path} imports {name}"


def test_built_ins_use_only_the_public_api():
    for path in (ROOT / "plugins" / "wakeframe_plugins").rglob("*.py"):
        assert not [name for name in imports(path) if name.startswith("wakeframe.")], path
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Attribute) and getattr(node.value, "id", "") == "wf":
                assert node.attr in wf.__all__, path
