from dataclasses import replace

from amcore import simulate
from amcore.files import export
from tests.files.forms import CLEAN, loaded, read


def test_exported_text_cannot_run_as_a_formula_and_reads_back():
    parts = tuple(
        replace(CLEAN[0], id=name, arrival=i) for i, name in enumerate(["=1+1", "+x", "-y", "@z", "'=q", 'a,"b'])
    )
    written = export.orders_csv(parts)
    assert read(written) == parts
    run = simulate(loaded(written).scenario, "pwa")
    for table in (written, export.schedule_csv(run), export.positions_csv(run)):
        assert "'=1+1" in table and not any(
            cell.startswith(tuple("=+-@")) for cell in table.replace("\n", ",").split(",")
        )
    assert len(read(export.TEMPLATE)) == 4
