"""Print or Wait for reinforcement learning: `gymnasium.make("amcore.gym:PrintOrWait-v0")`. It needs `amcore[gym]`."""

try:
    import gymnasium
except ImportError as error:
    raise ImportError("amcore.gym needs Gymnasium: install the gym extra, with pip install '.[gym]'") from error

from amcore.gym.env import PrintOrWait, as_policy
from amcore.gym.observe import BATCH_FEATURES, SHOP_FEATURES

__all__ = ["BATCH_FEATURES", "SHOP_FEATURES", "PrintOrWait", "as_policy"]

gymnasium.register("PrintOrWait-v0", "amcore.gym.env:PrintOrWait")
