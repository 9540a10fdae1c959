"""From the sources to an sdist, from that to a wheel, and from that to a run."""

import ast
import os
import platform
import re
import shutil
import subprocess
import sys
import sysconfig
import tarfile
import tomllib
import zipfile
from importlib import metadata
from pathlib import Path

import pytest
from helpers import ROOT

import wakeframe as wf
from wakeframe import _ext
from wakeframe_plugins.markov_chains import Emcee

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
PACKAGES = [ROOT / "wakeframe", ROOT / "plugins" / "wakeframe_plugins"]
MADE_HERE = shutil.ignore_patterns(".*", "build", "dist", "*.egg-info", "*.so", "__pycache__")


def files_under(folder, start):
    return {path.relative_to(start).as_posix() for path in folder.rglob("*") if path.is_file()}


def lend_kernels(unpacked, but):
    """The checkout's kernels were built from the same files, so one is enough to build again."""
    built = f"build/lib.{sysconfig.get_platform()}-{sys.implementation.cache_tag}/wakeframe/_ext"
    for made, place in (("build/cython", "build/cython"), ("wakeframe/_ext", built)):
        if (ROOT / made).exists():
            # A plain copy is newer than the sources, so the build takes it as up to date.
            left_out = shutil.ignore_patterns(f"{but}.*", "*.py", "*.pyi", "__pycache__")
            shutil.copytree(
                ROOT / made, unpacked / place, ignore=left_out, copy_function=shutil.copy
            )


@pytest.mark.slow
def test_an_sdist_builds_a_wheel_that_runs_outside_the_checkout(tmp_path):
    def python(*arguments, **environment):
        return subprocess.run(
            [sys.executable, *arguments],
            cwd=tmp_path,
            env=os.environ | environment,
            check=True,
            stdout=subprocess.PIPE,
            text=True,
        ).stdout

    source = shutil.copytree(ROOT, tmp_path / "source", ignore=MADE_HERE)
    folders = ("docs", "ext", "plugins", "tests", "wakeframe")
    sources = {name for folder in folders for name in files_under(source / folder, source)}
    build = ["-m", "build", "--no-isolation", "--skip-dependency-check", "--outdir", "dist"]
    python(*build, "--sdist", source)
    (sdist,) = (tmp_path / "dist").glob("*.tar.gz")
    with tarfile.open(sdist) as archive:
        archive.extractall(tmp_path, filter="data")
    unpacked = tmp_path / sdist.name.removesuffix(".tar.gz")
    assert not {*sources, "Makefile", "mkdocs.yml", "README.md"} - files_under(unpacked, unpacked)

    lend_kernels(unpacked, but="march_portable")
    # Every other test runs the optimised kernels, which take three times as long to compile.
    assert "ext/march_portable.c" in python(*build, "--wheel", unpacked, CFLAGS="-O0")
    (wheel,) = (tmp_path / "dist").glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        in_wheel = set(archive.namelist())
    packaged = {name.removeprefix("plugins/") for name in sources}
    assert not {name for name in packaged if name.startswith("wakeframe")} - in_wheel

    options = ["--no-deps", "--no-index", "--no-compile", "--target", "site"]
    python("-m", "pip", "install", *options, wheel)
    site = str(tmp_path / "site")
    where = "import wakeframe_plugins as p, wakeframe._ext.cpu as c; print(p.__file__, c.__file__)"
    assert python("-c", where, PYTHONPATH=site).count(site) == 2
    command = ["site/bin/wakeframe", "run", "--example", "swift", "--jobs", "1"]
    assert "keck-c" in python(*command, PYTHONPATH=site, WAKEFRAME_SIMD="portable")
    assert (tmp_path / "swift-results" / "report.html").exists()


def test_only_the_kernels_for_avx_use_it_and_none_uses_openmp():
    if platform.machine() != "x86_64" or sys.platform != "linux" or not shutil.which("objdump"):
        pytest.skip("it reads x86-64 code with objdump")
    with_avx = set()
    for kernel in Path(_ext.__file__).parent.glob("*.so"):
        command = ["objdump", "--private-headers", "--disassemble", "--no-show-raw-insn", kernel]
        code = subprocess.run(command, check=True, capture_output=True, text=True).stdout
        assert not re.search(r"NEEDED +lib[gi]?omp", code), kernel.name
        if re.search(r":\tv\w+ .*%[xyz]mm", code):
            with_avx.add(kernel.name.partition(".")[0])
    assert with_avx
    assert all("_avx" in name for name in with_avx), with_avx


def distributions(requirements):
    return {re.sub(r"[-_.]", "", re.match(r"[\w.-]+", one)[0]).lower() for one in requirements}


def test_every_import_is_a_dependency_or_its_file_names_the_extra():
    providers = metadata.packages_distributions()
    required = distributions([*PROJECT["dependencies"], "wakeframe"])
    for path in (path for package in PACKAGES for path in package.rglob("*.py")):
        text = path.read_text(encoding="utf-8")
        extras = re.findall(r"wakeframe\[(\w+)\]", text)
        allowed = required.union(
            *(distributions(PROJECT["optional-dependencies"][e]) for e in extras)
        )
        for node in ast.walk(ast.parse(text)):
            if isinstance(node, ast.Import | ast.ImportFrom):
                module = (getattr(node, "module", None) or node.names[0].name).partition(".")[0]
                if module not in sys.stdlib_module_names and not module.startswith("wakeframe"):
                    assert distributions(providers[module]) & allowed, f"{path} imports {module}"


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "emcee", None)
    with pytest.raises(wf.InputError, match=r"wakeframe\[emcee\]"):
        Emcee()
