"""3MF as slicers and CAD write it. Each kind has a file in tests/cases, and a different input beside it."""

import math
import re

import pytest

from amcore import InputError
from amcore.files.notes import DOUBT
from tests.files.forms import loaded
from tests.files.shapes import binary, box, mesh_xml, model_xml, zipped
from tests.helpers import CASES

SCHEMAS = "http://schemas.microsoft.com/3dmanufacturing"
LATTICE = f'xmlns:l="{SCHEMAS}/beamlattice/2017/02"'
BRICK, FAR = box(40, 20, 10), box(5, 5, 5, (90, 90, 90))


def read(source, name="own.3mf", **answers):
    """The parts' sizes by name, and the doubts."""
    data, name = ((CASES / source).read_bytes(), source) if isinstance(source, str) else (source, name)
    found = loaded(data, {"plate": "500x500x500"}, name, **answers)
    sizes = {p.id: (p.length, p.width, p.height, round(p.volume)) for p in found.scenario.parts}
    return sizes, " ".join(note.text for note in found.notes if note.rank == DOUBT)


def only(source, **answers):
    [sizes] = read(source, **answers)[0].values()
    return sizes


def obj(number, triangles, more="", inside=""):
    return f'<object id="{number}" {more}>{inside}{mesh_xml(triangles)}</object>'


def group(number, *members, more=""):
    parts = "".join(f'<component objectid="{each}"/>' for each in members)
    return f'<object id="{number}" {more}><components>{parts}</components></object>'


def items(*numbers):
    return "".join(f'<item objectid="{each}"/>' for each in numbers)


def packed(objects, build='<item objectid="1"/>', declare="", **files):
    model = model_xml(objects, build).replace("<model ", f"<model {declare} ")
    return zipped({"3D/3dmodel.model": model} | {f"Metadata/{name}.config": text for name, text in files.items()})


def in_order(*meshes):
    """One object whose triangles keep their order."""
    corners = [corner for mesh in meshes for corner in mesh.reshape(-1, 3).tolist()]
    vertices = "".join('<vertex x="{}" y="{}" z="{}"/>'.format(*each) for each in corners)
    faces = "".join(f'<triangle v1="{i}" v2="{i + 1}" v3="{i + 2}"/>' for i in range(0, len(corners), 3))
    return f'<object id="1"><mesh><vertices>{vertices}</vertices><triangles>{faces}</triangles></mesh></object>'


def prusa(key, value):
    volume = f'<volume firstid="0" lastid="11"><metadata type="volume" key="{key}" value="{value}"/></volume>'
    return packed(in_order(FAR, BRICK), Slic3r_PE_model=f'<config><object id="1">{volume}</object></config>')


def bambu(subtype):
    parts = f'<part id="1" subtype="normal_part"/><part id="2" subtype="{subtype}"/>'
    config = f'<config><object id="3">{parts}</object></config>'
    return packed(obj(1, BRICK) + obj(2, FAR) + group(3, 1, 2), items(3), model_settings=config)


CURA = '<metadatagroup><metadata name="cura:anti_overhang_mesh">True</metadata></metadatagroup>'


@pytest.mark.parametrize(
    ("source", "sizes"),
    [
        ("with-a-modifier.3mf", (30, 30, 20, 18_000)),
        ("with-a-support-blocker.3mf", (30, 30, 30, 27_000)),
        ("percent-encoded-path.3mf", (30, 30, 30, 27_000)),
        ("foreign-namespace.3mf", (30, 30, 30, 27_000)),
    ],
)
def test_the_cases_are_read_at_their_size_without_a_doubt(source, sizes):
    assert read(source) == ({source.removesuffix(".3mf"): sizes}, "")


