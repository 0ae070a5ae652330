"""The sample's consents."""

from ewdesk.actions.sample.scene import Scene


def play(scene: Scene) -> None:
    pass
