"""The list of topics, each a short text beside a live figure, and the glossary."""

import streamlit as st

from amcore.ui.learn.bellman import bellman
from amcore.ui.learn.paper import batching, decision_process, nesting, pruning, waiting
from amcore.ui.learn.stall import stall

GLOSSARY = {
    "Epoch": "A moment at which a decision is made; one each slot, by default each hour.",
    "Horizon": "The hour at which the accounts close. A batch started before it earns in full, and fines stop there.",
    "Batch, build": "Parts printed together on one plate. They all finish at the same time.",
    "Nesting": "Laying parts out on the plate without overlap. They may be turned by 90°.",
    "Postponement": "Choosing to wait although the machine is free and orders are waiting.",
    "Policy": "A way to decide from the present state alone, without knowing the future orders.",
    "Rollout": "One random future, played to the horizon by a quick rule to guess a state's value.",
    "UCT": "Upper confidence bound for trees: take the branch with the best value plus a bonus for being little tried.",
    "Exploration (θ)": "The weight of that bonus.",
    "Budget (B)": "Iterations of the search for each decision.",
    "Outcome threshold": "How often the arrivals after a decision are drawn before the search reuses earlier draws.",
    "Pareto front": "The batches that no other beats on both net profit and cost per part.",
    "Offline optimum": "The best schedule for someone who knows every order in advance.",
    "Textbook shop": "A shop with only two kinds of part, in which the true value of every decision can be worked out.",
    "Mistake": "The expected profit that a decision gives up against the best one, by what was known at the time.",
    "Slack": "How long a part can still wait, and be on time if it is then built alone.",
    "Competitive ratio": "The offline optimum divided by a policy's profit. 1 is perfect.",
    "RDI": "Relative deviation index: where a policy lies between the worst (0%) and the best (100%) on one instance.",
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
    "stall": ("Why the search stalls", stall),
    "glossary": ("Glossary", glossary),
}
