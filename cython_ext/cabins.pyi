from sarpd.cython_ext.problem import Problem

class Cabins:
    def __init__(self, problem: Problem) -> None: ...
