"""The open sea within a region of the plane, cut into triangles."""

from functools import cached_property

import numpy as np
import pythoncdt as cdt
import shapely
from numpy.typing import NDArray

from instances.problem.distances import Floats
from instances.sea import coast
from instances.sea.coast import Shapes
from instances.sea.sight import Mesh
from instances.sea.sphere import Gnomonic

CLEARANCE = 3.0  # miles from the shore, within which water is inshore
INSHORE_WEIGHT = 2.0  # what an inshore mile counts for when a way is chosen
_TOLERANCES = (0.04, 0.08, 0.14)  # miles by which a simplified shore may stray
_MOST_CORNERS = 120_000  # of all shores; with more, the next tolerance is taken
_SKIN = 1.25  # tolerances by which a shore is then moved out, so that it holds all the real land
_AFLOAT = 1e-4  # miles between a landing and the shore
_ON_THE_SHORE = 1.0  # miles inland, up to which a position says on which shore its harbour is
_REACH = 2.0  # how many times as far as the nearest shore a more open one may be
_OVERLAND_WEIGHT = 2.0  # what a mile to the shore counts for, against one from there to open water


class Waters:
    """All is sea outside the region, so a shortest way that stays inside is truly the shortest."""

    def __init__(self, plane: Gnomonic, region: shapely.Polygon) -> None:
        shapely.prepare(region)
        self._land = _land(plane, region)
        self._inshore = _inshore(self._land)
        self._frame = shapely.get_coordinates(region.buffer(10 * CLEARANCE).envelope)[:4]
        shapely.prepare([self._land, self._inshore])

    def landings(self, points: Floats) -> Floats:
        """Where a ship calls for each point: the nearest sea, or a more open shore near by.

        The water nearest to an inland town is often the head of a creek or of a swamp, on the
        side of the island where no ship calls. So such a town gets the landing with the least
        way overland, at its weight, and from there out to open water.
        """
        sides = _sides(self._land)
        lines = shapely.linestrings(sides)
        shores = shapely.STRtree(lines)
        landings = points.copy()
        while (ashore := shapely.intersects_xy(self._land, landings)).any():
            nearest = shapely.STRtree(lines).nearest(shapely.points(points[ashore]))
            landings[ashore] = _beside(sides[nearest], points[ashore])
            lines[nearest] = None  # if it is ashore again, the side faces a mere crack

        inland = np.hypot(*(landings - points).T)
        for port in np.flatnonzero(inland > _ON_THE_SHORE):
            point = points[port]
            reach = min(_REACH * inland[port], inland[port] + CLEARANCE)
            near = shores.query(shapely.Point(point), "dwithin", reach)
            choices = np.vstack([landings[port], _beside(sides[np.sort(near)], point)])
            exits = self._exits(choices)
            miles = _OVERLAND_WEIGHT * np.hypot(*(choices - point).T) + shapely.length(exits)
            # An exit over land understates the way. That may keep the nearest landing, but it
            # must not win another its place.
            miles[1:][shapely.intersects(self._land, exits[1:])] = np.inf
            landings[port] = choices[miles.argmin()]
        return landings

    def _exits(self, landings: Floats) -> Shapes:
        """The straight line from each landing to the nearest water beyond the clearance."""
        starts = shapely.points(landings)
        edges = self._offshore_edges
        return shapely.shortest_line(starts, edges.geometries[edges.nearest(starts)])

    @cached_property
    def _offshore_edges(self) -> shapely.STRtree:
        return shapely.STRtree(shapely.linestrings(_sides(self._inshore)))

    def mesh(self, landings: Floats) -> Mesh:
        """Triangles that cross neither shore nor clearance. The distinct landings come first."""
        ringed, before, after = _rings([self._land, self._inshore])
        convex = _cross(ringed - ringed[before], ringed[after] - ringed) > 0
        own = np.arange(len(landings))
        count = len(landings)
        sides = np.column_stack([np.arange(len(ringed)), after]) + count
        points = np.vstack([landings, ringed, self._frame])

        triangulation = cdt.Triangulation(
            cdt.VertexInsertionOrder.AUTO, cdt.IntersectingConstraintEdges.NOT_ALLOWED, 0.0
        )
        triangulation.insert_vertices(points)  # type: ignore[call-overload]
        triangulation.insert_edges(sides.astype(np.uintc))
        triangulation.erase_super_triangle()
        triangles = triangulation.triangles_array()
        corners, neighbours = (triangles[key].astype(np.int64) for key in ("vertices", "neighbors"))
        centres = points[corners].mean(axis=1)
        weights = np.where(shapely.contains_xy(self._inshore, centres), INSHORE_WEIGHT, 1.0)
        weights[shapely.contains_xy(self._land, centres)] = np.inf
        return Mesh(
            points,
            turning=np.concatenate([np.full(count, True), convex, np.full(4, False)]),
            before=np.concatenate([own, before + count, np.zeros(4, int)]),
            after=np.concatenate([own, after + count, np.zeros(4, int)]),
            corners=corners,
            neighbours=np.minimum(neighbours, len(corners)),
            weights=np.append(weights, np.inf),
        )


