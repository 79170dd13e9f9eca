"""Our best online policy. Start reading at policy.py.

A proposer (`from_score` or `from_schedule`) adds `candidates`, and `elimination` chooses among them.
"""
