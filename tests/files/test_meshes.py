import json
import random
import struct
from dataclasses import replace

import numpy as np
import openpyxl
import pytest
import shapely

from amcore import InputError, Machine, Scenario, Shop, read_scenario
from amcore.base import limits
from amcore.charts.plate import plate
from amcore.cli import main
from amcore.files import export, saved
from amcore.model.state import Placement
from tests.files.forms import loaded, read
from tests.files.shapes import angle, binary, box, mesh_xml, model_xml, text, three_mf, torus, turned, zipped
from tests.helpers import SHARED

BOX = box(40, 20, 30, (-7, 100, 5))
LARGE = Shop(machine=Machine(500, 500, 500))


def parts(data, name="part.stl", **answers):
    return loaded(data, name=name, **answers).scenario.parts


def one(triangles):
    return parts(binary(triangles))[0]


def sizes(part):
    return part.length, part.width, part.height, part.volume


@pytest.mark.parametrize(
    ("data", "name"),
    [
        (binary(BOX), "a.stl"),
        (binary(BOX, b"solid \xff\xfe") + b"\n", "a.STL"),
        (binary(BOX)[:80] + bytes(4) + binary(BOX)[84:], "a.stl"),
        (binary(BOX[:, ::-1]), "a.stl"),
        (text(BOX, "vertex 月 endsolid"), "a.stl"),
        (b"\xef\xbb\xbf" + text(BOX).upper().replace(b"\n", b"\r"), "a.stl"),
        (text(box(20, 20, 30)) + text(box(20, 20, 30, (20, 0, 0))), "a.stl"),
        (three_mf(BOX), "a.3mf"),
        (three_mf(BOX / 25.4, unit="inch"), "a.3MF"),
        (three_mf(box(20, 30, 20), items='<item objectid="1" transform="-2 0 0 0 0 1 0 -1 0 9 9 9"/>'), "a.3mf"),
        (zipped({"in/a.stl": binary(BOX), "__MACOSX/._a.stl": b"x"}), "b.zip"),
    ],
    ids=lambda value: "",
)
def test_every_form_gives_the_same_part(data, name):
    [part] = parts(data, name)
    assert (part.id, part.support, part.estimated) == ("a", 0, ("support", "due", "price"))
    assert sizes(part) == pytest.approx((40, 20, 30, 24_000), rel=1e-5)


@pytest.mark.parametrize("degrees", [3, 30, 45, 117])
def test_the_footprint_is_the_smallest_rectangle(degrees):
    part = one(turned(BOX, degrees))
    assert (*sorted(sizes(part)[:2]), part.height) == pytest.approx((20, 40, 30), rel=1e-5)


@pytest.mark.parametrize(
    ("triangles", "volume", "within", "guessed"),
    [
        (torus(steps=96), 2 * np.pi**2 * 30 * 100, 0.005, False),
        (np.vstack([box(30, 30, 30), box(10, 10, 10, (5, 5, 5))[:, ::-1]]), 26_000, 1e-6, False),
        (np.vstack([box(10, 10, 10), box(10, 10, 10, (20, 0, 0))[:, ::-1]]), 2000, 0.03, True),
        (np.vstack([box(20, 10, 10), box(20, 10, 20, (10, 0, 0))]), 5000, 0.03, True),
        (np.vstack([BOX[:10], BOX[10:, ::-1]]), 24_000, 0.03, True),
        (torus(steps=96)[40:], 2 * np.pi**2 * 30 * 100, 0.02, True),
    ],
    ids=["ring", "hollow", "one body inside out", "overlapping", "some faces turned", "open"],
)
def test_the_volume_is_exact_or_marked_as_a_guess(triangles, volume, within, guessed):
    part = one(triangles)
    assert (part.volume, "volume" in part.estimated) == (pytest.approx(volume, rel=within), guessed)


