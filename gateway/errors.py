"""The error that reaches a person, and how text is made safe to show them."""


class ParkettError(Exception):
    """Something that the user can put right. Its message is one line that names the cause."""


def printable(text: str) -> str:
    """One line, with control characters escaped, so that the text cannot drive a terminal."""
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)
