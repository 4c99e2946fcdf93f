"""Simulating the test that a platform would run before it changes its policy."""
