"""Builds the Cython kernels in ext/ into wakeframe._ext. Metadata lives in pyproject.toml."""

import os
import sysconfig
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

PLATFORM = sysconfig.get_platform()
COMMON_FLAGS = [] if PLATFORM.startswith("win") else ["-O3", "-g0", "-fno-math-errno"]

PORTABLE = (
    "cpu",
    "farm",
    "field",
    "mann",
    "mesh",
    "modal",
    "number_lines",
    "profile",
    "march_portable",
)
KERNELS: dict[str, list[str]] = {name: [] for name in PORTABLE}
if PLATFORM.endswith("x86_64"):
    # Only these two modules hold newer instructions; `cpu` says at run time which may be imported.
    KERNELS["march_avx2"] = ["-mavx2", "-mfma"]
    KERNELS["march_avx512"] = ["-mavx512f", "-mfma"]

extensions = [
    Extension(
        f"wakeframe._ext.{name}",
        [f"ext/{name}.pyx"],
        include_dirs=["ext"],
        depends=[path.as_posix() for path in Path("ext").glob("*.h")],
        extra_compile_args=COMMON_FLAGS + flags,
    )
    for name, flags in KERNELS.items()
]

setup(
    ext_modules=cythonize(
        extensions,
        build_dir="build/cython",
        compiler_directives={
            "language_level": 3,
            "boundscheck": False,
            "wraparound": False,
            "initializedcheck": False,
            "cdivision": True,
            "cpow": True,
        },
    ),
    options={"build_ext": {"parallel": os.cpu_count()}},
)
