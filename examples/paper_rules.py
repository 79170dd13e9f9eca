"""Two of the paper's rules, on the public interface alone. They decide as the built-in `pwa` and `pcr` do."""

import amcore


def pwa(shop, state):
    """Start the most profitable batch at once."""
    return max(amcore.feasible_batches(shop, state), key=lambda batch: batch.profit)


def pcr(shop, state, share=0.2):
    """Wait until the queue covers a share of the plate, or no longer fits on one."""
    batches = amcore.feasible_batches(shop, state)
    covered = sum(part.area for part in state.queue) / shop.machine.area
    if covered < share and any(len(batch) == len(state.queue) for batch in batches):
        return None, f"the queue covers only {covered:.0%} of the plate"
    return max(batches, key=lambda batch: batch.profit)