@pytest.mark.parametrize(
    "data",
    [
        prusa("volume_type", "SupportEnforcer"),
        prusa("modifier", "1"),
        bambu("modifier_part"),
        bambu("support_blocker"),
        packed(obj(1, BRICK) + obj(2, FAR, inside=CURA) + group(3, 1, 2), items(3)),
        packed(obj(1, BRICK) + obj(2, FAR, 'type="other"') + group(3, 1, 2), items(3)),
        packed(obj(1, BRICK, inside='<vertex xmlns="urn:theirs" x="no"/><x:item xmlns:x="urn:theirs"/>')),
        zipped(
            {
                "3D/3dmodel.model": model_xml(group(1, '1" p:path="/3D/Geh%C3%A4use%201.model')),
                "3D/Gehäuse 1.model": model_xml(obj(1, BRICK / 10), "", "centimeter"),
            }
        ),
    ],
    ids=range(8),
)
def test_helpers_and_foreign_elements_are_no_part_of_it(data):
    assert read(data) == ({"own": (40, 20, 10, 8000)}, "")


@pytest.mark.parametrize(
    ("source", "sizes"),
    [
        ("with-a-negative-volume.3mf", (50, 20, 40, 40_000)),
        (prusa("volume_type", "NegativeVolume"), (40, 20, 10, 8000)),
    ],
    ids=["case", "own"],
)
def test_a_negative_volume_leaves_the_uncut_size_as_a_guess(source, sizes):
    assert only(source) == sizes and "negative volume" in read(source)[1]


def test_items_that_are_switched_off_are_named():
    sizes, doubts = read("one-item-switched-off.3mf")
    assert list(sizes) == ["Keep"] and "switched off: Off" in doubts
    off = '<item objectid="1" printable="false"/>'
    sizes, doubts = read(packed(obj(1, BRICK, 'name="Brick"'), items(1) + off))
    assert list(sizes) == ["Brick"] and "switched off: Brick" in doubts
    with pytest.raises(InputError, match="switched off"):
        read(packed(obj(1, BRICK), off))


def test_names_come_from_the_slicers_settings():
    assert list(read("names-in-the-slicer-settings.3mf")[0]) == ["Cup", "Lid"]
    named = '<object id="{}"><metadata type="object" key="name" value="{}.stl"/><volume firstid="0" lastid="11">'
    named += '<metadata type="volume" key="name" value="body"/></volume></object>'
    config = f"<config>{named.format(1, 'Arm')}{named.format(2, 'Pin')}</config>"
    stacked = obj(1, BRICK) + obj(2, box(9, 9, 9, (0, 0, 10)))
    assert list(read(packed(stacked, items(1, 2), Slic3r_PE_model=config))[0]) == ["Arm", "Pin"]


def test_bodies_that_touch_are_one_part_unless_the_user_says_otherwise():
    assert only("two-stacked-bodies.3mf") == (40, 40, 120, 192_000) and "one part" in read("two-stacked-bodies.3mf")[1]
    assert [sizes[2] for sizes in read("two-stacked-bodies.3mf", bodies="apart")[0].values()] == [60, 60]
    objects = obj(1, BRICK, 'name="a"') + obj(2, box(30, 20, 10), 'name="b"') + obj(3, FAR, 'name="c"')
    beside = items(1, 3) + '<item objectid="2" transform="1 0 0 0 1 0 0 0 1 40 0 0"/>'
    assert read(packed(objects, beside))[0] == {"a + b": (70, 20, 10, 14_000), "c": (5, 5, 5, 125)}


def test_parts_that_were_each_drawn_at_the_origin_stay_apart():
    data = packed(obj(1, BRICK) + obj(2, box(10, 10, 50)), items(1, 2))
    assert len(read(data)[0]) == 2 and "separate parts" in read(data)[1] and only(data, bodies="together")[2] == 50


def test_a_beam_lattice_adds_its_size_and_volume():
    assert only("beam-lattice.3mf") == (40, 40, 84, 15_448) and "lattice" in read("beam-lattice.3mf")[1]
    ends = '<vertices><vertex x="0" y="0" z="0"/><vertex x="50" y="0" z="0"/></vertices>'
    beam = '<l:beamlattice radius="2" minlength="0"><l:beams><l:beam v1="0" v2="1"/></l:beams></l:beamlattice>'
    doubled = '<item objectid="1" transform="2 0 0 0 2 0 0 0 2 0 0 0"/>'
    data = packed(f'<object id="1"><mesh>{ends}{beam}</mesh></object>', doubled, LATTICE)
    assert only(data) == pytest.approx((108, 8, 8, math.pi * 16 * 100 + 4 / 3 * math.pi * 64), rel=0.003)


