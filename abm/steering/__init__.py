"""A learning agent steers a policy, by shifting its prices or its drivers' values area by area.

`controls` says what the agent sees and what its numbers do. `steered` is the policy under that
control, and `episode` plays a run in steps, for an agent that is outside it.
"""