def test_support_fills_the_space_under_overhangs_down_to_the_next_surface():
    stem, roof = box(10, 40, 20, (0, 0, 5)), box(50, 40, 5, (0, 0, 25))
    assert one(np.vstack([stem, roof])).support == pytest.approx(0.25 * 40 * 40 * 20, rel=0.02)
    assert one(np.vstack([box(50, 40, 15, (0, 0, -10)), stem, roof])).support == pytest.approx(8000, rel=0.02)
    steep = BOX.copy()
    steep[:, :, 0] += steep[:, :, 2] / 2
    assert one(steep).support == 0


def test_the_outline_follows_corners_and_holes_and_turns_with_the_part():
    shell, hole = one(torus(steps=64)).rings
    assert shapely.Polygon(shell, [hole]).area == pytest.approx(np.pi * (40**2 - 20**2), rel=0.05)
    part = one(angle())
    assert shapely.Polygon(part.rings[0]).area == pytest.approx(2000, rel=0.03)
    for rotated, empty in ((False, (50, 50)), (True, (10, 50))):
        [path] = [row["path"] for row in plate(Shop(), (Placement(part, 0, 0, rotated),), {}).rows if "path" in row]
        drawn = shapely.Polygon(np.array([xy.split(",") for xy in path[1:-1].split("L")], float) * (100, -100))
        corners = {xy: drawn.contains(shapely.Point(xy)) for xy in ((10, 10), (50, 10), (10, 50), (50, 50))}
        assert [xy for xy, covered in corners.items() if not covered] == [empty]


def test_each_build_item_is_one_part_however_it_is_composed():
    pair = '<component objectid="7" p:path="/3D/More.model"/>'
    pair += pair.replace("/>", ' transform="1 0 0 0 1 0 0 0 1 40 0 0"/>')
    objects = (
        f'<object id="1" name="pair"><components>{pair}</components></object><object id="2">{mesh_xml(BOX)}</object>'
    )
    files = {
        "3D/3dmodel.model": model_xml(objects, '<item objectid="1"/><item objectid="2"/><item objectid="2"/>'),
        "3D/More.model": model_xml(f'<object id="7">{mesh_xml(box(40, 20, 30))}</object>', ""),
    }
    assert {p.id: p.volume for p in parts(zipped(files), "set.3mf")} == {
        "pair": 48_000,
        "set": 24_000,
        "set (2)": 24_000,
    }


@pytest.mark.parametrize(("divisor", "unit"), [(25.4, "inch"), (1000, "m")])
def test_a_tiny_stl_gets_a_warning_and_takes_a_unit(divisor, unit, tmp_path, capsys):
    (path := tmp_path / "a.stl").write_bytes(binary(BOX / divisor))
    assert main(["run", str(path), "--policy", "pwa"]) == 0
    assert f"--unit {unit})" in capsys.readouterr().err
    assert main(["run", str(path), "--policy", "pwa", "--unit", unit]) == 0
    assert "--unit" not in capsys.readouterr().err
    assert sizes(read_scenario(path, unit=unit).parts[0]) == pytest.approx((40, 20, 30, 24_000), rel=1e-5)


def test_a_sheet_names_meshes_only_inside_its_own_folder(tmp_path):
    folder = tmp_path / "orders"
    (folder / "cad").mkdir(parents=True)
    for path in (folder / "cad" / "A.stl", tmp_path / "outside.stl"):
        path.write_bytes(binary(BOX))
    (folder / "link.stl").symlink_to(tmp_path / "outside.stl")
    (sheet := folder / "orders.csv").write_text("file,qty,due\ncad\\a.STL,2,30\n")
    assert [(p.id, p.length, p.due) for p in read_scenario(sheet).parts] == [("A#1", 40, 30), ("A#2", 40, 30)]
    for name in ("../outside.stl", tmp_path / "outside.stl", "link.stl"):
        sheet.write_text(f"file,qty\n{name},1\n")
        with pytest.raises(InputError, match=r"row 2, file: .* outside the sheet's folder"):
            read_scenario(sheet)


