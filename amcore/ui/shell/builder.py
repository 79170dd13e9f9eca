"""The controls of the rule that visitors put together. Each edits one field of the rule's code."""

from dataclasses import fields
from typing import Any

from amcore.policies import make_policy
from amcore.policies.visitor_rule import PRIORITIES, TRIGGERS, VisitorRule
from amcore.ui.shell import controls, options, session


def rule_builder() -> None:
    controls.show("rule-builder", *rule_controls())


def rule_controls() -> list[controls.Spec]:
    rule = make_policy(options.full_spec("rule", session.values()))
    assert isinstance(rule, VisitorRule)
    order = [field.name for field in fields(rule)]

    def part(kind: str, name: str, label: str, **more: Any) -> controls.Spec:
        field = {"separator": ":", "index": order.index(name)}
        return controls.bound(kind, "rule", rule.code, label=label, field=field, **more)

    triggers = (
        part("field", name, label, low=low, high=high, step=5 if name == "full" else 1, blank="off", placeholder="off")
        for name, ((label, low, high, _),) in TRIGGERS.items()
    )
    priorities = [(name, priority[0]) for name, priority in PRIORITIES.items()]
    return [
        controls.note("sentence", rule.sentence, bold=True),
        controls.note("how", "A build starts when any of these conditions holds. Clear a field to switch it off."),
        *triggers,
        part("select", "priority", "Fill the plate by", choices=priorities),
        part("checkbox", "last", "Save a last build for the final hour", on="yes", off="no"),
    ]
