"""The sample's orders, Wallboxes and complaints."""

from ewdesk.actions.sample.scene import Scene


def play(scene: Scene) -> None:
    pass
