"""The sample's reading season."""

from ewdesk.actions.sample.scene import Scene


def play(scene: Scene) -> None:
    pass
