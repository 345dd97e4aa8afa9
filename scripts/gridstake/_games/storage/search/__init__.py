"""The search of the followers' and the leader's choices, and its kernels."""