def test_an_uploaded_sheet_names_only_uploaded_meshes(tmp_path):
    (tmp_path / "a.stl").write_bytes(binary(BOX))
    sheet = f"part,file,length,width,height,unit\nx,{tmp_path}/a.stl,,,,cm\ny,gone.stl,9,9,9,mm"
    with pytest.raises(InputError, match="not among the uploaded files"):
        read(sheet)
    found = loaded(zipped({"orders.csv": sheet, "a.stl": binary(BOX / 10), "b.stl": binary(BOX)}), name="all.zip")
    assert [(p.id, p.length) for p in found.scenario.parts] == [("x", 40), ("y", 9)]
    assert "b.stl" in found.notes[0].text


def test_outline_and_estimates_are_saved_and_outlast_another_shop():
    scenario = loaded(binary(torus()[3:]), name="ring.stl").scenario
    document = saved.dumps(scenario, 1)
    assert len(document) < 4000 and saved.loads(document) == (scenario, 1)
    [part], [moved] = scenario.parts, read(document, {"fine": 90})
    assert moved == replace(part, price=moved.price) != part
    assert read(export.orders_csv([part]))[0].support == part.support
    plain = json.loads(saved.dumps(Scenario(Shop(), (replace(part, outline=""),)), 1))
    assert plain["version"] == 1 and "outline" not in plain["parts"][0]
    with pytest.raises(InputError, match="outline is damaged"):
        read(document.replace(part.outline, "0,0 9,9 <b>"))


def bomb():
    nested = '<object id="{}"><components>' + '<component objectid="{next}"/>' * 9 + "</components></object>"
    objects = "".join(nested.format(i, next=i + 1) for i in range(1, 15)) + f'<object id="15">{mesh_xml(BOX)}</object>'
    return zipped({"3D/3dmodel.model": model_xml(objects)})


@pytest.mark.parametrize(
    ("make", "name", "message"),
    [
        (lambda: b"", "a.stl", "empty"),
        (lambda: b"", "a.3mf", "empty"),
        (lambda: binary(BOX[:0]), "a.stl", "empty"),
        (lambda: text(BOX[:0]), "a.stl", "empty"),
        (lambda: binary(BOX, b"solid")[:-60], "a.stl", "cut off"),
        (lambda: binary(BOX)[:80] + struct.pack("<I", 2**32 - 1), "a.stl", "cut off|not an STL"),
        (lambda: text(BOX)[:-200], "a.stl", "cut off"),
        (lambda: (text(BOX) + text(BOX))[:-200], "a.stl", "cut off"),
        (lambda: three_mf(BOX)[:-30], "a.3mf", "cut off"),
        (lambda: binary(BOX * np.nan), "a.stl", "not a number"),
        (lambda: binary(box(9, 9, 0)), "a.stl", "flat"),
        (lambda: three_mf(BOX, items=""), "a.3mf", "no build item"),
        (lambda: zipped({"a.model": '<!DOCTYPE a [<!ENTITY b "c">]><model/>'}), "a.3mf", "document type"),
        (bomb, "a.3mf", "limit of 1,000,000 triangles"),
        (lambda: bytes(limits.MAX_MESH_BYTES + 1), "a.stl", "limit of 50 MB"),
        (lambda: zipped({"a.stl": bytes(limits.MAX_MESH_BYTES + 1)}), "a.zip", "a.stl is larger than the limit"),
        (lambda: zipped({"a.txt": "x"}), "a.zip", "holds no STL"),
        (lambda: b"ISO-10303-21;", "a.step", "export the part as STL"),
    ],
)
def test_broken_and_oversized_files_are_refused_by_name(make, name, message):
    with pytest.raises(InputError, match=message):
        parts(make(), name)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(3))
