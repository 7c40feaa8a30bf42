"""A run's proof. It travels with the result, since a worker may not see the study's disk."""

import os
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from sarpd.core.errors import InputError
from sarpd.core.files.writing import write_text
from sarpd.core.messages import shown, within
from sarpd.core.result import ProblemResult
from sarpd.proofs import require_provable
from sarpd.studies.runner.jobs import Job

WantsProofs = bool | str | os.PathLike[str] | None

_TEXT = "proof_text"


def proof_folder(proof: WantsProofs) -> Path | None:
    """From a study's argument. A relative path starts at the study's folder."""
    if isinstance(proof, bool | None):
        return Path("proofs") if proof else None
    if not isinstance(proof, str | os.PathLike):
        raise InputError(f"proof must be True or the path of a folder, not {shown(proof)}")
    return Path(proof).absolute()


def with_proof(job: Job) -> Job:
    with within(str(job)):
        require_provable(job.case.instance, job.method, "route_rule" if job.route_rule else None)
    return replace(job, proof=True)


def solved_with_proof(job: Job, solve: Callable[[Path | None], ProblemResult]) -> dict[str, object]:
    """The result file's content. `solve` takes the path to write the proof to, if there is one."""
    if not job.proof:
        return solve(None).to_dict()
    with TemporaryDirectory() as folder:
        path = Path(folder, "proof.json")
        return solve(path).to_dict() | {_TEXT: path.read_text(encoding="utf-8")}


def save_proof(content: dict[str, object], out: Path, file: Path) -> dict[str, object]:
    """Returns the content without the proof's text, and with its place."""
    text, proof = content.get(_TEXT), content.get("proof")
    if not (isinstance(text, str) and isinstance(proof, dict)):
        return content
    write_text(out / file, text)
    rest = {key: value for key, value in content.items() if key != _TEXT}
    return rest | {"proof": proof | {"file": file.as_posix()}}


def describe_proofs(results: Iterable[ProblemResult], folder: Path) -> str:
    statuses = [result.proof.status for result in results if result.proof]
    settled = len(statuses) - statuses.count("bound")
    return (
        f"{len(statuses)} runs have a proof in {folder.as_posix()}, named like the run's file. "
        f"Of those, {settled} prove the optimum or that there is no plan."
    )
