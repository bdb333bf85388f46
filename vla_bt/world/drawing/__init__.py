"""Pictures of a world, and of a run in it."""

from vla_bt.world.drawing.pictures import Moment, check_picture_path, draw_run, draw_world

__all__ = ["Moment", "check_picture_path", "draw_run", "draw_world"]
