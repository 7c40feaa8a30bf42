import numpy as np

from sarpd.cython_ext.problem import Problem

class Evaluator:
    def __init__(self, problem: Problem, *, may_postpone: bool = True) -> None: ...
    def costs(self, arcs: np.ndarray, starts: np.ndarray) -> np.ndarray: ...