def test_fuzzed_meshes_give_a_part_or_a_message(seed):
    rng, outcomes = random.Random(seed), set()
    model = model_xml(
        f'<object id="1">{mesh_xml(angle())}</object>', '<item objectid="1" transform="1 0 0 0 1 0 0 0 1 0 0 0"/>'
    )
    sources = [
        (binary(angle()), "a.stl", bytes),
        (text(BOX), "a.stl", bytes),
        (three_mf(BOX), "a.3mf", bytes),
        (model.encode(), "a.3mf", lambda data: zipped({"3D/3dmodel.model": bytes(data)})),
        (zipped({"a.stl": text(BOX), "b.csv": "file,qty\na,2"}), "a.zip", bytes),
    ]
    splices = [
        b"-",
        b"9",
        b"1e39",
        b"1e-44",
        b"nan",
        b"\0",
        b"\xff\xff\xff\x7f",
        b"\n",
        b" ",
        b"vertex",
        b"9" * 30,
        b"0",
    ]
    for _ in range(250):
        source, name, wrap = rng.choice(sources)
        data = bytearray(source)
        for _ in range(rng.randint(1, 3)):
            at, new = rng.randrange(len(data) + 1), rng.choice([b"", rng.randbytes(1), rng.choice(splices)])
            data[at : at + rng.choice([len(new), len(new), 0, 1, 50])] = new
        try:
            outcomes.add(bool(parts(wrap(data), name)))
        except InputError as error:
            assert len(str(error)) > 10
            outcomes.add("message")
    assert outcomes == {True, "message"}


def shared(name):
    if not (SHARED / name).exists():
        pytest.skip(f"{SHARED / name} is absent; it is other people's, and so not in the repository")
    return SHARED / name


def assert_box(part, length, width, height, within):
    """A turned footprint may be smaller than the box as drawn."""
    assert part.height == pytest.approx(height, rel=within)
    same = sorted((part.length, part.width)) == pytest.approx(sorted((length, width)), rel=within)
    assert same or part.area < length * width


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("name", "count", "sides", "volume"),
    [
        ("plate_holes.STL", 1, (203.2, 304.8, 12.7), 767_362),
        ("angle_block.STL", 1, (1.339, 1, 1.352), 1.1455),
        ("HalfDonut.stl", 1, (3, 0.5, 3), 2.3431),
        ("CubeInvalidUnicode.stl", 1, (2, 2, 2), 8),
        ("Moon_Chinese.stl", 1, (1.628, 0.35, 3), 0.8887),
        ("two_objects_mixed_case_names.stl", 1, (6, 1, 1), 2),
        ("teapot.stl", 1, (63.17, 39.31, 29.48), 24_000),
        ("featuretype.3MF", 1, (127, 63.5, 34.925), 190_600),
        ("box.3mf", 1, (10, 20, 30), 6000),
        ("multiple_cylinders.3mf", 6, (20, 19.8, 20), 6198),
    ],
)
def test_public_meshes_give_their_known_values(name, count, sides, volume):
    found, is_open = read_scenario(shared(f"meshes/{name}"), LARGE).parts, name in ("teapot.stl", "featuretype.3MF")
    assert len(found) == count
    for part in found:
        assert_box(part, *sides, 0.001)
        assert part.volume == pytest.approx(volume, rel=0.05 if "teapot" in name else 0.001)
        assert ("volume" in part.estimated) == is_open


@pytest.mark.filterwarnings("ignore")
def test_real_parts_and_their_meshes_agree():
    path = shared("real/part-machine-information.xlsx")
    rows = {
        str(row[0]): row for row in openpyxl.load_workbook(path, data_only=True)["part"].iter_rows(2, values_only=True)
    }
    assert {p.id: sizes(p) for p in read(path.read_bytes(), {"plate": "500x500x500"}, sheet="part")} == {
        k: (r[2], r[1], *r[3:5]) for k, r in rows.items()
    }
    for mesh in path.parent.glob("*.stl"):
        [part], row = read_scenario(mesh, LARGE).parts, rows[mesh.stem]
        assert_box(part, *row[1:4], 1e-4)
        assert part.volume == pytest.approx(row[4], rel=1e-4)
