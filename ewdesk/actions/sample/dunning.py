"""The sample's arrears."""

from ewdesk.actions.sample.scene import Scene


def play(scene: Scene) -> None:
    pass
