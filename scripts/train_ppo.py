"""Train sb3-contrib's MaskablePPO on the paper's kind of orders: `python scripts/train_ppo.py MINUTES FOLDER`.

It needs `pip install '.[gym]' sb3-contrib`, and writes FOLDER/agent.py, which `amcore grade` takes.
"""

import sys
import time
from pathlib import Path

import gymnasium
import torch
from sb3_contrib import MaskablePPO
from stable_baselines3.common.vec_env import DummyVecEnv, VecNormalize

import amcore

AGENT = """from pathlib import Path

from sb3_contrib import MaskablePPO

import amcore.gym

policy = amcore.gym.as_policy(MaskablePPO.load(Path(__file__).with_name("agent.zip")))
"""
SHOPS = [
    amcore.Shop(horizon, demand=amcore.Demand.named(pattern))
    for horizon in (36, 72, 144)
    for pattern in ("uniform", "small-dominant", "large-dominant")
]


def main(minutes: float, folder: Path) -> None:
    torch.set_num_threads(1)
    makers = [lambda shop=shop: gymnasium.make("amcore.gym:PrintOrWait-v0", shop=shop) for shop in SHOPS]
    envs = VecNormalize(DummyVecEnv(makers), norm_obs=False, gamma=1.0)  # the rewards are money, in the thousands
    model = MaskablePPO("MlpPolicy", envs, n_steps=512, batch_size=256, gamma=1.0, ent_coef=0.01, seed=1)
    until = time.monotonic() + 60 * minutes
    model.learn(10**9, callback=lambda *_: time.monotonic() < until)
    folder.mkdir(parents=True, exist_ok=True)
    model.save(folder / "agent.zip")
    (folder / "agent.py").write_text(AGENT, encoding="utf-8")
    print(f"{model.num_timesteps:,} steps. Now run: amcore grade {folder / 'agent.py'}")


if __name__ == "__main__":
    main(float(sys.argv[1]), Path(sys.argv[2]))
