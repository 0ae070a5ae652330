"""The sample's e-mail customers and public bodies."""

from ewdesk.actions.sample.scene import Scene


def play(scene: Scene) -> None:
    pass
