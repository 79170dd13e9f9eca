"""Our best online policy: a learned score proposes, and shared sampled futures decide."""
