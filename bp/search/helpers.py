"""What a tree and its solvers may ask of the run's workers. bp/workers does it."""

from collections.abc import Callable
from typing import Protocol, TypeVar

from sarpd.bp.search.node import Node

AnswerT = TypeVar("AnswerT")

# Gets the answer at some later checkpoint, or None if none will come.
OnEnd = Callable[[AnswerT | None], None]


class Helpers(Protocol):
    """A question is a function that a worker calls. It must pickle, and so must its answer.

    A plan that the worker finds meanwhile reaches the run before the answer does.
    """

    @property
    def num_free(self) -> int:
        """The workers that have nothing to do."""

    @property
    def num_spare(self) -> int:
        """Those, and the ones that work on a guess."""

    @property
    def takes_errands(self) -> bool:
        """Whether work that need not be waited for is better done by a worker."""

    @property
    def has_own_node(self) -> bool: ...

    def own_node(self) -> Node | None:
        """The next one for this process. It is taken from the frontier."""

    def take_turn(self) -> None:
        """Take in the workers' plans and nodes, and give them more."""

    def wait(self) -> None:
        """A moment, or until an errand ends."""

    def ask(
        self,
        question: Callable[..., AnswerT],
        on_end: OnEnd[AnswerT],
        node: Node | None = None,
        *,
        is_guess: bool = False,
    ) -> None:
        """The question gets the worker's `NodeSolver` for the node, or without one its context.

        A guess may be of no use, and so is called back as soon as other work needs its worker.
        """

    def drop_guesses(self) -> None: ...