@pytest.mark.parametrize(
    ("declare", "inside", "named"),
    [
        ('xmlns:q="urn:example:sealed" requiredextensions="q"', "", "urn:example:sealed"),
        (f'xmlns:b="{SCHEMAS}/booleanoperations/2023/07"', '<b:booleanshape objectid="1"/>', "booleanoperations"),
    ],
)
def test_an_extension_that_is_needed_but_not_read_is_refused_by_name(declare, inside, named):
    with pytest.raises(InputError, match=named):
        read(packed(obj(1, BRICK, inside=inside), declare=declare))


def test_supports_count_as_support_and_lift_the_part():
    [solid] = loaded((CASES / "solid-support.3mf").read_bytes(), name="a.3mf").scenario.parts
    assert (solid.height, solid.volume, solid.support) == (40, 27_000, 9000) and "support" not in solid.estimated
    assert only("support-as-a-build-item.3mf") == (30, 30, 40, 27_000)
    objects = (
        obj(1, box(9, 9, 9, (99, 0, 0)))
        + obj(2, box(40, 20, 10, (0, 0, 5)))
        + obj(3, box(4, 4, 5), 'type="solidsupport"')
    )
    parts = loaded(packed(objects, items(3, 1, 2)), name="a.3mf").scenario.parts
    assert [(part.height, part.volume, part.support) for part in parts] == [(9, 729, 0), (15, 8000, 80)]


@pytest.mark.parametrize(
    ("name", "copies"),
    [
        ("link_x10", 10),
        ("4x hinge", 4),
        ("Cap (12 pcs)", 12),
        ("pin_M3_qty6", 6),
        ("plate_20x10", 1),
        ("box 20 x10", 1),
    ],
)
def test_copies_in_a_name_get_a_remark_and_count_if_asked(name, copies):
    data = (CASES / "link_x10.stl").read_bytes() if name == "link_x10" else binary(BRICK)
    sizes, doubts = read(data, f"{name}.stl")
    assert len(sizes) == 1 and (f"({copies} copies)" in doubts) == (copies > 1)
    assert len(read(data, f"{name}.stl", copies="name")[0]) == copies


@pytest.mark.parametrize("kind", ["support", "other"])
def test_the_type_of_an_object_with_components_is_ignored(kind):
    assert only(packed(obj(2, BRICK) + group(1, 2, more=f'type="{kind}"'))) == (40, 20, 10, 8000)


def test_the_root_part_may_have_any_name():
    link = f'<Relationships><Relationship Target="/3D/main.xml" Type="{SCHEMAS}/2013/01/3dmodel"/></Relationships>'
    assert only(zipped({"_rels/.rels": link, "3D/main.xml": model_xml(obj(1, BRICK), items(1))})) == (40, 20, 10, 8000)


def test_a_model_without_a_unit_is_in_millimetres_under_any_root():
    use = f'<item objectid="1" xmlns:p="{SCHEMAS}/production/2015/06" p:path="/3D/a.model"/>'
    root, other = (re.sub(r' unit="\w+"', "", model_xml(*each)) for each in (("", use), (obj(1, BRICK), "")))
    files = {"3D/3dmodel.model": root.replace("<model ", '<model unit="inch" '), "3D/a.model": other}
    assert only(zipped(files)) == (40, 20, 10, 8000)


@pytest.mark.parametrize(("kind", "is_doubted"), [("lowres", True), ("obfuscated", True), ("fullres", False)])
def test_a_stand_in_for_the_real_mesh_gets_a_remark(kind, is_doubted):
    declare = f'xmlns:pa="{SCHEMAS}/production/alternatives/2021/04"'
    assert ("stand-in" in read(packed(obj(1, BRICK, f'pa:modelresolution="{kind}"'), declare=declare))[1]) == is_doubted
