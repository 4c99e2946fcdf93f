"""The keys of the first releases. This list is history: a new key is never added to it."""

FIRST_KEYS = frozenset(
    """
    city traffic distance_unit time_unit speed_unit speed crs decimal demand zones zone_file
    zone_column demand_matrix distance_matrix time_matrix zone_lookup no_path columns date_order
    replay_start replay_minutes supplier_log periods suppliers requests supplier_patience
    request_patience acceptance heterogeneity noise fee pickup_cost max_pickup menu_limit protocol
    choice temperature no_response no_response_growth redraw_preferences delta_per_supplier
    quit_chance cancel_chance segments segments_known believed_acceptance believed_heterogeneity
    believed_noise believed_choice believed_temperature believed_no_response
    believed_no_response_growth arrivals supplier_profile request_profile full_time_share
    period_minutes days experience_weight supplier_class request_class platform_class indicators
    currency fares fare_per_mile fare_per_minute pay_base pay_share pay_per_mile pay_per_minute
    bonus_limit intrazonal utility utility_spread believed_utility believed_utility_spread fitted
    believed_fitted sources
    """.split()  # noqa: SIM905
)
"""Every manifest and every dump of a scenario has these, and a later key only where it is used.

Users could give any other name to a factor or an indicator, so theirs wins over a later key's.
"""
