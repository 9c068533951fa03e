"""What an editor shows for each key of a plant file."""

MEANINGS = {
    "Plant": {
        "start": "The date and time at time 0",
        "feeds": "Materials in unlimited supply",
        "stages": "From upstream to downstream",
        "periods": "They add up to the horizon",
        "orders": "Amounts that leave at one instant",
        "deliveries": "Amounts that arrive at one instant",
    },
    "Tank": {
        "min": "Lower limit",
        "max": "Upper limit",
        "initial": "Opening stock",
        "final": "Least closing stock",
        "recover_by": "When an opening stock beyond a limit must be back",
    },
    "Stage": {
        "schemes": "The ways in which the stage can run, one at a time",
        "changeover_cost": "From one scheme to the next",
        "changeover_time": "From one scheme to the next",
        "forbidden": "For a scheme, those that may not follow it",
        "running": "The scheme that is set up at time 0",
        "running_for": "How long that scheme has run by time 0",
        "min_run_waived": "That run need not reach its min_run",
        "changing_to": "Where the change-over in progress at time 0 leads",
        "stopped_for": "How long that change-over, or a pause, has lasted",
        "idle": "The stage may stand still",
        "down": "Pairs of from and to",
        "down_every": 'Down time that recurs every "day", "week" or so long',
    },
    "Scheme": {
        "cost": "Operating cost per unit of time",
        "consumes": "Rates drawn, by tank or feed",
        "produces": "Rates made, by tank",
        "level": "The lowest and highest level, which scales rates and cost",
        "min_run": "Shortest run",
        "max_run": "Longest run",
    },
    "Period": {"name": "A label", "demand": "Rates drawn, by tank"},
}
