"""Grubhub's instances of the Meal Delivery Routing Problem (Reyes et al., 2018)."""
