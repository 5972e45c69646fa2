"""Learn to drive f1tenth with PPO, and write the policy as a controller file that needs only NumPy.

pip install stable-baselines3
python train.py controller.py
pursuit run f1tenth --controller controller.py --report laps.html
"""

import sys
from pathlib import Path

import gymnasium
import numpy as np
import torch
from stable_baselines3 import PPO
from stable_baselines3.common.env_util import make_vec_env
from stable_baselines3.common.vec_env import VecNormalize

import pursuit_lab as pl
from pursuit_lab.files import write_atomically

STEPS, ROUND = 200_000, 40_000
HOLD = 5  # control periods for each decision
MIDDLE, HALF = np.array([5.5, 0.0]), np.array([4.5, 0.41])  # actions from -1 to 1 are 1 to 10 m/s, and full lock
CONTROLLER = '''"""A policy learned by PPO: a network with two hidden layers."""

import numpy as np

from pursuit_lab.control.parts.track_view import TrackView

MEAN, SPREAD = np.array({mean}), np.array({spread})
LAYERS = [(np.array(weights), np.array(biases)) for weights, biases in {layers}]


class Controller:
    def __init__(self, task):
        self.view, self.steps = TrackView(task), 0

    def step(self, seen):
        if self.steps % {hold} == 0:
            values = np.clip((self.view.numbers(seen) - MEAN) / SPREAD, -10, 10)
            for weights, biases in LAYERS[:-1]:
                values = np.tanh(weights @ values + biases)
            weights, biases = LAYERS[-1]
            self.command = tuple(({middle} + np.clip(weights @ values + biases, -1, 1) * {half}).tolist())
        self.steps += 1
        return self.command
'''


class Decisions(gymnasium.Wrapper):
    """Actions from -1 to 1, each held for several periods."""

    def __init__(self, env):
        super().__init__(env)
        self.action_space = gymnasium.spaces.Box(-1, 1, (2,))

    def step(self, action):
        command, total = MIDDLE + HALF * action, 0.0
        for _ in range(HOLD):
            observation, reward, terminated, truncated, info = self.env.step(command)
            total += reward
            if terminated or truncated:
                break
        return observation, total, terminated, truncated, info


def controller_source(model, environments):
    linear = [*model.policy.mlp_extractor.policy_net[::2], model.policy.action_net]
    layers = [[each.detach().double().numpy().round(5).tolist() for each in layer.parameters()] for layer in linear]
    mean, spread = environments.obs_rms.mean.tolist(), np.sqrt(environments.obs_rms.var + 1e-8).tolist()
    return CONTROLLER.format(
        mean=mean, spread=spread, layers=layers, hold=HOLD, middle=MIDDLE.tolist(), half=HALF.tolist()
    )


def main(out):
    torch.set_num_threads(1)
    options = {"observation": "track", "random_start": True}
    environments = VecNormalize(
        make_vec_env("pursuit_lab.gym:PursuitLab/f1tenth-v0", 16, seed=0, wrapper_class=Decisions, env_kwargs=options)
    )
    settings = {"net_arch": [32, 32], "log_std_init": -1}
    model = PPO("MlpPolicy", environments, 1e-3, n_steps=256, batch_size=512, policy_kwargs=settings, seed=0)
    trial, best_s = out.with_name(f"trial_{out.name}"), np.inf
    for steps in range(ROUND, STEPS + 1, ROUND):
        model.learn(ROUND, reset_num_timesteps=False)
        write_atomically(trial, controller_source(model, environments))
        result = pl.run("f1tenth", trial).result
        print(f"{steps:>7} decisions: {result.detail}", flush=True)
        if result.finished and result.time_s < best_s:
            best_s = result.time_s
            trial.replace(out)
    trial.unlink(missing_ok=True)
    if best_s == np.inf:
        sys.exit("No policy finished. Train for longer.")
    print(f"{out} finishes in {best_s:.2f} s.")


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "controller.py").resolve())
