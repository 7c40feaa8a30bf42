from collections.abc import Callable

from sarpd.cython_ext.tour import Evaluator

class Inserter:
    def __init__(self, evaluator: Evaluator, checkpoint: Callable[[], None]) -> None: ...
