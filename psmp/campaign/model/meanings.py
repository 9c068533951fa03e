MEANINGS = {"Plant": {"start": "The date and time at time 0"}}  # ALIAS
