"""What the platform believes about suppliers' behaviour, and samples of it for policies.

`believed` is the way in. `guesses` draws tables of all pairs, as `msa` needs. `sampling` draws many
samples of a few pairs for `erm`, which `learning` makes agree with earlier answers. `quick_odds`
approximates chances without any samples. `oracle` gives the truth instead.
"""
