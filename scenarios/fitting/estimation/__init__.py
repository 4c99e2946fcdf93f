"""Maximum likelihood for a logit, whose coefficients may differ between suppliers."""
