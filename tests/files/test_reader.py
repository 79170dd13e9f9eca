import io
import random
import zipfile

import pytest

from amcore import Demand, InputError
from tests.files.forms import (
    DATA,
    FORMS,
    SIDES,
    loaded,
    read,
)


def zipped(size):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("sheet.xml", bytes(size))
    return file.getvalue()


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: b"x" * 5_000_001, "limit of 5 MB"),
        (lambda: zipped(30_000_001), "unpacks to more"),
        (lambda: zipped(10), "not a readable XLSX"),
        (lambda: f"{SIDES}\n" + "9,9,9\n" * 2501, "limit is 2,500"),
        (lambda: f"{SIDES},qty\n9,9,9,1e9", "limit is 2,500"),
        (lambda: f'{SIDES},note\n9,9,9,"open\n9,9,9,x', "never closed"),
        (lambda: f"{SIDES},price\n9,9,9,$5\n9,9,9,€5", "mix currencies"),
        (lambda: "", "empty"),
        (lambda: SIDES, "no orders"),
        (lambda: "1,2,3", "No header"),
    ],
)
def test_limits_and_broken_files_are_refused_by_name(make, message):
    with pytest.raises(InputError, match=message):
        read(make())


@pytest.mark.parametrize("seed", range(8))
def test_fuzzed_files_give_a_result_or_a_message(seed):
    rng, outcomes = random.Random(seed), set()
    sources = [form.encode() if isinstance(form, str) else form for form in FORMS.values()]
    sources += [(DATA / "scenario-v1.json").read_bytes()] * 8
    splices = [
        b",",
        b";",
        b'"',
        b"\n",
        b"-",
        b".",
        b"1e999",
        b"nan",
        b"\x00",
        b"\xff",
        b"null",
        b"[]",
        b"{}",
        b"9" * 400,
        b":",
        b"/",
        b"ID: ",
    ]
    for _ in range(400):
        data = bytearray(rng.choice(sources))
        for _ in range(rng.randint(1, 4)):
            at = rng.randrange(len(data) + 1)
            data[at : at + rng.choice([0, 1, 1, 3, 30])] = rng.choice([b"", rng.randbytes(1), rng.choice(splices)])
        try:
            outcomes.add(bool(read(bytes(data))))
        except InputError as error:
            assert len(str(error)) > 10
            outcomes.add("message")
    assert outcomes == {True, "message"}


def test_a_shop_that_calls_its_file_job_shop_keeps_the_default_demand():
    assert loaded(f"{SIDES}\n50,50,50", name="job-shop-orders.csv").scenario.shop.demand == Demand()
