"""A made-up backlog, for a visitor without a file."""

from pathlib import Path

FILE = Path(__file__).with_name("example.csv")
NOW = "2027-03-04 08:00"
RULES = {"shifts": "Mon-Fri 08:00-17:00", "changeover": 3.0, "loaded": "316L"}  # unless the visitor sets others
