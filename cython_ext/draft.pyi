from sarpd.cython_ext.tour import Evaluator

class Draft:
    cost: float
    num_used: int
    def __init__(self, evaluator: Evaluator, min_tours: int) -> None: ...
    @property
    def num_unserved(self) -> int: ...
