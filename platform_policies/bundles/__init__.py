"""Which orders ride together: the part `bundle`, and the schedules that `fastest` plans."""
