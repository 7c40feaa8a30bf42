"""Builds the compiled modules. All metadata is in pyproject.toml."""

import os
import shutil
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, find_packages, setup

# These top-level folders install inside `sarpd`, which holds a link to each.
LINKED = ("bp", "cython_ext", "instances", "pricing")

# Portable flags only. Fused multiply-adds are off so that results do not vary by processor.
FLAGS = ["/std:c++17"] if os.name == "nt" else ["-std=c++17", "-O3", "-g0", "-ffp-contract=off"]


def source_root() -> Path:
    """The folder that holds the package to install."""
    if not all(Path("sarpd", folder).is_dir() for folder in LINKED):
        return staged_copy()
    if "editable_wheel" not in sys.argv:
        return Path()
    # An editable install puts this folder on the path, so it must hold nothing but `sarpd`.
    root = Path(".editable")
    root.mkdir(exist_ok=True)
    if not (root / "sarpd").exists():
        (root / "sarpd").symlink_to(Path("..", "sarpd"), target_is_directory=True)
    return root


def staged_copy() -> Path:
    """Where Git makes no links, as on Windows by default, the build works on a copy."""
    root = Path("build", "staged")
    shutil.rmtree(root, ignore_errors=True)
    shutil.copytree("sarpd", root / "sarpd")
    for folder in LINKED:
        (root / "sarpd" / folder).unlink(missing_ok=True)
        shutil.copytree(folder, root / "sarpd" / folder)
    return root


root = source_root()
extensions = [
    Extension(
        f"sarpd.cython_ext.{source.stem}",
        [source.as_posix()],
        language="c++",
        extra_compile_args=FLAGS,
    )
    for source in sorted(root.glob("sarpd/cython_ext/*.pyx"))
]

setup(
    packages=find_packages(root, include=["sarpd", "sarpd.*"]),
    package_dir={"": root.as_posix()},
    ext_modules=cythonize(
        extensions,
        build_dir="build/cython",
        include_path=[str(root)],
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
