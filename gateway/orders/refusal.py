"""A request that is refused before it reaches an instrument."""

from engine.events import Refused


class RefusalError(Exception):
    def __init__(self, code: str, detail: str) -> None:
        super().__init__(f"{code}: {detail}")
        self.event = Refused(code, detail)


def unsupported(asker: str, feature: str) -> RefusalError:
    return RefusalError("unsupported", f"{asker} asks for {feature}, which this venue does not have")
