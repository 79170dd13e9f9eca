"""The list of topics, each a short text beside a live figure, and the glossary."""

import streamlit as st

from amcore.ui.learn.bellman import bellman
from amcore.ui.learn.code import code
from amcore.ui.learn.paper import batching, decision_process, nesting, pruning, waiting
from amcore.ui.learn.stall import stall

GLOSSARY = {
    "Scenario": "A shop and its orders. The seed decides which random orders come.",
    "CNY": "Chinese yuan, the currency of the paper's costs and prices.",
    "Epoch": "The paper's word for a moment at which a decision is made. By default there is one each hour.",
    "Horizon": "The hour at which the accounts close. A batch started before it earns in full, and fines stop there.",
    "Batch": "A set of parts that are printed together on one plate. They all finish at the same time.",
    "Build": "One run of the printer, which makes a batch.",
    "Nesting": "Laying parts out on the plate without overlap. They may be turned by 90°.",
    "Policy": "A way to decide from the present state alone, without knowing the future orders.",
    "Simulated future": "One possible series of orders to come, drawn at random.",
    "Rollout": "A simulated future that a quick rule plays to the horizon, to see what it earns.",
    "Visit": "One iteration of the search that passes through a node. It adds one rollout to that node's mean.",
    "UCT": "Upper confidence bound for trees: visit the branch with the best value plus a bonus for having few visits.",
    "Exploration (θ)": "The weight of that bonus.",
    "Budget (B)": "Iterations of the search for each decision.",
    "Outcome threshold": "How often the arrivals after a decision are drawn before the search reuses earlier draws.",
    "Pareto front": "The batches that no other beats on both profit and cost per part.",
    "Perfect foresight": "Knowing every order in advance. Its best schedule is also called the offline optimum.",
    "Textbook shop": "A shop with only two kinds of part, in which the true value of every decision can be worked out.",
    "Mistake": "The expected profit that a decision gives up against the best one, by what was known at the time.",
    "Cost in hindsight": "How much a decision lowers the best profit still possible, with every order known.",
    "Bad luck": "A decision that costs something in hindsight, though no other was better by what was known.",
    "Slack": "How long a part can still wait, and be on time if it is then built alone.",
    "Competitive ratio": "The profit with perfect foresight, divided by a policy's. 1 is perfect.",
    "RDI": "Relative deviation index: where a policy lies between the worst (0%) and the best (100%) on one scenario.",
}


def glossary() -> None:
    entries = [f"**{word}.** {meaning}" for word, meaning in GLOSSARY.items()]
    middle = (len(entries) + 1) // 2
    for column, half in zip(st.columns(2, gap="medium"), (entries[:middle], entries[middle:])):
        column.markdown("\n\n".join(half))


TOPICS = {
    "batching": ("Why batch?", batching),
    "waiting": ("Wait or build?", waiting),
    "process": ("The decision process", decision_process),
    "nesting": ("Skyline packing", nesting),
    "pruning": ("Too many batches", pruning),
    "bellman": ("Bellman's equation", bellman),
    "code": ("The search in code", code),
    "stall": ("Why the search stalls", stall),
    "glossary": ("Glossary", glossary),
}
