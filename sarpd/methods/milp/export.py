"""The model as a file for other solvers."""

import os
from pathlib import Path
from tempfile import TemporaryDirectory

from sarpd.core.errors import InputError
from sarpd.core.writing import require_writable, write_text
from sarpd.instances.model import Instance
from sarpd.methods.milp.candidates import ModelTooLargeError
from sarpd.methods.milp.formulation import Formulation


def write_model(instance: Instance, path: str | os.PathLike[str]) -> None:
    """Write an LP or MPS file, by suffix, in the instance's cost units.

    Binaries are named `x_bus_from_to` and `y_bus_launch_parcel_recovery`. A continuous variable
    counts from the least value of the time, load or position that it is named after.
    """
    suffix = Path(path).suffix.lower()
    if suffix not in (".lp", ".mps"):
        raise InputError(f"{path}: a model file must end in .lp or .mps")
    require_writable(path)
    try:
        formulation = Formulation(instance, checkpoint=lambda: None, scaled=False)
    except ModelTooLargeError as error:
        raise InputError(str(error)) from None
    with TemporaryDirectory() as folder:
        draft = Path(folder, f"model{suffix}")
        formulation.model.writeProblem(str(draft), verbose=False)
        write_text(path, draft.read_text())
