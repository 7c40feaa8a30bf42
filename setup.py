"""Builds the compiled modules. All metadata is in pyproject.toml."""

import os
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

# Portable flags only. Fused multiply-adds are off so that results do not vary by processor.
FLAGS = ["/std:c++17"] if os.name == "nt" else ["-std=c++17", "-O3", "-g0", "-ffp-contract=off"]

extensions = [
    Extension(
        f"cython_ext.{source.stem}", [source.as_posix()], language="c++", extra_compile_args=FLAGS
    )
    for source in sorted(Path("cython_ext").glob("*.pyx"))
]

setup(
    ext_modules=cythonize(
        extensions,
        build_dir="build/cython",
        compiler_directives={
            "language_level": 3,
            "boundscheck": False,
            "wraparound": False,
            "cdivision": True,
            "auto_pickle": False,
        },
    ),
    options={"build_ext": {"parallel": os.cpu_count()}},
)
