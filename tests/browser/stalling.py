"""Streamlit's command line, for a server whose threads stall where an old run could overtake a new one."""

import random
import time

from streamlit.runtime.scriptrunner.script_runner import ScriptRunner
from streamlit.web.cli import main

from amcore.ui.shell.visit import Visit


def stall_before(owner, name):
    plain = getattr(owner, name)

    def stalled(*args):
        time.sleep(random.choice([0, 0.05, 0.25]))
        return plain(*args)

    setattr(owner, name, stalled)


if __name__ == "__main__":
    stall_before(ScriptRunner, "_run_script")
    stall_before(Visit, "use")
    main()
