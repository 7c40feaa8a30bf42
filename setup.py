"""Builds the compiled modules. All metadata is in pyproject.toml."""

import gc
import os
import shutil
import sys
import threading
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, find_packages, setup
from setuptools.command.build_ext import build_ext

# These top-level folders install inside `sarpd`, which holds a link to each.
LINKED = ("bp", "cython_ext", "instances", "pricing")

# Portable flags only. Fused multiply-adds are off so that results do not vary by processor.
FLAGS = ["/std:c++17"] if os.name == "nt" else ["-std=c++17", "-O3", "-g0", "-ffp-contract=off"]

DIRECTIVES = {
    "language_level": 3,
    "boundscheck": False,
    "wraparound": False,
    "cdivision": True,
    "auto_pickle": False,
    "binding": False,
}


# The verifier's own source is compiled as it is, with the C types of a .pxd file. Each check of
# Python's stays on, and a number that passes 64 bits raises OverflowError.
VERIFIER = "sarpd.cython_ext.verifier.compiled"
VERIFIER_DIRECTIVES = {
    "language_level": 3,
    "overflowcheck": True,
    "overflowcheck.fold": False,
    "annotation_typing": False,
    "infer_types": False,
    "auto_pickle": False,
}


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


def extension(source: Path, name: str | None = None) -> Extension:
    return Extension(
        name or ".".join(source.relative_to(root).with_suffix("").parts),
        [source.as_posix()],
        language="c++",
        extra_compile_args=FLAGS,
    )


def folder_size(source: Path) -> int:
    return sum(part.stat().st_size for part in source.parent.glob("*.pyx"))


class BuildKernels(build_ext):
    """Runs Cython once, on one module at a time, while the other cores compile."""

    command_name = "build_ext"  # under which its options are looked up
    translating = threading.Lock()

    def finalize_options(self) -> None:
        super().finalize_options()
        self.parallel = self.parallel or os.cpu_count()

    def build_extension(self, ext: Extension) -> None:
        with self.translating:
            gc.disable()  # It would take nearly half of Cython's time.
            (translated,) = cythonize(
                [ext],
                build_dir=self.build_temp,
                include_path=[str(root)],
                compiler_directives=VERIFIER_DIRECTIVES if ext.name == VERIFIER else DIRECTIVES,
                force=self.force or ext.name == VERIFIER,  # Cython does not see its .pxd change.
            )
        ext.sources = translated.sources
        super().build_extension(ext)


root = source_root()
kernels = root / "sarpd" / "cython_ext"
sources = [*kernels.rglob("kernels.pyx"), *kernels.glob("common/*.pyx")]
sources.sort(key=folder_size, reverse=True)  # so that no core waits long for the last

setup(
    packages=find_packages(root, include=["sarpd", "sarpd.*"]),
    package_dir={"": root.as_posix()},
    ext_modules=[*map(extension, sources), extension(root / "sarpd" / "verifier.py", VERIFIER)],
    cmdclass={"build_ext": BuildKernels},
)
