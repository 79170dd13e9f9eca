"""Plans made without a command, for the tests that look inside one."""

from amcore.files.sheets.orders import Orders
from amcore.model.settings import as_text, settings_of
from amcore.planning.solve import Stop
from amcore.planning.steady import next_plan
from amcore.shopfile.backlog import backlog_at, earlier_plan, task_of
from amcore.shopfile.importing import add_orders
from amcore.shopfile.planning import record
from amcore.shopfile.records import Records
from amcore.shopfile.settings import KEPT_SETTINGS, calendar_of, change_machines, change_settings
from amcore.shopfile.sources import source_of

NOW = "2027-03-22 07:00"


def records_of(parts, settings=(), machines=(), now=NOW):
    records = Records()
    change_settings(records, {name: as_text(value) for name, value in dict(settings).items()}, now)
    change_machines(records, machines, now)
    add_orders(records, source_of("", Orders(tuple(parts), (0,) * len(parts), {}, ()), calendar_of(records, now)))
    return records


def shop_settings(shop):
    """Without its demand."""
    kept = {name: value for name, value in settings_of(shop).items() if name in KEPT_SETTINGS}
    return kept | {"pattern": "", "rates": "", "manual-work": shop.rules.manual_work}


def advise(records, now=NOW, history=None, afresh=False):
    """The records' next plan, which becomes theirs."""
    backlog = backlog_at(records, now, history)
    earlier = None if afresh else earlier_plan(records, backlog, now)
    return record(records, next_plan(task_of(records, backlog), earlier, Stop(), 0))
