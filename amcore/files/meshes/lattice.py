"""A 3MF's beam lattice. It is measured by formula, since its beams as triangles would fill the memory."""

from array import array
from dataclasses import dataclass, field

import numpy as np

from amcore.base.jit import Array
from amcore.base.pacing import checkpoint
from amcore.files.meshes.xml_stream import Values

_ANGLES = np.linspace(0, 2 * np.pi, 64, endpoint=False)
DIRECTIONS = np.vstack([np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES), 0 * _ANGLES]), [(0, 0, 1), (0, 0, -1)]])


@dataclass
class Lattice:
    """A ball is held as a beam without length, whose round ends meet."""

    settings: Values
    ends: "array[int]" = field(default_factory=lambda: array("I"))  # two corners for each beam
    radii: "array[float]" = field(default_factory=lambda: array("f"))  # at each end
    round_ends: "array[int]" = field(default_factory=lambda: array("B"))

    def add_beam(self, values: Values) -> None:
        first = values.get("r1", self.settings.get("radius", ""))
        self.ends.extend((int(values["v1"]), int(values["v2"])))
        self.radii.extend((float(first), float(values.get("r2", first))))
        self.round_ends.extend(
            values.get(end, self.settings.get("cap", "sphere")) != "butt" for end in ("cap1", "cap2")
        )

    def add_ball(self, values: Values) -> None:
        self.ends.extend([int(values["vindex"])] * 2)
        self.radii.extend([float(values.get("r", self.settings.get("ballradius", "")))] * 2)
        self.round_ends.extend((True, True))

    def measure(self, corners: Array, matrix: Array) -> tuple[float, Array]:
        """Its volume, in which overlaps count twice, and its outermost points, all after this transformation."""
        ends, radii, is_round = np.asarray(self.ends), np.asarray(self.radii, float), np.asarray(self.round_ends, bool)
        if self.settings.get("ballmode") == "all":
            joints = np.setdiff1d(ends, ends.reshape(-1, 2)[ends[::2] == ends[1::2]]).repeat(2)
            ends, is_round = np.append(ends, joints), np.append(is_round, np.ones(len(joints), bool))
            radii = np.append(radii, np.full(len(joints), float(self.settings["ballradius"])))
        if not (radii >= 0).all():
            raise ValueError("a radius is negative")
        centres = corners[ends]
        along = (centres[1::2] - centres[::2]).astype(float)
        length, (a, b) = np.linalg.norm(along, axis=1), radii.reshape(-1, 2).T
        volume = np.pi / 3 * ((length * (a * a + a * b + b * b)).sum() + 2 * (radii[is_round] ** 3).sum())
        # A flat end reaches out only across its beam. A round one does in every direction, so it gets no axis.
        axes = (along / np.maximum(length, 1e-12)[:, None]).repeat(2, axis=0) * ~is_round[:, None]
        points = []
        for direction in DIRECTIONS @ matrix[:3].T:
            checkpoint()
            direction = direction / max(float(np.linalg.norm(direction)), 1e-12)
            lengthwise = axes @ direction
            across = np.sqrt(np.maximum(1 - lengthwise**2, 0))
            i = int((centres @ direction + radii * across).argmax())
            points.append(centres[i] + radii[i] * (direction - lengthwise[i] * axes[i]) / max(across[i], 1e-6))
        return float(volume * abs(np.linalg.det(matrix[:3]))), np.array(points) @ matrix[:3] + matrix[3]
