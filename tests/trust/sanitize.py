"""Builds the kernels with GCC's sanitizers in a temporary folder, and drives them there.

make sanitize
PYTHONPATH=tests python tests/trust/sanitize.py --keep build/sanitized
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SANITIZE = "-fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all"
SIZES = (1, 2, 3, 7, 8, 9, 15, 16, 17, 31, 33, 65)  # around each count of SIMD lanes


def build(folder):
    unwanted = shutil.ignore_patterns("*.so", "__pycache__", "*.egg-info")
    for name in ("ext", "wakeframe", "plugins"):
        shutil.copytree(ROOT / name, folder / name, ignore=unwanted, dirs_exist_ok=True)
    for name in ("setup.py", "pyproject.toml", "README.md"):
        shutil.copy2(ROOT / name, folder)
    # Only flags at the very end overrule setup.py's own, which leave out the line numbers.
    compiler = folder / "compiler"
    compiler.write_text(f'#!/bin/sh\nexec gcc "$@" -O1 -g1 -fno-omit-frame-pointer {SANITIZE}\n')
    compiler.chmod(0o755)
    environment = os.environ | {"CC": str(compiler), "LDSHARED": f"{compiler} -shared"}
    command = [sys.executable, "setup.py", "--quiet", "build_ext", "--inplace", "--parallel", "1"]
    subprocess.run(command, cwd=folder, env=environment, check=True)


def library(name):
    return subprocess.check_output(["gcc", f"-print-file-name={name}"], text=True).strip()


def run_in(folder):
    environment = os.environ | {
        # The sanitizer must find C++'s way to throw at its start, though only SciPy needs it.
        "LD_PRELOAD": f"{library('libasan.so')} {library('libstdc++.so')}",
        "ASAN_OPTIONS": "detect_leaks=0:allocator_may_return_null=1",  # Python frees little at exit
        "UBSAN_OPTIONS": "print_stacktrace=1",
        "PYTHONMALLOC": "malloc",
        "OPENBLAS_NUM_THREADS": "1",
        "PYTHONPATH": os.pathsep.join(map(str, [folder, folder / "plugins", ROOT / "tests"])),
    }
    command = [sys.executable, __file__, "--drive", folder]
    return subprocess.run(command, cwd=folder, env=environment).returncode


def drive_all(folder):
    from trust.awkward import CONTENTS, DRIVES, EVERY_DRIVE, LAYOUTS, exercise

    for drive in EVERY_DRIVE:
        sizes = SIZES[:5] if "farm" in drive.__name__ else SIZES
        accepted = [size for size in sizes if exercise(drive, size)]
        print(f"{drive.__name__}: sound at the sizes {accepted}", flush=True)
        assert accepted, "it never reached its kernel"
    names = [f"wakeframe._ext.{name}" for name in " ".join(DRIVES).split()]
    loaded = [Path(sys.modules[name].__file__) for name in names if name in sys.modules]
    for kernel in loaded:
        assert kernel.is_relative_to(folder) and b"__asan_init" in kernel.read_bytes(), kernel
    forms = 1 + len(LAYOUTS) + len(CONTENTS)
    print(f"No finding in {len(loaded)} of {len(names)} kernels, with {forms} forms of each array.")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--keep", type=Path, help="build here, so that the next build is quick")
    parser.add_argument("--drive", type=Path, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.drive:
        return drive_all(arguments.drive)
    with tempfile.TemporaryDirectory() as temporary:
        folder = (arguments.keep or Path(temporary)).resolve()
        build(folder)
        return run_in(folder)


if __name__ == "__main__":
    sys.exit(main())
