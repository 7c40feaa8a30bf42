from collections.abc import Callable

class Basis:
    def __init__(self, checkpoint: Callable[[], None]) -> None: ...
