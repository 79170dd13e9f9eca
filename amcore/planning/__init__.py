"""A plan for a real backlog: what to start next, every build after it, and what changes would cost."""
