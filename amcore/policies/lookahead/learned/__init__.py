"""A small neural network that scores a batch against waiting, and rollouts that follow it."""
