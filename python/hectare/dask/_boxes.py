"""Decides from bounding boxes which partitions can matter. Every test here errs towards yes.

Boxes are arrays of rows (west, south, east, north). In a geographic system they are in degrees, and one that
crosses the antimeridian runs on past 180, as the R-tree's boxes do.
"""
from __future__ import annotations

import math
import sys
from collections.abc import Sequence
from typing import Any

import numpy as np

Boxes = Any

# Below the least radius of curvature of any ellipsoid of the earth, so that no angle is underestimated.
_LEAST_RADIUS_METRES = 6_300_000
_RELATIVE_MARGIN = 1e-9


class Space:
    """The plane, or the globe."""

    def __init__(self, degrees_per_unit: float | None) -> None:
        self.degrees_per_unit = degrees_per_unit  # None on the plane.

    @staticmethod
    def of(srid: int | None) -> Space:
        import pyproj
        crs = pyproj.CRS(srid) if srid else None
        if crs is None or not crs.is_geographic:
            return Space(None)
        return Space(round(math.degrees(crs.axis_info[0].unit_conversion_factor), 12))

    def from_coordinates(self, box: Sequence[float] | None) -> Boxes:
        """From the system's own unit, where west > east crosses the antimeridian. None gives no box."""
        boxes = np.array([] if box is None else box, dtype=float).reshape(-1, 4)
        if self.degrees_per_unit is not None:
            boxes *= self.degrees_per_unit
            boxes[boxes[:, 0] > boxes[:, 2], 2] += 360
        return boxes

    def to_coordinates(self, boxes: Boxes) -> Boxes:
        """The reverse of `from_coordinates`. The sides are kept within the system's range."""
        if self.degrees_per_unit is None:
            return boxes.clip(-sys.float_info.max, sys.float_info.max)
        wrapped = boxes.copy()
        wrapped[:, 0::2] = (boxes[:, 0::2] + 180) % 360 - 180
        wrapped[boxes[:, 2] - boxes[:, 0] >= 360 - 1e-6, 0::2] = -180, 180
        limits = np.array([180, 90, 180, 90]) / self.degrees_per_unit
        return (wrapped / self.degrees_per_unit).clip(-limits.round(6), limits.round(6))

    def grown(self, boxes: Boxes, distance: float) -> Boxes:
        """Boxes that hold everything within the distance, with a margin for rounding."""
        outward = np.array([-1, -1, 1, 1])
        distance = max(distance, 0)
        if self.degrees_per_unit is None:
            with np.errstate(over="ignore"):
                return boxes + outward * (distance + (distance + np.abs(boxes)) * _RELATIVE_MARGIN)
        angle = min(math.degrees(distance / _LEAST_RADIUS_METRES), 180) + _RELATIVE_MARGIN
        # No path of that length gets nearer to a pole than this latitude, where a degree of longitude is
        # shortest.
        latitude = np.minimum(np.abs(boxes[:, 1::2]).max(axis=1) + angle, 90)
        longitude = np.minimum(angle / np.cos(np.radians(latitude)), 360)
        return boxes + outward * np.column_stack([longitude, np.full(len(boxes), angle)] * 2)

    def gaps(self, boxes: Boxes, others: Boxes) -> Any:
        """For each box, roughly how far the nearest of the others is, and exactly 0 if it meets one."""
        # Each box is paired with each of the others. On the globe it is also tried a turn to either side.
        a, b = boxes[:, None, :], others[None, :, :]
        with np.errstate(over="ignore"):
            dy = np.maximum(a[..., 1] - b[..., 3], b[..., 1] - a[..., 3])
            turns = [0] if self.degrees_per_unit is None else [-360, 0, 360]
            dx = np.min(
                [np.maximum(a[..., 0] + turn - b[..., 2], b[..., 0] - turn - a[..., 2]) for turn in turns],
                axis=0)
        return np.maximum(dx, dy).min(axis=1, initial=np.inf).clip(0)

    def meeting(self, boxes: Boxes, others: Boxes) -> Boxes:
        """Those of the boxes that meet any of the others."""
        return boxes[self.gaps(boxes, others) == 0]


def extent(boxes: Boxes) -> Boxes:
    """One box round them all, or none if there are none."""
    if len(boxes) == 0:
        return boxes
    return np.hstack([boxes[:, :2].min(axis=0), boxes[:, 2:].max(axis=0)])[None, :]
