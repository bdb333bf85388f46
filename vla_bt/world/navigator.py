"""Where a robot can stand and drive, and what it can see from there."""

import functools
import math
from collections.abc import Callable
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from vla_bt.config.robot import Circle, RobotProfile
from vla_bt.world.costmap import LETHAL, Costmap
from vla_bt.world.entity import Entity, Kind
from vla_bt.world.free_cells import FreeCells
from vla_bt.world.geometry import Box, Point, Pose, box_around
from vla_bt.world.grid import OccupancyGrid
from vla_bt.world.model import World
from vla_bt.world.zones import Boundaries

if TYPE_CHECKING:
    from vla_bt.world.path_search import PathSearch
    from vla_bt.world.zone_geometry import ZoneGeometry

_ROOM_RADIUS_M = 1.5
"""How near its position the robot stops, in a room that has no bounds. Well within `IN_ROOM_M`."""
_OPEN_RESOLUTION_M = 0.05
_OPEN_MAX_CELLS_ACROSS = 2000


class Navigator:
    """One robot's view of a world's map and zones. Without a map the floor is open, and entities do not block it.

    Cheap to construct. The zones are those at that time, and the entities are read at each call.
    """

    def __init__(self, world: World, profile: RobotProfile, margin_m: float, *, zones: bool = True) -> None:
        self._world, self._profile, self._margin_m, self._heeds_zones = world, profile, margin_m, zones
        self._boundaries = Boundaries(world if zones else World({}), profile, margin_m)
        self._kept_m = profile.swept_radius_m + margin_m
        self._obstacles: frozenset[Circle] = frozenset()
        self._own: tuple[tuple[OccupancyGrid, frozenset[Circle]], PathSearch] | None = None

    @property
    def obstacles(self) -> frozenset[Circle]:
        """The obstacle layer, which belongs to this Navigator alone."""
        return self._obstacles

    def mark(self, *obstacles: Circle) -> None:
        """Add obstacles to the obstacle layer. They block routes, but not the view."""
        self._obstacles = self._obstacles.union(obstacles)

    def clear(self, *obstacles: Circle) -> None:
        """Remove obstacles from the obstacle layer."""
        self._obstacles = self._obstacles.difference(obstacles)

    def is_free(self, pose: Pose) -> bool:
        """Whether the robot can stand and turn there, with the margin to spare."""
        if not math.isfinite(pose.x + pose.y):
            return False
        return self._search().is_free(pose.xy) if self._world.map else self._is_open(pose, pose)

    def route(self, start: Pose, goal: Pose) -> tuple[Pose, ...] | None:
        """Waypoints joined by straight lines, from `start` to `goal` inclusive. None if there is no way.

        The goal must be free. The start may be too near something, and then the route first leads away from it.
        """
        if start.distance_to(goal) < 1e-6:
            return start, goal
        if not math.isfinite(start.x + start.y) or not self.is_free(goal):
            return None
        if not self._world.map and self._is_open(start, goal):
            return start, goal
        search = self._search(start, goal)
        first, last = self._way_out(search, start), self._way_out(search, goal)
        if first is None or last is None or (corners := search.path(first, last)) is None:
            return None
        points = dict.fromkeys([start.xy, *corners, goal.xy])
        between = [Pose(*here).facing(Pose(*after)) for here, after in pairwise(points)][1:]
        return start, *between, goal

    def approach(self, start: Pose, target: str | Pose) -> Pose | None:
        """Where to stand to deal with an entity, given by its id, or with a point. None if no such spot is reachable.

        That is its own `approach`, or a spot in the room, or one within reach that faces it with a clear view.
        Failing these it is the nearest spot from which the camera sees it, so callers check the reach themselves.
        """
        if not math.isfinite(start.x + start.y):
            return None
        if isinstance(target, Pose):
            return self._beside(start, target, self._view_of(target))
        lineage, position = list(self._world.lineage(target)), self._world.pose_of(target)
        if self._heeds_zones and not all(place.admits(self._profile.id) for place in lineage):
            return None
        entity, sees = lineage[0], self._view_of(target)
        if entity.approach:
            return entity.approach if self.route(start, entity.approach) else None
        if entity.kind is Kind.ROOM:
            return self._inside(start, entity, sees)
        for given in (place.approach for place in lineage if place.approach):
            if given.distance_to(position) <= self._profile.reach_m and sees(given) and self.route(start, given):
                return given.facing(position)
        return self._beside(start, position, sees)

    def can_see(self, viewpoint: Pose, target: str | Pose) -> bool:
        """Whether no wall or tall furniture hides an entity or a point. Range and field of view are not checked."""
        return self._view_of(target)(viewpoint)

    def _view_of(self, target: str | Pose) -> Callable[[Pose], bool]:
        world = self._world
        if world.map is None:
            return lambda viewpoint: True
        from vla_bt.world.sight import Sight

        if isinstance(target, Pose):
            return Sight(world, world.map, target, target).is_clear_from
        support = next((entity.id for entity in world.lineage(target) if entity.kind is Kind.FIXTURE), target)
        return Sight(world, world.map, world.pose_of(target), world.pose_of(support)).is_clear_from

    def _beside(self, start: Pose, target: Pose, sees: Callable[[Pose], bool]) -> Pose | None:
        profile = self._profile
        # The robot may stop short by its goal tolerance, and must still reach.
        comfortable_m = max(profile.reach_m - profile.goal_tolerance_m, profile.reach_m / 2)
        if start.distance_to(target) <= comfortable_m and self.is_free(start) and sees(start):
            return start.facing(target)
        ideal_m = 0.9 * comfortable_m
        direct = Pose(target.x, target.y, target.bearing_to(start)).advanced(ideal_m)
        if not self._world.map and self._is_open(start, direct):
            return direct.facing(target)
        close = self._reachable_cells(start, target, box_around(target, comfortable_m))
        spot = close.most_convenient(ideal_m, comfortable_m, sees) if close else None
        if spot is None:
            range_m = max(profile.camera_range_m - profile.goal_tolerance_m, profile.reach_m)
            far = self._reachable_cells(start, target, box_around(target, range_m))
            spot = far.nearest(range_m, sees) if far else None
        return spot.facing(target) if spot else None

    def _inside(self, start: Pose, room: Entity, sees: Callable[[Pose], bool]) -> Pose | None:
        middle = self._world.pose_of(room.id)
        if self.is_free(middle) and self._is_reachable(start, middle):
            spot: Pose | None = middle
        elif not room.bounds and self._boundaries.violation(middle):
            return None
        elif free := self._reachable_cells(start, middle, room.bounds or box_around(middle, _ROOM_RADIUS_M)):
            spot = free.nearest() if room.bounds else free.nearest(_ROOM_RADIUS_M, sees)
        else:
            return None
        return Pose(spot.x, spot.y, middle.yaw or start.bearing_to(spot)) if spot else None

    def _is_reachable(self, start: Pose, goal: Pose) -> bool:
        if self._world.map is None:
            return self.route(start, goal) is not None
        return self._reachable_cells(start, goal, box_around(goal, 0)) is not None

    def _reachable_cells(self, start: Pose, target: Pose, box: Box) -> FreeCells | None:
        search = self._search(start, target)
        first = self._way_out(search, start)
        return FreeCells.reachable(search, first, target, box) if first else None

    def _way_out(self, search: "PathSearch", pose: Pose) -> Point | None:
        """The point itself if it is free, else the nearest free one that nothing bars the way to."""
        here, grid = pose.xy, search.grid
        if search.is_free(here):
            return here
        if grid.cell_at(*here) is None:
            return None

        def is_unbarred(spot: Pose) -> bool:
            cells, _ = grid.trace(here, spot.xy)
            return not (search.costs[cells] == LETHAL).any() and not self._boundaries.crossing((pose, spot))

        limit_m = self._boundaries.route_clearance_m + 2 * grid.resolution
        spot = FreeCells.within(search, pose, box_around(pose, limit_m)).nearest(limit_m, is_unbarred)
        return spot.xy if spot else None

    def _is_open(self, start: Pose, end: Pose) -> bool:
        """Whether a straight line on a floor with no map is clear of obstacles and zones."""
        along = start.facing(end)
        for obstacle in self._obstacles:
            ahead_m = (obstacle.x - start.x) * math.cos(along.yaw) + (obstacle.y - start.y) * math.sin(along.yaw)
            closest = along.advanced(min(max(ahead_m, 0), start.distance_to(end)))
            if closest.distance_to(Pose(obstacle.x, obstacle.y)) < obstacle.radius_m + self._kept_m:
                return False
        geometry = self._boundaries.geometry
        return geometry is None or geometry.nearest((start, end))[0] >= self._boundaries.route_clearance_m

    def _search(self, *covering: Pose) -> "PathSearch":
        grid, boundaries = self._world.map or self._open_grid(covering), self._boundaries
        # Without a map `is_free` is exact, so a cell more keeps every route through free cells free by it too.
        margin_m = self._margin_m + (0 if self._world.map else grid.resolution)
        settings = (grid, self._profile, margin_m, boundaries.geometry, boundaries.route_clearance_m)
        if not self._obstacles:
            return _shared_search(*settings)
        if self._own is None or self._own[0] != (grid, self._obstacles):
            self._own = (grid, self._obstacles), _build_search(*settings, self._obstacles)
        return self._own[1]

    def _open_grid(self, poses: tuple[Pose, ...]) -> OccupancyGrid:
        """A blank map with room to drive around everything. Its edges are rounded, so that it is used again."""
        boxes = [box_around(pose, self._profile.camera_range_m) for pose in poses]
        boxes += [box_around(Pose(obstacle.x, obstacle.y), obstacle.radius_m) for obstacle in self._obstacles]
        boxes += [self._boundaries.geometry.bounds] if self._boundaries.geometry else []
        corners, spare_m = np.reshape(boxes, (-1, 2)), 2 * self._boundaries.route_clearance_m
        low, high = np.floor((corners.min(axis=0) - spare_m) / 4) * 4, np.ceil((corners.max(axis=0) + spare_m) / 4) * 4
        return _blank_grid(*low.tolist(), *(high - low).tolist())


@functools.lru_cache(maxsize=8)
def _blank_grid(x: float, y: float, width_m: float, height_m: float) -> OccupancyGrid:
    resolution = max(_OPEN_RESOLUTION_M, max(width_m, height_m) / _OPEN_MAX_CELLS_ACROSS)
    cells = np.zeros((math.ceil(height_m / resolution), math.ceil(width_m / resolution)), np.int8)
    return OccupancyGrid(cells, resolution, Pose(x, y))


def _build_search(
    grid: OccupancyGrid,
    profile: RobotProfile,
    margin_m: float,
    geometry: "ZoneGeometry | None",
    clearance_m: float,
    obstacles: frozenset[Circle] = frozenset(),
) -> "PathSearch":
    from vla_bt.world.path_search import PathSearch

    costmap = Costmap(grid, profile, margin_m, obstacles)
    passable = costmap.passable
    if geometry:  # Half a diagonal more, so that the whole of a free cell has the clearance.
        passable = passable & ~geometry.cells_within(clearance_m + grid.resolution / math.sqrt(2), grid)
    return PathSearch(grid, costmap.costs, passable)


_shared_search = functools.lru_cache(maxsize=8)(_build_search)
