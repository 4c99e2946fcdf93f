"""`erm`: menus that maximise expected revenue, less the value of waiting.

docs/erm.md explains the method. Read `policy` and `plan` first. A plan calls on:

- `shortlist`, for the pairs that are worth a look;
- `waiting`, for what people are worth unmatched. It solves a `fluid_model` of the next periods;
- `holding`, for what a request is worth unmatched where drivers come back;
- `search`, which revises one supplier's menu at a time, in passes that are called *sweeps* here.
  `contests` holds the others' offers, `candidates` values the supplier's pairs against them, and
  `assortment` chooses among those. `bids` is for the willingness protocol, and `bonuses` for
  markets that allow them.
"""
