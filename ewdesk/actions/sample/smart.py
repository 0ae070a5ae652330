"""The sample's smart meters."""

from ewdesk.actions.sample.scene import Scene


def play(scene: Scene) -> None:
    pass
