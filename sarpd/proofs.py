"""Asks a run for a proof, and has one verified."""

import gc
import json
import os
from collections.abc import Mapping
from dataclasses import dataclass

import msgspec

from sarpd import verifier
from sarpd.core.errors import InputError
from sarpd.core.files.writing import require_writable, to_json
from sarpd.core.messages import shown
from sarpd.core.result import Named
from sarpd.core.running.run import AnyRun
from sarpd.instances.model import Instance
from sarpd.instances.readers.json_format import instance_to_dict
from sarpd.instances.result import Run
from sarpd.methods.settings import Settings
from sarpd.registry import problem_of

ProofPath = str | os.PathLike[str]


@dataclass(frozen=True)
class Verdict:
    """What `verify` has established.

    Attributes:
        status: "optimal" if the bound is within a relative 1e-6 of the cost of the proof's plan,
            "infeasible" if there is no plan, and otherwise "bound".
        lower_bound: No plan costs less. None if there is no plan.
        objective: The cost of the proof's plan. None unless that keeps every rule.
        message: Why no plan is confirmed, if so.
        ignored: The instance's keys that the bound leaves out. Each can only raise the optimum.
        leaves: How many leaves of the proof's tree were priced.
    """

    status: str
    lower_bound: float | None
    objective: float | None
    message: str | None
    ignored: tuple[str, ...]
    leaves: int


def require_provable(instance: Named, method: str | None, extra: str | None = None) -> None:
    """`extra` names an argument that changes the problem, if one is given."""
    from sarpd.methods.proofs.checkable import as_verifier_reads

    as_verifier_reads(_share_a_ride(instance))
    if problem_of(instance).method_named(method) != "bp":
        raise InputError(f"a proof needs the method bp, not {method}")
    if extra:
        raise InputError(f"no proof can be written with {extra}: the verifier does not see that")


def _share_a_ride(instance: Named) -> Instance:
    if not isinstance(instance, Instance):
        name = problem_of(instance).name
        raise InputError(f"proofs are for the SARP-D, not for the {name} model")
    return instance


def ask_for_proof(
    instance: Named, run: AnyRun, path: ProofPath, method: str | None, settings: Settings, seed: int
) -> None:
    """The run writes it with its result."""
    from sarpd.methods.proofs.prover import Prover

    _share_a_ride(instance)
    assert isinstance(run, Run)
    given = {"route_rule": run.rule, "plugins": run.plugins, "fixed_routes": run.fixed_routes}
    require_provable(instance, method, next(filter(given.get, given), None))
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"proof must be the path of a file to write, not {shown(path)}")
    require_writable(path)
    run.prover = Prover(run, path, settings, seed)


def verify(instance: Named, proof: ProofPath | Mapping[str, object]) -> Verdict:
    """Compute the lower bound that a proof gives for an instance, and check the proof's plan.

    Nothing in the proof is trusted. A forged one, or one for another instance, gets a weak bound or
    an error, and never a false bound.

    Args:
        instance: A SARP-D instance, as `read` returns it.
        proof: The path of a file that `solve` has written, or a dict with that file's keys.

    Returns:
        A `Verdict`.

    Raises:
        InputError: If the proof is malformed, or the instance has a key that the verifier refuses.
    """
    from sarpd.cython_ext.verifier import compiled

    texts = to_json(instance_to_dict(_share_a_ride(instance))), _text_of(proof)
    collects = gc.isenabled()
    gc.disable()  # Labels form no cycles, and looking for some would take a fifth of the time.
    try:
        try:
            found = compiled.verify(*texts)
        except OverflowError:  # Python's own integers have no limit.
            found = verifier.verify(*texts)
    except (compiled.Refusal, verifier.Refusal) as refusal:
        where = "" if isinstance(proof, Mapping) else f"{proof}: "
        raise InputError(f"{where}{refusal}") from None
    finally:
        if collects:
            gc.enable()
    return msgspec.convert(found, Verdict)


def _text_of(proof: ProofPath | Mapping[str, object]) -> str | bytes:
    if isinstance(proof, Mapping):
        try:
            return json.dumps(dict(proof))
        except (TypeError, ValueError, RecursionError) as error:
            raise InputError(f"the proof is not JSON: {error}") from None
    if not isinstance(proof, str | os.PathLike):
        raise InputError(f"a proof is a path or a dict, not {shown(proof)}")
    try:
        with open(proof, "rb") as file:
            return file.read(verifier.MOST_BYTES + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"{proof}: cannot be read: {getattr(error, 'strerror', error)}") from None
