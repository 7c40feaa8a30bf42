"""Questions about a node, which a worker answers with a master of its own."""

from collections.abc import Callable
from dataclasses import replace
from typing import Protocol

from sarpd.bp.master.columns import Columns
from sarpd.bp.master.master import Master
from sarpd.bp.search.column_source import ColumnSource, PricesT
from sarpd.bp.search.context import Context
from sarpd.bp.search.helpers import AnswerT, OnEnd
from sarpd.bp.search.node import Node


class AtNode(Protocol[PricesT]):
    """What a question gets."""

    @property
    def context(self) -> Context: ...

    @property
    def node(self) -> Node: ...

    @property
    def master(self) -> Master: ...

    def column_source(self) -> ColumnSource[PricesT]: ...


def record_of(context: Context, node: Node, master: Master) -> Node:
    """The node with all that has been learnt of it."""
    return replace(
        node,
        objective=context.client.objective,
        rows=list(master.rows),
        columns=master.columns,
        penalty=master.penalty,
        basis=None,
        memory=context.memory(),
    )


def ask_at(
    context: Context,
    node: Node,
    master: Master,
    question: Callable[[AtNode[PricesT]], AnswerT],
    on_end: OnEnd[AnswerT] = lambda _: None,
    *,
    needs_lp: bool = True,
    is_guess: bool = False,
) -> None:
    """The context must have helpers."""
    assert context.helpers
    record = record_of(context, node, master)
    if needs_lp:
        record.basis, record.pool = master.basis, None
    else:
        record.columns = Columns.of()
    context.helpers.ask(question, on_end, record, is_guess=is_guess)
