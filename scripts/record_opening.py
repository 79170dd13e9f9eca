"""Record the opening scenario's run: `make recording`."""

from amcore.ui.simulator import recording

if __name__ == "__main__":
    recording.FILE.write_text(recording.dumps(recording.live()), encoding="utf-8", newline="")