def _land(plane: Gnomonic, region: shapely.Polygon) -> shapely.MultiPolygon:
    """The land in a region, simplified as little as its size allows and then grown to cover it."""
    # A side that is straight in degrees bends on the plane, so long ones are cut first.
    shapes = shapely.segmentize(coast.land(_window(plane, region)), 0.2)
    shapes = shapely.transform(shapes, plane.points)
    shapes = shapes[shapely.intersects(region, shapely.envelope(shapes))]
    for tolerance in _TOLERANCES:
        shores = coast.simplified_shores(shapes, tolerance)
        if shapely.count_coordinates(shores) <= _MOST_CORNERS:
            break
    # Round joins would add many corners.
    sharp = {"cap_style": "square", "join_style": "mitre", "mitre_limit": 1.6}
    shapes = shapely.buffer(_enclosed(shores), _SKIN * tolerance, **sharp)
    cut = ~shapely.contains(region, shapes)
    shapes[cut] = shapely.intersection(shapes[cut], region)
    return _solid(shapes)


def _inshore(land: shapely.MultiPolygon) -> shapely.Geometry:
    """The land and the water within the clearance. Its outline may be rough, as it bars nothing."""
    outline = _enclosed(coast.simplified_shores(shapely.get_parts(land), CLEARANCE / 8))
    grown = shapely.union_all(shapely.buffer(outline, CLEARANCE, quad_segs=2))
    return shapely.orient_polygons(shapely.simplify(grown, CLEARANCE / 8))


def _window(plane: Gnomonic, region: shapely.Polygon) -> coast.Window:
    lon, lat = plane.positions(shapely.get_coordinates(region.segmentize(10))).T
    lon = np.unwrap(lon, period=360)
    south = max(lat.min() - 0.1, -90)
    north = min(lat.max() + 0.1, 90)
    if abs(lon[-1] - lon[0]) < 180:
        return coast.Window(lon.min() - 0.1, south, lon.max() + 0.1, north)
    south, north = (south, 90) if plane.centre[1] > 0 else (-90, north)  # it holds a pole
    return coast.Window(-180, south, 180, north)


def _enclosed(shores: Shapes) -> Shapes:
    """Valid shapes, in which a spit or an islet with no width is left as a line."""
    if not len(shores):
        return shores
    points, owners = shapely.get_coordinates(shores, return_index=True)
    # A ring needs four points, which a collapsed one gets by repeating its first.
    repeats = np.where(np.diff(owners, prepend=-1), 3, 1)
    rings = shapely.linearrings(points.repeat(repeats, axis=0), indices=owners.repeat(repeats))
    return shapely.make_valid(shapely.polygons(rings))


def _solid(shapes: Shapes) -> shapely.MultiPolygon:
    """Their union with its holes filled, since no ship reaches a closed lagoon."""
    parts = shapely.get_parts(shapely.disjoint_subset_union_all(shapes))
    parts = shapely.polygons(shapely.get_exterior_ring(parts[shapely.area(parts) > 0]))
    enclosed = shapely.STRtree(parts).query(parts, "contains_properly")[1]
    return shapely.orient_polygons(shapely.MultiPolygon(list(np.delete(parts, enclosed))))


def _rings(shapes: object) -> tuple[Floats, NDArray[np.int64], NDArray[np.int64]]:
    """The corners of all rings, and the number of the corner before and after each."""
    rings = shapely.get_rings(shapely.get_parts(shapes))
    points, owners = shapely.get_coordinates(rings, return_index=True)
    closing = np.diff(owners, append=-1) != 0
    points = points[~closing]
    owners = owners[~closing]
    after = np.arange(1, len(points) + 1)
    after[np.diff(owners, append=-1) != 0] = np.flatnonzero(np.diff(owners, prepend=-1))
    return points, np.argsort(after), after


def _sides(shapes: object) -> Floats:
    """The two ends of each side of all rings."""
    corners, _, after = _rings(shapes)
    return np.stack([corners, corners[after]], axis=1)


def _beside(sides: Floats, points: Floats) -> Floats:
    """For each side of a shore, the spot just off it that is nearest to its point."""
    start = sides[:, 0]
    step = sides[:, 1] - start
    length = np.hypot(*step.T)[:, None]
    share = ((points - start) * step).sum(axis=1, keepdims=True) / length**2
    seaward = step[:, ::-1] * (1, -1) / length
    return start + share.clip(0.01, 0.99) * step + _AFLOAT * seaward


def _cross(first: Floats, second: Floats) -> Floats:
    return first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0]
