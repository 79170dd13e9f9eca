"""Meshes that the tests make themselves, as arrays of [triangles, corners, xyz]."""

import io
import struct
import zipfile

import numpy as np

_FACES = "013 032 467 475 045 051 237 276 026 064 157 173"


def box(length, width, height, at=(0, 0, 0)):
    corners = np.array([(x, y, z) for x in (0, length) for y in (0, width) for z in (0, height)], float) + at
    return corners[[list(map(int, face)) for face in _FACES.split()]]


def angle(side=60, leg=20, height=10):
    """An L, seen from above."""
    return np.vstack([box(side, leg, height), box(leg, side - leg, height, (0, leg, 0))])


def torus(radius=30, tube=10, steps=24):
    u, v = np.meshgrid(*[np.arange(steps + 1) % steps * 2 * np.pi / steps] * 2, indexing="ij")
    ring = radius + tube * np.cos(v)
    grid = np.stack([ring * np.cos(u), ring * np.sin(u), tube * np.sin(v)], axis=-1)
    a, b, c, d = grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, 1:]
    return np.vstack([np.stack(each, axis=2).reshape(-1, 3, 3) for each in ((a, b, c), (a, c, d))])


def turned(triangles, degrees):
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return triangles @ np.array([[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]])


def binary(triangles, header=b""):
    facets = np.zeros(len(triangles), [("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])
    facets["corners"] = triangles
    return header.ljust(80, b" ") + struct.pack("<I", len(triangles)) + facets.tobytes()


def text(triangles, name="part"):
    facet = "facet normal 0 0 0\n outer loop\n" + "  vertex %.7g %.7g %.7g\n" * 3 + " endloop\nendfacet\n"
    return f"solid {name}\n{''.join(facet % tuple(each.flat) for each in triangles)}endsolid {name}\n".encode()


def zipped(files):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return file.getvalue()


def mesh_xml(triangles):
    corners, faces = np.unique(triangles.reshape(-1, 3), axis=0, return_inverse=True)
    vertices = "".join('<vertex x="{:.7g}" y="{:.7g}" z="{:.7g}"/>'.format(*each) for each in corners.tolist())
    faces = "".join('<triangle v1="{}" v2="{}" v3="{}"/>'.format(*each) for each in faces.reshape(-1, 3).tolist())
    return f"<mesh><vertices>{vertices}</vertices><triangles>{faces}</triangles></mesh>"


def model_xml(objects, items='<item objectid="1"/>', unit="millimeter"):
    space = 'xmlns="http://schemas.microsoft.com/3dmanufacturing/core/2015/02" xmlns:p="production"'
    return f'<model unit="{unit}" {space}><resources>{objects}</resources><build>{items}</build></model>'


def three_mf(triangles, **more):
    return zipped({"3D/3dmodel.model": model_xml(f'<object id="1">{mesh_xml(triangles)}</object>', **more)})
