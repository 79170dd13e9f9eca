"""Opening one scenario of a study on Compare, with the same runs."""

from typing import Any

from amcore.study.design import Instance, Study, is_sample
from amcore.ui.shell import controls, options, session
from amcore.ui.shell.visit import visit


def to_compare(study: Study, instance: Instance, decision: str = "") -> controls.Spec:
    """The sidebar's other settings go along, since the study has used them. Empty if no address leads there."""
    changes: dict[str, Any] = options.ended_by(["seed"]) | {"panel": "overview", "race": "", "decision": decision}
    changes |= {"compare": ",".join(study.policies), "repeats": study.seeds, "policy-seed": 1}
    if visit().study_files.get(instance.name, ...) is instance.scenario:
        return controls.target("Compare", changes | {"study-file": instance.name})
    if instance.scenario is None and (own := session.own()).demand:
        changes |= {"sample": "", "horizon": instance.shop.horizon, "seed": instance.seed}
        return controls.target("Compare", changes) if own.parts is None else {}  # uploaded orders would show instead
    if instance.scenario is None:
        pattern = instance.name.partition("-")[2].rpartition("-")[0]  # as `fresh_instances` names them
        changes |= {"sample": "", "horizon": instance.shop.horizon, "pattern": pattern, "seed": instance.seed}
    elif is_sample(instance):
        changes |= {"sample": instance.name}
    else:
        return controls.target("Compare", changes)  # the visitor's own orders
    to = controls.target("Compare", changes)
    return to | {"changes": to["changes"] | {"orders": None}}  # which sets any uploads aside
