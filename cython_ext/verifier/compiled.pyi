class Refusal(Exception): ...

def verify(instance_text: str | bytes, proof_text: str | bytes) -> dict[str, object]:
    """It raises OverflowError if a number passes 64 bits."""
